"""How much does a gap in open microstrip radiate as the frequency rises, and how does that disturb the current?"""

from pathlib import Path

import numpy as np

import stripwave as sw
from studies.common import fitted_exponent, legend, panels, save_arrays, save_figure, style
from studies.structures import wavelength

ALUMINA = sw.Line([sw.Layer(0.635e-3, permittivity=9.8)], [sw.Strip(0.6e-3, on_layer=1)], top="open")
QUOTED = (10e9, 30e9, 60e9)
SPLIT_AT = 30e9
FITTED_BEYOND = 1e3  # λ0


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Sweep the radiated share up to 60 GHz, and split the current at 30 GHz."""
    frequencies = np.array(QUOTED) if small else np.linspace(2e9, 60e9, 30)
    radiated = np.array([sw.gap_current(ALUMINA, f, wavelength(f)).radiated_fraction for f in frequencies])
    distance = np.geomspace(0.1, 1e4, 16 if small else 101)
    result = sw.gap_current(ALUMINA, SPLIT_AT, distance * wavelength(SPLIT_AT))

    left, right = panels(1, 2)
    left.plot(frequencies / 1e9, radiated, color=style.BLACK)
    left.set(xlabel="frequency (GHz)", ylabel="radiated fraction", title="Open microstrip on 25 mil alumina")
    right.loglog(distance, abs(result.bound) * 1e3, color=style.BLUE, label="bound")
    arrays = {"frequency": (frequencies, "Hz"), "radiated_fraction": (radiated, "1"), "z_over_lambda0": (distance, "1")}
    numbers = {f"radiated_{f / 1e9:g}ghz": np.interp(f, frequencies, radiated) for f in QUOTED}
    far = distance >= FITTED_BEYOND
    for wave, color in zip(result.residual_waves, (style.GREEN, style.ORANGE), strict=True):
        right.loglog(distance, abs(wave.current) * 1e3, color=color, label=f"residual wave: {wave.name}")
        arrays[wave.name] = (wave.current, "A/V")
        numbers[f"exponent_{wave.name}"] = fitted_exponent(distance[far], wave.current[far])
    right.set(xlabel="z/λ₀", ylabel="|I| (mA/V)", title="The waves at 30 GHz")
    legend(right)
    save_figure(left, out / "open_microstrip_radiation.png")
    save_arrays(out / "open_microstrip_radiation.h5", arrays, "Open microstrip; the residual waves are at 30 GHz")
    return numbers

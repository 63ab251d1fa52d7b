"""Over what band does the first odd mode of a wide microstrip radiate, and where does its beam point?"""

from pathlib import Path

import numpy as np

import stripwave as sw
from studies.common import panels, save_figure, style

WIDE = sw.Line([sw.Layer(0.794e-3, permittivity=2.32)], [sw.Strip(15e-3, on_layer=1)], top="open")
DESIGN = 6.7e9
RADIATED = 0.9  # the share of the power that an antenna is made long enough to radiate


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Trace the mode with no guess, and derive the beam's angle from broadside, asin(β/k0)."""
    frequencies = np.array([6.3e9, DESIGN, 8e9, 8.6e9]) if small else np.arange(120, 173) * 5e7
    result = sw.trace_dispersion(WIDE, frequencies, alpha_max=0.5)
    design = int(np.argmin(abs(frequencies - DESIGN)))
    odd = [curve for curve in result.curves if curve.parity == "odd" and curve.physical[design]]
    curve = max(odd, key=lambda curve: curve.index[design].imag)
    radiating = curve.physical & np.array(["space" in names for names in curve.leaks_into])
    angle = np.degrees(np.arcsin(np.where(radiating, curve.index.real, np.nan)))

    left, right = panels(1, 2, sharex=True)
    left.plot(frequencies / 1e9, curve.index.real, color=style.BLUE, label="β/k₀")
    left.plot(frequencies / 1e9, -curve.index.imag, color=style.RED, label="α/k₀")
    left.axhline(1, color=style.BLACK, ls=":", label="free space")
    left.set(xlabel="frequency (GHz)", title="The first odd mode of a 15 mm microstrip")
    style.legend(left)
    right.plot(frequencies / 1e9, angle, color=style.BLUE)
    right.set(xlabel="frequency (GHz)", ylabel="degrees from broadside", title="Direction of the beam")
    save_figure(left, out / "leaky_wave_antenna.png")
    sw.save(result, out / "leaky_wave_antenna.h5")
    index = curve.index[design]
    return {
        "beta": index.real,
        "alpha": -index.imag,
        "beam_degrees": angle[design],
        "length_wavelengths": np.log(1 - RADIATED) / (4 * np.pi * index.imag),
        "beam_degrees_8ghz": np.interp(8e9, frequencies, angle),
    }

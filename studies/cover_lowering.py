"""Which mode carries the signal of a microstrip as its cover is lowered?"""

from pathlib import Path

import numpy as np

import stripwave as sw
from studies.common import legend, panels, save_arrays, save_figure, strongest, style
from studies.structures import covered_microstrip, wavelength

FREQUENCY = 12e9
QUOTED = (0.2e-3, 0.455e-3, 1e-3, 3e-3)  # the heights of air whose numbers are returned


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Follow the bound mode, the leaky mode and TM0 as the air above the strip thins from 3 mm to 0.1 mm."""
    heights = np.union1d(QUOTED, [] if small else np.geomspace(0.1e-3, 2.9e-3, 60))
    results = [sw.gap_current(covered_microstrip(air), FREQUENCY, wavelength(FREQUENCY)) for air in heights]
    radiated = np.array([result.radiated_fraction for result in results])
    tm0 = np.array([result.residual_waves[0].index.real for result in results])
    arrays = {"air": (heights, "m"), "radiated_fraction": (radiated, "1"), "tm0_index": (tm0, "1")}
    numbers = {f"radiated_{air * 1e3:g}mm": radiated[heights == air][0] for air in QUOTED}

    phase, amplitude, power = panels(1, 3, size=(12, 3.6), sharex=True)
    for kind, color in (("bound", style.BLUE), ("leaky", style.RED)):
        modes = [strongest(result.modes, kind) for result in results]
        index, launched = (np.array([getattr(mode, name, np.nan) for mode in modes]) for name in ("index", "amplitude"))
        phase.semilogx(heights * 1e3, index.real, color=color, label=kind)
        amplitude.plot(heights * 1e3, abs(launched) * 1e3, color=color, label=kind)
        arrays |= {f"{kind}_index": (index, "1"), f"{kind}_amplitude": (launched, "A/V")}
        numbers[f"{kind}_amplitude_0.2mm"] = abs(launched[heights == QUOTED[0]][0])
    phase.plot(heights * 1e3, tm0, ":", color=style.BLACK, label="TM0")
    power.plot(heights * 1e3, radiated, color=style.BLACK)
    for ax, label in ((phase, "β/k₀"), (amplitude, "|amplitude| (mA/V)"), (power, "radiated fraction")):
        ax.set(xlabel="air above the strip (mm)", ylabel=label)
        legend(ax)
    amplitude.set_title("Covered microstrip at 12 GHz")
    save_figure(phase, out / "cover_lowering.png")
    save_arrays(out / "cover_lowering.h5", arrays, "Covered microstrip at 12 GHz")
    return numbers

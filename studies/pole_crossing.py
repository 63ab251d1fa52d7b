"""What happens to the current when the leaky pole crosses the steepest-descent path, near 1.653 GHz?"""

from pathlib import Path

import numpy as np

import stripwave as sw
from studies.common import legend, panels, save_arrays, save_figure, style
from studies.structures import PAPER

Z = 0.1  # metres: a little over half a free-space wavelength
STEP = 1e-6  # the jump is taken between frequencies this far to either side, relatively


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Follow the leaky and residual parts at one distance through the crossing."""
    events = sw.trace_dispersion(PAPER, [1.5e9, 1.8e9], alpha_max=0.5).events
    (crossing,) = (event.frequency for event in events if event.kind == "becomes-physical")
    offsets = np.linspace(STEP, 0.2, 2 if small else 25)
    frequencies = crossing * (1 + np.concatenate([-offsets[::-1], offsets]))
    results = [sw.gap_current(PAPER, frequency, Z) for frequency in frequencies]
    parts = {name: np.array([getattr(result, name) for result in results]) for name in ("leaky", "residual")}
    parts["sum"] = parts["leaky"] + parts["residual"]

    (ax,) = panels()
    above = offsets.size
    for (name, part), color in zip(parts.items(), (style.RED, style.GREEN, style.BLACK), strict=True):
        gigahertz, size = (np.insert(values, above, np.nan) for values in (frequencies / 1e9, abs(part) * 1e3))
        ax.plot(gigahertz, size, "--" if name == "sum" else "-", color=color, label=name)
    ax.axvline(crossing / 1e9, color=style.GREY, ls=":")
    ax.set(xlabel="frequency (GHz)", ylabel="|I| (mA/V)", title=f"The pole crosses the path: current at z = {Z:g} m")
    legend(ax)
    save_figure(ax, out / "pole_crossing.png")
    arrays = {"frequency": (frequencies, "Hz")} | {name: (part, "A/V") for name, part in parts.items()}
    save_arrays(out / "pole_crossing.h5", arrays, f"Parts of the current at z = {Z:g} m")
    jumps = {f"{name}_jump": abs(part[above] - part[above - 1]) for name, part in parts.items()}
    return {"crossing_ghz": crossing / 1e9, **jumps}

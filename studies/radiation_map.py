"""What share of the power does a gap in covered microstrip radiate, over cover height and frequency?"""

from pathlib import Path

import numpy as np

import stripwave as sw
from studies.common import panels, save_figure
from studies.structures import covered_microstrip

LEVELS = (0.01, 0.1, 0.5, 0.9)


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Sweep the air above the strip from 0.1 to 10 mm, and the frequency from 1 to 40 GHz."""
    air = np.geomspace(0.1e-3, 10e-3, 3 if small else 21)
    frequencies = np.linspace(1e9, 40e9, 2 if small else 14)
    vary = {"frequency": frequencies, "layers.2.thickness": air}
    result = sw.sweep(covered_microstrip(air[0]), vary, workers=1 if small else None)
    radiated = result["radiated_fraction"]

    (ax,) = panels()
    result.plot(ax)
    ax.clabel(ax.contour(frequencies / 1e9, air * 1e3, radiated.T, LEVELS, colors="white", linewidths=0.8))
    ax.set(ylabel="air above the strip (mm)", title="Covered microstrip: the share that no bound mode carries")
    save_figure(ax, out / "radiation_map.png")
    sw.save(result, out / "radiation_map.h5")
    return {
        f"radiated_{air[height] * 1e3:g}mm_{frequencies[band] / 1e9:g}ghz": radiated[band, height]
        for height in (0, air.size // 2, -1)
        for band in (0, -1)
    }

"""How much of a stripline's current does the leaky mode take as an air gap opens between its two boards?"""

from pathlib import Path

import numpy as np

import stripwave as sw
from studies.common import DB_PER_NEPER, legend, panels, save_arrays, save_figure, strongest, style
from studies.structures import wavelength

BOARD, STRIP = sw.Layer(4.45e-3, permittivity=2.6), sw.Strip(6.35e-3, on_layer=1)
FREQUENCY = 3e9


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Split the current one wavelength from the source, for gaps from 2 µm to 2 mm."""
    gaps = 2 * 10 ** np.linspace(-6, -3, 4 if small else 46)
    lines = (sw.Line([BOARD, sw.Layer(gap), BOARD], [STRIP]) for gap in gaps)
    results = [sw.gap_current(line, FREQUENCY, wavelength(FREQUENCY)) for line in lines]
    shares = {
        part: np.array([abs(getattr(r, part) / r.total) for r in results]) for part in ("leaky", "bound", "residual")
    }
    leaky = [strongest(result.modes, "leaky") for result in results]
    leakage = np.array([-mode.kz.imag * DB_PER_NEPER if mode else np.nan for mode in leaky])

    left, right = panels(1, 2, sharex=True)
    for (part, share), color in zip(shares.items(), (style.RED, style.BLUE, style.GREEN), strict=True):
        left.semilogx(gaps * 1e3, share, color=color, label=part)
    left.set(xlabel="air gap (mm)", ylabel="|part| / |total|", title="The current at z = λ₀, 3 GHz")
    legend(left, loc="center left")
    right.loglog(gaps * 1e3, leakage, color=style.RED)
    right.set(xlabel="air gap (mm)", ylabel="attenuation (dB/m)", title="Leakage of the leaky mode")
    save_figure(left, out / "air_gap_leakage.png")
    arrays = {"gap": (gaps, "m"), "leakage": (leakage, "dB/m")} | {part: (share, "1") for part, share in shares.items()}
    save_arrays(out / "air_gap_leakage.h5", arrays, "Each part over the total current, one wavelength from the source")
    numbers = {}
    for at in range(0, gaps.size, gaps.size // 3):  # the decades
        name = f"{gaps[at] * 1e6:.0f}um"
        numbers |= {f"{part}_share_{name}": shares[part][at] for part in ("leaky", "bound")}
        numbers[f"leakage_db_per_m_{name}"] = leakage[at]
    return numbers

"""Do Zhao and Ni's tables and figures reproduce, and what should a meter read on their anodes?

Designs, printed and measured values are from Zhao and Ni, Rev. Sci. Instrum. 87, 043101 (2016).
"""

import warnings
from pathlib import Path

import numpy as np

import stripwave as sw
from stripwave.capacitance import wedge_strip_anode
from studies.capacitance.tables import compare
from studies.common import headline, legend, panels, save_arrays, save_figure, style

NAMES = ("period", "periods", "diameter", "gap", "permittivity", "first_strip", "strip_increment", "wedge_base")
FIRST = dict(zip(NAMES, (1.5e-3, 32, 48e-3, 60e-6, 4.3, 20e-6, 20e-6, 0.69e-3), strict=True))
SECOND = dict(zip(NAMES, (1e-3, 44, 44e-3, 30e-6, 4.3, 10e-6, 10e-6, 0.47e-3), strict=True))
PUBLISHED = {  # Tables II and III, in pF
    "printed": (90.7, 92.1, 45.7, 121.4, 122.9, 61.1),
    "the paper's finite elements": (123.23, 123.41, 60.78, 167.3, 169.6, 85.61),
    "measured": (100.6, 100.9, 53.9, 137.4, 138.3, 68.9),
}
QUOTED_PERIODS = {1: 0.25, 7: 2.5, 32: 1.0}  # Z-S in pF, from the text on Fig. 6a
SQUARE_PERIODS = 28  # the later ones of a square anode I have no room for the zigzag
NARROWER_WEDGE = 0.6e-3  # fits every period, wherever on the disc it falls
PAIRS = ("zs", "zw", "sw")


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Tables II and III, and Figs. 6 and 7."""
    kinds = {"model": ("conformal", ""), "exact, mutual": ("exact", ""), "exact, third floating": ("exact", "_meter")}
    rows = {}
    for name, (method, kind) in kinds.items():
        anodes = [wedge_strip_anode(**design, method=method) for design in (FIRST, SECOND)]
        rows[name] = np.array([getattr(anode, pair + kind) for anode in anodes for pair in PAIRS]) * 1e12
    columns = [f"{anode}: {pair}" for anode in ("I", "II") for pair in ("Z-S", "Z-W", "S-W")]
    arrays = compare("Tables II and III", "pF", columns, PUBLISHED | rows)

    axes = panels(2, 2, size=(11, 7.5))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the diameter has room", sw.StripwaveWarning)  # the paper's own variations
        for method in ("conformal", "exact"):
            arrays |= _draw(axes, method, 3 if small else 17)
    axes[0].plot(list(QUOTED_PERIODS), list(QUOTED_PERIODS.values()), "o", color=style.BLACK, label="quoted, round")
    axes[0].set(title="Fig. 6a", xlabel="period", ylabel="Z-S per period (pF)")
    axes[1].set(title="Fig. 6b, square anode", xlabel="y (mm)", ylabel="Z-S per length (pF/m)")
    axes[2].set(title="Fig. 7a", xlabel="gap (µm)", ylabel="Z-S (pF)")
    axes[3].set(title="Fig. 7b, with a narrower wedge", xlabel="period (mm)", ylabel="Z-S (pF)")
    for ax in axes:
        legend(ax)
    headline(axes, "Zhao and Ni's anode I: exact (solid) and the repaired model (dashed)")
    save_figure(axes, out / "capacitance_wedge_strip_anode.png")
    save_arrays(out / "capacitance_wedge_strip_anode.h5", arrays, __doc__)
    ratios = {"model_over_printed": rows["model"] / PUBLISHED["printed"]}
    ratios["meter_over_measured"] = rows["exact, third floating"] / PUBLISHED["measured"]
    return {f"{name}_{end.__name__}": end(ratio) for name, ratio in ratios.items() for end in (min, max)}


def _draw(axes, method: str, points: int) -> dict[str, tuple]:
    arrays = {}

    def anode(**changes):
        return wedge_strip_anode(**FIRST | changes, method=method)

    def curve(panel, x, capacitance, color, label):
        exact = method == "exact"
        axes[panel].plot(x, capacitance * 1e12, "-" if exact else "--", color=color, label=label if exact else None)
        arrays[f"{method}/{label}"] = ([x, capacitance * 1e12], "as in the figure")

    square, y = anode(shape="square", periods=SQUARE_PERIODS), np.linspace(-24, 24, 4 * points)
    for result, color in ((anode(), style.BLUE), (square, style.RED)):
        curve(0, np.arange(1, result.periods + 1), result.zs_per_period, color, result.shape)
    for number, color in zip((6, 17, 23), style.COLORS, strict=False):
        curve(1, y, square.per_length(number, y / 1e3)[0], color, f"period {number}")
    gaps = np.linspace(20, 80, points)
    curve(2, gaps, anode(gap=gaps / 1e6).zs, style.BLUE, "other sizes held")
    # The paper does not say how the widths follow the period. Here they keep their shares of what the gaps leave.
    counts = np.linspace(48, 16, points).round()
    period = FIRST["diameter"] / counts
    scale = (period - 4 * FIRST["gap"]) / (FIRST["period"] - 4 * FIRST["gap"])
    widths = {name: scale * FIRST[name] for name in ("first_strip", "strip_increment")}
    widths["wedge_base"] = scale * NARROWER_WEDGE
    held = anode(period=period, periods=np.minimum(counts, FIRST["periods"]), **widths)
    widths["strip_increment"] = widths["strip_increment"] * (FIRST["periods"] - 1) / (counts - 1)
    curve(3, period * 1e3, anode(period=period, periods=counts, **widths).zs, style.BLUE, "disc refilled")
    curve(3, period * 1e3, held.zs, style.RED, "32 periods, cut by the disc")
    return arrays

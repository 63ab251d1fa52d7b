"""A wedge-strip anode's capacitances, period by period."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from stripwave.capacitance.anode import WedgeStripAnode, wedge_strip_anode
from stripwave.plots import style
from stripwave.plots.geometries import draw_many


def draw(result: WedgeStripAnode, ax: Axes | None) -> Axes:
    """One curve for each pair of electrodes."""
    labels = {"zs": "Z-S", "zw": "Z-W", "sw": "S-W" if result.sw_is_mutual else "S-W through Z (not mutual)"}
    if np.ndim(result.zs):
        return draw_many(result, wedge_strip_anode, labels, ax)
    ax = style.axes(ax)
    for pair, label in labels.items():
        ax.plot(np.arange(1, result.periods + 1), getattr(result, f"{pair}_per_period"), marker=".", label=label)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(EngFormatter(unit="F"))
    ax.set(xlabel="Period", ylabel="Capacitance per period", ylim=(0, None))
    ax.set_title(f"{result.shape.capitalize()} wedge-strip anode, {result.method} method")
    style.legend(ax)
    return ax

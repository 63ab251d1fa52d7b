"""A detector strip's capacitance to each neighbour and to the back plane."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from stripwave.capacitance.detector import StripDetector, strip_detector
from stripwave.plots import style
from stripwave.plots.geometries import FEW, draw_many

PF_PER_CM = 1e-10  # F/m


def draw(result: StripDetector, ax: Axes | None) -> Axes:
    """The couplings on a logarithmic axis."""
    if np.ndim(result.total):
        return draw_many(result, strip_detector, {"total": "total", "ground": "to the back plane"}, ax)
    ax, count = style.axes(ax), result.interstrip.size
    marker = "o" if count <= FEW else None
    ax.semilogy(np.arange(1, count + 1), result.interstrip / PF_PER_CM, marker=marker, label="to one neighbour")
    ax.axhline(result.total / PF_PER_CM, color=style.BLACK, linestyle=":", label="total")
    if result.ground:
        ax.axhline(result.ground / PF_PER_CM, color=style.RED, linestyle="--", label="to the back plane")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Neighbour", ylabel="Capacitance (pF/cm)", title=f"Strip detector, {result.method} method")
    style.legend(ax)
    return ax

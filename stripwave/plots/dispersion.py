"""The phase and attenuation constants of every mode against frequency."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from stripwave.files.units import prefixed
from stripwave.modes.results import Dispersion
from stripwave.plots import style

MOST_NAMED = 14  # curves in the legend


def draw(result: Dispersion, ax: Axes | None = None) -> Axes:
    """β/k0 on `ax`; on a new figure, α/k0 below it. Nonphysical stretches are dashed, and events are ringed."""
    below = None
    if ax is None:
        ax, below = style.panels(2, 1, size=(8.6, 6.4), sharex=True, height_ratios=(3, 2))
    factor, unit = prefixed(float(result.frequencies.max()), "Hz")
    handles = _draw_curves(ax, result, factor, np.real)
    for background in result.background:
        order = np.argsort(result.frequencies)
        x, y = result.frequencies[order] / factor, background.index.real[order]
        ax.plot(x, y, ":", color=style.BLACK, lw=1.2)
        for last in np.flatnonzero(np.isfinite(y))[-1:]:
            ax.annotate(background.name, (x[last], y[last]), (3, 0), textcoords="offset points", size=8, va="center")
    ax.set_ylabel("β/k₀")
    if below is not None:
        _draw_curves(below, result, factor, lambda index: -np.imag(index))
        below.set_ylabel("α/k₀")
    (below or ax).set_xlabel(f"frequency ({unit})")
    if style.suits_log_scale(result.frequencies):
        ax.set_xscale("log")
    keys = [
        Line2D([], [], color=style.GREY, lw=1.8, label="physical"),
        Line2D([], [], color=style.GREY, lw=1, ls="--", label="nonphysical"),
        Line2D([], [], color=style.BLACK, ls=":", label="background mode"),
        Line2D([], [], color=style.GREY, ls="", marker="o", markerfacecolor="white", label="event"),
    ]
    style.legend(ax, handles=handles[:MOST_NAMED] + keys, loc="upper left", bbox_to_anchor=(1.03, 1))
    return ax


def _draw_curves(ax: Axes, result: Dispersion, factor: float, part: Callable[[Any], Any]) -> list[Line2D]:
    """Draw every curve, those that are ever physical first, and return a legend entry for each."""
    order = np.argsort(result.frequencies)
    x = result.frequencies[order] / factor
    curves = sorted(result.curves, key=lambda curve: not curve.physical.any())
    handles = []
    for curve, color in zip(curves, itertools.cycle(style.COLORS[:-1]), strict=False):
        y, physical = part(curve.index[order]), curve.physical[order]
        present = np.isfinite(y)
        ax.plot(x, y, "--", color=color, lw=1)
        ax.plot(x, np.where(physical, y, np.nan), color=color, lw=1.8)
        alone = present & ~np.append(present[1:], False) & ~np.append(False, present[:-1])
        ax.plot(x[alone], y[alone], ".", color=color)
        events = np.array([event.frequency for event in result.events if event.label == curve.label]) / factor
        if events.size and present.any():
            ax.plot(events, np.interp(events, x[present], y[present]), "o", color=color, mfc="white", ms=5)
        handles.append(Line2D([], [], color=color, ls="-" if physical.any() else "--", label=curve.label))
    return handles

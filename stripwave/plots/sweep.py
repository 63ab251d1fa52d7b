"""One figure of a sweep as a map over two axes, or as a curve along one."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from stripwave.errors import InputError
from stripwave.files.labelled import Labelled, real_view
from stripwave.files.units import prefixed
from stripwave.plots import style
from stripwave.sweeps.results import Sweep

PREFIXED_UNITS = ("m", "Hz", "S", "S/m", "F/m", "H/m", "A/V")


def draw(result: Sweep, ax: Axes | None = None, name: str | None = None) -> Axes:
    """The figure `name`, or the first that has values, over the first two axes. Any others are at their first value."""
    figure = real_view(_choose(result, name))
    ax = style.axes(ax)
    known = {array.name: array for array in (*result.axes, *result.figures) if array.axes == (array.name,)}
    spanned = [axis for axis in figure.axes if axis in known and known[axis].values.size > 1][:2] or [figure.axes[0]]
    cut = tuple(slice(None) if axis in spanned else 0 for axis in figure.axes)
    orders = np.ix_(*(np.argsort(known[axis].values) for axis in spanned))
    values, label = _scaled(figure, figure.values[cut][orders])
    (x, x_label), *second = (_scaled(known[axis], np.sort(known[axis].values)) for axis in spanned)
    missed = ~result.converged[cut[: len(result.axes)]]
    missed = np.broadcast_to(missed.reshape(missed.shape + (1,) * (values.ndim - missed.ndim)), values.shape)[orders]
    crosses: dict[str, Any] = {"color": style.RED, "label": "failed or not converged" if missed.any() else None}
    if second:
        y, y_label = second[0]
        mesh = ax.pcolormesh(_edges(x), _edges(y), np.ma.masked_invalid(values.T), cmap=style.COLORMAP)
        style.figure_of(ax).colorbar(mesh, ax=ax, label=label)
        ax.plot(x[missed.nonzero()[0]], y[missed.nonzero()[1]], "x", **crosses)
        ax.set(ylabel=y_label, yscale="log" if style.suits_log_scale(y) else "linear")
        ax.grid(False)
    else:
        ax.plot(x, values, ".-")
        ax.plot(x[missed], np.full(missed.sum(), 0.03), "x", transform=ax.get_xaxis_transform(), **crosses)
        ax.set_ylabel(label)
    ax.set(xlabel=x_label, xscale="log" if style.suits_log_scale(x) else "linear")
    sizes = dict(zip(figure.axes, figure.values.shape, strict=True))
    held = [_first(axis, known) for axis in figure.axes if axis not in spanned and (axis in known or sizes[axis] > 1)]
    ax.set_title(", ".join(held), size="medium", wrap=True)
    style.legend(ax)
    return ax


def _choose(result: Sweep, name: str | None) -> Labelled:
    figures = {f.name: f for f in result.figures if f.values.dtype.kind in "fc" and f.axes != (f.name,)}
    if name is None:
        return max(figures.values(), key=lambda figure: bool(np.isfinite(figure.values).any()))
    if name not in figures:
        raise InputError(f"this sweep has no figure {name!r}; choose from {', '.join(figures)}")
    return figures[name]


def _scaled(array: Labelled, values: NDArray[Any]) -> tuple[NDArray[np.float64], str]:
    """`values` from `array` in a unit that suits them, and their label."""
    label, factor, unit = array.name, 1.0, array.units
    if unit in PREFIXED_UNITS:
        factor, unit = prefixed(np.abs(values[np.isfinite(values)]).max(initial=0), unit)
    return values / factor, label if unit == "1" else f"{label} ({unit})"


def _edges(centres: NDArray[np.float64]) -> NDArray[np.float64]:
    """The edges of the cells round `centres`, halfway between them on the scale that they are drawn on."""
    log = style.suits_log_scale(centres)
    along = np.pad(np.log(centres) if log else centres, 1, "reflect", reflect_type="odd")
    edges = (along[1:] + along[:-1]) / 2
    return np.exp(edges) if log else np.maximum(edges, 0 if centres[0] > 0 else -np.inf)


def _first(axis: str, known: dict[str, Labelled]) -> str:
    if axis not in known:
        return f"{axis} = 1"
    value, label = _scaled(known[axis], known[axis].values[:1])
    return f"{label} = {value[0]:g}"

"""The Chebyshev shapes of the current across the strips. Lengths here are in units of the strips' span.

Jz is expanded in T_m/√(1 − x²) and Jx in U_{m−1} √(1 − x²). A shape is the transform φ = j^m J_m(kx a) exp(j kx c)
that both share, Jx having φ/kx. Its cosine part is even about x = 0 and its sine part odd, so a line with a mirror
plane splits into two problems, each with one of the two parts and half of the strips.

A slot's Ex takes the functions of Jz, and −Ez those of Jx. Its shapes are jφ, since an even field has an odd Ex.
"""

import functools
import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from stripwave.model.line import Line, Slot, strip_span
from stripwave.numerics.arrays import Array, Flags

MIRROR_TOLERANCE = 1e-13  # of the span: strips this close to symmetric differ by rounding alone


class Trace(NamedTuple):
    """Where one port lies."""

    plane: int  # among those that hold ports, from 0
    center: float
    half_width: float
    slot: bool


Layout = tuple[Trace, ...]  # all that the shapes know of a line, so that lines with the same layout share tables


class Sampled(NamedTuple):
    """Functions across the strips as weights (places, functions) at the places `x`, which give their transforms:

    φ = Σ `along` exp(j kx x),    φ/kx = j Σ `across` exp(j kx x)
    """

    x: Array
    along: Array
    across: Array


@dataclass(frozen=True, eq=False)
class Shapes:
    """The shapes of one parity. Arrays run over them, sorted by plane and strip.

    On a port with sharp features (`sharp.py`), each is a `series` of the plain ones, with the energy of its `order`.
    """

    parity: str | None
    strip: Array
    order: Array
    plane: Array
    half_width: Array
    center: Array
    slot: Flags
    series: dict[int, Array] = field(default_factory=dict)  # (orders from 0, shapes) under the port's number

    @functools.cached_property
    def members(self) -> list[slice]:
        """The shapes of each strip."""
        return runs(self.strip)

    @property
    def highest(self) -> int:
        """The highest Chebyshev order in any shape."""
        return max(int(self.terms(member)[0][-1]) for member in self.members)

    def terms(self, member: slice) -> tuple[Array, Array | None]:
        """The Chebyshev orders in one strip's shapes, and unless these are plain, their series (orders, shapes)."""
        series = self.series.get(int(self.strip[member.start]))
        return (self.order[member], None) if series is None else (np.arange(len(series)), series)

    def sampled(self, reach: float) -> Sampled:
        """The Gauss-Chebyshev rule that gives every transform to rounding for |kx| up to `reach`."""
        places, along, across = [], [], []
        for member in self.members:
            half_width, center = self.half_width[member.start], self.center[member.start]
            argument, (orders, series) = reach * half_width, self.terms(member)
            risen = argument + 11 * argument ** (1 / 3) + 5  # the order past which J_m is below rounding
            if series is not None:
                orders, series = orders[orders <= risen], series[orders <= risen]
            count = 2 * int((risen + min(risen, orders[-1] + (series is not None))) / 4 + 1)
            folded = self.parity is not None and center == 0  # the strip's two halves give the same
            angles = (np.arange(count // 2 if folded else count)[:, None] + 0.5) * np.pi / count
            share = (orders <= risen) / len(angles)
            weights = np.zeros((2, len(angles), len(self.order)))
            singular = share * np.cos(orders * angles)
            regular = share * half_width / np.maximum(orders, 1) * np.sin(orders * angles) * np.sin(angles)
            weights[:, :, member] = (singular, regular) if series is None else (singular @ series, regular @ series)
            places.append(center + half_width * np.cos(angles[:, 0]))
            along.append(weights[0])
            across.append(weights[1])
        return Sampled(np.concatenate(places), np.concatenate(along), np.concatenate(across))


def runs(labels: Array) -> list[slice]:
    """The stretches of equal `labels`."""
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1), len(labels)]
    return [slice(int(start), int(stop)) for start, stop in itertools.pairwise(edges)]


@functools.lru_cache(maxsize=8)
def layout_of(line: Line) -> Layout:
    """The ports of `line`, about their middle."""
    span, faces = strip_span(line), sorted({port.on_layer for port in line.ports})
    middle = min(port.center - port.width / 2 for port in line.ports) + span / 2
    return tuple(
        Trace(faces.index(port.on_layer), (port.center - middle) / span, port.width / (2 * span), type(port) is Slot)
        for port in line.ports
    )


def parities(line: Line) -> tuple[str | None, ...]:
    """The separate problems that `line` splits into."""
    return (None,) if mirror_images(layout_of(line)) is None else ("even", "odd")


def carries_current(line: Line, parity: str | None, port: int) -> bool:
    """Whether the modes of `parity` have a net current, or on a slot a voltage, at `port` (from 0)."""
    return bool(projector(layout_of(line), parity)[port].any())


def projector(layout: Layout, parity: str | None) -> Array:
    """(ports, ports): it takes from the ports' currents and voltages their part of `parity`."""
    identity, images = np.eye(len(layout)), mirror_images(layout)
    if images is None:
        return identity
    signs = np.array([1 if (parity == "even") != trace.slot else -1 for trace in layout])
    return (identity + signs[:, None] * identity[images]) / 2


def shapes_of(layout: Layout, parity: str | None, highest: int) -> Shapes:
    """The orders up to `highest` on every strip, or with a mirror plane on those in the middle and to the right."""
    images, rows = mirror_images(layout), []
    for n, (plane, center, half_width, slot) in sorted(enumerate(layout), key=lambda item: item[1].plane):
        centered = images is not None and images[n] == n
        if images is None or centered or center > 0:
            orders = range((parity == "odd") != slot, highest + 1, 2) if centered else range(highest + 1)
            rows += [(n, order, plane, half_width, 0.0 if centered else center, slot) for order in orders]
    strip, order, planes, half_widths, centers, slots = map(np.array, zip(*rows, strict=True))
    return Shapes(parity, strip, order, planes, half_widths, centers, slots)


@functools.lru_cache(maxsize=8)
def mirror_images(layout: Layout) -> Array | None:
    """The mirror image of each strip, if every strip has one."""
    planes, centers, half_widths, _ = np.transpose(layout)
    distance = np.abs(centers[:, None] + centers) + 2 * np.abs(half_widths[:, None] - half_widths)
    distance += planes[:, None] != planes
    return distance.argmin(axis=1) if distance.min(axis=1).max() < MIRROR_TOLERANCE else None

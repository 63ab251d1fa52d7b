"""Rules for (1/2π) ∫ F exp(−j kx x) dkx, folded onto kx > 0, at every x at once.

The head of the path steps round the poles and branch points, and takes Gauss's rule. The tail is real. There each
Bessel function is split into the waves of the emitter's two edges, whose oscillation is integrated exactly.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from stripwave.fullwave.fields.emitters import Emitter
from stripwave.fullwave.fields.medium import Decays
from stripwave.fullwave.fields.reach import HEAD, LIFT, Reach, Tail, gauss_panel, tail_of, waves
from stripwave.numerics.arrays import Array, Flags
from stripwave.numerics.bessel import bessel_j, hankel_envelope
from stripwave.numerics.panels import ORDER, panel_rule, subdivided

PIECE = 5.5  # radians of a Bessel function that one panel interpolates to 1e-11
GRADING = 3.0  # ratio of successive panels towards the origin, on the diagonal


class Wave(NamedTuple):
    """One term of an emitter's transform, on the rule's nodes from `first` on."""

    first: int
    bessel: Array  # (nodes, orders)
    even: Array  # (x, nodes): weights for a spectrum that is even in kx
    odd: Array


class Head(NamedTuple):
    """Complex nodes with plain weights. Off the proper sheet it is made for certain kz, and has a column for each."""

    nodes: Array
    weights: Array
    decays: Decays | None = None  # (nodes, kz), in place of the principal roots
    serves: Flags | None = None  # (nodes, kz): whether that node counts for that kz


@dataclass(frozen=True, eq=False)
class RealAxis:
    """The tail for the places `x`. It keeps its waves, which serve any head that ends where it starts."""

    tail: Tail
    x: Array
    _waves: dict[tuple, list[Wave]] = field(default_factory=dict, init=False)

    @functools.cached_property
    def nodes(self) -> Array:
        return panel_rule(self.tail.edges[:-1], self.tail.edges[1:])[0].ravel()

    def waves(self, emitter: Emitter) -> list[Wave]:
        center, half_width, *_ = emitter.footprint
        if (key := (center, half_width, emitter.orders.tobytes())) not in self._waves:
            self._waves[key] = self._new_waves(self.x - center, half_width, emitter.orders)
        return self._waves[key]

    def _new_waves(self, x: Array, half_width: float, orders: Array) -> list[Wave]:
        edges, top = self.tail.edges, int(orders[-1])
        whole = int((edges[:-1] * half_width < _split_from(orders)).sum())
        first, window = ORDER * whole, self.tail.window(self.nodes) / (2 * math.pi)
        bessel = bessel_j(self.nodes[:first] * half_width, top)[:, orders]
        plain = waves(edges[:whole], edges[1 : whole + 1], x) * window[:first]
        if first == len(self.nodes):
            return [Wave(0, bessel, 2 * plain.real, -2j * plain.imag)]
        envelope = hankel_envelope(self.nodes[first:] * half_width, top)[:, orders] / 2
        both = waves(edges[whole:-1], edges[whole + 1 :], np.append(half_width - x, half_width + x)) * window[first:]
        even, odd = both[: len(x)] + both[len(x) :], both[: len(x)] - both[len(x) :]
        return [
            Wave(
                0, np.vstack([bessel, envelope]), np.hstack([2 * plain.real, even]), np.hstack([-2j * plain.imag, odd])
            ),
            Wave(first, envelope.conj(), even.conj(), -odd.conj()),
        ]


@dataclass(frozen=True, eq=False)
class LateralRule:
    head: Head
    axis: RealAxis

    @functools.cached_property
    def nodes(self) -> Array:
        return np.append(self.head.nodes, self.axis.nodes)

    def count_below(self, kx: float) -> int:
        """How many of the nodes serve if the spectrum has faded by `kx`."""
        return len(self.head.nodes) + ORDER * int(self.axis.tail.edges[:-1].searchsorted(kx))

    def decays(self, tau: Array) -> Decays | None:
        """On all the nodes, for a head that has its own at these kz² − 1 = `tau`."""
        if self.head.decays is None:
            return None
        return {
            space: np.vstack([decay, np.sqrt(self.axis.nodes[:, None] ** 2 + (tau - space) + 0j)])
            for space, decay in self.head.decays.items()
        }

    @property
    def serves(self) -> Array | float:
        """1 where a node counts for a kz, and 0 elsewhere."""
        serves = self.head.serves
        return 1.0 if serves is None else np.pad(serves, ((0, len(self.axis.nodes)), (0, 0)), constant_values=1)

    def waves(self, emitter: Emitter) -> list[Wave]:
        (center, half_width, *_), (nodes, weights, *_) = emitter.footprint, self.head
        bessel = bessel_j(nodes * half_width, int(emitter.orders[-1]))[:, emitter.orders]
        back = np.exp(-1j * np.outer(self.axis.x - center, nodes))
        back, forth = back * (weights / (2 * math.pi)), (weights / (2 * math.pi)) / back
        main, *others = self.axis.waves(emitter)
        even, odd = np.hstack([back + forth, main.even]), np.hstack([back - forth, main.odd])
        return [
            Wave(0, np.vstack([bessel, main.bessel]), even, odd),
            *(other._replace(first=other.first + len(nodes)) for other in others),
        ]


def real_axis(
    x: Array, start: float, largest: float, emitters: Sequence[Emitter], reach: Reach, precision: float
) -> RealAxis:
    """The tail from `start`, for a Green's function with no singularity beyond `largest`."""
    widths = {(_split_from(one.orders), one.footprint.half_width) for one in emitters if one.footprint.half_width}
    longest = np.array([[split / half_width, PIECE / half_width] for split, half_width in widths]).reshape(-1, 2)
    distance = min(reach.edge, 1 / longest[:, 0].max(initial=1e-300) * PIECE)  # the window must pass every order
    return RealAxis(tail_of(start, largest, distance, reach.plane, precision, longest), x)


def proper_head(largest: float, smallest: float, reach: Reach, precision: float) -> Head:
    """A head for every kz on or above the real axis, whose singularities have a |kx| from `smallest` to `largest`."""
    lift = _lift(largest, reach)
    grades = max(0, math.ceil(math.log(lift / smallest, GRADING)))
    rise, end = lift * (1 + 1j) / GRADING ** np.arange(grades, -1, -1), head_end(largest, reach)
    corners = subdivided(np.array([0, *rise, end - lift + 1j * lift, end]), gauss_panel(lift, precision))
    nodes, weights = panel_rule(corners[:-1], corners[1:])
    return Head(nodes.ravel(), weights.ravel())


def head_end(largest: float, reach: Reach) -> float:
    """Where `proper_head` ends."""
    return HEAD * largest + _lift(largest, reach)


def _lift(largest: float, reach: Reach) -> float:
    """The height of `proper_head` over the real axis."""
    return min(LIFT / max(reach.sideways, reach.outward), largest / 3)


def _split_from(orders: Array) -> float:
    """The kx a from which the two waves of every Bessel function are no larger than it, and smooth."""
    return max(float(orders[-1]), 2.0)

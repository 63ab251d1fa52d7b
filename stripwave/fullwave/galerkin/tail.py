"""Weights for the kx integral along the real axis, out to infinity. Lengths are in units of the strips' span.

The Green's function is smooth there and the basis oscillates. So the Green's function is sampled on panels that double
in length, and its interpolating polynomials are integrated against the basis once and for all: each Bessel function is
split into its two Hankel waves, and each wave's oscillation is integrated exactly (Filon's method).
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from stripwave.fullwave.galerkin.basis import Basis
from stripwave.fullwave.galerkin.shapes import Shapes
from stripwave.numerics.arrays import Array
from stripwave.numerics.bessel import bessel_j, bessel_sums, hankel_envelope, hankel_sums
from stripwave.numerics.panels import ORDER, equal_pieces, filon_weights, gauss, lagrange, panel_rule

START = 16.0  # below this kx, a plain Gauss rule on each octave resolves the transforms
LAST_ORDER = 9  # nodes for all beyond the last panel, where kx G is a fast series in 1/kx²
FADED = 1e6  # radians after which an oscillating term's remaining integral, which falls as their square, is dropped
FILAMENT_FADED = 1e9  # the same for a filament's term, which falls as their power 3/2
ON_EDGE = 1e-14  # a filament this near to an edge is on it. Its term then falls as the root of kx, to 1e-11 at the end
ENTRIES = 200_000  # of the products in one batch, which then stays in the cache
PIECE = 2.2  # radians of a Bessel function that one piece interpolates to 1e-12


@dataclass(frozen=True, eq=False)
class Tail:
    """∫ G φφ dkx from START on is Σ G(`nodes`) `weights`. Each octave has ORDER nodes, and so has all beyond them."""

    nodes: Array
    weights: Array  # (nodes, packed entries)
    _beyond: dict[int, tuple[Array, Array]] = field(default_factory=dict, init=False)

    def rule(self, start: float, stop: float, endless: bool) -> tuple[Array, Array]:
        """Nodes and weights for the octaves from `start` to `stop`; if `endless`, with a few more for all beyond."""
        first, last = (ORDER * round(math.log2(edge / START)) for edge in (start, stop))
        if not endless:
            return self.nodes[first:last], self.weights[first:last]
        if last not in self._beyond:
            few, many = stop / np.sqrt((gauss(LAST_ORDER)[0] + 1) / 2), self.nodes[last:]
            interpolation = lagrange(2 * (stop / many) ** 2 - 1, LAST_ORDER) * few / many[:, None]
            self._beyond[last] = few, interpolation.T @ self.weights[last:]
        nodes, weights = self._beyond[last]
        return np.append(self.nodes[first:last], nodes), np.concatenate([self.weights[first:last], weights])

    def projected(self, full: Basis, reduced: Basis) -> "Tail":
        """This tail of the shapes of `full`, for their combinations `reduced`."""
        assert reduced.combination is not None
        weights = np.empty((len(self.nodes), len(reduced.packing)))
        for (p, q), entries in reduced.packing.pairs.items():
            left, right = (reduced.combination[full.planes[n], reduced.planes[n]] for n in (p, q))
            block = left.T @ (self.weights.take(full.packing.entry[full.planes[p], full.planes[q]], 1) @ right)
            row, column = reduced.packing.row[entries], reduced.packing.column[entries]
            weights[:, entries] = block[:, row - reduced.planes[p].start, column - reduced.planes[q].start]
        return Tail(self.nodes, weights)


def least_reach(shapes: Shapes) -> float:
    """The kx by which the beat between any two edges has faded."""
    edges = np.sort(np.concatenate([shapes.center + side * shapes.half_width for side in (-1, 1)]))
    spacings = np.abs(np.append(np.diff(edges), edges[:, None] + edges if shapes.parity else []))
    return float(FADED / spacings[spacings > 1e-9].min())


def tail_of(basis: Basis, reach: float) -> Tail:
    """The weights for the shapes of a whole basis, with octaves up to `reach`, a power of 2."""
    shapes = basis.shapes
    octaves = START * 2.0 ** np.arange(round(math.log2(reach / START)) + 1)
    octave, starts, ends = _pieces(shapes, octaves)
    # Beyond the last octave only the terms that do not oscillate remain, and are integrated in 1/kx.
    inverse, weights = panel_rule(np.zeros(1), np.ones(1))
    kx, beyond = np.vstack([panel_rule(starts, ends)[0], reach / inverse]), reach / inverse**2 * weights
    factors = _factors(basis, kx, octaves[np.append(octave, -1)], (ends - starts) / 2, (ends + starts) / 2, beyond)
    return _gathered(octaves, octave, kx, lambda pieces: _products(basis, factors, pieces), len(basis.packing))


def filament_reach(shapes: Shapes, place: float) -> float:
    """The power of 2 by which the beat between a filament at x = `place` and any edge has faded."""
    edges = np.concatenate([shapes.center + side * shapes.half_width for side in (-1, 1)])
    nearest = np.abs(np.append(edges, -edges if shapes.parity else []) - place).min()
    return 2.0 ** math.ceil(math.log2(FILAMENT_FADED / max(nearest, ON_EDGE)))


def filament_tail(shapes: Shapes, place: float, reach: float) -> Tail:
    """The weights (nodes, shapes) for ∫ G φ exp(j kx `place`) dkx, with octaves up to `reach`, a power of 2."""
    octaves = START * 2.0 ** np.arange(round(math.log2(reach / START)) + 1)
    octave, starts, ends = _pieces(shapes, octaves)
    half, middle = ((ends + side * starts)[:, None, None] / 2 for side in (-1, 1))
    kx, products = panel_rule(starts, ends)[0], np.zeros((len(starts) + 1, ORDER, len(shapes.order)))
    shares = {"even": [0.5, 0.5], "odd": [0.5, -0.5], None: [1, 0]}[shapes.parity]  # of the filament and its image
    for member in shapes.members:
        envelopes, positions = _waves(shapes, member, kx, octaves[octave])
        distance = positions[:, :, None] - np.array([place, -place])
        distance[np.abs(distance) < ON_EDGE] = 0
        weights = filon_weights(distance * half) * (shares * half * np.exp(1j * distance * middle))[..., None]
        products[:-1, :, member] = np.einsum("pwn,pnws->pns", weights.sum(axis=2), envelopes).real
    return _gathered(octaves, octave, np.vstack([kx, np.full(ORDER, reach)]), products.__getitem__, len(shapes.order))


def _gathered(octaves: Array, octave: Array, kx: Array, products: Callable[[slice], Array], entries: int) -> Tail:
    """From the `products` at the nodes `kx` of the pieces, each in its `octave`, and last of all beyond them."""
    octave, batch = np.append(octave, len(octaves) - 1), max(1, ENTRIES // (ORDER * entries))
    weights, undivided = np.zeros((len(octaves), ORDER, entries)), np.bincount(octave)[octave] == 1
    for first in range(0, len(kx), batch):
        pieces = slice(first, first + batch)
        values, own, alone = products(pieces), octave[pieces], undivided[pieces]
        weights[own[alone]] = values[alone]
        for n in set(own[~alone].tolist()):
            polynomials = lagrange(2 * kx[pieces][own == n].ravel() / octaves[n] - 3)
            weights[n] += polynomials.T @ values[own == n].reshape(len(polynomials), -1)
    nodes = np.append(panel_rule(octaves[:-1], octaves[1:])[0], kx[-1])
    return Tail(nodes, weights.reshape(len(nodes), -1))


def _highest(shapes: Shapes, member: slice) -> int:
    """The order that sets the pace of one strip's transforms. Plain strips share theirs."""
    orders, series = shapes.terms(member)
    return int(shapes.order.max() if series is None else orders[-1])


def _split_from(highest: Array | int) -> Array:
    """The kx a from which Hankel waves are smooth: past the turning point of the highest order."""
    return np.maximum(4.0, 1.2 * highest)


def _pieces(shapes: Shapes, octaves: Array) -> tuple[Array, Array, Array]:
    """Each octave cut so that the Bessel functions, or their envelopes, turn little in a piece."""
    argument = octaves[:-1, None] * [shapes.half_width[member.start] for member in shapes.members]
    highest = np.array([_highest(shapes, member) for member in shapes.members])
    rate = np.where(argument < _split_from(highest), 1, np.minimum(1, (highest / argument) ** 2))
    counts = np.ceil((argument * rate).max(axis=1) / PIECE).clip(1).astype(int)
    octave, along = equal_pieces(counts)
    starts = octaves[octave] * (1 + along)
    return octave, starts, starts + (octaves[:-1] / counts)[octave]


class _Factors(NamedTuple):
    """Between two ports, each node's weight times the product of two transforms is `left`ᵀ `right`."""

    rows: slice
    columns: slice
    left: Array  # (pieces, nodes, 4, shapes): the real and imaginary parts of two waves
    right: Array


def _products(basis: Basis, factors: list[_Factors], pieces: slice) -> Array:
    """(pieces, nodes, packed entries): the quadrature weight of each node times the product of two transforms."""
    shape = factors[0].left[pieces].shape[:2]
    square = np.empty((*shape, len(basis), len(basis)))  # only its upper part is filled
    for rows, columns, left, right in factors:
        square[:, :, rows, columns] = left[pieces].swapaxes(2, 3) @ right[pieces]
    return square.reshape(*shape, -1).take(basis.packing.row * len(basis) + basis.packing.column, 2)


def _factors(basis: Basis, kx: Array, octave_start: Array, half: Array, middle: Array, beyond: Array) -> list[_Factors]:
    """For each pair of ports."""
    shapes = basis.shapes
    waves = [_waves(shapes, member, kx, octave_start) for member in shapes.members]
    parts = [np.concatenate([envelopes.real, -envelopes.imag], 2) for envelopes, _ in waves]
    mirror, factors = {"even": 1, "odd": -1, None: 0}[shapes.parity], []
    for (i, rows), (j, columns) in itertools.combinations_with_replacement(enumerate(shapes.members), 2):
        (_, here), (right, there) = waves[i], waves[j]
        if mirror and shapes.center[columns.start]:  # the strip and its mirror image, each at half strength
            right = np.concatenate([right, mirror * right.conj()], axis=2) / 2
            there = np.concatenate([there, -there], axis=1)
        distance = here[:, :, None] - there[:, None, :]
        weights = filon_weights(distance[:-1] * half[:, None, None])
        weights *= (half[:, None, None] * np.exp(1j * distance[:-1] * middle[:, None, None]))[..., None]
        weights = np.concatenate([weights, (distance[-1:] == 0)[..., None] * beyond[0]])
        weighted = np.moveaxis(weights, 3, 1) @ right.conj()
        factors.append(_Factors(rows, columns, parts[i], np.concatenate([weighted.real, weighted.imag], 2)))
    return factors


def _waves(shapes: Shapes, member: slice, kx: Array, octave_start: Array) -> tuple[Array, Array]:
    """One strip's transforms as two waves: envelopes (pieces, nodes, 2, shapes) and positions (pieces, 2)."""
    (orders, series), half_width = shapes.terms(member), shapes.half_width[member.start]
    split = octave_start * half_width >= _split_from(_highest(shapes, member))
    phases = np.array([1, 1j, -1, -1j])[(orders + shapes.slot[member.start]) % 4] / 2
    positions = shapes.center[member.start] + half_width * split[:, None] * np.array([1, -1])
    if series is not None:
        return _summed_waves(kx * half_width, split, series * phases[:, None]), positions
    envelope = np.empty((*kx.shape, len(orders)), complex)
    envelope[~split] = bessel_j(kx[~split] * half_width, int(orders.max()))[..., orders]
    envelope[split] = hankel_envelope(kx[split] * half_width, int(orders.max()))[..., orders]
    return np.stack([envelope, envelope.conj()], axis=2) * phases, positions


def _summed_waves(argument: Array, split: Array, series: Array) -> Array:
    """The envelopes of shapes that are each a `series` (orders, shapes) of Bessel functions."""
    waves, parts = np.empty((*argument.shape, 2, series.shape[1]), complex), np.ascontiguousarray(series).view(float)
    waves[~split] = bessel_sums(argument[~split], parts).view(complex)[:, :, None]
    real, imaginary = (np.ascontiguousarray(each).view(complex) for each in hankel_sums(argument[split], parts))
    waves[split] = np.stack([real + 1j * imaginary, real - 1j * imaginary], axis=2)
    return waves

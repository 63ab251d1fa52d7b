"""Weights for the kx integral along the real axis, out to infinity. Lengths are in units of the strips' span.

The Green's function is smooth there and the basis oscillates. So the Green's function is sampled on panels that double
in length, and its interpolating polynomials are integrated against the basis once and for all: each Bessel function is
split into its two Hankel waves, and each wave's oscillation is integrated exactly (Filon's method).
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from stripwave.galerkin.basis import Basis
from stripwave.numerics.arrays import Array
from stripwave.numerics.bessel import bessel_j, hankel_envelope
from stripwave.numerics.panels import equal_pieces, filon_weights, gauss, lagrange, panel_rule

LAST_ORDER = 8  # nodes for all beyond the last panel, where kx G is a fast series in 1/kx²
FADED = 1e6  # radians after which an oscillating term's remaining integral, which falls as their square, is dropped
PIECE = 2.2  # radians of a Bessel function that one piece interpolates to 1e-12


@dataclass(frozen=True, eq=False)
class Tail:
    """∫ G φ_a φ_b dkx along the tail is Σ G(nodes) `weights`[:, a, b]. `across` is the same for φ/kx."""

    stop: float  # of the doubling panels
    nodes: Array
    weights: Array
    across: Array


def tail_of(basis: Basis, start: float, stop: float) -> Tail:
    """The weights from `start` on, for a Green's function that has its asymptotic form beyond `stop`."""
    panels = max(1, math.ceil(math.log2(stop / start)))
    stop = start * 2.0**panels
    edges = np.sort(np.concatenate([basis.center + side * basis.half_width for side in (-1, 1)]))
    spacings = np.abs(np.append(np.diff(edges), edges[:, None] + edges if basis.parity else []))
    far = max(FADED / spacings[spacings > 1e-9].min(), 2 * stop)
    octaves = start * 2.0 ** np.arange(math.ceil(math.log2(far / start)) + 1)
    octave, starts, ends = _pieces(basis, octaves)
    kx = panel_rule(starts, ends)[0]
    # Beyond the last octave only the terms that do not oscillate remain, and are integrated in 1/kx.
    inverse, weights = panel_rule(np.zeros(1), np.ones(1))
    kx, beyond = np.vstack([kx, octaves[-1] / inverse]), octaves[-1] / inverse**2 * weights
    products = _products(basis, kx, octaves[np.append(octave, -1)], (ends - starts) / 2, (ends + starts) / 2, beyond)

    last = stop / np.sqrt((gauss(LAST_ORDER)[0] + 1) / 2)
    nodes = np.append(panel_rule(octaves[:panels], octaves[1 : panels + 1])[0], last)
    bounds = np.append(np.searchsorted(octave, np.arange(panels + 1)), len(kx))
    inner = lagrange(2 * kx[: bounds[-2]] / octaves[octave[: bounds[-2]], None] - 3)
    outer = lagrange(2 * (stop / kx[bounds[-2] :]) ** 2 - 1, LAST_ORDER) * last / kx[bounds[-2] :, :, None]
    tables = []
    for power in (0, 2):
        rows = []
        for n, (low, high) in enumerate(itertools.pairwise(bounds)):
            polynomials = (inner[low:high] if n < panels else outer) / kx[low:high, :, None] ** power
            rows.append(np.tensordot(polynomials, products[low:high], axes=([0, 1], [0, 1])))
        tables.append(np.concatenate(rows))
    return Tail(stop, nodes, *tables)


def _split_from(basis: Basis) -> float:
    """The kx a from which Hankel waves are smooth: past the turning point of the highest order."""
    return max(4.0, 1.2 * basis.order.max())


def _pieces(basis: Basis, octaves: Array) -> tuple[Array, Array, Array]:
    """Each octave cut so that the Bessel functions, or their envelopes, turn little in a piece."""
    argument = octaves[:-1, None] * np.unique(basis.half_width)
    rate = np.where(argument < _split_from(basis), 1, np.minimum(1, (basis.order.max() / argument) ** 2))
    counts = np.ceil((argument * rate).max(axis=1) / PIECE).clip(1).astype(int)
    octave, along = equal_pieces(counts)
    starts = octaves[octave] * (1 + along)
    return octave, starts, starts + (octaves[:-1] / counts)[octave]


def _products(basis: Basis, kx: Array, octave_start: Array, half: Array, middle: Array, beyond: Array) -> Array:
    """(pieces, nodes, shapes, shapes): the quadrature weight of each node times the product of two transforms."""
    waves = [_waves(basis, member, kx, octave_start) for member in basis.members]
    result = np.empty((*kx.shape, len(basis.order), len(basis.order)))
    mirror = {"even": 1, "odd": -1, None: 0}[basis.parity]
    for (i, rows), (j, columns) in itertools.combinations_with_replacement(enumerate(basis.members), 2):
        (left, here), (right, there) = waves[i], waves[j]
        if mirror and basis.center[columns.start]:  # the strip and its mirror image, each at half strength
            right = np.concatenate([right, mirror * right.conj()], axis=2) / 2
            there = np.concatenate([there, -there], axis=1)
        distance = here[:, :, None] - there[:, None, :]
        weights = filon_weights(distance[:-1] * half[:, None, None])
        weights *= (half[:, None, None] * np.exp(1j * distance[:-1] * middle[:, None, None]))[..., None]
        weights = np.concatenate([weights, (distance[-1:] == 0)[..., None] * beyond[0]])
        block = (left.swapaxes(2, 3) @ (np.moveaxis(weights, 3, 1) @ right.conj())).real
        result[:, :, rows, columns], result[:, :, columns, rows] = block, block.swapaxes(2, 3)
    return result


def _waves(basis: Basis, member: slice, kx: Array, octave_start: Array) -> tuple[Array, Array]:
    """One strip's transforms as two waves: envelopes (pieces, nodes, 2, shapes) and positions (pieces, 2)."""
    orders, half_width = basis.order[member], basis.half_width[member.start]
    split = octave_start * half_width >= _split_from(basis)
    envelope = np.empty((*kx.shape, len(orders)), complex)
    envelope[~split] = bessel_j(kx[~split] * half_width, int(orders.max()))[..., orders]
    envelope[split] = hankel_envelope(kx[split] * half_width, int(orders.max()))[..., orders]
    phases = np.array([1, 1j, -1, -1j])[orders % 4] / 2
    positions = basis.center[member.start] + half_width * split[:, None] * np.array([1, -1])
    return np.stack([envelope, envelope.conj()], axis=2) * phases, positions

"""Gauss-Legendre panels, and weights that integrate an oscillation on them exactly."""

import functools

import numpy as np
from scipy import special

from stripwave.numerics.arrays import Array

ORDER = 16  # nodes per panel: 1e-12 when the nearest singularity is 0.6 of the panel's length away


@functools.cache
def gauss(order: int = ORDER) -> tuple[Array, Array]:
    """Nodes and weights on (−1, 1)."""
    return np.polynomial.legendre.leggauss(order)


@functools.cache
def to_legendre(order: int = ORDER) -> Array:
    """The matrix (nodes, degrees) that turns values at the Gauss nodes into Legendre coefficients."""
    nodes, weights = gauss(order)
    return np.polynomial.legendre.legvander(nodes, order - 1) * weights[:, None] * (np.arange(order) + 0.5)


def lagrange(points: Array, order: int = ORDER) -> Array:
    """The Lagrange polynomials of the Gauss nodes at `points` in (−1, 1), along a new last axis."""
    return np.polynomial.legendre.legvander(points, order - 1) @ to_legendre(order).T


def panel_rule(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Nodes and weights, each (panels, nodes), on straight panels of the complex plane."""
    nodes, weights = gauss()
    half = (ends - starts)[:, None] / 2
    return starts[:, None] + half * (nodes + 1), half * weights


def filon_weights(phase: Array) -> Array:
    """Weights, along a new last axis, for ∫ f(x) exp(j `phase` x) dx over (−1, 1) from f at the Gauss nodes."""
    degrees = np.arange(ORDER)
    sizes, which = np.unique(np.abs(phase), return_inverse=True)
    weights = (2 * 1j**degrees * special.spherical_jn(degrees, sizes[:, None])) @ to_legendre().T
    weights = weights[which.reshape(phase.shape)]
    return np.where(phase[..., None] < 0, weights.conj(), weights)


def subdivided(corners: Array, longest: float) -> Array:
    """The polyline through `corners`, with each side cut into equal pieces no longer than `longest`."""
    sides = np.diff(corners)
    side, fraction = equal_pieces(np.maximum(1, np.ceil(np.abs(sides) / longest)).astype(int))
    return np.append(corners[side] + sides[side] * fraction, corners[-1])


def equal_pieces(counts: Array) -> tuple[Array, Array]:
    """For intervals cut into `counts` pieces: the interval of each piece, and how far along it the piece starts."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, (np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]) / counts[owner]

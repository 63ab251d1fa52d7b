"""Bessel functions of all orders at once, several times faster than one library call per order."""

import functools

import numpy as np
from scipy import special

from stripwave.numerics.arrays import Array

BATCH = 2_000_000  # values of a long series that are held at once


def bessel_j(x: Array, top: int) -> Array:
    """J_0 … J_top along a new last axis, each to 1e-16 of exp(|Im x|), from Bessel's integral by the midpoint rule."""
    cosines, even, odd = _kept_rule(_nodes_for(x, top), top)
    angle = x[..., None] * cosines
    if np.isrealobj(x):
        return np.cos(angle) @ even + np.sin(angle) @ odd
    wave = np.exp(1j * angle)
    return wave @ ((even - 1j * odd) / 2) + (1 / wave) @ ((even + 1j * odd) / 2)


def bessel_sums(x: Array, series: Array) -> Array:
    """Σ `series`[m] J_m(x) along a new last axis, for real x and a real `series` (orders from 0, sums)."""
    cosines, even, odd = _midpoint_rule(_nodes_for(x, len(series) - 1), len(series) - 1)
    even, odd = even @ series, odd @ series
    angles = (batch[:, None] * cosines for batch in _batches(x, len(cosines)))
    sums = np.concatenate([np.cos(angle) @ even + np.sin(angle) @ odd for angle in angles])
    return sums.reshape(*x.shape, series.shape[1])


def hankel_sums(x: Array, series: Array) -> tuple[Array, Array]:
    """As `bessel_sums`, of the real and of the imaginary part of `hankel_envelope`."""
    envelopes = (hankel_envelope(batch, len(series) - 1).T for batch in _batches(x, len(series)))
    sums = np.hstack([(series.T @ envelope.view(float)).view(complex) for envelope in envelopes])
    sums = sums.T.reshape(*x.shape, series.shape[1])
    return sums.real, sums.imag


def _batches(x: Array, each: int) -> list[Array]:
    return np.array_split(x.ravel(), x.size * each // BATCH + 1)


def _nodes_for(x: Array, top: int) -> int:
    size = float(np.abs(x).max(initial=0))
    return int((top + size + 9 * size ** (1 / 3) + 8) / 4) + 1


def _midpoint_rule(nodes: int, top: int) -> tuple[Array, Array, Array]:
    angles = (np.arange(nodes) + 0.5) * np.pi / (2 * nodes)
    orders = np.arange(top + 1)
    weights = np.cos(angles[:, None] * orders) * (-1.0) ** (orders // 2) / nodes
    return np.cos(angles), weights * (orders % 2 == 0), weights * (orders % 2 == 1)


_kept_rule = functools.lru_cache(maxsize=256)(_midpoint_rule)


def hankel_envelope(x: Array, top: int) -> Array:
    """exp(−jx) H_m⁽¹⁾(x) for m = 0 … `top` along a new last axis, for real x above `top`, by upward recurrence."""
    values = np.empty((max(top, 1) + 1, *x.shape), complex)
    values[0], values[1] = special.hankel1e(0, np.minimum(x, _FAR)), special.hankel1e(1, np.minimum(x, _FAR))
    values[:2] *= np.sqrt(np.minimum(1, _FAR / x))
    for order in range(1, top):
        values[order + 1] = 2 * order / x * values[order] - values[order - 1]
    return np.moveaxis(values[: top + 1], 0, -1)


_FAR = 1e14  # SciPy gives NaN not far above this, where the envelope is a plain 1/√x

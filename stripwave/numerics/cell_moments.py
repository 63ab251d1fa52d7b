"""Legendre moments of the solutions of −u″ + z² u = f on the cell −1 < s < 1, for complex z with |arg z| ≤ π/4.

Closed forms in exp(±z) cancel badly at small z, so there u is expanded in the cell's own polynomial eigenfunctions. At
large z the two ends no longer see each other, and every moment is a polynomial in 1/z.
"""

import functools
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

LARGE = 26.0  # beyond this |z|, exp(−2z) is below rounding
SPARE_MODES = 22  # polynomials beyond the loads' own, which resolve exp(zs) to rounding up to LARGE

Complex = NDArray[Any]  # complex, or real where nothing has a loss
Real = NDArray[np.float64]


class CellMoments:
    """Means against P_0 … P_{count−1}, for `z` of shape (cells, samples).

    `rising[cell, n, sample]` is the mean of P_n(s) sinh(z (1 + s))/sinh(2z), the solution that goes from 0 to 1.
    """

    def __init__(self, z: Complex, count: int) -> None:
        masses, near, linear = _small_tables(count)
        far_rising, far = _large_tables(count)
        small = np.abs(z) < LARGE
        squares = z[small][:, None] ** 2
        resolvents = 1 / (1 + squares * masses)
        powers = np.vander(1 / z[~small], len(far), increasing=True)
        rising = np.empty((*z.shape, count), complex)
        rising[small] = linear - squares * (resolvents @ (near[:, 0] + near[:, 1]))
        rising[~small] = powers @ far_rising
        self.rising: Complex = rising.transpose(0, 2, 1)
        self._terms = np.zeros((*z.shape, len(near) + len(far)), complex)
        self._terms[small, : len(near)] = resolvents
        self._terms[~small, len(near) :] = powers
        self._table = np.concatenate([near, far])

    def clamped(self, weights: Complex) -> Complex:
        """Means of P_m(s) g(s, s′) P_n(s′), g being the Green's function that vanishes at both ends.

        They are summed over the samples with each row of `weights`, into the shape (cells, rows, m, n).
        """
        return np.tensordot(weights @ self._terms, self._table, 1)


@functools.cache
def _small_tables(count: int) -> tuple[Real, Real, Real]:
    """Eigenvalues μ, the coefficients of 1/(1 + z² μ) in the clamped moments, and the moments of (1 + s)/2."""
    modes = count + SPARE_MODES
    norms = 2 / (2 * np.arange(modes + 2) + 1)
    # P_j − P_{j+2} vanishes at both ends, and with this scale the stiffness matrix is the identity (Shen, 1994).
    shapes = (np.eye(modes + 2, modes) - np.eye(modes + 2, modes, -2)) / np.sqrt(4 * np.arange(modes) + 6)
    masses, vectors = np.linalg.eigh(shapes.T * norms @ shapes)
    means = (vectors.T @ shapes.T * norms / 2)[:, :count]
    return masses, means[:, :, None] * means[:, None, :], norms[:count] / 4 * (np.arange(count) < 2)


@functools.cache
def _large_tables(count: int) -> tuple[Real, Real]:
    """The coefficients of each power of 1/z in the rising and the clamped moments."""
    degrees = np.arange(count)
    derivative = np.vstack([legendre.legder(np.eye(count)), np.zeros(count)])
    derivatives = [np.linalg.matrix_power(derivative, order) for order in degrees]
    rising, clamped = np.zeros((2 * count + 2, count)), np.zeros((2 * count + 2, count, count))
    for order in degrees:
        rising[order + 1] = (-1) ** order * derivatives[order].sum(axis=0) / 2
    same_parity = (degrees[:, None] + degrees) % 2 == 0
    for order in degrees[::2]:  # the polynomial solution Σ P_n^(order)/z^(order + 2), less its values at the ends
        clamped[order + 2] += derivatives[order] / (4 * degrees[:, None] + 2)
        ends = rising[: count + 1, :, None] * derivatives[order].sum(axis=0)
        clamped[order + 2 : order + count + 3] -= ends * same_parity
    return rising, clamped

"""tanh(x)/x as a function of x², which is even and so needs no square root."""

import functools

import numpy as np

from stripwave.numerics.arrays import Array

REACH = (1.5e-4, 0.028, 0.32, 1.28, 3.5, 8.2, 15.7)  # the |x²| up to which the fraction of degree 1, 2, … is exact
FADED = 18.5  # the Re x from which tanh x is 1
WORTHWHILE = 600  # values, below which two library calls are quicker than the fraction's many


def tanh_ratio(square: Array) -> Array:
    """tanh(x)/x at x² = `square`. Lambert's continued fraction is several times faster than a complex tanh."""
    if square.size < WORTHWHILE or square.ndim != 2:
        x = np.sqrt(square + 0j) + 1e-100
        return np.tanh(x) / x
    sizes = np.abs(square)
    largest = np.maximum.accumulate(sizes.max(axis=0))
    small = int(largest.searchsorted(REACH[-1]))
    if small == len(largest):
        return _fraction(square, largest[-1])
    ratio = np.empty(square.shape, complex)
    ratio[:, small:] = _large(square[:, small:], sizes[:, small:])
    if small:
        ratio[:, :small] = _fraction(np.ascontiguousarray(square[:, :small]), largest[small - 1])
    return ratio


def _large(square: Array, sizes: Array) -> Array:
    """By a root taken in real arithmetic, and a tanh only where it differs from 1."""
    major = np.sqrt((sizes + np.abs(square.real)) / 2) + 1e-100
    minor, right = square.imag / (2 * major), square.real >= 0
    x = np.empty(square.shape, complex)
    x.real, x.imag = np.where(right, major, np.abs(minor)), np.where(right, minor, np.copysign(major, minor))
    ratio, felt = 1 / x, x.real < FADED
    ratio[felt] *= np.tanh(x[felt])
    return ratio


def _fraction(square: Array, largest: float) -> Array:
    sides = []
    for coefficients in _convergent(int(np.searchsorted(REACH, largest)) + 1):
        value = square + coefficients[-2] / coefficients[-1]
        for coefficient in coefficients[-3::-1] / coefficients[-1]:
            value *= square
            value += coefficient
        sides.append(value * coefficients[-1])
    return sides[0] / sides[1]


@functools.cache
def _convergent(degree: int) -> tuple[Array, Array]:
    """The numerator and denominator of 1/(1 + x²/(3 + x²/(5 + …))), each of `degree` in x²."""
    top, bottom = np.zeros((2, degree + 1))
    top[0], bottom[0] = 1, 4 * degree + 1
    for odd in range(4 * degree - 1, 0, -2):
        top, bottom = bottom, odd * bottom + np.append(0, top[:-1])
    return top, bottom

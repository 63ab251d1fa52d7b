"""Gauss-Chebyshev quadrature on an interval whose ends have other singular points close by.

The Chebyshev variable c, from -1 to 1, is linear in ln((left + behind)/(right + ahead)), where `left` and `right` are
a point's distances from the two ends, and `behind` and `ahead` are how far outside them the singular points lie. The
nodes needed then grow only as the logarithm of the crowding. No distance is ever formed as a difference.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# Singular points lie π/stretch from the real c axis, so these counts take the error to that of rounding.
FEWEST_NODES = 12
NODES_PER_STRETCH = 5.5


class Nodes(NamedTuple):
    """A rule along the last axis, for integrands that go as a half-integer power at each end."""

    left: Floats
    right: Floats
    weights: Floats


def stretch(length: ArrayLike, behind: ArrayLike, ahead: ArrayLike) -> Floats:
    """Half the range of the logarithm over the interval."""
    half_range: Floats = (np.log1p(np.divide(length, behind)) + np.log1p(np.divide(length, ahead))) / 2
    return half_range


def chebyshev_angles(count: int) -> Floats:
    """The angles θ of the nodes c = -cos θ."""
    return (np.arange(count) + 0.5) * (np.pi / count)


def crowded_nodes(length: ArrayLike, behind: ArrayLike, ahead: ArrayLike, count: int | None = None) -> Nodes:
    """The rule for each interval, with `count` nodes or else as many as the most crowded one needs."""
    length, behind, ahead = (np.asarray(size)[..., None] for size in (length, behind, ahead))
    rate = stretch(length, behind, ahead)
    angles = chebyshev_angles(count or int(FEWEST_NODES + NODES_PER_STRETCH * rate.max()))
    rise, fall = np.expm1(2 * rate * np.sin(angles / 2) ** 2), np.expm1(2 * rate * np.cos(angles / 2) ** 2)
    odds = behind / (length + ahead) * (1 + rise)
    left, right = behind * rise / (1 + odds), ahead * fall / (1 + 1 / odds)
    slope = rate * (left + behind) * (right + ahead) / (length + behind + ahead)
    return Nodes(left, right, slope * (np.sin(angles) * np.pi / angles.size))


def between_points(spacings: Floats, side: int) -> tuple[list[Floats], Floats]:
    """The rule for interval `side` in a row of singular points, whose `spacings` lie along the first axis.

    Returns the nodes' distances from each point of the row in turn, and their weights.
    """
    length = spacings[side]
    behind = np.minimum(length, spacings[max(side - 1, 0)])
    ahead = np.minimum(length, spacings[min(side + 1, len(spacings) - 1)])
    left, right, weights = crowded_nodes(length, behind, ahead)
    before = [left + spacings[point:side].sum(axis=0)[..., None] for point in range(side + 1)]
    after = [right + spacings[side + 1 : point].sum(axis=0)[..., None] for point in range(side + 1, len(spacings) + 1)]
    return before + after, weights

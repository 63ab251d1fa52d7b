"""Convex polygons of the complex plane, as arrays of corners in anticlockwise order."""

import numpy as np

from stripwave.numerics.arrays import Array


def clipped(corners: Array, point: complex, outward: complex) -> Array:
    """What remains behind the line through `point` whose normal is `outward`. It may be empty."""
    beyond = ((corners - point) / outward).real
    following, ahead = np.roll(corners, -1), np.roll(beyond, -1)
    crosses = beyond * ahead < 0
    # Measured from the nearer end, so that a small polygon cut from a large one keeps its digits.
    share = beyond / np.where(crosses, beyond - ahead, 1)
    rest = ahead / np.where(crosses, ahead - beyond, 1)
    side = following - corners
    crossing = np.where(share < 0.5, corners + share * side, following - rest * side)
    crossing -= ((crossing - point) / outward).real * outward
    return np.column_stack([corners, crossing])[np.column_stack([beyond <= 0, crosses])]


def contains(corners: Array, points: Array) -> Array:
    """Whether each of `points` lies strictly inside."""
    sides = np.diff(corners, append=corners[:1])
    return (((points[:, None] - corners) * sides.conj()).imag > 0).all(axis=1)

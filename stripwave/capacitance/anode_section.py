"""One period of the wedge-strip anode in cross-section: strip, gap, zigzag, gap, wedge, gap, zigzag, gap.

Each function takes the four widths and returns Z-S, Z-W and S-W along a new first axis, per length and in units of
the mean permittivity of the substrate and the air.
"""

import numpy as np

from stripwave.numerics.crowded import Floats, between_points
from stripwave.numerics.elliptic import period_ratio


def exact(strip: Floats, wedge: Floats, zigzag: Floats, gap: Floats) -> Floats:
    """The mutual capacitances in an endless row of such periods.

    The variable u = sin²(π x/period) maps half a period to (0, 1). The charge on the electrodes and the field in the
    gaps are then a linear function over the root of Π|u - edge|. Each capacitance follows from that weight's mass
    and centroid on the intervals, with no subtraction.
    """
    parts = np.array([strip / 2, gap, zigzag, gap, wedge / 2])
    parts *= np.pi / parts.sum(axis=0)
    middles = np.minimum(np.cumsum(parts, axis=0), np.cumsum(parts[::-1], axis=0)[::-1]) - parts / 2
    spacings = np.sin(middles) * np.sin(parts / 2)
    mass, before, after = np.stack([_moments(spacings, side) for side in range(4)], axis=1)
    apart = after[:-1] + before[1:]  # of successive centroids
    charges = np.array([mass[2] * apart[2] / mass[1], mass[2] * apart[1] / mass[3], mass[0] * apart[0] / mass[3]])
    capacitances: Floats = 4 * charges / (apart[1] + apart[2])
    return capacitances


def conformal(strip: Floats, wedge: Floats, zigzag: Floats, gap: Floats) -> Floats:
    """Zhao and Ni's (3) to (5) and (10) to (21), repaired. Its S-W is the other two in series, not a mutual value."""

    def to_zigzag(width: Floats) -> Floats:
        product, spread = zigzag * width, gap * (zigzag + width + gap)
        mapped = 2 * (product + np.sqrt(product * (product + spread))) / spread  # the width, in half-gaps
        return 4 / (_elastance(mapped / 2) + _elastance(mapped * width / (strip + wedge)))

    zs, zw = to_zigzag(strip), to_zigzag(wedge)
    return np.array([zs, zw, zs * zw / (zs + zw)])


def _moments(spacings: Floats, side: int) -> Floats:
    """The weight's mass on one interval, and its centroid's distances from the two ends."""
    distances, weights = between_points(spacings, side)
    weights = weights / np.sqrt(np.prod(distances, axis=0))
    mass = weights.sum(axis=-1)
    return np.array([mass, *(np.vecdot(weights, distance) / mass for distance in distances[side : side + 2])])


def _elastance(half_width: Floats) -> Floats:
    """K(k')/K(k) for half an electrode that lies one unit from a wall at zero potential."""
    angle = np.pi / 2 / (1 + half_width)
    return period_ratio(np.sin(angle) ** 2, np.sin(angle * half_width) ** 2)

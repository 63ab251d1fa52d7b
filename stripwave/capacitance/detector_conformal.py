"""Cattaneo's conformal maps for the strip detector, with the misprints corrected.

Sizes are in pitches, and capacitances are per length and in units of the permittivity.
"""

import numpy as np
from scipy.special import ellipkm1, elliprf

from stripwave.numerics.crowded import Floats
from stripwave.numerics.elliptic import LOG_NEGLIGIBLE, complementary_period

FRINGE_DEPTH = 12.0  # slab thicknesses; across such a strip or half-gap, an edge's influence falls to exp(-π depth)


def ground(width: Floats, gap: Floats, thickness: Floats) -> Floats:
    """Equations (18) to (21): a strip to the back plane, leaving out the air."""
    reach = FRINGE_DEPTH * thickness
    fringing, half_gap = np.minimum(width, reach), np.minimum(gap / 2, reach)
    return _cell(fringing, half_gap, half_gap, thickness) + (width - fringing) / thickness


def interstrip(width: Floats, gap: Floats, neighbors: int) -> Floats:
    """Equations (22) to (35): a strip to each neighbour along a new last axis, through one half-space."""
    width, gap, before = width[..., None], gap[..., None], np.arange(float(neighbors))
    first_edge = 1 - width / 2

    def image(beyond: Floats) -> Floats:
        """F(arcsin(first_edge/x), k) in Carlson's form, for x this far `beyond` the first neighbour's near edge."""
        x = first_edge + beyond
        return first_edge * elliprf(beyond * (x + first_edge), (beyond + gap) * (x + width / 2), x**2)

    near, far, middle = image(before), image(before + width), image(before + width + gap / 2)
    previous_middle = np.concatenate([near[..., :1], middle[..., :-1]], axis=-1)
    return _cell(near - far, far - middle, previous_middle - near, ellipkm1((width / (2 - width)) ** 2))


def _cell(width: Floats, left: Floats, right: Floats, height: Floats) -> Floats:
    """Equation (17): a strip between two gaps on one side of a rectangle, to the opposite side.

    It is K(k')/K(k), where -ln k² is the integral of 2 kc cd(u, kc) over the strip. The Fourier series of cd gives
    that integral with no modulus to underflow, however tall the cell.
    """
    wavenumber = np.pi / (width + left + right)
    tallness, spread, position = (
        wavenumber * size for size in (height, width / 2, width / 2 + np.minimum(left, right))
    )
    series = np.zeros_like(tallness)
    for order in range(1, int(-LOG_NEGLIGIBLE / tallness.min()) + 3, 2):
        decay = np.exp(-tallness) ** (order - 1) / -np.expm1(-2 * order * tallness)
        series = series + np.sin(order * spread) * np.sin(order * position) * decay / order
    log_integral = np.log(16 * series) - tallness
    integral = np.exp(np.maximum(log_integral, LOG_NEGLIGIBLE))
    log_complement = log_integral + np.log(-np.expm1(-integral) / integral)
    return complementary_period(-integral) / complementary_period(log_complement)

"""How far the wanted points lie from what they see, and the real tail of an integral over kx or kz that this needs.

On the plane of a strip the spectrum does not decay, so a tail ends in a smooth window. That averages the field over a
kernel whose first `FLATNESS` moments vanish, and changes nothing a few of its widths from an edge or a source.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc, gammainccinv

from stripwave.numerics.arrays import Array
from stripwave.numerics.panels import ORDER, filon_weights

FLATNESS = 6  # the window is Q(6, k²/K²) = 1 − (k/K)¹²/6! + …
MOMENT = math.perm(2 * FLATNESS, FLATNESS)  # it changes a field by this over (K × distance)¹²
WINDOW_PANEL = 1.3  # the longest panel, in units of K, that interpolates the window to 1e-10
LIFT = 2.5  # a path's height times the farthest distance: the exponential grows twelvefold
HEAD = 1.2  # where a path is back on the real axis, over the largest wavenumber


class Reach(NamedTuple):
    """Distances in 1/k0, each the extreme over all the points."""

    sideways: float  # the farthest in x from any emitter
    outward: float  # the farthest into a half-space
    along: tuple[float, float]  # the least and the largest |z|
    edge: float  # the nearest to an edge or a filament
    plane: float  # the nearest in y to any emitter, as the slowest decay sees it
    source: float  # the nearest to the source


class Tail(NamedTuple):
    """Real panels between `edges`, under a window of `width` K."""

    edges: Array
    width: float

    def window(self, k: Array) -> Array:
        return gammaincc(FLATNESS, (k / self.width) ** 2)


def tail_of(
    start: float, largest: float, distance: float, height: float, precision: float, longest: Array | None = None
) -> Tail:
    """The tail from `start`, for singularities up to `largest`, at a `distance` from the source and a `height` over it.

    Each row of `longest` holds a k, and the longest panel below it.
    """
    power = 1 / (2 * FLATNESS)
    flat = largest / (math.factorial(FLATNESS) * precision) ** power
    width = max(flat, (MOMENT / precision) ** power / distance)
    stop = width * math.sqrt(gammainccinv(FLATNESS, precision))
    if (faded := largest + fading(precision) / (height + 1e-300)) < stop:
        width, stop = math.inf, faded
    rate = precision ** (-1 / ORDER)  # of the ellipse that must be free of singularities
    growth, edges = 2 / ((rate + 1 / rate) / 2 - 1), [start]
    limits = np.zeros((0, 2)) if longest is None else longest
    while edges[-1] < stop:
        here = edges[-1]
        step = min(growth * (here - largest), WINDOW_PANEL * width * (1e10 * precision) ** 0.05)
        edges.append(here + limits[limits[:, 0] > here, 1].min(initial=step))
    return Tail(np.array(edges), width)


def fading(precision: float) -> float:
    """The exponent at which a decaying spectrum no longer counts, with room for the powers of k before it."""
    return 3 - math.log(precision)


def waves(starts: Array, ends: Array, distance: Array) -> Array:
    """(distances, nodes): weights for ∫ f exp(j k `distance`) dk on panels that are level in the complex plane."""
    half, middle = (ends - starts).real / 2, (ends + starts) / 2
    weights = filon_weights(np.outer(distance, half)) * (half * np.exp(1j * np.outer(distance, middle)))[..., None]
    return weights.reshape(len(distance), -1)


def gauss_panel(clearance: float, precision: float) -> float:
    """The longest panel that Gauss's rule integrates to `precision`, at a `clearance` from the singularities."""
    rate = (precision / 10) ** (-0.5 / ORDER)
    return 4 * clearance / (rate - 1 / rate)

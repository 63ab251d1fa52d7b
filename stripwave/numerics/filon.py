"""Cosine integrals at any frequency from one set of samples, by Filon's method on Gauss-Legendre panels."""

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from scipy.special import spherical_jn

from stripwave.numerics.crowded import Floats

ORDER = 16  # fits a panel to about 1e-12 if the nearest singular point is a panel's length away
_NODES, _WEIGHTS = leggauss(ORDER)
_DEGREES = np.arange(ORDER)
_TO_LEGENDRE = legvander(_NODES, ORDER - 1) * _WEIGHTS[:, None] * (_DEGREES + 0.5)


def panel_nodes(edges: Floats) -> Floats:
    """Where to sample, as panels × nodes."""
    nodes: Floats = edges[:-1, None] + np.outer(np.diff(edges), (1 + _NODES) / 2)
    return nodes


def cosine_integrals(edges: Floats, samples: Floats, frequencies: Floats) -> Floats:
    """∫ f(x) cos(frequency x) dx over all the panels, from `samples` of f at `panel_nodes(edges)`."""
    half, middle = np.diff(edges)[:, None] / 2, (edges[:-1, None] + edges[1:, None]) / 2
    frequencies = frequencies[:, None, None]
    moments = spherical_jn(_DEGREES, frequencies * half) * np.cos(frequencies * middle + _DEGREES * np.pi / 2)
    integrals: Floats = np.sum(2 * half * moments * (samples @ _TO_LEGENDRE), axis=(1, 2))
    return integrals

"""∫ f(k) exp(−jkz) dk for piecewise polynomials f, exact however fast the exponential turns (Filon's method)."""

import functools
import math

import numpy as np
from numpy.polynomial import legendre

from stripwave.numerics.adaptive import Panels
from stripwave.numerics.arrays import Array
from stripwave.numerics.panels import ORDER, gauss, to_legendre

SLOW = 6.0  # radians over half a panel that its own Gauss rule follows; beyond, integration by parts is stable
FADED = -60.0  # the logarithm of an exponential that no longer counts
PAIRS = 30_000  # of a panel and a distance, in one batch


def fourier(panels: Panels, z: Array, columns: int = 2) -> Array:
    """(distances, columns): the transforms of the first `columns` at positive `z`."""
    half, middle = (panels.ends - panels.starts) / 2, (panels.ends + panels.starts) / 2
    values = panels.values[:, :, :columns] * half[:, None, None]
    series = to_legendre().T @ values
    slopes = [(side @ series).transpose(2, 0, 1) for side in _derivatives()]  # (columns, panels, orders) at each end
    nodes, weights = gauss()
    weighted = values * weights[:, None]
    result = np.zeros((len(z), columns), complex)
    for first in range(0, len(z), batch := max(1, PAIRS // len(half))):
        here, out = z[first : first + batch], result[first : first + batch]
        alive = np.maximum(panels.starts.imag, panels.ends.imag)[:, None] * here > FADED
        slow = np.abs(half)[:, None] * here <= SLOW
        for n in np.flatnonzero((alive & slow).any(axis=1)):
            near = np.flatnonzero(alive[n] & slow[n])
            turns = np.exp(np.multiply.outer(here[near], -1j * half[n] * nodes[ORDER // 2 :]))
            sums = turns @ weighted[n, ORDER // 2 :] + (1 / turns) @ weighted[n, ORDER // 2 - 1 :: -1]
            out[near] += np.exp(-1j * middle[n] * here[near])[:, None] * sums
        fast = alive & ~slow
        rows = np.flatnonzero(fast.any(axis=1))
        # By parts: the sum over m of −f⁽ᵐ⁾ exp(−jkz)/(jhz)^(m+1) between the ends.
        by_panel = np.vander(1 / (1j * half[rows] * here.max()), ORDER + 1, increasing=True)[:, 1:]
        by_distance = np.vander(here.max() / here, ORDER + 1, increasing=True)[:, 1:].T
        for sign, edge, slope in zip((1, -1), (panels.starts, panels.ends), slopes, strict=True):
            wave = np.exp(-1j * edge[rows, None] * here, where=fast[rows], out=np.zeros(fast[rows].shape, complex))
            out += sign * (((slope[:, rows] * by_panel) @ by_distance) * wave).sum(axis=1).T
    return result


def fourier_errors(panels: Panels, nearest: float, farthest: float) -> Array:
    """Each panel's largest error at any distance from `nearest` to `farthest`."""
    half, height = np.abs(panels.ends - panels.starts)[:, None] / 2, np.maximum(panels.starts.imag, panels.ends.imag)
    z = nearest * (farthest / nearest) ** np.linspace(0, 1, 2 + int(2 * math.log(farthest / nearest)))
    radians, unresolved = half * z, panels.unresolved
    # The first missing polynomial integrates to 2 j_16(hz): at most 0.12, and 2/(hz) far out. Where the exponential
    # turns slowly the rule is Gauss's, whose error is bounded on an ellipse that the function's own convergence allows.
    ellipse = np.clip((panels.peaks / (unresolved + 1e-300)) ** (1 / ORDER), 1, 2.5)[:, None]
    ellipse = np.minimum(ellipse, 2 * ORDER / radians)
    share = np.minimum(2 * np.exp(radians * ellipse / 2 - ORDER * np.log(ellipse)), np.minimum(0.12, 2 / radians))
    return unresolved * (half * share * np.exp(height[:, None] * z)).max(axis=1)


@functools.cache
def _derivatives() -> Array:
    """(2, orders, degrees): the derivatives of the Legendre polynomials at −1 and at 1."""
    return np.array(
        [[legendre.legval(end, legendre.legder(np.eye(ORDER), order)) for order in range(ORDER)] for end in (-1, 1)]
    )

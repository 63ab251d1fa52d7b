"""The floor: the level at which the pushed path stops, with its far ends turned downward."""

import math
from collections.abc import Sequence

import numpy as np

from stripwave.current.spectrum import Spectrum, from_edge
from stripwave.current.total import GAUSS, SHARE, PathIntegral, diagonal_length, path_integral
from stripwave.modes.branches import Branch
from stripwave.numerics.adaptive import Panels, fitted, graded
from stripwave.numerics.arrays import Array
from stripwave.numerics.fourier import fourier_errors


def floor_depth(spectrum: Spectrum) -> float:
    """An α just past the problem's depth that keeps clear of poles and branch points."""
    choices = spectrum.problem.depth * np.linspace(1, 1.1, 21)
    return float(choices[np.abs(choices[:, None] + spectrum.singularities.imag).min(axis=1, initial=9).argmax()])


def floor_integral(
    spectrum: Spectrum, branches: Sequence[Branch], depth: float, gap: float, nearest: float, scale: float
) -> PathIntegral:
    """The integral along the floor at `depth`, to the tolerance of a current of size `scale`."""
    tolerance = spectrum.problem.settings.tolerance
    crossings = [
        branch.index + branch.direction * (depth + branch.index.imag) / -branch.direction.imag
        for branch in branches
        if -branch.index.imag < depth
    ]
    level = np.unique([-spectrum.corner, spectrum.corner, *np.real(crossings)]) - 1j * depth
    length = max(diagonal_length(spectrum, nearest) - depth, 0.1 * depth)
    eased = min(0.01, tolerance**GAUSS * math.exp(min(depth * nearest, 30)))
    farthest = nearest + 20 / depth  # beyond which it has faded
    hints = np.append(spectrum.singularities, 0)
    right, left = (
        graded([end, end + length * heading], hints, eased)
        for end, heading in ((level[-1], 1 - 1j), (level[0], -1 - 1j))
    )

    def integrand(kz: Array) -> Array:
        return spectrum.swept(kz) * from_edge(kz, gap)[:, None]

    def excess(panels: Panels) -> Array:
        return (
            fourier_errors(panels, nearest, farthest)
            * math.sqrt(len(panels.starts))
            / (SHARE * tolerance * scale + 1e-300)
        )

    return path_integral(
        fitted(integrand, [left[::-1], graded(list(level), hints, eased), right], excess), nearest, farthest
    )

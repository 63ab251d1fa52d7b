"""The spectrum of the current, Ĩ(kz), on any sheet."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from stripwave.constants import IMPEDANCE_0
from stripwave.galerkin.integrals import Integrals
from stripwave.galerkin.matrix import Matrix
from stripwave.layered import sheets
from stripwave.layered.sheets import Points
from stripwave.modes.patches import rightmost
from stripwave.modes.poles import Pole
from stripwave.modes.problem import Problem
from stripwave.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Ĩ on the strip `ports`[0] from an ideal gap in the strip `ports`[1]. Its `poles` tell paths where to refine."""

    problem: Problem
    parts: list[Integrals]  # one for each parity
    ports: tuple[int, int]
    poles: list[Pole]

    def __call__(self, points: Points, judged: bool = True) -> Array:
        """(points, 3): Ĩ, Ĩ with a coarser basis if it is to be `judged`, and the size of the terms in it."""
        parts = [
            np.concatenate([self._values(matrix, judged) for matrix in part.matrices(points)]) for part in self.parts
        ]
        return np.sum(parts, axis=0) / (1j * IMPEDANCE_0)

    def _values(self, matrix: Matrix, judged: bool) -> Array:
        if judged and not matrix.basis.fixed:
            solution = matrix.solution()
            admittance, coarser = solution.admittance, solution.coarser
        else:
            admittance = coarser = matrix.admittance()
        size = np.abs(admittance[:, :, self.ports[1]]).max(axis=1)
        return np.column_stack([admittance[:, *self.ports], coarser[:, *self.ports], size])

    def proper(self, kz: Array) -> Array:
        return self(sheets.proper(self.problem.background, kz))

    def swept(self, kz: Array) -> Array:
        return self(sheets.swept_at(self.problem.background, 0j, (kz - 1) * (kz + 1), kz), judged=False)

    @functools.cached_property
    def corner(self) -> float:
        """A real kz past every singularity, from which paths may turn away along the diagonals."""
        return math.sqrt(rightmost(self.problem.stack) + (1.1 * self.problem.depth) ** 2)

    @functools.cached_property
    def singularities(self) -> Array:
        """The branch points and the captured poles, with their negatives."""
        background = self.problem.background
        places = [*background.index[background.swept], *[1] * background.stack.open]
        places += [pole.kz for pole in self.poles if pole.captured and pole.residue.any()]
        return np.array(places + [-place for place in places], complex)


def from_edge(kz: Array, gap: float) -> Array:
    """L(kz) exp(−j kz g/2): the gap's transform for distances from its edge, bounded in the lower half-plane."""
    phase = -1j * kz * gap
    return np.expm1(phase) / phase if gap else np.ones_like(phase)

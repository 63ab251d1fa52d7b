"""The spectrum of the current, Ĩ(kz), on any sheet."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stripwave.fullwave.galerkin.integrals import Integrals
from stripwave.fullwave.galerkin.matrix import Matrix
from stripwave.fullwave.layered import sheets
from stripwave.fullwave.layered.sheets import Points
from stripwave.fullwave.modes.census import Census
from stripwave.fullwave.modes.coupling import Coupling
from stripwave.fullwave.modes.patches import rightmost
from stripwave.fullwave.modes.poles import Pole
from stripwave.fullwave.modes.probed import ProbedIntegrals
from stripwave.fullwave.modes.problem import Problem
from stripwave.fullwave.modes.regrouping import regrouped
from stripwave.model.constants import IMPEDANCE_0
from stripwave.numerics.adaptive import Samples
from stripwave.numerics.arrays import Array

FIT_SHARE = 1e-3  # of the tolerance, for a rational fit: its error adds up along a path, and grows above the axis


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Ĩ of a `coupling` before its source's transform, and so even in kz. Its `poles` tell paths where to refine."""

    problem: Problem
    count: int  # of basis functions
    parts: list[Integrals]  # one for each parity
    coupling: Coupling
    censuses: list[Census]  # one for each parity; none if the poles were not sought
    tolerance: float

    @functools.cached_property
    def poles(self) -> list[Pole]:
        found: list[Pole] = []
        for part, census in zip(self.parts, self.censuses, strict=False):
            found += part.bordered(census.poles) if isinstance(part, ProbedIntegrals) else census.poles
        return found

    def unreduced(self) -> "Spectrum":
        """The same in the whole basis, which holds out to any kz."""
        wholes = [self.problem.whole(part.basis.parity, self.count) for part in self.parts]
        return replace(self, parts=list(map(self.problem.probed, wholes)))

    def regrouped(self) -> "Spectrum":
        """The same with its poles' residues from wider rings."""
        censuses = [
            replace(census, poles=regrouped(self.problem.integrals(part.basis.parity, self.count), census.poles))
            for part, census in zip(self.parts, self.censuses, strict=False)
        ]
        return replace(self, censuses=censuses)

    def __call__(self, points: Points, judged: bool = True) -> Samples:
        """Ĩ, and if it is to be `judged`, what a coarser basis would take from it."""
        solve = functools.partial(self._columns, judged=judged)
        value, change, size = np.sum([part.solved(points, solve) for part in self.parts], axis=0).T / IMPEDANCE_0
        return Samples(-1j * value, -1j * change, size.real)

    def _columns(self, matrix: Matrix, judged: bool) -> Array:
        if judged and not matrix.basis.fixed:
            solution = matrix.solution()
            admittance, coarser = solution.admittance, solution.coarser
        else:
            admittance = coarser = matrix.admittance()
        value = self.coupling.of(admittance)
        return np.column_stack([value, value - self.coupling.of(coarser), self.coupling.size(admittance)])

    def admittance(self, points: Points) -> Array:
        """The coupling's Y at a few points."""
        return np.sum([self.coupling.of(part.matrix(points).admittance()) for part in self.parts], axis=0)

    def proper(self, kz: Array) -> Samples:
        return self(sheets.proper(self.problem.background, kz))

    def swept(self, kz: Array) -> Samples:
        return self(sheets.swept_at(self.problem.background, 0j, (kz - 1) * (kz + 1), kz), judged=False)

    def precision(self, nearest: float, share: float = FIT_SHARE) -> Callable[[Array, Array], Array]:
        """The relative error to fit Ĩ to on panels of kz, which matter less as exp(−|Im kz| z) fades at `nearest`."""

        def precision(starts: Array, ends: Array) -> Array:
            fading = np.minimum(np.abs(starts.imag), np.abs(ends.imag)) * nearest
            return share * self.tolerance * np.exp(np.minimum(0.8 * fading, 50))

        return precision

    @functools.cached_property
    def corner(self) -> float:
        """A real kz past every singularity, from which paths may turn away along the diagonals."""
        return math.sqrt(rightmost(self.problem.stack) + (1.1 * self.problem.depth) ** 2)

    @property
    def second_try(self) -> bool:
        return self.tolerance < self.problem.settings.tolerance

    @property
    def fastest(self) -> float:
        """The largest kz of any wave that travels."""
        return math.sqrt(rightmost(self.problem.stack))

    @functools.cached_property
    def singularities(self) -> Array:
        """The branch points and the captured poles, with their negatives."""
        background = self.problem.background
        places = [*background.index[background.swept], *background.stack.space_indices]
        places += [pole.kz for pole in self.poles if pole.captured and pole.residue.any()]
        return np.array(places + [-place for place in places], complex)


def spectrum_of(problem: Problem, count: int, coupling: Coupling, *, with_poles: bool = True) -> Spectrum:
    """The spectrum of `coupling`, with `count` basis functions."""
    censuses = [problem.census(parity, count, nonphysical=False) for parity in coupling.parities] if with_poles else []
    parts = [problem.probed(problem.integrals(parity, count)) for parity in coupling.parities]
    return Spectrum(problem, count, parts, coupling, censuses, problem.settings.tolerance)

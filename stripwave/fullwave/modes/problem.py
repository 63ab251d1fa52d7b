"""One line at one frequency, ready to be solved with any basis."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from stripwave.fullwave.galerkin import size
from stripwave.fullwave.galerkin.integrals import Integrals
from stripwave.fullwave.galerkin.kernel import Kernel, pole_reach
from stripwave.fullwave.galerkin.probe import ProbeKernel, span_with
from stripwave.fullwave.galerkin.reduced import Snapshots, reduced_basis, snapshots_of
from stripwave.fullwave.galerkin.shapes import layout_of
from stripwave.fullwave.galerkin.sharp import features_of
from stripwave.fullwave.galerkin.tables import Tables, tables_of
from stripwave.fullwave.layered.background import Background, find_background
from stripwave.fullwave.layered.filament import filament_of
from stripwave.fullwave.layered.stack import stack_of, wavenumber
from stripwave.fullwave.modes.census import Census, census_of
from stripwave.fullwave.modes.crowding import CrowdedIntegrals, may_be_crowded
from stripwave.fullwave.modes.patches import Patch, patches_of, search_region
from stripwave.fullwave.modes.poles import Pole, worst_error
from stripwave.fullwave.modes.probed import ProbedIntegrals
from stripwave.fullwave.modes.settings import Settings
from stripwave.model.line import face_heights, strip_span
from stripwave.model.probe import Probe, distance_to, probe_offset

MARGIN = 1.2  # of the depth searched over that needed, so that a path at that depth knows the poles beside it
DEEPEST = 150.0  # α times the size of the cross-section, at which the residual waves' integrals end at the latest
FAINTEST = 8.0  # the same times `Stack.unreflecting`, past which the echo through that layer is lost in rounding
MOST_RADIANS = 3e4  # of travel that the basis is sized for; beyond, rounding outweighs it
WORTH_REDUCING = 16  # functions; a smaller basis is solved in less time than reducing it takes
MIXED = 0.01  # of the error allowed, for reducing strips and slots together, whose errors can hide one another
PILOT = 0.15  # the error of a result over that of the admittance at a few kz, about
UNSQUARED = 0.8  # the further power of the tolerance that sizes a probe's basis, whose error Galerkin does not square
CLOSE_PROBE = 0.1  # of a port's width: a probe farther off than this has a smooth field there, and needs less of that
# Slots between close plates have a Green's function of 1/(h kx²), whose rounding would swamp the rest. So their kx path
# keeps as far from the origin as it would for this kz, times the size of the cross-section.
PLATES = 0.1
KEPT_PROBLEMS = 4
T = TypeVar("T")
Key = tuple[str | None, int]  # a parity, and a count of basis functions


class Distances(NamedTuple):
    """The range of z over which a current is wanted, in 1/k0. The default is for the modes alone."""

    nearest: float = math.inf
    farthest: float = 0
    cuts: bool = True  # whether the residual waves are wanted too, for which the kz plane must be served deep down

    def rounded(self) -> "Distances":
        """Widened to the next quarter of an octave, so that similar requests share a problem."""
        low, high = math.floor(4 * math.log2(self.nearest)), math.ceil(4 * math.log2(self.farthest))
        return Distances(2 ** (low / 4), 2 ** (high / 4), self.cuts)


MODES_ALONE = Distances()


class Problem:
    """It remembers what it has solved. `tables` gives those of a parity and a count, if a band shares them.

    A complex `frequency`, s/2πj, serves for the total current alone. With a `probe`, it serves that source too.
    """

    def __init__(
        self,
        settings: Settings,
        frequency: complex,
        distances: Distances = MODES_ALONE,
        probe: Probe | None = None,
        *,
        tables: Callable[[str | None, int], Tables] | None = None,
    ) -> None:
        line = settings.line
        self.settings, self.frequency, self.k0, self.distances = (
            settings,
            abs(frequency),
            wavenumber(frequency),
            distances,
        )
        self.stack = stack_of(line, frequency)
        self.span = self.k0 * strip_span(line)
        offset = self.span * probe_offset(probe, line) if probe else 0
        self.probe, self.reach = probe, span_with(self.span, offset)  # in x, of the ports and the source
        self.alpha_limit = settings.alpha_max + self.stack.material_alpha  # the largest α of a mode
        self.depth = max(self.alpha_limit, 0.5, 0.15 * math.sqrt(self.stack.densest))
        self.radius = 1.02 * math.sqrt(abs(1 + search_region(self.stack, MARGIN * self.depth)).max())
        farthest = 2.5 * self.deepest(distances.nearest)  # the diagonals go farther than the cuts
        deepest = self.deepest(distances.nearest) * distances.cuts
        if line.slots and not self.stack.open:
            deepest = max(deepest, PLATES / max(self.stack.height, self.span))
        self._pole_reach = pole_reach(self.stack, self.span, max(self.radius, deepest))
        self.background = find_background(self.stack, self._pole_reach)
        self.kernel = Kernel(self.background, self.span, self.radius, deepest, farthest)
        self.filament = filament_of(probe, line, self.stack, self.k0) if probe else None
        self._probe_kernel: ProbeKernel | None = None
        if self.filament:
            self._probe_kernel = ProbeKernel(self.kernel, self.filament, offset, deepest, farthest)
        # An error in kz grows with the phase that a wave runs through.
        radians = min(distances.farthest * math.sqrt(self.stack.densest), MOST_RADIANS)
        self._allowed = settings.tolerance / max(1, radians)
        self._shared_tables = tables
        self._reduce = not settings.basis and self.stack.pinned is None and not probe
        self._whole: dict[Key, Integrals] = {}
        self._probed: dict[Integrals, ProbedIntegrals] = {}
        self._snapshots: dict[Key, Snapshots] = {}
        self._integrals: dict[Key, Integrals] = {}
        self._censuses: dict[tuple[Key, bool], Census] = {}

    @functools.cached_property
    def excited(self) -> Background:
        """`background`, and with a probe the TM modes that it radiates although they have no field at the ports."""
        return find_background(self.stack, self._pole_reach, every_tm=True) if self.probe else self.background

    def deepest(self, nearest: float) -> float:
        """The α at which the residual waves' integrals end, for distances from `nearest` on."""
        section = max(self.reach, self.k0 * face_heights(self.settings.line)[-1])
        faded = (self.growth - 1 - math.log(self.settings.tolerance)) / nearest
        return min(faded, DEEPEST / section, FAINTEST / (self.stack.unreflecting + 1e-300))

    @property
    def growth(self) -> float:
        """The exponent by which a wave on an improper sheet can grow on its way from a probe to the ports."""
        return (self.reach - self.span) * math.sqrt(self.stack.densest)

    def first_count(self) -> int:
        """The count of basis functions to start with."""
        line, allowed = self.settings.line, self._allowed
        if self.probe:
            widths = min(distance_to(self.probe, port, line) / port.width for port in line.ports)
            allowed *= self.settings.tolerance ** (UNSQUARED / (1 + widths / CLOSE_PROBE))
        return size.first_count(line, self.stack, self.span, allowed, self.distances.nearest)

    def piloted_count(self, parities: Iterable[str | None]) -> int:
        """`first_count`, grown at once if a few solutions show that it would fall short."""
        count = self.first_count()
        for parity in parities:
            if (
                self._reduces(parity, count)
                and (excess := PILOT * self.snapshots(parity, count).change / self._allowed) > 1
            ):
                return size.next_count(self.settings.line, count, excess)
        return count

    def _reduces(self, parity: str | None, count: int) -> bool:
        return self._reduce and len(self.whole(parity, count).basis) >= WORTH_REDUCING

    def grown(self, attempt: Callable[[int], T], error_of: Callable[[T], float], count: int) -> tuple[T, int]:
        """The first `attempt` from `count` on whose basis error is small enough, or is past helping, and its count."""
        result, before = attempt(count), math.inf
        while not self.settled(error := error_of(result)) and error < 0.8 * before:
            larger = size.next_count(self.settings.line, count, error / self.settings.tolerance)
            if larger == count:
                break
            result, count, before = attempt(larger), larger, error
        return result, count

    def settled(self, basis_error: float) -> bool:
        """Whether the basis serves. Some of the tolerance is left for the quadrature."""
        return bool(self.settings.basis) or basis_error <= 0.7 * self.settings.tolerance

    def whole(self, parity: str | None, count: int) -> Integrals:
        """The kx integrals with `count` functions of each kind, unless the caller has fixed the basis."""
        if (parity, count) not in self._whole:
            line = self.settings.line
            tables = tables_of(layout_of(line), parity, self.settings.basis or count, features_of(line))
            self._whole[parity, count] = self._with(tables)
        return self._whole[parity, count]

    def _with(self, tables: Tables) -> Integrals:
        return (CrowdedIntegrals if may_be_crowded(self.background) else Integrals)(tables, self.kernel)

    def probed(self, integrals: Integrals) -> Integrals:
        """`integrals`, with the probe's column in their admittance if there is a probe."""
        if self._probe_kernel is None:
            return integrals
        if integrals not in self._probed:
            self._probed[integrals] = ProbedIntegrals(integrals, self._probe_kernel)
        return self._probed[integrals]

    def snapshots(self, parity: str | None, count: int) -> Snapshots:
        """A few solutions in the `whole` basis."""
        if (parity, count) not in self._snapshots:
            self._snapshots[parity, count] = snapshots_of(self.whole(parity, count), self.distances.nearest)
        return self._snapshots[parity, count]

    def integrals(self, parity: str | None, count: int) -> Integrals:
        """As `whole`, but in a reduced basis where that pays. It serves for the modes, and within `distances`."""
        if (parity, count) not in self._integrals:
            tables = (self._shared_tables or self.reduced_tables)(parity, count)
            whole = self.whole(parity, count)
            self._integrals[parity, count] = whole if tables is whole.tables else self._with(tables)
        return self._integrals[parity, count]

    def reduced_tables(self, parity: str | None, count: int, others: Sequence["Problem"] = ()) -> Tables:
        """The tables of a basis that serves this problem and `others` of its line, reduced where that pays."""
        tables = self.whole(parity, count).tables
        if not self._reduces(parity, count):
            return tables
        # A basis that had to grow past the pilot's may have been held back by the reduction.
        allowed = self._allowed * min(1, self.piloted_count([parity]) / count) ** 8
        allowed *= MIXED if tables.basis.mixed else 1
        basis = reduced_basis(tables.basis, [one.snapshots(parity, count) for one in (self, *others)], allowed)
        return Tables(basis, tables) if len(basis) < 0.85 * len(tables.basis) else tables

    def census(self, parity: str | None, count: int, nonphysical: bool) -> Census:
        """The poles of the swept sheet or, with `nonphysical`, the forward waves of every sheet visited."""
        if (key := ((parity, count), nonphysical)) not in self._censuses:
            patches = self._visited if nonphysical else self._swept
            self._censuses[key] = census_of(self.integrals(parity, count), patches)
        return self._censuses[key]

    def converged_census(self, parity: str | None, count: int) -> tuple[Census, int]:
        """The census of all the visited sheets, with a basis grown from `count` until it serves, and its count."""
        return self.grown(
            lambda n: self.census(parity, n, nonphysical=True), lambda one: self.basis_error(one.poles), count
        )

    def basis_error(self, poles: list[Pole]) -> float:
        """The largest relative error that the basis leaves in a listed mode, where that stands out from rounding."""
        return worst_error(pole for pole in poles if pole.error > 5 * pole.noise and self.lists(pole))

    def lists(self, pole: Pole) -> bool:
        """Whether a pole is one of the modes that the search promises, which leaves a margin to the region's edge."""
        inside = 1 + pole.tau.real <= 1.05 * self.stack.densest and -pole.kz.imag <= self.alpha_limit
        return inside and pole.visited

    @functools.cached_property
    def _swept(self) -> list[Patch]:
        return patches_of(self.background, self.span, MARGIN * self.depth, nonphysical=False)

    @functools.cached_property
    def _visited(self) -> list[Patch]:
        return patches_of(self.background, self.span, MARGIN * self.depth, nonphysical=True)


@functools.lru_cache(maxsize=KEPT_PROBLEMS)
def problem_of(settings: Settings, frequency: complex, distances: Distances, probe: Probe | None = None) -> Problem:
    """The problem, with whatever earlier calls have solved of it: another source on the same line needs no search."""
    return Problem(settings, frequency, distances, probe)

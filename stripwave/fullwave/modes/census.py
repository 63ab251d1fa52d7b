"""Every zero of det X on the wanted sheets, counted by winding numbers and found without a guess."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stripwave.fullwave.galerkin.integrals import Integrals
from stripwave.fullwave.layered.sheets import Points, joined
from stripwave.fullwave.modes.patches import Patch
from stripwave.fullwave.modes.pinned import pinned_clearing
from stripwave.fullwave.modes.poles import Pole
from stripwave.fullwave.modes.rings import poles_at
from stripwave.numerics.arrays import Array, Flags
from stripwave.numerics.zeros import Outcome, Search, Zeros, run_together, zeros_in

SHARED = 0.1  # of the median relative error of a parity's poles: the least that any is given


@dataclass(frozen=True, eq=False)
class Census:
    """The poles of one parity. Some lie on sheets that were searched only for the sake of their neighbours."""

    poles: list[Pole]
    doubt: str  # empty if the roots found agree with every winding number


def census_of(integrals: Integrals, patches: Sequence[Patch]) -> Census:
    """Search `patches` for the poles of `integrals`. Of two that mirror each other, one is searched for both."""
    single, paired = _by_symmetry(patches)
    found = _zeros(integrals, single + paired)
    if integrals.stack.open:
        found = [_mended(integrals, patch, zeros) for patch, zeros in zip(single + paired, found, strict=True)]
    poles = poles_at(integrals, single, found[: len(single)])
    if paired:
        originals = poles_at(integrals, paired, found[len(single) :])
        poles += originals + [pole.mirrored() for pole in originals]
    return Census(_with_shared_error(poles), _doubt(found + found[len(single) :]))


def _with_shared_error(poles: list[Pole]) -> list[Pole]:
    """`poles`, none with a basis error far below that of the others: such a one owes it to a chance cancellation."""
    errors = [pole.error / (1 + abs(pole.tau)) for pole in poles if pole.error > 5 * pole.noise and pole.residue.any()]
    least = SHARED * float(np.median(errors)) if errors else 0
    return [replace(pole, error=max(pole.error, least * (1 + abs(pole.tau)))) if pole.error else pole for pole in poles]


def run_searches(integrals: Integrals, patches: Sequence[Patch], searches: Sequence[Search[Outcome]]) -> list[Outcome]:
    """Run one search on each patch, giving it log det X cleared of what the branch points add to it."""

    def evaluate(asking: list[int], places: list[Array]) -> Array:
        own = [patches[n] for n in asking]
        points = joined(*map(Patch.points, own, places))
        return _log_determinant(integrals, points) + _clearing(integrals, own, places, points)

    return run_together(searches, evaluate)


def _by_symmetry(patches: Sequence[Patch]) -> tuple[list[Patch], list[Patch]]:
    """The patches whose mirror image is not among the others, and one of each pair that remains."""
    single: list[Patch] = []
    paired = []
    for patch in patches:
        if image := next(filter(patch.mirrors, single), None):
            single.remove(image)
            paired.append(image)
        else:
            single.append(patch)
    return single, paired


def _zeros(integrals: Integrals, patches: Sequence[Patch]) -> list[Zeros]:
    """The zeros in each patch. Neighbours share the samples of the side between them."""
    boundaries = [patch.boundary() for patch in patches]
    points = joined(*map(Patch.points, patches, boundaries))
    distinct, which = _distinct(points)
    logs = _log_determinant(integrals, distinct)[which] + _clearing(integrals, patches, boundaries, points)
    by_patch = np.split(logs, np.cumsum([len(x) for x in boundaries[:-1]], dtype=int))
    return run_searches(integrals, patches, list(map(zeros_in, patches, boundaries, by_patch)))


def _mended(integrals: Integrals, patch: Patch, zeros: Zeros) -> Zeros:
    """`zeros`, or if their count is in doubt, those of a search that steps round the half-spaces' branch points.

    A root within rounding of such a point cannot be told from it. It is kept if it was found, but no longer counted on.
    """
    if zeros.winding == len(zeros.x):
        return zeros
    (outer,), inner = _zeros(integrals, [replace(patch, notched=True)]), patch.in_notch(zeros.x)
    if outer.winding != len(outer.x):
        return zeros
    x = np.append(outer.x, zeros.x[inner])
    return Zeros(x, np.append(outer.clearance, zeros.clearance[inner]), len(x))


def _distinct(points: Points) -> tuple[Points, Array]:
    """`points` without repeats, and the place of each among those. Single precision hides the anchors' rounding."""
    rows = np.column_stack([points.tau, points.lateral, points.over]).astype(np.complex64)
    keys = rows.view(f"V{rows[0].nbytes}").ravel().tolist()
    firsts: dict[bytes, int] = {}
    kept, which = np.unique([firsts.setdefault(key, n) for n, key in enumerate(keys)], return_inverse=True)
    return points[kept], which


def _log_determinant(integrals: Integrals, points: Points) -> Array:
    return integrals.solved(points, lambda matrix: matrix.log_determinant())


def _clearing(integrals: Integrals, patches: Sequence[Patch], places: Sequence[Array], points: Points) -> Array:
    """The logarithm of what cancels det X's pole at each anchor, and its pole or zero at a half-space's k."""
    background, pinned = integrals.background, integrals.stack.pinned
    orders = [0 if patch.anchor == pinned else _pole_order(integrals, patch.own) for patch in patches]
    logs = np.repeat(orders, [len(x) for x in places]) * np.log(np.concatenate(places) + 1e-300)
    if pinned is not None:
        return logs + pinned_clearing(integrals, points)
    for space in integrals.stack.spaces if integrals.basis.has_slots else ():
        if (own := background.tau == space).any():  # the TM0 of a closed side that is of the half-space's material
            logs += _pole_order(integrals, own) * np.log(points.lateral[:, own.argmax()])
    return logs


def _pole_order(integrals: Integrals, own: Flags) -> int:
    """The order of det X's pole at the branch point of the modes `own`: how many of them the basis can tell apart."""
    background, order = integrals.background, 0
    for tm in set(background.tm[own].tolist()):
        shapes = background.shape[own & (background.tm == tm)][:, integrals.basis.meeting(tm)]
        if shapes.size:
            order += np.linalg.matrix_rank(shapes) if len(shapes) > 1 else int(shapes.any())
    return order


def _doubt(found: Sequence[Zeros]) -> str:
    if any(zeros.winding is None for zeros in found):
        return "a winding number could not be resolved, so a mode may be missing"
    if any(zeros.winding != len(zeros.x) for zeros in found):
        counted, located = sum(zeros.winding or 0 for zeros in found), sum(len(zeros.x) for zeros in found)
        return f"the winding numbers count {counted} roots, but {located} were found"
    return ""

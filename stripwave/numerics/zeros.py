"""Every zero of an analytic function in a region, with no starting guess.

The phase round the boundary counts the zeros. Its moments place them roughly, and Aberth's iteration, which repels each
estimate from the others, finds them all together. Many regions are searched side by side: a search is a generator that
yields the points at which it wants log f, so that `run_together` can evaluate them all in one batch.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from stripwave.numerics.arrays import Array, Flags
from stripwave.numerics.contour import Contour

STRICTNESS = (1, 1, 2, 3, 4, 6)  # with which the boundary is followed, in each attempt to find as many as it counts
FIRST_TURNS = (0.54, 0.32, 0.25, 0.21, 0.19, 0.17)  # of the phase, where each attempt starts; they need only differ
MOST_SAMPLES = 2_500  # added to one boundary, past which its count is in doubt
ROUNDS = 40  # of refining a boundary
SHORTEST_SIDE = 1e-2  # of the rounding; a zero that a shorter side cannot resolve lies on the boundary
MOST_MOMENTS = 8  # more are too ill-conditioned to place the zeros
WITHOUT_MOMENTS = (3, 5)  # the attempts that start from the boundary, in case the moments mislead

# Lengths in Aberth's iteration are shares of an estimate's room: its distance from the others and from the boundary.
ITERATIONS = 90
STENCIL_WIDTH = 1e-4  # gives f′ to 1e-8
NARROWEST_STENCIL = 0.05  # of the rounding, under which differences of f are noise
NEAR = 0.03  # a step this short feels one zero alone, and Halley's rule triples its digits
SETTLED = 4e-5  # the step after one this short would be below rounding
CLEAR_OF_NOISE = 1e6  # times the rounding: the room that f″, or a joint step, needs
JOINT_ITERATIONS = 12  # after which estimates that still crowd each other go on one by one
STALLS = 3  # steps that gain nothing at the level of rounding, after which an estimate is as good as it will be
STRAYS = 4  # steps in a row that would leave the region, after which an estimate is after a zero outside it
PROGRESS = 0.9  # a step gains if it is shorter than this share of the one before
BLUR = 0.02  # of the rounding times the closeness of a pair: how far its estimates wander, mostly
PATIENCE, RELENTING = 25, 1.2  # the iterations after which more wandering is accepted, and its growth in each
TINY = 1e-30
_RETREAT = np.append(0.6 ** np.arange(1, 30), [0, 0])  # shares of a step to try, if the whole leaves the region
_STENCIL = np.array([0, 1, -1])

Outcome = TypeVar("Outcome")
Search = Generator[Array, Array, Outcome]


class Region(Protocol):
    """A simply connected region of the plane of x."""

    def between(self, first: Array, second: Array, steps: Array, pieces: Array) -> Array:
        """Points of the boundary between neighbours, `steps`/`pieces` of the way."""

    def contains(self, x: Array) -> Flags:
        """Which of `x` lie inside."""

    def rounding(self, x: Array) -> Array:
        """How far rounding may move a zero at `x`."""


@dataclass(frozen=True, eq=False)
class Zeros:
    """The zeros found in a region, and how many its winding number says there are (None if that is in doubt)."""

    x: Array
    clearance: Array  # of each, from whatever lies outside the region
    winding: int | None


def run_together(
    searches: Sequence[Search[Outcome]], evaluate: Callable[[list[int], list[Array]], Array]
) -> list[Outcome]:
    """Run `searches` in step. `evaluate` takes the numbers of those that ask, and their points, all at once."""
    outcomes: dict[int, Outcome] = {}
    answers: dict[int, Array | None] = dict.fromkeys(range(len(searches)))
    while answers:
        asked = {}
        for n, answer in answers.items():
            try:
                asked[n] = next(searches[n]) if answer is None else searches[n].send(answer)
            except StopIteration as stop:
                outcomes[n] = stop.value
        answers, values = {}, evaluate(list(asked), list(asked.values())) if asked else np.zeros(0)
        for n, points in asked.items():
            answers[n], values = values[: len(points)], values[len(points) :]
    return [outcomes[n] for n in range(len(searches))]


class _Boundary(NamedTuple):
    contour: Contour
    logs: Array  # log f at its points
    resolved: bool


def zeros_in(region: Region, boundary: Array, logs: Array) -> Search[Zeros]:
    """Search `region`, given log f at the points of its `boundary`.

    These run anticlockwise, closely enough for the singularities outside. Should the zeros found fall short of the
    count, the rest are sought from other starting points and a finer boundary.
    """
    x, logs, found = np.append(boundary, boundary[0]), np.append(logs, logs[0]), np.zeros(0, complex)
    contour = Contour.through(x, logs)
    for attempt, strictness in enumerate(STRICTNESS):
        contour, logs, resolved = yield from _followed(region, contour, logs, strictness)
        if (missing := contour.winding - len(found)) > 0:
            found = yield from _completed(region, contour, found, missing, attempt)
        if len(found) == contour.winding or (attempt and not resolved):
            break
    return Zeros(found, contour.clearance(found), contour.winding if resolved else None)


def _followed(region: Region, contour: Contour, logs: Array, strictness: float) -> Search[_Boundary]:
    """The boundary, refined until log f can be followed round it."""
    most = MOST_SAMPLES + 4 * len(logs)
    for _ in range(ROUNDS):
        x, pieces = contour.x, contour.pieces(strictness)
        if pieces.max() == 1:
            return _Boundary(contour, logs, True)
        side = np.repeat(np.arange(len(pieces)), pieces - 1)
        if pieces.sum() > most or (np.abs(contour.sides[side]) < SHORTEST_SIDE * region.rounding(x[side + 1])).any():
            break
        steps = np.arange(len(side)) - np.searchsorted(side, side) + 1
        added = region.between(x[side], x[side + 1], steps, pieces[side])
        order = np.concatenate([np.arange(len(x)), side]).argsort(kind="stable")
        logs = np.concatenate([logs, (yield added)])[order]
        contour = Contour.through(np.concatenate([x, added])[order], logs)
    return _Boundary(contour, logs, False)


def _completed(region: Region, contour: Contour, found: Array, missing: int, attempt: int) -> Search[Array]:
    """`found`, and those of the `missing` zeros that this `attempt` finds. Each attempt starts from other points."""
    unexplained = contour.without(found)
    start = unexplained.beside_turns(missing, first_turn=FIRST_TURNS[attempt])
    if missing <= MOST_MOMENTS and attempt not in WITHOUT_MOMENTS:
        start = _held_inside(start, unexplained.from_moments(missing), region.contains)[0]

    def surroundings(x: Array) -> tuple[Array, Array]:
        return contour.clearance(x), contour.outer_slope(x)

    return (yield from aberth(np.concatenate([found, start]), surroundings, region.rounding, region.contains))


def _held_inside(x: Array, wanted: Array, contains: Callable[[Array], Flags]) -> tuple[Array, Flags]:
    """`wanted`, or where that lies outside, a point well inside on the way to it from `x`; and which lay outside."""
    outside = ~contains(wanted)
    if outside.any():
        tries = x[outside, None] + (wanted - x)[outside, None] * _RETREAT
        inside = contains(tries.ravel()).reshape(tries.shape)
        inside[:, -2] = True
        wanted[outside] = tries[np.arange(len(tries)), inside.argmax(axis=1) + 1]
    return wanted, outside


def aberth(
    x: Array,
    surroundings: Callable[[Array], tuple[Array, Array | float]],
    rounding: Callable[[Array], Array],
    contains: Callable[[Array], Flags],
    iterations: int = ITERATIONS,
) -> Search[Array]:
    """The estimates `x` that settle on zeros. `surroundings` gives the room round them, and f′/f of the rest.

    Aberth's step takes xᵢ to xᵢ − aᵢ, where 1/aᵢ = f′/f − (f′/f of the rest) − Σ 1/(xᵢ − xₖ) over the other estimates.
    """
    moving, last_step = np.arange(len(x)), np.full(len(x), np.inf)
    stalls, strays = np.zeros((2, len(x)), int)
    for iteration in range(iterations):
        x[x == 0] = TINY  # the origin may be a branch point, where f cannot be taken
        here = x[moving]
        (clearance, outer_slope), noise, to_others = surroundings(here), rounding(here), here[:, None] - x
        to_others[np.arange(len(moving)), moving] = np.inf
        to_others[to_others == 0] = noise.min()
        room = np.minimum(clearance, np.abs(to_others).min(axis=1))
        f, slope, bend = yield from _taylor(here, np.maximum(STENCIL_WIDTH * room, NARROWEST_STENCIL * noise))
        step = f / (slope - (outer_slope + (1 / to_others).sum(axis=1)) * f)
        near, clear = np.abs(step) < NEAR * room, room > CLEAR_OF_NOISE * noise
        step = np.where(near & clear, f / (slope - bend * f / slope), step)
        if iteration < JOINT_ITERATIONS and (crowd := clear & ~near).sum() > 1:
            step[crowd] = _joint_steps(here[crowd], step[crowd])
        x[moving], strayed = _held_inside(here, here - step, contains)
        strays[moving] = (strays[moving] + 1) * strayed
        size = np.abs(step)
        if not (unsettled := size >= SETTLED * np.minimum(room, np.abs(here - step))).any():
            return x
        floor = noise * _blur(iteration, np.minimum(clearance, np.abs(here)) / np.maximum(room, size))
        stalls[moving] += (size > PROGRESS * last_step[moving]) & (size < floor)
        last_step[moving] = size
        moving = moving[unsettled & (stalls[moving] < STALLS)]
        if (strays[moving] >= STRAYS).all():
            break
    return np.delete(x, moving[~(last_step[moving] < rounding(x[moving]))])


def _taylor(x: Array, width: Array) -> Search[tuple[Array, Array, Array]]:
    """f, f′ and f″/2 at each of `x`, up to a common factor, by central differences."""
    logs = (yield (x[:, None] + width[:, None] * _STENCIL).ravel()).reshape(-1, 3)
    middle, right, left = np.exp(logs - logs.real.max(axis=1, keepdims=True)).T
    return middle, (right - left) / (2 * width) + 1e-300, (right + left - 2 * middle) / (2 * width**2)


def _joint_steps(x: Array, steps: Array) -> Array:
    """Steps to the roots of the polynomial p that would give these Aberth `steps` a; those alone creep up on a cluster.

    With p = Π(x − xₖ) (1 + Σ wₖ/(x − xₖ)), the weights obey wᵢ − aᵢ Σ wₖ/(xᵢ − xₖ) = aᵢ, summed over k ≠ i, and the
    roots are the eigenvalues of diag(x) − w 1ᵀ. Each estimate in turn takes the nearest that is left.
    """
    unit, x = np.eye(len(x)), x - x.mean()
    try:
        weights = np.linalg.solve(unit - (1 - unit) * steps[:, None] / (x[:, None] - x + unit), steps)
        roots = np.linalg.eigvals(np.diag(x) - weights[:, None]).tolist()
    except np.linalg.LinAlgError:
        return steps
    joint = np.empty_like(steps)
    for n in np.abs(steps).argsort().tolist():
        aim = complex(x[n] - steps[n])
        distances = [abs(root - aim) for root in roots]
        joint[n] = x[n] - roots.pop(distances.index(min(distances)))
    return joint


def _blur(iteration: int, closeness: Array) -> Array:
    """By how many times the rounding an estimate may wander, if its neighbour is `closeness` times nearer than usual.

    Beside a double zero, rounding moves the estimates by up to its square root. Patience with more wears thin slowly.
    """
    return np.maximum(1, BLUR * RELENTING ** max(0, iteration - PATIENCE) * closeness)

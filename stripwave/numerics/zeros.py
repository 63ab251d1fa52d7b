"""Every zero of an analytic function in a region, with no starting guess.

The phase round the boundary counts the zeros. Its moments place them roughly, and Aberth's iteration, which repels each
estimate from the others, finds them all together. Many regions are searched side by side: a search is a generator that
yields the points at which it wants log f, so that `run_together` can evaluate them all in one batch.
"""

import functools
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from stripwave.numerics.arrays import Array, Flags

STRIDE = 1.1  # the most by which log f may change between neighbours on the boundary
SAMPLES = 2_500  # added to one boundary, past which its count is in doubt
ROUNDS = 40  # of refining a boundary
ITERATIONS = 90
_STENCIL = np.array([0, 1, -1])
Outcome = TypeVar("Outcome")
Search = Generator[Array, Array, Outcome]


class Region(Protocol):
    """A simply connected region of the plane of x."""

    def boundary(self) -> Array:
        """A closed anticlockwise polyline, fine enough for the singularities outside; the last point is the first."""

    def between(self, first: Array, second: Array, share: Array) -> Array:
        """Points of the boundary between neighbours."""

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
        ends = np.cumsum([len(points) for points in asked.values()])
        values = np.split(evaluate(list(asked), list(asked.values())), ends[:-1]) if asked else []
        answers = dict(zip(asked, values, strict=True))
    return [outcomes[n] for n in range(len(searches))]


def zeros_in(region: Region) -> Search[Zeros]:
    """Search `region`; should the zeros found fall short of the count, seek the rest from a finer boundary."""
    x = region.boundary()
    values = yield x[:-1]
    values = np.append(values, values[0])
    found = np.zeros(0, complex)
    for attempt, stride in enumerate(STRIDE / np.array([1, 2, 3, 4, 6])):
        x, values, resolved = yield from _followed(region, x, values, stride)
        changes = _changes(values)
        winding = round(changes.imag.sum() / (2 * np.pi))
        if (missing := winding - len(found)) > 0:
            offsets = x[:, None] - found
            unexplained = changes - np.log(offsets[1:] / offsets[:-1]).sum(axis=1)
            start = _beside_turns(x, unexplained, missing, stride)
            if attempt % 2 == 0 and missing <= 8:  # beyond which the moments are too ill-conditioned
                start = _held_inside(start, _from_moments(x, unexplained, missing), region.contains)
            surroundings = functools.partial(_surroundings, x, changes)
            found = yield from aberth(np.append(found, start), surroundings, region.rounding, region.contains)
        if len(found) == winding or not resolved:
            break
    return Zeros(found, np.abs(found[:, None] - x).min(axis=1), winding if resolved else None)


def _changes(values: Array) -> Array:
    steps = np.diff(values)
    return steps - 2j * np.pi * np.round(steps.imag / (2 * np.pi))


def _followed(region: Region, x: Array, values: Array, stride: float) -> Search[tuple[Array, Array, bool]]:
    """The boundary, refined until log f can be followed round it."""
    most = SAMPLES + 4 * len(x)
    for _ in range(ROUNDS):
        lengths, changes = np.abs(np.diff(x)), np.abs(_changes(values))
        slopes = changes / (lengths + 1e-300)
        # A pair of zeros beside one side turns the phase by a whole circle, but shows in the sides next to it.
        expected = np.maximum(changes, 0.6 * lengths * np.maximum(np.roll(slopes, 1), np.roll(slopes, -1)))
        if expected.max() <= stride:
            return x, values, True
        pieces = np.where(expected > stride, np.ceil(1.3 * expected / stride).clip(2, 5), 1).astype(int)
        if pieces.sum() > most or (lengths < region.rounding(x[1:]) * 1e-2)[pieces > 1].any():
            break
        side = np.repeat(np.arange(len(pieces)), pieces - 1)
        share = (np.arange(len(side)) - np.searchsorted(side, side) + 1) / pieces[side]
        added = region.between(x[side], x[side + 1], share)
        x, values = np.insert(x, side + 1, added), np.insert(values, side + 1, (yield added))
    return x, values, False


def _beside_turns(x: Array, changes: Array, count: int, stagger: float) -> Array:
    """Points just inside the boundary, a whole turn of the phase apart. They follow the zeros at any scale."""
    turns = np.maximum.accumulate(np.cumsum(changes.imag)) / (2 * np.pi)
    side = turns.searchsorted(np.arange(count) + 0.1 + 0.4 * stagger)
    return x[side] + (x[side + 1] - x[side]) * (0.5 + 0.3j)


def _held_inside(x: Array, wanted: Array, contains: Callable[[Array], Flags]) -> Array:
    """`wanted`, or where that lies outside, a point inside on the way to it from `x`."""
    outside = np.flatnonzero(~contains(wanted))
    if len(outside):
        tries = x[outside, None] + (wanted - x)[outside, None] * np.append(0.6 ** np.arange(1, 30), [0, 0])
        inside = contains(tries.ravel()).reshape(tries.shape)
        inside[:, -2] = True
        wanted[outside] = tries[np.arange(len(outside)), inside.argmax(axis=1) + 1]
    return wanted


def _from_moments(x: Array, changes: Array, count: int) -> Array:
    """The roots of the polynomial whose power sums are the moments of d log f."""
    center = (x[:-1] * np.abs(np.diff(x))).sum() / np.abs(np.diff(x)).sum()
    size = np.abs(x - center).max()
    scaled, powers = (x - center) / size, np.arange(2, count + 2)
    middle = (scaled[1:, None] + scaled[:-1, None]) / 2
    means = (scaled[1:, None] ** (powers - 1) + scaled[:-1, None] ** (powers - 1) + 4 * middle ** (powers - 1)) / 6
    sums = changes @ means / (2j * np.pi)
    coefficients = [1 + 0j]
    for k in range(1, count + 1):
        coefficients.append(-np.dot(coefficients[::-1], sums[:k]) / k)
    return center + size * (np.roots(coefficients) + 1e-4 * _spread(count))


def _spread(count: int) -> Array:
    return np.exp(2j * np.pi * (np.arange(count) + 0.37) / count)


def _surroundings(boundary: Array, changes: Array, x: Array) -> tuple[Array, Array]:
    """The distance to the boundary, and the share of f′/f that comes from no zero inside: a Cauchy integral."""
    offsets = boundary - x[:, None]
    slopes = changes / np.diff(boundary) / (2j * np.pi)
    return np.abs(offsets).min(axis=1), np.log(offsets[:, 1:] / offsets[:, :-1]) @ slopes


def aberth(
    x: Array,
    surroundings: Callable[[Array], tuple[Array, Array | float]],
    rounding: Callable[[Array], Array],
    contains: Callable[[Array], Flags],
    iterations: int = ITERATIONS,
) -> Search[Array]:
    """The estimates `x` that settle on zeros. `surroundings` gives the room round them, and f′/f of the rest."""
    moving, stalls, last = np.arange(len(x)), np.zeros(len(x), int), np.full(len(x), np.inf)
    for iteration in range(iterations):
        here = x[moving]
        (clearance, outside), to_others = surroundings(here), here[:, None] - x
        to_others[np.arange(len(moving)), moving] = np.inf
        noise = rounding(here)
        to_others[to_others == 0] = noise.min()
        room = np.minimum(clearance, np.abs(to_others).min(axis=1))
        width = np.maximum(1e-4 * room, 0.05 * noise)
        values = (yield (here[:, None] + width[:, None] * _STENCIL).ravel()).reshape(-1, 3)
        values = np.exp(values - values.real.max(axis=1, keepdims=True))
        others = outside + (1 / to_others).sum(axis=1)
        value, slope = values[:, 0], (values[:, 1] - values[:, 2]) / (2 * width) + 1e-300
        step = value / (slope - others * value)
        bend = (values[:, 1] + values[:, 2] - 2 * value) / (2 * width**2 * slope)
        halley = (np.abs(step) < 0.03 * room) & (room > 1e6 * noise)
        step = np.where(halley, value / (slope - bend * value), step)
        x[moving], size = _held_inside(here, here - step, contains), np.abs(step)
        # Beside a double zero, rounding moves the estimates by up to its square root. Give up on more, slowly.
        patience = 0.02 * 1.2 ** max(0, iteration - 25)
        floor = noise * np.maximum(1, patience * np.minimum(clearance, np.abs(here)) / np.maximum(room, size))
        stalls[moving] += (size > 0.9 * last[moving]) & (size < floor)
        last[moving] = size
        moving = moving[(size >= 4e-5 * np.minimum(room, np.abs(here - step))) & (stalls[moving] < 3)]
        if not len(moving):
            break
    return np.delete(x, moving[~(last[moving] < rounding(x[moving]))])

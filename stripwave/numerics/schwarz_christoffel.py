"""Schwarz-Christoffel maps z(t) of the upper half-plane, with dz/dt the product of (t - prevertex)^(±1/2).

Prevertices crowd exponentially, so they are known only by their spacings. A point t is held as its `anchor`, the
number of a nearby prevertex, and its `place`, ln(t - anchor).
"""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stripwave.errors import ConvergenceError
from stripwave.numerics.crowded import Floats, between_points

Complexes = NDArray[np.complex128]
Anchors = NDArray[np.intp]

SIDE_TOLERANCE = 1e-13  # on the logarithm of each side's length
DIFFERENCE_STEP = 1e-6  # in the logarithms of the spacings, for the Jacobian
FIRST_DAMPING, LEAST_DAMPING = 1e-2, 1e-3  # times the misfit; keeps steps short where a side barely responds
NEWTON_STEPS = 80
# Other prevertices are at least ln 2 from a place, so the map is tame over a step of this size.
PLACE_STEP = 0.3
PLACE_TOLERANCE = 1e-8  # Newton's next step would be its square
RAYS = 10  # of landmarks around each prevertex, about PLACE_STEP apart
INNERMOST = 1e-14  # the first landmark, as a share of the distance to the next prevertex
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)  # exact to rounding over PLACE_STEP


class Points(NamedTuple):
    """Points t, each with the `offset` of its image from that of its anchor."""

    anchor: Anchors
    place: Complexes
    offset: Complexes

    def select(self, which: NDArray[np.intp] | NDArray[np.bool_]) -> "Points":
        return Points(self.anchor[which], self.place[which], self.offset[which])


@dataclasses.dataclass(frozen=True)
class HalfPlaneMap:
    """The map with dz/dt = `scale` Π (t - prevertex)^exponent, each factor's argument lying from 0 to π."""

    spacings: Floats
    exponents: Floats
    scale: float

    @classmethod
    def fit(cls, sides: Floats, exponents: Floats, start: Floats) -> "HalfPlaneMap":
        """The map whose polygon has these `sides`. `start` guesses the logarithms of the spacings."""

        def misfit(logs: Floats) -> Floats:
            excess = np.log(_side_lengths(np.exp(logs), exponents).T / sides).T
            return excess - excess.mean(axis=0)

        spacings = np.exp(_zero_of(misfit, start))
        return cls(spacings, exponents, float(np.mean(sides / _side_lengths(spacings, exponents))))

    def log_factors(self, anchor: Anchors, place: Complexes) -> Complexes:
        """ln(t - prevertex) for each prevertex, along a new last axis. It is analytic across the nearby real axis."""
        count = len(self.exponents)
        apart = np.array([[self.spacings[min(j, k) : max(j, k)].sum() for k in range(count)] for j in range(count)])
        ahead = np.arange(count) > anchor[..., None]
        step = np.exp(place)[..., None]
        factors = apart[anchor] + np.where(ahead, -step, step)
        logs: Complexes = np.log(np.abs(factors)) + 1j * (np.angle(factors) + np.pi * ahead)
        return np.where(np.arange(count) == anchor[..., None], place[..., None], logs)

    def landmarks(self, farthest: float) -> Points:
        """Points that cover the half-plane evenly on its own scale, out to `farthest` from the prevertices."""
        to_neighbor = np.concatenate([[np.inf], self.spacings, [np.inf]])
        angles = (np.arange(RAYS) + 0.5) * np.pi / RAYS
        found = []
        for vertex, exponent in enumerate(self.exponents):
            behind, ahead = to_neighbor[vertex : vertex + 2]
            for angle in angles:
                # A ray ends where another prevertex becomes the nearer one.
                reach = min(farthest, (ahead if np.cos(angle) > 0 else behind) / (2 * abs(np.cos(angle))))
                place = np.arange(np.log(INNERMOST * min(behind, ahead)), np.log(reach), PLACE_STEP) + 1j * angle
                anchor = np.full(place.shape, vertex)
                first = self._slope(anchor[:1], place[:1]) / (1 + exponent)
                steps = self._advance(anchor[1:], place[:-1], np.diff(place))
                found.append((anchor, place, np.cumsum(np.concatenate([first, steps]))))
        return Points(*map(np.concatenate, zip(*found, strict=True)))

    def invert(self, near: Points, offset: Complexes) -> Complexes:
        """The places whose images have this `offset`, by Newton's method from the landmarks `near` them."""
        anchor, place, reached = near.anchor, near.place.copy(), near.offset.copy()
        nearest_spacing = np.minimum(np.append(self.spacings, np.inf), np.insert(self.spacings, 0, np.inf))
        on_vertex = place.real < np.log(INNERMOST * nearest_spacing[anchor]) + 2 * PLACE_STEP
        moving = np.flatnonzero(~on_vertex & (offset != 0))
        for _ in range(NEWTON_STEPS):
            step = (offset[moving] - reached[moving]) / self._slope(anchor[moving], place[moving])
            step /= np.maximum(1, np.abs(step) / PLACE_STEP)
            unsettled = ~(np.abs(step) < PLACE_TOLERANCE)
            going = moving[unsettled]
            reached[going] += self._advance(anchor[going], place[going], step[unsettled])
            place[moving] += step
            if not (moving := going).size:
                return place
        raise ConvergenceError(f"the conformal map could not be inverted at {moving.size} of the points")

    def _slope(self, anchor: Anchors, place: Complexes) -> Complexes:
        """dz/d(place)."""
        return self.scale * np.exp(place + self.log_factors(anchor, place) @ self.exponents.astype(complex))

    def _advance(self, anchor: Anchors, place: Complexes, step: Complexes) -> Complexes:
        """The change in z over a short `step` from `place`."""
        along = place[:, None] + step[:, None] * (1 + _NODES) / 2
        change: Complexes = self._slope(anchor[:, None], along) @ _WEIGHTS * step / 2
        return change


def _side_lengths(spacings: Floats, exponents: Floats) -> Floats:
    """The lengths of the polygon's sides at unit scale. Further axes of `spacings` hold other polygons."""
    rules = (between_points(spacings, side) for side in range(len(spacings)))
    return np.array([(np.exp(np.log(distances).T @ exponents).T * weights).sum(-1) for distances, weights in rules])


def _zero_of(misfit: Callable[[Floats], Floats], logs: Floats) -> Floats:
    """Levenberg and Marquardt's method on `misfit`, which takes points as columns."""
    probes = DIFFERENCE_STEP * np.eye(len(logs), len(logs) + 1, 1)
    values, damping = misfit(logs[:, None] + probes), FIRST_DAMPING
    for _ in range(NEWTON_STEPS):
        if (size := np.linalg.norm(values[:, 0])) < SIDE_TOLERANCE:
            return logs
        jacobian = (values[:, 1:] - values[:, :1]) / DIFFERENCE_STEP
        damped = np.vstack([jacobian, np.sqrt(damping * size) * np.eye(len(logs))])
        step = np.linalg.lstsq(damped, np.append(-values[:, 0], np.zeros_like(logs)))[0]
        trial = misfit((logs + step)[:, None] + probes)
        if np.linalg.norm(trial[:, 0]) < size:
            logs, values, damping = logs + step, trial, max(damping / 2, LEAST_DAMPING)
        else:
            damping *= 8
    raise ConvergenceError(f"the conformal map was not found: its sides are still off by {size:.1e}")

"""The kx integrals of the Galerkin matrix at many kz at once, on any sheet.

With s = kz² and D = (Xe − Xh)/kt², three integrals hold the whole matrix:

    P = ∫ D φφ,    Q = ∫ Xh φφ,    S = ∫ Xh φφ/kx²        (each over 0 < kx < ∞, divided by π)

The head of the path is summed at every point. The tail is analytic in s, and is summed once as a power series.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stripwave.galerkin.head import CLEARANCE, GRADING, Route, clearance
from stripwave.galerkin.matrix import Matrix, Poles
from stripwave.galerkin.tables import Table, Tables
from stripwave.layered.background import OVER, Background
from stripwave.layered.cutoff import Terms
from stripwave.layered.green import reactances
from stripwave.layered.sheets import Points
from stripwave.layered.stack import Stack
from stripwave.numerics.arrays import Array, Flags

TERMS = 20  # of the tail's series, whose terms fall at least fourfold each
FADING = 18.0  # kx times the distance to the nearest face, at which that face's reflection is below rounding
GRADES = np.array([0, 1, 2, 4, 7, 10, 14, 20, 30, 45])  # few choices, so that points share their paths
ENTRIES = 100_000  # of the matrices in one batch
SAMPLES = 12_000  # of the Green's function in one batch, which then stays in the processor's cache
_RAY = 63  # the level of large kz with Re s ≥ 0: no pole nears real kx, so the first head serves, then the real axis
_ROUND = np.exp(2j * np.pi * np.arange(TERMS) / TERMS)
_TO_SERIES = np.vander(_ROUND.conj(), increasing=True) / TERMS


def head_end(stack: Stack, span: float, radius: float) -> float:
    """Where the head ends for |kz| up to `radius`, in units of the span: a power of √2, so that tables are shared."""
    return 2 ** (math.ceil(2 * math.log2(2 * span * math.sqrt(radius**2 + stack.largest))) / 2)


def pole_reach(stack: Stack, span: float, radius: float) -> float:
    """The largest |kb| of a background mode that can come near the head for |kz| up to `radius`."""
    return math.hypot(radius, 2.2 * min(head_end(stack, span, radius) / 3.5, CLEARANCE) / span + stack.open * radius)


class Integrals:
    """One basis on one stack. `span` is the strips' span in 1/k0. |kz| is mostly up to `radius`, at times `deepest`."""

    def __init__(self, tables: Tables, background: Background, span: float, radius: float, deepest: float) -> None:
        self.tables, self.basis, self.background, self.span = tables, tables.basis, background, span
        self.stack, self.radius = background.stack, radius
        self._end = head_end(self.stack, span, radius)
        self._stop = span * max(FADING / self.stack.nearest_face, 12 * deepest * self.stack.stretch)
        self._series: dict[int, Array] = {}

    def matrices(self, points: Points) -> Iterator[Matrix]:
        """`matrix` for successive batches of `points`, each small enough to stay in the processor's cache."""
        batches = math.ceil(len(points) / max(24, ENTRIES // (2 * len(self.basis.order)) ** 2))
        size = 2 * math.ceil(len(points) / batches / 2)
        return (self.matrix(points[first : first + size]) for first in range(0, len(points), size))

    def matrix(self, points: Points) -> Matrix:
        """The matrix at `points`, whose |kz| the background's reach must allow for."""
        if self.stack.open:  # below the branch point of free space, no path is ever pinched by an improper pole
            rising = ~points.over[:, None] & ~self.background.proper & (points.lateral.imag < 0)
            points = replace(points, lateral=np.where(rising, -points.lateral, points.lateral))
        keys, terms = self._routes(points.tau, points.over), self.background.terms(points.tau, points.lateral)
        points = replace(points, lateral=terms.lateral)
        if len(distinct := set(keys.tolist())) == 1:
            blocks, strength = self._along(distinct.pop(), points)
        else:
            blocks = np.empty((3, len(points), *[len(self.basis.order)] * 2), complex)
            strength = np.empty(points.lateral.shape, complex)
            for key in distinct:
                here = np.flatnonzero(keys == key)
                blocks[:, here], strength[here] = self._along(key, points[here])
        return Matrix(self.basis, points.tau, blocks, self._poles(terms, strength * terms.weight), self.stack.air)

    def _along(self, key: int, points: Points) -> tuple[Array, Array]:
        """The blocks and the poles' strengths for points that share a route."""
        level, side, lift, grades = key % 64, key // 64 % 4 - 1, key >> 16, key // 256 % 256
        head, table = self.tables.head(Route(self._end * 2 ** (level % _RAY), side, lift, grades))
        twice = len(points) % 2 == 0 and (points.tau[::2] == points.tau[1::2]).all()  # the two sides of a cut
        tau = points.tau[:: 1 + twice]
        tables = [(table, side)]
        if level == _RAY:
            level = int(self._levels(tau).max())
            start = self._end * 2**level
            tables.append((self.tables.tail(self._end, start, self._stop_past(start)), 0))
        powers = np.vander((1 + tau) / self._radius_squared(level), TERMS, increasing=True)
        blocks = (powers @ self._tail_series(level)).reshape(3, len(tau), *[len(self.basis.order)] * 2)
        for each, its_side in tables:
            whole = len(each.shapes) == len(self.basis.order)
            blocks[... if whole else (..., each.shapes[:, None], each.shapes)] += self._sum(each, tau, its_side)
        strength = head.pole_correction(points.lateral * self.span)
        if self.stack.open:
            below = self.background.proper & ((side < 0) | ~points.over[:, None])
            strength *= below | (self.background.leaking & (side > 0))
        return np.repeat(blocks, 2, axis=1) if twice else blocks, strength

    def _radius_squared(self, level: int) -> float:
        return (self._end * 2**level / (2 * self.span)) ** 2 - self.stack.largest

    def _levels(self, tau: Array) -> Array:
        """How often the head's end must double for the tail's series to hold."""
        needed = 4 * self.span**2 * (np.abs(1 + tau) + self.stack.largest) / self._end**2
        return np.ceil(np.log2(np.maximum(needed, 1)) / 2 - 1e-9).astype(int)

    def _stop_past(self, start: float) -> float:
        return max(self._stop, 2 * start * self.stack.stretch)

    def _routes(self, tau: Array, over: Flags) -> Array:
        """For each point, its level of |kz| and the last three fields of its `Route`, packed into one number."""
        level = self._levels(tau)
        level[(level > 0) & (tau.real >= -1)] = _RAY
        if not self.stack.open:
            return level + 64 * 2
        margin, branch = clearance(self._end * 2.0 ** (level % _RAY)), np.sqrt(-tau) * self.span
        steep = over & (tau.imag < 0) & (tau.real < -0.3 * tau.imag)
        side = np.where(steep, 2, np.where((over & (tau.real < 0)) | (tau.imag > 0.2 * np.abs(tau.real)), 1, -1))
        lift = np.where(steep, np.ceil(2 * np.abs(branch.imag) / margin), 0).astype(int)
        finest = np.where((side < 0) & (tau.real < 0), np.sqrt(np.abs(tau.imag)) * self.span, np.abs(branch))
        floor = 1e-8 * self.span * np.abs(self.background.decay).min(initial=1)
        grades = np.log(2 * margin * (1 + lift / 2) / np.maximum(finest, floor)) / math.log(GRADING)
        grades = GRADES[np.minimum(GRADES.searchsorted(grades), len(GRADES) - 1)]
        return level + 64 * (side + 1) + 256 * grades + (lift << 16)

    def _tail_series(self, level: int) -> Array:
        if level not in self._series:
            start = self._end * 2**level
            table = self.tables.tail(start, math.inf, self._stop_past(start))
            ring = self._radius_squared(level) * _ROUND - 1
            samples = self._sum(table, ring[: TERMS // 2 + 1] if self.stack.lossless else ring, 0)
            if self.stack.lossless:  # the lower half of the ring mirrors the upper
                samples = np.concatenate([samples, samples[:, -2:0:-1].conj()], axis=1)
            self._series[level] = _TO_SERIES @ samples.reshape(3, TERMS, -1)
        return self._series[level]

    def _sum(self, table: Table, tau: Array, side: int) -> Array:
        """(3, points, shapes, shapes): P, Q and S from the nodes of `table`."""
        size, planes, scale = len(table.shapes), table.planes, math.pi * self.span
        blocks = np.empty((3, len(tau), size, size), complex)
        squares, batch = (table.nodes / self.span) ** 2, max(1, SAMPLES // len(table.nodes))
        for first in range(0, len(tau), batch):
            here = slice(first, first + batch)
            shifted = tau[here, None] + squares
            decay = _decay(shifted, side) if self.stack.open else None
            for (p, q), (tm, te) in reactances(self.stack, shifted, decay).items():
                block = blocks[:, here, planes[p], planes[q]]
                samples = (tm - te) / ((shifted + 1) * scale), te * (1 / scale), te * (self.span / math.pi)
                for out, values, weights in zip(block, samples, (table.along, table.along, table.across), strict=True):
                    _product(values, weights[p, q], out)
                if p != q:
                    blocks[:, here, planes[q], planes[p]] = block.swapaxes(2, 3)
        return blocks

    def _poles(self, terms: Terms, strength: Array) -> Poles | None:
        """What the head's rule misses of each pole of the Green's function."""
        used = np.flatnonzero(strength.any(axis=0))
        if not len(used):
            return None
        strength, lateral = strength[:, used] * (self.span / math.pi), terms.lateral[:, used]
        active, parts = strength != 0, 1 + (self.basis.parity is None)
        shapes = np.zeros((2, *active.shape, parts, len(self.basis.order)), complex)
        shapes[:, active] = self.basis.transforms(lateral[active] * self.span)
        shapes *= terms.coupling[:, used][:, :, None, self.basis.plane]
        return Poles(terms.tm[used], terms.square[:, used], lateral, strength, shapes[0], shapes[1] * self.span)


def _product(values: Array, weights: Array, out: Array) -> None:
    if np.isrealobj(weights):  # half the work of a complex product
        out.real, out.imag = (np.concatenate([values.real, values.imag]) @ weights).reshape(2, *out.shape)
    else:
        out[...] = (values @ weights).reshape(out.shape)


def _decay(tau: Array, side: int) -> Array:
    """The decay rate in the air above, continuous along the head."""
    return OVER * np.sqrt(tau * OVER**-2) if side > 0 else np.sqrt(tau)

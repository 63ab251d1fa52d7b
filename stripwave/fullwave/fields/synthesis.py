"""E and η0 H from their spectrum: (weights in x)(spectrum on a grid of kx and kz)(weights in z), at each height.

With u along kt and v across it, the two lines give Eu and Hv (TM), and Ev and −Hu (TE), and then

    Ey = −kt Hv/εn,    Hy = kt Ev/μ,    Ex = (kx Eu + kz Ev)/kt,    Ez = (kz Eu − kx Ev)/kt,    and H likewise.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from stripwave.fullwave.fields.emitters import Emitter, Filament
from stripwave.fullwave.fields.grids import Grid, Points
from stripwave.fullwave.fields.lateral import LateralRule, Wave
from stripwave.fullwave.fields.medium import Line, Medium, Response, State, lines_of
from stripwave.fullwave.fields.reach import fading
from stripwave.numerics.arrays import Array

EVEN_IN_X = np.array([False, True, True, True, False, False])  # of Ex, Ey, Ez, Hx, Hy, Hz, for an even emitter
EVEN_IN_Z = np.array([False, False, True, True, True, False])  # the same, for a gap in a strip
CELLS = 20_000  # of a spectrum at a time, which then stays in the processor's cache
LEAST_COLUMNS = 32  # values of kz at a time, for the products of matrices to be efficient
MANY_HEIGHTS = 24  # in one grid, from which a few of them stand in for all
SAMPLED_RATES = 100  # of decay, and as many of oscillation, from which those few are chosen


class Columns(NamedTuple):
    """Values of kz, with weights (kz, z) for the components that are even in z for a gap in a strip, and the others."""

    kz: Array
    tau: Array  # kz² − 1
    first: Array
    second: Array

    def at(self, which: slice | Array) -> "Columns":
        return Columns(*(each[which] for each in self))


class _Term(NamedTuple):
    """One wave of one emitter, with its strengths on the two lines over kt."""

    emitter: Emitter
    wave: Wave
    tm: Array
    te: Array | None


def synthesized(
    medium: Medium, emitters: Sequence[Emitter], rule: LateralRule, columns: Columns, points: Points, precision: float
) -> Array:
    """(6, points): Ex, Ey, Ez and η0 times Hx, Hy, Hz, in units of k0 times those of the emitters' voltages."""
    waves = [rule.waves(emitter) for emitter in emitters]
    skeletons = [_skeleton(medium, grid, rule, columns, precision) for grid in points.grids]
    sums = [
        np.zeros((6, len(y), len(grid.x), len(grid.z)), complex)
        for grid, (y, _) in zip(points.grids, skeletons, strict=True)
    ]
    step = max(LEAST_COLUMNS, CELLS // len(rule.nodes)) if rule.head.serves is None else len(columns.kz)
    for first in range(0, len(columns.kz), step):
        chunk = slice(first, first + step)
        spectrum = _Spectrum(medium, [one.at(chunk) for one in emitters], waves, rule, columns.at(chunk), precision)
        for grid, (y, _), total in zip(points.grids, skeletons, sums, strict=True):
            spectrum.add(grid, y, total)
    fields = np.empty((6, len(points)), complex)
    for grid, (_, spread), total in zip(points.grids, skeletons, sums, strict=True):
        by_height = total.reshape(*total.shape[:2], -1)
        fields[:, grid.members] = (by_height if spread is None else spread @ by_height).reshape(6, -1)[:, grid.cells]
    return fields


def _skeleton(
    medium: Medium, grid: Grid, rule: LateralRule, columns: Columns, precision: float
) -> tuple[Array, Array | None]:
    """A few of a layer's many heights, and the matrix that takes any field from those to them all.

    Every field there is a sum of exp(±γy) for the γ of the rules, and these span few dimensions. QR with pivoting on a
    sample of them picks the heights (an interpolative decomposition).
    """
    if len(grid.y) < MANY_HEIGHTS or grid.region in medium.spaces:
        return grid.y, None
    (along, normal, permeability), (low, high) = medium.materials[grid.region], medium.faces[grid.region :][:2]
    largest = np.abs(rule.nodes).max() + np.abs(columns.kz).max()
    turning = np.sqrt(abs(along * permeability) + max(0, -columns.tau.real.min()) * abs(along / normal))
    rates = np.geomspace(
        0.05 / (high - low), max(2 * largest * abs(along / normal) ** 0.5, 1 / (high - low)), SAMPLED_RATES
    )
    waves = np.exp(-np.outer(np.append(rates, 1j * turning * np.linspace(0, 1.1, SAMPLED_RATES)), grid.y - low))
    samples = np.vstack([waves.real, waves.imag[len(rates) :], np.exp(-np.outer(rates, high - grid.y))])
    upper, order = linalg.qr(samples, mode="r", pivoting=True)
    rank = int((np.abs(upper.diagonal()) > max(precision / 10, 1e-14) * abs(upper[0, 0])).sum())
    spread = np.empty((len(grid.y), rank))
    spread[order] = linalg.solve_triangular(upper[:rank, :rank], upper[:rank]).T
    rising = np.argsort(order[:rank])
    return grid.y[order[:rank][rising]], spread[:, rising]


class _Spectrum:
    """The spectrum on all the kx of a rule and a few kz."""

    def __init__(
        self,
        medium: Medium,
        emitters: Sequence[Emitter],
        waves: Sequence[list[Wave]],
        rule: LateralRule,
        columns: Columns,
        precision: float,
    ) -> None:
        self.medium, self.rule, self.columns, self.fading = medium, rule, columns, fading(precision)
        self.kx = rule.nodes[:, None]
        self.tau = self.kx**2 + columns.tau
        self.square = self.kx**2 + columns.kz**2
        self.lines = lines_of(medium, self.tau, rule.decays(columns.tau))
        self.terms: dict[tuple[int, int], list[_Term]] = {}  # by the faces that they lie between
        inverse = rule.serves / self.square
        for emitter, own in zip(emitters, waves, strict=True):
            terms = self.terms.setdefault(emitter.footprint[2:], [])
            for wave in own:
                if isinstance(emitter, Filament):
                    terms.append(_Term(emitter, wave, np.full(self.tau.shape, emitter.current) * rule.serves, None))
                else:
                    tm, te = emitter.strengths(wave.bessel, rule.nodes[wave.first :], columns.kz)
                    terms.append(_Term(emitter, wave, tm * inverse[wave.first :], te * inverse[wave.first :]))
        self.responses = {
            faces: terms[0].emitter.responses(*self.lines, self.tau) for faces, terms in self.terms.items()
        }

    def add(self, grid: Grid, heights: Array, total: Array) -> None:
        """Add its share of the fields at `heights` to `total` (6, heights, x, z)."""
        weights = self.columns.first[:, grid.z], self.columns.second[:, grid.z]
        step, slowest = max(1, CELLS // self.tau.size), self.columns.tau.real.min()
        for start in range(0, len(heights), step):
            y, here = heights[start : start + step], total[:, start : start + step]
            gaps = {faces: self._gap(faces, y) for faces in self.terms}
            faded = self.rule.axis.tail.edges[0] + self.fading / (min(gaps.values()) + 1e-300)
            if slowest > 0 and slowest**0.5 > faded:
                continue
            count = self.rule.count_below(faded)
            shares = _shares(self.lines, grid.region, y, count)
            for faces, terms in self.terms.items():
                states = [
                    _blend(*each, grid.region, count) for each in zip(self.responses[faces], shares, strict=False)
                ]
                for term in terms:
                    if term.wave.first < count:
                        across = (
                            term.wave.even[grid.x, : count - term.wave.first],
                            term.wave.odd[grid.x, : count - term.wave.first],
                        )
                        for n, spectrum in self._components(term, states, grid.region, (len(y), count)):
                            in_x = across[int(EVEN_IN_X[n] != term.emitter.even)]
                            here[n] += _transformed(in_x, spectrum, weights[int(not EVEN_IN_Z[n])])

    def _gap(self, faces: tuple[int, int], y: Array) -> float:
        low, high = self.medium.faces[list(faces)]
        return float(np.maximum(0, np.maximum(low - y, y - high)).min()) * self.medium.slowest_decay

    def _components(
        self, term: _Term, states: list[State | None], region: int, shape: tuple[int, int]
    ) -> Iterator[tuple[int, Array]]:
        """The spectra (heights, kx, kz) of the components that the term has, each with its number."""
        rows, own = slice(term.wave.first, shape[1]), slice(shape[1] - term.wave.first)
        kx, kz, square, (_, normal, permeability) = (
            self.kx[rows],
            self.columns.kz,
            self.square[rows],
            self.medium.material(region),
        )
        if isinstance(term.emitter, Filament):
            nothing = np.zeros((*shape, len(kz)), complex)
            eu, hv = (each * term.tm[own] for each in states[0] or (nothing, nothing))
            ey = hv * (square * (-1 / normal))
            if region in term.emitter.layers:
                steady = term.emitter.steady(self.lines[0], region, self.tau[rows]) * term.tm[own]
                ey, hv = ey - permeability * steady, hv + steady
            yield from {0: kx * eu, 1: ey, 2: kz * eu, 3: kz * hv, 5: -kx * hv}.items()
            return
        if states[0] is None or states[1] is None or term.te is None:
            return
        eu, hv = (each[:, rows] * term.tm[own] for each in states[0])
        ev, minus_hu = (each[:, rows] * term.te[own] for each in states[1])
        yield 0, kx * eu + kz * ev
        yield 1, hv * (square * (-1 / normal))
        yield 2, kz * eu - kx * ev
        yield 3, kz * hv - kx * minus_hu
        yield 4, ev * (square * (1 / permeability))
        yield 5, -kx * hv - kz * minus_hu


Shares = tuple[Array | None, Array | None]


def _shares(lines: tuple[Line, Line], region: int, y: Array, count: int) -> tuple[Shares, Shares]:
    """For each line, the weights of a region's two faces on the first `count` kx."""
    tm, te = lines
    first = tm.weights(region, y, count)
    alike = region in tm.medium.spaces or tm.layers[region] is te.layers[region]
    return first, first if alike else te.weights(region, y, count)


def _blend(response: Response, shares: Shares, region: int, count: int) -> State | None:
    """The state (heights, kx, kz) within a region, from those on its faces."""
    lower = response.above[region] if shares[0] is not None else None
    upper = response.below[region + 1] if shares[1] is not None else None
    parts = [
        (share * state.voltage[:count], share * state.current[:count])
        for share, state in zip(shares, (lower, upper), strict=True)
        if state is not None
    ]
    return State(*(sum(column[1:], column[0]) for column in zip(*parts, strict=True))) if parts else None


def _transformed(in_x: Array, spectrum: Array, in_z: Array) -> Array:
    """(heights, x, z), with the two products in the cheaper order."""
    (x, kx), (kz, z) = in_x.shape, in_z.shape
    if kx * z * (kz + x) <= x * kz * (kx + z):
        along = (spectrum.reshape(-1, kz) @ in_z).reshape(-1, kx, z)
        return np.tensordot(in_x, along, (1, 1)).swapaxes(0, 1)
    return (in_x @ spectrum) @ in_z

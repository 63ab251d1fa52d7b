"""The wave from a branch point: the integral round its cut, in the variable u that removes the square root."""

import math
from dataclasses import dataclass

import numpy as np

from stripwave.fullwave.current.spectrum import FIT_SHARE, Spectrum
from stripwave.fullwave.current.total import GAUSS, SHARE
from stripwave.fullwave.modes.branches import Branch
from stripwave.model.constants import IMPEDANCE_0
from stripwave.numerics.adaptive import Panels, Samples, graded
from stripwave.numerics.arrays import Array
from stripwave.numerics.panels import lagrange, panel_rule
from stripwave.numerics.sampling import interpolated
from stripwave.numerics.sparing import Excess, Fitting, fitted

OWN_TOLERANCE = 10.0  # of a wave relative to itself, over that of the total
GRAZING = 0.01  # a pole nearer to the cut than this share of the room round it is stepped round
RATIO = 2.4  # of a panel's ends, for its Gauss rule to integrate exp(−u²z) at any z
FADED = 50.0  # the exponent at which a node no longer counts
LOOP = np.linspace(-math.pi, 0, 3)  # the edges of its panels, in the angle of u
LOOP_ROOM = 4.0  # the distance in u to the nearest other singularity, over the radius of a loop
HUGGED = 1e-4  # of the u that the farthest z resolves: with a nearer pole, jump/u spans too many decades to fit
BATCH = 400  # distances at a time


@dataclass(frozen=True, eq=False)
class CutIntegral:
    """The integral as a sum of exponentials, in two stretches: above the floor and below it."""

    index: complex  # kb
    kz: Array
    weights: Array  # (nodes, 2): above the floor and below it

    def __call__(self, z: Array) -> Array:
        """(distances, 2), as in `weights`. Less its carrier, the wave changes slowly, and few distances give it."""
        return interpolated(self._envelope, z, 0) * np.exp(-1j * self.index * z)[:, None]

    def _envelope(self, z: Array) -> Array:
        rates, sums = 1j * (self.kz - self.index), np.empty((len(z), 2), complex)
        steady = np.abs(rates.imag) <= 1e-15 * abs(self.index)  # most nodes of an upright cut: a real exp is quicker
        for first in range(0, len(z), BATCH):
            here = z[first : first + BATCH, None]
            alive = rates.real * here.min() < FADED
            real, turning = alive & steady, alive & ~steady
            plain = np.exp(-np.minimum(here * rates.real[real], 10 * FADED)) @ self.weights[real].view(float)
            sums[first : first + BATCH] = plain.view(complex) + np.exp(-here * rates[turning]) @ self.weights[turning]
        return sums


def cut_integral(
    spectrum: Spectrum, branch: Branch, gap: float, depths: tuple[float, float], span: tuple[float, float], scale: float
) -> CutIntegral:
    """For distances within `span`, and to the tolerance of a current of size `scale`. `depths` holds two values of α:
    that of the floor, and that at which the integral ends."""
    tolerance, direction, (nearest, farthest) = spectrum.tolerance, branch.direction, span
    floor, end = (math.sqrt(max(0, (depth + branch.index.imag) / -direction.imag)) for depth in depths)
    end = end or math.sqrt(depths[1])

    innermost = 1 / math.sqrt(farthest)  # all within this u counts alike at every distance, so it is judged as one

    edges = _edges(spectrum, branch, floor, end, span)
    steep = branch.space or branch.singular or abs(edges[1]) < HUGGED * innermost

    def kz_at(u: Array) -> Array:
        return branch.index + direction * u**2

    def jump(u: Array) -> Samples:
        """Over u, or if it is `steep` times u: either is smooth at 0."""
        both = spectrum(branch.points(np.outer(u, [1, -1]).ravel()), False)
        factor = u if steep else 1 / u
        return Samples((both.value[::2] - both.value[1::2]) * factor, np.zeros(len(u)), both.size[::2] * np.abs(factor))

    def fading(u: Array) -> Array:
        """The logarithm of the exponential at the nearest distance."""
        return np.minimum(0, (direction * u**2).imag) * nearest

    def precision(starts: Array, ends: Array) -> Array:
        return 5 * OWN_TOLERANCE * FIT_SHARE * tolerance * np.exp(np.minimum(-0.8 * fading(starts), 50))

    def excess(panels: Panels) -> Excess:
        panels = panels.times(spectrum.coupling.from_edge(kz_at(panels.nodes), gap))
        # What each panel gives at the nearest distance for a unit of its values.
        reach = panels.lengths * np.abs(panels.ends) ** (0 if steep else 2) * np.exp(fading(panels.starts)) / 6
        gain = np.where(panels.starts == 0, 1, panels.gauss_gain)  # the first panel is resampled
        own = OWN_TOLERANCE * np.cumsum(reach * panels.peaks)
        own = np.maximum(own, own[panels.ends.real < innermost].max(initial=0))
        allowed = SHARE * tolerance * np.minimum(scale / math.sqrt(len(own)), own) + 1e-300
        return Excess(reach * panels.unresolved * np.maximum(gain, 1e-3) / allowed, reach * panels.doubts / allowed)

    panels = fitted(jump, [edges], Fitting(np.square, precision, 7, strict=False, lone_from=0.999 * floor), excess)
    panels = panels.times(spectrum.coupling.from_edge(kz_at(panels.nodes), gap))
    if branch.singular:
        u, weights, values = _with_loop(spectrum, branch, panels, gap)
    else:
        u, weights, values = _resampled(panels, innermost)
    terms = -direction / math.pi * weights * values * (1 if steep else u**2)
    return CutIntegral(branch.index, kz_at(u), terms[:, None] * np.column_stack([u.real < floor, u.real >= floor]))


def _edges(spectrum: Spectrum, branch: Branch, floor: float, end: float, span: tuple[float, float]) -> Array:
    """Panels from 0 to `end` with an edge at `floor`, which step round the poles that graze the cut."""
    tolerance, background = spectrum.tolerance, branch.background
    stack, foreign = background.stack, background.swept & ~branch.own
    taus = np.append(background.tau[foreign], stack.spaces)
    indices = np.append(background.index[foreign], stack.space_indices)[taus != branch.tau]
    beside = (taus[taus != branch.tau] - branch.tau) / (indices + branch.index)  # keeps its digits, however near
    others = np.concatenate([beside, -np.append(background.index[foreign], branch.index) - branch.index])
    poles = branch.neighbours(spectrum.poles)[0]
    places = np.append(poles * np.where(poles.real < 0, -1, 1), np.sqrt(others / branch.direction))
    corners: list[complex] = [floor, end] if 0 < floor < end else [end]
    for n, pole in enumerate(places[: len(poles)]):
        apart = np.abs(places - pole)
        twins = apart <= abs(pole.imag) / 2  # itself, and its image on the other bank of a faint cut
        room = min(apart[~twins].min(), pole.real, abs(floor - pole.real), end - pole.real) / 3
        if abs(pole.imag) < GRAZING * room and not twins[:n].any():
            corners += [pole.real - room, pole.real - math.copysign(room / 2, pole.imag) * 1j, pole.real + room]
    corners.sort(key=lambda corner: corner.real)
    places = np.append(places, -places)
    first = graded([0, corners[0]], places, tolerance, 1 / math.sqrt(spectrum.problem.reach))[1]
    if branch.singular:
        first = min(first, np.abs(places).min() / LOOP_ROOM, 0.7 / math.sqrt(span[1]))
    elif branch.space:  # logarithms remain at the origin
        first = min(first, 0.1 / math.sqrt(span[1]))
    faded = np.clip(-(branch.direction * places**2).imag * span[0], 0, 50)
    edges = graded([first, *corners], places, (tolerance * np.exp(faded)) ** GAUSS)
    pieces = np.ceil(np.log(edges[1:].real / edges[:-1].real) / math.log(RATIO)).astype(int)
    finer = [np.geomspace(a, b, n + 1)[1:] if n > 1 else [b] for a, b, n in zip(edges, edges[1:], pieces, strict=False)]
    return np.concatenate([[first] if branch.singular else [0, first], *finer])


def _with_loop(spectrum: Spectrum, branch: Branch, panels: Panels, gap: float) -> tuple[Array, Array, Array]:
    """Nodes, weights and values, with a loop round the branch point that joins the sides where `panels` begin.

    The poles of TEM modes that sit on the branch point are taken out of Ĩ, as they count among the bound modes.
    """
    angles, weights = (each.ravel() for each in panel_rule(LOOP[:-1], LOOP[1:]))
    loop = panels.starts[0] * np.exp(1j * angles)
    points, coupling = branch.points(loop), spectrum.coupling
    residue = sum(coupling.of(pole.residue) for pole in spectrum.poles if pole.tau == branch.tau)
    values = spectrum(points, False).value + 1j / IMPEDANCE_0 * residue / (points.tau - branch.tau)
    values *= loop * coupling.from_edge(branch.index + branch.direction * loop**2, gap)
    u, along = panel_rule(panels.starts, panels.ends)
    return np.append(loop, u), np.append(1j * loop * weights, along), np.append(values, panels.values)


def _resampled(panels: Panels, finest: float) -> tuple[Array, Array, Array]:
    """Nodes, weights and values, with the first panel graded down to u = `finest`."""
    first = panels.ends[0].real
    edges = np.append(0, first / RATIO ** np.arange(max(0, math.ceil(math.log(first / finest / 1.5, RATIO))), -1, -1))
    u, weights = panel_rule(np.append(edges[:-1], panels.starts[1:]), np.append(edges[1:], panels.ends[1:]))
    inner = lagrange(2 * u[: len(edges) - 1].real / first - 1) @ panels.values[0]
    return u.ravel(), weights.ravel(), np.append(inner, panels.values[1:])

"""The periodic field solution of the strip detector. Sizes are in pitches, and capacitances in units of ε0.

With strip n at exp(2πi s n) volts, strip 0 carries a charge c(s). Then the ground capacitance is c(0), and the n-th
neighbour's is -2 ∫ c(s) cos(2π n s) ds over 0 < s < 1/2. Galerkin's method gives c(s), with Chebyshev functions of
the variable of `numerics.crowded`, which resolve narrow gaps and thin slabs.

The potential of a line charge is Re ∫ G(b) exp(i b x) db/π, with G = 1/(b (1 + ε coth b h)). On a ray turned into the
complex plane that is a short sum of decaying exponentials, so the sum over all the other strips is geometric.
"""

import dataclasses
import functools

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.special import expit

from stripwave.capacitance.accuracy import TOLERANCE
from stripwave.numerics.crowded import Floats, chebyshev_angles, crowded_nodes, stretch
from stripwave.numerics.filon import cosine_integrals, panel_nodes
from stripwave.numerics.schwarz_christoffel import Complexes

RAY = np.exp(0.25j * np.pi)  # midway between the real axis, where exp(i b x) stops decaying, and the poles of G
RAY_STEP = 0.125  # in ln b; the trapezoid rule errs by exp(-π²/(2 step))
NEGLIGIBLE = 36.0  # e-folds to rounding
THICKEST = 1e12  # a thicker slab changes the ground capacitance alone, in proportion to 1/thickness
SMOOTH_PHASE = 0.01  # c(s) is smooth below this s, unless the slab is thick
LEAST_PHASE = 1e-8  # below this s, the detail of c(s) adds less than rounding
BASIS_PER_STRETCH = (4, 5.5, 7.5, 10, 14)  # the refinements
RESOLUTION = 2.0  # the self term's step, times the basis's highest wavenumber
LONGEST_STEP = 0.4  # of that rule, as its weights have poles π from the real axis
JUDGED_NEIGHBORS = 7  # the error covers these; farther ones have about the same absolute error


def solve(
    width: float, gap: float, thickness: float, permittivity: float, neighbors: int
) -> tuple[float, Floats, float, float]:
    """The capacitances to ground, to each neighbour and to everything, and their largest relative error."""
    slab = Slab(min(thickness, THICKEST), permittivity)
    crowding = min(gap, thickness, width / 4)
    rate = float(stretch(width, crowding, crowding))
    previous = np.asarray(np.inf)
    for density in BASIS_PER_STRETCH:
        values = _capacitances(Basis(width, crowding, int(density * (rate + 1))), slab, gap, neighbors)
        judged = values[: 2 + JUDGED_NEIGHBORS]
        if (error := np.abs((judged - previous) / judged).max()) <= TOLERANCE:
            break
        previous = judged
    return values[0] * slab.thickness / thickness, values[2:], values[1], error


@dataclasses.dataclass(frozen=True)
class Slab:
    """The grounded slab under air."""

    thickness: float
    permittivity: float

    def exponentials(self, nearest: float) -> tuple[Complexes, Complexes]:
        """Rates and weights that give a line charge's potential as Re Σ weight exp(-rate x), for x over `nearest`."""
        lowest = -NEGLIGIBLE - np.log(max(self.thickness, 1))
        wavenumbers = RAY * np.exp(np.arange(lowest, np.log(NEGLIGIBLE / (RAY.imag * nearest)), RAY_STEP))
        tanh = np.tanh(wavenumbers * self.thickness)
        return -1j * wavenumbers, RAY_STEP / np.pi * tanh / (tanh + self.permittivity)


@dataclasses.dataclass(frozen=True)
class Basis:
    """`count` charge densities on a strip, crowded towards its edges. The first has unit charge and the rest none."""

    width: float
    crowding: float
    count: int

    @functools.cached_property
    def rate(self) -> float:
        return float(stretch(self.width, self.crowding, self.crowding))

    def densities(self, left: Floats, right: Floats) -> Floats:
        """Each function along a new last axis, at points this far from the two edges."""
        near = self.crowding
        rise, fall = (np.log1p(a / near) + np.log1p(a / (b + near)) for a, b in ((left, right), (right, left)))
        weight = (1 / (left + near) + 1 / (right + near)) / (np.pi * np.sqrt(rise * fall))
        densities: Floats = chebvander((rise - fall) / (rise + fall), self.count - 1) * weight[..., None]
        return densities

    def transforms(self, rates: Complexes) -> Complexes:
        """The integral of each function against exp(-rate × distance from the right edge), as rates × functions."""
        count = 3 * self.count + int(NEGLIGIBLE * self.rate)
        right = crowded_nodes(self.width, self.crowding, self.crowding, count).right
        cosines = chebvander(-np.cos(chebyshev_angles(count)), self.count - 1)
        transforms: Complexes = np.expm1(-np.outer(rates, right)) @ cosines / count
        transforms[:, 0] += 1
        return transforms

    def self_matrix(self, slab: Slab) -> Floats:
        """The potential of each function weighted by each, on one strip: an integral over separation and position."""
        step = min(LONGEST_STEP, RESOLUTION * self.rate / self.count)
        share, rest, weights = _logistic_rule(step, 2 * self.rate + 2)
        separation, room = self.width * share, self.width * rest
        rates, amplitudes = slab.exponentials(self.crowding * np.exp(-NEGLIGIBLE))
        weighted = (np.exp(-np.outer(separation, rates)) @ amplitudes).real * self.width * weights * room
        left, right, apart = np.outer(room, share), np.outer(room, rest), separation[:, None]
        sources = self.densities(left, right + apart) * np.outer(weighted, weights)[..., None]
        # The points `apart` further right are the mirror images of these, in reverse order.
        half = np.tensordot(sources, self.densities(left[:, ::-1], right[:, ::-1] + apart), ((0, 1), (0, 1)))
        half *= (-1) ** np.arange(self.count)
        matrix: Floats = half + half.T
        return matrix


def _logistic_rule(step: float, core: float) -> tuple[Floats, Floats, Floats]:
    """Nodes x, 1 - x and weights on (0, 1), even in ln(x/(1 - x)) out to ±`core` and ever sparser beyond."""
    count = int((core + np.log(4 * NEGLIGIBLE)) / step) + 1
    even = step * np.arange(-count, count + 1)
    logit = even + np.sinh(even) * 2 * np.exp(-core)
    share, rest = expit(logit), expit(-logit)
    return share, rest, step * (1 + np.cosh(even) * 2 * np.exp(-core)) * share * rest


def _capacitances(basis: Basis, slab: Slab, gap: float, neighbors: int) -> Floats:
    """The capacitances to ground, to everything, and to each neighbour."""
    finest = max(LEAST_PHASE, min(SMOOTH_PHASE, 1 / (4 * np.pi * slab.thickness)))
    edges = np.append(0, np.geomspace(finest, 0.5, int(np.log2(0.5 / finest)) + 2))
    phases = panel_nodes(edges)
    own = basis.self_matrix(slab)
    unit = np.eye(basis.count)[0]
    alone = np.linalg.solve(own, unit)
    others = _from_other_strips(basis, slab, gap, np.append(0, phases))
    # At s = 0 the sum over the strips has a pole at b = 0, and the ray misses the arc around it.
    others[0, 0, 0] += 2 * np.angle(RAY) / np.pi * slab.thickness / slab.permittivity
    charges = np.linalg.solve(own + others, unit)
    # c(s) less the charge of a lone strip, formed with no subtraction so that weak couplings keep their digits.
    induced = -np.sum(alone @ others * charges, axis=-1)
    integrals = 2 * cosine_integrals(edges, induced[1:].reshape(phases.shape), 2 * np.pi * np.arange(neighbors + 1.0))
    return np.concatenate([[charges[0, 0], alone[0] + integrals[0]], -integrals[1:]])


def _from_other_strips(basis: Basis, slab: Slab, gap: float, phases: Floats) -> Floats:
    """For each s, the Galerkin matrix of all the other strips. Odd functions carry a factor i, which makes it real."""
    rates, amplitudes = slab.exponentials(gap)
    transforms = basis.transforms(rates)
    drop, sine = -np.expm1(-rates), np.sin(np.pi * phases)[:, None]
    common = 2 * amplitudes * np.exp(-rates * gap) / (drop**2 + 4 * (1 - drop) * sine**2)
    cosines, sines = common * (drop - 2 * sine**2), common * np.sin(2 * np.pi * phases)[:, None]

    def block(sums: Complexes, rows: Complexes, columns: Complexes) -> Floats:
        products: Floats = np.tensordot(sums, rows[:, :, None] * columns[:, None, :], 1).real
        return products

    even, odd = transforms[:, ::2], transforms[:, 1::2]
    matrices = np.empty((phases.size, basis.count, basis.count))
    matrices[:, ::2, ::2], matrices[:, 1::2, 1::2] = block(cosines, even, even), -block(cosines, odd, odd)
    matrices[:, ::2, 1::2] = block(sines, even, odd)
    matrices[:, 1::2, ::2] = matrices[:, ::2, 1::2].mT
    return matrices

"""The total current, by direct integration on the proper sheet.

The path leaves the origin along the diagonal, runs just above the real axis past every singularity, and turns down
along the diagonal. Ĩ is even, so the other half is sampled on its mirror image, which ends by turning up.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stripwave.fullwave.current.spectrum import Spectrum
from stripwave.numerics.adaptive import ROUNDING, Panels, graded
from stripwave.numerics.arrays import Array
from stripwave.numerics.fourier import fourier, fourier_errors
from stripwave.numerics.sampling import interpolated
from stripwave.numerics.sparing import Excess, Fitting, fitted

LIFT = 2.5  # the path's height times the farthest distance: the exponential grows twelvefold
GAUSS = 0.65  # a Gauss rule that must meet the tolerance need only interpolate to this power of it
SHARE = 0.2  # of the tolerance, for the quadrature along one path
HIDDEN = 10.0  # 2π times a pole's residue is at most this times a panel's length and what it leaves unresolved
BEYOND = 3.0  # what a diagonal adds past its end, over the integrand there/z: √2, and as much again for its growth
UNCHECKED = 0.03  # of the tolerance: what a fit can lose unseen beside poles that were not sought
FLAT = 1e-6  # of the gap: a distance whose square is nothing beside the gap's
MOST_SPENT = 16.0  # nepers of the current's own decay that a path allows for; past these rounding outweighs its end
FARTHEST = 1e9  # kz times the span, where the diagonals end at the latest


@dataclass(frozen=True, eq=False)
class PathIntegral:
    """(1/2π) ∫ f exp(−j kz z) dkz along a path, for z in the range that it was fitted for."""

    panels: Panels
    error: float  # of the quadrature

    def __call__(self, z: Array) -> Array:
        """(distances, 2): the integral, and what a coarser basis would take from it."""
        return fourier(self.panels, z, changes=True) / (2 * math.pi)


def path_error(panels: Panels, nearest: float, farthest: float) -> float:
    """The error of the transform over 2π, from the polynomials, the fits and rounding."""
    height = np.maximum(panels.starts.imag, panels.ends.imag)
    reach = np.minimum(np.abs(panels.ends - panels.starts), 2 / nearest) * np.exp(np.minimum(height * nearest, 0))
    rounding = ROUNDING * (panels.sizes * reach).sum()
    return float(np.sum(fourier_errors(panels, nearest, farthest)) + rounding) / (2 * math.pi)


def diagonal_length(spectrum: Spectrum, nearest: float) -> float:
    """How far down a path must go for its exponential to fade at the `nearest` distance."""
    spent = min(spectrum.problem.stack.material_alpha * nearest, MOST_SPENT)  # the current itself has faded as much
    return min((3 + spent - math.log(spectrum.tolerance)) / nearest, FARTHEST / spectrum.problem.span)


def outside_gap(spectrum: Spectrum, gap: float, nearest: float, farthest: float) -> PathIntegral:
    """The current at distances from `nearest` to `farthest` beyond the edge of the gap."""
    edges = _edges(spectrum, spectrum.singularities, nearest, farthest + gap, gap)
    return _transform(spectrum, edges, lambda kz: spectrum.coupling.from_edge(kz, gap), nearest, farthest)


def inside_gap(spectrum: Spectrum, gap: float, z: Array) -> tuple[Array, float]:
    """The current at `z` from the middle of the gap, as the ideal gap's averaged over it, and its quadrature error."""
    ends = np.abs(gap / 2 + np.array([z, -z]))
    if odd := spectrum.coupling.odd:  # the integral of an odd current is even, and flat at 0
        ends = np.maximum(ends, FLAT * gap)
    counted = ends > 1e-11 * gap
    nearest = ends[counted].min()
    # Integrating exp(−j kz z) over z gives j/kz, whose pole cancels between the two halves of the path.
    edges = _edges(spectrum, np.append(spectrum.singularities, 0), nearest, gap, 0)
    integral = _transform(spectrum, edges, lambda kz: 1j / gap * kz ** (odd - 1), nearest, gap)
    values = np.zeros((*ends.shape, 2), complex)
    values[counted] = interpolated(integral, ends[counted], spectrum.fastest)
    return values[0] - values[1] if odd else values[0] + values[1], 2 * integral.error


def _edges(spectrum: Spectrum, known: Array, nearest: float, farthest: float, gap: float) -> list[Array]:
    """The panels' edges on the way to the turn, and from there down and up."""
    tolerance, lift = spectrum.tolerance, min(LIFT / farthest, spectrum.corner / 3)
    turn, length = spectrum.corner + 1j * lift, diagonal_length(spectrum, nearest) + lift
    longest = min(4 / gap if gap else math.inf, math.inf if spectrum.censuses else max(spectrum.corner / 16, 2 * lift))
    first = graded([0, lift * (1 + 1j)], spectrum.singularities, tolerance)[1]
    body = np.append(0, graded([first, lift * (1 + 1j), turn], known, tolerance / 50, longest))
    return [
        body,
        *(
            graded([turn, turn + length * heading], np.append(known, 0), tolerance**GAUSS)
            for heading in (1 - 1j, 1 + 1j)
        ),
    ]


def _transform(
    spectrum: Spectrum, edges: list[Array], factor: Callable[[Array], Array], nearest: float, farthest: float
) -> PathIntegral:
    """The transform of Ĩ times `factor`."""
    probes, turn = np.geomspace(nearest, farthest, 4), edges[0][-1]
    scales: list[float] = []  # of the transform, found afresh for as long as it is rough

    @functools.lru_cache(maxsize=1)
    def whole_path(sampled: Panels) -> tuple[Panels, Panels, Array]:
        """The integrand on both halves, a copy to judge it by, and the sampled panel that each panel comes from."""
        middles = (sampled.starts + sampled.ends) / 2 - turn
        right, left = (np.flatnonzero((middles.real < 0) | (sign * middles.imag > 0)) for sign in (-1, 1))
        both = sampled[right] + sampled[left].mirrored()
        factors = factor(both.nodes)
        tame = np.where((both.starts * both.ends == 0)[:, None], np.abs(factors).min(axis=1, keepdims=True), factors)
        return both.times(factors), both.times(tame), np.append(right, left)

    def hidden_poles(panels: Panels) -> Array:
        """What weak poles could give that lie unseen beside long panels, if the poles have not been sought."""
        beside = (np.abs(panels.starts.real + panels.ends.real) < 2 * turn.real) & (panels.lengths > 3 * turn.imag)
        return HIDDEN * panels.unresolved * panels.lengths * (beside & (not spectrum.censuses))

    def excess(sampled: Panels) -> Excess:
        panels, judged, source = whole_path(sampled)
        unresolved, doubt = fourier_errors(judged, nearest, farthest)
        if not scales or (unresolved + doubt).sum() > 1e-3 * scales[-1]:
            scales.append(np.abs(fourier(panels, probes)).max())
        allowed = SHARE * spectrum.tolerance * scales[-1] + 1e-300
        return shared_out(np.bincount(source, unresolved + hidden_poles(judged)), np.bincount(source, doubt), allowed)

    lone = not spectrum.censuses or spectrum.second_try  # otherwise the closure checks the fit
    fitting = Fitting(np.square, spectrum.precision(nearest), density=4, lone_from=0 if lone else math.inf)
    panels, judged, _ = whole_path(fitted(spectrum.proper, edges, fitting, excess))
    unseen = hidden_poles(judged).sum() + _beyond_the_ends(judged, nearest)
    unseen += 0 if spectrum.censuses else UNCHECKED * spectrum.tolerance * scales[-1]
    return PathIntegral(panels, path_error(judged, nearest, farthest) + unseen / (2 * math.pi))


def _beyond_the_ends(panels: Panels, nearest: float) -> float:
    """What the two diagonals would add if they went on, with the integrand as it is at their ends."""
    depths = np.minimum(panels.starts.imag, panels.ends.imag)
    last = np.argsort(depths)[:2]
    at_ends = panels.values[last, panels.nodes[last].imag.argmin(axis=1)]
    return float(np.abs(at_ends) @ np.exp(depths[last] * nearest)) * BEYOND / nearest


def shared_out(unresolved: Array, doubt: Array, allowed: float) -> Excess:
    """The panels' errors over their share of what is `allowed`. A few panels hold most of each kind."""
    share = allowed / math.sqrt(2 * len(unresolved))
    return Excess(unresolved / share, doubt * len(doubt) / allowed * (doubt.sum() > allowed))

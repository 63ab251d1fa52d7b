"""`gap_current`: the current that a gap source launches, and its parts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stripwave import checks
from stripwave.current import parts
from stripwave.current.request import Request, checked_request
from stripwave.current.results import GapCurrent, ResidualWave
from stripwave.current.source import Source, source_of
from stripwave.current.spectrum import Spectrum
from stripwave.current.total import inside_gap, outside_gap
from stripwave.galerkin.basis import carries_current, parities
from stripwave.line import Line
from stripwave.modes.describe import in_order, mode_of
from stripwave.modes.poles import worst_error
from stripwave.modes.problem import Problem
from stripwave.modes.settings import checked_settings, warn_unconverged
from stripwave.numerics.arrays import Array
from stripwave.numerics.sampling import interpolated


@dataclass(frozen=True, eq=False)
class _Total:
    """The total with one basis. Its errors are relative to its largest magnitude, `scale`."""

    spectrum: Spectrum
    doubts: list[str]
    values: Array
    scale: float
    basis_error: float
    quadrature_error: float
    mode_error: float
    source: Source


def gap_current(
    line: Line,
    frequency: float,
    z: ArrayLike,
    *,
    gap: float = 0,
    fed: int = 1,
    observed: int | None = None,
    alpha_max: float = 2,
    tolerance: float = 1e-8,
    basis: tuple[int, int] | None = None,
) -> GapCurrent:
    """The current per volt at `z` (metres) from a gap of length `gap` in strip `fed`, at `frequency` (Hz).

    It is taken on strip `observed`, by default the fed one. Modes with α/k0 over `alpha_max` count as near field. The
    basis grows until `tolerance` is met, unless `basis` fixes the counts of Jz and Jx functions.
    """
    frequency = checks.positive("frequency", frequency, unit="Hz")
    settings = checked_settings(line, frequency, alpha_max, tolerance, basis)
    request = checked_request(line, frequency, z, gap, fed, observed)
    deepest = request.deepest(line, settings.tolerance)
    problem = Problem(settings, frequency, deepest)
    total, _ = problem.grown(
        lambda n: _total(problem, request, n), _curable_error, problem.first_count(request.span[1])
    )
    length = request.gap * problem.k0
    split = parts.parts_of(total.spectrum, length, request.span, deepest, total.scale)
    columns = _sampled(split, request, total)
    residual = columns[parts.WAVES :].sum(axis=0)
    closure = np.abs(columns[: parts.NEAR_FIELD + 1].sum(axis=0) + residual - total.values).max() / total.scale
    error = float(max(total.basis_error + total.quadrature_error, closure))
    reasons = total.doubts + _shortfalls(total, float(closure), settings.tolerance)
    warn_unconverged(reasons)

    far_waves, shape = [(one.branch, one.strength) for one in split.asymptotes], request.z.shape
    return GapCurrent(
        **vars(settings),
        frequency=frequency,
        z=request.z,
        gap=request.gap,
        fed=request.fed,
        observed=request.observed,
        total=total.values.reshape(shape),
        bound=columns[parts.BOUND].reshape(shape),
        leaky=columns[parts.LEAKY].reshape(shape),
        residual=residual.reshape(shape),
        near_field=columns[parts.NEAR_FIELD].reshape(shape),
        continuous=(total.values - columns[parts.BOUND]).reshape(shape),
        asymptote=columns[parts.ASYMPTOTE].reshape(shape),
        uniform_asymptote=columns[parts.UNIFORM].reshape(shape),
        modes=tuple(mode_of(pole, problem.k0, far_waves, split.ports, length) for pole in in_order(split.modes)),
        residual_waves=tuple(
            ResidualWave("+".join(branch.names), branch.index, wave.reshape(shape), strength, branch.decay)
            for (branch, strength), wave in zip(far_waves, columns[parts.WAVES :], strict=True)
        ),
        radiated_fraction=total.source.radiated_fraction,
        input_conductance=total.source.conductance,
        input_admittance=total.source.admittance,
        admittance_error=total.source.admittance_error,
        error=error,
        converged=not reasons,
    )


def _curable_error(total: _Total) -> float:
    """What a larger basis can reduce. A basis error below that of the quadrature is the quadrature's noise."""
    modes = [pole for pole in total.spectrum.poles if pole.captured]
    basis_error = total.basis_error * (total.basis_error > total.quadrature_error)
    return max(basis_error, total.spectrum.problem.basis_error(modes), total.source.error)


def _total(problem: Problem, request: Request, count: int) -> _Total:
    line, fed, gap = problem.settings.line, request.fed - 1, request.gap * problem.k0
    censuses = {
        parity: problem.census(parity, count, nonphysical=False)
        for parity in parities(line)
        if carries_current(line, parity, fed)
    }

    def spectrum_on(strip: int) -> Spectrum:
        seen = [parity for parity in censuses if carries_current(line, parity, strip)]
        poles = [pole for parity in seen for pole in censuses[parity].poles]
        return Spectrum(problem, [problem.integrals(parity, count) for parity in seen], (strip, fed), poles)

    spectrum, values, errors = spectrum_on(request.observed - 1), np.empty((request.z.size, 2), complex), [0.0]
    if len(request.beyond):
        integral = outside_gap(spectrum, gap, *request.span)
        values[request.outside] = interpolated(integral, request.beyond, spectrum.corner)
        errors.append(integral.error)
    if len(request.within):
        values[~request.outside], error = inside_gap(spectrum, gap, request.within)
        errors.append(error)
    scale = float(np.abs(values[:, 0]).max()) + 1e-300
    return _Total(
        spectrum=spectrum,
        doubts=[census.doubt for census in censuses.values() if census.doubt],
        values=values[:, 0].copy(),
        scale=scale,
        basis_error=float(np.abs(values[:, 0] - values[:, 1]).max()) / scale,
        quadrature_error=max(errors) / scale,
        mode_error=worst_error([pole for pole in spectrum.poles if parts.is_mode(pole, problem.settings.alpha_max)]),
        source=source_of(spectrum_on(fed), gap),
    )


def _sampled(split: parts.Parts, request: Request, total: _Total) -> Array:
    """(columns, distances). Inside the gap the whole current counts as near field."""
    columns = np.zeros((parts.WAVES + len(split.waves), request.z.size), complex)
    if len(request.beyond):
        columns[:, request.outside] = interpolated(split, request.beyond, total.spectrum.corner).T
    columns[parts.NEAR_FIELD, ~request.outside] = total.values[~request.outside]
    return columns


def _shortfalls(total: _Total, closure: float, tolerance: float) -> list[str]:
    reasons = []
    if (error := total.basis_error + total.quadrature_error) > tolerance:
        basis = total.basis_error > total.quadrature_error
        cause = (
            "the basis is at its limit; z may be too near the gap"
            if basis
            else "rounding limits so small or so distant a current"
        )
        reasons.append(f"the total has an estimated error of {error:.1e}, over the tolerance ({cause})")
    if closure > tolerance:
        reasons.append(f"the parts add up to the total only within {closure:.1e}")
    if (error := max(total.mode_error, total.source.error)) > tolerance:
        reasons.append(f"a mode or the conductance has an estimated error of {error:.1e}, over the tolerance")
    return reasons

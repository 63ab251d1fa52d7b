"""`gap_current`: the current that a gap source launches, and its parts."""

import dataclasses
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from stripwave.caveats import Solved, unconverged
from stripwave.fullwave.current.asymptotes import Asymptote, asymptotes_of
from stripwave.fullwave.current.converged import Total, converged_total, sharpened
from stripwave.fullwave.current.parts import parts_of
from stripwave.fullwave.current.request import Request, checked_request
from stripwave.fullwave.current.results import GapCurrent, ResidualWave
from stripwave.fullwave.current.superposition import superposed
from stripwave.fullwave.current.truncation import truncation_caveats
from stripwave.fullwave.modes.coupling import Coupling
from stripwave.fullwave.modes.describe import in_order, mode_of
from stripwave.fullwave.modes.metal import metal_caveats, model_error
from stripwave.fullwave.modes.problem import Distances, Problem, problem_of
from stripwave.fullwave.modes.settings import checked_settings, model_caveats
from stripwave.model import checks
from stripwave.model.line import Line
from stripwave.model.probe import probe_caveats
from stripwave.model.sources import PortsLike, SourceLike, units_of
from stripwave.numerics.arrays import Array
from stripwave.progress import stage

NOTABLE = 0.1  # of the tolerance: a smaller closure casts no doubt on the total
NO_PARTS: dict[str, Any] = dict.fromkeys(
    (
        "bound",
        "leaky",
        "residual",
        "near_field",
        "continuous",
        "asymptote",
        "uniform_asymptote",
        "modes",
        "residual_waves",
    )
)


@overload
def gap_current(
    line: Line,
    frequency: float,
    z: ArrayLike,
    *,
    gap: float = 0,
    fed: SourceLike = 1,
    observed: PortsLike | None = None,
    alpha_max: float = 2,
    tolerance: float = 1e-8,
    basis: tuple[int, int] | None = None,
    parts: Literal[True] = True,
) -> GapCurrent: ...
@overload
def gap_current(
    line: Line,
    frequency: float,
    z: ArrayLike,
    *,
    gap: float = 0,
    fed: SourceLike = 1,
    observed: PortsLike | None = None,
    alpha_max: float = 2,
    tolerance: float = 1e-8,
    basis: tuple[int, int] | None = None,
    parts: bool,
) -> GapCurrent[None]: ...
def gap_current(
    line: Line,
    frequency: float,
    z: ArrayLike,
    *,
    gap: float = 0,
    fed: SourceLike = 1,
    observed: PortsLike | None = None,
    alpha_max: float = 2,
    tolerance: float = 1e-8,
    basis: tuple[int, int] | None = None,
    parts: bool = True,
) -> GapCurrent[None]:
    """The current that a gap source of 1 V launches along a line, and the waves that make it up.

    The total is I(z) = (1/2π) ∫ L(kz) [Z⁻¹]₀₀ exp(−j kz z) dkz, with Z the strips' Galerkin matrix and L the gap's
    transform. Each part is found by its own calculation, so their adding up to the total is a check.

    Parameters
    ----------
    line : Line
        The cross-section.
    frequency : float
        In hertz.
    z : array_like, any shape
        Distances from the middle of the gap, in metres. An ideal gap has no finite current at 0.
    gap : float
        The length of the gap in metres, or 0 for an ideal one.
    fed : int, sequence of float or Probe
        The port that has the gap, counted from 1 among the strips and then the slots; or a weight for each port, as in
        ``[1, -1]``. A strip takes 1 V in series, and a slot 1 A across it. A `Probe` takes the gap's place, and
        carries 1 A. The strips' currents are then odd in z.
    observed : int or sequence of float, optional
        Likewise the strip whose current is wanted, or the slot whose voltage; by default `fed`, or 1 for a probe.
    alpha_max : float
        The largest α/k0 of a mode, past what the materials' loss alone can give (the result's `material_alpha`).
    tolerance : float
        The error to reach in the total, relative to its largest magnitude, and in each mode's kz/k0.
    basis : (int, int), optional
        Fixes the counts of Jz and Jx functions, per strip and parity. By default they grow until `tolerance` is met.
    parts : bool
        If False, only `total` and `error` are found, which is quicker, and the rest is None.

    Returns
    -------
    GapCurrent
        Currents in A/V, or as its `units` say, each with the shape of `z`.
        Poles deeper than `alpha_max` count as near field.

    Raises
    ------
    InputError
        If an argument is impossible or past a limit.

    Warns
    -----
    ConvergenceWarning
        If the tolerance is missed. The result's `converged` is then False.

    Examples
    --------
    >>> import stripwave as sw
    >>> line = sw.Line([sw.Layer(1e-3, permittivity=10), sw.Layer(0.5e-3)], [sw.Strip(7e-3, on_layer=1)])
    >>> current = sw.gap_current(line, 8e9, [0.01, 0.1])
    >>> abs(current.total).round(4)
    array([0.0257, 0.0391])
    """
    return solve_current(
        line,
        frequency,
        z,
        gap=gap,
        fed=fed,
        observed=observed,
        alpha_max=alpha_max,
        tolerance=tolerance,
        basis=basis,
        parts=parts,
    ).announced()


def solve_current(
    line: Line,
    frequency: float,
    z: ArrayLike,
    *,
    gap: float = 0,
    fed: SourceLike = 1,
    observed: PortsLike | None = None,
    alpha_max: float = 2,
    tolerance: float = 1e-8,
    basis: tuple[int, int] | None = None,
    parts: bool = True,
) -> Solved[GapCurrent]:
    """`gap_current`, with its warnings as values."""
    frequency = checks.positive("frequency", frequency, unit="Hz")
    settings = checked_settings(line, frequency, alpha_max, tolerance, basis)
    request = checked_request(line, frequency, z, gap, fed, observed)
    parts = checks.flag("parts", parts)
    problem = problem_of(settings, frequency, Distances(*request.span, cuts=parts).rounded(), request.probe)
    solved = [_solved(problem, request, coupling, parts) for coupling in request.couplings or [request.stand_in]]
    return superposed(solved, request.couplings)


def _solved(problem: Problem, request: Request, coupling: Coupling, parts: bool) -> Solved[GapCurrent]:
    """The result for one coupling, at |z|. If it misses the tolerance, finer integrals get one more try.

    So they do if the closure is far past the total's own estimate, which cannot then be trusted.
    """
    total = converged_total(problem, request, coupling, parts)
    solved = _assembled(total, request, parts)
    own, tolerance = total.basis_error + total.quadrature_error, problem.settings.tolerance
    sound = solved.result.error <= min(tolerance, 2 * own + NOTABLE * tolerance)
    if sound or not (sharper := sharpened(total, request)):
        return solved
    return min(solved, _assembled(sharper, request, parts), key=lambda each: each.result.error)


def _assembled(total: Total, request: Request, parts: bool) -> Solved[GapCurrent]:
    """The result round its `total`, with the verdict on it."""
    problem, coupling, settings = total.spectrum.problem, total.spectrum.coupling, total.spectrum.problem.settings
    reasons = _shortfalls(total, settings.tolerance)
    result: GapCurrent = GapCurrent(
        **vars(settings),
        frequency=problem.frequency,
        z=request.z,
        gap=request.gap,
        fed=request.fed,
        observed=request.observed,
        total=total.values.reshape(request.z.shape),
        **NO_PARTS,
        radiated_fraction=total.source.radiated_fraction,
        input_conductance=total.source.conductance,
        input_admittance=total.source.admittance,
        admittance_error=total.source.admittance_error,
        error=total.basis_error + total.quadrature_error,
        converged=not reasons,
        material_alpha=problem.stack.material_alpha,
        model_error=model_error(problem.stack),
        units=units_of(request.fed, request.observed, settings.line),
    )
    nearest = 0 if len(request.within) else request.span[0]
    caveats = model_caveats(settings, coupling.parities) + metal_caveats(problem, [], nearest)
    if request.probe:
        caveats += probe_caveats(request.probe, settings.line, problem.frequency, settings.tolerance)
    if parts:
        stage("splitting the current into its waves")
        split = _with_parts(result, total, request)
        result, closure = split.result, _closure(split.result)
        caveats += split.caveats
        if not closure <= settings.tolerance or result.error <= settings.tolerance < result.error + closure:
            reasons.append(
                f"the parts cannot be separated that well: they add up to the total only within {closure:.1e}"
            )
        result = dataclasses.replace(result, error=result.error + closure, converged=not reasons)
    return Solved(result, caveats + unconverged(reasons))


def _with_parts(result: GapCurrent, total: Total, request: Request) -> Solved[GapCurrent]:
    """`result` with its parts filled in. Inside the gap the whole current counts as near field."""
    spectrum, gap, k0 = total.spectrum, request.gap * request.k0, request.k0
    parts = parts_of(spectrum, gap, request.span, spectrum.problem.deepest(request.span[0]), total.scale)
    asymptotes = asymptotes_of(spectrum, parts.branches, gap)
    split, far = parts(request.beyond), np.zeros((len(request.beyond), 2), complex)
    if asymptotes and len(request.beyond):
        far = np.sum([one(request.beyond + gap / 2) for one in asymptotes], axis=0)

    def everywhere(outside: Array, inside: Array | float = 0) -> Array:
        if len(request.within):
            values = np.empty(request.z.size, complex)
            values[request.outside], values[~request.outside] = outside, inside
            outside = values
        return np.ascontiguousarray(outside).reshape(request.z.shape)

    leaky, residual = everywhere(split.leaky), everywhere(split.waves.sum(axis=0))
    near_field = everywhere(split.near_field, total.values[~request.outside])
    far_waves, strips = [one.leading for one in asymptotes], len(result.line.strips)
    result = dataclasses.replace(
        result,
        bound=everywhere(split.bound),
        leaky=leaky,
        residual=residual,
        near_field=near_field,
        continuous=np.asarray(leaky + residual + near_field),
        asymptote=everywhere(far[:, 0]),
        uniform_asymptote=everywhere(far[:, 1]),
        modes=tuple(mode_of(pole, k0, strips, spectrum.coupling, far_waves, gap) for pole in in_order(parts.modes)),
        residual_waves=tuple(
            _residual_wave(one, everywhere(wave), k0) for one, wave in zip(asymptotes, split.waves, strict=True)
        ),
    )
    return Solved(result, truncation_caveats(parts.waves, request, total.scale, result.tolerance))


def _residual_wave(far: Asymptote, current: Array, k0: float) -> ResidualWave:
    branch, strength, decay = far.leading
    return ResidualWave(
        "+".join(branch.names), branch.index, current, strength, decay, asymptote_from=far.holds_from(k0)
    )


def _closure(result: GapCurrent) -> float:
    """By how much the parts miss the total, relative to its largest magnitude."""
    return float(np.abs(result.bound + result.continuous - result.total).max() / (np.abs(result.total).max() + 1e-300))


def _shortfalls(total: Total, tolerance: float) -> list[str]:
    reasons = [census.doubt for census in total.spectrum.censuses if census.doubt]
    if (error := total.basis_error + total.quadrature_error) > tolerance:
        basis = total.basis_error > total.quadrature_error
        cause = (
            "the basis is at its limit; z may be too near the source"
            if basis
            else "rounding limits so small or so distant a current"
        )
        reasons.append(f"the total has an estimated error of {error:.1e}, over the tolerance ({cause})")
    if (error := max(total.mode_error, total.source.error)) > tolerance:
        reasons.append(f"a mode or the conductance has an estimated error of {error:.1e}, over the tolerance")
    return reasons

"""The total current with a basis that is grown until it serves."""

from dataclasses import dataclass, replace

import numpy as np

from stripwave.fullwave.current.parts import is_mode
from stripwave.fullwave.current.request import Request
from stripwave.fullwave.current.source import Source, source_of
from stripwave.fullwave.current.spectrum import Spectrum, spectrum_of
from stripwave.fullwave.current.total import inside_gap, outside_gap
from stripwave.fullwave.modes.coupling import Coupling
from stripwave.fullwave.modes.poles import worst_error
from stripwave.fullwave.modes.problem import Problem
from stripwave.numerics.arrays import Array
from stripwave.numerics.sampling import interpolated
from stripwave.progress import stage

SHARPER = 100.0  # by which a second try tightens the integrals
UNEVEN = 3.0  # times the change with a coarser basis: beside the source, the series converges slowly and by fits
SHARPEST = 2e-12  # the tolerance past which they follow only rounding


@dataclass(frozen=True, eq=False)
class Total:
    """The total with one basis. Its errors are relative to its largest magnitude, `scale`."""

    spectrum: Spectrum
    values: Array
    scale: float
    basis_error: float
    quadrature_error: float
    mode_error: float
    source: Source


def converged_total(problem: Problem, request: Request, coupling: Coupling, parts: bool) -> Total:
    """The first total of `coupling`, at |z|, whose basis meets the tolerance, or the best that the limits allow.

    With `parts`, the basis must also serve for the modes and the source, which are found on the way.
    """
    first = problem.piloted_count(coupling.parities)
    return problem.grown(lambda count: _total(problem, request, coupling, count, parts), _curable_error, first)[0]


def sharpened(total: Total, request: Request) -> Total | None:
    """The same with finer integrals and residues, and with the poles to guide its path; None if that cannot help."""
    spectrum, finer = total.spectrum, total.spectrum.tolerance / SHARPER
    if total.basis_error > spectrum.tolerance or (finer < SHARPEST and spectrum.censuses):
        return None
    if spectrum.censuses:
        spectrum = spectrum.regrouped()
    else:
        spectrum = spectrum_of(spectrum.problem, spectrum.count, spectrum.coupling)
    sharper = _integrated(replace(spectrum, tolerance=finer) if finer >= SHARPEST else spectrum, request, total.source)
    return replace(sharper, mode_error=total.mode_error)


def _curable_error(total: Total) -> float:
    """What a larger basis can reduce. A basis error below that of the quadrature is the quadrature's noise."""
    modes = [pole for pole in total.spectrum.poles if pole.captured]
    basis_error = total.basis_error * (total.basis_error > total.quadrature_error)
    return max(basis_error, total.spectrum.problem.basis_error(modes), total.source.error)


def _total(problem: Problem, request: Request, coupling: Coupling, count: int, parts: bool) -> Total:
    stage(f"finding the modes (basis of {count})" if parts else f"building the matrix (basis of {count})")
    spectrum = spectrum_of(problem, count, coupling, with_poles=parts)
    source = source_of(spectrum_of(problem, count, request.source), request.gap * problem.k0) if parts else Source()
    return _integrated(spectrum, request, source)


def _integrated(spectrum: Spectrum, request: Request, source: Source) -> Total:
    problem, gap = spectrum.problem, request.gap * spectrum.problem.k0
    stage(f"integrating the total current (basis of {spectrum.count})")
    values, changes = np.empty((2, request.z.size), complex)
    errors = [0.0]
    if len(request.beyond):
        integral = outside_gap(spectrum, gap, *request.span)
        values[request.outside], changes[request.outside] = interpolated(integral, request.beyond, spectrum.fastest).T
        errors.append(integral.error)
    if len(request.within):
        inside, error = inside_gap(spectrum.unreduced(), gap, request.within)
        values[~request.outside], changes[~request.outside] = inside.T
        errors.append(error)
    scale = float(np.abs(values).max()) + 1e-300
    near = problem.distances.nearest < problem.span / 2
    return Total(
        spectrum=spectrum,
        values=values.copy(),
        scale=scale,
        basis_error=float(np.abs(changes).max()) / scale * (UNEVEN if near else 1),
        quadrature_error=float(max(errors)) / scale,
        mode_error=worst_error([pole for pole in spectrum.poles if is_mode(pole, problem.alpha_limit)]),
        source=source,
    )

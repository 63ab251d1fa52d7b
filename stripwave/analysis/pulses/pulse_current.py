"""`pulse_current`: the current in time."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from stripwave.analysis.pulses.band import Waveform
from stripwave.analysis.pulses.quasi_static import describes
from stripwave.analysis.pulses.readout import Reader
from stripwave.analysis.pulses.response import Errors, Response, Transfer, response_of
from stripwave.analysis.pulses.results import PulseCurrent
from stripwave.analysis.pulses.route import Route, constant_losses
from stripwave.analysis.pulses.source import banded, checked_samples, remedy, sampling_caveats
from stripwave.analysis.pulses.transform import Transform
from stripwave.caveats import Caveat, Solved, unconverged
from stripwave.errors import InputError, StripwaveError
from stripwave.fullwave.current.request import checked_request
from stripwave.fullwave.modes.metal import metal_caveats, model_error
from stripwave.fullwave.modes.settings import checked_settings, highest_frequency
from stripwave.model import advice, checks, limits
from stripwave.model.constants import SPEED_OF_LIGHT
from stripwave.model.line import Line
from stripwave.model.probe import highest_for, probe_caveats
from stripwave.model.sources import PortsLike, SourceLike, units_of
from stripwave.numerics.arrays import Array
from stripwave.prefixes import show
from stripwave.progress import stage

BAND_SHARE, WRAPPED_SHARE = 0.15, 0.02  # of the tolerance
COARSEST = 1e-2  # a looser tolerance is worked to this, or the errors would pass for peaks
ALPHA_MAX = 2.0  # it only places the path, since no mode is sought
TYPICAL = 0.4  # of the bandwidth: nine tenths of a Gaussian pulse lie below, so the model of metal is judged there
NOMINAL_FREQUENCY = 1e6  # Hz, at which the arguments are checked before the band is known


def pulse_current(
    line: Line,
    voltage: ArrayLike,
    t: ArrayLike,
    z: ArrayLike,
    *,
    gap: float = 0,
    fed: SourceLike = 1,
    observed: PortsLike | None = None,
    tolerance: float = 1e-4,
) -> PulseCurrent:
    """The current in time that a waveform launches along a line, with all its leakage, ringing and precursors.

    It is i(z, t) = (1/2πj) ∫ V(s) I(z, s) exp(s t) ds, with V the waveform's Laplace transform and I the total of
    `gap_current`. The line is solved at as few complex frequencies as the tolerance needs.

    Parameters
    ----------
    line : Line
        The cross-section.
    voltage : array_like, shape (times,)
        The source's samples in volts, or in amperes across a slot or in a probe. They are taken as band-limited, and
        as zero before the first. They may end high.
    t : array_like, shape (times,)
        Evenly spaced times in seconds, of the samples and of the current.
    z : array_like, any shape
        Distances from the middle of the gap, in metres.
    gap, fed, observed
        As for `gap_current`. For crosstalk, observe another port than the fed one.
    tolerance : float
        The error to reach, relative to the peak at each distance.

    Returns
    -------
    PulseCurrent
        Its `current` is in amperes, or on a slot in volts, with the shape (*z.shape, times).

    Raises
    ------
    InputError
        If an argument is impossible or past a limit. For edges too fast for the line, it gives the rise time that
        would do.

    Warns
    -----
    ConvergenceWarning
        If the tolerance is missed. The result's `converged` is then False.
    StripwaveWarning
        If the samples are too coarse for their edges, or a layer has a loss tangent that is not causal.

    Examples
    --------
    A step on the stripline of Jackson et al. overshoots, which no transmission line does:

    >>> import numpy as np
    >>> import stripwave as sw
    >>> from scipy.special import ndtr
    >>> line = sw.Line([sw.Layer(1e-3, permittivity=10), sw.Layer(0.5e-3)], [sw.Strip(7e-3, on_layer=1)])
    >>> t = np.linspace(-0.3e-9, 1.5e-9, 91)
    >>> pulse = sw.pulse_current(line, ndtr(t / 50e-12), t, [0.02, 0.06])
    >>> pulse.current.shape, pulse.overshoot.round(2)
    ((2, 91), array([0.03, 0.16]))
    """
    return solve_pulse(line, voltage, t, z, gap=gap, fed=fed, observed=observed, tolerance=tolerance).announced()


def solve_pulse(
    line: Line,
    voltage: ArrayLike,
    t: ArrayLike,
    z: ArrayLike,
    *,
    gap: float = 0,
    fed: SourceLike = 1,
    observed: PortsLike | None = None,
    tolerance: float = 1e-4,
) -> Solved[PulseCurrent]:
    """`pulse_current`, with its warnings as values."""
    voltage, t, step = checked_samples(voltage, t)
    tolerance = checks.real("tolerance", tolerance, low=limits.PULSE_TOLERANCE[0], high=limits.PULSE_TOLERANCE[1])
    settings = checked_settings(line, NOMINAL_FREQUENCY, ALPHA_MAX, tolerance, None)
    request = checked_request(line, NOMINAL_FREQUENCY, z, gap, fed, observed)
    if request.z.size * len(t) > limits.PULSE_VALUES:
        raise InputError(
            f"z and t ask for {request.z.size * len(t):,} values, past the limit of {limits.PULSE_VALUES:,}; "
            "take fewer distances at a time"
        )
    route, height = Route(settings, replace(request, z=request.z.ravel()), step), np.abs(voltage).max()
    transform, response = _solved(route, voltage / height, min(tolerance, COARSEST))
    quasi_static = _quasi_static(route, transform, min(tolerance, COARSEST))
    reader, shape = Reader(voltage / height), request.z.shape
    edges = [reader.edge(*row) for row in zip(response.values, response.peaks, strict=True)]
    delay, rise_time, overshoot = np.transpose(edges)
    error, bandwidth = sum(response.errors), transform.waveform.low_pass.top / (2 * math.pi * step)
    typical, near = route.problem(TYPICAL * bandwidth, tolerance)
    result = PulseCurrent(
        line=line,
        voltage=voltage,
        t=t,
        z=request.z,
        gap=request.gap,
        fed=request.fed,
        observed=request.observed,
        tolerance=tolerance,
        current=height * response.values.reshape(*shape, -1),
        quasi_static=None if quasi_static.result is None else height * quasi_static.result.reshape(*shape, -1),
        delay=(delay * step).reshape(shape),
        rise_time=(rise_time * step).reshape(shape),
        overshoot=overshoot.reshape(shape),
        crosstalk=None,
        bandwidth=bandwidth,
        solutions=response.solutions,
        error=error,
        converged=error <= tolerance,
        model_error=model_error(typical.stack),
        units=units_of(request.fed, request.observed, line),
    )
    caveats = [
        *metal_caveats(typical, [], 0 if len(near.within) else near.span[0]),
        *(probe_caveats(request.probe, line, TYPICAL * bandwidth, tolerance) if request.probe else ()),
        *_causality_caveats(line, abs(voltage[-1]) / height, tolerance),
        *sampling_caveats(transform.waveform, tolerance),
        *quasi_static.caveats,
    ]
    return Solved(result, caveats + unconverged(_shortfalls(result, response.errors, transform.waveform)))


def _solved(route: Route, samples: Array, tolerance: float) -> tuple[Transform, Response]:
    """The response in a band that suits the samples, and again in a wider one if the line favours high frequencies."""
    stage("choosing the band")
    highest, allowed = _highest_frequency(route), BAND_SHARE * tolerance
    transform = Transform(banded(samples, route.step, allowed, highest), WRAPPED_SHARE * tolerance)
    _check_duration(route, transform)
    response = _response(route, Route.full_wave, transform, tolerance)
    errors, waveform = response.errors, transform.waveform
    if sum(errors) > tolerance > errors.fit + errors.solver and waveform.dropped <= allowed:
        allowed = min(allowed, waveform.dropped * allowed / (errors.band + 1e-300))
        wrapped = transform.wrapped * min(1, WRAPPED_SHARE * tolerance / errors.wrapped)
        transform = Transform(banded(samples, route.step, allowed, highest), wrapped)
        response = _response(route, Route.full_wave, transform, tolerance)
    return transform, response


def _response(route: Route, model: Callable[[Route], Transfer], transform: Transform, tolerance: float) -> Response:
    """The response by `model`. Distances that no front reaches within the record are not solved."""
    reached = route.fronts < transform.count + transform.waveform.low_pass.reach
    values, peaks = np.zeros((len(reached), transform.count)), np.full(len(reached), math.inf)
    if not (reached.any() and route.request.couplings):
        return Response(values, peaks, Errors(0.0, 0.0, 0.0, 0.0), 0)
    response = response_of(model(route.to(reached)), transform, tolerance)
    values[reached], peaks[reached] = response.values, response.peaks
    return response._replace(values=values, peaks=peaks)


def _quasi_static(route: Route, transform: Transform, tolerance: float) -> Solved[Array | None]:
    if not all(describes(route.settings.line, ports) for ports in (route.request.fed, route.request.observed)):
        return Solved(None)
    stage("solving the quasi-static line")
    try:
        return Solved(_response(route, Route.quasi_static, transform, tolerance).values)
    except StripwaveError as error:
        return Solved(None, [Caveat(f"the quasi-static current is left out, as {error}")])


def _highest_frequency(route: Route) -> float:
    """Where the cross-section or the source reaches its limit in wavelengths."""
    gap_limit = limits.GAP_WAVELENGTHS * SPEED_OF_LIGHT / route.request.gap if route.request.gap else math.inf
    probe_limit = highest_for(route.request.probe, route.settings.line) if route.request.probe else math.inf
    return min(highest_frequency(route.settings.line), gap_limit, probe_limit)


def _check_duration(route: Route, transform: Transform) -> None:
    """Refuse a record so long that the line is too small for the solver at its lowest frequency."""
    try:
        checked_settings(route.settings.line, transform.damping / (2 * math.pi * route.step), ALPHA_MAX, COARSEST, None)
    except InputError:
        raise InputError(
            f"t spans {transform.count * route.step:.3g} s, far too long for a line of this size. {advice.TIME_UNITS}"
        ) from None


def _causality_caveats(line: Line, held: float, tolerance: float) -> list[Caveat]:
    """For a source that ends at `held` of its peak.

    The current then depends on when that level ends, as Im H(0) ln(T)/π, where Im H(0)/H(0) is at most tan δ/2.
    """
    if not (numbers := constant_losses(line)):
        return []
    layers = f"layer{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
    message = (
        f"the constant loss_tangent of {layers} is not causal, so current arrives ahead of the front. Add measured_at, "
        "the frequency at which the permittivity and the loss tangent hold"
    )
    shift = held * max(line.layers[number - 1].loss_tangent for number in numbers) * math.log(2) / (2 * math.pi)
    if shift > tolerance:
        message += (
            f". Without it, a voltage that ends high has no one answer: each doubling of the record shifts the current "
            f"by up to {shift:.0e} of its level, which the error leaves out"
        )
    return [Caveat(message)]


def _shortfalls(result: PulseCurrent, errors: Errors, waveform: Waveform) -> list[str]:
    if result.converged:
        return []
    if errors.band == max(errors):
        cause = (
            f"{waveform.dropped:.1e} of the voltage's peak lies above the {show(result.bandwidth, 'Hz', 3)} that were "
            f"solved. {remedy(waveform, waveform.dropped, 'raise the tolerance')}"
        )
    elif result.solutions >= limits.PULSE_FREQUENCIES:
        cause = f"it needs over {limits.PULSE_FREQUENCIES:,} frequencies. Take slower edges or shorter distances"
    else:
        cause = "the solver's own error limits a current so small, so distant or so near the gap. Raise the tolerance"
    return [f"the current has an estimated error of {result.error:.1e}, over the tolerance, as {cause}"]

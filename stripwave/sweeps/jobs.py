"""What a sweep can run at each point, and the key figures that it keeps of each result."""

import dataclasses
import math
from typing import Any

from stripwave.analysis import readout
from stripwave.analysis.impedances import is_coplanar, usual_impedance
from stripwave.caveats import Solved
from stripwave.files import schema
from stripwave.files.case import SOLVER_SETTINGS, Case, given
from stripwave.sweeps.capacitance_jobs import CAPACITANCE_JOBS
from stripwave.sweeps.field_jobs import FIELD_JOBS
from stripwave.sweeps.forms import Figure, Figures, Job
from stripwave.sweeps.pulse_job import PULSE_JOB

EVENTS = (
    "becomes-physical",
    "becomes-nonphysical",
    "becomes-complex",
    "becomes-real",
    "becomes-bound",
    "becomes-improper",
    "background-appears",
)


def _current(case: Case, parts: bool = True) -> Solved[Figures]:
    from stripwave.analysis.ripple import ripple_of
    from stripwave.fullwave.current.gap_current import solve_current

    frequency = float(case.frequencies[0])
    z = case.z(frequency)[-1:]
    settings = given(case, "gap", "fed", "observed", *SOLVER_SETTINGS)
    solved = solve_current(case.line, frequency, z, **settings, parts=bool(parts))
    result = solved.result
    figures = {name: getattr(result, name) for name in ("radiated_fraction", "input_conductance", "input_admittance")}
    figures |= {"total": result.total[-1], "error": result.error}
    if parts:
        figures["ripple_distance"] = ripple_of(result).distance
        for mode in readout.signal_modes(result.modes):
            figures |= _signal(mode) | {"signal_power": readout.power_share(result, mode)}
    return Solved(figures | {"converged": result.converged}, solved.caveats)


def _modes(case: Case) -> Solved[Figures]:
    from stripwave.fullwave.modes.find import solve_modes

    solved = solve_modes(case.line, float(case.frequencies[0]), **given(case, *SOLVER_SETTINGS))
    result = solved.result
    bound, leaky = ([mode for mode in result if mode.physical and mode.kind == kind] for kind in ("bound", "leaky"))
    figures = {
        "bound_modes": len(bound),
        "leaky_modes": len(leaky),
        "bound_index": bound[0].index if bound else None,
        "impedance": bound[0].impedance if bound else None,
        "leaky_index": max((mode.index for mode in leaky), key=lambda index: index.imag, default=None),
    }
    if signal := readout.usual_signal(result):
        figures |= _signal(signal)
    for mode in readout.signal_modes(mode for mode in result if is_coplanar(mode)):
        figures["coplanar_impedance"] = usual_impedance(result, mode)
    return Solved(figures | {"converged": result.converged}, solved.caveats)


def _signal(mode: Any) -> Figures:
    return {"signal_index": mode.index, "signal_attenuation": readout.attenuation(mode)}


def _dispersion(case: Case) -> Solved[Figures]:
    from stripwave.fullwave.modes.dispersion import solve_dispersion

    solved = solve_dispersion(case.line, case.frequencies, **given(case, *SOLVER_SETTINGS))
    result = solved.result
    figures = {
        kind.replace("-", "_"): min((e.frequency for e in result.events if e.kind == kind), default=math.nan)
        for kind in EVENTS
    }
    return Solved(figures | {"converged": result.converged}, solved.caveats)


def _line(case: Case) -> Solved[Figures]:
    from stripwave.analysis.parameters.line_parameters import solve_line_parameters

    solved = solve_line_parameters(case.line, case.frequencies, **given(case, "model", "tolerance"))
    figures = {field.name: getattr(solved.result, field.name) for field in dataclasses.fields(solved.result)}
    return Solved(figures, solved.caveats)


_NO_SIGNAL, _NO_BOUND = "no mode carries a signal", "no bound mode"
_SIGNAL = {
    "signal_index": Figure("1", complex, absent=_NO_SIGNAL),
    "signal_attenuation": Figure("dB/m", absent=_NO_SIGNAL),
}
_MATRIX, _BY_MODE = ("strip", "other_strip"), ("frequency", "mode")
JOBS = {
    "current": Job(
        _current,
        {
            "radiated_fraction": Figure("1", absent="not found on a lossy line, or without the parts"),
            **_SIGNAL,
            "signal_power": Figure("1", absent="no signal, a probe's leaky mode, or a lossy line with no gap"),
            "ripple_distance": Figure("m", absent="not found without the parts"),
            "total": Figure("A/V", complex),
            "input_conductance": Figure("S", absent="unbounded: an ideal gap or a probe in a lossy line"),
            "input_admittance": Figure("S", complex, absent="an ideal gap or a probe has none"),
            "error": Figure("1"),
        },
        headline=("radiated_fraction", *_SIGNAL, "signal_power", "ripple_distance", "total"),
        arguments={"parts": schema.FLAG},
    ),
    "modes": Job(
        _modes,
        {
            **_SIGNAL,
            "bound_index": Figure("1", complex, absent=_NO_BOUND),
            "impedance": Figure("ohm", complex, absent=f"{_NO_BOUND} with net current"),
            "coplanar_impedance": Figure("ohm", complex, absent="no coplanar mode"),
            "leaky_index": Figure("1", complex, absent="no leaky mode"),
            "bound_modes": Figure("1"),
            "leaky_modes": Figure("1"),
        },
        headline=(*_SIGNAL, "impedance", "coplanar_impedance", "bound_modes", "leaky_modes"),
        unused=("source", "distance"),
    ),
    "dispersion": Job(
        _dispersion,
        {kind.replace("-", "_"): Figure("Hz", absent="no such event in the band") for kind in EVENTS},
        headline=tuple(kind.replace("-", "_") for kind in EVENTS),
        unused=("source", "distance"),
        whole_band=True,
    ),
    "line": Job(
        _line,
        {
            "impedance": Figure("ohm", complex, _BY_MODE),
            "effective_permittivity": Figure("1", float, _BY_MODE),
            "attenuation": Figure("Np/m", float, _BY_MODE),
            "differential_impedance": Figure("ohm", absent="not a pair"),
            "static_capacitance": Figure("F/m", float, _MATRIX),
            "static_inductance": Figure("H/m", float, _MATRIX),
            **{
                name: Figure(units, float, ("frequency", *_MATRIX))
                for name, units in {"R": "ohm/m", "L": "H/m", "G": "S/m", "C": "F/m"}.items()
            },
        },
        headline=("differential_impedance", "impedance", "effective_permittivity", "attenuation"),
        unused=("source", "distance", "solver.alpha_max"),
        whole_band=True,
    ),
    "pulse": PULSE_JOB,
    **FIELD_JOBS,
    **CAPACITANCE_JOBS,
}

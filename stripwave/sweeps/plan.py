"""The grid of a sweep, checked before any point runs."""

import dataclasses
import math
import os
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from stripwave.analysis.pulses.names import quantities
from stripwave.errors import InputError
from stripwave.files import schema
from stripwave.files.case import Case, read_case
from stripwave.files.labelled import Labelled
from stripwave.model import advice, checks, limits
from stripwave.model.conductors import conductors
from stripwave.model.line import Line
from stripwave.model.probe import Probe
from stripwave.model.sources import Ports, PortsLike, Source, checked_observer, checked_ports, input_units, units_of
from stripwave.sweeps import inputs
from stripwave.sweeps.capacitance_jobs import CAPACITANCE_JOBS, NEIGHBORS
from stripwave.sweeps.clearance import with_clearance
from stripwave.sweeps.fields import CLEARANCE
from stripwave.sweeps.jobs import JOBS
from stripwave.sweeps.results import Sweep

MOST_NEIGHBORS = 100  # of a detector's strip, as each is a column of every point


def empty_sweep(source: Any, vary: Any, job: Any, fixed: Any = None) -> Sweep:
    """The sweep that these arguments of `sweep` describe, with no point done."""
    case = None if names_a_model(source) else _as_case(source)
    job = read_job(job, source if case is None else None)
    values = inputs.read_fixed(case, job, {} if fixed is None else fixed)
    case, rest = inputs.with_fixed(case, job, values)
    axes = inputs.read_axes(case, job, vary)
    _check_names(case, job, values.keys(), axes.keys())
    if case is not None:
        case = _with_frequencies(case, job, axes)
    if not axes:
        example = advice.FIELD_TO_VARY if case else f"such as {JOBS[job].required[0]}"
        band = f", as each point of the job {job!r} takes all the frequencies" if vary else ""
        raise InputError(f"there is nothing to sweep{band}: name a field to vary, {example}")
    shape = tuple(axis.values.size for axis in axes.values())
    size = math.prod(shape) * (max(case.frequencies.size, 1) if case and JOBS[job].whole_band else 1)
    if size > limits.SWEEP_POINTS:
        raise InputError(f"the sweep has {size:,} points, over the limit of {limits.SWEEP_POINTS:,}; take fewer values")
    if case and "voltage" in values:  # a slot or a probe takes amperes
        fed = quantities(_port_units(case, axes).get("A/V", "A/V"))[1]
        rest = tuple(dataclasses.replace(one, units=fed.unit) if one.name == "voltage" else one for one in rest)
    return Sweep(job, case, tuple(axes.values()), _empty_figures(case, job, axes, values), fixed=rest)


def names_a_model(source: Any) -> bool:
    """Whether `source` is the name of a capacitance model, and not of a file."""
    return isinstance(source, str) and source in CAPACITANCE_JOBS and not os.path.isfile(source)


def read_job(job: Any, model: str | None) -> str:
    """The usual name of the `job` for a case, or else for the capacitance `model`."""
    if job is None:
        return model or "current"
    job = schema.choice("job", job.replace("_", "-") if isinstance(job, str) else job, tuple(JOBS))
    if model is not None and job != model:
        raise InputError(f"{model} is a capacitance model, and is its own job; leave the job {job!r} out")
    if model is None and job in CAPACITANCE_JOBS:
        raise InputError(f"the capacitance model {job!r} has no case; give its name in place of the case")
    return str(job)


def point_values(sweep: Sweep, point: int) -> dict[str, Any]:
    """The values of the varied fields at the point of that number, counted with the last axis fastest."""
    place = np.unravel_index(point, sweep.converged.shape)
    return {axis.name: axis.values[at].item() for axis, at in zip(sweep.axes, place, strict=True)}


def _as_case(source: Any) -> Case:
    if isinstance(source, str | os.PathLike):
        return read_case(source)
    if isinstance(source, Line):
        return Case(source, np.empty(0))
    if not isinstance(source, Case):
        raise InputError(f"case must be a Line, a case file or what read_case returns, not {type(source).__name__}")
    return source


def _check_names(case: Case | None, job: str, fixed: Set[str], varied: Set[str]) -> None:
    if both := fixed & varied:
        raise InputError(f"{min(both)} is both fixed and varied; keep one")
    if missing := [name for name in JOBS[job].required if name not in fixed | varied]:
        raise InputError(f"the job {job!r} needs {', '.join(missing)}: vary each, or {advice.FIX_A_VALUE}")
    if case and CLEARANCE in varied and not any(name.endswith((".grounded", ".on_layer")) for name in varied):
        with_clearance(case.line.strips, 1.0)  # a line with no pours is refused at once
    if check := JOBS[job].check:
        check(case, {*fixed, *varied})


def _with_frequencies(case: Case, job: str, axes: dict[str, Labelled]) -> Case:
    """`case` with every frequency of the sweep. They go into `axes`, unless one point takes the whole band."""
    if "frequency" in axes:
        case = dataclasses.replace(case, frequencies=axes["frequency"].values)
    if job == "pulse":  # its frequencies follow from the waveform
        if "frequency" in axes:
            raise InputError("the job 'pulse' solves the frequencies that its waveform has; vary rise instead")
        return case
    if case.frequencies.size == 0:
        raise InputError('a Line has no frequency of its own: add "frequency" to vary or to fixed')
    if job != "line":
        checks.full_wave_frequency("frequency", case.frequencies.min())
    if JOBS[job].whole_band:
        axes.pop("frequency", None)
    elif case.frequencies.size > 1:
        axes.setdefault("frequency", Labelled("frequency", "Hz", ("frequency",), case.frequencies))
    return case


def _most_neighbors(varied: dict[str, Labelled], fixed: Mapping[str, Any]) -> int:
    most = varied["neighbors"].values.max() if "neighbors" in varied else fixed.get("neighbors", NEIGHBORS)
    return checks.whole("in a sweep, neighbors", most, low=1, high=MOST_NEIGHBORS)


def _most_conductors(line: Line, varied: tuple[str, ...]) -> int:
    """A bound for every point. Where `grounded` is varied, a point with fewer leaves the rest of a figure NaN."""
    count = sum(f"strips.{number}.grounded" in varied for number, strip in enumerate(line.strips, 1) if strip.grounded)
    return max(len(conductors(line)) + count, 1)


def _port_units(case: Case, varied: dict[str, Labelled]) -> dict[str, str]:
    """The units that stand in place of a strip's. Where the port is varied, they are those of all its values."""

    def ports(field: str, otherwise: PortsLike) -> Ports:
        if field not in varied:
            return checked_ports(field, otherwise, case.line)
        numbers = np.arange(1, len(case.line.ports) + 1)
        return tuple(np.isin(numbers, varied[field].values).astype(float))

    if isinstance(case.fed, Probe) and "source.fed" not in varied:
        fed: Source = case.fed
    elif case.line.slots:
        fed = ports("source.fed", 1 if isinstance(case.fed, Probe) else case.fed)
    else:
        return {}
    observed = ports("source.observed", case.observed or checked_observer(None, fed, case.line))
    return {"A/V": units_of(fed, observed, case.line), "S": input_units(fed, case.line)}


def _empty_figures(
    case: Case | None, job: str, varied: dict[str, Labelled], fixed: Mapping[str, Any]
) -> tuple[Labelled, ...]:
    axes, shape = tuple(varied), tuple(axis.values.size for axis in varied.values())
    figures, most = [], _most_conductors(case.line, axes) if case else _most_neighbors(varied, fixed)
    band, units = (case.frequencies, _port_units(case, varied)) if case else (np.empty(0), {})
    if any("frequency" in figure.axes for figure in JOBS[job].figures.values()):
        figures.append(Labelled("frequency", "Hz", ("frequency",), band))
    for name, figure in JOBS[job].figures.items():
        if name in varied or name in fixed:  # a patch is given one of its figures, and finds the other
            continue
        own = tuple(band.size if axis == "frequency" else most for axis in figure.axes)
        nothing = complex(math.nan, math.nan) if figure.dtype is complex else math.nan
        unit = units.get(figure.units, figure.units)
        figures.append(Labelled(name, unit, axes + figure.axes, np.full(shape + own, nothing)))
    figures.append(Labelled("converged", "", axes, np.zeros(shape, bool)))
    return (*figures, *(Labelled(name, "", axes, np.full(shape, "", object)) for name in ("failure", "warning")))

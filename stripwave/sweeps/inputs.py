"""What a sweep varies and what it holds fixed, checked by name and by form."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stripwave.errors import InputError
from stripwave.files import schema, units
from stripwave.files.case import Case
from stripwave.files.labelled import Labelled
from stripwave.model import checks, limits
from stripwave.model.roughness import Huray
from stripwave.sweeps import fields
from stripwave.sweeps.forms import Form, Samples, Words
from stripwave.sweeps.jobs import JOBS
from stripwave.sweeps.results import Fixed


def resolve(case: Case | None, job: str, name: Any) -> tuple[str, Form]:
    """The usual spelling of `name`, which is an argument of the `job` or a field of the `case`, and its form."""
    if not isinstance(name, str):
        raise InputError(f'a field is named by text, such as "layers.1.thickness", not {name!r}')
    own = JOBS[job].arguments
    key = schema.usual_spelling(name).replace("centre", "center").replace("neighbour", "neighbor")
    if case is None or key in own:
        return (key := schema.known_key(key, own)), own[key]
    if key in ("model", "solver.model"):
        if job != "line":
            raise InputError(f"model is for the job 'line'; the job {job!r} is always full-wave, so leave it out")
        return "solver.model", Words(limits.LINE_MODELS)
    if key in ("basis", "solver.basis"):
        raise InputError("basis is no field of a sweep; give it in the case file, under [solver]")
    try:
        name, number = fields.resolve(case, name)
    except InputError as error:
        if owners := [repr(other) for other in JOBS if key in JOBS[other].arguments and key not in fields.KEYS]:
            raise InputError(f"{key} is for the job {' or '.join(owners)}, not for {job!r}") from None
        raise InputError(f"{error}" + f". The job {job!r} also takes {', '.join(own)}" * bool(own)) from None
    if name.startswith(JOBS[job].unused):
        raise InputError(f"{name} has no effect on the job {job!r}; leave it out, or run another job")
    return name, number


def as_number(name: str, form: Form) -> schema.Number:
    """The form of something that is to be varied."""
    if not isinstance(form, schema.Number):
        raise InputError(f"{name} is no number, and cannot be varied; fix it, and run one sweep for each value")
    return form


def read_axes(case: Case | None, job: str, vary: Any) -> dict[str, Labelled]:
    """The values in `vary`, by their usual names."""
    if not isinstance(vary, Mapping):
        raise InputError('vary must map fields to their values, as in {"strips.1.width": [1e-3, 2e-3]}')
    axes: dict[str, Labelled] = {}
    for key, given in vary.items():
        name, form = resolve(case, job, key)
        if name in axes:
            raise InputError(f"{name} is varied twice; give all its values at once")
        number = as_number(name, form)
        axes[name] = Labelled(name, number.unit, (name,), _values(name, number, given))
    return axes


def read_fixed(case: Case | None, job: str, fixed: Any) -> dict[str, Any]:
    """The values in `fixed`, by their usual names. Those of a case's fields are left for the case to check."""
    if not isinstance(fixed, Mapping):
        raise InputError('fixed must map fields to one value each, as in {"frequency": 8e9}')
    values: dict[str, Any] = {}
    for key, given in fixed.items():
        name, form = resolve(case, job, key)
        if name in values:
            raise InputError(f"{name} is fixed twice; keep one")
        values[name] = _value(name, form, given)
    return values


def with_fixed(case: Case | None, job: str, values: Mapping[str, Any]) -> tuple[Case | None, tuple[Fixed, ...]]:
    """`case` with those of the fixed `values` that it has room for, and the rest, which go to each point."""
    own = JOBS[job].arguments
    forms = {**own, fields.CLEARANCE: schema.LENGTH}
    rest = tuple(Fixed(name, getattr(forms[name], "unit", ""), values[name]) for name in forms if name in values)
    if case is None:
        return None, rest
    of_case = {name: value for name, value in values.items() if name not in own}
    case = dataclasses.replace(case, frequencies=of_case.pop("frequency", case.frequencies))
    return fields.changed(case, of_case) if of_case else case, rest


def _value(name: str, form: Form, given: Any) -> Any:
    if isinstance(form, Words):
        return schema.choice(name, given, form.choices)
    if isinstance(form, Samples):
        return checks.real_array(name, given, unit=form.unit, most=limits.PULSE_SAMPLES)
    if name == "frequency":
        return _values(name, form, given)
    if name in ("source.fed", "source.observed"):
        return tuple(np.ravel(given).tolist()) if isinstance(given, list | np.ndarray) else given
    if name in schema.OUTSIDE or isinstance(given, Huray) or (isinstance(given, float) and given == math.inf):
        return given
    if (values := _values(name, form, given)).size > 1:
        raise InputError(f"{name} is fixed, so it takes one value; to take several, vary it")
    return values.item()


def _values(name: str, number: schema.Number, given: Any) -> NDArray[Any]:
    if number is schema.FLAG or name in schema.OUTSIDE:
        given = [fields.as_number(name, item) for item in np.ravel(np.asarray(given, object))]
    if isinstance(given, list | tuple) and any(isinstance(item, Huray) for item in given):
        raise InputError(f"an axis holds numbers: give {name} one Huray, and vary {name}.radius or its surface_ratio")
    values: NDArray[Any] = checks.real_array(name, given, unit=number.unit, most=limits.SWEEP_POINTS)
    if values.ndim > 1:
        raise InputError(f"{name} must be a flat list of values, not an array of shape {values.shape}")
    if name == "frequency":
        checks.real(name, values.min(), low=0, unit="Hz")
    if number.read is units.count:
        most = limits.LAYERS if number is schema.COUNT else limits.POINTS
        if (values % 1).any() or np.abs(values).max() > most:
            raise InputError(f"{name} takes only whole numbers, up to {most:,}")
        values = values.astype(int)
    if number is schema.FLAG:
        if not np.isin(values, (0, 1)).all():
            raise InputError(f"{name} takes only true and false, or 1 and 0")
        values = values.astype(int)
    return np.atleast_1d(values)

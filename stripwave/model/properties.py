"""Checks on single properties of a line and its parts. Each returns the clean value or raises an `InputError`."""

import inspect
import itertools
import math
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from stripwave.errors import InputError, StripwaveWarning
from stripwave.model import checks, limits, plausible
from stripwave.model.relaxation import relaxation

if TYPE_CHECKING:
    from stripwave.model.line import Layer

ENDS = ("ground", "open")  # of the stack, beside a half-space's permittivity
# The modules between a constructor's caller and its warning. A generated __init__ counts as part of its class's module.
CONSTRUCTING = (__name__, "stripwave.model.line", "dataclasses")


def material(name: str, value: Any) -> float:
    return checks.real(f"{name} (relative)", value, low=1, high=limits.PERMITTIVITY)


def loss_tangent(value: Any) -> float:
    if (tangent := checks.real("loss_tangent", value, low=0)) > limits.LOSS_TANGENT:
        raise InputError(
            f"loss_tangent must be at most {limits.LOSS_TANGENT:g}, not {tangent:g}; "
            f"if that is in per cent, write {tangent / 100:g}"
        )
    return tangent


def conductivity(name: str, value: Any) -> float:
    if isinstance(value, float) and value == math.inf:
        return math.inf
    finite = checks.positive(name, value, unit="S/m")
    if doubt := plausible.conductivity_doubt(finite):
        _warn_builder(f"{name} {doubt}")
    return finite


def foil_thickness(value: Any) -> float:
    if isinstance(value, float) and value == math.inf:
        return math.inf
    return checks.positive("ground_thickness (inf for a deep plane)", value, unit="m")


def end(name: str, value: Any) -> str | float:
    if isinstance(value, str) and value in ENDS:
        return str(value)
    if isinstance(value, str | bool | None):
        raise InputError(f'{name} must be "ground", "open" or the permittivity of a half-space, not {value!r}')
    return checks.real(f"{name} (a half-space's relative permittivity)", value, low=1, high=limits.PERMITTIVITY)


def face(value: Any) -> int:
    if isinstance(value, int) and value == 0:
        raise InputError("on_layer counts from 1; for metal under the first layer, put a layer of air below that")
    return checks.whole("on_layer", value, low=1)


def check_causal(layer: "Layer") -> None:
    """Loss makes a causal layer's permittivity fall with frequency. It cannot end below that of vacuum."""
    least = min(layer.permittivity, layer.permittivity_normal or math.inf)
    optical = relaxation(layer.loss_tangent, layer.measured_at).optical.real
    if least * optical < 1:
        most = layer.loss_tangent * (1 - 1 / least) / (1 - optical)
        raise InputError(
            f"no causal layer has a permittivity of {least:g} and a loss_tangent of {layer.loss_tangent:g} at "
            f"measured_at = {layer.measured_at:g} Hz: its permittivity would fall below 1 at high frequency. "
            f"Check that frequency, keep loss_tangent under {most:.2g}, or leave measured_at out"
        )


def members(name: str, given: Any, kind: type, most: int) -> tuple[Any, ...]:
    parts = tuple(itertools.islice(given, most + 1)) if isinstance(given, Iterable) else (None,)
    if not all(isinstance(part, kind) for part in parts):
        raise InputError(f"{name} must be a list of {kind.__name__} objects")
    if len(parts) > most:
        raise InputError(f"{name} holds more than the limit of {most}; merge or remove some")
    return parts


def _warn_builder(message: str) -> None:
    """Warn the code that called a constructor, unless it is the package's own, which only copies, loads or reads."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__") in CONSTRUCTING:
        frame, level = frame.f_back, level + 1
    if frame is not None and not frame.f_globals.get("__name__", "").startswith("stripwave."):
        warnings.warn(message, StripwaveWarning, stacklevel=level)

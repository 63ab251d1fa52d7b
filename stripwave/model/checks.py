"""Checks on arguments. Each returns the clean value or raises an `InputError` that names the field and the fix."""

import math
import numbers
import re
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stripwave.errors import InputError


def real(name: str, value: Any, *, low: float = -math.inf, high: float = math.inf, unit: str = "") -> float:
    """A finite real number from `low` to `high`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a real number{unit and ' in ' + unit}, not {value!r}")
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        value = math.inf
    if not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value}")
    if float(value) < low:
        raise InputError(f"{name} must be at least {low:g}{unit and ' ' + unit}, not {float(value):g}")
    if float(value) > high:
        raise InputError(f"{name} must be at most {high:g}{unit and ' ' + unit}, not {float(value):g}")
    return float(value)


def positive(name: str, value: Any, *, unit: str = "") -> float:
    """A finite real number above zero."""
    number = real(name, value, unit=unit)
    if number <= 0:
        raise InputError(f"{name} must be above 0{unit and ' ' + unit}, not {number:g}")
    return number


def whole(name: str, value: Any, *, low: int, high: float = math.inf) -> int:
    """A whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        allowed = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise InputError(f"{name} must be a whole number {allowed}, not {value!r}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    """True or False, and not just anything that has a truth value."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def text(name: str, value: Any, *, most: int) -> str:
    """Text of up to `most` characters that any file can hold."""
    if not isinstance(value, str) or len(value) > most or re.search("[\0\ud800-\udfff]", value):
        raise InputError(f"{name} must be quoted text of at most {most:,} characters, with no null character")
    return str(value)


def full_wave_frequency(name: str, value: Any) -> float:
    """A frequency above 0 Hz."""
    if real(name, value, unit="Hz") == 0:
        raise InputError(f"{name} must be above 0 Hz, as no wave travels at 0 Hz; for DC values, use line_parameters")
    return positive(name, value, unit="Hz")


def real_array(name: str, values: Any, *, unit: str, most: int) -> NDArray[np.float64]:
    """A copy of `values` as an array of 1 to `most` finite real numbers."""
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "fiu":
        in_units = "" if unit in ("", "1") else f", in {unit}"
        raise InputError(f"{name} must be a real number or a regular array of real numbers{in_units}")
    if not 0 < array.size <= most:
        raise InputError(f"{name} must hold from 1 to {most:,} values, not {array.size:,}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must hold finite numbers only; remove the NaN or infinite values")
    return array.astype(float)

"""Results as the plain values of JSON, and users' text made safe to show."""

import dataclasses
import math
import unicodedata
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """`value` as dicts, lists, numbers and text. A complex number is [re, im]; NaN and infinity are None."""
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic | complex):
        array = np.asarray(value)
        if array.dtype.kind == "c":
            array = np.stack([array.real, array.imag], axis=-1)
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            array = np.where(np.isfinite(array), array.astype(object), np.asarray(None))
        return array.tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def printable(text: str) -> str:
    """`text` with its line breaks kept and any other control character, which could drive a terminal, as a space."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs") and c != "\n" else c for c in text)

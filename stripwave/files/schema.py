"""The keys of a case file, how each is read, and how ranges and lists of values are written."""

import difflib
import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stripwave import checks
from stripwave.errors import InputError
from stripwave.files import units

Reader = Callable[[str, Any], Any]


class Number(NamedTuple):
    """A key that holds one number: its reader, and the SI unit that it comes out in."""

    read: Reader
    unit: str = "1"


LENGTH, RATIO, COUNT = Number(units.length, "m"), Number(units.number), Number(units.count)
CONDUCTIVITY, FREQUENCY = Number(units.conductivity, "S/m"), Number(units.frequency, "Hz")

LAYER = {
    "thickness": LENGTH,
    "permittivity": RATIO,
    "loss_tangent": RATIO,
    "permittivity_normal": RATIO,
    "permeability": RATIO,
}
STRIP = {"width": LENGTH, "on_layer": COUNT, "center": LENGTH, "thickness": LENGTH, "conductivity": CONDUCTIVITY}
SOURCE = {"gap": LENGTH, "fed": COUNT, "observed": COUNT}
SOLVER = {"alpha_max": RATIO, "tolerance": RATIO}
RANGE = ("start", "stop", "points", "spacing")
TABLES: dict[str, Collection[str]] = {
    "layers": LAYER,
    "strips": STRIP,
    "source": SOURCE,
    "distance": (*RANGE, "values"),
    "solver": (*SOLVER, "basis"),
}
TOP_LEVEL = ("title", "frequency", "top", "ground_conductivity", *TABLES)

SPELLINGS = {"centre": "center"}
# What other tools call a key. These are suggested, never accepted: a guess at meaning could give a wrong number.
OTHER_NAMES = {
    **dict.fromkeys(
        ("er", "eps", "eps_r", "epsr", "epsilon", "epsilon_r", "dk", "dielectric_constant"), "permittivity"
    ),
    **dict.fromkeys(("tand", "tan_d", "tan_delta", "df", "loss"), "loss_tangent"),
    **dict.fromkeys(("h", "t", "height"), "thickness"),
    **dict.fromkeys(("f", "freq"), "frequency"),
    **dict.fromkeys(("x", "offset", "position"), "center"),
    **dict.fromkeys(("n", "num", "steps", "count"), "points"),
    **{"w": "width", "sigma": "conductivity", "mu_r": "permeability", "z": "distance", "end": "stop", "name": "title"},
}


def known_key(key: str, known: Collection[str], place: str = "") -> str:
    """`key` in its usual spelling; an unknown one is refused with a suggestion. `place` goes before it in messages."""
    name = re.sub(r"[-\s]+", "_", key.strip().casefold())
    name = SPELLINGS.get(name, name)
    if name in known:
        return name
    homes = [f"under [{table}]" for table, keys in TABLES.items() if name in keys]
    if name in TOP_LEVEL and name not in TABLES:
        homes = ["at the top of the file, before the first [table]"]
    close = [OTHER_NAMES[name]] if OTHER_NAMES.get(name) in known else difflib.get_close_matches(name, known, 1)
    if homes:
        advice = "it belongs " + " or ".join(homes).replace("[layers]", "[[layers]]").replace("[strips]", "[[strips]]")
    else:
        advice = f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(known)}"
    raise InputError(f"unknown key {place + key[: units.LONGEST_VALUE]!r}; {advice}")


def table(name: str, given: Any, known: Collection[str], required: Collection[str] = ()) -> dict[str, Any]:
    """The table `name` with its keys in their usual spelling, all known, none twice and none missing."""
    place = name and name + "."
    if not isinstance(given, dict):
        raise InputError(f"{name} must be a table with keys from {', '.join(known)}")
    clean: dict[str, Any] = {}
    for key, value in given.items():
        if (usual := known_key(key, known, place)) in clean:
            raise InputError(f"{place}{usual} is given twice, in two spellings; keep one")
        clean[usual] = value
    for key in required:
        if key not in clean:
            raise InputError(f"{place}{key} is missing")
    return clean


def choice(name: str, value: Any, options: tuple[str, ...]) -> str:
    """One of `options`, in any letter case."""
    if not isinstance(value, str) or value.strip().casefold() not in options:
        raise InputError(f"{name} must be {' or '.join(f'{option!r}' for option in options)}, not {value!r}")
    return value.strip().casefold()


def series(name: str, given: Any, read: Reader, most: int) -> NDArray[np.float64]:
    """From 1 to `most` numbers: one value, a list, or a table of `start`, `stop`, `points` and perhaps `spacing`."""
    if not isinstance(given, dict):
        items = given if isinstance(given, list) else [given]
        checks.whole(f"the number of values in {name}", len(items), low=1, high=most)
        return np.array([read(name, item) for item in items], dtype=float)
    span = table(name, given, RANGE, required=RANGE[:3])
    start, stop = (read(f"{name}.{end}", span[end]) for end in ("start", "stop"))
    points = units.count(f"{name}.points", span["points"])
    checks.whole(f"{name}.points", points, low=1 if start == stop else 2, high=most)
    checks.real(f"{name}.stop less {name}.start", stop - start)
    if choice(f"{name}.spacing", span.get("spacing", "linear"), ("linear", "log")) == "linear":
        return np.linspace(start, stop, points)
    if min(start, stop) <= 0:
        raise InputError(f"{name}.start and {name}.stop must be above 0 for log spacing")
    return np.geomspace(start, stop, points)


def series_from_text(name: str, text: str) -> list[str] | dict[str, str]:
    """What `series` takes, from one line of text: "8GHz", "1GHz,2GHz" or "START:STOP:POINTS[:log]"."""
    if ":" in text:
        parts = text.split(":")
        if len(parts) not in (3, 4):
            raise InputError(f"{name}: write a range as START:STOP:POINTS or START:STOP:POINTS:log, not {text!r}")
        return dict(zip(RANGE, parts, strict=False))
    if ";" in text:
        return text.removesuffix(";").split(";")
    # A lone comma between digits is a decimal comma; any other separates values.
    pieces = re.split(r"(?<![0-9]),|,(?![0-9])", text)
    items = [item for piece in pieces for item in (piece.split(",") if re.search(r"[.,].*[.,]", piece) else [piece])]
    if len(items) > 1 and re.match(r"\s*0,[0-9]", items[0]):  # a bare 0 needs no unit, so it could be a value
        raise InputError(f"{name} = {text!r} is ambiguous, as its first comma may mark decimals: separate values by ;")
    return items


def series_to_text(given: Any) -> str:
    """The line of text for a valid series, with the keys of a range in their usual spelling."""
    if isinstance(given, dict):
        return ":".join(str(given[key]) for key in RANGE if key in given)
    return ";".join(map(str, given if isinstance(given, list) else [given]))

"""The keys of a case file, how each is read, and how ranges and lists of values are written."""

import difflib
import itertools
import math
import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stripwave.errors import InputError
from stripwave.files import units
from stripwave.model import checks
from stripwave.model.probe import Probe
from stripwave.model.properties import ENDS
from stripwave.model.roughness import Huray

Reader = Callable[[str, Any], Any]


class Number(NamedTuple):
    """A key that holds one number: its reader, and the SI unit that it comes out in."""

    read: Reader
    unit: str = "1"


LENGTH, RATIO, COUNT = Number(units.length, "m"), Number(units.number), Number(units.count)
CONDUCTIVITY, FREQUENCY = Number(units.conductivity, "S/m"), Number(units.frequency, "Hz")
FRACTION, METAL_THICKNESS = Number(units.fraction), Number(units.metal_thickness, "m")

HEIGHT = Number(units.roughness_height, "m")
HURAY = {"radius": HEIGHT, "surface_ratio": RATIO}


def read_roughness(name: str, value: Any) -> float | Huray:
    """An rms height, or a table with the keys of `Huray`."""
    if not isinstance(value, dict):
        return units.roughness_height(name, value)
    values = {key: HURAY[key].read(f"{name}.{key}", item) for key, item in table(name, value, HURAY, HURAY).items()}
    try:
        return Huray(**values)
    except InputError as error:
        raise InputError(f"{name}.{error}") from None


def read_end(name: str, value: Any) -> str | float:
    """What ends the stack: one of `ENDS` in any letter case, or the permittivity of a half-space."""
    if isinstance(value, str) and (word := value.strip().casefold())[:1].isalpha():
        if word not in ENDS:
            shown = value[: units.LONGEST_VALUE]
            raise InputError(f'{name} must be "ground", "open" or the permittivity of a half-space, not {shown!r}')
        return word
    return units.number(name, value)


def read_ports(name: str, value: Any) -> int | str | tuple[float, ...]:
    """A port's number, the name of a drive in any letter case, or weights: a list, or text such as "1,-1"."""
    if isinstance(value, str):
        text = value.strip()
        if text[:1].isalpha():
            return text.casefold()
        if re.search(r"[][,;\s]", text):  # commas separate the weights, unless semicolons do
            value = re.split(";" if ";" in text else r"\s*,\s*|\s+", text.strip("[]() "))
    if isinstance(value, list):
        return tuple(units.number(f"{name}: weight {number}", item) for number, item in enumerate(value, 1))
    return units.count(name, value)


def read_layers(name: str, value: Any) -> list[int]:
    """A probe's layers: one number, a list, or text such as "1,2,3" or "1-3"."""
    if isinstance(value, str) and (ends := re.fullmatch(r"\s*([0-9]{1,3})\s*[-–]\s*([0-9]{1,3})\s*", value)):
        low, high = sorted(map(int, ends.groups()))
        return list(range(low, high + 1))
    if isinstance(value, str):
        value = re.split(r"[,;\s]+", value.strip("[]() "))
    return [units.count(name, item) for item in (value if isinstance(value, list) else [value])]


PROBE = {"center": LENGTH, "layers": Number(read_layers)}
PROBE_FORMS = 'fed = {center = "2 mm", layers = [1, 2]} under [source], or --fed probe:2mm:1-2'


def read_source(name: str, value: Any) -> int | str | tuple[float, ...] | Probe:
    """As `read_ports`, or a probe: a table with the keys of `Probe`, or text such as "probe:2mm:1-2"."""
    if isinstance(value, str) and value.strip().casefold().startswith("probe"):
        parts = value.split(":")
        if len(parts) != 3 or parts[0].strip().casefold() != "probe":
            raise InputError(f"{name}: a probe needs its center and its layers, as in {PROBE_FORMS}")
        value = dict(zip(PROBE, parts[1:], strict=True))
    if not isinstance(value, dict):
        return read_ports(name, value)
    values = {key: PROBE[key].read(f"{name}.{key}", item) for key, item in table(name, value, PROBE, PROBE).items()}
    try:
        return Probe(**values)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


PORTS = Number(read_ports)
ROUGHNESS, FLAG = Number(read_roughness, "m"), Number(units.flag)
OUTSIDE = dict.fromkeys(("top", "bottom"), Number(read_end))
GROUND = {
    "ground_conductivity": CONDUCTIVITY,
    "ground_thickness": Number(units.foil_thickness, "m"),
    "ground_roughness": ROUGHNESS,
}
LAYER = {
    "thickness": LENGTH,
    "permittivity": RATIO,
    "loss_tangent": FRACTION,
    "permittivity_normal": RATIO,
    "permeability": RATIO,
    "measured_at": FREQUENCY,
}
STRIP = {
    "width": LENGTH,
    "on_layer": COUNT,
    "center": LENGTH,
    "thickness": METAL_THICKNESS,
    "conductivity": CONDUCTIVITY,
    "roughness": ROUGHNESS,
    "grounded": FLAG,
}
SLOT = {"width": LENGTH, "on_layer": COUNT, "center": LENGTH}
MEMBERS = {"layers": LAYER, "strips": STRIP, "slots": SLOT}
SOURCE = {"gap": LENGTH, "fed": Number(read_source), "observed": PORTS}
SOLVER = {"alpha_max": RATIO, "tolerance": FRACTION}
RANGE = ("start", "stop", "points", "step", "spacing")
TABLES: dict[str, Collection[str]] = {
    **MEMBERS,
    "source": SOURCE,
    "distance": (*RANGE, "values"),
    "solver": (*SOLVER, "basis", "model"),
}
TOP_LEVEL = ("title", "frequency", *OUTSIDE, *GROUND, *TABLES)

STEP_ROUNDING = 1e-9  # of a range's span: a last step that misses the stop by less lands on it
TYPO_LIKENESS = 0.8  # difflib's ratio; below it, a like key is another word, as conductivity is to resistivity

# Other names for a key that can mean nothing else, case-folded.
SPELLINGS = {
    **dict.fromkeys(("dk", "er", "e_r", "εr", "ε_r", "eps", "epsr", "eps_r", "epsilon", "epsilon_r"), "permittivity"),
    **dict.fromkeys(("dielectric_constant", "relative_permittivity"), "permittivity"),
    **dict.fromkeys(("df", "tand", "tan_d", "tanδ", "tan_δ", "tan_delta", "dissipation_factor"), "loss_tangent"),
    **dict.fromkeys(("mur", "mu_r", "μr", "μ_r", "relative_permeability"), "permeability"),
    **dict.fromkeys(("sigma", "metal"), "conductivity"),
    **dict.fromkeys(("freq", "frequencies"), "frequency"),
    "centre": "center",
}
# Names that usually stand for a key. These are suggested, never accepted: a guess at meaning could give a wrong number.
OTHER_NAMES = {
    **dict.fromkeys(("x", "offset", "position"), "center"),
    **dict.fromkeys(("n", "num", "count"), "points"),
    **{"t": "thickness", "f": "frequency", "w": "width", "z": "distance", "end": "stop", "name": "title"},
    **dict.fromkeys(("rq", "rms", "surface_roughness"), "roughness"),
    **{"layer": "on_layer", "material": "conductivity"},
}
# Names that another key resembles or another table has, but with another meaning. Each is listed with a key that
# marks the table where the advice holds.
MISTAKEN = {
    **dict.fromkeys(
        (("gap", "center"), ("spacing", "center"), ("pitch", "center")),
        "place each strip by its center: a pair's centres lie a width plus the gap apart",
    ),
    **dict.fromkeys((("h", "permittivity"), ("height", "permittivity")), "did you mean 'thickness'?"),
    **dict.fromkeys((("h", "on_layer"), ("height", "on_layer")), "on_layer sets a strip's height over the ground"),
    **dict.fromkeys(
        (("weight", "on_layer"), ("copper_weight", "on_layer")), 'give it as the thickness, as in thickness = "1 oz"'
    ),
    ("conductivity", "loss_tangent"): "a layer's loss is its loss_tangent; metal is a strip, or a ground plane",
    ("conductivity", "top"): "the planes have ground_conductivity, and each strip its own conductivity",
    ("roughness", "top"): "the planes have ground_roughness, and each strip its own roughness",
    ("frequency", "loss_tangent"): "a layer's values hold at its measured_at; the band belongs at the top of the file",
    **dict.fromkeys((("rms", "radius"), ("rq", "radius")), 'give an rms height alone, as in roughness = "0.5 um"'),
    ("resistivity", "conductivity"): "give conductivity, which is 1 over the resistivity in ohm m",
    **dict.fromkeys(itertools.product(("probe", "via"), ("fed", "title")), f"a probe is given as {PROBE_FORMS}"),
    **dict.fromkeys((("center", "fed"), ("layers", "fed")), f"a probe is given as {PROBE_FORMS}"),
    ("steps", "points"): "give points, the number of values, or step, the interval between them",
}


def usual_spelling(key: str) -> str:
    """`key` as the manual spells it."""
    name = re.sub(r"[-\s]+", "_", key.strip().casefold())
    return SPELLINGS.get(name, name)


def known_key(key: str, known: Collection[str], place: str = "") -> str:
    """`key` in its usual spelling; an unknown one is refused with a suggestion. `place` goes before it in messages."""
    if (name := usual_spelling(key)) in known:
        return name
    raise InputError(f"unknown key {place + key[: units.LONGEST_VALUE]!r}; {_advice_on_key(name, known)}")


def _advice_on_key(name: str, known: Collection[str]) -> str:
    if set(known) == {*SLOT, "name"} and name in STRIP:
        return "a slot has only width, on_layer and center, as its plane is thin and perfect; real metal is strips"
    for (mistaken, mark), advice in MISTAKEN.items():
        if name == mistaken and mark in known:
            return advice
    if name in TOP_LEVEL and name not in TABLES:
        return "it belongs at the top of the file, before the first [table]"
    if homes := [table for table, keys in TABLES.items() if name in keys]:
        headings = (f"[[{table}]]" if table in MEMBERS else f"[{table}]" for table in homes)
        return "it belongs under " + " or ".join(headings)
    if OTHER_NAMES.get(name) in known:
        return f"did you mean {OTHER_NAMES[name]!r}?"
    # A key with a word added, as in permittivity_z or width_mil, is no typo: dropping the word changes its meaning.
    typos = [key for key in known if not name.startswith(f"{key}_")]
    close = difflib.get_close_matches(name, typos, 1, TYPO_LIKENESS)
    return f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(known)}"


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
    """From 1 to `most` numbers: one value, a list, a range as a table, or any of them as one line of text."""
    if isinstance(given, str):
        given = series_from_text(name, given)
    if not isinstance(given, dict):
        items = given if isinstance(given, list) else [given]
        checks.whole(f"the number of values in {name}", len(items), low=1, high=most)
        return np.array([read(name, item) for item in items], dtype=float)
    span = table(name, given, RANGE, required=("start", "stop"))
    start, stop = (read(f"{name}.{end}", span[end]) for end in ("start", "stop"))
    checks.real(f"{name}.stop less {name}.start", stop - start)
    linear = choice(f"{name}.spacing", span.get("spacing", "linear"), ("linear", "log")) == "linear"
    if ("points" in span) == ("step" in span):
        raise InputError(f"{name} needs either points or step{', not both' if 'step' in span else ''}")
    if "step" in span:
        if not linear:
            raise InputError(f"{name}.step is for linear spacing; for log spacing, give points")
        return _stepped(name, start, stop, read(f"{name}.step", span["step"]), most)
    points = units.count(f"{name}.points", span["points"])
    checks.whole(f"{name}.points", points, low=1 if start == stop else 2, high=most)
    if linear:
        return np.linspace(start, stop, points)
    if min(start, stop) <= 0:
        raise InputError(f"{name}.start and {name}.stop must be above 0 for log spacing")
    return np.geomspace(start, stop, points)


def _stepped(name: str, start: float, stop: float, step: float, most: int) -> NDArray[np.float64]:
    """From `start` toward `stop` in whole steps, never past it."""
    if step == 0 or (step < 0 and start < stop):
        raise InputError(f"{name}.step must be above 0")
    room = abs((stop - start) / step)
    if not room < most:
        raise InputError(f"{name}.step makes more than the limit of {most:,} values; take a larger one")
    steps = math.floor(room * (1 + STEP_ROUNDING))
    if steps == 0 and start != stop:
        raise InputError(f"{name}.step is larger than the range from start to stop; the order is START:STOP:STEP")
    checks.whole(f"the number of values in {name}", steps + 1, low=1, high=most)
    lands = steps >= room * (1 - STEP_ROUNDING)
    return np.linspace(start, stop if lands else start + steps * math.copysign(step, stop - start), steps + 1)


def series_from_text(name: str, text: str) -> list[str] | dict[str, str]:
    """What `series` takes, from one line of text: "8GHz", "1GHz,2GHz", "1GHz:9GHz:5" or "1GHz:9GHz:2GHz"."""
    if ":" in text:
        return _range_from_text(name, text)
    if re.fullmatch(r"\s*[1-9][0-9]{0,2}([.,][0-9]{3})+[.,][0-9]+\s*[^0-9.,;]+", text):
        return [text]  # one number with its thousands marked, which its reader refuses as such
    if ";" in text:
        return text.removesuffix(";").split(";")
    # A lone comma between digits is a decimal comma; any other separates values.
    pieces = re.split(r"(?<![0-9]),|,(?![0-9])", text)
    items = [item for piece in pieces for item in (piece.split(",") if re.search(r"[.,].*[.,]", piece) else [piece])]
    if len(items) > 1 and re.match(r"\s*0,[0-9]", items[0]):  # a bare 0 needs no unit, so it could be a value
        raise InputError(f"{name} = {text!r} is ambiguous, as its first comma may mark decimals: separate values by ;")
    return items


def _range_from_text(name: str, text: str) -> dict[str, str]:
    """A step is told from a count of points by its unit, or by "step=" before it."""
    parts = text.split(":")
    if len(parts) not in (3, 4):
        raise InputError(
            f"{name}: write a range as START:STOP:POINTS, START:STOP:POINTS:log or START:STOP:step=STEP, "
            f"not {text[: units.LONGEST_VALUE]!r}"
        )
    parts[2], marked = re.subn(r"(?i)^\s*step\s*=", "", parts[2])
    stepped = marked or units.has_unit(parts[2])
    if not stepped and re.fullmatch(r"\s*[0-9]*\.[0-9]*[1-9][0-9]*\s*", parts[2][: units.LONGEST_VALUE]):
        raise InputError(f"{name}: {parts[2]} is no whole number of points; for a step, write step={parts[2].strip()}")
    return dict(zip(("start", "stop", "step" if stepped else "points", "spacing"), parts, strict=False))


def series_to_text(given: Any) -> str:
    """The line of text for a valid series, with the keys of a range in their usual spelling."""
    if isinstance(given, dict):
        return ":".join(f"step={given[key]}" if key == "step" else str(given[key]) for key in RANGE if key in given)
    return ";".join(map(str, given if isinstance(given, list) else [given]))

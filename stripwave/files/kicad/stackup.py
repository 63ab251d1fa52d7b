"""A board's stack-up, with what its file leaves out filled in and noted.

The format's rules and defaults are those of KiCad's `board_stackup.cpp` and its parser.
"""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from stripwave.errors import InputError
from stripwave.files.kicad.header import Node, child, children, word
from stripwave.files.toml_text import quoted

COPPER_MM, MASK_MM = 0.035, 0.01  # KiCad's default thicknesses
MATERIALS = {"dielectric": (4.5, 0.02), "mask": (3.3, 0.0)}  # and its default εr and tan δ
SPECIFIED_AT = 1e9  # Hz; for a causal material that gives no frequency
CANONICAL_NAMES_FROM = 20200922  # the file version; before it, a user's name replaces that of a copper layer
COPPER_TYPES = ("signal", "power", "mixed", "jumper")
MOST_PLIES = 1000  # KiCad allows 32 copper layers
LONGEST_NAME = 60  # characters of a name that are shown
_COPPER = re.compile(r"(F|B|In[0-9]{1,2})\.Cu")
_UNSEEN = re.compile(r"[FB]\.(SilkS|Silkscreen|Paste)")  # scripts write the silk screen under the name that KiCad shows


@dataclass(frozen=True)
class Ply:
    """A layer of the board, or a sublayer of one. Its `thickness` is in millimetres, as in the file."""

    kind: Literal["copper", "dielectric", "mask"]
    name: str
    thickness: float
    permittivity: float = 1
    loss_tangent: float = 0
    measured_at: float | None = None  # Hz
    material: str = ""
    is_core: bool = False  # a core is cured already, so its resin does not flow round the copper
    alias: str = ""  # the user's name for a copper layer
    filled_from: str = ""  # for the resin in a copper layer, the ply whose material it has
    guess: str = ""  # what was assumed of it, as a sentence that follows its name

    @property
    def label(self) -> str:
        """Its name, with the user's or with its material."""
        other = self.alias or self.material
        return self.name[:LONGEST_NAME] + (f", {other[:LONGEST_NAME]}" if other else "")

    @property
    def has_default_material(self) -> bool:
        return (self.permittivity, self.loss_tangent) == MATERIALS.get(self.kind)


@dataclass(frozen=True)
class Stackup:
    """The `plies` from the top down. `guess` is set if the file has no stack-up, so that all of them are assumed."""

    plies: tuple[Ply, ...]
    guess: str = ""

    def copper(self, option: str, name: str) -> int:
        """The place of the copper layer that has this `name`, KiCad's or the user's, in any letter case if need be."""
        coppers = {place: ply for place, ply in enumerate(self.plies) if ply.kind == "copper"}
        for form in (str, lambda text: text.strip().casefold().replace("_", ".")):
            found = [n for n, ply in coppers.items() if form(name) in (form(ply.name), form(ply.alias or ply.name))]
            if len(found) == 1:
                return found[0]
            if found:
                both = " and ".join(quoted(coppers[n].label) for n in found)
                raise InputError(
                    f"{option} {quoted(name[:LONGEST_NAME])} fits both {both}; give a name that only one has"
                )
        names = (
            ply.name + (f" or {quoted(ply.alias[:LONGEST_NAME])}" if ply.alias else "") for ply in coppers.values()
        )
        raise InputError(
            f"{option} {quoted(name[:LONGEST_NAME])} is no copper layer of this board: it has {', '.join(names)}"
        )


def stackup_of(header: Node) -> Stackup:
    """The stack-up in a board's `header`, or else the one that KiCad would show for it."""
    aliases = _copper_layers(header)
    listed = children(child(child(header, "setup"), "stackup"), "layer")
    plies = list(itertools.islice((ply for layer in listed for ply in _plies(layer)), MOST_PLIES + 1))
    if len(plies) > MOST_PLIES:
        raise InputError(f"its stack-up has more than the limit of {MOST_PLIES:,} layers")
    if not plies:
        return _default_stackup(header, aliases)
    coppers = [ply.name for ply in plies if ply.kind == "copper"]
    if not coppers or coppers != list(aliases or dict.fromkeys(coppers)):
        raise InputError(
            f"its stack-up has the copper [{', '.join(coppers[:40])}], but the board has [{', '.join(aliases)}]; "
            "in KiCad, confirm Board Setup > Physical Stackup and save the board"
        )
    return Stackup(tuple(replace(ply, alias=aliases.get(ply.name, "")) for ply in plies))


def _copper_layers(header: Node) -> dict[str, str]:
    """The user's name, or "", by KiCad's name, for each copper layer from the top down."""
    entries = [entry for entry in child(header, "layers") if isinstance(entry, list)]
    version = _number(header, "version", "the file")
    if version is not None and version < CANONICAL_NAMES_FROM:
        given = [word(entry, 1) for entry in entries if word(entry, 2) in COPPER_TYPES][:MOST_PLIES]
        names = ["F.Cu", *(f"In{n}.Cu" for n in range(1, len(given) - 1)), "B.Cu"]
        return {name: "" if own == name else own for name, own in zip(names, given, strict=False)}
    aliases = {word(entry, 1): word(entry, 3) for entry in entries if _COPPER.fullmatch(word(entry, 1))}
    return {name: aliases[name] for name in sorted(aliases, key=_depth)}


def _depth(copper: str) -> float:
    return {"F.Cu": -math.inf, "B.Cu": math.inf}.get(copper) or int(copper[2:-3])


def _default_stackup(header: Node, aliases: dict[str, str]) -> Stackup:
    """What the copper and the masks leave of the board's thickness is shared evenly among the dielectrics."""
    if len(aliases) < 2:
        raise InputError("it has no stack-up, and its (layers …) lists fewer than two copper layers")
    total = _number(child(header, "general"), "thickness", "the board")
    enabled = {word(entry, 1) for entry in child(header, "layers") if isinstance(entry, list)}
    front, back = (
        [Ply("mask", name, MASK_MM, *MATERIALS["mask"])] * (name in enabled) for name in ("F.Mask", "B.Mask")
    )
    share = ((total or 0) - len(aliases) * COPPER_MM - len(front + back) * MASK_MM) / (len(aliases) - 1)
    if share <= 0:
        lack = (
            "no (general (thickness …))" if total is None else f"a thickness of {total:g} mm, too little for its copper"
        )
        raise InputError(f"it has no stack-up, and {lack}; fill in Board Setup > Physical Stackup in KiCad 6 or later")
    plies = []
    for number, (name, alias) in enumerate(aliases.items()):
        plies += [Ply("dielectric", f"dielectric {number}", share, *MATERIALS["dielectric"])] * (number > 0)
        plies += [Ply("copper", name, COPPER_MM, alias=alias)]
    guess = (
        f"The board has no stack-up, so every layer is KiCad's guess: {COPPER_MM * 1e3:g} um of copper, and equal "
        f"dielectrics of {share:.4g} mm that make up its {total:g} mm. Put in your board house's thicknesses."
    )
    return Stackup((*front, *plies, *back), guess)


def _plies(layer: Node) -> Iterator[Ply]:
    """The plies of one (layer …). Its kind comes from its name, and the bare word addsublayer starts another ply."""
    name = word(layer, 1)
    if _COPPER.fullmatch(name):
        thickness = _number(layer, "thickness", name)
        guess = "" if thickness else f"has no thickness, so KiCad's default of {COPPER_MM * 1e3:g} um is assumed."
        yield Ply("copper", name, thickness or COPPER_MM, guess=guess)
    elif name in ("F.Mask", "B.Mask"):
        yield _dielectric(layer, Ply("mask", name, MASK_MM, *MATERIALS["mask"]), "KiCad's default")
    elif not _UNSEEN.fullmatch(name):
        starts = [n for n, item in enumerate(layer) if n > 1 and item == "addsublayer"]
        parts = [layer[start:end] for start, end in itertools.pairwise([0, *starts, len(layer)])]
        names = [f"{name} ({n} of {len(parts)})" for n in range(1, len(parts) + 1)] if starts else [name]
        is_core = word(child(layer, "type"), 1) == "core"
        default = Ply("dielectric", names[0], 0, *MATERIALS["dielectric"], is_core=is_core)
        yield (first := _dielectric(parts[0], default, "KiCad's default"))
        for part, title in zip(parts[1:], names[1:], strict=True):  # KiCad takes such a ply as air, which nobody means
            yield _dielectric(part, replace(first, name=title, thickness=0), "the first sublayer's")


def _dielectric(fields: Node, default: Ply, source: str) -> Ply:
    """`default` with the `fields` that are given. `source` says whose the default values are."""
    place = quoted(default.name[:LONGEST_NAME])
    keys = {"thickness": "thickness", "epsilon_r": "permittivity", "loss_tangent": "loss_tangent"}
    given = {name: value for key, name in keys.items() if (value := _number(fields, key, place)) is not None}
    if given.get("permittivity") == 0:  # as some scripts write for a value that they do not know
        del given["permittivity"]
    measured_at = default.measured_at if "permittivity" not in given else None
    absent = [f"{name} = {getattr(default, name):g}" for name in ("permittivity", "loss_tangent") if name not in given]
    absent += [f"thickness = {default.thickness:g} mm"] * ("thickness" not in given and default.thickness > 0)
    guesses = [f"is not fully given, so it takes {source} {' and '.join(absent)}."] * bool(absent)
    if word(child(fields, "dielectric_model"), 1) == "djordjevic_sarkar":
        measured_at = _number(fields, "spec_frequency", place)
        if not measured_at:
            measured_at = SPECIFIED_AT
            guesses.append(f"is causal but has no frequency, so {SPECIFIED_AT / 1e9:g} GHz is assumed.")
    material = word(child(fields, "material"), 1)
    return replace(default, **given, measured_at=measured_at, material=material, guess=" It ".join(guesses))  # type: ignore[arg-type]


def _number(node: Node, key: str, place: str) -> float | None:
    """The value of (`key` …) in `node`, or None if there is none."""
    if not (field := child(node, key)):
        return None
    try:
        value = float(word(field, 1))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(
            f"the {key} of {place} must be a number of 0 or more, not {quoted(word(field, 1)[:LONGEST_NAME])}"
        )
    return value

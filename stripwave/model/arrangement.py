"""Checks that the parts of a line fit together. Each raises an `InputError` that names the part and the fix."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

from stripwave.errors import InputError
from stripwave.model import advice, limits

if TYPE_CHECKING:
    from stripwave.model.line import Line, Slot, Strip

TOUCHING = 1e-12  # relative: a smaller gap is rounding


def check_presence(line: Line) -> None:
    if not line.layers:
        raise InputError("layers must be a list of one or more Layer objects; in free space, take a layer of air")
    if not line.strips and not line.slots:
        raise InputError("strips must hold one or more strips, unless the line has slots")
    if not line.ports:
        raise InputError("every strip is grounded, so nothing carries a signal; leave grounded off the trace")
    if "ground" not in (line.bottom, line.top) and min(line.ground_conductivity, line.ground_thickness) < math.inf:
        slotted = ", and a plane with slots is perfect" if line.slots else ""
        raise InputError(
            'ground_conductivity and ground_thickness are for a plane at the top or the bottom, but neither is "ground"'
            f"{slotted}; leave them out"
        )


def _check_face(line: Line, label: str, part: Strip | Slot) -> None:
    if part.on_layer > len(line.layers):
        raise InputError(f"{label}: on_layer is {part.on_layer}, but the last layer is {len(line.layers)}")
    if line.top == "ground" and part.on_layer == len(line.layers):
        raise InputError(
            f"{label}: on_layer = {part.on_layer} puts it on the upper ground plane; "
            'add a layer above it, or set top = "open"'
        )


def _are_beside(one: Strip | Slot, other: Strip | Slot) -> bool:
    return abs(one.center - other.center) > (one.width + other.width) / 2 * (1 + TOUCHING)


def check_slots(line: Line) -> None:
    for number, slot in enumerate(line.slots, 1):
        _check_face(line, f"slot {number}", slot)
    for (i, one), (j, other) in itertools.combinations(enumerate(line.slots, 1), 2):
        if one.on_layer != other.on_layer:
            raise InputError(
                f"slots {i} and {j} lie on layers {one.on_layer} and {other.on_layer}, but a line has one slotted "
                "plane; give them the same on_layer, and describe the metal of the other face as strips"
            )
        if not _are_beside(one, other):
            raise InputError(
                f"slots {i} and {j} touch or overlap; change their center or width, or merge them into one slot"
            )


def check_strips(line: Line, faces: list[float]) -> None:
    """`faces` are the line's `face_heights`."""
    slotted = line.slots[0].on_layer if line.slots else 0
    for number, strip in enumerate(line.strips, 1):
        _check_face(line, f"strip {number}", strip)
        if strip.on_layer == slotted:
            raise InputError(
                f"strip {number}: on_layer = {slotted} puts it on the slotted plane; move it to another layer, or "
                "remove it and put a slot on each side of it, as the metal between two slots is a conductor"
            )
        plane, ceiling = "upper ground", faces[-1] if line.top == "ground" else math.inf
        if strip.on_layer < slotted:
            plane, ceiling = "slotted", faces[slotted]
        if faces[strip.on_layer] + strip.thickness >= ceiling * (1 - TOUCHING):
            raise InputError(
                f"strip {number}: its thickness of {strip.thickness:g} m reaches the {plane} plane; "
                "make it thinner, or the layers above it thicker"
            )
    for (i, one), (j, other) in itertools.combinations(enumerate(line.strips, 1), 2):
        lower, upper = sorted((one, other), key=lambda strip: strip.on_layer)
        above = faces[upper.on_layer] > (faces[lower.on_layer] + lower.thickness) * (1 + TOUCHING)
        if not (_are_beside(one, other) or above):
            raise InputError(f"strips {i} and {j} touch or overlap; change their center, width or thickness")


def check_proportions(line: Line, height: float, span: float) -> None:
    """Refuse ports whose `span` is out of all proportion to the stack's `height`."""
    if span > limits.ASPECT_RATIO * height:
        raise InputError(
            f"width and center make the {'strips and slots' if line.slots else 'strips'} span {span:g} m, over "
            f"{limits.ASPECT_RATIO:g} times the stack's height of {height:g} m. {advice.LENGTH_UNITS}"
        )

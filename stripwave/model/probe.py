"""The probe: a short filament of current that feeds a line as a via does."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stripwave.caveats import Caveat
from stripwave.errors import InputError
from stripwave.model import advice, checks, limits
from stripwave.model.arrangement import TOUCHING
from stripwave.model.constants import SPEED_OF_LIGHT
from stripwave.model.line import Layer, Line, Slot, Strip, edges, face_heights, strip_span
from stripwave.record import Storable, quantity

SHORT = 0.1  # wavelengths: the current on a real via this long varies by a fifth, as cos kl


@dataclass(frozen=True)
class Probe(Storable):
    """A source for `fed`: a thin filament at z = 0 that carries a uniform 1 A upward, as a short via does.

    It feeds a strip if it ends on it. An end in a dielectric holds a point charge.

    Parameters
    ----------
    center : float
        Its position across the board, in metres.
    layers : sequence of int
        The consecutive layers that it spans, counted from 1.

    Examples
    --------
    >>> import stripwave as sw
    >>> sw.Probe(0, [1, 2])
    Probe(center=0.0, layers=(1, 2))
    """

    center: float = quantity("m")
    layers: Sequence[int] = quantity("")

    def __post_init__(self) -> None:
        object.__setattr__(self, "center", checks.real("the probe's center", self.center, unit="m"))
        listed = isinstance(self.layers, list | tuple | range) or np.ndim(self.layers) == 1
        if not listed or not (given := list(itertools.islice(self.layers, limits.LAYERS + 1))):
            raise InputError(
                f"the probe's layers must be a list of the layers it spans, as in [1], not {self.layers!r}"
            )
        layers = sorted(checks.whole("each of the probe's layers", one, low=1, high=limits.LAYERS) for one in given)
        if layers != (whole := list(range(layers[0], layers[-1] + 1))):
            raise InputError(f"the probe's layers must be consecutive, each given once, as in {whole}, not {layers}")
        object.__setattr__(self, "layers", tuple(layers))

    @property
    def faces(self) -> tuple[int, int]:
        """The faces of its lower and its upper end. Face n is the top of layer n, and 0 the bottom of the stack."""
        return self.layers[0] - 1, self.layers[-1]


def checked_probe(probe: Probe, line: Line) -> Probe:
    """`probe`, if it lies inside the stack of `line` and passes through no metal."""
    low, high = probe.faces
    if high > len(line.layers):
        raise InputError(f"the probe's layers reach {high}, but the last layer is {len(line.layers)}")
    faces = face_heights(line)
    for number, strip in enumerate(line.strips, 1):
        if not in_line_with(probe, strip):
            continue
        if low < strip.on_layer < high:
            raise InputError(
                f"the probe passes through strip {number}; end its layers at {strip.on_layer} to feed that strip, "
                "or move its center beside it"
            )
        metal_top = (faces[strip.on_layer] + strip.thickness) * (1 + TOUCHING)
        if any(strip.on_layer < end and faces[end] <= metal_top for end in (low, high)):
            raise InputError(
                f"the probe ends inside the metal of strip {number}; to feed that strip from above, start its layers "
                f"at {strip.on_layer + 1} and end them above the metal"
            )
    in_a_slot = any(left < probe.center < right for left, right in map(edges, line.slots))
    if line.slots and low < (plane := line.slots[0].on_layer) < high and not in_a_slot:
        raise InputError(
            f"the probe passes through the metal of the slotted plane on layer {plane}; keep its layers on one side "
            "of that plane, or move its center into a slot"
        )
    if (reach := probe_reach(probe, line)) > limits.ASPECT_RATIO * faces[-1]:
        raise InputError(
            f"the probe's center lies {reach:g} m from the farthest edge of a strip or slot, over "
            f"{limits.ASPECT_RATIO:g} times the stack's height of {faces[-1]:g} m. {advice.LENGTH_UNITS}"
        )
    return probe


def probe_reach(probe: Probe, line: Line) -> float:
    """The distance across the board from the probe to the farthest edge of any port, in metres."""
    return max(abs(edge - probe.center) for port in line.ports for edge in edges(port))


def distance_to(probe: Probe, part: Strip | Slot, line: Line) -> float:
    """The least from `probe` to `part`, in metres."""
    faces, beside = face_heights(line), abs(probe.center - part.center) - part.width / 2
    low, high = (faces[face] - faces[part.on_layer] for face in probe.faces)
    return math.hypot(max(0, beside), max(0, low, -high))


def probe_offset(probe: Probe, line: Line) -> float:
    """Its x from the middle of the ports, over their span."""
    span = strip_span(line)
    return (probe.center - (min(edges(port)[0] for port in line.ports) + span / 2)) / span


def contacts(probe: Probe, line: Line) -> list[int]:
    """The amperes that flow from it into each strip: 1 at its upper end, and −1 at its lower."""
    low, high = probe.faces
    return [in_line_with(probe, one) * ((one.on_layer == high) - (one.on_layer == low)) for one in line.strips]


def highest_for(probe: Probe, line: Line) -> float:
    """The frequency at which its distance from the ports reaches the limit in wavelengths."""
    return limits.WIDTH_WAVELENGTHS * SPEED_OF_LIGHT / (probe_reach(probe, line) * max(map(_index, line.layers)))


def check_probe_distance(probe: Probe, line: Line, frequency: float) -> None:
    """Refuse a probe that is too many wavelengths from the ports."""
    if (wavelengths := limits.WIDTH_WAVELENGTHS * frequency / highest_for(probe, line)) > limits.WIDTH_WAVELENGTHS:
        raise InputError(
            f"the probe's center lies {wavelengths:.3g} wavelengths from the farthest edge of a strip or slot at "
            f"{frequency:g} Hz, past the limit of {limits.WIDTH_WAVELENGTHS:g}. {advice.LENGTH_AND_FREQUENCY_UNITS}"
        )


def probe_caveats(probe: Probe, line: Line, frequency: float, tolerance: float) -> list[Caveat]:
    """Where the model is coarse: a probe too long for a real via's current to be uniform, or near a thick strip."""
    caveats = []
    optical = sum(layer.thickness * _index(layer) for layer in line.layers[slice(*probe.faces)])
    if (wavelengths := optical * frequency / SPEED_OF_LIGHT) > SHORT:
        caveats.append(
            f"the probe is {wavelengths:.2g} wavelengths long, so the current on a real via would not be uniform as "
            f"it is here; keep it under {SHORT:g}, with fewer layers or a lower frequency"
        )
    thick = [strip for strip in line.strips if strip.thickness]
    errors = [strip.thickness / (strip.thickness + distance_to(probe, strip, line)) for strip in thick]
    if not any(contacts(probe, line)) and (error := max(errors, default=0)) > tolerance:
        caveats.append(
            f"the probe ends on no strip, and sees a thick one as a thin sheet. What it couples to the strips is good "
            f"only to about {error:.0e}, their thickness over their distance, which model_error leaves out"
        )
    return list(map(Caveat, caveats))


def _index(layer: Layer) -> float:
    return math.sqrt((layer.permittivity_normal or layer.permittivity) * layer.permeability)


def in_line_with(probe: Probe, part: Strip | Slot) -> bool:
    """Whether its x is within the edges of `part`."""
    return abs(probe.center - part.center) <= part.width / 2 * (1 + TOUCHING)

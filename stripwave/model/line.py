"""What is solved: a stack of layers, with strips and slots on their faces. Checked once, then frozen."""

import importlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING

from stripwave.errors import InputError
from stripwave.model import advice, arrangement, checks, limits, properties
from stripwave.model.roughness import Huray, check_roughness
from stripwave.record import Storable, added

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from stripwave.model.probe import Probe


def _store(instance: object, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(instance, name, value)


@dataclass(frozen=True)
class Layer(Storable):
    """A dielectric layer.

    Parameters
    ----------
    thickness : float
        In metres.
    permittivity, permeability : float
        Relative.
    loss_tangent : float
        It applies to both directions.
    permittivity_normal : float, optional
        The permittivity across the layer, if it differs.
    measured_at : float, optional
        The frequency in hertz at which the permittivities and the loss tangent hold. With it the layer is causal
        (Djordjevic-Sarkar). Without it they hold at every frequency.
    name : str
        A label: layers that differ only in it are equal.

    Examples
    --------
    >>> import stripwave as sw
    >>> sw.Layer(0.2e-3, 4.3, loss_tangent=0.02, measured_at=1e9, name="FR-4").permittivity
    4.3
    """

    thickness: float
    permittivity: float = 1
    _: KW_ONLY
    loss_tangent: float = 0
    permittivity_normal: float | None = None
    permeability: float = 1
    measured_at: float | None = added("Hz")
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        normal = self.permittivity_normal
        _store(
            self,
            thickness=checks.positive("thickness", self.thickness, unit="m"),
            permittivity=properties.material("permittivity", self.permittivity),
            loss_tangent=properties.loss_tangent(self.loss_tangent),
            permittivity_normal=None if normal is None else properties.material("permittivity_normal", normal),
            permeability=properties.material("permeability", self.permeability),
            name=checks.text("name", self.name, most=limits.NAME_CHARACTERS),
        )
        if self.measured_at is not None:
            low, high = limits.LINE_FREQUENCY
            _store(self, measured_at=checks.real("measured_at", self.measured_at, low=low, high=high, unit="Hz"))
            properties.check_causal(self)


@dataclass(frozen=True)
class Strip(Storable):
    """A strip of metal.

    Parameters
    ----------
    width : float
        In metres.
    on_layer : int
        It lies on the top face of this layer, counted from 1.
    center : float
        Its position across the board, in metres.
    thickness : float
        In metres. The metal rises into what lies above.
    conductivity : float
        In S/m. A finite one needs a thickness.
    roughness : float or Huray
        Of every face. A number is the rms height in metres, for the gradient model.
    grounded : bool
        Whether it is a pour, which vias hold at the ground's potential. It is then no port, and has no row in any
        matrix. Only the quasi-static solver takes pours.
    name : str
        A label: strips that differ only in it are equal.

    Examples
    --------
    >>> import stripwave as sw
    >>> sw.Strip(0.35e-3, on_layer=1, thickness=35e-6, conductivity=5.8e7, roughness=0.5e-6).center
    0.0
    """

    width: float
    _: KW_ONLY
    on_layer: int
    center: float = 0
    thickness: float = 0
    conductivity: float = math.inf
    roughness: float | Huray = added("m", default=0)
    grounded: bool = added("", default=False)
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        _store(
            self,
            grounded=checks.flag("grounded", self.grounded),
            width=checks.positive("width", self.width, unit="m"),
            on_layer=properties.face(self.on_layer),
            center=checks.real("center", self.center, unit="m"),
            thickness=checks.real("thickness", self.thickness, low=0, unit="m"),
            conductivity=properties.conductivity("conductivity", self.conductivity),
            name=checks.text("name", self.name, most=limits.NAME_CHARACTERS),
        )
        if self.conductivity < math.inf and self.thickness == 0:
            raise InputError(f"a finite conductivity needs a thickness: give the strip one, {advice.METAL_THICKNESS}")
        room = {"the strip's thickness": self.thickness, "the strip's width": self.width}
        _store(self, roughness=check_roughness("", self.roughness, self.conductivity, room))


@dataclass(frozen=True)
class Slot(Storable):
    """A slot in a plane of thin, perfect metal, which covers the rest of that face. A line's slots share one face.

    Parameters
    ----------
    width : float
        In metres.
    on_layer : int
        The plane lies on the top face of this layer, counted from 1.
    center : float
        The slot's position across the board, in metres.
    name : str
        A label: slots that differ only in it are equal.

    Examples
    --------
    A coplanar waveguide on a thick chip, with a centre conductor 30 µm wide:

    >>> import stripwave as sw
    >>> slots = [sw.Slot(20e-6, on_layer=1, center=x) for x in (-25e-6, 25e-6)]
    >>> len(sw.Line([sw.Layer(100e-6, 12.9)], slots=slots, bottom=12.9, top="open").ports)
    2
    """

    width: float
    _: KW_ONLY
    on_layer: int
    center: float = 0
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        _store(
            self,
            width=checks.positive("width", self.width, unit="m"),
            on_layer=properties.face(self.on_layer),
            center=checks.real("center", self.center, unit="m"),
            name=checks.text("name", self.name, most=limits.NAME_CHARACTERS),
        )


@dataclass(frozen=True)
class Line(Storable):
    """The cross-section of a line.

    Parameters
    ----------
    layers : sequence of Layer
        From the bottom up.
    strips : sequence of Strip
        With slots, there may be none.
    top, bottom : str or float
        What lies above the last layer and below the first: a "ground" plane, "open" air, or a lossless half-space of
        that relative permittivity.
    slots : sequence of Slot
        Their face of the stack is a plane of metal.
    ground_conductivity, ground_thickness, ground_roughness
        The foil of the planes at the top and the bottom, in S/m and metres, with a roughness as for a `Strip`.

    Examples
    --------
    >>> import stripwave as sw
    >>> trace = sw.Strip(0.35e-3, on_layer=1)
    >>> pour = sw.Strip(5e-3, on_layer=1, center=3e-3, grounded=True)
    >>> sw.Line([sw.Layer(0.2e-3, 4.3)], [trace, pour], top="open").ports == (trace,)
    True
    """

    layers: Sequence[Layer]
    strips: Sequence[Strip] = ()
    top: str | float = "ground"
    _: KW_ONLY
    bottom: str | float = added("", default="ground")
    slots: Sequence[Slot] = added("", default=())
    ground_conductivity: float = math.inf
    ground_thickness: float = added("m", default=math.inf)
    ground_roughness: float | Huray = added("m", default=0)

    def __post_init__(self) -> None:
        _store(
            self,
            top=properties.end("top", self.top),
            bottom=properties.end("bottom", self.bottom),
            layers=properties.members("layers", self.layers, Layer, limits.LAYERS),
            strips=properties.members("strips", self.strips, Strip, limits.STRIPS),
            slots=properties.members("slots", self.slots, Slot, limits.SLOTS),
            ground_conductivity=properties.conductivity("ground_conductivity", self.ground_conductivity),
            ground_thickness=properties.foil_thickness(self.ground_thickness),
        )
        faces = face_heights(self)
        arrangement.check_presence(self)
        arrangement.check_slots(self)
        arrangement.check_strips(self, faces)
        arrangement.check_proportions(self, faces[-1], strip_span(self))
        room = {"ground_thickness": self.ground_thickness, "the height of the stack": faces[-1]}
        _store(self, ground_roughness=check_roughness("ground_", self.ground_roughness, self.ground_conductivity, room))

    @property
    def ports(self) -> tuple[Strip | Slot, ...]:
        """What a source can feed, in the order of their numbers: the strips that are not grounded, then the slots."""
        return (*(strip for strip in self.strips if not strip.grounded), *self.slots)

    def plot(self, ax: "Axes | None" = None, *, probe: "Probe | None" = None) -> "Axes":
        """Draw the cross-section to scale on `ax`, or on a new figure, with a `probe` if given, and return the axes.

        The labels stand to the right of the axes. It warns of a strip that a thin layer, such as a mask, leaves bare.
        """
        return importlib.import_module("stripwave.plots.line").draw(self, ax, probe)  # by name, as for a result


def face_heights(line: Line) -> list[float]:
    """The height of every face: item n is the top of layer n, and item 0 the bottom of the stack."""
    return [0.0, *itertools.accumulate(layer.thickness for layer in line.layers)]


def half_spaces(line: Line) -> tuple[float | None, float | None]:
    """The relative permittivity below the stack and above it: 1 for air, and None for a ground plane."""
    below, above = (
        None if end == "ground" else 1.0 if end == "open" else float(end) for end in (line.bottom, line.top)
    )
    return below, above


def edges(part: Strip | Slot) -> tuple[float, float]:
    """Its left edge and its right."""
    return part.center - part.width / 2, part.center + part.width / 2


def strip_span(line: Line) -> float:
    """The distance from the leftmost edge of any port, strip or slot, to the rightmost. Pours do not count."""
    lefts, rights = zip(*map(edges, line.ports), strict=True)
    return float(max(rights) - min(lefts))

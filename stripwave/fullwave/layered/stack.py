"""The layers at one frequency. From here on lengths are in 1/k0, wavenumbers in k0 and impedances in η0.

A complex frequency f exp(jφ) is solved as the real one f with every permittivity times exp(2jφ), and η0 times exp(jφ).
"""

import functools
import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stripwave.fullwave.layered.copper import Copper, copper_of, sheet_rises
from stripwave.model.constants import MU_0, SPEED_OF_LIGHT
from stripwave.model.line import Layer, Line, half_spaces
from stripwave.model.materials import permittivity, plane_impedance
from stripwave.numerics.arrays import Array

BLENDS = np.geomspace(1 / 16, 16, 9)  # ratios of the voltages across two layers in series, which span their arc
DISPERSION = 0.05  # of Im kz²: how far a wave that metal slows may lie from its quasi-static place
ALIKE = 1e-14  # relative difference within which two media are one


class Boundary(NamedTuple):
    """What ends the stack: a half-space of some `permittivity`, or a plane of metal."""

    permittivity: complex | None = None
    reactance: complex = 0  # a plane's surface impedance over j
    slotted: bool = False  # whether the plane is the one that holds the slots


@dataclass(frozen=True, eq=False)
class Stack:
    """Layers from the bottom up. Like neighbours are merged, with a half-space too, unless a port lies between them."""

    thickness: Array
    permittivity: Array  # along the layer; complex with loss
    anisotropy: Array  # permittivity along the layer over that across it
    permeability: Array
    bottom: Boundary
    top: Boundary
    planes: tuple[int, ...]  # for each plane that holds strips or slots, the number of layers beneath it
    slot_plane: int | None = None  # its place in `planes`
    copper: Copper | None = None
    turn: complex = 1  # exp(jφ) of a complex frequency
    floor: float = 0  # the height of the lowest face, above the bottom of the line's first layer

    @functools.cached_property
    def sides(self) -> list["Side"]:
        """The stacks that a slotted plane parts it into, or itself alone."""
        if self.slot_plane is None:
            return [Side(self if self.copper is None else replace(self, copper=None), 0, "")]
        face, short = self.planes[self.slot_plane], Boundary(slotted=True)
        above = tuple(plane - face for plane in self.planes[self.slot_plane :])
        return [
            Side(self._part(slice(face), self.bottom, short, self.planes[: self.slot_plane + 1]), 0, " below"),
            Side(self._part(slice(face, None), short, self.top, above), self.slot_plane, " above"),
        ]

    def _part(self, layers: slice, bottom: Boundary, top: Boundary, planes: tuple[int, ...]) -> "Stack":
        eps = self.permittivity[layers]
        return Stack(
            self.thickness[layers],
            eps if self.turn != 1 or eps.imag.any() else eps.real,  # so that a side with no loss has real modes
            self.anisotropy[layers],
            self.permeability[layers],
            bottom,
            top,
            planes,
            turn=self.turn,
            floor=self.floor + float(self.thickness[: layers.start or 0].sum()),
        )

    @functools.cached_property
    def spaces(self) -> tuple[complex, ...]:
        """τ = ε − 1 at the branch point of each half-space, the densest first. Two of one material share theirs."""
        media = {end.permittivity for end in (self.bottom, self.top)}
        return tuple(eps - 1 for eps in sorted((eps for eps in media if eps is not None), key=abs, reverse=True))

    @functools.cached_property
    def space_names(self) -> tuple[str, ...]:
        if len(self.spaces) < 2:
            return ("space",) * len(self.spaces)
        return tuple("space below" if self.bottom.permittivity == tau + 1 else "space above" for tau in self.spaces)

    @functools.cached_property
    def space_indices(self) -> Array:
        """k/k0 of each of the `spaces`."""
        return np.sqrt(1 + np.array(self.spaces))

    @functools.cached_property
    def open(self) -> bool:
        return bool(self.spaces)

    @functools.cached_property
    def unreflecting(self) -> float:
        """Between unlike half-spaces, the thickness of an outer layer that is of its half-space's permittivity, or 0.

        On that half-space's improper sheet the two admittances cancel, but for the echo from the layer's far face.
        """
        if len(self.spaces) < 2 or not len(self.thickness):
            return 0.0
        ends = ((0, self.bottom), (-1, self.top))
        alike = [n for n, end in ends if self.permittivity[n] == end.permittivity and self.permeability[n] == 1]
        return float(self.thickness[alike].max(initial=0))

    @functools.cached_property
    def conventional(self) -> bool:
        """Whether it has strips alone, a plane below, and a plane or air above. Its far waves have closed forms."""
        return self.slot_plane is None and self.bottom.permittivity is None and self.top.permittivity in (None, 1)

    @functools.cached_property
    def lossless(self) -> bool:
        planes = not (self.bottom.reactance or self.top.reactance)
        return not np.iscomplexobj(self.permittivity) and planes and (self.copper is None or self.copper.lossless)

    @functools.cached_property
    def height(self) -> float:
        return float(self.thickness.sum())

    @functools.cached_property
    def densest(self) -> float:
        """The largest Re εμ that a field can see: no mode has a larger Re kz². At a complex frequency, |εμ|."""
        return float((self._effective.real if self.turn == 1 else np.abs(self._effective)).max())

    @functools.cached_property
    def material_alpha(self) -> float:
        """The largest α that the materials alone can give, with no leakage: −Im √(εμ)."""
        return float(np.abs(np.sqrt(self._effective).imag).max())

    @functools.cached_property
    def _media(self) -> Array:
        """εμ of each layer in each direction, and of each half-space."""
        along = self.permittivity * self.permeability
        return np.concatenate([along, along / self.anisotropy, 1 + np.array(self.spaces)])

    @functools.cached_property
    def _effective(self) -> Array:
        """The `_media`, those that metal makes of them, and with loss, εμ of each two in series.

        Two layers of unlike loss in series can be both denser and lossier than either (the Maxwell-Wagner effect).
        """
        if self.lossless:
            return self._media
        media = np.unique(self._media)
        one, other = media[:, None, None], media[:, None]
        weight = BLENDS * np.abs(other / one)
        return np.concatenate([media, self._slowed, ((1 + weight) / (1 / one + weight / other)).ravel()])

    @functools.cached_property
    def _slowed(self) -> Array:
        """kz² of the waves that lossy metal slows: the strips' own, and those between two planes."""
        squares = [np.zeros(0)] if self.copper is None or self.lossless else [self.copper.squares]
        for side, _, _ in self.sides:
            if not side.open and (depth := side.bottom.reactance + side.top.reactance):
                squares.append(side._media * (1 + depth / (side.thickness @ side.permeability)))
        static = np.concatenate(squares)
        return (static + DISPERSION * np.abs(static.imag) * np.array([[1 - 1j], [-1 - 1j]])).ravel()

    @functools.cached_property
    def largest(self) -> float:
        """The largest |εμ| in any direction."""
        return float(np.abs(np.append(self._media, self._slowed)).max())

    @functools.cached_property
    def stretch(self) -> float:
        """By how much anisotropy can move the Green's function's features outward in kx."""
        return float(np.sqrt((1 / self.anisotropy).max(initial=1)))

    @functools.cached_property
    def uniform(self) -> complex | None:
        """εμ, if it is the same everywhere and in every direction, between perfect planes."""
        same = np.abs(self._media - self._media[-1]).max() < ALIKE * abs(self._media[-1])
        return complex(self._media[-1]) if same and not (self.bottom.reactance or self.top.reactance) else None

    @functools.cached_property
    def pinned(self) -> complex | None:
        """τ of the TEM modes, if they sit on a branch point: that of a half-space, or of a slotted plane's TM0."""
        on_branch_point = self.open or self.slot_plane is not None
        perfect = self.copper is None or self.copper.lossless
        return self.uniform - 1 if self.uniform is not None and on_branch_point and perfect else None

    def contrast(self, tau: complex) -> float:
        """How far in τ the medium or the quasi-static mode that is least like εμ = 1 + `tau` lies from it."""
        return float(np.abs(np.append(self._media, self._slowed) - 1 - tau).max())

    @functools.cached_property
    def nearest_face(self) -> float:
        """The least distance from a port to another face, as the slower-decaying polarization sees it."""
        beside = sorted({n for plane in self.planes for n in (plane - 1, plane) if 0 <= n < len(self.thickness)})
        return float((self.thickness * np.sqrt(np.minimum(1, self.anisotropy)))[beside].min(initial=math.inf))


class Side(NamedTuple):
    """The stack on one side of the slotted plane, which is shorted there."""

    stack: Stack
    first_plane: int  # the place of its lowest plane among those of the whole
    suffix: str  # of its modes' names


def wavenumber(frequency: complex) -> float:
    """k0 in rad/m."""
    return 2 * math.pi * abs(frequency) / SPEED_OF_LIGHT


def turn_of(frequency: complex) -> complex:
    """exp(jφ), which is the real number 1 for a real frequency."""
    return frequency / abs(frequency) if frequency.imag else 1


def stack_of(line: Line, frequency: complex) -> Stack:
    """The stack of `line` at `frequency`, which is s/2πj if it is complex."""
    k0, turn, s = wavenumber(frequency), turn_of(frequency), 2j * math.pi * frequency
    layers, planes, floor = merged_layers(line)
    eps = np.array([permittivity(layer, s) for layer in layers], complex) * turn**2
    depth = k0 * complex(plane_impedance(line, s)) / (s * MU_0) if line.ground_conductivity < math.inf else 0
    bottom, top = (Boundary(reactance=depth) if end is None else Boundary(end * turn**2) for end in half_spaces(line))
    faces = sorted({port.on_layer for port in line.ports})
    return Stack(
        thickness=np.array([layer.thickness for layer in layers]) * k0,
        permittivity=eps if turn != 1 or eps.imag.any() else eps.real,
        anisotropy=np.array([one.permittivity / (one.permittivity_normal or one.permittivity) for one in layers]),
        permeability=np.array([layer.permeability for layer in layers]),
        bottom=bottom,
        top=top,
        planes=planes,
        slot_plane=faces.index(line.slots[0].on_layer) if line.slots else None,
        copper=copper_of(line, s, k0, turn),
        turn=turn,
        floor=floor * k0,
    )


@functools.lru_cache(maxsize=16)
def merged_layers(line: Line) -> tuple[list[Layer], tuple[int, ...], float]:
    """The merged layers, the number of them beneath each plane, and the height at which they begin."""
    faces, rises = sorted({port.on_layer for port in line.ports}), sheet_rises(line)
    stretches = [list(line.layers[low:high]) for low, high in itertools.pairwise([0, *faces, len(line.layers)])]
    for face, (below, above) in zip(faces, itertools.pairwise(stretches), strict=True):
        if rise := rises.get(face):
            below.append(replace(above[0], thickness=rise))
            above[0] = replace(above[0], thickness=above[0].thickness - rise)
    stretches = [
        [
            replace(material, thickness=sum(layer.thickness for layer in run))
            for material, run in itertools.groupby(stretch, lambda layer: replace(layer, thickness=1))
        ]
        for stretch in stretches
    ]
    (under, over), floor = half_spaces(line), 0.0
    if _is_of(stretches[0][0], under):
        floor = stretches[0].pop(0).thickness
    if stretches[-1] and _is_of(stretches[-1][-1], over):
        stretches[-1].pop()
    planes = tuple(itertools.accumulate(map(len, stretches[:-1])))
    return list(itertools.chain(*stretches)), planes, floor


def _is_of(layer: Layer, half_space: float | None) -> bool:
    """Whether a layer is of the half-space's own material."""
    plain = not layer.loss_tangent and layer.permeability == 1
    return plain and layer.permittivity == half_space == (layer.permittivity_normal or half_space)

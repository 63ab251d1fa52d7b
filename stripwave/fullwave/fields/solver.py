"""All that the fields take from the solver: its stack, its sheets, and the currents that it finds."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stripwave.fullwave.fields.detour import Place
from stripwave.fullwave.fields.emitters import Footprint, Sheet
from stripwave.fullwave.fields.medium import End, Material, Medium
from stripwave.fullwave.galerkin.basis import Basis
from stripwave.fullwave.galerkin.integrals import Integrals
from stripwave.fullwave.galerkin.shapes import layout_of, mirror_images
from stripwave.fullwave.layered.background import SHIELDED, Background
from stripwave.fullwave.layered.sheets import Points
from stripwave.fullwave.layered.stack import Stack
from stripwave.fullwave.modes.patches import rightmost
from stripwave.fullwave.modes.poles import UNSEARCHED, Pole
from stripwave.fullwave.modes.problem import Problem
from stripwave.model.line import Line, Slot
from stripwave.numerics.arrays import Array

RING = np.exp(2j * np.pi * (np.arange(12) + 0.25) / 12)
ROOM = 8.0  # the distance to the next singularity over the radius of the ring round a pole: its error is 8⁻¹²
CRAMPED = 1e-6  # of kz²: with less room than this, or a few hundred times the pole's error, a ring would be noisy
COINCIDENT = 1e-9  # relative distance within which two background modes share a ring
ROUNDING = 1e-13  # of τ
BESIDE = 1e-11  # of kz²: a step off a pole that keeps the matrix regular

Sides = Callable[[Points], Array]  # right-hand sides (points, unknowns, sides)


def medium_of(stack: Stack) -> Medium:
    layers = zip(stack.permittivity.tolist(), stack.anisotropy.tolist(), stack.permeability.tolist(), strict=True)
    return Medium(
        faces=stack.floor + np.append(0, np.cumsum(stack.thickness)),
        materials=tuple(Material(along, along / ratio, permeability) for along, ratio, permeability in layers),
        bottom=End(stack.bottom.permittivity, 1j * stack.bottom.reactance),
        top=End(stack.top.permittivity, 1j * stack.top.reactance),
        slotted=None if stack.slot_plane is None else stack.planes[stack.slot_plane],
    )


def port_heights(line: Line, stack: Stack) -> Array:
    """The height of the sheet that stands for each port."""
    return medium_of(stack).faces[[stack.planes[trace.plane] for trace in layout_of(line)]]


def largest_wavenumber(stack: Stack) -> float:
    """No pole or branch point lies past this along the real axis of kx or kz."""
    return math.sqrt(max(rightmost(stack), stack.largest))


def place_of(background: Background, point: Points, kz: complex) -> Place:
    """The one `point`, which lies at `kz`."""
    level, spaces = int(point.over[0]), background.stack.spaces
    decays = dict(zip(spaces, background.decays.T, strict=True))
    return Place(complex(point.tau[0]), kz, point.lateral[0], background.present[level], decays, spaces[:level])


@dataclass(frozen=True)
class Guided:
    """A background mode that travels."""

    name: str
    tm: bool
    tau: float  # kb² − 1
    room: float  # in τ, to the next singularity of its line
    faces: range  # those that its field reaches
    at_ports: bool  # whether the ports excite it, and not a probe alone

    @property
    def index(self) -> float:
        return math.sqrt(1 + self.tau)


def same_mode(tau: complex, other: Array | complex) -> bool:
    """Whether the background mode at `tau` is at any `other`, as another search placed it."""
    return bool((np.abs(tau - np.asarray(other)) <= COINCIDENT * abs(tau) + ROUNDING).any())


def guided_modes(problem: Problem, medium: Medium) -> list[Guided]:
    """Those that travel and meet no loss, by falling kb. Modes of one kind and side that coincide count as one."""
    background, coupled = problem.excited, problem.background
    tau, names, count = background.tau.real, background.names, len(medium.faces)
    below, above = (np.char.endswith(names, side) for side in (" below", " above"))
    modes, left = [], background.proper & (tau > -1)
    while left.any():
        n = int(left.argmax())
        kin = background.proper & (background.tm == background.tm[n]) & (below == below[n])
        same = kin & (np.abs(tau - tau[n]) <= COINCIDENT * abs(tau[n]))
        spaces = np.array(background.stack.spaces)[background.decays[n] != SHIELDED]
        room = np.abs(np.concatenate([tau[kin & ~same], spaces, [-1]]) - tau[n]).min(initial=UNSEARCHED)
        plane = medium.slotted or 0
        faces = range(plane * int(above[n]), plane + 1 if below[n] else count)
        name, tm = "+".join(names[same].tolist()), bool(background.tm[n])
        at_ports = same_mode(tau[n], coupled.tau[coupled.proper & (coupled.tm == tm)])
        if not medium.absorbs(faces):
            modes.append(Guided(name, tm, float(tau[n]), float(room), faces, at_ports))
        left = left & ~same
    return modes


def on_real_axis(background: Background, anchor: Array, offset: Array) -> Points:
    """The limit from above of the proper sheet, at τ = `anchor` + `offset`, whose digits are kept apart."""
    gap = (anchor[:, None] - background.tau) + offset[:, None]
    lateral = 1j * np.sqrt(gap.real + 1j * (gap.imag + 0.0))  # −0 would put the root on the wrong side
    return Points(anchor + offset + 0j, lateral, np.full(len(anchor), len(background.stack.spaces)))


class Unknowns(NamedTuple):
    """The basis's coefficients: with all its functions, and without the finest."""

    whole: Array
    coarser: Array


@dataclass(frozen=True, eq=False)
class Part:
    """The problem of one parity, with `count` functions of each kind."""

    problem: Problem
    parity: str | None
    count: int

    @functools.cached_property
    def integrals(self) -> Integrals:
        """In the whole basis, which holds out to any kz and right up to the metal."""
        return Integrals(self.problem.whole(self.parity, self.count).tables, self.problem.kernel)

    @property
    def basis(self) -> Basis:
        return self.integrals.basis

    @functools.cached_property
    def ports(self) -> Array:
        """(ports, unknowns): the net current, or on a slot the voltage, that each unknown carries."""
        return np.pad(self.basis.net_current, ((0, 0), (0, len(self.basis))))[:, self.basis.unknowns]

    def scales(self, kz: Array) -> Array:
        """(kz, unknowns): from the matrix's unknowns, which are even in kz, to η0 Jz and η0 Jx, or Ex and Ez."""
        slot, kz = self.basis.slot, kz[:, None]
        singular = np.where(slot, kz, 1)
        return np.hstack([singular, singular * np.where(slot, -kz, kz)])[:, self.basis.unknowns]

    def solved(self, points: Points, sides: Sides) -> Unknowns:
        """(points, unknowns, sides): the solutions of Z c = `sides`, as the matrix scales them."""
        size = max(32, 150_000 // len(self.basis.unknowns) ** 2)
        batches = [points[first : first + size] for first in range(0, len(points), size)]
        solutions = [self.integrals.matrix(batch).responses(sides(batch)) for batch in batches]
        return Unknowns(*(-1j * np.concatenate(each) for each in zip(*solutions, strict=True)))

    def residue(self, pole: Pole, poles: Sequence[Pole], sides: Sides) -> Unknowns:
        """(unknowns, sides): the residue of the solutions in kz² at `pole`, which is one of `poles`."""
        room = pole.room(poles)
        if room < max(CRAMPED, 300 * pole.error) and pole.residue.any():
            return self._cramped_residue(pole, sides)
        steps = max(room / ROOM, BESIDE) * RING
        return Unknowns(*(np.tensordot(steps, each, 1) / len(steps) for each in self.solved(pole.beside(steps), sides)))

    def _cramped_residue(self, pole: Pole, sides: Sides) -> Unknowns:
        """From the search's residue of Y. The currents that go with given net currents are smooth through the pole."""
        carriers = np.flatnonzero(self.ports.any(axis=0))
        point = pole.beside(np.array([min(BESIDE, pole.room([]) / 1e4) or BESIDE]))
        unit, among = np.eye(self.ports.shape[1]), np.linalg.pinv(self.ports[:, carriers])
        both = self.solved(point, lambda at: np.concatenate([unit[None, :, carriers], sides(at)], axis=2))
        residue, found = -1j * among @ pole.residue @ among.T, []
        for (solutions,) in both:
            driven, wanted = np.split(solutions, [len(carriers)], axis=1)
            shapes = np.linalg.solve(driven[carriers].T, driven.T).T
            found.append(shapes @ residue @ np.linalg.solve(driven[carriers], wanted[carriers]))
        return Unknowns(*found)


def sheets_of(parts: Sequence[Part], unknowns: Sequence[Array], medium: Medium) -> list[Sheet]:
    """The even and the odd sheet of each port, from each part's `unknowns` (kz, unknowns), times their scales."""
    problem = parts[0].problem
    line, top = problem.settings.line, max(part.basis.shapes.highest for part in parts)
    series = np.zeros((len(line.ports), top + 1, 2, len(unknowns[0])), complex)  # 2: singular functions, and regular
    images = mirror_images(layout_of(line))
    for part, solution in zip(parts, unknowns, strict=True):
        shapes = part.basis.shapes
        padded = np.zeros((2 * len(part.basis), len(unknowns[0])), complex)
        padded[part.basis.unknowns] = solution.T
        own = padded.reshape(2, -1, len(solution)).swapaxes(0, 1)
        if part.basis.combination is not None:
            own = np.tensordot(part.basis.combination, own, 1)
        for member in shapes.members:
            strip, (orders, expansion) = shapes.strip[member.start], shapes.terms(member)
            terms = own[member] if expansion is None else np.tensordot(expansion, own[member], 1)
            if images is None:
                series[strip, orders] += terms
            else:  # each function is half a shape, and half its mirror image
                signs = (-1.0) ** (orders + (part.parity == "odd") + shapes.slot[member.start])
                series[strip, orders] += terms / 2
                series[images[strip], orders] += terms * signs[:, None, None] / 2
    sheets = []
    for port, height, own in zip(line.ports, port_heights(line, problem.stack), series, strict=True):
        face = medium.face_at(height)
        footprint = Footprint(port.center * problem.k0, port.width * problem.k0 / 2, face, face)
        for first in (0, 1):
            if own[first::2].any():
                orders = np.arange(first, top + 1, 2)
                sheets.append(Sheet(footprint, isinstance(port, Slot), orders, own[first::2, 0], own[first::2, 1]))
    return sheets

"""The basis: the functions that the current is expanded in, and the unknowns that they bring."""

import functools
import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from stripwave.fullwave.galerkin.shapes import Layout, Sampled, Shapes, projector, runs, shapes_of
from stripwave.fullwave.galerkin.sharp import Features, with_features
from stripwave.numerics.arrays import Array, Flags

Pair = tuple[int, int]  # of planes
SMALLEST_REACH = 0.25  # of a rule for the transforms; smaller ones would have hardly fewer places


@dataclass(frozen=True, eq=False)
class Basis:
    """The `shapes` themselves, or a `combination` of them. The other arrays run over these functions.

    The unknowns are Jz for each function that serves `along` the strips, then Jx for each that serves `across` them.
    """

    shapes: Shapes
    plane: Array  # rising
    along: Flags
    across: Flags
    fine: Flags  # those whose effect measures the error of the basis; none if the user has fixed it
    net_current: Array  # (ports of the line, functions); on a slot, its voltage
    combination: Array | None = None  # (shapes, functions)
    _rules: dict[int, Sampled] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.plane)

    @property
    def parity(self) -> str | None:
        return self.shapes.parity

    @property
    def fixed(self) -> bool:
        return not self.fine.any()

    @functools.cached_property
    def slot(self) -> Flags:
        """The functions that lie in slots."""
        return np.isin(self.plane, self.shapes.plane[self.shapes.slot])

    @functools.cached_property
    def has_slots(self) -> bool:
        return bool(self.shapes.slot.any())

    @functools.cached_property
    def mixed(self) -> bool:
        """Whether it has both strips and slots."""
        return self.has_slots and not self.shapes.slot.all()

    @functools.cached_property
    def slot_ports(self) -> Flags:
        """Which of the line's ports are slots that have a voltage in this parity."""
        return np.asarray(self.net_current[:, self.slot].any(axis=1))

    def meeting(self, tm: bool) -> Array:
        """The planes on which it meets a TM or TE mode that runs along the line.

        A TM mode needs a net Jz or a net Ez, and a TE mode a net Jx or a net Ex.
        """
        meets = np.where(self.slot == tm, self.across, self.along) & (self.parity != ("odd" if tm else "even"))
        return np.array([plane for plane, functions in self.planes.items() if meets[functions].any()], int)

    @functools.cached_property
    def carriers(self) -> Array:
        """The functions that carry a net current."""
        return np.flatnonzero(self.net_current.any(axis=0))

    @functools.cached_property
    def unknowns(self) -> Array:
        """The place of each unknown in a list of Jz for every function, then Jx for every function."""
        return np.flatnonzero(np.append(self.along, self.across))

    @functools.cached_property
    def fine_unknowns(self) -> Array:
        return np.flatnonzero(np.tile(self.fine, 2)[self.unknowns])

    @functools.cached_property
    def planes(self) -> dict[int, slice]:
        """The functions on each plane."""
        return {int(self.plane[run.start]): run for run in runs(self.plane)}

    @functools.cached_property
    def packing(self) -> "Packing":
        return Packing(self.planes)

    def transforms(self, kx: Array) -> tuple[Array, Array]:
        """φ and φ/kx, each (points, parts, functions): the cosine part, the sine part, or both without symmetry."""
        x, along, across = self._rule(float(np.abs(kx).max(initial=0)))
        angle = kx[:, None] * x
        if np.isrealobj(kx):
            cosine, sine = np.cos(angle), np.sin(angle)
        else:
            wave = np.exp(1j * angle) / 2
            back = 0.25 / wave
            cosine, sine = wave + back, (back - wave) * 1j
        if self.has_slots:
            shapes, ratios = self._turned(cosine @ along, sine @ along), self._turned(-sine @ across, cosine @ across)
            parts = {"even": slice(1), "odd": slice(1, 2), None: slice(2)}[self.parity]
            return shapes[:, parts], ratios[:, parts]
        if self.parity == "even":
            return (cosine @ along)[:, None], -(sine @ across)[:, None]
        if self.parity == "odd":
            return (sine @ along)[:, None], (cosine @ across)[:, None]
        return np.stack([cosine @ along, sine @ along], axis=1), np.stack([-sine @ across, cosine @ across], axis=1)

    def _turned(self, cosine: Array, sine: Array) -> Array:
        """The two parts side by side, with those of the slots' functions times j."""
        return np.stack([np.where(self.slot, -sine, cosine), np.where(self.slot, cosine, sine)], axis=1)

    def _rule(self, reach: float) -> Sampled:
        octave = math.ceil(math.log2(max(reach, SMALLEST_REACH)))
        if octave not in self._rules:
            rule = self.shapes.sampled(2.0**octave)
            if self.combination is not None:
                rule = Sampled(rule.x, rule.along @ self.combination, rule.across @ self.combination)
            self._rules[octave] = rule
        return self._rules[octave]


class Packing:
    """A symmetric matrix over the functions as one row of entries, those of each pair of planes side by side."""

    def __init__(self, planes: dict[int, slice]) -> None:
        self.pairs: dict[Pair, slice] = {}
        blocks, used = [], 0
        for (p, rows), (q, columns) in itertools.combinations_with_replacement(planes.items(), 2):
            block = np.mgrid[rows, columns].reshape(2, -1)
            blocks.append(block[:, block[0] <= block[1]])
            self.pairs[p, q] = slice(used, used := used + blocks[-1].shape[1])
        self.row, self.column = np.concatenate(blocks, axis=1)  # of each entry
        self.entry = np.empty((self.row.max() + 1,) * 2, int)  # at each row and column
        self.entry[self.row, self.column] = self.entry[self.column, self.row] = np.arange(used)

    def __len__(self) -> int:
        return len(self.row)


def basis_of(layout: Layout, parity: str | None, counts: tuple[int, int] | int, features: Features = ()) -> Basis:
    """`counts` Jz and Jx functions per strip and parity.

    A single count is of Jz, with a Jx for each order above 0, and gets further shapes for any sharp `features`.
    """
    if isinstance(counts, int):
        shapes = shapes_of(layout, parity, 2 * counts - 1)
        fine = shapes.order // 2 >= counts - max(2, (counts + 2) // 4)  # about a quarter; one alone may add nil
        if features:
            shapes, fine = with_features(shapes, fine, features, counts)
        along, across = shapes.order >= 0, shapes.order > 0
    else:
        shapes = shapes_of(layout, parity, max(2 * counts[0] - 1, 2 * counts[1]))
        along, across = shapes.order < 2 * counts[0], (shapes.order > 0) & (shapes.order <= 2 * counts[1])
        fine = np.zeros_like(along)
    net = (np.arange(len(layout))[:, None] == shapes.strip) * (shapes.order == 0) * 1.0
    if (combination := _differences(shapes)) is not None:
        net = net @ combination
    return Basis(shapes, shapes.plane, along, across, fine, projector(layout, parity) @ net, combination)


def _differences(shapes: Shapes) -> Array | None:
    """The combination in which one function alone has a net voltage across the slotted plane, if several shapes do.

    Over a plate at the distance h, that voltage meets a Green's function of 1/(h kx²). Its rounding then stays in one
    entry of the matrix, and spares the modes that have no such voltage.
    """
    voltages = np.flatnonzero(shapes.slot & (shapes.order == 0))
    if len(voltages) < 2 or shapes.parity == "even":
        return None
    combination = np.eye(len(shapes.order))
    combination[voltages[0], voltages[1:]] = -1
    return combination

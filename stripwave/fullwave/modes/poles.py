"""A root of det X as a pole of the admittance: its sheet and its kind.

A sheet is a sign for each background mode's kxp, and a level (`over`): how many half-spaces it leaks into.
Three words place a pole among the sheets:

- captured: it lies on the physical sheet, the one that the path of the inverse transform sweeps as it is pushed down.
- visited: it lies on a sheet that this path enters somewhere, continued past its cuts. `find_modes` lists these.
- improper, for a background mode: its field in that mode grows sideways.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from stripwave.fullwave.layered import sheets
from stripwave.fullwave.layered.background import Background
from stripwave.fullwave.layered.sheets import Points
from stripwave.model.constants import IMPEDANCE_0
from stripwave.numerics.arrays import Array, Flags

ON_AXIS = 1e-11  # a root this close to the real axis, relative to its size, is on it
HUGGING = 1e9  # a root's size is at most this many times its offset, which keeps its own digits beside a branch point
NOISE_MARGIN = 3  # times the measured rounding, within which a root is on the axis too
NUDGE = 1e-3 * ON_AXIS  # of its offset: how far under the axis such a root is put, to give it a side of each cut
UNSEARCHED = 0.1  # of kz²: how near to a pole another may lie that is outside the region searched
BACKWARD = -1e-9  # a β below this is not the rounding of an evanescent mode's zero


def opposite(lateral: Array, other: Array) -> Flags:
    """Which kxp have opposite signs on two sheets, at the same point."""
    return (lateral * other.conj()).real < 0


@dataclass(frozen=True, eq=False)
class Pole:
    """A pole at τ = `anchor` + `offset`, on the sheet given by `lateral` and `over`."""

    background: Background
    parity: str | None
    anchor: complex
    offset: complex
    lateral: Array
    over: int
    residue: Array  # of Y (ports, ports) in kz², as the matrix scales it; `probed.py` may border it
    noise: float  # in kz², from rounding
    error: float  # of kz², from the basis and from rounding
    slots: Flags  # which ports are slots

    @property
    def tau(self) -> complex:
        return self.anchor + self.offset

    def mirrored(self) -> "Pole":
        """Its twin at the conjugate τ, which a closed line without loss has."""
        anchor, offset = self.anchor.conjugate(), self.offset.conjugate()
        return replace(self, anchor=anchor, offset=offset, lateral=-self.lateral.conj(), residue=self.residue.conj())

    def shares_sheet(self, other: "Pole") -> bool:
        """Whether a pole close by lies on the same sheet."""
        return other.over == self.over and not opposite(other.lateral, self.lateral).any()

    def room(self, poles: Iterable["Pole"]) -> float:
        """The distance in kz² to the nearest other singularity of its sheet, given the `poles` of its parity."""
        others = [other.tau for other in poles if other is not self and other.shares_sheet(self)]
        places = np.array([*others, *self.background.stack.spaces, -1])
        return min([*np.abs(places - self.tau), *np.abs(self.lateral) ** 2, UNSEARCHED])

    def beside(self, steps: Array) -> Points:
        """The points at these `steps` in kz² from it, on its sheet."""
        lateral = 1j * np.sqrt(steps[:, None] - self.lateral**2 + 0j)
        lateral = np.where(opposite(lateral, self.lateral), -lateral, lateral)
        return Points(self.tau + steps, lateral, np.full(len(steps), self.over))

    @functools.cached_property
    def on_axis(self) -> bool:
        """Whether kz is real but for rounding, which may have put it on either side."""
        size = abs(self.offset) + min(abs(1 + self.tau), HUGGING * abs(self.offset))
        return self.tau.real > -1 and abs(self.tau.imag) <= ON_AXIS * size + NOISE_MARGIN * self.noise

    @functools.cached_property
    def _below(self) -> complex:
        """The offset, moved just under the real axis if it is on it."""
        if not self.on_axis or self.tau.imag < 0:
            return self.offset
        return self.offset.real - 1j * (self.anchor.imag + NUDGE * abs(self.offset) + 1e-200)

    @functools.cached_property
    def _kz(self) -> Array:
        return sheets.lower_root(np.array([1 + self.anchor + self._below]))

    @functools.cached_property
    def kz(self) -> complex:
        """kz/k0 in the lower half-plane."""
        kz = complex(self._kz[0])
        exactly_real = self.kind != "leaky" and self.background.stack.lossless and self.on_axis
        return complex(kz.real) if exactly_real else kz

    def _differs_from(self, lateral: Array) -> Flags:
        """The background modes whose kxp has the other sign on the sheet of `lateral`."""
        return opposite(self.lateral, lateral) & self.background.present[self.over]

    @functools.cached_property
    def _physical(self) -> Points:
        """The same kz on the physical sheet."""
        return sheets.swept_at(self.background, self.anchor, np.array([self._below]), self._kz)

    @functools.cached_property
    def captured(self) -> bool:
        """Whether it lies on the physical sheet, in either quadrant."""
        left_of = sum(((self.anchor - space) + self.offset).real < 0 for space in self.background.stack.spaces)
        over = min(int(self._physical.over[0]), left_of)
        return self.over == over and not self._differs_from(self._physical.lateral[0]).any()

    @functools.cached_property
    def visited(self) -> bool:
        """Whether it is a forward wave on the physical sheet or on another that the pushed path visits."""
        if self._kz[0].real < BACKWARD:
            return False
        physical = self._physical.lateral[0]
        return self.captured or any(
            over == self.over and not self._differs_from(np.where(changed[0], -physical, physical)).any()
            for changed, over in sheets.visited(self.background, self._kz)
        )

    @functools.cached_property
    def improper(self) -> Flags:
        """The background modes in which its field grows sideways."""
        return self._differs_from(1j * np.sqrt((self.anchor - self.background.tau) + self._below))

    @functools.cached_property
    def kind(self) -> str:
        """One of "bound", "leaky" and "real-improper", which grows sideways but radiates nothing."""
        if not self.over and not self.improper.any():
            return "bound" if self.captured else "leaky"
        slower = (self.background.tau - self.anchor).real > self.offset.real  # the background modes it can radiate into
        radiating = self.over or (self.improper & slower).any()
        return "real-improper" if self.on_axis and self.background.stack.lossless and not radiating else "leaky"

    @property
    def amplitude(self) -> Array:
        """(ports, ports): the amperes or volts at one port for z > 0, from a unit source in an ideal gap in another."""
        rows, columns = (np.where(self.slots, IMPEDANCE_0 * scale, 1) for scale in (self.kz, 1 / self.kz))
        return -self.residue[: len(rows), : len(rows)] * rows[:, None] * columns / (2 * self.kz * IMPEDANCE_0)

    @property
    def index_error(self) -> float:
        """The error of kz/k0: that of kz² over 2|kz|, or its root at cutoff."""
        return self.error / (2 * abs(self.kz) + self.error**0.5)


def worst_error(poles: Iterable[Pole]) -> float:
    """The largest error of an index, relative to that index or to 1."""
    return max((pole.index_error / max(1, abs(pole.kz)) for pole in poles), default=0.0)

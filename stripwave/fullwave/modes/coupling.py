"""A source and an observer, as weights on the ports' admittance matrix Y.

A strip takes 1 V in series and reports its current. A slot takes 1 A across it and reports its voltage. What a strip
gives a slot, or a slot a strip, is odd in z, and the rest is even, so the two make separate couplings.
A probe takes 1 A, as a slot does, and has a row and a column of its own in Y (`probed.py`).
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from stripwave.fullwave.galerkin.shapes import MIRROR_TOLERANCE, layout_of, parities, projector
from stripwave.fullwave.modes.poles import Pole
from stripwave.model.constants import IMPEDANCE_0
from stripwave.model.line import Line
from stripwave.numerics.arrays import Array

UNSEEN = 1e-14  # of the largest weight: what a parity gets of them by rounding alone
SEEPING = 1e-3  # the most of the strips' rounding that is taken to reach a slot; less if its own Y is less


@dataclass(frozen=True, eq=False)
class Coupling:
    """The spectrum of what is observed is −j/η0 Σ `weights` Y, times the source's `transform`."""

    weights: Array  # (ports, ports), and one more each way for a probe
    odd: bool  # in z
    parities: tuple[str | None, ...]  # those of the modes that take part
    parted: bool = False  # whether it is between strips on opposite sides of a slotted plane
    probed: bool = False  # whether it is from a probe to the ports

    def of(self, matrices: Array) -> Array:
        """Σ `weights` Y, for each of the `matrices` Y."""
        return matrices.reshape(*matrices.shape[:-2], self.weights.size) @ self.weights.ravel()

    def size(self, matrices: Array) -> Array:
        """How large the terms of that sum could have been, which sets its rounding."""
        sizes = np.abs(matrices[:, :, self._fed])
        if self.odd or self.parted:  # every term passes through the entries between a strip and a slot
            seen = self.weights.any(axis=1)
            own = np.abs(matrices[:, seen, seen]).max(axis=1, initial=SEEPING * self.probed)
            sizes[:, ~seen] *= np.minimum(own, SEEPING)[:, None, None]
        return sizes.max(axis=(1, 2)) * self._largest

    @functools.cached_property
    def _fed(self) -> Array:
        return np.flatnonzero(self.weights.any(axis=0))

    @functools.cached_property
    def _largest(self) -> float:
        return float(np.abs(self.weights).max())

    def transform(self, kz: Array | complex, gap: float) -> Array:
        """L(kz), for a gap of length `gap`/k0, and the factor kz that the matrix leaves out of an odd coupling."""
        return gap_transform(kz, gap) * kz if self.odd else gap_transform(kz, gap)

    def from_edge(self, kz: Array, gap: float) -> Array:
        """`transform` times exp(−j kz g/2): for distances from the gap's edge, and bounded in the lower half-plane."""
        phase = -1j * kz * gap
        shifted = np.expm1(phase) / phase if gap else np.ones_like(phase)
        return shifted * kz if self.odd else shifted

    def amplitude(self, pole: Pole) -> complex:
        """That of the pole's mode, before the source's `transform`."""
        return complex(-self.of(pole.residue) / (2 * pole.kz * IMPEDANCE_0))


def gap_transform(kz: Array | complex, gap: float) -> Array:
    """L(kz), for a gap of length `gap`/k0."""
    return np.sinc(kz * gap / (2 * math.pi))


def couplings_of(line: Line, observed: Array, fed: Array, turn: complex = 1) -> list[Coupling]:
    """The even and the odd coupling between two sets of weights on the ports, unless symmetry rules one out.

    `turn` is exp(jφ) of a complex frequency.
    """
    slot, products, layout = np.arange(len(fed)) >= len(line.strips), np.outer(observed, fed), layout_of(line)
    even = products * (slot[:, None] == slot) * np.where(slot, IMPEDANCE_0**2 * turn, 1 / turn)
    odd = (products + products.T) * (slot[:, None] & ~slot) * IMPEDANCE_0  # the slots' rows of Y serve both ways
    couplings, projectors = [], {parity: projector(layout, parity) for parity in parities(line)}
    for weights, is_odd in ((even, False), (odd, True)):
        least = UNSEEN * np.abs(weights).max()
        if seen := [parity for parity, onto in projectors.items() if np.abs(onto @ weights @ onto).max() > least]:
            couplings.append(Coupling(weights, is_odd, tuple(seen), _parted(line, weights)))
    return couplings


def _parted(line: Line, weights: Array) -> bool:
    if not line.slots:
        return False
    sides = np.sign([port.on_layer - line.slots[0].on_layer for port in line.ports])
    return bool((np.outer(sides, sides)[weights != 0] < 0).all())


def probe_couplings(line: Line, observed: Array, offset: float, turn: complex = 1) -> list[Coupling]:
    """The even and the odd coupling from a probe to the `observed` weights, unless symmetry rules one out.

    The probe lies at `offset` from the ports' middle, in units of their span. Its row of Y serves for its column.
    """
    slot, layout, couplings = np.arange(len(observed)) >= len(line.strips), layout_of(line), []
    own = at_probe(line, offset, turn)
    for row, is_odd in ((observed * slot * IMPEDANCE_0**2 * turn, False), (observed * ~slot * IMPEDANCE_0, True)):
        least = UNSEEN * np.abs(row).max()
        if seen := [parity for parity in own.parities if np.abs(projector(layout, parity) @ row).max() > least]:
            couplings.append(Coupling(np.pad(row[None], ((len(row), 0), (0, 1))), is_odd, tuple(seen), probed=True))
    return couplings


def at_probe(line: Line, offset: float, turn: complex = 1) -> Coupling:
    """The coupling of that probe to itself: what the ports add to the voltage along it."""
    driven = tuple(parity for parity in parities(line) if parity != "odd" or abs(offset) > MIRROR_TOLERANCE)
    return Coupling(np.diag(np.append(np.zeros(len(line.ports)), IMPEDANCE_0**2 * turn)), False, driven)


def at_port(line: Line, port: int = 0) -> Coupling:
    """The coupling of one port, counted from 0, to itself."""
    alone = np.eye(len(line.ports))[port]
    return couplings_of(line, alone, alone)[0]

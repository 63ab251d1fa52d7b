"""The Galerkin matrix Z = jX at many points, and its solution.

With the Jx unknowns scaled by kz, X = [[Q + sP, sP], [P, S + P]] depends on s = kz² alone. From each Jz row we take s
times the Jx row of the same shape, which leaves [Q, −sS] and removes a cancellation that grows with s.

Slots have the same form among themselves. Their entries with strips are odd in kz, so their unknowns are divided by kz
and their rows too. With C, H and E for the three integrals between a strip and a slot, those blocks are

    strip's rows: [[s (E − H − sC), −s (H + sC)], [E − sC, −sC]]
    slot's rows:  [[E − H − sC, E − sC], [−H/s − C, −C]]
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stripwave.errors import ConvergenceError
from stripwave.fullwave.galerkin.basis import Basis
from stripwave.fullwave.galerkin.correction import Correction
from stripwave.numerics.arrays import Array, Flags

OVERWHELMING = 300.0  # a pole's term this much larger than the rest gets a row of its own, so as not to drown it


@dataclass(frozen=True, eq=False)
class Poles:
    """Terms of rank one, or two without symmetry: each background mode's `strength` times its transforms at kxp."""

    tm: Flags
    square: Array  # (points or 1, poles): kb²
    lateral: Array  # (points, poles)
    strength: Array
    shapes: Array  # (points, poles, parts, shapes): φ times √R/kb
    ratios: Array  # the same for φ/kx


@dataclass(frozen=True, eq=False)
class Solution:
    """Y (points, strips, strips), the net-current block of X⁻¹; and how the basis's finest functions bear on it."""

    admittance: Array
    coarser: Array  # Y without those functions
    finest: Array  # their own block of X⁻¹

    @property
    def log_determinant_ratio(self) -> Array:
        """The logarithm of det X without those functions over det X."""
        return _log_determinant(self.finest)

    @property
    def log_alternate_ratio(self) -> Array:
        """The same without every other one of those functions, in case the effects of them all happen to cancel."""
        functions = self.finest.shape[1] // 2
        kept = np.add.outer([0, functions], np.arange(functions)[::-2]).ravel()  # their Jz and their Jx
        return _log_determinant(self.finest[:, kept[:, None], kept])


@dataclass(frozen=True, eq=False)
class Matrix:
    """P, Q and S, as `blocks` (points, 3, packed entries), and the poles' terms."""

    basis: Basis
    tau: Array  # s − 1
    blocks: Array
    poles: Poles | None
    pinned: complex | None  # τ of the TEM modes, if they sit on a branch point
    correction: Correction | None

    def log_determinant(self) -> Array:
        """The complex logarithm of det X."""
        system, offset = self._system
        if self.correction is not None:  # without the correction's own poles
            offset = offset + len(self.correction.carriers) * np.log(self.correction.denominator(self.tau))
        return _log_determinant(system) + offset

    def admittance(self) -> Array:
        """Y alone."""
        return self._inverse(np.zeros(0, int))

    def solution(self) -> Solution:
        """Y and its coarser twin, which is a Schur complement of the same inverse."""
        strips, inverse = len(self.basis.net_current), self._inverse(self.basis.fine_unknowns)
        admittance, finest = inverse[:, :strips, :strips], inverse[:, strips:, strips:]
        change = inverse[:, :strips, strips:] @ _solve(finest, inverse[:, strips:, :strips])
        return Solution(admittance, admittance - change, finest)

    def responses(self, sides: Array) -> tuple[Array, Array]:
        """The unknowns for the right-hand `sides` (points, unknowns, sides): with all the functions, and coarser."""
        return self._responses(self._system[0], sides)

    def open_circuit(self, sides: Array) -> tuple[Array, Array]:
        """As `responses`, with every net current held at nil.

        In place of each stands the source on it that is equivalent to `sides`. These have none of the poles of Y.
        """
        system, rows = self._system[0].copy(), self.basis.unknowns.searchsorted(self.basis.carriers)
        system[:, :, rows] = np.eye(system.shape[1])[:, rows]
        return self._responses(system, sides)

    def _responses(self, system: Array, sides: Array) -> tuple[Array, Array]:
        fine, count = self.basis.fine_unknowns, sides.shape[2]
        padded = np.zeros((*system.shape[:2], count + len(fine)), complex)
        padded[:, : sides.shape[1], :count] = sides
        padded[:, fine, count + np.arange(len(fine))] = 1
        solved = _solve(system, padded)[:, : sides.shape[1]]
        whole, to_fine = solved[..., :count], solved[..., count:]
        return whole, whole - to_fine @ _solve(to_fine[:, fine], whole[:, fine])

    def _inverse(self, unknowns: Array) -> Array:
        """The block of X⁻¹ for the net currents and for `unknowns`."""
        basis = self.basis
        if self.pinned is not None and basis.along.all() and not basis.mixed:  # Jx vanishes, and the pole is explicit
            system = self._corrected(self._mixing() * (self.tau - self.pinned)[:, None, None])
            unknowns = unknowns[unknowns < len(basis)]
        else:
            system = self._system[0]
        carriers = basis.carriers
        rows = np.append(basis.unknowns.searchsorted(carriers), unknowns)
        sides = np.zeros((1, system.shape[1], len(rows)), complex)
        sides[0, rows, np.arange(len(rows))] = 1
        to_strips = np.zeros((len(basis.net_current) + len(unknowns), len(rows)))
        to_strips[: len(basis.net_current), : len(carriers)] = basis.net_current[:, carriers]
        to_strips[len(basis.net_current) :, len(carriers) :] = np.eye(len(unknowns))
        return to_strips @ _solve(system, sides)[:, rows] @ to_strips.T

    def _mixing(self) -> Array:
        """P, with the poles' terms."""
        mixing = self.blocks[:, 0].take(self.basis.packing.entry, 1)
        if (poles := self.poles) is None:
            return mixing
        strength = poles.strength * np.where(poles.tm != self.basis.has_slots, 1, -1)
        return mixing + np.einsum("kn,knpi,knpj->kij", strength, poles.shapes, poles.shapes)

    def _corrected(self, system: Array) -> Array:
        if self.correction is not None:
            rows = self.basis.unknowns.searchsorted(self.correction.carriers)
            system[:, rows[:, None], rows] += self.correction(self.tau)
        return system

    def _couple(self, system: Array) -> None:
        """Put the blocks between strips and slots into `system`."""
        basis, s = self.basis, 1 + self.tau[:, None, None]
        c, h, e = self.blocks.take(basis.packing.entry, 2).swapaxes(0, 1)
        of_strip = [[s * (e - h - s * c), -s * (h + s * c)], [e - s * c, -s * c]]
        of_slot = [[e - h - s * c, e - s * c], [-h / s - c, -c]]
        paired = basis.across[:, None]
        of_strip[0] = [np.where(paired, -s * h, block) for block in of_strip[0]]
        of_slot[0] = [np.where(paired, e, block) for block in of_slot[0]]
        slot = np.tile(basis.slot, 2)
        blocks = np.where(slot[:, None], np.block(of_slot), np.block(of_strip))
        crossing = (slot[:, None] != slot)[basis.unknowns[:, None], basis.unknowns]
        system[:, crossing] = blocks[:, basis.unknowns[:, None], basis.unknowns][:, crossing]

    @functools.cached_property
    def _system(self) -> tuple[Array, Array]:
        """A matrix whose inverse begins with X⁻¹, and what to add to its log-determinant to get that of X."""
        (p, q, s), square, layout = self.blocks.swapaxes(0, 1), 1 + self.tau[:, None], _layout(self.basis)
        unpaired = square * p[:, layout.unpaired]
        entries = [q, s * -square, p, s + p, q[:, layout.unpaired] + unpaired, unpaired]
        system = self._corrected(np.concatenate(entries, axis=1).take(layout.entry, 1))
        if self.basis.mixed:
            self._couple(system)
        if self.poles is None:
            return system, np.zeros(len(system))
        return _with_terms(system, *self._pole_terms(self.poles))

    def _pole_terms(self, poles: Poles) -> tuple[Array, Array]:
        """U and V, each (points, terms, unknowns), for the terms Σ U Vᵀ."""
        s, w, tm = 1 + self.tau[:, None, None, None], poles.lateral[..., None, None], poles.tm[:, None, None]
        shapes, alone, unknowns = poles.shapes, np.flatnonzero(~self.basis.across), self.basis.unknowns
        if self.basis.has_slots:  # a slot meets each mode as a strip meets one of the other kind
            tm = tm != self.basis.slot
        across = np.where(tm, shapes, -poles.ratios)
        left = np.concatenate([(poles.square[..., None, None] * ~tm) * poles.ratios, across], axis=3)
        left[..., alone] = np.where(tm[..., alone] if self.basis.has_slots else tm, s, w) * shapes[..., alone]
        strength = poles.strength[..., None, None]
        right = np.concatenate([(np.where(tm, 1, w) * strength) * shapes, (np.where(tm, 1, s) * strength) * across], 3)
        if self.basis.mixed:
            rescaled = np.where(np.tile(self.basis.slot & ~poles.tm[:, None, None], 2), -s, 1)
            left, right = left / rescaled, right * rescaled
        left, right = (side.take(unknowns, 3).reshape(len(side), -1, len(unknowns)) for side in (left, right))
        return left, right


class _Layout(NamedTuple):
    """Where the system finds its entries in a row of Q, −sS, P and S + P, then Q + sP and sP for Jz without a Jx."""

    entry: Array  # (unknowns, unknowns)
    unpaired: Array  # the packed entries that the last two need


@functools.lru_cache(maxsize=16)
def _layout(basis: Basis) -> _Layout:
    packed, size, alone = basis.packing.entry, len(basis.packing), np.flatnonzero(~basis.across)
    entry = np.block([[packed, packed + size], [packed + 2 * size, packed + 3 * size]])
    extra = 4 * size + np.arange(packed[alone].size).reshape(len(alone), len(basis))
    entry[alone] = np.hstack([extra, extra + extra.size])
    return _Layout(entry[basis.unknowns[:, None], basis.unknowns], packed[alone].ravel())


def _solve(matrices: Array, sides: Array) -> Array:
    try:
        solution = np.linalg.solve(matrices, sides)
    except np.linalg.LinAlgError:
        solution = np.array(np.nan)
    if not np.isfinite(solution).all():
        raise ConvergenceError("the Galerkin matrix is singular or overflows; try a smaller alpha_max or basis")
    return solution


def _log_determinant(matrices: Array) -> Array:
    sign, size = np.linalg.slogdet(matrices)
    return np.maximum(size, -1e4) + 1j * np.angle(sign)


def _with_terms(system: Array, left: Array, right: Array) -> tuple[Array, Array]:
    """`system` + Σ U Vᵀ, bordered by the overwhelming terms, and the log-determinant that the border removes."""
    scale = np.abs(system[:, 0, :1]) + np.abs(system[:, -1, -1:])
    lengths = _norm(left) + 1e-300
    left, right = left / lengths[..., None], right * lengths[..., None]
    ratio = _norm(right) / scale
    if ratio.max() <= OVERWHELMING:
        system += left.swapaxes(1, 2) * right if right.shape[1] == 1 else left.swapaxes(1, 2) @ right
        return system, np.zeros(len(system))
    count, order = int((ratio > OVERWHELMING).sum(axis=1).max()), np.argsort(-ratio, axis=1)[..., None]
    left, right = np.take_along_axis(left, order, 1).swapaxes(1, 2), np.take_along_axis(right, order, 1)
    if count < right.shape[1]:
        system += left[:, :, count:] @ right[:, count:]
    left, right = left[:, :, :count], right[:, :count]
    if count > 1:  # large terms may be parallel and cancel, as a TM and a TE mode do near cutoff
        left, mixing = np.linalg.qr(left)
        right = mixing @ right
    size, count, shrink = system.shape[1], right.shape[1], 1 / np.maximum(1, _norm(right) / scale)
    bordered = np.empty((len(system), size + count, size + count), complex)
    bordered[:, :size, :size] = system
    bordered[:, :size, size:] = left * scale[..., None]
    bordered[:, size:, :size] = -right * shrink[..., None]
    bordered[:, size:, size:] = (scale * shrink)[..., None] * np.eye(count)
    return bordered, -np.log(scale * shrink).sum(axis=1)


def _norm(vectors: Array) -> Array:
    return np.sqrt(np.vecdot(vectors, vectors).real)

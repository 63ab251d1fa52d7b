"""A root of det X as a pole of the admittance: its sheet, its residue and its error."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from stripwave.constants import IMPEDANCE_0
from stripwave.galerkin.integrals import Integrals
from stripwave.galerkin.matrix import Matrix, Solution
from stripwave.layered import sheets
from stripwave.layered.background import Background
from stripwave.layered.sheets import Points
from stripwave.modes.patches import Patch
from stripwave.numerics.arrays import Array, Flags
from stripwave.numerics.zeros import Zeros

RING = np.exp(2j * np.pi * (np.arange(6) + 0.25) / 6)
SHRINK = 70.0  # the room round a pole over its ring's radius; the residue errs by the sixth power of its inverse
UNSEEN = 2e-9  # a residue this small beside the ring's samples is the ring's own error: the mode has no net current
ON_AXIS = 1e-11  # a root this close to the real axis, relative to its size, is on it


@dataclass(frozen=True, eq=False)
class Pole:
    """A pole at τ = `anchor` + `offset`, on the sheet given by `lateral` and `over`."""

    background: Background
    parity: str | None
    anchor: complex
    offset: complex
    lateral: Array
    over: bool
    residue: Array  # of Y (strips, strips) in kz²
    noise: float  # in kz², from rounding
    error: float  # of kz², from the basis and from rounding

    @property
    def tau(self) -> complex:
        return self.anchor + self.offset

    @functools.cached_property
    def on_axis(self) -> bool:
        """Whether kz is real but for rounding, which may have put it on either side."""
        size = abs(self.offset) + min(abs(1 + self.tau), 1e9 * abs(self.offset))
        return self.tau.real > -1 and abs(self.tau.imag) <= ON_AXIS * size + 3 * self.noise

    @functools.cached_property
    def _below(self) -> complex:
        """The offset, moved just under the real axis if it is on it."""
        if not self.on_axis or self.tau.imag < 0:
            return self.offset
        return self.offset.real - 1j * (self.anchor.imag + 1e-3 * ON_AXIS * abs(self.offset) + 1e-200)

    @functools.cached_property
    def _kz(self) -> Array:
        return sheets.lower_root(np.array([1 + self.anchor + self._below]))

    @functools.cached_property
    def kz(self) -> complex:
        """kz/k0 in the lower half-plane."""
        kz = complex(self._kz[0])
        exactly_real = self.kind != "leaky" and self.background.stack.lossless and self.on_axis
        return complex(kz.real) if exactly_real else kz

    @functools.cached_property
    def _met(self) -> Flags:
        """The background modes that exist on this pole's sheet."""
        return self.background.leaking if self.over else self.background.proper

    @functools.cached_property
    def _swept(self) -> Points:
        return sheets.swept_at(self.background, self.anchor, np.array([self._below]), self._kz)

    @functools.cached_property
    def _flipped(self) -> Flags:
        return ((self.lateral * self._swept.lateral[0].conj()).real < 0) & self._met

    @functools.cached_property
    def captured(self) -> bool:
        """Whether it lies on the swept sheet, in either quadrant."""
        over = self.background.stack.open and bool(self._swept.over[0]) and self.tau.real < 0
        return self.over == over and not self._flipped.any()

    @functools.cached_property
    def visited(self) -> bool:
        """Whether it is a forward wave on the swept sheet or on one that the pushed path visits."""
        if self._kz[0].real < -1e-9:
            return False
        return self.captured or any(
            over == self.over and ((changed[0] & self._met) == self._flipped).all()
            for changed, over in sheets.visited(self.background, self._kz)
        )

    @functools.cached_property
    def improper(self) -> Flags:
        """The background modes in which its field grows sideways."""
        decaying = 1j * np.sqrt((self.anchor - self.background.tau) + self._below)
        return ((self.lateral * decaying.conj()).real < 0) & self._met

    @functools.cached_property
    def kind(self) -> str:
        if not self.over and not self.improper.any():
            return "bound" if self.captured else "leaky"
        radiating = self.over or (self.improper & ((self.background.tau - self.anchor).real > self.offset.real)).any()
        return "real-improper" if self.on_axis and self.background.stack.lossless and not radiating else "leaky"

    @property
    def amplitude(self) -> Array:
        """(strips, strips): the current on one strip per volt across an ideal gap in another."""
        return -self.residue / (2 * self.kz * IMPEDANCE_0)

    @property
    def index_error(self) -> float:
        return self.error / (2 * abs(self.kz) + self.error**0.5)


def worst_error(poles: Iterable[Pole]) -> float:
    """The largest error of an index, relative to that index or to 1."""
    return max((pole.index_error / max(1, abs(pole.kz)) for pole in poles), default=0.0)


def poles_at(integrals: Integrals, patches: Sequence[Patch], found: Sequence[Zeros]) -> list[Pole]:
    """The poles at the zeros `found` in each patch, from a ring of samples round each."""
    rings = [(patch, *ring) for patch, zeros in zip(patches, found, strict=True) for ring in _rings(patch, zeros)]
    poles = _air_poles(integrals) if integrals.stack.air else []
    while rings:
        matrix = integrals.matrix(sheets.joined(*(patch.points(x.mean() + r * RING) for patch, x, r in rings)))
        solution = matrix.solution()
        admittance = solution.admittance.reshape(len(rings), len(RING), *matrix.basis.net_current.shape[:1] * 2)
        pending = []
        for (patch, x, radius), samples, miss, shift in zip(rings, admittance, *_offsets(matrix, solution), strict=True):
            residues = _residues((x - x.mean()) / radius, samples, patch.rounding(x).max() / radius)
            if residues is None:
                apart = np.abs(x[:, None] - x) + np.diag(np.full(len(x), np.inf))
                radii = np.maximum(apart.min(axis=1) / SHRINK, 0.1 * patch.rounding(x))
                pending += [(patch, x[n : n + 1], radii[n]) for n in range(len(x))]
                continue
            slopes, lateral = patch.power * x ** (patch.power - 1), patch.points(x).lateral
            noise = (len(x) == 1) * miss * radius * np.abs(slopes)
            errors = noise + shift * radius * np.abs(slopes) + patch.background.rounding * (1 + abs(patch.anchor) + np.abs(x) ** patch.power)
            for n, offset in enumerate((x**patch.power).tolist()):
                place = (complex(patch.anchor), offset, lateral[n], patch.over)
                residue = residues[n] * radius * slopes[n]
                poles.append(Pole(patch.background, matrix.basis.parity, *place, residue, float(noise[n]), float(errors[n])))
        rings = pending
    return poles


def _rings(patch: Patch, zeros: Zeros) -> list[tuple[Array, float]]:
    """The zeros in clusters too tight to be ringed one by one, each with the radius of its ring."""
    room = np.minimum(zeros.clearance, np.abs(zeros.x)) if patch.power == 2 else zeros.clearance
    apart, rings = np.abs(zeros.x[:, None] - zeros.x), []
    leader = (apart < room[:, None] / (2 * SHRINK**2)).argmax(axis=1) if len(room) else np.zeros(0, int)
    for n in set(leader.tolist()):
        members = leader == n
        rings.append((zeros.x[members], apart[n, ~members].min(initial=room[n]) / SHRINK))
    return rings


def _residues(places: Array, samples: Array, noise: float) -> Array | None:
    """The residue of each pole inside the unit ring, or None if their currents on the strips cannot tell them apart."""
    zeroth, first = (np.tensordot(RING**power, samples, 1) / len(RING) for power in (1, 2))
    count = len(places)
    if count == 1:
        return zeroth[None] * (np.abs(zeroth).max() > UNSEEN * np.abs(samples).max())
    left, sizes, right = np.linalg.svd(zeroth)
    if count > len(sizes) or sizes[count - 1] <= 1e-6 * sizes[0]:
        return None
    left, right = left[:, :count], sizes[:count, None] * right[:count]
    if np.abs(places).max() < 10 * noise:  # degenerate: any patterns are modes, so take the orthogonal ones
        patterns = np.linalg.eig(right @ left)[1]
    else:  # Beyn's method
        values, patterns = np.linalg.eig(left.conj().T @ first @ np.linalg.pinv(right))
        line = places[np.abs(places).argmax()]
        patterns = patterns[:, np.argsort((values / line).real)[np.argsort(np.argsort((places / line).real))]]
    return (left @ patterns).T[:, :, None] * np.linalg.solve(patterns, right)[:, None, :]


def _offsets(matrix: Matrix, solution: Solution) -> tuple[Array, Array]:
    """In radii: how far a lone zero is from its ring's centre, and how far zeros move when the basis is coarsened."""
    logs = matrix.log_determinant().reshape(-1, len(RING))
    values, ratios = np.exp(logs - logs.real.max(axis=1, keepdims=True)), solution.determinant_ratio.reshape(logs.shape)
    misses = np.abs(values.sum(axis=1)) / (np.abs(values @ RING.conj()) + 1e-300)
    return np.minimum(misses, SHRINK), np.abs(ratios @ RING) / np.abs(ratios.sum(axis=1))


def _air_poles(integrals: Integrals) -> list[Pole]:
    """The TEM modes of a line in free space, which sit on its branch point."""
    tau, lateral = np.array([1e-14 + 0j]), np.zeros((1, 0), complex)
    residue = (integrals.matrix(Points(tau, lateral, np.array([False]))).admittance()[0] * tau).real
    sizes, patterns = np.linalg.eigh(residue)
    return [
        Pole(integrals.background, integrals.basis.parity, 0j, 0j, lateral[0], False, size * np.outer(v, v) + 0j, 0, 0)
        for size, v in zip(sizes, patterns.T, strict=True)
        if abs(size) > 1e-10 * np.abs(sizes).max()
    ]

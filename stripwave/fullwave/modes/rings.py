"""The residue and the error of each root, from a small ring of samples round it.

On a ring of unit radius ξ, means over the points give Laurent coefficients. ⟨ξ Y⟩ is the sum of the residues inside.
⟨det X/ξᵏ⟩ is the k-th Taylor coefficient of det X, which places the zero once more and so shows the search's rounding.
"""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stripwave.fullwave.galerkin.integrals import Integrals
from stripwave.fullwave.galerkin.matrix import Matrix
from stripwave.fullwave.layered.sheets import joined
from stripwave.fullwave.modes.crowding import CrowdedIntegrals
from stripwave.fullwave.modes.patches import Patch
from stripwave.fullwave.modes.pinned import pinned_poles
from stripwave.fullwave.modes.poles import Pole
from stripwave.numerics.arrays import Array, Flags
from stripwave.numerics.zeros import Zeros

RING = np.exp(2j * np.pi * (np.arange(6) + 0.25) / 6)
SHRINK = 70.0  # the room round a pole over its ring's radius; the residue errs by the sixth power of its inverse
UNSEEN = 2e-9  # a residue this small beside the ring's samples is the ring's own error: the mode has no net current
CENTRED = 0.015  # radii: a zero this near to a ring's centre is located by the ring itself
ALIASED = 1e-9  # radii by which the ring may misplace a zero
REAL = 1e-9  # an imaginary part this small beside a residue is the ring's own error
CRAMPED = 3e-6  # of kz²: a smaller ring would magnify rounding, so a wider one with more points takes its place
WIDE_RING, WIDER = np.exp(2j * np.pi * (np.arange(22) + 0.25) / 22), SHRINK / 3.2  # as exact as RING: 3.2²² ≈ 70⁶
TIGHT = 1 / (2 * SHRINK**2)  # of the room: zeros this close are ringed together, as rings of their own would be noisy
ISOLATED = 4 * SHRINK  # times a cluster's spread: the distance to any other zero that lets its ring hold it well inside
INDEPENDENT = 1e-6  # of the largest singular value: a smaller one is no pattern of currents of its own
MOMENT_ROUNDING = 4e-15  # of the samples of Y: the error of their moments
DEGENERATE = 10  # times the rounding: the poles of a cluster no wider than this coincide
SMALLEST_RING = 0.1  # of the rounding
OPPOSED = 2  # times the shift: strips and slots converge from opposite sides, so that their shifts partly cancel
NOISE_FLOOR = 4  # times the rounding: the least error of a root


class _Ring(NamedTuple):
    patch: Patch
    x: Array  # the zeros inside
    radius: float
    circle: Array  # its points, for a unit radius


class _Samples(NamedTuple):
    moments: Array  # (2, strips, strips): the sum of the residues of Y inside, and of those times their places
    size: float  # of Y
    miss: complex  # where a lone zero is, in radii from the centre
    shift: float  # how far the zeros move, in radii, when the basis is coarsened


def poles_at(integrals: Integrals, patches: Sequence[Patch], found: Sequence[Zeros]) -> list[Pole]:
    """The poles at the zeros `found` in each patch."""
    rings, poles = _rings(patches, found), pinned_poles(integrals)
    while rings:
        pending = []
        for ring, samples in zip(rings, _sampled(integrals, rings), strict=True):
            patch, x, radius, _ = ring
            if len(x) == 1:
                noise = min(max(abs(samples.miss) - ALIASED, 0), SHRINK)
                if 0 < noise < CENTRED / WIDER:  # the search stopped short, for fear of rounding
                    ring = ring._replace(x=x + radius * samples.miss)
                doubt = min(abs(samples.miss), ALIASED)  # which may be the search's or the ring's
                poles += _poles(integrals, ring, _lone_residue(samples), noise, samples.shift + doubt)
            elif separated := _separated(len(x), samples, DEGENERATE * patch.rounding(x).max() / radius):
                places, residues = separated
                poles += _poles(integrals, ring._replace(x=x.mean() + radius * places), residues, 0, samples.shift)
            else:
                apart = np.abs(x[:, None] - x) + np.diag(np.full(len(x), np.inf))
                radii = np.maximum(apart.min(axis=1) / SHRINK, SMALLEST_RING * patch.rounding(x))
                pending += [_ring(patch, x[n : n + 1], radii[n]) for n in range(len(x))]
        rings = pending
    return poles


def poles_near(integrals: Integrals, patches: Sequence[Patch], guesses: Sequence[Zeros]) -> list[Pole] | None:
    """The poles at lone zeros that are known almost exactly, or None if they are not."""
    rings, poles = _rings(patches, guesses), pinned_poles(integrals)
    if any(len(ring.x) > 1 for ring in rings):
        return None
    for ring, samples in zip(rings, _sampled(integrals, rings) if rings else [], strict=True):
        if not abs(samples.miss) < (CENTRED if ring.circle is RING else CENTRED / WIDER):
            return None
        centred = ring._replace(x=ring.x + ring.radius * samples.miss)
        poles += _poles(integrals, centred, _lone_residue(samples), ALIASED, samples.shift)
    return poles


def _rings(patches: Sequence[Patch], found: Sequence[Zeros]) -> list[_Ring]:
    """One for each zero, or for a cluster too tight to be ringed one by one."""
    rings = []
    for patch, zeros in zip(patches, found, strict=True):
        room = np.minimum(zeros.clearance, np.abs(zeros.x)) if patch.power == 2 else zeros.clearance
        apart = np.abs(zeros.x[:, None] - zeros.x)
        for members in _clusters(apart, room):
            first = members.argmax()
            radius = apart[first, ~members].min(initial=room[first]) / SHRINK
            rings.append(_ring(patch, zeros.x[members], radius + 1e-100))
    return rings


def _clusters(apart: Array, room: Array) -> list[Flags]:
    """Zeros that lie `apart` by these distances, in the largest groups that are tight and isolated; most are alone."""
    alone = np.eye(len(room), dtype=bool)
    if (apart > TIGHT * room)[~alone].all():
        return list(alone)
    spreads = np.sort(apart, axis=1)  # of the group of each zero with its 0, 1, 2… nearest
    beyond = np.column_stack([spreads[:, 1:], np.full(len(room), np.inf)])
    fitting = (spreads <= TIGHT * room[:, None]) & (ISOLATED * spreads <= beyond)
    groups = apart <= (spreads * fitting).max(axis=1, keepdims=True)
    clusters, free = [], np.ones(len(room), bool)
    for n in np.argsort(-groups.sum(axis=1), kind="stable"):
        if free[n]:
            clusters.append(groups[n] & free)
            free = free & ~groups[n]
    return clusters


def _ring(patch: Patch, x: Array, radius: float) -> _Ring:
    least = CRAMPED * (1 + abs(patch.anchor))
    cramped = radius * abs(x[0]) ** (patch.power - 1) < least
    circle = WIDE_RING if cramped or len(x) > 1 else RING  # a cluster's ring must also place its zeros
    return _Ring(patch, x, radius * WIDER if cramped else radius, circle)


def _sampled(integrals: Integrals, rings: Sequence[_Ring]) -> list[_Samples]:
    points = joined(*(patch.points(x.sum() / len(x) + radius * circle) for patch, x, radius, circle in rings))
    solved, strips = integrals.solved(points, _logs_and_admittance), len(integrals.basis.net_current)
    logs, admittance = solved[:, :3].T, solved[:, 3:].reshape(-1, strips, strips)
    counts, xi = np.array([len(ring.circle) for ring in rings]), np.concatenate([ring.circle for ring in rings])
    firsts = np.cumsum(counts) - counts

    def means(values: Array) -> Array:
        return (np.add.reduceat(values, firsts).T / counts).T

    scaled = np.exp(logs - np.repeat(np.maximum.reduceat(logs.real, firsts, axis=1), counts, axis=1))
    bases = 1 if isinstance(integrals, CrowdedIntegrals) else 2  # its series know only the first coarser basis
    determinant, ratios = scaled[0], scaled[1 : 1 + bases].T
    powers = xi[:, None] ** np.arange(3)
    _, slope, bend = means(determinant[:, None] / powers).T
    # On a wide line det X has a steep exponential trend, whose high powers would pass for a misplaced zero.
    trend = np.divide(bend, slope, out=np.zeros_like(bend), where=np.abs(bend) < np.abs(slope) / 2)
    value, slope, bend = means((determinant * np.exp(-np.repeat(trend, counts) * xi))[:, None] / powers).T
    misses = -value * slope / (slope**2 - value * bend + 1e-300)  # Halley's step from the centre
    # A ratio goes as (ξ − the coarser basis's zero)/(ξ − the zero), so its residue over its mean is their distance.
    shifts = (np.abs(means(ratios * xi[:, None])) / (np.abs(means(ratios)) + 1e-300)).max(axis=1)
    moments = means((xi[:, None] ** np.array([1, 2]))[:, :, None, None] * admittance[:, None])
    sizes = np.abs(admittance[firsts]).max(axis=(1, 2))
    return [_Samples(*each) for each in zip(moments, sizes.tolist(), misses.tolist(), shifts.tolist(), strict=True)]


def _logs_and_admittance(matrix: Matrix) -> Array:
    """A row for each point: log det X, the logarithms of its ratios for two coarser bases, and then Y."""
    solution = matrix.solution()
    admittance = solution.admittance.reshape(len(solution.admittance), -1)
    logs = matrix.log_determinant(), solution.log_determinant_ratio, solution.log_alternate_ratio
    return np.column_stack([*logs, admittance])


def _poles(integrals: Integrals, ring: _Ring, residues: Array, noise: float, shift: float) -> list[Pole]:
    """The poles in a ring. `residues`, `noise` and `shift` are in its radii."""
    patch, poles = ring.patch, []
    shift *= OPPOSED if integrals.basis.mixed else 1
    for x, lateral, residue in zip(ring.x.tolist(), patch.points(ring.x).lateral, residues, strict=True):
        offset, unit = x**patch.power, ring.radius * patch.power * x ** (patch.power - 1)
        tau = patch.anchor + offset
        growth = (1 + abs(cmath.sqrt(1 + tau).imag)) ** 2 if patch.over else 1  # on a kx path that must rise with α
        error = (noise + shift) * abs(unit) + NOISE_FLOOR * growth * float(patch.background.rounding(tau))
        place = complex(patch.anchor), offset, lateral, patch.over
        measures = residue * unit, noise * abs(unit), error
        poles.append(Pole(patch.background, integrals.basis.parity, *place, *measures, integrals.basis.slot_ports))
    return poles


def _lone_residue(samples: _Samples) -> Array:
    return samples.moments[:1] * (np.abs(samples.moments[0]).max() > UNSEEN * samples.size)


def _separated(count: int, samples: _Samples, noise: float) -> tuple[Array, Array] | None:
    """The places and residues of `count` poles in the unit ring, or None if their currents cannot tell them apart.

    This is Beyn's method. It places close poles better than the search does, which sees them as one double zero.
    """
    left, sizes, right = np.linalg.svd(samples.moments[0])
    faintest = max(UNSEEN, MOMENT_ROUNDING / noise) * samples.size  # a fainter pole would be misplaced by over `noise`
    if count > len(sizes) or sizes[count - 1] <= max(INDEPENDENT * sizes[0], faintest):
        return None
    left, right = left[:, :count], sizes[:count, None] * right[:count]
    places, patterns = np.linalg.eig(left.conj().T @ samples.moments[1] @ np.linalg.pinv(right))
    if np.abs(places - places.mean()).max() < noise:  # degenerate: any patterns are modes, so take the orthogonal ones
        patterns = left.conj().T @ _orthogonal_patterns(samples.moments[0], count)
    return places, (left @ patterns).T[:, :, None] * np.linalg.solve(patterns, right)[:, None, :]


def _orthogonal_patterns(residue: Array, count: int) -> Array:
    """The `count` leading eigenvectors. For a multiple of a real matrix they are real, even at equal eigenvalues."""
    residue = residue / residue.flat[np.abs(residue).argmax()]
    real = np.abs(residue.imag).max() < REAL
    sizes, patterns = np.linalg.eigh(residue.real) if real else np.linalg.eig(residue)
    return patterns[:, np.sort(np.argsort(-np.abs(sizes))[:count])]

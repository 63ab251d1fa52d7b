"""A few combinations of the shapes that do the work of all, for kz within a given range.

On any sheet, X is a matrix that is smooth in kz², plus terms in the span of φ(kx) for kx along the head. So every
solution, and every mode, is a combination of the responses to the net currents and to those φ. These change slowly
with kz, and their leading singular vectors at a few kz span them all. Galerkin's method squares what they miss.

The coarse combinations come from the coarser basis at some of these kz. The fine ones add what the whole basis needs
at all of them, to a tighter threshold. Dropping the fine ones thus measures the reduction as well as the basis.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stripwave.fullwave.galerkin.basis import Basis
from stripwave.fullwave.galerkin.integrals import Integrals
from stripwave.fullwave.layered import sheets
from stripwave.numerics.arrays import Array
from stripwave.numerics.subspace import leading

COARSE = 0.15  # the singular value from which a coarse combination is kept, over the root of the error allowed
FINE = 0.1  # that for a fine one, over that for a coarse one
ANGLES = np.radians([20, 70, 45])  # of the kz that are sampled round the region; the last is for the fine ones alone
OUTWARD = 3.0  # ratio of successive |kz| beyond the region
FADING = 0.3  # of |kz| z: half the slowest decay along any path, as the error is the square of what is missed


class Snapshots(NamedTuple):
    """Responses as real columns (shapes, responses), scaled by how much they matter."""

    whole: Array
    coarser: Array
    change: float  # of the strips' admittance between the two bases, relative, away from any pole


def snapshots_of(integrals: Integrals, nearest: float) -> Snapshots:
    """The responses over the region searched, and as far beyond as a current at the distance `nearest` needs."""
    basis, radius = integrals.basis, integrals.radius
    outward = radius * OUTWARD ** np.arange(1, math.log(max(25 / nearest / radius, 1), OUTWARD) + 1)
    kz = np.concatenate([radius * np.exp(1j * ANGLES), outward * np.exp(0.7j)])  # Re kz² > 0 shares a route
    importance = np.append(np.ones(len(ANGLES)), np.exp(-FADING * outward * nearest))
    sides = _sides(basis, integrals.span * np.sqrt(np.abs(kz) ** 2 + integrals.stack.largest))
    whole, coarser = integrals.matrix(sheets.proper(integrals.background, kz), series=False).responses(sides)
    ports = np.flatnonzero(~basis.across)
    exact, rough = (each[: len(ANGLES), ports, : len(ports)] for each in (whole, coarser))
    change = float(np.abs(exact - rough).max() / np.abs(exact).max()) if len(ports) else 0.0
    charge_weight = np.maximum(1, np.abs(kz) / math.sqrt(integrals.stack.largest))
    whole, coarser = (_columns(basis, each, charge_weight, importance) for each in (whole, coarser))
    coarser = np.delete(coarser, len(ANGLES) - 1, axis=1)
    return Snapshots(whole.reshape(len(basis), -1), coarser.reshape(len(basis), -1), change)


def reduced_basis(basis: Basis, snapshots: Sequence[Snapshots], error: float) -> Basis:
    """The combinations of `basis` that hold its `snapshots` well enough for a relative `error` in the admittance."""
    whole, coarser = np.hstack([each.whole for each in snapshots]), np.hstack([each.coarser for each in snapshots])
    threshold, energy = COARSE * math.sqrt(error), _energy(basis)
    columns, planes, across, fine = [], [], [], []
    for plane, functions in basis.planes.items():
        own = np.arange(functions.start, functions.stop)
        carriers, others = own[~basis.across[own]], own[basis.across[own]]  # those with a net current stay as they are
        first = leading(coarser[others], threshold)
        rest = leading(whole[others] - first @ (first.T @ whole[others]), FINE * threshold, at_least=1)
        vectors = np.linalg.qr(np.hstack([first, rest]))[0]
        block = np.zeros((len(basis), len(carriers) + vectors.shape[1]))
        block[carriers, np.arange(len(carriers))] = 1
        block[others, len(carriers) :] = vectors / energy[others, None]
        place = np.arange(block.shape[1]) - len(carriers)
        columns.append(block)
        planes.append(np.full(len(place), plane))
        across.append(place >= 0)
        fine.append(place >= first.shape[1])
    combination = np.hstack(columns)
    return Basis(
        basis.shapes,
        plane=np.concatenate(planes),
        along=np.ones(combination.shape[1], bool),
        across=np.concatenate(across),
        fine=np.concatenate(fine),
        net_current=basis.net_current @ combination,
        combination=combination if basis.combination is None else basis.combination @ combination,
    )


def _sides(basis: Basis, reach: Array) -> Array:
    """(points, unknowns, sides): each net current, then φ/kx as a source of Jz and of Jx, for kx up to each `reach`."""
    count = 3 + math.ceil(min(reach[0], len(basis)) / 2)
    kx = np.outer(reach, np.cos(np.pi / 2 * (np.arange(count) + 0.2) / count))
    waves = basis.transforms(kx.ravel())[1].reshape(len(reach), -1, len(basis)).swapaxes(1, 2)
    ports, size, many = np.flatnonzero(~basis.across), len(basis), waves.shape[2]
    sides = np.zeros((len(reach), 2 * size, len(ports) + 2 * many))
    sides[:, ports, np.arange(len(ports))] = 1
    sides[:, :size, len(ports) : -many] = sides[:, size:, -many:] = waves
    return sides[:, basis.unknowns]


def _columns(basis: Basis, responses: Array, charge_weight: Array, importance: Array) -> Array:
    """(shapes, points, columns): the real and imaginary parts of each response's current and charge."""
    current = responses[:, : len(basis)]
    charge = current.copy()
    charge[:, basis.across] += responses[:, len(basis) :]
    both = np.stack([current, charge * charge_weight[:, None, None]], axis=3) * _energy(basis)[:, None, None]
    size = np.sqrt((np.abs(both) ** 2).sum(axis=(1, 3), keepdims=True)) + 1e-300
    scaled = both * (importance[:, None, None, None] / size)
    return scaled.reshape(*current.shape[:2], -1).view(float).swapaxes(0, 1)


def _energy(basis: Basis) -> Array:
    """The root of each shape's stored energy, roughly, which falls as the order rises."""
    return 1 / np.sqrt(1 + basis.shapes.order)

"""Residues taken again on the widest rings that fit, for a current whose parts do not add up to it.

Rounding shakes a residue by about the rounding of kz² over its ring's radius, and the search keeps its rings small
beside another pole or the edge of a patch. But the sum of close poles' residues is all that a current feels of them,
and a ring round them all gives that sum well. So the poles are joined, nearest first, and each group that stands alone
gets a ring. What its members then miss of their sum goes to those that had the smallest rings.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stripwave.fullwave.galerkin.integrals import Integrals
from stripwave.fullwave.modes.poles import Pole
from stripwave.numerics.arrays import Array

RING = np.exp(2j * np.pi * (np.arange(56) + 0.25) / 56)
CLEAR = 1.9  # the room over a ring's radius, and that over its group's spread: it errs by the 56th power of the inverse
WIDEST = 0.5  # the room in kz² that the region searched is sure to leave round a mode
BESIDE_SPACE = 0.3  # of the distance to a half-space's branch point: the room within which a pole's kx path serves
DISPLACED = 10.0  # times the rounding: a ring that finds its poles farther off than this has met an unknown one


def regrouped(integrals: Integrals, poles: Sequence[Pole]) -> list[Pole]:
    """The `poles` of one parity, with better residues for those that are captured."""
    better: dict[Pole, Array] = {}
    left = [pole for pole in poles if pole.captured and pole.residue.any() and pole.offset]
    while left:
        own = [pole for pole in left if pole.shares_sheet(left[0])]
        others = [pole for pole in poles if pole not in own and pole.shares_sheet(left[0])]
        better |= dict(zip(own, _residues(integrals, own, others), strict=True))
        left = [pole for pole in left if pole not in own]
    return [replace(pole, residue=better[pole]) if pole in better else pole for pole in poles]


def _residues(integrals: Integrals, own: Sequence[Pole], others: Sequence[Pole]) -> Array:
    """Those of the poles `own`, which share their sheet with the `others`."""
    residues, radii = np.array([pole.residue for pole in own]), np.full(len(own), 1e-100)
    for members in _groups(np.array([pole.tau for pole in own])):
        first = own[members[0]]
        places = np.array([(pole.anchor - first.anchor) + (pole.offset - first.offset) for pole in (*own, *others)])
        centre = places[members].mean()
        inside, radius = places[members] - centre, _room(first, centre, np.delete(places, members)) / CLEAR
        if not radius > CLEAR * np.abs(inside).max():
            continue
        steps = radius * RING
        admittance = integrals.solved(first.beside(centre + steps), lambda matrix: matrix.admittance())
        whole, moment = (np.tensordot(steps**power, admittance, 1) / len(RING) for power in (1, 2))
        sizes = np.abs(residues[members]).max(axis=(1, 2))
        displaced = np.abs(moment - np.tensordot(inside, residues[members], 1)).max() / sizes.sum()
        if displaced <= DISPLACED * first.background.rounding(first.tau):
            doubts = (sizes / radii[members]) ** 2
            residues[members] += (doubts / doubts.sum())[:, None, None] * (whole - residues[members].sum(axis=0))
            radii[members] = radius
    return residues


def _groups(places: Array) -> Iterator[list[int]]:
    """Each of `places` alone, and then the groups that form as the nearest are joined."""
    from scipy.cluster.hierarchy import linkage  # slow to import, and most lines never need it

    groups = [[n] for n in range(len(places))]
    yield from groups
    for one, other, *_ in linkage(np.column_stack([places.real, places.imag])) if len(places) > 1 else ():
        groups.append(groups[int(one)] + groups[int(other)])
        yield groups[-1]


def _room(pole: Pole, centre: complex, poles: Array) -> float:
    """The distance from `centre` to the branch points and to `poles`, all of which are given as steps from `pole`."""
    spaces = np.array(pole.background.stack.spaces) - pole.tau
    branches = np.append(pole.lateral**2, -1 - pole.tau)
    return min([WIDEST, *np.abs(np.append(poles, branches) - centre), *(BESIDE_SPACE * np.abs(spaces - centre))])

"""The region searched for modes, cut into patches on which det X is analytic and has no poles.

The region is a convex polygon of the plane of τ = kz² − 1. Each branch point in it owns the part that is nearest to it,
and there x = √(τ − τb) unfolds both of its sheets, so that a mode is found however closely it hugs the branch point.
The other branch points lie outside a patch, and each wanted choice of their signs makes a patch of its own. The branch
point of free space is logarithmic and cannot be unfolded, so on an open line it is a corner of three sectors:

                          │ Im τ
          fast waves      │      slow waves
        (path above the   │    (path below the
         branch point)    │     branch point)
      ────────────────────0──────×──────×───── Re τ        × the background modes' branch points
                        ╱ │
            β = 1 →   ╱   │
                   ╱ wedge│      The wedge holds the rest of the slow waves: β > 1, but Re τ < 0.

Each sector is convex, so the wedge and the fast waves overlap along the curve β = 1, on different sheets. A
second half-space splits the fast waves in the same way, about its own branch point.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stripwave.fullwave.layered import sheets
from stripwave.fullwave.layered.background import Background
from stripwave.fullwave.layered.sheets import Points
from stripwave.fullwave.layered.stack import Stack
from stripwave.fullwave.modes.poles import opposite
from stripwave.numerics.arrays import Array, Flags
from stripwave.numerics.polygons import clipped, contains

SPACING = 0.9  # of the samples on a boundary, over their distance from a branch point
RADIANS = 1.5  # of kxp times the span, between those samples
FINEST = 0.1  # of `Background.scale_at`: the samples crowd no closer towards the logarithmic branch point
SHORTEST = 1e-14  # of its distance from the anchor: a side this short is rounding
ANCHOR_BLUR = 1e-3  # of |x|: the most that rounding moves a root beside the anchor, where x keeps its own digits
NOTCH = 10.0  # times the rounding: how far a second search keeps from a half-space's branch point
ARC = np.arange(1, 6) / 6  # the points on its way round

TANGENT_SPACING, MOST_TANGENTS = 1.5, 6  # to the curve α = depth: their distance in β over depth; their count each way
LOPSIDED = 1.013  # the region's upper half over its lower, so that halving a side puts no sample on τ = 0
TANGENT_DEPTH = 0.4  # of the depth: where the fast waves' edge touches β = constant, so that it strays little from it
NONPHYSICAL_BETA = 1.15  # up to which roots that leak into space are followed past β = 1
NONPHYSICAL_LEAN = 0.27  # tan 15°: by which their sector then leans past Re τ = 0
WEDGE_DEPTH = 1.2  # of the depth: where the wedge's edge meets β = 1, safely outside the region
# A lossy layer of a half-space's own permittivity has a branch point straight below that one's, within this slope.
UPRIGHT, TILT = 1e-6, 0.01  # The sectors' sides then tilt to pass it.
WEDGE_TIP = 1e-4  # of that scale: how far the wedge stops short of the logarithmic branch point


@dataclass(frozen=True, eq=False)
class Patch:
    """Points τ = `anchor` + x² if it owns a branch point, and τ = `anchor` + x if not."""

    background: Background
    span: float
    anchor: complex
    corners: Array  # less the anchor
    own: Flags  # the poles whose branch point is the anchor
    lateral: Array  # kxp of the other poles at the anchor
    over: int  # the level: how many of the half-spaces' branch points the kx path passes above
    notched: bool = False  # whether it keeps out of the `notches`

    @functools.cached_property
    def power(self) -> int:
        return 2 if self.own.any() else 1

    @functools.cached_property
    def _reciprocal(self) -> Array:
        return np.where(self.own, 0, 1 / np.where(self.own, 1, self.anchor - self.background.tau))

    def with_signs(self, reverse: Flags) -> "Patch":
        """The same cell on the sheet where the kxp marked by `reverse` have the other sign."""
        patch = replace(self, lateral=np.where(reverse, -self.lateral, self.lateral))
        vars(patch)["outline"] = self.outline  # which is the same on every sheet
        return patch

    def mirrors(self, other: "Patch") -> bool:
        """Whether det X here is the conjugate of that in `other`, at conjugate x. Without loss, kxp goes to −kxp*."""
        stack = self.background.stack
        if stack.open or not stack.lossless or other.anchor != self.anchor.conjugate():
            return False
        return bool((other.lateral == -self.lateral.conj()).all())

    def points(self, x: Array) -> Points:
        """The points of the kz plane at `x`, on this patch's sheet."""
        offset = x**self.power
        lateral = self.lateral * np.sqrt(1 + offset[:, None] * self._reciprocal)
        lateral[:, self.own] = 1j * x[:, None]
        return Points(self.anchor + offset, lateral, np.full(len(x), self.over))

    def boundary(self) -> Array:
        """Points x once round the patch, which is twice round an outline that holds a branch point."""
        offsets = self.outline[:-1]
        if self.power == 1:
            return offsets
        x = np.sqrt(np.abs(offsets)) * np.exp(0.5j * np.unwrap(np.angle(offsets)))
        return np.concatenate([x, -x])

    @functools.cached_property
    def outline(self) -> Array:
        """The closed edge of the cell, less the anchor, in steps that follow the branch points and the transforms."""
        stack, branches = self.background.stack, self.background.tau - self.anchor
        finest = {space: FINEST * self.background.scale_at(space) for space in stack.spaces}
        if self.notched:
            finest = {space: radius / 2 for space, radius in self.notches.items()}
        branches, diameter = branches[~np.isin(self.background.tau, stack.spaces)], 2 * np.abs(self.corners).max()
        offsets = np.append(self.corners, self.corners[0])
        while True:
            middle, lengths = (offsets[1:] + offsets[:-1]) / 2, np.abs(offsets[1:] - offsets[:-1])
            nearest = np.abs(middle[:, None] - branches).min(axis=1, initial=diameter)
            for space, least in finest.items():
                nearest = np.minimum(nearest, np.maximum(np.abs(middle + (self.anchor - space)), least))
            longest = np.minimum(SPACING * nearest, 2 * RADIANS * np.sqrt(nearest) / self.span)
            long = np.flatnonzero(lengths > np.maximum(longest, SHORTEST * np.abs(middle)))
            if not len(long):
                return self._round_the_notches(offsets) if self.notched else offsets
            offsets = np.concatenate([offsets, middle[long]])[np.append(np.arange(len(offsets)), long + 0.5).argsort()]

    @functools.cached_property
    def notches(self) -> dict[complex, float]:
        """The radius round each half-space's branch point within which rounding can drown det X."""
        rounding, scale_at = self.background.rounding, self.background.scale_at
        return {tau: min(NOTCH * float(rounding(tau)), scale_at(tau) / 4) for tau in self.background.stack.spaces}

    def in_notch(self, x: Array) -> Flags:
        inside = np.zeros(len(x), bool)
        for space, radius in self.notches.items():
            inside |= np.abs(x**self.power + (self.anchor - space)) < radius
        return inside

    def _round_the_notches(self, offsets: Array) -> Array:
        """The closed edge `offsets`, with an arc inside the cell for each stretch that enters a notch."""
        for space, radius in self.notches.items():
            centre = space - self.anchor
            if (inside := np.abs(offsets[1:] - centre) < radius).any():
                first = int((~inside & np.roll(inside, 1)).argmax())
                rest = np.roll(offsets[1:], -first)[~np.roll(inside, -first)]
                turn = np.log((rest[0] - centre) / (rest[-1] - centre))
                turn -= 2j * np.pi * (turn.imag > 0)  # clockwise, which keeps the cell on the left
                offsets = np.concatenate([rest, centre + (rest[-1] - centre) * np.exp(turn * ARC), rest[:1]])
        return offsets

    def between(self, first: Array, second: Array, steps: Array, pieces: Array) -> Array:
        offsets = ((pieces - steps) * first**self.power + steps * second**self.power) / pieces
        if self.power == 1:
            return offsets
        x = np.sqrt(offsets)
        return np.where((x * first.conj()).real < 0, -x, x)

    def contains(self, x: Array) -> Flags:
        inside = contains(self.corners, x**self.power)
        return inside & ~self.in_notch(x) if self.notched else inside

    def rounding(self, x: Array) -> Array:
        noise = self.background.rounding(self.anchor + x**self.power)
        if self.power == 1:
            return noise
        return np.minimum(noise / (np.abs(x) + 1e-300), ANCHOR_BLUR * np.abs(x) + noise)


class _Sector(NamedTuple):
    corners: Array
    over: int


def search_region(stack: Stack, depth: float) -> Array:
    """The polygon of τ that holds every kz with α up to `depth` and Re kz² up to a little past the densest layer's."""
    right = rightmost(stack)
    widest = math.sqrt(right + depth**2)
    tangents = min(math.ceil(widest / depth / TANGENT_SPACING), MOST_TANGENTS)
    touching = np.linspace(-widest, widest, 2 * tangents + 1) - 1j * depth
    # The tangents to the parabola of kz² at a and b cross at kz² = ab.
    corners = np.concatenate([touching[:1] ** 2, touching[:-1] * touching[1:], touching[-1:] ** 2])
    return corners.real - 1 + 1j * corners.imag * np.where(corners.imag > 0, LOPSIDED, 1)


def rightmost(stack: Stack) -> float:
    """The largest Re kz² searched. No mode is slower than the densest layer, and the edge keeps well clear of that."""
    return 1.1 * stack.densest + 0.5


def patches_of(background: Background, span: float, depth: float, nonphysical: bool) -> list[Patch]:
    """Patches that cover the physical sheet down to `depth`; with `nonphysical`, every visited sheet, for β ≥ 0."""
    patches = []
    for corners, over in _sectors(background, depth, nonphysical):
        branching = background.present[over]
        inside = contains(corners, background.tau) & ~np.isin(background.tau, background.stack.spaces)
        sites = np.unique(background.tau[branching & inside])
        for anchor in sites if len(sites) else [corners.mean()]:
            cell = corners - anchor
            for other in sites[sites != anchor]:
                cell = clipped(cell, (other - anchor) / 2, other - anchor)
            own, lateral = background.tau == anchor, 1j * np.sqrt(anchor - background.tau)
            patch = Patch(background, span, anchor, cell, own, lateral, over)
            choices = {signs.tobytes(): signs for signs in _wanted_signs(patch, nonphysical) & branching & ~own}
            patches += [patch.with_signs(choices[key]) for key in sorted(choices)]
    return patches


def _sectors(background: Background, depth: float, nonphysical: bool) -> Iterator[_Sector]:
    """The convex parts of the region: the whole of it, or on an open line those of the module's picture."""
    stack, region = background.stack, search_region(background.stack, depth)
    beta, lean = (NONPHYSICAL_BETA, NONPHYSICAL_LEAN) if nonphysical else (1, 0)
    faster = region  # than the waves of every half-space passed so far
    for level, (space, index) in enumerate(zip(stack.spaces, stack.space_indices, strict=True)):
        tip = space - 1j * WEDGE_TIP * background.scale_at(space)
        foot = (index - 1j * WEDGE_DEPTH * depth) ** 2 - 1
        slow, beside = clipped(faster, space, outward=-1), clipped(faster, space, outward=1)
        if (np.abs((background.tau - space).real) < UPRIGHT * (space - background.tau).imag).any():
            slow, beside = clipped(slow, tip, outward=-1 - 1j * TILT), clipped(faster, tip, outward=1 + 1j * TILT)
            lean = max(lean, TILT)
        yield _Sector(slow, level)
        if len(wedge := clipped(beside, tip, outward=-1j * (foot - tip))):
            yield _Sector(wedge, level)
        # Ending the fast waves on a tangent to β = constant keeps the branch point near real kx.
        touching = beta * index - 1j * TANGENT_DEPTH * depth
        faster = clipped(clipped(region, space, outward=1 + 1j * lean), touching**2 - 1, outward=touching)
    yield _Sector(faster, len(stack.spaces))


def _wanted_signs(patch: Patch, nonphysical: bool) -> Flags:
    """(choices, poles): which kxp differ in sign from those of `patch`, on each wanted sheet that passes through it.

    Every cut runs to infinity, so each sheet that enters the cell shows on its outline. Choices may repeat.
    """
    background, offsets = patch.background, patch.outline
    kz = sheets.lower_root(1 + patch.anchor + offsets)
    physical = sheets.swept_at(background, patch.anchor, offsets, kz)
    signs = opposite(physical.lateral, patch.points(offsets ** (1 / patch.power)).lateral)
    wanted = kz.real >= 0 if nonphysical else np.ones(len(kz), bool)
    choices = [signs[wanted]]

    # Where one step crosses several cuts, the slivers between them are wanted too.
    crossed = (signs[1:] != signs[:-1]) & ~patch.own
    kz_jumps = (kz.real[1:] * kz.real[:-1] < 0) & (physical.tau.real[1:] > -1)  # to −kz, across the real axis
    beside_cut = ((kz[:, None] - background.index) / sheets.cut_directions(background)).imag
    for n in np.flatnonzero((crossed.sum(axis=1) > 1) & ~kz_jumps & (wanted[1:] | wanted[:-1])):
        when = beside_cut[n] / (beside_cut[n] - beside_cut[n + 1] + 1e-300)
        choices.append(signs[n] ^ (crossed[n] & (when <= when[crossed[n], None])))

    if nonphysical and not background.stack.lossless:  # and so is that between β = 0 and an evanescent mode's cut
        steps = np.flatnonzero((wanted[1:] != wanted[:-1]) & ~kz_jumps)
        choices += [signs[steps], signs[steps + 1]]
    if nonphysical:
        visited = sheets.visited(background, kz[wanted])
        choices += [signs[wanted] ^ changed for changed, over in visited if over == patch.over]
    return np.concatenate(choices)

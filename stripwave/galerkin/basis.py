"""The basis functions on the strips, and their transforms. Lengths here are in units of the strips' span.

Jz is expanded in T_m/√(1 − x²) and Jx in U_{m−1} √(1 − x²). A shape is the transform φ = j^m J_m(kx a) exp(j kx c)
that both share, Jx having φ/kx. Its cosine part is even about x = 0 and its sine part odd, so a line with a mirror
plane splits into two problems, each with one of the two parts and half of the strips.
"""

import functools
import itertools
from dataclasses import dataclass

import numpy as np

from stripwave.line import Line, strip_span
from stripwave.numerics.arrays import Array, Flags
from stripwave.numerics.bessel import bessel_j

MIRROR_TOLERANCE = 1e-13  # of the span: strips this close to symmetric differ by rounding alone


@dataclass(frozen=True, eq=False)
class Basis:
    """The functions of one parity. Arrays run over the shapes, which are sorted by plane and strip."""

    parity: str | None
    counts: tuple[int, int]  # of Jz and Jx functions, per strip and parity
    fixed: bool  # by the user, so that its error is left aside
    strip: Array
    order: Array
    rank: Array  # the place of each order within its parity, from 0
    plane: Array
    half_width: Array
    center: Array
    net_current: Array  # (strips of the line, shapes)

    @functools.cached_property
    def across(self) -> Flags:
        """The shapes that serve for Jx."""
        return (self.order > 0) & ((self.order - self.fixed) // 2 < self.counts[1])

    @functools.cached_property
    def alone(self) -> Array:
        """The shapes that do not."""
        return np.flatnonzero(~self.across)

    @functools.cached_property
    def unused(self) -> Array:
        """The unknowns that are left out, counting Jz for every shape and then Jx."""
        return np.flatnonzero(np.append(self.rank >= self.counts[0], ~self.across))

    @functools.cached_property
    def complete(self) -> bool:
        """Whether every shape serves for Jz."""
        return bool((self.rank < self.counts[0]).all())

    @functools.cached_property
    def finest(self) -> Array:
        """The unknowns of about the last quarter of the functions, whose effect measures the error of the basis."""
        last = self.rank >= self.counts[0] - max(1, (self.counts[0] + 2) // 4)
        return np.flatnonzero(np.tile(last, 2) & (not self.fixed))

    @functools.cached_property
    def members(self) -> list[slice]:
        """The shapes of each strip."""
        return _runs(self.strip)

    @functools.cached_property
    def planes(self) -> dict[int, slice]:
        """The shapes on each plane."""
        return {int(self.plane[run.start]): run for run in _runs(self.plane)}

    @functools.cached_property
    def _recipe(self) -> tuple[Array, Array, Array, Array]:
        """The strips' half widths and centres, and which strip and which quarter turn of its phase each shape takes."""
        first = [run.start for run in self.members]
        owner = np.searchsorted(first, np.arange(len(self.order)), side="right") - 1
        turns = np.array({"even": [0], "odd": [3], None: [0, 3]}[self.parity])[:, None] + self.order
        return self.half_width[first], self.center[first], owner, turns % 4

    def transforms(self, kx: Array) -> tuple[Array, Array]:
        """φ and φ/kx, each (points, parts, shapes): the cosine part, the sine part, or both without symmetry."""
        half_widths, centers, owner, turns = self._recipe
        bessel = bessel_j(kx[:, None] * half_widths, int(self.order.max()) + 1)
        values = bessel[:, owner, self.order]
        sides = bessel[:, owner, np.abs(self.order - 1)] + bessel[:, owner, self.order + 1]
        ratios = sides * (self.half_width / (2 * np.maximum(self.order, 1)))  # J_m(x)/x, without dividing by x
        if centers.any():
            cosine, sine = np.cos(kx[:, None] * centers), np.sin(kx[:, None] * centers)
            factor = np.stack([cosine, -sine, -cosine, sine], axis=-1)[:, owner, turns]
        else:
            factor = np.array([1.0, 0, -1, 0])[turns]
        return values[:, None] * factor, ratios[:, None] * factor


def _runs(labels: Array) -> list[slice]:
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1), len(labels)]
    return [slice(int(start), int(stop)) for start, stop in itertools.pairwise(edges)]


def parities(line: Line) -> tuple[str | None, ...]:
    """The separate problems that `line` splits into."""
    return (None,) if _mirror_images(line) is None else ("even", "odd")


def carries_current(line: Line, parity: str | None, strip: int) -> bool:
    """Whether the modes of `parity` have a net current on `strip` (from 0)."""
    images = _mirror_images(line)
    return parity != "odd" or images is None or images[strip] != strip


def basis_of(line: Line, parity: str | None, counts: tuple[int, int] | int) -> Basis:
    """`counts` Jz and Jx functions per strip and parity. A single count is of Jz, with a Jx for each order above 0."""
    centers, images = _centers(line), _mirror_images(line)
    faces = sorted({strip.on_layer for strip in line.strips})
    along, across = (counts, None) if isinstance(counts, int) else counts
    highest = (2 * along - 1) if across is None else max(2 * along - 1, 2 * across)
    rows = []
    for n in sorted(range(len(line.strips)), key=lambda n: line.strips[n].on_layer):
        centered = images is not None and images[n] == n
        if images is None or centered or centers[n] > 0:
            orders = range(parity == "odd", highest + 1, 2) if centered else range(highest + 1)
            rows += [(n, order, 0 if centered else centers[n]) for order in orders]
    strip, order, center = (np.array(column) for column in zip(*rows, strict=True))
    net = (np.arange(len(line.strips))[:, None] == strip) * (order == 0) * 1.0
    if images is not None:
        net = (net + (1 if parity == "even" else -1) * net[images]) / 2
    return Basis(
        parity=parity,
        fixed=across is not None,
        counts=(along, along if across is None else across),
        strip=strip,
        order=order,
        rank=order // 2,
        plane=np.array([faces.index(line.strips[n].on_layer) for n in strip]),
        half_width=np.array([line.strips[n].width for n in strip]) / (2 * strip_span(line)),
        center=center.astype(float),
        net_current=net,
    )


def _centers(line: Line) -> Array:
    span = strip_span(line)
    middle = min(strip.center - strip.width / 2 for strip in line.strips) + span / 2
    return np.array([strip.center - middle for strip in line.strips]) / span


@functools.lru_cache(maxsize=8)
def _mirror_images(line: Line) -> Array | None:
    """The mirror image of each strip, if every strip has one."""
    widths = np.array([strip.width for strip in line.strips]) / strip_span(line)
    faces, centers = np.array([strip.on_layer for strip in line.strips]), _centers(line)
    distance = np.abs(centers[:, None] + centers) + np.abs(widths[:, None] - widths) + (faces[:, None] != faces)
    return distance.argmin(axis=1) if distance.min(axis=1).max() < MIRROR_TOLERANCE else None

"""The conformal map of a quarter of the triplate line, and the capacitance and field that follow from it.

The seven vertices are Mao's t2 to t8: (0, h1), (d1, h1), (d1, 0), (d2, 0), (d2, h2), (d3, h2) and (d3, 0).

Two channels crowd the prevertices exponentially: the gap, and the slot between outer plates that are wider than the
centre one. Deep in the gap the field is uniform, and deep in the slot it is one decaying mode, so a long channel is
shortened before mapping and its middle is put back in closed form.
"""

import dataclasses
import functools

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ellipkm1

from stripwave.numerics.crowded import Floats
from stripwave.numerics.schwarz_christoffel import Complexes, HalfPlaneMap, Points

EXPONENTS = np.array([-1, 1, -1, -1, 1, 1, -1]) / 2
CORNERS = EXPONENTS > 0  # of the metal; the other vertices lie on the planes of symmetry
INNER_CORNER = 4  # of the outer plate
CORNER_DIRECTIONS = np.array([[1, 1], [1, -1], [-1, -1]])  # of the infinite field: out of the centre, into the outer
FRINGE_DEPTH = 12.0  # channel widths; what an end disturbs falls as exp(-π depth), which is then below rounding
THINNEST = 1e-16  # a plate thinner than this share of the other sizes is the same, to rounding, as one this thin
ON_SURFACE = 4 * np.finfo(float).eps  # a point within this relative distance of a face is on it
CHUNK = 4096  # points inverted at once, which bounds the memory


@dataclasses.dataclass(frozen=True)
class Quadrant:
    """The region x, y > 0 outside the metal, by half-widths h1 and h2, half-thickness d1 and the other two sizes."""

    h1: float
    h2: float
    d1: float
    gap: float
    outer_thickness: float

    @property
    def faces(self) -> tuple[float, float, float]:
        """d1, d2 and d3."""
        return self.d1, self.d1 + self.gap, self.d1 + self.gap + self.outer_thickness

    @property
    def shape_factor(self) -> float:
        """C/ε of the whole line: 4 K(k)/K(k'), and the parallel plates cut from the gaps."""
        parameter, complement, _ = self._moduli()
        return float(4 * (ellipkm1(complement) / ellipkm1(parameter) + self._gap_cut / self.gap))

    def field(self, x: Floats, y: Floats) -> Floats:
        """Rows of Ex and Ey per volt, at a flat list of points of the quadrant."""
        (d1, d2, d3), h1, h2 = self.faces, self.h1, self.h2
        x, y = _snapped(x, self.faces), _snapped(y, (h1, h2))
        on_corner = np.array([(x == across) & (y == up) for across, up in ((d1, h1), (d2, h2), (d3, h2))])
        in_metal = ((x < d1) & (y < h1)) | ((d2 < x) & (x < d3) & (y < h2))
        free = ~(in_metal | on_corner.any(axis=0))
        field = np.zeros((2, x.size))
        if free.any():
            height, decay = self._shortened(y[free], behind=x[free] > d2)
            conjugate = decay * self._conjugate_field(x[free] + 1j * height)
            field[:, free] = conjugate.real, -conjugate.imag
        field[0, (x == 0) & (y > h1)] = field[1, y == 0] = 0  # by symmetry
        for here, direction in zip(on_corner, CORNER_DIRECTIONS, strict=True):
            field[:, here] = np.inf * direction[:, None]
        return field

    @property
    def _gap_cut(self) -> float:
        return max(0.0, min(self.h1, self.h2) - FRINGE_DEPTH * self.gap)

    def _shortened(self, y: Floats, behind: ArrayLike = False) -> tuple[Floats, Floats]:
        """Heights once the channels are shortened, and the factor by which the field is then too strong.

        Points `behind` the outer plate's inner face move with the plate's edge.
        """
        depth = FRINGE_DEPTH * self.faces[1]
        slot_cut = max(0.0, self.h2 - self.h1 - 2 * depth)
        from_slot = np.where(behind, slot_cut, np.clip(y - (self.h1 + depth), 0, slot_cut))
        from_gap = np.where(behind, self._gap_cut, np.minimum(y, self._gap_cut))
        return y - from_gap - from_slot, np.exp(-np.pi * from_slot / (2 * self.faces[1]))

    @functools.cached_property
    def _vertices(self) -> Complexes:
        heights, _ = self._shortened(
            np.repeat([self.h1, 0, self.h2, 0], [2, 2, 2, 1]), behind=np.arange(7) > INNER_CORNER
        )
        return np.repeat([0, *self.faces], [1, 2, 2, 2]) + 1j * heights

    @functools.cached_property
    def _map(self) -> HalfPlaneMap:
        """The parameter problem, Mao's (3), solved for the logarithms of the prevertices' spacings."""
        center, outer = self._vertices.imag[[0, INNER_CORNER]]
        sides = np.array([self.d1, center, self.gap, outer, self.outer_thickness, self.h2])
        along_gap, along_slot = min(center, outer) / self.gap, max(outer - center, 0) / self.faces[1]
        start = np.pi * (along_gap * np.array([1, 1, 0, 1, 1, 1]) + along_slot * np.array([0, 0, 0, 1, 1, 1]))
        return HalfPlaneMap.fit(np.maximum(sides, THINNEST * min(center, outer, self.gap)), EXPONENTS, start)

    def _moduli(self) -> tuple[float, float, float]:
        """k², k'² and their common denominator, from the cross-ratio of the electrodes' ends."""
        center, gap, outer = (part.sum() for part in np.split(self._map.spacings, [2, 3]))
        common = (center + gap) * (outer + gap)
        return center * outer / common, gap * (center + gap + outer) / common, common

    def _conjugate_field(self, z: Complexes) -> Complexes:
        """Ex - i Ey in the shortened quadrant, which is a constant over √((t - t3)(t - t6)(t - t7))."""
        parameter, _, common = self._moduli()
        strength = np.sqrt(common) / (2 * self._map.scale * ellipkm1(parameter))
        near = self._nearest_landmarks(z)
        field = np.empty_like(z)
        for chunk in np.array_split(np.arange(z.size), -(-z.size // CHUNK)):
            start = near.select(chunk)
            place = self._map.invert(start, z[chunk] - self._vertices[start.anchor])
            field[chunk] = -strength * np.exp(-self._map.log_factors(start.anchor, place)[:, CORNERS].sum(axis=1) / 2)
        return field

    def _nearest_landmarks(self, z: Complexes) -> Points:
        """For each point, the nearest landmark that the outer plate does not hide from it."""
        from scipy.spatial import KDTree

        # Far away z is 2 scale √t, so this goes well past both the farthest point and the prevertices.
        landmarks = self._map.landmarks(4 * ((np.abs(z).max() / self._map.scale) ** 2 + self._map.spacings.sum()))
        images = self._vertices[landmarks.anchor] + landmarks.offset
        from_corner = (self._vertices - self._vertices[INNER_CORNER])[landmarks.anchor] + landmarks.offset
        behind, above = from_corner.real > 0, from_corner.imag > 0
        nearest: NDArray[np.intp] = np.empty(z.shape, dtype=np.intp)
        for side in (False, True):
            candidates, asking = np.flatnonzero(above | (behind == side)), (z.real > self.faces[1]) == side
            tree = KDTree(np.column_stack([images.real, images.imag])[candidates])
            nearest[asking] = candidates[tree.query(np.column_stack([z.real, z.imag])[asking])[1]]
        return landmarks.select(nearest)


@functools.lru_cache(maxsize=64)
def quadrant(
    center_width: float, outer_width: float, center_thickness: float, outer_thickness: float, gap: float
) -> Quadrant:
    """The quadrant of a line with these full sizes. It is kept, so that asking for its field does not solve it anew."""
    return Quadrant(center_width / 2, outer_width / 2, center_thickness / 2, gap, outer_thickness)


def _snapped(values: Floats, surfaces: tuple[float, ...]) -> Floats:
    """`values`, with those that only rounding keeps from one of the `surfaces` put on it."""
    for surface in reversed(surfaces):
        values = np.where(np.abs(values - surface) <= ON_SURFACE * surface, surface, values)
    return values

"""The cells on a strip's outline: shrinking geometrically towards every corner, with degrees that fall as they do."""

import cmath
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stripwave.numerics.cell_moments import Real
from stripwave.static.section import Box, Section

GRADING = 0.2  # a cell's size over that of its outer neighbour; near the best for a given number of unknowns
SMOOTH = 2.5  # least Bernstein radius of a cell that is left whole; GRADING gives 2.6
SPARE = 2  # polynomials per cell that the coarse solution leaves out; two, so that symmetry cannot hide the error
MOST_POLYNOMIALS = 20
SMALLEST_CELL = 1e-14  # of the section's extent: some fifty roundings
CORNER_CELL = 1e-3  # of the nearest other feature, where the loss integral takes the corner's power law as exact


@dataclass(frozen=True)
class Axis:
    """Cells between `nodes`, each holding the first `counts` Legendre polynomials. `sides` are where faces cross it."""

    nodes: Real
    counts: NDArray[np.intp]

    @property
    def sides(self) -> Real:
        return np.unique(self.nodes[[0, -1]])

    @property
    def cells(self) -> NDArray[np.intp]:
        """The cell of each polynomial."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @property
    def degrees(self) -> NDArray[np.intp]:
        """The degree of each polynomial."""
        return np.arange(self.counts.sum()) - np.repeat(np.cumsum(self.counts) - self.counts, self.counts)


@dataclass(frozen=True)
class Outline:
    """The mesh of one strip. A thin one has a single face, and no cells along `y`."""

    x: Axis
    y: Axis

    @property
    def faces(self) -> list[Axis]:
        """The faces in the order of the unknowns: bottom, top, left, right."""
        return [self.x, self.x, self.y, self.y] if len(self.y.counts) else [self.x]

    @property
    def size(self) -> int:
        return sum(int(face.counts.sum()) for face in self.faces)


def mesh_outline(section: Section, box: Box, target: float, *, lossy: bool) -> Outline:
    """A mesh on which each cell should miss about `target` of the field's energy.

    With `lossy`, the corners are also resolved well enough to integrate the square of the density.
    """
    reach = min([max(box.width, box.thickness), *(box.distance(other) for other in section.boxes if other != box)])
    blunt = min(box.width, box.thickness, reach)
    exponent = min(section.corner_exponents(box))

    def share(size: float) -> float:
        """Of the energy, within `size` of a corner. From further than its thickness a strip looks like a knife edge."""
        return min(1, size / reach) * (size / blunt) ** (2 * exponent - 1) if size < blunt else min(1, size / reach)

    finest = math.inf
    if lossy:
        to_faces = np.abs(section.faces[:, None] - [box.bottom, box.top])
        finest = CORNER_CELL * min(blunt, to_faces[to_faces > 0].min())

    def axis(breaks: Sequence[float], corners: set[complex]) -> Axis:
        return _graded_axis(breaks, corners, lambda size: share(size) / target, finest, SMALLEST_CELL * section.extent)

    points = [(x, y) for other in section.boxes for x in other[:2] for y in other[2:]]
    along_x = {complex(x, min(abs(y - box.bottom), abs(y - box.top))) for x, y in points}
    along_y = {complex(y, min(abs(x - box.left), abs(x - box.right))) for x, y in points}
    crossed = section.faces[(section.faces > box.bottom) & (section.faces < box.top)]
    return Outline(axis([box.left, box.right], along_x), axis(sorted({box.bottom, *crossed, box.top}), along_y))


def _graded_axis(
    breaks: Sequence[float], corners: set[complex], excess: Callable[[float], float], finest: float, floor: float
) -> Axis:
    """Split the cells between `breaks` until the `corners`, as points of the complex plane, leave each one smooth.

    `excess(size)` is the energy that a cell holds, over what it may miss. A cell at a corner ends up no longer than
    `finest`, and none is split below `floor`.
    """
    nodes, counts = [breaks[0]], []
    pending = list(itertools.pairwise(breaks))[::-1]
    while pending:
        start, stop = pending.pop()
        size = stop - start
        radius, place = min((_bernstein_radius((2 * c - start - stop) / size), c.real) for c in corners)
        if radius >= SMOOTH or (excess(size) <= 1 and size <= finest) or GRADING * size < floor:
            needed = math.ceil(math.log(excess(size)) / (2 * math.log(max(radius, SMOOTH))))
            nodes.append(stop)
            counts.append(min(max(needed, 1) + SPARE, MOST_POLYNOMIALS))
            continue
        whole = (start, stop) == (breaks[0], breaks[-1])
        cut = (start + stop) / 2 if whole else min(max(place, start + GRADING * size), stop - GRADING * size)
        pending += [(cut, stop), (start, cut)]
    return Axis(np.array(nodes), np.array(counts, np.intp))


def _bernstein_radius(point: complex) -> float:
    """The factor that each degree gains, on [−1, 1], for a function that is singular at `point`."""
    return abs(point + cmath.sqrt(point - 1) * cmath.sqrt(point + 1))

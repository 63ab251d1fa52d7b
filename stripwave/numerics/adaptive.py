"""A function on a path as piecewise polynomials, refined in batches until its integral is good enough."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stripwave.numerics.arrays import Array
from stripwave.numerics.panels import ORDER, panel_rule, to_legendre

ROUNDS = 24
PANELS = 2_500  # on one path, past which it is refined no further
ROUNDING = 1e-14  # of a sample, relative to the terms that it was computed from
PLATEAU = 1e-7  # below this, a last coefficient that halving does not reduce is noise


@dataclass(frozen=True, eq=False)
class Panels:
    """Straight panels in order, with `values` (panels, nodes, columns) at their Gauss nodes.

    The first column is the function that steers the refinement, and the last is the size of the terms behind it.
    """

    starts: Array
    ends: Array
    values: Array

    def __getitem__(self, which: Array) -> "Panels":
        return Panels(self.starts[which], self.ends[which], self.values[which])

    @property
    def unresolved(self) -> Array:
        """The size of each panel's first missing Legendre coefficient."""
        return np.abs(self.values[:, :, 0] @ to_legendre()[:, -2:]) @ np.array([1 / 18, 1 / 6])

    @property
    def peaks(self) -> Array:
        return np.abs(self.values[:, :, 0]).max(axis=1)

    @property
    def gauss_gain(self) -> Array:
        """How much better each panel integrates than it interpolates: its rule is exact for twice the degree."""
        return np.sqrt(self.unresolved / (self.peaks + 1e-300))

    @property
    def sizes(self) -> Array:
        return np.abs(self.values[:, :, -1]).max(axis=1)

    def integral(self) -> Array:
        """The plain integral of each column."""
        return np.tensordot(panel_rule(self.starts, self.ends)[1], self.values, 2)


def graded(
    corners: Sequence[complex], singularities: Array, tolerance: float | Array, longest: float = math.inf
) -> Array:
    """The edges of the longest panels through `corners` that interpolate to `tolerance` beside `singularities`."""
    singularities, tolerance = np.broadcast_arrays(singularities, tolerance)
    singularities, rate = singularities[tolerance < 0.1], (3 / tolerance[tolerance < 0.1]) ** (1 / ORDER)
    axis, edges = (rate + 1 / rate) / 2, [complex(corners[0])]  # of the ellipse that must be free of singularities
    for corner in corners[1:]:
        while (left := abs(corner - edges[-1])) > 0:
            heading = (corner - edges[-1]) / left
            seen = (singularities - edges[-1]) / heading
            step = min(longest, 2 * ((axis * np.abs(seen) - seen.real) / (axis**2 - 1)).min(initial=math.inf))
            step = max(step, 1e-13 * abs(edges[-1]), 1e-30 * left)
            edges.append(
                corner if step >= left else edges[-1] + heading * min(step, left / 2 if left < 2 * step else step)
            )
    return np.array(edges)


def fitted(function: Callable[[Array], Array], paths: Sequence[Array], excess: Callable[[Panels], Array]) -> Panels:
    """Sample `function` between the edges of each of `paths`, and halve every panel whose `excess` is over 1."""

    def sampled(starts: Array, ends: Array) -> Array:
        return function(panel_rule(starts, ends)[0].ravel()).reshape(len(starts), ORDER, -1)

    starts, ends = np.concatenate([path[:-1] for path in paths]), np.concatenate([path[1:] for path in paths])
    panels, before = Panels(starts, ends, sampled(starts, ends)), np.full(len(starts), np.inf)
    for _ in range(ROUNDS):
        unresolved, sizes = panels.unresolved, panels.sizes
        noise = (unresolved < ROUNDING * sizes) | ((unresolved < PLATEAU * sizes) & (unresolved > 0.2 * before))
        split = (excess(panels) > 1) & ~noise
        if not split.any() or len(split) + split.sum() > PANELS:
            break
        parent = np.repeat(np.arange(len(split)), 1 + split)
        panels, new, middles = panels[parent], np.flatnonzero(split[parent]), ((panels.starts + panels.ends) / 2)[split]
        panels.ends[new[::2]] = panels.starts[new[1::2]] = middles
        panels.values[new] = sampled(panels.starts[new], panels.ends[new])
        before = np.where(split, unresolved, before)[parent]
    return panels

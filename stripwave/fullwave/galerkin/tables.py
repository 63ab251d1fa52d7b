"""Products of the basis transforms at fixed kx nodes. They depend on neither kz nor frequency, and are built once."""

import functools
import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from stripwave.fullwave.galerkin.basis import Basis, basis_of
from stripwave.fullwave.galerkin.head import LONGEST, Head
from stripwave.fullwave.galerkin.shapes import Layout
from stripwave.fullwave.galerkin.sharp import Features
from stripwave.fullwave.galerkin.tail import START, Tail, least_reach, tail_of
from stripwave.numerics.arrays import Array
from stripwave.numerics.memo import Memo
from stripwave.numerics.panels import panel_rule, subdivided

KEPT_BYTES = 60e6  # of one basis's tables, after which they are built afresh
ENTRIES = 30_000  # of a table that are built at once, which then stay in the processor's cache
KEPT_BASES = 6  # two parities in three sizes


@dataclass(frozen=True, eq=False)
class Table:
    """The weights (nodes, packed entries) of ∫ G φφ dkx and of ∫ G φφ/kx² dkx along one stretch of the kx path."""

    stretch: Hashable  # the same for every basis that has these nodes
    nodes: Array
    along: Array
    across: Array


class Tables:
    """The tables of one basis, with lengths in units of the strips' span. A reduced basis takes its `parent`'s tail."""

    def __init__(self, basis: Basis, parent: "Tables | None" = None) -> None:
        self.basis, self._parent = basis, parent
        self._tables = Memo[Table](KEPT_BYTES, lambda table: 2 * table.along.nbytes)
        self._tails = Memo[Tail](KEPT_BYTES, lambda tail: tail.weights.nbytes)

    @property
    def unreduced(self) -> "Tables":
        return self._parent or self

    def head(self, head: Head) -> Table:
        return self._tables.get(head.course, lambda: self._plain(head.course, head.nodes, head.weights))

    def real_axis(self, start: float, end: float, settled: float) -> Table:
        """From `start` to `end`, a power of 2 or infinite, for a G that has its asymptotic form beyond `settled`."""
        settled = _octave_above(max(settled, 2 * start, START)) if end == math.inf else end
        return self._tables.get((start, end, settled), lambda: self._real_axis(start, end, settled))

    def _real_axis(self, start: float, end: float, settled: float) -> Table:
        joint = min(max(_octave_above(start), START), end)  # where the tail's own octaves take over
        octaves = joint / 2.0 ** np.arange(math.ceil(math.log2(joint / start)))[::-1]
        edges = subdivided(np.append(start, octaves), LONGEST)
        nodes, weights = (values.ravel() for values in panel_rule(edges[:-1], edges[1:]))
        near = self._plain((start, end, settled), nodes, weights)
        if joint == end:
            return near
        nodes, along = self._tail(max(2 * settled, self._least_reach)).rule(joint, settled, end == math.inf)
        return Table(
            near.stretch,
            np.append(near.nodes, nodes),
            np.concatenate([near.along, along]),
            np.concatenate([near.across, along / nodes[:, None] ** 2]),
        )

    def _plain(self, stretch: Hashable, nodes: Array, weights: Array) -> Table:
        """For a rule that resolves the transforms."""
        packed = self.basis.packing.row * len(self.basis) + self.basis.packing.column  # places in a flat square
        tables, batch = [], max(1, ENTRIES // len(packed))
        for values in self.basis.transforms(nodes):
            weighted = values * weights[:, None, None]
            table = np.empty((len(nodes), len(packed)), weighted.dtype)
            for first in range(0, len(nodes), batch):
                here = slice(first, first + batch)
                square = values[here].swapaxes(1, 2) @ weighted[here]
                square.reshape(len(square), -1).take(packed, axis=1, out=table[here], mode="clip")
            tables.append(table)
        return Table(stretch, nodes, *tables)

    @functools.cached_property
    def _least_reach(self) -> float:
        return self._parent._least_reach if self._parent else _octave_above(least_reach(self.basis.shapes))

    def _tail(self, reach: float) -> Tail:
        if self.basis.combination is None:
            return self._of_shapes(reach)
        whole = self.unreduced
        return self._tails.get(reach, lambda: whole._of_shapes(reach).projected(whole.basis, self.basis))

    def _of_shapes(self, reach: float) -> Tail:
        return self._tails.get(("shapes", reach), lambda: tail_of(self.basis, reach))


@functools.lru_cache(maxsize=KEPT_BASES)
def tables_of(layout: Layout, parity: str | None, counts: tuple[int, int] | int, features: Features = ()) -> Tables:
    """The tables of `basis_of`, which are kept for later calls."""
    return Tables(basis_of(layout, parity, counts, features))


def _octave_above(kx: float) -> float:
    return 2.0 ** math.ceil(math.log2(kx))

"""Products of the basis transforms at fixed kx nodes. They depend on neither kz nor frequency, and are built once."""

import itertools
import math
from dataclasses import dataclass

from stripwave.galerkin.basis import Basis
from stripwave.galerkin.head import Head, Route, head_of
from stripwave.galerkin.tail import tail_of
from stripwave.numerics.arrays import Array

KEPT_BYTES = 200e6  # of head tables, after which they are built afresh
Pair = tuple[int, int]  # of planes


@dataclass(frozen=True, eq=False)
class Table:
    """For each pair of planes, the weights (nodes, shapes × shapes) of ∫ G φφ dkx and of ∫ G φφ/kx² dkx."""

    nodes: Array
    along: dict[Pair, Array]
    across: dict[Pair, Array]

    def __getitem__(self, which: slice) -> "Table":
        along, across = ({pair: rows[which] for pair, rows in side.items()} for side in (self.along, self.across))
        return Table(self.nodes[which], along, across)


class Tables:
    """The tables of one basis, with lengths in units of the strips' span."""

    def __init__(self, basis: Basis, open_top: bool) -> None:
        self.basis, self._open = basis, open_top
        self._heads: dict[Route, tuple[Head, Table]] = {}
        self._tails: dict[int, tuple[int, float, Table]] = {}

    def head(self, route: Route) -> tuple[Head, Table]:
        if route not in self._heads:
            if sum(32 * len(head.nodes) for head, _ in self._heads.values()) * len(self.basis.order) ** 2 > KEPT_BYTES:
                self._heads.clear()
            head = head_of(route, self._open)
            weights = head.weights[:, None, None]
            products = [(shapes * weights).swapaxes(1, 2) @ shapes for shapes in self.basis.transforms(head.nodes)]
            self._heads[route] = head, self._table(head.nodes, *products)
        return self._heads[route]

    def tail(self, start: float, stop: float) -> Table:
        """The real axis from `start`, a power of √2, with panels out to `stop` at least."""
        rung = round(2 * math.log2(start))
        first, reached, table = self._tails.get(rung % 2, (rung, 0, None))
        if table is None or rung < first or reached < max(stop, 2 * start):
            first = min(first, rung)
            tail = tail_of(self.basis, 2 ** (first / 2), max(stop, reached, 2 * start))
            table = self._table(tail.nodes, tail.weights, tail.across)
            self._tails[rung % 2] = first, tail.stop, table
        return table[int(table.nodes.searchsorted(start)) :]

    def _table(self, nodes: Array, *products: Array) -> Table:
        pairs = list(itertools.combinations_with_replacement(self.basis.planes.items(), 2))
        along, across = (
            {(p, q): full[:, rows, columns].reshape(len(nodes), -1) / math.pi for (p, rows), (q, columns) in pairs}
            for full in products
        )
        return Table(nodes, along, across)

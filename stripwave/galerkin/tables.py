"""Products of the basis transforms at fixed kx nodes. They depend on neither kz nor frequency, and are built once."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from stripwave.galerkin.basis import Basis
from stripwave.galerkin.head import Head, Route, head_of
from stripwave.galerkin.tail import Tail, tail_of
from stripwave.numerics.arrays import Array

KEPT_BYTES = 300e6  # of tables, after which they are built afresh
Pair = tuple[int, int]  # of planes


@dataclass(frozen=True, eq=False)
class Table:
    """For each pair of planes, the weights (nodes, shapes × shapes) of ∫ G φφ dkx and of ∫ G φφ/kx² dkx.

    It covers `shapes` alone: at small kx the higher orders have not yet risen from zero.
    """

    nodes: Array
    shapes: Array
    planes: dict[int, slice]  # within `shapes`
    along: dict[Pair, Array]
    across: dict[Pair, Array]


class Tables:
    """The tables of one basis, with lengths in units of the strips' span."""

    def __init__(self, basis: Basis, open_top: bool) -> None:
        self.basis, self._open, self._bytes = basis, open_top, 0
        self._heads: dict[Route, tuple[Head, Table]] = {}
        self._tails: dict[int, tuple[float, Tail]] = {}
        self._stretches: dict[tuple[float, float], Table] = {}

    def head(self, route: Route) -> tuple[Head, Table]:
        if route not in self._heads:
            head = head_of(route, self._open)
            shapes = self._risen(np.abs(head.corners).max())
            values = [each[..., shapes] for each in self.basis.transforms(head.nodes)]
            products = [(each * head.weights[:, None, None]).swapaxes(1, 2) @ each for each in values]
            table = self._table(head.nodes, shapes, *products)
            self._heads[route] = head, table
        return self._heads[route]

    def tail(self, start: float, end: float, stop: float) -> Table:
        """The real axis from `start` to `end`, which are powers of √2 or infinite, with panels to `stop` at least."""
        rung, stop = round(2 * math.log2(start)), max(stop, 2 * start)
        first, tail = self._tails.get(rung % 2, (start, None))
        if tail is None or start < 0.9 * first or tail.stop < stop:
            first = min(first, start)
            tail = tail_of(self.basis, first, max(stop, tail.stop if tail else 0))
            self._tails[rung % 2], self._stretches = (first, tail), {}
        if (start, end) not in self._stretches:
            nodes, shapes = slice(int((tail.nodes < start).sum()), int((tail.nodes < end).sum())), self._risen(end)
            products = [full[nodes] for full in (tail.weights, tail.across)]
            if len(shapes) < len(self.basis.order):
                products = [full[:, shapes[:, None], shapes] for full in products]
            table = self._table(tail.nodes[nodes], shapes, *products)
            self._stretches[start, end] = table
        return self._stretches[start, end]

    def _risen(self, kx: float) -> Array:
        """The shapes whose transform, or that over kx, exceeds rounding somewhere within `kx`."""
        argument = kx * self.basis.half_width
        return np.flatnonzero(self.basis.order <= argument + 11 * argument ** (1 / 3) + 7)

    def _table(self, nodes: Array, shapes: Array, *products: Array) -> Table:
        self._bytes += 2 * products[0].nbytes
        if self._bytes > KEPT_BYTES:
            self._heads, self._stretches, self._bytes = {}, {}, 0
        planes = {p: slice(*shapes.searchsorted([run.start, run.stop])) for p, run in self.basis.planes.items()}
        pairs = list(itertools.combinations_with_replacement(planes.items(), 2))
        along, across = (
            {(p, q): full[:, rows, columns].reshape(len(nodes), -1) for (p, rows), (q, columns) in pairs}
            for full in products
        )
        return Table(nodes, shapes, planes, along, across)

"""The Green's function of −(ε u′)′ + k² ε u along one axis, tested on points and on Legendre charges in cells.

The axis is a ladder of uniform cells. Everything is built from impedances and decaying ratios, so no k and no cell is
too large or too small. The last axis of every array runs over k.
"""

import numpy as np
from numpy.typing import NDArray

from stripwave.numerics.cell_moments import CellMoments, Complex, Real

OPAQUE = 100.0  # k × length beyond which nothing crosses a cell; stopping there avoids slow subnormal numbers


class Ladder:
    """Cells between `nodes`, each with a permittivity and `counts` charges P_n(s)/length, for every `k`.

    `ends` are the impedances, potential over flux, that close the axis below and above.
    """

    def __init__(
        self, nodes: Real, permittivities: Complex, counts: NDArray[np.intp], k: Complex, ends: tuple[Complex, Complex]
    ) -> None:
        self.nodes, self.counts = nodes, counts
        lengths = np.diff(nodes)[:, None]
        phases = lengths * k
        limited = phases * np.minimum(1, OPAQUE / np.abs(phases))
        tanh, admittances = np.tanh(limited), permittivities[:, None] * k
        series, shunt = tanh / admittances, tanh * admittances
        below, above = _impedances(ends[0], series, shunt), _impedances(ends[1], series[::-1], shunt[::-1])[::-1]
        self._own = below * above / (below + above)  # the potential at a node from a unit charge on it
        self._steps = above[1:] / ((above[1:] + series) * np.cosh(limited))  # its fall across each higher cell

        charged = np.flatnonzero(counts)
        distinct, self._kinds = np.unique(lengths[charged, 0], return_inverse=True)  # a mesh is often symmetric
        self._moments = CellMoments(distinct[:, None] * k / 2, int(counts.max(initial=2)))
        self._scales = (lengths[:, 0] / 2 / permittivities)[charged]
        self._cell = np.repeat(np.arange(len(counts)), counts)
        self._starts = np.concatenate([[0], np.cumsum(counts)])
        degrees = np.arange(len(self._cell)) - self._starts[self._cell]
        # Seen from outside its cell, a charge acts as these two shares of it on the cell's nodes.
        self._upper = self._moments.rising[np.repeat(self._kinds, counts[charged]), degrees]
        self._lower = self._upper * (-1.0) ** degrees[:, None]

    def from_points(self, sources: Real, targets: Real) -> tuple[Complex, Complex]:
        """The potentials of unit charges at the nodes `sources`: on the nodes `targets`, and on the cells' charges."""
        fields = np.empty((len(sources), *self._own.shape), complex)
        for field, node in zip(fields, np.searchsorted(self.nodes, sources), strict=True):
            field[node] = self._own[node]
            field[node + 1 :] = self._own[node] * np.cumprod(self._steps[node:], axis=0)
            field[:node] = self._own[:node] * np.cumprod(self._steps[:node][::-1], axis=0)[::-1]
        on_charges = self._lower * fields[:, self._cell] + self._upper * fields[:, self._cell + 1]
        return fields[:, np.searchsorted(self.nodes, targets)], on_charges

    def between_charges(self, weights: Complex) -> Complex:
        """The potential of each charge on each other, summed over k with every row of `weights`: (rows, n, n)."""
        cell, size = self._cell, len(self._cell)
        matrix = np.empty((len(weights), size, size), complex)
        received = self._lower + self._upper * self._steps[cell]
        at_bottom = self._own[cell] * received
        carried = self._lower * (self._own[:-1] * self._steps)[cell] + self._upper * self._own[cell + 1]
        clamped = iter(self._moments.clamped(weights)[self._kinds] * self._scales[:, None, None, None])
        for number in range(cell[0], cell[-1] + 1):  # `carried` holds the lower charges' potentials at this cell's foot
            start, stop, count = self._starts[number], self._starts[number + 1], self.counts[number]
            if count:
                own = slice(start, stop)
                block = (weights[:, None] * received[own]).reshape(-1, weights.shape[1]) @ carried[:start].T
                matrix[:, own, :start] = block.reshape(len(weights), count, start)
                matrix[:, :start, own] = matrix[:, own, :start].transpose(0, 2, 1)
                through_nodes = (weights[:, None] * self._lower[own]) @ at_bottom[own].T
                through_nodes += (weights[:, None] * self._upper[own]) @ carried[own].T
                matrix[:, own, own] = through_nodes + next(clamped)[:, :count, :count]
            carried[:start] *= self._steps[number]
        return matrix


def _impedances(end: Complex, series: Complex, shunt: Complex) -> Complex:
    """The impedance at every node, looking back to the `end`."""
    impedances = np.empty((len(series) + 1, len(end)), complex)
    impedances[0] = end
    for cell, last in enumerate(impedances[:-1]):
        impedances[cell + 1] = (last + series[cell]) / (1 + last * shunt[cell])
    return impedances

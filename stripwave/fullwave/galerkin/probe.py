"""The column b and the row t that a probe adds to the Galerkin matrix, at many kz at once and on any sheet.

With W its drive (`layered/filament.py`) and ψ = exp(j kx x0), a strip needs one integral and a slot two:

    R = ∫ W φψ;    A = ∫ W kx φψ,  B = ∫ W φψ/kx        (each over 0 < kx < ∞, divided by π)

The right-hand side is b/kz, and the reaction of unknowns u on the probe is kz t u. As `matrix.py` scales them,

         Jz alone   Jz with a Jx   Jx     Ex alone   Ex with an Ez   Ez
    b    sR         0              R      A          A + sB          −B
    t    R          R              R      A          A               −sB

Lengths are in units of a span that takes in the probe.
"""

import functools
import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from stripwave.fullwave.galerkin.basis import Basis
from stripwave.fullwave.galerkin.head import BETWEEN
from stripwave.fullwave.galerkin.integrals import Quadrature, real_product
from stripwave.fullwave.galerkin.kernel import Kernel
from stripwave.fullwave.galerkin.tables import Table, Tables
from stripwave.fullwave.galerkin.tail import Tail, filament_reach, filament_tail
from stripwave.fullwave.galerkin.threads import Threads
from stripwave.fullwave.layered.filament import Filament
from stripwave.fullwave.layered.sheets import Points
from stripwave.numerics.arrays import Array
from stripwave.numerics.panels import ORDER


class ProbeKernel(Kernel):
    """The drive along the kx path. `offset` is the probe's x from the middle of the ports, in 1/k0."""

    def __init__(self, ports: Kernel, filament: Filament, offset: float, deepest: float, farthest: float) -> None:
        super().__init__(ports.background, span_with(ports.span, offset), ports.radius, deepest, farthest)
        self.filament, self.offset = filament, offset
        self.settled = self.settled_for(filament.stack)

    @functools.cached_property
    def residues(self) -> Array:
        """(poles, planes): of W."""
        return self.filament.residues(self.background)

    def integrands(self, nodes: Array, tau: Array, side: int) -> dict[tuple[int, int], tuple[Array, ...]]:
        """W on each plane, and on that of the slots kx W."""
        kx = nodes / self.span
        drives = self.filament.drives(tau + kx**2, self._decays(tau, kx**2, side))
        return {(p, p): (drive * kx if p == self.stack.slot_plane else drive,) for p, drive in enumerate(drives)}


def span_with(span: float, offset: float) -> float:
    """That of ports and a probe at `offset` from their middle: the largest distance in x between any two."""
    return max(span, span / 2 + abs(offset))


class ProbeTables(Tables):
    """The weights (nodes, functions) of ∫ G φψ dkx and of ∫ G φψ/kx² dkx, for a probe at x = `place`."""

    def __init__(self, basis: Basis, place: float) -> None:
        super().__init__(basis)
        self.place = place

    def products(self, kx: Array) -> tuple[Array, Array]:
        """φψ and φψ/kx, each (points, functions)."""
        cosine, sine = np.cos(kx * self.place), np.sin(kx * self.place)
        waves = np.transpose({"even": [cosine], "odd": [sine], None: [cosine, sine]}[self.basis.parity])[..., None]
        shapes, ratios = self.basis.transforms(kx)
        return (shapes * waves).sum(axis=1), (ratios * waves).sum(axis=1)

    def _plain(self, stretch: Hashable, nodes: Array, weights: Array) -> Table:
        shapes, ratios = self.products(nodes)
        return Table(stretch, nodes, shapes * weights[:, None], ratios * (weights / nodes)[:, None])

    @functools.cached_property
    def _least_reach(self) -> float:
        return filament_reach(self.basis.shapes, self.place)

    def _tail(self, reach: float) -> Tail:
        tail = self._tails.get(reach, lambda: filament_tail(self.basis.shapes, self.place, reach))
        return tail if self.basis.combination is None else Tail(tail.nodes, tail.weights @ self.basis.combination)


@functools.lru_cache(maxsize=4)
def _tables_of(basis: Basis, scale: float, place: float) -> ProbeTables:
    """For a whole basis whose lengths are times `scale`. They serve at every frequency."""
    shapes = replace(basis.shapes, half_width=basis.shapes.half_width * scale, center=basis.shapes.center * scale)
    return ProbeTables(replace(basis, shapes=shapes), place)


class ProbeBorder(Quadrature):
    """For one whole `basis`, on ports whose own span is `span`."""

    tables: ProbeTables
    kernel: ProbeKernel

    def __init__(self, basis: Basis, span: float, kernel: ProbeKernel) -> None:
        scale, place = (round(length / kernel.span, 15) for length in (span, kernel.offset))
        super().__init__(_tables_of(basis, scale, place), kernel, (2, len(basis)))

    def __call__(self, points: Points) -> Array:
        """(points, 2, unknowns): b and t."""
        points = self._unpinched(points)
        integrals, strength = self._along_routes(points, points.lateral, series=True)
        point, pole = np.nonzero(strength * self.kernel.residues.any(axis=1))
        lateral = points.lateral[point, pole]
        shapes, ratios = self.tables.products(lateral * self.span)
        terms = np.stack([shapes * np.where(self.basis.slot, lateral[:, None], 1), ratios * self.span], axis=1)
        weights = self.kernel.residues[pole][:, self.basis.plane] * strength[point, pole, None] * (self.span / math.pi)
        np.add.at(integrals, point, terms * weights[:, None])
        return self.entries(integrals, 1 + points.tau[:, None])

    def entries(self, integrals: Array, s: Array) -> Array:
        """From `integrals` (points, 2, functions), which hold R or A, and then B."""
        (along, across), slot, paired = integrals.swapaxes(0, 1), self.basis.slot, self.basis.across
        singular = np.where(slot, along + s * across * paired, s * along * ~paired)
        column, row = [singular, np.where(slot, -across, along)], [along, np.where(slot, -s * across, along)]
        return np.stack([np.hstack(column), np.hstack(row)], axis=1)[..., self.basis.unknowns]

    def _sum(self, table: Table, tau: Array, side: int = 0) -> Array:
        integrals = np.zeros((len(tau), 2, len(self.basis)), complex)
        for (plane, _), (samples,) in self.kernel.samples(table.stretch, table.nodes, tau, side).items():
            own = self.basis.planes[plane]
            integrals[:, 0, own] = real_product(samples, table.along[:, own]) / (math.pi * self.span)
            if plane == self.stack.slot_plane:
                integrals[:, 1, own] = real_product(samples, table.across[:, own]) * (self.span / math.pi)
        return integrals

    def _threaded_sum(self, threads: Threads, tau: Array) -> Array:
        shapes, ratios = (
            each.reshape(-1, ORDER, len(self.basis)) for each in self.tables.products(threads.nodes.ravel())
        )
        functions = np.stack([shapes / self.span, ratios * (self.span / threads.nodes[..., None])], axis=1)
        drives = self.kernel.integrands(threads.nodes, tau[threads.owner, None], BETWEEN)
        samples = np.stack([drives[plane, plane][0] for plane in self.basis.plane], axis=2)
        return threads.summed((functions * (samples * threads.weights[..., None])[:, None]).sum(axis=2)) / math.pi

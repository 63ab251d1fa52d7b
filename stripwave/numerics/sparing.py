"""A costly analytic function on the panels of a path, from as few samples as its integral needs.

A rational fit through a few nodes of each panel gives the rest. Each round, a panel that is too long for its
polynomial is halved, and one where the fit is in too much doubt gets more samples, until all its nodes have one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stripwave.numerics.adaptive import ROUNDING, Panels, Samples
from stripwave.numerics.arrays import Array, Flags
from stripwave.numerics.panels import ORDER, equal_pieces, panel_rule
from stripwave.numerics.thiele import Fraction

SPREAD = np.array([7, 12, 3, 10, 5, 14, 1, 8, 11, 4, 13, 2, 9, 6, 15, 0])  # a panel's nodes, each far from those before
ROUNDS = 40
PANELS = 2_500  # on one path, past which it is refined no further
PLATEAU = 1e-7  # below this, a last coefficient that halving does not reduce is noise
SPLITTING = 0.11  # the power of its excess that a panel is divided by: halving gains about 500 times
LEAST_SAMPLES = 12  # on a piece
LEAST_UNUSED = 0.1  # of the samples: those that a fit does not pass through check it
CHANGE_PRECISION = 0.02  # the changes only make an estimate
ASSURED = 1e-6  # the precision that the first few samples of a panel give, even unchecked
LOOSEST = 1e-3  # precision, however little a panel matters


class Excess(NamedTuple):
    """Each panel's errors, over what it is allowed."""

    unresolved: Array  # from its polynomial
    doubt: Array  # from the fit that gave its values


def _one_piece(middles: Array) -> Array:
    return np.zeros(len(middles), int)


@dataclass(frozen=True)
class Fitting:
    """How to fit a function that is close to rational in `variable` on each `piece` of its path."""

    variable: Callable[[Array], Array]
    precision: Callable[[Array, Array], Array]  # the relative error to fit to, from the ends of the panels
    density: int  # samples on each panel at the start; ORDER for no fit at all
    piece: Callable[[Array], Array] = _one_piece  # labels the panels by their middles
    strict: bool = True  # False if the path could step round a pole, so that the fit's doubt beside one does not count
    lone_from: float = (
        math.inf
    )  # the |start| of the panels that nothing else checks, so that the fit is checked on each


def fitted(
    function: Callable[[Array], Samples], paths: Sequence[Array], fitting: Fitting, excess: Callable[[Panels], Excess]
) -> Panels:
    """`function` on panels between the edges of each of `paths`, refined until none has an `excess` over 1."""
    nodes = _Nodes(function, fitting)
    live = nodes.add(np.concatenate([path[:-1] for path in paths]), np.concatenate([path[1:] for path in paths]))
    _, piece, panels_on = np.unique(nodes.piece, return_inverse=True, return_counts=True)
    nodes.sample(live, np.maximum(fitting.density, -(-LEAST_SAMPLES // panels_on[piece])))
    before = np.full(len(live), np.inf)  # what each panel's parent left unresolved
    for _ in range(ROUNDS):
        panels = nodes.panels(live)
        unresolved, over = panels.unresolved, excess(panels)
        noise = (unresolved < ROUNDING * panels.sizes) | (PLATEAU * panels.sizes > unresolved) & (
            unresolved > before / 5
        )
        coarse = (over.unresolved > 1) & ~noise
        doubted = (over.doubt > 1) | (coarse & (panels.doubts > unresolved))
        split = coarse & ~doubted & (len(live) < PANELS)
        if not (split | doubted).any():
            if (unchecked := nodes.unchecked(live)).any() and nodes.sample(
                live, 2 * unchecked
            ):  # halves have no samples
                continue
            return panels
        pieces = np.where(split, np.clip(np.ceil(over.unresolved**SPLITTING), 2, 4), 1).astype(int)
        parent, along = equal_pieces(pieces)
        new, sides = split[parent], (panels.ends - panels.starts)[parent]
        starts = panels.starts[parent] + along * sides
        ends = np.where(np.append(np.diff(parent), 1), panels.ends[parent], np.roll(starts, -1))
        live, before = live[parent], np.where(split, unresolved, before)[parent]
        if new.any():
            live[new] = nodes.add(starts[new], ends[new])
            nodes.least_size[live[new]] = panels.sizes[parent[new]] / 4
        if doubted.any():  # a batch has a fixed cost, so be generous
            nodes.sample(live, np.where(doubted, 4 + 2 * (over.doubt > 100), split | (over.doubt > 0.1))[parent])
    return nodes.panels(live)


class _Nodes:
    """Every panel made so far, by number, with the samples at its nodes and the fractions through them."""

    def __init__(self, function: Callable[[Array], Samples], fitting: Fitting) -> None:
        self._function, self._fitting = function, fitting
        self._starts, self._ends = np.zeros((2, 0), complex)
        self.piece, self._row = np.zeros((2, 0), int)  # the row is its place among those of its piece
        self._precision, self.least_size = np.zeros((2, 0))  # the second comes from a panel's parent
        self._samples = np.zeros((0, ORDER, 3), complex)  # the fields of `Samples`
        self._sampled = np.zeros((0, ORDER), bool)
        self._fractions: dict[int, tuple[Fraction, Fraction]] = {}  # of the values and of the changes, by piece
        self._unfit: set[int] = set()  # pieces on which every node is sampled

    def add(self, starts: Array, ends: Array) -> Array:
        """Make these panels, and return their numbers."""
        piece, row = self._fitting.piece((starts + ends) / 2), np.zeros(len(starts), int)
        x = self._fitting.variable(panel_rule(starts, ends)[0])
        for label in set(piece.tolist()) - self._unfit:
            here = piece == label
            for fraction in self._fractions.setdefault(label, (Fraction(), Fraction())):
                row[here] = len(fraction.x) // ORDER + np.arange(here.sum())
                fraction.add_points(x[here].ravel())
            if self._fitting.density == ORDER:
                self._unfit.add(label)
        # Beside a pole, rounding of the place itself limits a sample.
        precision = np.minimum(self._fitting.precision(starts, ends), LOOSEST) + 1e-15 * np.abs(ends / (ends - starts))
        self._starts, self._ends = np.append(self._starts, starts), np.append(self._ends, ends)
        self.piece, self._row = np.append(self.piece, piece), np.append(self._row, row)
        self._precision = np.append(self._precision, precision)
        self.least_size = np.append(self.least_size, np.zeros(len(starts)))
        self._samples = np.concatenate([self._samples, np.zeros((len(starts), ORDER, 3), complex)])
        self._sampled = np.concatenate([self._sampled, np.zeros((len(starts), ORDER), bool)])
        return np.arange(len(self._starts) - len(starts), len(self._starts))

    def sample(self, panels: Array, counts: Array) -> bool:
        """Sample `counts` more nodes on each of `panels`, and more until every fit is checked. Say if any was left."""
        before = self._sampled.sum()
        while True:
            counts = np.where(np.isin(self.piece[panels], list(self._unfit)), ORDER, counts)
            free, fresh = ~self._sampled[panels][:, SPREAD], np.zeros_like(self._sampled)
            fresh[panels[:, None], SPREAD] = free & (free.cumsum(axis=1) <= counts[:, None])
            if not fresh.any():
                return bool(self._sampled.sum() > before)
            self._samples[fresh] = np.transpose(self._function(panel_rule(self._starts, self._ends)[0][fresh]))
            self._sampled |= fresh
            short = [label for label in set(self.piece[fresh.any(axis=1)].tolist()) if not self._fit(label, fresh)]
            counts = np.where(np.isin(self.piece[panels], short), 3, 2 * self.unchecked(panels))

    def unchecked(self, panels: Array) -> Flags:
        """Those of a row of `panels` on and beside which the fit passes through every sample, and so has no check."""
        lone = (np.abs(self._starts[panels]) >= self._fitting.lone_from) & (self._precision[panels] < ASSURED)
        if not lone.any():
            return lone
        checks = self._sampled[panels].sum(axis=1)
        for label, (values, _) in self._fractions.items():
            here, rows = self.piece[panels] == label, np.array(values.needed, int) // ORDER
            checks[here] -= np.bincount(rows, minlength=len(values.x) // ORDER)[self._row[panels[here]]]
        return np.asarray((np.convolve(checks, [1, 1, 1])[1:-1] == 0) & lone)

    def _fit(self, label: int, fresh: Flags) -> bool:
        """Take the `fresh` samples into a piece's fractions, and say whether enough are left over to check them."""
        if label in self._unfit:
            return True
        panel, node = np.nonzero(fresh & (self.piece == label)[:, None])
        peaks, places = np.abs(self._samples[panel]).max(axis=1), self._row[panel] * ORDER + node
        allowed, (values, changes) = self._allowed(panel, peaks[:, 0], peaks[:, 2]), self._fractions[label]
        values.fit(places, self._samples[panel, node, 0], allowed)
        if peaks[:, 1].any():
            changes.fit(places, self._samples[panel, node, 1], CHANGE_PRECISION * peaks[:, 1] + allowed)
        if values.broken:
            self._unfit.add(label)
        return values.unused >= LEAST_UNUSED and not values.broken

    def _allowed(self, panels: Array, peaks: Array, sizes: Array) -> Array:
        return self._precision[panels] * peaks + 5 * ROUNDING * sizes + 1e-290

    def panels(self, which: Array) -> Panels:
        """The panels `which`, fitted where they are not sampled."""
        if self._unfit:
            self.sample(which, np.zeros(len(which), int))
        (values, changes, sizes), doubts = np.moveaxis(self._samples[which], 2, 0), np.zeros(len(which))
        for label in self._fractions.keys() - self._unfit:
            here = np.flatnonzero((self.piece[which] == label) & ~self._sampled[which].all(axis=1))
            places, sampled = self._row[which[here], None] * ORDER + np.arange(ORDER), self._sampled[which[here]]
            (fit, drift), (change_fit, _) = (fraction.values(places) for fraction in self._fractions[label])
            drift = np.where(sampled, 0, drift)
            misfit = np.abs(fit - values[here]).max(axis=1, where=sampled, initial=0)
            doubts[here] = misfit + (drift.mean(axis=1) if self._fitting.strict else np.sort(drift)[:, -ORDER // 4])
            values[here], changes[here] = (
                np.where(sampled, values[here], fit),
                np.where(sampled, changes[here], change_fit),
            )
        sizes = np.maximum(np.maximum(sizes.real, np.abs(values)).max(axis=1), self.least_size[which])
        least = 0.1 * self._allowed(which, np.abs(values).min(axis=1), 0 * sizes) * ~self._sampled[which].all(axis=1)
        return Panels(
            self._starts[which],
            self._ends[which],
            values,
            changes,
            sizes,
            doubts + least,
        )

"""A field with a basis and rules that are refined until they serve, as judged at a few of its points."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stripwave.fullwave.fields.grids import Points
from stripwave.fullwave.fields.observers import Observers
from stripwave.fullwave.galerkin import size
from stripwave.fullwave.modes.problem import Problem
from stripwave.numerics.arrays import Array
from stripwave.progress import stage

MARGIN = 1e-4  # a rule's precision over the tolerance: a spectrum's integral is smaller than that of its magnitude
ROUGHER = 30.0  # the precision of the rules that judge the error, over that of the result's
NEAR_POWER = 2.6  # of the tolerance that sizes the basis: twice for a field, and more as its last quarter is the judge
FINEST, ROUGHEST = 1e-14, 1e-7  # precisions


class Accuracy(NamedTuple):
    functions: int  # of the basis
    precision: float  # of the quadrature
    coarser: bool = False  # whether the basis's finest functions are left out

    @property
    def rough(self) -> "Accuracy":
        """The twin that differs from it by more than its error."""
        return Accuracy(self.functions, ROUGHER * self.precision, coarser=True)


class Refined(NamedTuple):
    fields: Array  # (6, points)
    error: float  # relative to the largest of them
    accuracy: Accuracy


Evaluation = Callable[[Accuracy, Points], Array]


def refined(evaluate: Evaluation, problem: Problem, observers: Observers, tolerance: float) -> Refined:
    """`evaluate` at the points of `observers`, as accurately as `tolerance` asks or the limits allow."""
    line, points = problem.settings.line, observers.points
    accuracy = Accuracy(_first_count(problem, observers, tolerance), min(max(MARGIN * tolerance, FINEST), ROUGHEST))
    if not len(points):
        return Refined(np.zeros((6, 0), complex), 0.0, accuracy)
    pilot, best = points[observers.pilot], None
    while True:
        stage(f"choosing the basis (trying {accuracy.functions})")
        fields = evaluate(accuracy, pilot)
        trial = Refined(fields, relative(evaluate(accuracy.rough, pilot) - fields, largest(fields)), accuracy)
        stalled = best is not None and not trial.error < 0.7 * best.error
        best = trial if best is None or trial.error < best.error else best
        if stalled or best.error <= tolerance:
            break
        excess = min(trial.error / tolerance, 1e16)
        precision = max(accuracy.precision / min(10 * excess, 1e3), FINEST)
        if accuracy == (accuracy := Accuracy(size.next_count(line, accuracy.functions, excess), precision)):
            break
    if len(pilot) == len(points):
        return best
    fields = evaluate(best.accuracy, points)
    return Refined(fields, best.error * largest(best.fields) / largest(fields), best.accuracy)


def largest(fields: Array) -> float:
    """The largest |E| or η0 |H| at any point."""
    return float(np.linalg.norm(fields.reshape(2, 3, -1), axis=1).max(initial=0)) + 1e-300


def relative(change: Array, scale: float) -> float:
    """The `largest` of `change` over `scale`. No change is no error, even of no field, and NaN counts as infinite."""
    error = largest(change) / scale if change.any() else 0.0
    return error if math.isfinite(error) else math.inf


def _first_count(problem: Problem, observers: Observers, tolerance: float) -> int:
    """A field near the metal converges as the current's series does, which is half as fast as a mode's kz."""
    line, reach = problem.settings.line, observers.reach
    near = reach.plane < problem.span / 2
    return size.first_count(
        line, problem.stack, problem.span, max(tolerance ** (NEAR_POWER if near else 1.3), 1e-30), reach.source
    )


def shortfall(error: float, tolerance: float) -> list[str]:
    """The reason to give if a field's `error` misses the tolerance."""
    reason = (
        f"the field has an estimated error of {error:.1e} of its largest value, over the tolerance; points very near "
        "the source need more basis functions than the limit allows, and rounding limits a field that is tiny at "
        "all of them, or that of a mode which all but coincides with a background mode"
    )
    return [] if error <= tolerance else [reason]

"""Many integrals over (0, 1) at once by the tanh-sinh rule, which takes singular ends in its stride.

Unlike SciPy's, it integrates several functions from one evaluation, and gives each node's distance from both ends.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from stripwave.numerics.crowded import Floats

REACH = 3.0  # the last nodes are then 2e-14 from the ends
STEPS = 0.5 ** np.arange(2, 8)
CHUNK = 2048  # values asked for at once, which keeps the integrand's arrays in the cache

Integrand = Callable[[NDArray[np.intp], Floats, Floats], Floats]


def integrate(integrand: Integrand, count: int, tolerance: float) -> tuple[Floats, Floats]:
    """The integrals, as functions × cases, and each case's largest relative change at its last refinement.

    `integrand(cases, x, 1 - x)` takes a column of case numbers below `count`, and returns functions × cases × nodes.
    """

    def total(cases: NDArray[np.intp], nodes: Floats) -> Floats:
        x, rest = expit(np.pi * np.sinh(nodes)), expit(-np.pi * np.sinh(nodes))
        chunks = np.array_split(cases[:, None], -(-cases.size * nodes.size // CHUNK))
        return np.hstack([integrand(chunk, x, rest) @ (np.pi * np.cosh(nodes) * x * rest) for chunk in chunks])

    cases, change = np.arange(count), np.full(count, np.inf)
    integrals = STEPS[0] * total(cases, np.arange(-REACH, REACH + STEPS[0], STEPS[0]))
    for step in STEPS[1:]:
        finer = integrals[:, cases] / 2 + step * total(cases, np.arange(step - REACH, REACH, 2 * step))
        change[cases] = np.abs(integrals[:, cases] / finer - 1).max(axis=0)
        integrals[:, cases] = finer
        if not (cases := cases[change[cases] > tolerance]).size:
            break
    return integrals, change

"""The accuracy that the exact solutions are refined to."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from stripwave.errors import ConvergenceWarning

TOLERANCE = 1e-8  # on the relative change between the last two refinements


def converged(error: ArrayLike | None) -> bool:
    """Whether every `error` meets the tolerance. If not, it warns the caller of the model."""
    worst = 0.0 if error is None else np.max(error)
    if not worst <= TOLERANCE:
        message = f"the capacitances have an estimated relative error of {worst:.1e}, and miss {TOLERANCE:g}"
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    return bool(worst <= TOLERANCE)

"""The few directions that hold most of many vectors."""

import numpy as np

from stripwave.numerics.arrays import Array


def leading(columns: Array, threshold: float, at_least: int = 0, at_most: int | None = None) -> Array:
    """The left singular vectors whose values pass `threshold`. Of the two bounds on their number, `at_least` wins."""
    vectors, values, _ = np.linalg.svd(np.transpose(np.linalg.qr(columns.T, mode="r")), full_matrices=False)
    return vectors[:, : max(at_least, int((values[:at_most] > threshold).sum()))]

"""Published and computed values side by side."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from stripwave.cli.report import console, table


def compare(title: str, unit: str, columns: Sequence[str], rows: Mapping[str, ArrayLike]) -> dict[str, tuple]:
    """Print the `rows`, with a dash for NaN, and return them in the form that `save_arrays` takes."""
    cells = ([name, *(None if np.isnan(value) else f"{value:.5g}" for value in row)] for name, row in rows.items())
    console().print(table([unit, *columns], cells, title=title))
    return {f"{title}/columns": (columns, "")} | {f"{title}/{name}": (row, unit) for name, row in rows.items()}

"""What every command does with its result: a table or JSON, the files, and the exit status."""

from __future__ import annotations

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from stripwave.record import Result

NOT_CONVERGED, BAD_INPUT = 1, 2
DEFAULT_FOLDER = Path("stripwave-out")
LOG_SECONDS = 2.0  # between lines of progress, where there is no terminal for a bar
PIPE_COLUMNS = 120  # the width of output that goes to a file or a pipe


def report(
    result: Result,
    name: str,
    summary: Callable[[Any], Iterable[str | Table]],
    *,
    out: Path | None,
    as_json: bool,
    title: str = "",
    files: Mapping[str, Callable[[Path], object]] | None = None,
) -> None:
    """Print `summary(result)` or JSON, write `name`.h5 and `name`.png, and exit with 1 if not converged.

    `files` maps the names of further files to functions that write them, atomically, at a given path.
    """
    from stripwave.files.plain import plain, printable

    if not as_json:
        for part in ([printable(title)] if title else []) + list(summary(result)):
            console().print(part)
    if out is not None or not as_json:
        from stripwave.files.hdf5 import save

        writers = {
            f"{name}.h5": lambda path: save(result, path, title=title),
            **(files or {}),
            f"{name}.png": lambda path: draw(result, path, title),
        }
        for file, write in writers.items():
            path = (out or DEFAULT_FOLDER) / file
            write(path)
            if not as_json:
                announce(path)
    if as_json:
        print(json.dumps(plain(result), allow_nan=False))
    if not _converged(result):
        raise typer.Exit(NOT_CONVERGED)


def accuracy(what: str, error: float, converged: bool) -> str:
    """The last line of a summary: the estimated error of `what`, and whether the tolerance was missed."""
    return f"Estimated error of {what}: {error:.1e}" + ("." if converged else "; NOT CONVERGED.")


def announce(path: Path) -> None:
    """Say that a file was written, on one line however long its name."""
    from stripwave.files.plain import printable

    console().print(printable(f"Wrote {path}"), soft_wrap=True)


def draw(result: Result, path: Path, title: str, **options: Any) -> None:
    """Write the figure of `result` to `path`. `options` go to its `plot`."""
    from stripwave.plots import style

    with style.off_screen():
        ax = result.plot(**options)
    style.headline(ax, title)
    style.save_figure(ax, path)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]], *, title: str | None = None) -> Table:
    """A table in the shared look. Cells are shown as given, so format numbers first; None shows as a dash."""
    from rich import box
    from rich.table import Table

    result = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in columns:
        result.add_column(column, overflow="fold")
    for row in rows:
        result.add_row(*("-" if cell is None else str(cell) for cell in row))
    return result


def console(*, stderr: bool = False) -> Console:
    """A console that takes text as text, with no markup."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else PIPE_COLUMNS
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def tell(message: str) -> None:
    """Print a line to standard error."""
    from stripwave.files.plain import printable

    print(printable(message), file=sys.stderr)


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that shows progress on standard error."""
    if not sys.stderr.isatty():
        yield _progress_lines(label)
        return
    from rich.progress import Progress

    with Progress(console=console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _progress_lines(label: str) -> Callable[[int, int], None]:
    """Progress for a log file: a plain line now and then, and none from a short run."""
    last = time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= LOG_SECONDS:
            last = time.monotonic()
            tell(f"{label}: {done} of {total}")

    return show


def _converged(result: Result) -> bool:
    import numpy as np

    return bool(np.all(getattr(result, "converged", True)))

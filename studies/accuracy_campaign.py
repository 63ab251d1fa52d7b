"""Does the reported error hold? Random lines at the default tolerance, each against a run a hundred times tighter.

Three claims are tested on each line: the error of the total with its parts, that of the total alone, and that of each
mode's index. A line counts as checked only if its tight runs converged.
"""

import argparse
import contextlib
import math
import signal
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rich.progress import track
from threadpoolctl import threadpool_limits

import stripwave as sw
from studies.common import headline, legend, panels, save_arrays, save_figure
from studies.random_lines import Draw, draw_any

LINES = 1000
FIRST_SEED = 60_000  # the solver was mended on seeds below this
FEW = (0, 1, 3, 4, 11)  # seeds of lines that are quick to solve, the last of them coupled
TIGHT = 1e-10
PATIENCE = 120  # CPU seconds for the default runs of one line, and again for its tight ones


class Trial(NamedTuple):
    """One line. Errors of the total are relative to its largest magnitude."""

    seed: int
    converged: bool  # the current, the total alone and the modes all did
    checked: bool  # the tight runs converged
    reported: float
    measured: float  # against the tight run
    reported_alone: float  # with `parts=False`
    measured_alone: float
    reference: float  # what the tight run reports for itself
    closure: float
    modes_over: float  # the largest difference in a mode's index, over the errors that the two runs report
    modes_lost: int  # how many more the tight search finds
    seconds: float  # of the current with its parts
    open_top: bool
    ports: int  # strips and slots


def trial(seed: int) -> Trial:
    """The line of that seed. Runs that the solver gives up on, or that take too long, count as not converged."""
    case = draw_any(seed)
    shape = {"open_top": case.line.top == "open", "ports": len(case.line.ports)}
    unknown = Trial(**dict.fromkeys(Trial._fields, math.nan))
    found = unknown._replace(seed=seed, converged=False, checked=False, modes_lost=0, **shape)
    try:
        with warnings.catch_warnings(), threadpool_limits(1):
            warnings.simplefilter("ignore", sw.StripwaveWarning)
            with _within(PATIENCE):
                start = time.process_time()
                result = case.current()
                seconds = time.process_time() - start
                alone, modes = case.current(parts=False), sw.find_modes(case.line, case.frequency)
            met = result.converged and alone.converged and modes.converged
            found = found._replace(converged=met, reported=result.error, reported_alone=alone.error, seconds=seconds)
            with _within(PATIENCE):
                found = found._replace(**_compared(case, result, alone, modes))
    except (sw.StripwaveError, TimeoutError) as error:
        print(f"    seed {seed}: {error}", flush=True)
    return found


@contextlib.contextmanager
def _within(seconds: float) -> Iterator[None]:
    """Raise TimeoutError after that much CPU time, where the system has such a timer."""
    if not hasattr(signal, "setitimer"):
        yield
        return

    def stop(*_: Any) -> None:
        raise TimeoutError(f"stopped after {seconds:g} s")

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def _compared(case: Draw, result: Any, alone: Any, modes: Any) -> dict[str, Any]:
    """The fields of a `Trial` that need the tight runs."""
    tight = case.current(parts=False, tolerance=TIGHT)
    tight_modes = sw.find_modes(case.line, case.frequency, tolerance=TIGHT)

    def apart(current: np.ndarray, other: np.ndarray) -> float:
        return np.abs(current - other).max() / np.abs(tight.total).max()

    pairs = [(mode, _nearest(mode, tight_modes)) for mode in (*result.modes, *modes)]
    misses = [_miss(mode, exact) if exact else math.inf for mode, exact in pairs]
    return {
        "checked": tight.converged and tight_modes.converged,
        "measured": apart(result.total, tight.total),
        "measured_alone": apart(alone.total, tight.total),
        "reference": tight.error,
        "closure": apart(result.bound + result.leaky + result.residual + result.near_field, result.total),
        "modes_over": np.max(misses, initial=0),
        "modes_lost": len(tight_modes) - len(modes),
    }


def _miss(mode: Any, exact: Any) -> float:
    """The distance between two indices over what their errors allow. Rounding often limits both runs alike."""
    return abs(mode.index - exact.index) / (mode.error + exact.error + 1e-300)


def _nearest(mode: Any, modes: Sequence[Any]) -> Any:
    """That of `modes` with the same parity and the nearest index, or None."""
    alike = (other for other in modes if other.parity == mode.parity)
    return min(alike, key=lambda other: abs(other.index - mode.index), default=None)


def run(out: Path, small: bool = False) -> dict[str, float]:
    return campaign(out, FEW, workers=1) if small else campaign(out, range(FIRST_SEED, FIRST_SEED + LINES))


def campaign(out: Path | None, seeds: Sequence[int], workers: int | None = None) -> dict[str, float]:
    """Try the line of each seed, name those that fail or go unchecked, and write the record to `out` if it is given."""
    if workers == 1:
        trials = list(track(map(trial, seeds), total=len(seeds), transient=True))
    else:
        with ProcessPoolExecutor(workers) as pool:
            trials = list(track(pool.map(trial, seeds), total=len(seeds), transient=True))
    found = Trial(*map(np.array, zip(*trials, strict=True)))
    if out is not None:
        arrays = {name: (values, "s" if name == "seconds" else "1") for name, values in found._asdict().items()}
        save_arrays(out / "accuracy_campaign.h5", arrays, __doc__)
        _draw(found, out / "accuracy_campaign.png")
    for name, which in faults(found).items():
        if which.any():
            print(f"    seeds, {name.replace('_', ' ')}:", *found.seed[which])
    return summary(found)


def faults(found: Trial) -> dict[str, np.ndarray]:
    """Which lines fall short, in each way. An error that is not a number counts as too large."""
    judged = found.converged & found.checked
    return {
        "not_converged": ~found.converged,
        "converged_but_unchecked": found.converged & ~found.checked,
        "total_past_its_error": judged & ~(found.measured <= found.reported),
        "total_alone_past_its_error": judged & ~(found.measured_alone <= found.reported_alone),
        "mode_past_its_error": judged & ~(found.modes_over <= 1),
        "modes_miscounted": judged & (found.modes_lost != 0),
    }


def summary(found: Trial) -> dict[str, float]:
    """The counts, and the errors of the lines that converged and were checked."""
    judged = found.converged & found.checked
    numbers = {"lines": len(found.seed), "coupled": (found.ports > 1).sum(), "checked": judged.sum()}
    numbers |= {name: which.sum() for name, which in faults(found).items()}
    if judged.any():
        numbers |= {
            "worst_error": found.measured[judged].max(),
            "median_error": np.median(found.measured[judged]),
            "worst_error_over_reported": (found.measured / found.reported)[judged].max(),
            "worst_error_alone": found.measured_alone[judged].max(),
            "worst_error_alone_over_reported": (found.measured_alone / found.reported_alone)[judged].max(),
            "worst_mode_error_over_reported": found.modes_over[judged].max(),
            "worst_closure": found.closure[judged].max(),
        }
    return numbers | {"median_seconds": np.nanmedian(found.seconds), "worst_seconds": np.nanmax(found.seconds)}


def _draw(found: Trial, path: Path) -> None:
    axes, judged = panels(1, 2, sharex=True, sharey=True), found.converged & found.checked
    claims = (
        ("With its parts", found.reported, found.measured),
        ("The total alone", found.reported_alone, found.measured_alone),
    )
    for ax, (title, reported, measured) in zip(axes, claims, strict=True):
        for label, which in (
            ("one strip or slot", judged & (found.ports == 1)),
            ("coupled", judged & (found.ports > 1)),
            ("said it did not converge", ~found.converged),
            ("unchecked", found.converged & ~found.checked),
        ):
            ax.loglog(reported[which], np.maximum(measured[which], 1e-16), ".", markersize=4, label=label)
        ends = np.nanmin(reported) / 2, np.nanmax(reported) * 2
        ax.loglog(ends, ends, "k--", linewidth=1, label="error as reported")
        ax.set_xlabel("reported error")
        ax.set_title(title, fontsize="medium")
    axes[0].set_ylabel("error against the tight run")
    legend(axes[0])
    headline(axes, f"Reported and measured error of the current on {len(found.seed):,} random lines")
    save_figure(axes, path)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the campaign on chosen seeds."""
    parser = argparse.ArgumentParser("python -m studies.accuracy_campaign", description=__doc__)
    parser.add_argument("--lines", type=int, default=LINES, help=f"how many; by default {LINES}")
    parser.add_argument(
        "--first-seed", type=int, default=FIRST_SEED, help=f"of the first line; by default {FIRST_SEED}"
    )
    parser.add_argument("--workers", type=int, help="processes; by default one for each core")
    parser.add_argument("--out", type=Path, metavar="DIR", help="where to write the HDF5 file and figure, if anywhere")
    options = parser.parse_args(arguments)
    for name, least in (("lines", 1), ("first_seed", 0), ("workers", 1)):
        if (value := getattr(options, name)) is not None and value < least:
            parser.error(f"--{name.replace('_', '-')} must be at least {least}")
    if options.out:
        options.out.mkdir(parents=True, exist_ok=True)
    seeds = range(options.first_seed, options.first_seed + options.lines)
    for key, value in campaign(options.out, seeds, options.workers).items():
        print(f"{key} = {value:.4g}")


if __name__ == "__main__":
    main()

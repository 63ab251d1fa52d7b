"""Does the reported error hold? Random lines at the default tolerance, each against a run a hundred times tighter."""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rich.progress import track
from threadpoolctl import threadpool_limits

import stripwave as sw
from stripwave.current.converged import Total, converged_total
from stripwave.current.request import checked_request
from stripwave.modes.problem import Problem
from stripwave.modes.settings import Settings
from studies.common import headline, legend, panels, save_arrays, save_figure
from studies.random_lines import Draw, draw

LINES, FEW = 1000, 12
TIGHT = 1e-10


class Trial(NamedTuple):
    """Errors of the total are relative to its largest magnitude."""

    converged: bool
    reported: float
    measured: float  # against the tight run
    reference: float  # what the tight run reports for itself
    closure: float
    modes_over: float  # the largest error of a mode's index over that reported for it
    seconds: float
    open_top: bool
    strips: int


def trial(seed: int) -> Trial:
    case = draw(seed)
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore", sw.ConvergenceWarning)
        start = time.process_time()
        result = case.current()
        seconds = time.process_time() - start
        tight = _tight_total(case)
    scale, exact = tight.scale, np.array([pole.kz for pole in tight.spectrum.poles if pole.captured])
    parts = result.bound + result.leaky + result.residual + result.near_field
    misses = [np.abs(exact - mode.index).min(initial=1) / (mode.error + 1e-300) for mode in result.modes]
    return Trial(
        converged=result.converged,
        reported=result.error,
        measured=np.abs(result.total - tight.values).max() / scale,
        reference=tight.basis_error + tight.quadrature_error,
        closure=np.abs(parts - result.total).max() / scale,
        modes_over=max(misses, default=0),
        seconds=seconds,
        open_top=case.line.top == "open",
        strips=len(case.line.strips),
    )


def _tight_total(case: Draw) -> Total:
    """The solver's own first step. The public function would go on to the parts, which take most of its time."""
    request = checked_request(case.line, case.frequency, case.z, case.gap, 1, case.observed)
    return converged_total(Problem(Settings(case.line, 2, TIGHT, None), case.frequency), request)


def run(out: Path, small: bool = False) -> dict[str, float]:
    if small:
        trials = list(map(trial, range(FEW)))
    else:
        with ProcessPoolExecutor() as pool:
            trials = list(track(pool.map(trial, range(LINES)), total=LINES, transient=True))
    found = Trial(*map(np.array, zip(*trials, strict=True)))
    units = dict.fromkeys(Trial._fields, "1") | {"seconds": "s"}
    save_arrays(out / "accuracy_campaign.h5", {name: (getattr(found, name), units[name]) for name in units}, __doc__)
    _draw(found, out / "accuracy_campaign.png")
    good = found.converged
    return {
        "lines": len(trials),
        "converged": good.sum(),
        "converged_but_past_their_error": (found.measured > found.reported)[good].sum(),
        "converged_but_a_mode_past_its_error": (found.modes_over > 1)[good].sum(),
        "worst_error": found.measured[good].max(),
        "median_error": np.median(found.measured[good]),
        "worst_error_over_reported": (found.measured / found.reported)[good].max(),
        "worst_closure": found.closure[good].max(),
        "median_seconds": np.median(found.seconds),
        "worst_seconds": found.seconds.max(),
    }


def _draw(found: Trial, path: Path) -> None:
    (ax,) = panels()
    for label, which in (
        ("closed", found.converged & ~found.open_top),
        ("open", found.converged & found.open_top),
        ("said it did not converge", ~found.converged),
    ):
        ax.loglog(found.reported[which], np.maximum(found.measured[which], 1e-16), ".", markersize=4, label=label)
    ends = found.reported.min() / 2, found.reported.max() * 2
    ax.loglog(ends, ends, "k--", linewidth=1, label="error as reported")
    ax.set(xlabel="reported error", ylabel="error against the tight run")
    headline(ax, f"Reported and measured error of the current on {len(found.reported):,} random lines")
    legend(ax)
    save_figure(ax.figure, path)

"""How fast and how accurate is stripwave beside femwell and openEMS, on the paper's structure at 8 GHz?

Times are CPU seconds at one thread, without imports. Errors are against stripwave at tolerance 1e-12. For the modes it
is the largest relative error in kz of the three that femwell is given guesses for, and femwell's time is that of its
three runs together. For the current, from a 1 mm gap and between 0.1 and 2 wavelengths, it is the largest error over
the largest magnitude. A speed-up is the peer's time on its finest mesh over stripwave's at the default tolerance.

STRIPWAVE_FEMWELL_PYTHON and STRIPWAVE_OPENEMS_PYTHON name the interpreters that have the peers, by default this one.
A peer that is missing is skipped.
"""

import functools
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

import stripwave as sw
from stripwave.errors import ConvergenceWarning
from studies.benchmarks.peers import FEMWELL, OPENEMS
from studies.benchmarks.scaling import FREQUENCY, cold
from studies.common import headline, legend, panels, save_arrays, save_figure, style
from studies.structures import PAPER, wavelength

MM = 1e-3  # the peers' unit of length
GAP = 1e-3
Z = np.linspace(0.1, 2, 1000) * wavelength(FREQUENCY)
TOLERANCES, DEFAULT_TOLERANCE = (1e-2, 1e-4, 1e-6, 1e-8, 1e-10), 1e-8
REFERENCE_TOLERANCE = 1e-12
REFERENCE_ERROR = 1e-10  # rounding may keep the reference from its tolerance, but not from this

STRUCTURE = {
    "width": PAPER.strips[0].width / MM,
    "substrate": PAPER.layers[0].thickness / MM,
    "permittivity": PAPER.layers[0].permittivity,
    "air": PAPER.layers[1].thickness / MM,
    "frequency": FREQUENCY,
    "wavelength": wavelength(FREQUENCY) / MM,
}
# `walls` are distances from the strip's middle: the box's, after the absorber's if there is one.
# Elements stop growing at `reach` from the edge. Complex numbers are pairs.
MODES = (
    {"kind": "bound", "parity": "even", "guess": (2.9, 0), "walls": [30], "reach": 4.7},
    {"kind": "bound", "parity": "odd", "guess": (1.76, 0), "walls": [80], "reach": 4.7},
    {"kind": "leaky", "parity": "even", "guess": (1.05, -0.32), "walls": [8, 33], "reach": 2.5, "stretch": (1, -2)},
)
MESHES = ((1e-2, 0.8), (1e-3, 0.5), (1e-4, 0.28), (1e-5, 0.14))  # size at the edge in mm, and its growth per distance
REFINEMENTS = (1, 2, 3)  # of the FDTD grid, in every direction


class Timing(NamedTuple):
    """One run. Its `setting` is stripwave's tolerance, femwell's smallest element in mm, or openEMS's refinement."""

    setting: float
    seconds: float
    error: float


def run(out: Path, small: bool = False) -> dict[str, float]:
    """The best of several runs at each setting. `small` takes two tolerances and the coarsest meshes, once each."""
    tolerances, levels = ((1e-2, DEFAULT_TOLERANCE), 1) if small else (TOLERANCES, None)
    repeats, peer_repeats = (1, 1) if small else (15, 3)
    has_femwell, has_openems = FEMWELL.available(), OPENEMS.available()

    indices = _indices(_reference(_modes))
    modes = {"stripwave": _timings(_modes, lambda found: _mode_error(_indices(found), indices), tolerances, repeats)}
    if has_femwell:
        modes[FEMWELL.name] = [_femwell(mesh, indices, peer_repeats) for mesh in MESHES[:levels]]
    total = _reference(_current).total
    current = {"stripwave": _timings(_current, lambda found: _current_error(found.total, total), tolerances, repeats)}
    if has_openems:
        current[OPENEMS.name] = [_openems(refinement, peer_repeats) for refinement in REFINEMENTS[:levels]]

    numbers, arrays = {}, {}
    axes, titles = panels(1, 2), ("Modes", "Current from a 1 mm gap, out to 2 wavelengths")
    for (job, solvers), ax, title in zip({"modes": modes, "current": current}.items(), axes, titles, strict=True):
        quoted = {name: timings[-1] for name, timings in solvers.items()}
        quoted["stripwave"] = own = solvers["stripwave"][tolerances.index(DEFAULT_TOLERANCE)]
        for name, timing in quoted.items():
            key = f"{job}_{name.lower()}"
            numbers |= {f"{key}_seconds": timing.seconds, f"{key}_error": timing.error}
            if name != "stripwave":
                numbers[f"{job}_speed_up"] = speed_up = timing.seconds / own.seconds
                title += f"\n{speed_up:,.0f} times as fast as {name}, between the ringed points"
            for field, values, units in zip(Timing._fields, np.transpose(solvers[name]), ("", "s", "1"), strict=True):
                arrays[f"{job}/{name.lower()}/{field}"] = (values, units)
        _draw(ax, solvers, list(quoted.values()), title)
    save_arrays(out / "benchmark_fullwave.h5", arrays | {name: (value, "") for name, value in numbers.items()}, __doc__)
    headline(axes, "Error against time on the paper's structure at 8 GHz")
    save_figure(axes, out / "benchmark_fullwave.png")
    return numbers


def _modes(tolerance: float) -> Any:
    return sw.find_modes(PAPER, FREQUENCY, tolerance=tolerance)


def _current(tolerance: float, z: np.ndarray = Z) -> Any:
    return sw.gap_current(PAPER, FREQUENCY, z, gap=GAP, tolerance=tolerance)


def _reference(solve: Callable[[float], Any]) -> Any:
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        result = solve(REFERENCE_TOLERANCE)
    error = max(getattr(result, "error", 0), *(mode.error for mode in result.modes))
    if not error <= REFERENCE_ERROR:
        raise sw.ConvergenceError(f"the reference has an estimated error of {error:.1e}, over {REFERENCE_ERROR:g}")
    return result


def _indices(modes: Any) -> np.ndarray:
    """kz/k0 of the mode nearest each guess."""
    found = np.array([mode.index for mode in modes])
    return found[[np.abs(found - complex(*job["guess"])).argmin() for job in MODES]]


def _mode_error(indices: np.ndarray, reference: np.ndarray) -> float:
    return float(np.abs(indices / reference - 1).max())


def _current_error(current: np.ndarray, reference: np.ndarray) -> float:
    return float(np.abs(current - reference).max() / np.abs(reference).max())


def _timings(
    solve: Callable[[float], Any], error_of: Callable[[Any], float], tolerances: tuple[float, ...], repeats: int
) -> list[Timing]:
    runs = {tolerance: cold(functools.partial(solve, tolerance), repeats) for tolerance in tolerances}
    return [Timing(tolerance, seconds, error_of(result)) for tolerance, (seconds, result) in runs.items()]


def _femwell(mesh: tuple[float, float], reference: np.ndarray, repeats: int) -> Timing:
    smallest, growth = mesh
    answers = [FEMWELL.solve(STRUCTURE | job | {"smallest": smallest, "growth": growth}, repeats) for job in MODES]
    indices = np.array([complex(*answer["index"]) for answer in answers])
    return Timing(smallest, sum(answer["seconds"] for answer in answers), _mode_error(indices, reference))


def _openems(refinement: int, repeats: int) -> Timing:
    """Judged at its own probes, so that no interpolation adds to its error."""
    job = STRUCTURE | {"gap": GAP / MM, "span": (Z[0] / MM, Z[-1] / MM), "refinement": refinement}
    answer = OPENEMS.solve(job, repeats)
    real, imaginary = np.array(answer["current"])
    reference = _reference(functools.partial(_current, z=np.array(answer["z"]) * MM)).total
    return Timing(refinement, answer["seconds"], _current_error(real + 1j * imaginary, reference))


def _draw(ax: Axes, solvers: dict[str, list[Timing]], quoted: list[Timing], title: str) -> None:
    def place(timings: list[Timing]) -> tuple[np.ndarray, np.ndarray]:
        _, seconds, errors = np.transpose(timings)
        return seconds, np.maximum(errors, np.finfo(float).eps)  # a log axis has no place for 0

    for name, timings in solvers.items():
        ax.loglog(*place(timings), "o-", markersize=4, label=name)
    ax.loglog(*place(quoted), "o", markersize=11, fillstyle="none", color=style.BLACK)
    ax.axhline(REFERENCE_TOLERANCE, color=style.GREY, linestyle=":", label="tolerance of the reference")
    ax.set(xlabel="CPU time at one thread (s)", ylabel="relative error")
    ax.tick_params(which="minor", labelbottom=False)
    ax.set_title(title, fontsize="medium")
    legend(ax, loc="lower right")

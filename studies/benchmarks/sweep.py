"""How much faster is `stripwave sweep` on two cores than on one, and does its memory grow with the points?"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import stripwave as sw
from studies.common import save_arrays

BYTES_PER_RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Time the whole command, start-up and figure included, on the paper's structure."""
    widths, frequencies = (2, 10) if small else (15, 20)
    one_seconds, one_bytes, one = _sweep(1, widths, frequencies)
    two_seconds, two_bytes, two = _sweep(2, widths, frequencies)
    numbers = {
        "points": one.converged.size,
        "one_core_seconds": one_seconds,
        "two_cores_seconds": two_seconds,
        "speed_up": one_seconds / two_seconds,
        "identical": one == two,
        "one_core_megabytes": one_bytes / 1e6,
        "two_cores_megabytes": two_bytes / 1e6,
        "one_core_megabytes_at_a_tenth": _sweep(1, widths, frequencies // 10)[1] / 1e6,
        "two_cores_megabytes_at_a_tenth": _sweep(2, widths, frequencies // 10)[1] / 1e6,
    }
    save_arrays(out / "benchmark_sweep.h5", {name: (value, "") for name, value in numbers.items()}, __doc__)
    return {name: float(value) for name, value in numbers.items()}


def _sweep(workers: int, widths: int, frequencies: int) -> tuple[float, int, Any]:
    """The wall time, the peak memory of the largest process, and the result of one fresh run."""
    band = ";".join(f"{gigahertz:.6f}GHz" for gigahertz in np.linspace(8, 2, frequencies))
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "stripwave", "sweep", "paper", "--workers", str(workers), "--out", folder]
        command += ["--vary", f"strips.1.width=2mm:7mm:{widths}", "--vary", f"frequency={band}"]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            raise RuntimeError(f"the sweep ended with status {os.waitstatus_to_exitcode(status)}")
        return seconds, usage.ru_maxrss * BYTES_PER_RUSAGE_UNIT, sw.load(Path(folder, "paper-sweep.h5"))

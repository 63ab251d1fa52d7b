"""The full-wave peers, each a script that runs under an interpreter of its own.

A script takes a job as JSON and the name of a file, and writes there its answer and the CPU seconds it took, imports
and start-up left out. The scripts' leading underscore keeps the study discovery from importing them.
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
LONG_ENOUGH = 15.0  # CPU seconds on one job, after which it is not repeated


@dataclass(frozen=True)
class Peer:
    """`variable` is the environment variable that names its interpreter, which must be able to import `needs`."""

    name: str
    script: Path
    variable: str
    needs: str
    install: str

    @property
    def python(self) -> str:
        return os.environ.get(self.variable) or sys.executable

    def available(self) -> bool:
        """Whether it can run. If not, say why, and what to do, on standard error."""
        try:
            self._call("-c", f"import {self.needs}")
        except (OSError, RuntimeError) as error:
            advice = f"Install it ({self.install}) and set {self.variable} to the Python that has it."
            print(f"skipping {self.name}: {str(error).splitlines()[-1]}. {advice}", file=sys.stderr)
            return False
        return True

    def solve(self, job: dict[str, Any], repeats: int) -> dict[str, Any]:
        """The answer of the fastest of up to `repeats` runs."""
        answers: list[dict[str, Any]] = []
        while len(answers) < repeats and sum(answer["seconds"] for answer in answers) < LONG_ENOUGH:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "answer.json")
                self._call(str(self.script), json.dumps(job), str(path))
                answers.append(json.loads(path.read_text()))
        return min(answers, key=lambda answer: answer["seconds"])

    def _call(self, *arguments: str) -> None:
        command = [self.python, *arguments]
        done = subprocess.run(command, env=os.environ | ONE_THREAD, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise RuntimeError(f"{self.name} ended with status {done.returncode}\n{done.stderr}".strip())


FEMWELL = Peer(
    "femwell",
    Path(__file__).with_name("_femwell.py"),
    "STRIPWAVE_FEMWELL_PYTHON",
    "femwell.maxwell.waveguide, gmsh",
    "pip install femwell; on Debian, gmsh needs libglu1-mesa libxcursor1 libxft2 libxinerama1 libxrender1 libgl1",
)
OPENEMS = Peer(
    "openEMS",
    Path(__file__).with_name("_openems.py"),
    "STRIPWAVE_OPENEMS_PYTHON",
    "CSXCAD, openEMS",
    "on Debian, apt-get install python3-openems openems",
)

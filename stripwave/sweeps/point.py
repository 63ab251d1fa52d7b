"""One point of a sweep, wherever it runs: on one BLAS thread, with its failure or warnings kept as text."""

import contextlib
import threading
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that the limit below reaches it)
from threadpoolctl import ThreadpoolController

from stripwave.errors import StripwaveWarning
from stripwave.files.case import Case
from stripwave.sweeps.fields import changed
from stripwave.sweeps.jobs import JOBS
from stripwave.sweeps.store import Outcome

_LIBRARIES = ThreadpoolController()


def one_blas_thread() -> contextlib.AbstractContextManager[Any]:
    """A block in which BLAS keeps to one thread: for the calling thread or the whole process, as the library allows."""
    return _LIBRARIES.limit(limits=1)


class _Hush:
    """Collects each thread's warnings.

    Their handling is a setting of the whole process, and an executor may run points in threads. So the first point to
    start makes it, and the last to end undoes it.
    """

    def __init__(self) -> None:
        self._lock, self._settings = threading.Lock(), contextlib.ExitStack()
        self._heard: dict[int, list[str]] = {}

    @contextlib.contextmanager
    def listening(self) -> Iterator[list[str]]:
        heard: list[str] = []
        with self._lock:
            if not self._heard:
                self._settings.enter_context(warnings.catch_warnings())
                warnings.simplefilter("always", StripwaveWarning)
                self._show, warnings.showwarning = warnings.showwarning, self._hear
            self._heard[threading.get_ident()] = heard
        try:
            yield heard
        finally:
            with self._lock:
                del self._heard[threading.get_ident()]
                if not self._heard:
                    self._settings.close()

    def _hear(self, message: Any, *details: Any, **more: Any) -> None:
        if (heard := self._heard.get(threading.get_ident())) is None:
            self._show(message, *details, **more)
        elif str(message) not in heard:
            heard.append(str(message))


_HUSH = _Hush()


def run_point(job: str, case: Case, values: Mapping[str, Any]) -> Outcome:
    """The outcome of `job` on `case` with the fields in `values` changed. No fault of the point escapes."""
    with one_blas_thread(), _HUSH.listening() as heard:
        try:
            figures, converged = JOBS[job].run(changed(case, values))
        except Exception as error:
            return Outcome.failed(error)
    numbers = {
        name: np.ravel(np.asarray(figures[name], figure.dtype)).view(float).tolist()
        for name, figure in JOBS[job].figures.items()
        if figures.get(name) is not None
    }
    return Outcome(numbers, bool(converged), warning="; ".join(heard))

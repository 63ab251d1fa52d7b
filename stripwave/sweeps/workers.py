"""Handing points to workers: this process, a pool of processes, or the caller's executor."""

import collections
import contextlib
import itertools
import os
import queue
import signal
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any

from stripwave.errors import InputError
from stripwave.sweeps.store import Outcome

Task = tuple[int, tuple[Any, ...]]  # the number of a point, and the arguments of `run_point`
Finished = Generator[tuple[int, Outcome], None, None]

QUEUED_PER_WORKER = 3  # enough that no worker waits, and few enough that memory stays flat
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
PARENT_CHECK_SECONDS = 0.5
CONNECT_SECONDS = 10


def usable_cores() -> int:
    """The cores that this process may use, given its affinity and its container's quota."""
    import loky

    return int(loky.cpu_count())


def run_here(tasks: Iterable[Task]) -> Finished:
    """Run the tasks one by one in this process."""
    return ((point, _run(*arguments)) for point, arguments in tasks)


def run_on(executor: Executor, tasks: Iterable[Task], workers: int) -> Finished:
    """Run the tasks on the caller's `executor`, and leave none queued there if the run is stopped."""
    running: dict[Future[Outcome], Task] = {}
    try:
        yield from _feed(executor, tasks, workers, running)
    finally:  # our own pools must not do this: loky fails their futures on shutdown, and trips on a cancelled one
        for future in running:
            future.cancel()


def _feed(executor: Executor, tasks: Iterable[Task], workers: int, running: dict[Future[Outcome], Task]) -> Finished:
    """Run the tasks on `executor`, a few per worker at a time. If it breaks, `running` is left with the lost tasks."""
    finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
    tasks = iter(tasks)
    while True:
        for task in itertools.islice(tasks, QUEUED_PER_WORKER * workers - len(running)):
            try:
                future = executor.submit(_run, *task[1])
            except BrokenExecutor:
                running[Future()] = task
                raise
            running[future] = task
            future.add_done_callback(finished.put)
        if not running:
            return
        future = finished.get()
        try:
            outcome = future.result()
        except BrokenExecutor:
            raise
        except Exception as error:  # the executor's own, as when a cluster gives up on a task
            outcome = Outcome.failed(error)
        yield running.pop(future)[0], outcome


def run_in_processes(tasks: Iterable[Task], workers: int) -> Finished:
    """Run the tasks on a pool of processes, which is made anew if one of them dies."""
    tasks = iter(tasks)
    while True:
        lost: dict[Future[Outcome], Task] = {}
        with contextlib.suppress(BrokenExecutor), _pool(workers) as pool:
            yield from _feed(pool, tasks, workers, lost)
            return
        yield from _run_singly(collections.deque(lost.values()))


def _run_singly(suspects: collections.deque[Task]) -> Finished:
    """Run the tasks that were lost with a pool one at a time, so that a death is laid to the point that causes it."""
    while suspects:
        try:
            with _pool(1) as pool:
                while suspects:
                    yield from _feed(pool, [suspects[0]], 1, {})
                    suspects.popleft()
        except BrokenExecutor:
            yield suspects.popleft()[0], Outcome({}, False, "its worker process died, perhaps for lack of memory")


@contextlib.contextmanager
def dask_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the Dask scheduler at `address`, and the number of threads that its workers have now."""
    if not address.strip():
        raise InputError("--scheduler needs the scheduler's address, in the form tcp://HOST:PORT")
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address!r} ({error})") from None
    with client:
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def _run(*arguments: Any) -> Outcome:
    from stripwave.sweeps.point import run_point  # only those who solve need the solvers

    return run_point(*arguments)


@contextlib.contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    # Unlike the standard library's pool, loky's neither forks a threaded process nor runs the caller's script again.
    import loky

    single_threaded = dict.fromkeys(THREAD_VARIABLES, "1")
    pool = loky.ProcessPoolExecutor(workers, initializer=_serve, initargs=(os.getpid(),), env=single_threaded)
    try:
        with _interrupts_held():
            pool.submit(os.getpid)  # starts the workers
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Processes started in this block never see Ctrl-C, which the terminal sends to all: their parent handles it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(parent: int) -> None:
    """Set up a worker so that it ends with its parent, even one that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(PARENT_CHECK_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()

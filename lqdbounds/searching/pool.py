"""Running independent tasks here, on the local cores, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from importlib.machinery import ModuleSpec
from multiprocessing.connection import Connection
from typing import Any, Protocol, TypeVar

from lqdbounds import __version__
from lqdbounds.core import limits
from lqdbounds.core.errors import CheckError, InputError, excerpt
from lqdbounds.core.signals import STOPPING, Stopped, signal_main_thread, unwinding_on
from lqdbounds.core.warn import each_once, gathering, unused, warn
from lqdbounds.model.policies.copies import Original

T = TypeVar("T")
R = TypeVar("R")

CONNECT_SECONDS = 5
"""How long a scheduler may take to answer."""
WORKER_SECONDS = 60
"""How long a cluster may be without workers: enough for a lost one to be started again."""
MOST_WORKERS = 1024
WINDOWS_WORKERS = 61
"""A guard against typing errors, and the limit of Python's process pool on Windows."""


class Pool(Protocol):
    size: int
    """How many tasks run at once."""

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterable[R]:
        """The results in the order of the tasks, wherever they ran."""


@contextmanager
def open_pool(workers: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """The cluster at `scheduler`, or else `workers` local processes (default: one per core)."""
    if scheduler is not None:
        unused("with --scheduler", workers=workers)
        with _cluster(scheduler) as pool:
            yield pool
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    most = WINDOWS_WORKERS if sys.platform == "win32" else MOST_WORKERS
    workers = min(cores or 1, most) if workers is None else workers
    workers = limits.whole("the number of workers", workers, 1, MOST_WORKERS)
    if workers > most:
        warn(f"Windows allows {most} workers, so that many will run")
        workers = most
    if workers == 1:
        yield InProcess()
        return
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(workers, context, _start_worker, (lifeline,))
    try:
        yield _Processes(executor, workers)
    except BrokenExecutor:
        raise CheckError("a worker process died; is the machine out of memory?") from None
    except BaseException:
        held.close()
        raise
    finally:
        executor.shutdown()
        held.close()
        lifeline.close()


def pool_for(policies: Sequence[Any], pool: Pool) -> Pool:
    """`pool`, if its workers can rebuild each `Original` of the policies; else this process."""
    if all(pool.map(Original.travels, policies)):
        return pool
    warn("the policy cannot be sent to other processes, so one core does the work")
    return InProcess()


class InProcess:
    size = 1

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterable[R]:
        return map(function, tasks)


class _Processes:
    def __init__(self, executor: ProcessPoolExecutor, size: int) -> None:
        self.executor = executor
        self.size = size
        self.relay = _Relay()

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterable[R]:
        with _without_the_script():  # submitting starts the workers
            futures = [self.executor.submit(partial(_run_task, function), task) for task in tasks]
        return (self.relay(future.result()) for future in futures)


@contextmanager
def _without_the_script() -> Iterator[None]:
    """Keep new workers from running the user's script again, as they otherwise would.

    They need nothing of it, since a policy travels with its code. So a script needs no
    `if __name__ == "__main__"`. Python leaves out a main module that is itself named `__main__`.
    """
    main = sys.modules["__main__"]
    spec = getattr(main, "__spec__", None)
    main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


def _start_worker(lifeline: Connection) -> None:
    """Leave the terminal's signals to the parent, and stop once it lets go or is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        signal_main_thread(signal.SIGTERM)

    for number in set(STOPPING) - {signal.SIGTERM}:
        signal.signal(number, signal.SIG_IGN)
    sys.stdout = sys.stderr  # a user's policy may print
    warnings.showwarning = lambda message, *_, **__: warn(message)  # those of libraries too
    threading.Thread(target=watch, daemon=True).start()


def _run_task(function: Callable[[T], R], task: T) -> tuple[R, list[str]]:
    try:
        with unwinding_on(signal.SIGTERM):
            return _with_warnings(function, task)
    except Stopped:
        os._exit(1)


def _with_warnings(function: Callable[[T], R], task: T) -> tuple[R, list[str]]:
    with gathering() as messages, each_once():
        return function(task), messages


class _Relay:
    """Unpacks the answers of workers, and gives each of their warnings once."""

    def __init__(self) -> None:
        self.seen: set[str] = set()

    def __call__(self, answer: tuple[R, list[str]]) -> R:
        result, messages = answer
        for message in messages:
            if message not in self.seen:
                self.seen.add(message)
                warn(message)
        return result


class _Cluster:
    def __init__(self, client: Any) -> None:
        self.client = client
        self.size = max(sum(client.nthreads().values()), 1)
        self.relay = _Relay()

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterable[R]:
        from distributed import KilledWorker

        try:
            for future in self.client.map(partial(_with_warnings, function), tasks, pure=False):
                yield self.relay(self._result(future))
        except (CancelledError, KilledWorker, OSError) as error:
            raise CheckError(f"the cluster lost a task ({type(error).__name__})") from None

    def _result(self, future: Any) -> Any:
        while True:
            with suppress(TimeoutError):
                return future.result(timeout=WORKER_SECONDS)
            if not self.client.nthreads():
                raise CheckError("the cluster has no workers")


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install lqdbounds with its `cluster` extra"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures get our own message
    try:
        if not address.strip():
            raise ValueError
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(f"no Dask scheduler answers at {excerpt(address)}") from None
    with client:
        _check_versions(client)
        yield _Cluster(client)


def _check_versions(client: Any) -> None:
    """Tasks are unpickled by the scheduler too, so it needs this very version, like the workers."""

    def version() -> str | None:  # nested, so that it is sent as code and needs no lqdbounds
        try:
            return str(__import__("lqdbounds").__version__)
        except (ImportError, AttributeError):
            return None

    found = {"the Dask scheduler": client.run_on_scheduler(version)}
    found |= {f"the Dask worker {name}": each for name, each in client.run(version).items()}
    for machine, installed in found.items():
        if installed != __version__:
            has = "does not have lqdbounds" if installed is None else f"has lqdbounds {installed}"
            raise CheckError(f"{machine} {has}; install version {__version__} there")

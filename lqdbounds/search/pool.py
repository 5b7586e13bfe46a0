"""Running independent tasks here, on the local cores, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, Protocol, TypeVar

from lqdbounds import limits
from lqdbounds.errors import CheckError, InputError, excerpt
from lqdbounds.signals import Stopped, unwinding_on

T = TypeVar("T")
R = TypeVar("R")

CONNECT_SECONDS = 5
WORKER_SECONDS = 60


class Pool(Protocol):
    size: int
    """How many tasks run at once."""

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterable[R]:
        """The results in the order of the tasks, wherever they ran."""


@contextmanager
def open_pool(workers: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """The cluster at `scheduler`, or else `workers` local processes (default: one per core)."""
    if scheduler is not None:
        with _cluster(scheduler) as pool:
            yield pool
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = limits.whole(
        "the number of workers", cores or 1 if workers is None else workers, 1, 1024
    )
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


class InProcess:
    size = 1

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterable[R]:
        return map(function, tasks)


class _Processes:
    def __init__(self, executor: ProcessPoolExecutor, size: int) -> None:
        self.executor, self.size = executor, size

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterable[R]:
        futures = [self.executor.submit(partial(_run_task, function), task) for task in tasks]
        return (future.result() for future in futures)


def _start_worker(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and stop as soon as the parent lets go, even if it is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _run_task(function: Callable[[T], R], task: T) -> R:
    try:
        with unwinding_on(signal.SIGTERM):
            return function(task)
    except Stopped:
        os._exit(1)


class _Cluster:
    def __init__(self, client: Any) -> None:
        self.client, self.size = client, max(sum(client.nthreads().values()), 1)

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterable[R]:
        from distributed import KilledWorker

        try:
            for future in self.client.map(function, tasks, pure=False):
                yield self._result(future)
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
        yield _Cluster(client)

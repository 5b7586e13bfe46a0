"""Running kernels in threads, so that they share the cores and the caller can take Ctrl-C."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from threading import Event, Thread
from typing import TypeVar

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.progress import Overdue, Progress

R = TypeVar("R")

GLANCE = 0.1
"""Seconds between two reports of progress."""
LAST_WAIT = 1
"""Seconds for a job that is told to give up. After them its thread is left behind."""
DONE, GIVE_UP = range(2)
"""Entries of a *pulse*, by which a long kernel tells its steps so far, and is told to return."""


def new_pulse() -> Ints:
    return np.zeros(2, np.int64)


def started(job: Callable[[], R]) -> Future[R]:
    """Start `job` in a thread that will not keep the process alive."""
    result: Future[R] = Future()

    def work() -> None:
        try:
            result.set_result(job())
        except BaseException as error:
            result.set_exception(error)

    # The context says where this job's warnings go.
    Thread(target=copy_context().run, args=(work,), daemon=True).start()
    return result


def watched(job: Callable[[Ints], R], steps: int, progress: Progress) -> R:
    """Run one long kernel, which takes a pulse, and report its progress.

    An `Overdue` job is waited for, since the next run may use the same arrays. Any other exception,
    such as Ctrl-C, may leave the job running. So it must hold on to all the memory that it uses.
    """
    pulse = new_pulse()
    result = started(partial(job, pulse))
    is_overdue = False
    try:
        while not wait([result], GLANCE).done:
            try:
                progress(int(pulse[DONE]) / max(steps, 1), "")
            except Overdue:
                is_overdue = True
                pulse[GIVE_UP] = 1
    finally:
        pulse[GIVE_UP] = 1
        wait([result], LAST_WAIT)
    if is_overdue:
        raise Overdue
    return result.result()


@contextmanager
def meanwhile(job: Callable[[Progress], R]) -> Iterator[Callable[[Progress], R]]:
    """Run a job during a block, which is given a function that waits for the result.

    If the block ends first, the job ends at its next report.
    """
    latest = (0.0, "")
    stop = Event()

    def report(share: float, status: str) -> None:
        nonlocal latest
        if stop.is_set():
            raise CancelledError
        latest = share, status

    def waited_for(progress: Progress) -> R:
        while not wait([result], GLANCE).done:
            progress(*latest)
        return result.result()

    result = started(partial(job, report))
    try:
        yield waited_for
    finally:
        stop.set()
        wait([result], LAST_WAIT)


def together(jobs: Sequence[Callable[[Progress], R]], progress: Progress) -> list[R]:
    """Run jobs side by side. If the caller is interrupted, each ends at its next report."""
    shares = [0.0] * len(jobs)
    stop = Event()

    def report(index: int, share: float, status: str) -> None:
        if stop.is_set():
            raise CancelledError
        shares[index] = share

    results = [started(partial(job, partial(report, i))) for i, job in enumerate(jobs)]
    try:
        while wait(results, GLANCE).not_done:
            progress(sum(shares) / len(jobs), "")
    finally:
        stop.set()
    return [result.result() for result in results]

"""Compiling a function, and running a compiled one so that it can be interrupted."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import ParamSpec, TypeVar, cast

import numpy as np
from numba import njit

from lqdbounds.progress import Progress
from lqdbounds.schedule import Ints

P = ParamSpec("P")
R = TypeVar("R")


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile on first use, and cache the machine code if any cache folder is writable.

    The cache misses edits to a callee in another file, so a kernel calls only kernels of its own
    file. Kernels check neither indices nor overflow: their callers apply `limits` first.
    """
    try:
        compiled = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:
        compiled = njit(nogil=True, error_model="numpy")(function)
    return cast(Callable[P, R], compiled)


def watched(job: Callable[[Ints], R], steps: int, progress: Progress) -> R:
    """Run a kernel in a thread, so that this one can report progress and take Ctrl-C.

    The kernel writes the steps that it has done to pulse[0], and gives up once pulse[1] is set.
    """
    pulse = np.zeros(2, np.int64)
    result: Future[R] = Future()

    def work() -> None:
        try:
            result.set_result(job(pulse))
        except Exception as error:
            result.set_exception(error)

    Thread(target=work, daemon=True).start()
    try:
        while not wait([result], 0.1).done:
            progress(int(pulse[0]) / max(steps, 1), "")
    finally:
        pulse[1] = 1
    return result.result()

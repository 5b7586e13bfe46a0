"""The one way this package compiles a function."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from numba import njit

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

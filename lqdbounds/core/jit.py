"""Compiling a function to machine code with numba."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast, overload

from numba import njit
from numba.extending import register_jitable

from lqdbounds.core.jit_cache import enable_cache

F = TypeVar("F", bound=Callable[..., Any])


@overload
def kernel(function: F) -> F: ...
@overload
def kernel(*, inline: bool) -> Callable[[F], F]: ...
def kernel(function: F | None = None, *, inline: bool = False) -> Any:
    """Compile on first use, and cache the machine code if any cache folder is writable.

    A kernel may call those that its file imports by name. Kernels check neither indices nor
    overflow: their callers apply `limits` first.

    `inline` is for a small step inside a hot loop. A call would copy the description of every
    array that it is given, which can cost more than the step itself.
    """
    if function is None:
        return partial(kernel, inline=inline)
    # No kernel is passed as a C function, and leaving that wrapper out saves time in compiling.
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = njit(**options, forceinline=inline)(function)
    enable_cache(compiled)
    return cast(F, compiled)


def step(function: F) -> F:
    """A function that is compiled into kernels that call it, and stays Python for all others.

    It compiles faster than a kernel, since no machine code is made by which Python could call it.
    """
    return cast(F, register_jitable(forceinline=True, error_model="numpy")(function))

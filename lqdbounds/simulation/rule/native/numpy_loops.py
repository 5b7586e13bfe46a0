"""Calling numpy's own inner loops from machine code.

numpy's `exp`, `sum` and `@` round otherwise than any loop of ours would, and differently on each
processor. So compiled code calls the very loops that numpy calls. Their addresses are in
`PyUFuncObject`, a documented structure of numpy's C API.
"""

import ctypes
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lqdbounds.simulation.rule.native.refusal import refusal


class _Ufunc(ctypes.Structure):
    """The first fields of a `PyUFuncObject`."""

    _fields_ = (
        ("head", ctypes.c_byte * object.__basicsize__),
        ("nin", ctypes.c_int),
        ("nout", ctypes.c_int),
        ("nargs", ctypes.c_int),
        ("identity", ctypes.c_int),
        ("functions", ctypes.POINTER(ctypes.c_size_t)),
        ("data", ctypes.POINTER(ctypes.c_size_t)),
        ("ntypes", ctypes.c_int),
    )


class Loop(NamedTuple):
    function: int
    data: int


def loop_of(ufunc: np.ufunc) -> Loop:
    """The addresses of the loop for floats, and of its own data."""
    fields = _Ufunc.from_address(id(ufunc))
    as_expected = (fields.nin, fields.nargs, fields.ntypes) == (
        ufunc.nin,
        ufunc.nargs,
        ufunc.ntypes,
    )
    if as_expected and fields.functions:
        place = ufunc.types.index("d" * ufunc.nin + "->d")
        if fields.functions[place]:
            return Loop(fields.functions[place], fields.data[place] if fields.data else 0)
    raise refusal(f"np.{ufunc.__name__} cannot be reached in this version of numpy; write a loop")


@intrinsic  # type: ignore[untyped-decorator]
def run_loop(_: Any, loop: Any, arrays: Any, lengths: Any, steps: Any) -> Any:
    """Call a loop on a tuple of arrays, with tuples of its lengths and of its steps in bytes."""
    lengths = types.UniTuple(types.int64, len(lengths))
    steps = types.UniTuple(types.int64, len(steps))

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        def on_stack(values: Any) -> Any:
            return builder.bitcast(cgutils.alloca_once_value(builder, values), cgutils.voidptr_t)

        starts = [
            builder.bitcast(
                context.make_array(kind)(context, builder, each).data, cgutils.voidptr_t
            )
            for kind, each in zip(arrays, cgutils.unpack_tuple(builder, given[1]), strict=True)
        ]
        address, data = cgutils.unpack_tuple(builder, given[0])
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * 4)
        arguments = [
            on_stack(cgutils.pack_array(builder, starts)),
            on_stack(given[2]),
            on_stack(given[3]),
            builder.inttoptr(data, cgutils.voidptr_t),
        ]
        builder.call(builder.inttoptr(address, kind.as_pointer()), arguments)
        return context.get_dummy_value()

    return types.none(loop, arrays, lengths, steps), build

"""Reading, writing and combining arrays.

An array that a rule may not change has a read-only type, and so has each view of it. Every write
goes through `store`, which refuses that type.
"""

import math
import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload
from numba.np.numpy_support import as_dtype

from lqdbounds.simulation.rule.native.refusal import Unsure, refusal
from lqdbounds.simulation.rule.native.scalars import (
    BOOL,
    FLOAT,
    WHOLE,
    Emitter,
    Operator,
    is_number,
    on_numbers,
    plain,
    result_type,
)

READ_ONLY = (
    "it changes an array that is not the rule's state; keep state in arrays that `start` assigns "
    "to self"
)
FEW_ENTRIES = "use np.zeros(…) or np.array(…) in the place of a list or a tuple"


def by_type(choose: Callable[..., Any]) -> Any:
    """A function for compiled code. `choose` takes the arguments' types, and returns its body."""

    def function(*arguments: Any) -> Any:
        raise NotImplementedError("only compiled code can call this")

    function.__name__ = choose.__name__
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    overload(function, jit_options=options, strict=False)(choose)
    return function


def is_array(kind: Any) -> bool:
    return isinstance(kind, types.Array)


def entry_type(kind: Any) -> Any:
    """Of an array's entries, or of a number itself."""
    if is_array(kind):
        return kind.dtype
    if not is_number(kind):
        raise refusal(f"this needs numbers or arrays; {FEW_ENTRIES}")
    return plain(kind)


@intrinsic  # type: ignore[untyped-decorator]
def check_index(_: Any, owner: Any, index: Any) -> Any:
    """Be unsure of an index that is out of range, and refuse one that numpy reads otherwise."""
    if not is_array(owner):
        if not isinstance(owner, types.List | types.BaseTuple):
            raise refusal("only arrays, lists and tuples can be indexed")
        return types.none(owner, index), lambda context, *_: context.get_dummy_value()
    parts = list(index) if isinstance(index, types.BaseTuple) else [index]
    is_simple = all(plain(part) == WHOLE or isinstance(part, types.SliceType) for part in parts)
    is_pick = is_array(index) and index.ndim == 1 and index.dtype != FLOAT
    if not is_pick and (not is_simple or len(parts) > owner.ndim):
        raise refusal("an index must be a whole number, a slice or a mask; try int(…)")

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        if is_pick:
            check = _check_mask if index.dtype == BOOL else _check_places
            return context.compile_internal(builder, check, signature, given)
        shape = context.make_array(owner)(context, builder, given[0]).shape
        values = [given[1]]
        if isinstance(index, types.BaseTuple):
            values = cgutils.unpack_tuple(builder, given[1])
        for axis, part in enumerate(parts):
            if plain(part) == WHOLE:
                place = context.cast(builder, values[axis], part, WHOLE)
                length = builder.extract_value(shape, axis)
                # One comparison without signs covers the range from -length up to length.
                shifted = builder.add(place, length)
                outside = builder.icmp_unsigned(">=", shifted, builder.add(length, length))
                Emitter(context, builder).unsure_if(outside)
        return context.get_dummy_value()

    return types.none(owner, index), build


def _check_mask(array: Any, mask: Any) -> None:
    if len(mask) != len(array):
        raise Unsure


def _check_places(array: Any, places: Any) -> None:
    for place in places:
        if not -len(array) <= place < len(array):
            raise Unsure


@by_type
def whole_part(value: Any) -> Any:
    """Python's `int` of a number."""
    if not is_number(value):
        raise refusal("int() takes one number; for an array, write a.astype(int)")
    if plain(value) != FLOAT:
        return lambda value: np.int64(value)

    def of_float(value: float) -> int:
        if not abs(value) < 2.0**63:
            raise Unsure
        return math.trunc(value)

    return of_float


CONVERSIONS = {
    BOOL: by_type(lambda value: lambda value: value != 0),
    WHOLE: whole_part,
    FLOAT: by_type(lambda value: lambda value: np.float64(value)),
}


@by_type
def as_entry(array: Any, value: Any) -> Any:
    """A number or an array, as numpy would put it into `array`. An array is copied first."""
    entry_type(value)
    if is_array(value):
        convert = entry_by_entry(CONVERSIONS[array.dtype], array.dtype)
    else:
        convert = CONVERSIONS[array.dtype]
    return lambda array, value: convert(value)


@by_type
def store(owner: Any, index: Any, value: Any) -> Any:
    """`owner[index] = value`."""
    if isinstance(owner, types.List):
        if plain(value) != owner.dtype:
            raise refusal(f"a list must hold numbers of one type; {FEW_ENTRIES}")

        def into_list(owner: Any, index: Any, value: Any) -> None:
            owner[index] = value

        return into_list
    if not is_array(owner):
        raise refusal("only an array can be changed; set it up in `start`, as with np.zeros(ports)")
    if not owner.mutable:
        raise refusal(READ_ONLY)
    if is_array(index):  # the places may be among the entries that change

        def into_places(owner: Any, index: Any, value: Any) -> None:
            check_index(owner, index)
            owner[index.copy()] = as_entry(owner, value)

        return into_places

    def into_view(owner: Any, index: Any, value: Any) -> None:
        check_index(owner, index)
        copy_into(owner[index], as_entry(owner, value))

    def into_entry(owner: Any, index: Any, value: Any) -> None:
        check_index(owner, index)
        owner[index] = as_entry(owner, value)

    parts = list(index) if isinstance(index, types.BaseTuple) else [index]
    is_entry = len(parts) == owner.ndim and all(map(is_number, parts))
    return into_entry if is_entry else into_view


@by_type
def copy_into(target: Any, values: Any) -> Any:
    """`target[:] = values`, for which numba's own code takes seconds to compile."""

    def into_row(target: Any, values: Any) -> None:
        if joint_shape(target.shape, shape_of(values))[0] != len(target):
            raise Unsure
        for place in range(len(target)):
            target[place] = entry_at(values, place)

    def into_matrix(target: Any, values: Any) -> None:
        row = spread(values, target.shape)
        for place, index in enumerate(np.ndindex(target.shape)):
            target[index] = entry_at(row, place)

    if getattr(values, "ndim", 0) > target.ndim:
        raise refusal("a matrix does not fit into a row")
    return into_row if target.ndim == 1 else into_matrix


@by_type
def entry_at(values: Any, place: Any) -> Any:
    """A number stands for every entry, and so does an array of one."""
    if is_array(values):
        return lambda values, place: values[place if len(values) > 1 else 0]
    return lambda values, place: values


@by_type
def shape_of(values: Any) -> Any:
    if not is_array(values):
        return lambda values: ()
    if values.ndim > 1 and values.layout != "C":  # numpy would give the result another layout
        raise refusal("copy a transposed or sliced matrix with .copy() before computing with it")
    return lambda values: values.shape


@by_type
def joint_shape(left: Any, right: Any) -> Any:
    """The shape to which numpy broadcasts two others."""
    if not len(left):
        return lambda left, right: right
    if not len(right):
        return lambda left, right: left
    if len(left) > 1 or len(right) > 1:
        return lambda left, right: np.broadcast_shapes(left, right)

    def of_rows(left: Any, right: Any) -> Any:
        if left[0] == 1:
            return right
        if right[0] != 1 and right[0] != left[0]:
            raise Unsure
        return left

    return of_rows


@by_type
def spread(values: Any, shape: Any) -> Any:
    """A number, or the entries that an array gives to that shape, in one row."""
    if is_array(values) and len(shape) > 1:
        return lambda values, shape: np.broadcast_to(values, shape).flatten()
    return lambda values, shape: values


@cache
def entry_by_entry(function: Any, kind: Any) -> Any:
    """Extend a function of one number to an array, with entries of this kind."""
    dtype = as_dtype(kind)

    def mapped(values: Any) -> Any:
        result = np.empty(shape_of(values), dtype)
        for place in np.ndindex(result.shape):
            result[place] = function(values[place])
        return result

    return by_type(lambda values: mapped)


@cache
def pair_by_pair(function: Any, kind: Any) -> Any:
    """Extend a function of two numbers to arrays, which are broadcast as numpy does it."""
    dtype = as_dtype(kind)

    def combined(left: Any, right: Any) -> Any:
        shape = joint_shape(shape_of(left), shape_of(right))
        result = np.empty(shape, dtype)
        first = spread(left, shape)
        second = spread(right, shape)
        for place in range(result.size):
            result.flat[place] = function(entry_at(first, place), entry_at(second, place))
        return result

    return by_type(lambda left, right: combined)


_on_numbers = cache(on_numbers)


def on_arrays(operation: Operator, left: Any, right: Any) -> Any:
    """The body of an operator for operands of these types, of which one at least is an array."""
    kind = result_type(operation, entry_type(left), entry_type(right))
    if operation is operator.pow and kind == FLOAT:
        return _square(left, right)
    combine = pair_by_pair(_on_numbers(operation), kind)
    return lambda left, right: combine(left, right)


def _square(base: Any, exponent: Any) -> Any:
    """numpy multiplies for the exponent 2. How it takes other powers varies with its version."""
    if not isinstance(exponent, types.IntegerLiteral) or exponent.literal_value != 2:
        raise refusal("an array of floats can only be squared; use np.sqrt, np.exp or a loop")
    multiply = pair_by_pair(_on_numbers(operator.mul), FLOAT)
    return lambda left, right: multiply(left, left)


@by_type
def overwrite(target: Any, result: Any) -> Any:
    """Put a result into an array, as `+=` and `out` do, and return that array."""
    if not is_array(target) or not target.mutable:
        raise refusal(READ_ONLY)
    if entry_type(result) != target.dtype and target.dtype != FLOAT:
        raise refusal("the result does not fit the array's type; make it an array of floats")

    def written(target: Any, result: Any) -> Any:
        copy_into(target, result)
        return target

    return written

"""Python's built-in functions and those of `math`, for compiled code.

Each is given the types of its arguments, and returns the body for those.
"""

import operator
from typing import Any

import numpy as np
from numba import types

from lqdbounds.simulation.rule.native.arrays import (
    by_type,
    entry_by_entry,
    entry_type,
    is_array,
    whole_part,
)
from lqdbounds.simulation.rule.native.operators import binary, negative
from lqdbounds.simulation.rule.native.refusal import Unsure, refusal
from lqdbounds.simulation.rule.native.scalars import (
    BOOL,
    FLOAT,
    from_c_library,
    greater,
    is_number,
    lesser,
    over,
    plain,
    plus,
)

whole = whole_part
power = binary(operator.pow)
_quotient = binary(operator.floordiv)
_rest = binary(operator.mod)
_log = from_c_library("log")


def is_omitted(kind: Any) -> bool:
    return kind is None or isinstance(kind, types.Omitted | types.NoneType)


def _one_number(kind: Any, name: str) -> None:
    if not is_number(kind):
        raise refusal(f"{name}() takes one number here")


def _row_type(kind: Any, name: str) -> Any:
    """The type of the numbers in a row: an array, a list, a tuple or a range."""
    is_row = isinstance(kind, types.List | types.UniTuple | types.RangeType)
    if (is_row or (is_array(kind) and kind.ndim == 1)) and is_number(kind.iterator_type.yield_type):
        return plain(kind.iterator_type.yield_type)
    raise refusal(f"{name}() takes a row of numbers of one type here")


@by_type
def truth(value: Any) -> Any:
    if isinstance(value, types.NoneType):
        return lambda value: False
    if not is_number(value):
        raise refusal("only a number has a truth value here; for an array, write a.any()")
    return lambda value: bool(value)


@by_type
def real(value: Any) -> Any:
    if isinstance(value, types.StringLiteral):  # as in float("inf")
        number = float(value.literal_value)
        return lambda value: number
    _one_number(value, "float")
    return lambda value: np.float64(value)


@by_type
def absolute(value: Any) -> Any:
    if entry_type(value) == BOOL:
        raise refusal("abs() takes numbers, not truth values")
    if is_array(value):
        each = entry_by_entry(absolute, value.dtype)
        return lambda value: each(value)
    return lambda value: negative(value) if value < 0 else abs(value)


def _rounding(function: Any, name: str) -> Any:
    def typed(value: Any) -> Any:
        _one_number(value, name)
        if plain(value) == FLOAT:
            return lambda value: whole(function(value))
        # `math` takes one of numpy's integers for a float first, and Python's own as it is.
        return lambda value: whole(plus(value, 0.0))

    return by_type(typed)


floor = _rounding(np.floor, "math.floor")
ceiling = _rounding(np.ceil, "math.ceil")
rounded = _rounding(np.rint, "round")


@by_type
def quotient_and_rest(left: Any, right: Any) -> Any:
    return lambda left, right: (_quotient(left, right), _rest(left, right))


@by_type
def logarithm(value: Any, base: Any = None) -> Any:
    if is_omitted(base):
        return lambda value, base=None: _log(value)
    return lambda value, base=None: over(_log(value), _log(base))


@by_type
def real_power(base: Any, exponent: Any) -> Any:
    return lambda base, exponent: power(real(base), real(exponent))


def _extreme(better: Any, name: str) -> Any:
    """`min` or `max`, of a row or of up to four numbers."""

    def of_row(first: Any, second: Any = None, third: Any = None, fourth: Any = None) -> Any:
        if not len(first):
            raise Unsure
        best = first[0]
        for value in first:
            best = better(best, value)
        return best

    def typed(first: Any, second: Any = None, third: Any = None, fourth: Any = None) -> Any:
        if is_omitted(second):
            _row_type(first, name)
            return of_row
        if is_omitted(third):
            return lambda first, second=None, third=None, fourth=None: better(first, second)
        if is_omitted(fourth):
            return lambda first, second=None, third=None, fourth=None: better(
                better(first, second), third
            )
        return lambda first, second=None, third=None, fourth=None: better(
            better(better(first, second), third), fourth
        )

    return by_type(typed)


least = _extreme(lesser, "min")
largest = _extreme(greater, "max")


@by_type
def total(values: Any) -> Any:
    if _row_type(values, "sum") == FLOAT and not is_array(values):
        raise refusal("Python's versions round sum() of floats differently; write np.sum([…])")

    def added(values: Any) -> Any:
        result = 0
        for value in values:
            result = plus(result, value)
        return result

    return added


@by_type
def listed(values: Any) -> Any:
    _row_type(values, "list")
    return lambda values: list(values)


@by_type
def in_order(values: Any, reverse: Any = False) -> Any:
    _row_type(values, "sorted")

    def ordered(values: Any, reverse: bool = False) -> Any:
        for value in values:
            if value != value:  # NaN has no place in an order
                raise Unsure
        return sorted(values, reverse=reverse)

    return ordered

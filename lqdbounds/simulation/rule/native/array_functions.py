"""numpy's functions, for compiled code.

Each is given the types of its arguments, and returns the body for those.
"""

from typing import Any

import numpy as np
from numba import types

from lqdbounds.simulation.rule.native import number_functions as numbers
from lqdbounds.simulation.rule.native.arrays import (
    READ_ONLY,
    as_entry,
    by_type,
    copy_into,
    entry_at,
    entry_type,
    is_array,
    joint_shape,
    overwrite,
    pair_by_pair,
    shape_of,
)
from lqdbounds.simulation.rule.native.linear import as_array, as_row, row_mean, row_sum
from lqdbounds.simulation.rule.native.number_functions import is_omitted
from lqdbounds.simulation.rule.native.operators import binary
from lqdbounds.simulation.rule.native.refusal import Unsure, refusal
from lqdbounds.simulation.rule.native.scalars import (
    BOOL,
    FLOAT,
    WHOLE,
    Operator,
    common_type,
    greater,
    is_number,
    lesser,
    plain,
    plus,
)

NUMPY_TYPES = {BOOL: np.bool_, WHOLE: np.int64, FLOAT: np.float64}


def _dtype(named: Any, default: Any = FLOAT) -> Any:
    """The type that an argument such as `int` or `np.float64` names."""
    if is_omitted(named):
        return NUMPY_TYPES[default]
    known = {numbers.truth: BOOL, numbers.whole: WHOLE, numbers.real: FLOAT}
    if getattr(named, "typing_key", None) not in known:
        raise refusal("the type of an array must be int, float or bool")
    return NUMPY_TYPES[known[named.typing_key]]


@by_type
def _written(out: Any, result: Any) -> Any:
    if is_omitted(out):
        return lambda out, result: result
    return lambda out, result: overwrite(out, result)


def with_out(function: Any) -> Any:
    """A function of one argument, which takes `out` as numpy's do."""
    return by_type(lambda x, out=None: lambda x, out=None: _written(out, function(x)))


def _pair_with_out(function: Any) -> Any:
    return by_type(lambda x, y, out=None: lambda x, y, out=None: _written(out, function(x, y)))


def operator_with_out(operation: Operator) -> Any:
    return _pair_with_out(binary(operation))


# Making arrays


@by_type
def zeros(shape: Any, dtype: Any = None) -> Any:
    kind = _dtype(dtype)
    return lambda shape, dtype=None: np.zeros(shape, kind)


@by_type
def ones(shape: Any, dtype: Any = None) -> Any:
    kind = _dtype(dtype)
    return lambda shape, dtype=None: np.ones(shape, kind)


@by_type
def zeros_like(a: Any, dtype: Any = None) -> Any:
    kind = _dtype(dtype, entry_type(a))
    return lambda a, dtype=None: np.zeros(shape_of(a), kind)


@by_type
def full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    kind = _dtype(dtype, entry_type(fill_value))

    def filled(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
        result = np.zeros(shape, kind)
        fill(result, fill_value)
        return result

    return filled


@by_type
def arange(start: Any, stop: Any = None, step: Any = None) -> Any:
    if any(plain(each) != WHOLE for each in (start, stop, step) if not is_omitted(each)):
        raise refusal("np.arange takes whole numbers here")
    if is_omitted(stop):
        return lambda start, stop=None, step=None: np.arange(start)
    if is_omitted(step):
        return lambda start, stop=None, step=None: np.arange(start, stop)
    return lambda start, stop=None, step=None: np.array(list(range(start, stop, step)))


@by_type
def array(values: Any, dtype: Any = None) -> Any:
    if is_omitted(dtype):
        return lambda values, dtype=None: copy(values)
    return lambda values, dtype=None: astype(as_array(values), dtype)


@by_type
def astype(a: Any, dtype: Any) -> Any:
    kind = _dtype(dtype)
    return lambda a, dtype: as_entry(np.empty(shape_of(a), kind), a)


@by_type
def copy(a: Any) -> Any:
    return lambda a: as_row(a).copy().reshape(as_array(a).shape)


@by_type
def copy_method(a: Any) -> Any:
    """Unlike `np.copy`, this gives a transposed matrix the usual layout."""
    if not is_array(a) and not isinstance(a, types.List):
        raise refusal("only arrays and lists that the method has made can be copied; use np.array")
    return lambda a: a.copy()


@by_type
def concatenate(arrays: Any) -> Any:
    if not isinstance(arrays, types.BaseTuple) or not all(map(is_array, arrays)):
        raise refusal("np.concatenate takes a tuple of arrays here, as in np.concatenate((a, b))")
    return lambda arrays: np.concatenate(arrays)


# Views, and writing


def _without_gaps(a: Any) -> None:
    """Of any other array numpy gives a view or a copy, as its strides happen to allow."""
    if not is_array(a) or a.layout != "C":
        raise refusal("only an array without gaps can be reshaped; write .copy() first")


@by_type
def ravel(a: Any) -> Any:
    _without_gaps(a)
    return lambda a: a.reshape(a.size)


@by_type
def reshape(a: Any, rows: Any, columns: Any = None) -> Any:
    _without_gaps(a)
    if is_omitted(columns):
        return lambda a, rows, columns=None: a.reshape(rows)
    return lambda a, rows, columns=None: a.reshape(rows, columns)


@by_type
def flatten(a: Any) -> Any:
    return lambda a: a.copy().ravel()


@by_type
def fill(a: Any, value: Any) -> Any:
    if not is_array(a) or not a.mutable:
        raise refusal(READ_ONLY)
    if not is_number(value):
        raise refusal("an array is filled with one number")

    def filled(a: Any, value: Any) -> None:
        copy_into(a, as_entry(a, value))

    return filled


# From an array to a number


@by_type
def _ordered(a: Any) -> Any:
    """The entries in one row, if there are any and none is NaN."""

    def checked(a: Any) -> Any:
        row = as_row(a)
        if not len(row):
            raise Unsure
        for value in row:
            if value != value:
                raise Unsure
        return row

    return checked


def _of_all_entries(function: Any, name: str) -> Any:
    def typed(a: Any, axis: Any = None) -> Any:
        if not is_omitted(axis):
            raise refusal(f"{name} takes no axis here; loop over the rows")
        return lambda a, axis=None: function(a)

    return by_type(typed)


def _reduction(body: Any, name: str) -> Any:
    return _of_all_entries(by_type(lambda a: body), name)


def _counted(a: Any) -> int:
    count = 0
    for value in as_row(a):
        if value:
            count += 1
    return count


total = _reduction(lambda a: row_sum(as_row(a)), "sum")
mean = _reduction(lambda a: row_mean(as_row(a)), "mean")
least_entry = _reduction(lambda a: numbers.least(_ordered(a)), "min")
largest_entry = _reduction(lambda a: numbers.largest(_ordered(a)), "max")
argmin = _reduction(lambda a: _ordered(a).argmin(), "argmin")
argmax = _reduction(lambda a: _ordered(a).argmax(), "argmax")
count_nonzero = _reduction(_counted, "count_nonzero")
any_entry = _reduction(lambda a: count_nonzero(a) > 0, "any")
all_entries = _reduction(lambda a: count_nonzero(a) == len(as_row(a)), "all")


def _truth_of_row(of_entries: Any, of_nothing: bool) -> Any:
    """Python's `any` or `all`, which take an empty list too."""

    def typed(values: Any) -> Any:
        if is_array(values) and values.ndim > 1:
            raise refusal("for a matrix, write a.any() or a.all()")
        return lambda values: of_entries(values) if len(values) else of_nothing

    return by_type(typed)


some = _truth_of_row(any_entry, False)
every = _truth_of_row(all_entries, True)


# From arrays to an array


def _one_row(a: Any, name: str) -> None:
    if is_array(a) and a.ndim > 1:
        raise refusal(f"{name} takes one row here")


@by_type
def sort(a: Any) -> Any:
    _one_row(a, "np.sort")
    return lambda a: np.sort(_ordered(a))


@by_type
def argsort(a: Any, kind: Any = None) -> Any:
    _one_row(a, "argsort")
    if not isinstance(kind, types.StringLiteral) or kind.literal_value != "stable":
        raise refusal("numpy breaks ties differently on each machine; write kind='stable'")
    return lambda a, kind=None: np.argsort(_ordered(a), kind="mergesort")


@by_type
def cumsum(a: Any) -> Any:
    kind = NUMPY_TYPES[common_type(getattr(a, "dtype", WHOLE), WHOLE)]

    def sums(a: Any) -> Any:
        result = as_row(a).astype(kind)
        for place in range(1, len(result)):
            result[place] = plus(result[place - 1], result[place])
        return result

    return sums


@by_type
def flatnonzero(a: Any) -> Any:
    return lambda a: np.flatnonzero(as_row(a))


def _entrywise_extreme(better: Any) -> Any:
    def unless_nan(left: Any, right: Any) -> Any:
        if left != left or right != right:
            raise Unsure
        return better(left, right)

    of_numbers = by_type(lambda left, right: unless_nan)

    def typed(left: Any, right: Any) -> Any:
        if is_number(left) and is_number(right):
            return unless_nan
        of_arrays = pair_by_pair(of_numbers, common_type(entry_type(left), entry_type(right)))
        return lambda left, right: of_arrays(left, right)

    return _pair_with_out(by_type(typed))


minimum = _entrywise_extreme(lesser)
maximum = _entrywise_extreme(greater)


@by_type
def clip(a: Any, a_min: Any, a_max: Any, out: Any = None) -> Any:
    if is_omitted(a_min):
        return lambda a, a_min, a_max, out=None: minimum(a, a_max, out)
    if is_omitted(a_max):
        return lambda a, a_min, a_max, out=None: maximum(a, a_min, out)
    return lambda a, a_min, a_max, out=None: minimum(maximum(a, a_min), a_max, out)


@by_type
def where(condition: Any, x: Any, y: Any) -> Any:
    if not is_array(condition):
        raise refusal("for one number, write `x if condition else y`")
    for each in (condition, x, y):
        _one_row(each, "np.where")
    kind = NUMPY_TYPES[common_type(entry_type(x), entry_type(y))]

    def chosen(condition: Any, x: Any, y: Any) -> Any:
        result = np.empty(joint_shape(condition.shape, joint_shape(shape_of(x), shape_of(y))), kind)
        for place in range(len(result)):
            if entry_at(condition, place):
                result[place] = entry_at(x, place)
            else:
                result[place] = entry_at(y, place)
        return result

    return chosen


def _rounding(function: Any) -> Any:
    def typed(x: Any) -> Any:
        if entry_type(x) != FLOAT:  # numpy's versions give different types
            raise refusal(f"np.{function.__name__} takes floats; leave it out for whole numbers")
        return lambda x: function(x)

    return with_out(by_type(typed))


floor = _rounding(np.floor)
ceil = _rounding(np.ceil)

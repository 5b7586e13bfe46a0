"""Sums, means and products of arrays, rounded exactly as numpy rounds them."""

from typing import Any

import numpy as np
from numba import types

from lqdbounds.simulation.rule.native.arrays import by_type, is_array
from lqdbounds.simulation.rule.native.numpy_loops import loop_of, run_loop
from lqdbounds.simulation.rule.native.refusal import Unsure, refusal
from lqdbounds.simulation.rule.native.scalars import (
    BOOL,
    EXACT,
    FLOAT,
    is_number,
    over,
    plus,
    times,
)

FLOAT_BYTES = 8
NUMPY_BUFFER = 8192
"""numpy may sum a longer row in pieces, and so round it otherwise."""


@by_type
def as_array(values: Any) -> Any:
    """An array as it is; a new one for a list or a tuple of numbers."""
    if is_array(values):
        return lambda values: values
    if isinstance(values, types.List) and is_number(values.dtype):

        def of_list(values: Any) -> Any:
            if not len(values):  # numpy would make it an array of floats
                raise Unsure
            return np.array(values)

        return of_list
    if isinstance(values, types.UniTuple) and is_number(values.dtype):
        return lambda values: np.array(values)
    raise refusal("this needs an array, or a list of numbers; make a matrix in `start`")


@by_type
def as_row(values: Any) -> Any:
    """The entries of an array, a list or a tuple in one row, in numpy's order."""
    if not is_array(values):
        return lambda values: as_array(values)
    if values.ndim == 1:
        return lambda values: values
    if values.layout != "C":
        raise refusal("copy a transposed or sliced matrix with .copy() before computing with it")
    return lambda values: values.ravel()


@by_type
def row_sum(row: Any) -> Any:
    if row.dtype != FLOAT:

        def of_whole_numbers(row: Any) -> int:
            total = 0
            for value in row:
                total = plus(total, value)
            return total

        return of_whole_numbers
    loop = loop_of(np.add)

    def of_floats(row: Any) -> Any:
        total = np.zeros(1)
        step = row.strides[0]
        if step < 0 or (len(row) > NUMPY_BUFFER and step != FLOAT_BYTES):
            raise Unsure
        run_loop(loop, (total, row, total), (len(row),), (0, step, 0))
        if not abs(total[0]) < EXACT:
            raise Unsure
        return total[0]

    return of_floats


@by_type
def row_mean(row: Any) -> Any:
    if row.dtype == FLOAT:
        return lambda row: over(row_sum(row), len(row))

    def of_whole_numbers(row: Any) -> Any:
        """numpy adds them as floats, which is exact while their sizes add up to little."""
        if not np.abs(row.astype(np.float64)).sum() < EXACT:
            raise Unsure
        return over(row_sum(row), len(row))

    return of_whole_numbers


@by_type
def _as_floats(values: Any) -> Any:
    if values.dtype == FLOAT:
        return lambda values: values
    return lambda values: values.astype(np.float64)


@by_type
def _as_rows(left: Any) -> Any:
    """The rows and columns of a left factor, and the steps between them. A vector is one row."""
    if left.ndim == 1:
        return lambda left: (1, len(left), 0, left.strides[0])
    return lambda left: left.shape + left.strides


@by_type
def _as_columns(right: Any) -> Any:
    """The same for a right factor. A vector is one column."""
    if right.ndim == 1:
        return lambda right: (len(right), 1, right.strides[0], 0)
    return lambda right: right.shape + right.strides


@by_type
def _matrix_product(left: Any, right: Any) -> Any:
    """As a matrix, whatever the factors are."""
    if FLOAT not in (left.dtype, right.dtype):

        def of_whole_numbers(left: Any, right: Any) -> Any:
            rows, inner, _, _ = _as_rows(left)
            other_inner, columns, _, _ = _as_columns(right)
            if inner != other_inner:
                raise Unsure
            first = left.flatten()
            second = right.flatten()
            result = np.zeros((rows, columns), np.int64)
            for row, column, k in np.ndindex(rows, columns, inner):
                term = times(first[row * inner + k], second[k * columns + column])
                result[row, column] = plus(result[row, column], term)
            return result

        return of_whole_numbers
    loop = loop_of(np.matmul)

    def of_floats(left: Any, right: Any) -> Any:
        first = _as_floats(left)
        second = _as_floats(right)
        rows, inner, row_step, left_step = _as_rows(first)
        other_inner, columns, right_step, column_step = _as_columns(second)
        if inner != other_inner or not inner:
            raise Unsure
        result = np.empty((rows, columns))
        # The loop takes a stack of products, of which we give it one. numpy passes no step
        # along an axis of length 1, and the loop chooses its method by the steps.
        steps = (
            0,
            0,
            0,
            row_step if rows > 1 else 0,
            left_step if inner > 1 else 0,
            right_step if inner > 1 else 0,
            column_step if columns > 1 else 0,
            FLOAT_BYTES * columns if rows > 1 else 0,
            FLOAT_BYTES if columns > 1 else 0,
        )
        run_loop(loop, (first, second, result), (1, rows, inner, columns), steps)
        for value in result.flat:
            if not abs(value) < EXACT:
                raise Unsure
        return result

    return of_floats


@by_type
def matrix_product(left: Any, right: Any) -> Any:
    """`left @ right`."""
    if not is_array(left) or not is_array(right) or max(left.ndim, right.ndim) > 2:
        raise refusal("`@` takes vectors and matrices; wrap a list in np.array(…)")
    if left.dtype == BOOL and right.dtype == BOOL:
        raise refusal("`@` takes numbers; write a.astype(int)")
    if left.ndim == 1 and right.ndim == 1:
        return lambda left, right: _matrix_product(left, right)[0, 0]
    if left.ndim == 1 or right.ndim == 1:
        return lambda left, right: _matrix_product(left, right).ravel()
    return lambda left, right: _matrix_product(left, right)


@by_type
def dot(left: Any, right: Any) -> Any:
    """With a vector and without gaps between the entries, `np.dot` does what `@` does."""
    for factor in (left, right):
        if not is_array(factor) or factor.layout == "A":
            raise refusal("write a @ b in the place of np.dot, with arrays for a and b")
    if left.ndim > 1 and right.ndim > 1:
        raise refusal("write a @ b in the place of np.dot")
    return lambda left, right: matrix_product(left, right)


def from_numpy(ufunc: np.ufunc) -> Any:
    """A function such as `np.exp`, of a number or an array. It is unsure unless that is finite."""

    def typed(values: Any) -> Any:
        if plain_entry(values) == BOOL:
            raise refusal(f"np.{ufunc.__name__} takes numbers, not truth values")
        if is_number(values):
            return lambda values: compiled(np.full(1, values))[0]
        loop = loop_of(ufunc)

        def of_array(values: Any) -> Any:
            row = _as_floats(as_row(values))
            if row.strides[0] < 0:  # numpy then takes another loop
                raise Unsure
            result = np.empty(len(row))
            run_loop(loop, (row, result), (len(row),), (row.strides[0], FLOAT_BYTES))
            for value in result:
                if not np.isfinite(value):
                    raise Unsure
            return result.reshape(as_array(values).shape)

        return of_array

    compiled: Any = by_type(typed)
    return compiled


def plain_entry(kind: Any) -> Any:
    return types.unliteral(getattr(kind, "dtype", kind))

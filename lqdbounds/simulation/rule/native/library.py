"""The functions of Python, `math` and numpy that a compiled rule may call, and no others."""

import math
import operator
from typing import Any

import numpy as np
from numba import types

from lqdbounds.simulation.rule.native import array_functions as arrays
from lqdbounds.simulation.rule.native import linear
from lqdbounds.simulation.rule.native import number_functions as numbers
from lqdbounds.simulation.rule.native.scalars import from_c_library

C_FUNCTIONS = "sqrt exp expm1 log2 log10 log1p sin cos tan atan tanh erf"
NUMPY_LOOPS = "sqrt exp expm1 log log2 log10 log1p sin cos arctan tanh"
OPERATORS = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.floor_divide: operator.floordiv,
    np.mod: operator.mod,
    np.matmul: operator.matmul,
}
AS_THEY_ARE = (len, range, enumerate, zip, print, math.isinf, math.isnan, math.isfinite)
EXCEPTIONS = (AssertionError, Exception, IndexError, NotImplementedError, RuntimeError, ValueError)

FUNCTIONS: dict[Any, Any] = {
    **{each: each for each in (*AS_THEY_ARE, *EXCEPTIONS)},
    abs: numbers.absolute,
    all: arrays.every,
    any: arrays.some,
    bool: numbers.truth,
    divmod: numbers.quotient_and_rest,
    float: numbers.real,
    int: numbers.whole,
    list: numbers.listed,
    max: numbers.largest,
    min: numbers.least,
    pow: numbers.power,
    round: numbers.rounded,
    sorted: numbers.in_order,
    sum: numbers.total,
    **{getattr(math, name): from_c_library(name) for name in C_FUNCTIONS.split()},
    math.ceil: numbers.ceiling,
    math.fabs: from_c_library("fabs"),
    math.floor: numbers.floor,
    math.log: numbers.logarithm,
    math.pow: numbers.real_power,
    math.trunc: numbers.whole,
    **{
        getattr(np, name): arrays.with_out(linear.from_numpy(getattr(np, name)))
        for name in NUMPY_LOOPS.split()
    },
    **{ufunc: arrays.operator_with_out(operation) for ufunc, operation in OPERATORS.items()},
    np.abs: arrays.with_out(numbers.absolute),
    np.all: arrays.all_entries,
    np.any: arrays.any_entry,
    np.arange: arrays.arange,
    np.argmax: arrays.argmax,
    np.argmin: arrays.argmin,
    np.argsort: arrays.argsort,
    np.array: arrays.array,
    np.bool_: numbers.truth,
    np.ceil: arrays.ceil,
    np.clip: arrays.clip,
    np.concatenate: arrays.concatenate,
    np.copy: arrays.copy,
    np.count_nonzero: arrays.count_nonzero,
    np.cumsum: arrays.cumsum,
    np.dot: linear.dot,
    np.flatnonzero: arrays.flatnonzero,
    np.float64: numbers.real,
    np.floor: arrays.floor,
    np.full: arrays.full,
    np.int64: numbers.whole,
    np.max: arrays.largest_entry,
    np.amax: arrays.largest_entry,
    np.maximum: arrays.maximum,
    np.mean: arrays.mean,
    np.min: arrays.least_entry,
    np.amin: arrays.least_entry,
    np.minimum: arrays.minimum,
    np.ones: arrays.ones,
    np.sort: arrays.sort,
    np.sum: arrays.total,
    np.where: arrays.where,
    np.zeros: arrays.zeros,
    np.zeros_like: arrays.zeros_like,
}
"""For each function that a rule may name, the one that machine code calls in its place."""

SHARED_METHODS = "all any argmax argmin argsort clip cumsum dot max mean min sum"
ARRAY_METHODS: dict[str, Any] = {
    **{name: FUNCTIONS[getattr(np, name)] for name in SHARED_METHODS.split()},
    "astype": arrays.astype,
    "copy": arrays.copy_method,
    "fill": arrays.fill,
    "flatten": arrays.flatten,
    "ravel": arrays.ravel,
    "reshape": arrays.reshape,
}

INSTEAD = {
    "empty": "np.zeros",
    "empty_like": "np.zeros_like",
    "asarray": "the array itself, or np.array of a list",
    "power": "a ** b",
    "square": "a * a",
    "reversed": "range(n - 1, -1, -1), or a[::-1]",
    "average": "np.mean(a), or np.sum(a * weights) / np.sum(weights)",
    "median": "(b[(len(b) - 1) // 2] + b[len(b) // 2]) / 2, with b = np.sort(a)",
    "nonzero": "np.flatnonzero(a), which is np.nonzero(a)[0] for one row",
    "isinstance": "the test in `start`",
    "super": "super().method(…), with nothing between the first brackets",
}
"""What to write in the place of some functions that the compiler does not know."""


def is_known(value: object) -> bool:
    is_function = callable(value) and not isinstance(value, types.Type)
    return is_function and any(value is each for each in FUNCTIONS)

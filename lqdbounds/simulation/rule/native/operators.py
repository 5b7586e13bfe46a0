"""Python's operators, for every type of operand that the compiler knows."""

import operator
from functools import cache
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lqdbounds.simulation.rule.native.arrays import (
    FEW_ENTRIES,
    by_type,
    entry_by_entry,
    entry_type,
    is_array,
    on_arrays,
    overwrite,
)
from lqdbounds.simulation.rule.native.linear import matrix_product
from lqdbounds.simulation.rule.native.refusal import refusal
from lqdbounds.simulation.rule.native.scalars import (
    BOOL,
    FLOAT,
    WHOLE,
    Operator,
    binary_code,
    is_number,
    minus,
    plain,
)

SAME = (operator.eq, operator.is_)
NOT_SAME = (operator.ne, operator.is_not)


def _calling(function: Any, context: Any, *kinds: Any) -> tuple[Any, Any]:
    """The signature and the code of an intrinsic that only calls another compiled function."""
    callee = context.resolve_value_type(function)
    signature = context.resolve_function_type(callee, kinds, {})

    def build(target: Any, builder: Any, _: Any, given: Any) -> Any:
        return target.get_function(callee, signature)(builder, given)

    return signature, build


def _known_answer(answer: bool, left: Any, right: Any) -> tuple[Any, Any]:
    return BOOL(left, right), lambda *_: cgutils.true_bit if answer else cgutils.false_bit


def _is_text(kind: Any) -> bool:
    return bool(plain(kind) == types.unicode_type)


@cache
def binary(operation: Operator, in_place: bool = False) -> Any:
    """An intrinsic, so that an operation on two numbers compiles without a function of its own."""
    others = _on_others(operation, in_place)

    def typed(context: Any, left: Any, right: Any) -> Any:
        if operation in (*SAME, *NOT_SAME):
            if types.none in (left, right):
                is_none = operator.is_ if operation in SAME else operator.is_not
                return _calling(is_none, context, left, right)
            if _is_member(left) and _is_member(right):
                return _known_answer((left == right) == (operation in SAME), left, right)
        if operation in (operator.is_, operator.is_not):
            raise refusal("write `==` in the place of `is`")
        if operation in (operator.eq, operator.ne) and _is_text(left) and _is_text(right):
            return _calling(operation, context, plain(left), plain(right))
        if is_number(left) and is_number(right) and operation is not operator.matmul:
            return binary_code(operation, left, right)
        return _calling(others, context, left, right)

    return intrinsic(typed)


def _is_member(kind: Any) -> bool:
    """A member of an enum has a type to itself."""
    return isinstance(kind, types.Module) and kind.pymod.is_member


def _on_others(operation: Operator, in_place: bool) -> Any:
    def typed(left: Any, right: Any) -> Any:
        if in_place and is_array(left):
            compute = binary(operation)
            return lambda left, right: overwrite(left, compute(left, right))
        if operation is operator.matmul:
            return lambda left, right: matrix_product(left, right)
        if operation is operator.contains:
            return _contains(left, right)
        if is_array(left) or is_array(right):
            return on_arrays(operation, left, right)
        repeats = operation is operator.mul and isinstance(left, types.List) and not in_place
        if repeats and plain(right) == WHOLE:
            return lambda left, right: left * right
        raise refusal(f"this operator needs numbers or arrays; {FEW_ENTRIES}")

    return by_type(typed)


def _contains(container: Any, item: Any) -> Any:
    is_row = is_array(container) and container.ndim == 1
    if not is_row and not isinstance(container, types.UniTuple | types.List | types.RangeType):
        raise refusal("`in` needs a row of numbers of one type")
    if not is_number(item) and not _is_text(item):
        raise refusal("`in` looks for a number or a string")
    equal = binary(operator.eq)

    def contains(left: Any, right: Any) -> bool:
        for each in left:  # noqa: SIM110 (numba compiles no generator)
            if equal(each, right):
                return True
        return False

    return contains


def _refuse_truth_value(kind: Any, advice: str) -> None:
    if entry_type(kind) == BOOL:
        raise refusal(f"numpy and Python treat a truth value differently here; write {advice}")


@by_type
def negative(value: Any) -> Any:
    _refuse_truth_value(value, "-int(a)")
    if entry_type(value) == FLOAT:
        return lambda value: -value
    if is_array(value):
        each = entry_by_entry(negative, WHOLE)
        return lambda value: each(value)
    return lambda value: minus(0, value)


@by_type
def positive(value: Any) -> Any:
    _refuse_truth_value(value, "int(a)")
    return lambda value: +value


@by_type
def inverted(value: Any) -> Any:
    if not is_array(value):
        _refuse_truth_value(value, "`not a`")
    return lambda value: ~value


UNARY: dict[Operator, Any] = {
    operator.neg: negative,
    operator.pos: positive,
    operator.invert: inverted,
}

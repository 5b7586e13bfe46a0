"""Arithmetic on truth values, 64-bit integers and floats.

In Python a number may be a built-in one or numpy's, and machine code does not know which. So an
operation raises `Unsure` wherever the two differ: on an overflow, a division by zero, a negative
power, or a whole number that no float holds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lqdbounds.simulation.rule.native.refusal import Unsure, refusal

BOOL = types.boolean
WHOLE = types.int64
FLOAT = types.float64
EXACT = 2**53
"""Up to here, floats hold every whole number."""

COMPARISONS = (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne)
BITWISE = (operator.and_, operator.or_, operator.xor)
DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)
WITH_OVERFLOW = {operator.add: "sadd", operator.sub: "ssub", operator.mul: "smul"}

Operator = Callable[..., Any]


def plain(kind: Any) -> Any:
    """The type without what numba knows of its value, or that it might be None."""
    return types.unliteral(kind.type if isinstance(kind, types.Optional) else kind)


def is_number(kind: Any) -> bool:
    return plain(kind) in (BOOL, WHOLE, FLOAT)


def common_type(*kinds: Any) -> Any:
    """The widest of some types of numbers."""
    return max(map(plain, kinds), key=(BOOL, WHOLE, FLOAT).index)


def operand_type(operation: Operator, left: Any, right: Any) -> Any:
    """The type in which an operation is carried out."""
    common = common_type(left, right)
    if operation is operator.truediv:
        return FLOAT
    if common == BOOL and operation not in (*BITWISE, *COMPARISONS, operator.mul):
        raise refusal("numpy and Python add truth values differently; write int(a) + int(b)")
    if common == FLOAT and operation in BITWISE:
        raise refusal("`&`, `|` and `^` need whole numbers or truth values")
    return common


def result_type(operation: Operator, left: Any, right: Any) -> Any:
    return BOOL if operation in COMPARISONS else operand_type(operation, left, right)


class Emitter:
    """Writes checked operations into the function that numba is building."""

    def __init__(self, context: Any, builder: Any) -> None:
        self.context = context
        self.builder = builder

    def unsure_if(self, condition: Any) -> None:
        with cgutils.if_unlikely(self.builder, condition):
            self.context.call_conv.return_user_exc(self.builder, Unsure, ())

    def native(self, operation: Operator, result: Any, kind: Any, *values: Any) -> Any:
        """numba's own operation, on values of one kind."""
        signature = result(*[kind] * len(values))
        return self.context.get_function(operation, signature)(self.builder, values)

    def converted(self, value: Any, kind: Any, wider: Any) -> Any:
        if kind == WHOLE and wider == FLOAT:
            shifted = self.builder.add(value, value.type(EXACT))
            self.unsure_if(self.builder.icmp_unsigned(">", shifted, value.type(2 * EXACT)))
        return self.context.cast(self.builder, value, kind, wider)

    def is_small(self, value: Any, limit: float = EXACT) -> Any:
        """Whether a float is below the limit in size. NaN is not."""
        size = self.native(abs, FLOAT, FLOAT, value)
        return self.builder.fcmp_ordered("<", size, value.type(float(limit)))

    def library_call(self, name: str, *values: Any) -> Any:
        """The C library's function, as Python calls it. LLVM must not replace it by a formula."""
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * len(values))
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        function.attributes.add("nobuiltin")
        result = self.builder.call(function, values)
        self.unsure_if(self.builder.not_(self.is_small(result, float("inf"))))
        return result

    def binary(self, operation: Operator, kind: Any, left: Any, right: Any) -> Any:
        if operation in COMPARISONS:
            return self.native(operation, BOOL, kind, left, right)
        if kind == BOOL and operation is operator.mul:
            return self.builder.and_(left, right)
        if operation in BITWISE:
            return self.native(operation, kind, kind, left, right)
        if operation in DIVISIONS:
            self.unsure_if(self.native(operator.eq, BOOL, kind, right, right.type(0)))
        if kind == FLOAT:
            return self._of_floats(operation, left, right)
        return self._of_whole_numbers(operation, left, right)

    def _of_whole_numbers(self, operation: Operator, left: Any, right: Any) -> Any:
        if operation in WITH_OVERFLOW:
            pair = getattr(self.builder, f"{WITH_OVERFLOW[operation]}_with_overflow")(left, right)
            self.unsure_if(self.builder.extract_value(pair, 1))
            return self.builder.extract_value(pair, 0)
        if operation in DIVISIONS:
            self.unsure_if(self.builder.icmp_signed("==", left, left.type(-(2**63))))
            return self.native(operation, WHOLE, WHOLE, left, right)
        function = WHOLE_FUNCTIONS[operation]
        return self.context.compile_internal(
            self.builder, function, WHOLE(WHOLE, WHOLE), [left, right]
        )

    def _of_floats(self, operation: Operator, left: Any, right: Any) -> Any:
        if operation is operator.pow:
            result = self.library_call("pow", left, right)
        else:
            result = self.native(operation, FLOAT, FLOAT, left, right)
        with cgutils.if_unlikely(self.builder, self.builder.not_(self.is_small(result))):
            self.unsure_if(self.builder.fcmp_unordered("uno", result, result))
            # After `total = 0`, a variable that we keep as a float may be whole in Python, where
            # it would not be rounded.
            self.unsure_if(self.builder.and_(self._looks_whole(left), self._looks_whole(right)))
        return result

    def _looks_whole(self, value: Any) -> Any:
        whole = self.builder.sitofp(self.builder.fptosi(value, ir.IntType(64)), value.type)
        is_whole = self.builder.fcmp_ordered("==", whole, value)
        return self.builder.select(self.is_small(value, EXACT + 2), is_whole, cgutils.false_bit)


def _power(base: int, exponent: int) -> int:
    if exponent < 0 or abs(float(base)) ** exponent > 2.0**62:
        raise Unsure
    result = 1
    while exponent:
        if exponent & 1:
            result *= base
        base *= base
        exponent >>= 1
    return result


def _shifted_left(value: int, bits: int) -> int:
    if not 0 <= bits < 63 or (value << bits) >> bits != value:
        raise Unsure
    return value << bits


def _shifted_right(value: int, bits: int) -> int:
    if not 0 <= bits < 64:
        raise Unsure
    return value >> bits


WHOLE_FUNCTIONS: dict[Operator, Operator] = {
    operator.pow: _power,
    operator.lshift: _shifted_left,
    operator.rshift: _shifted_right,
}


def binary_code(operation: Operator, left: Any, right: Any) -> tuple[Any, Any]:
    """The signature of an operation on two numbers, and the function that writes its code."""
    left = plain(left)
    right = plain(right)
    kind = operand_type(operation, left, right)

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        emit = Emitter(context, builder)
        first = emit.converted(given[0], left, kind)
        second = emit.converted(given[1], right, kind)
        return emit.binary(operation, kind, first, second)

    return result_type(operation, left, right)(left, right), build


def on_numbers(operation: Operator) -> Any:
    """The checked operation, for compiled code to call."""
    return intrinsic(lambda _, left, right: binary_code(operation, left, right))


def from_c_library(name: str) -> Any:
    """A function of one float. Where Python's `math` would raise an error, it is unsure."""

    def typed(_: Any, value: Any) -> Any:
        if not is_number(value):
            raise refusal(f"math.{name} takes one number; for an array, use numpy")

        def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            emit = Emitter(context, builder)
            return emit.library_call(name, emit.converted(given[0], plain(value), FLOAT))

        return FLOAT(plain(value)), build

    return intrinsic(typed)


def choice(beats: Operator) -> Any:
    """Python's `min` or `max` of two numbers: the first, unless the second beats it."""

    def typed(_: Any, first: Any, second: Any) -> Any:
        if not is_number(first) or not is_number(second):
            raise refusal("min and max compare numbers; for arrays, write np.minimum or np.maximum")
        kinds = plain(first), plain(second)
        if kinds.count(BOOL) == 1:
            raise refusal("a truth value is compared with a number; wrap it in int()")
        kind = common_type(*kinds)

        def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            emit = Emitter(context, builder)
            old, new = map(emit.converted, given, kinds, (kind, kind))
            return builder.select(emit.native(beats, BOOL, kind, new, old), new, old)

        return kind(*kinds), build

    return intrinsic(typed)


lesser = choice(operator.lt)
greater = choice(operator.gt)
plus = on_numbers(operator.add)
minus = on_numbers(operator.sub)
times = on_numbers(operator.mul)
over = on_numbers(operator.truediv)

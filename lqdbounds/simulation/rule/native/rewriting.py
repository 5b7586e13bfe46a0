"""Replacing each operation of a user's function by a call of our checked one.

This works on numba's intermediate form, in which a statement holds one operation. A kind of
statement that is not named here is refused.
"""

import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from numba.core import analysis, ir, ir_utils

from lqdbounds.simulation.rule.native import attributes, bytecode, library, operators
from lqdbounds.simulation.rule.native.arrays import by_type, check_index, store
from lqdbounds.simulation.rule.native.attributes import StandIn
from lqdbounds.simulation.rule.native.description import Unknown
from lqdbounds.simulation.rule.native.number_functions import truth
from lqdbounds.simulation.rule.native.refusal import GENERAL_ADVICE, Unsure, refusal

HARMLESS = (
    "build_list build_tuple cast exhaust_iter getiter iternext make_function pair_first "
    "pair_second static_getitem undef"
)
"""Expressions that numba compiles as Python runs them."""
LIST_METHODS = ("append", "extend")
VARIES = object()
"""The value of a variable that is no constant."""


@dataclass
class Surroundings:
    """What the rewriting of one function knows of the rule."""

    methods: Mapping[str, Any]
    inherited: Mapping[str, Any]
    unset: frozenset[str]
    """The rule's attributes that are None."""
    is_method: bool
    answers_truth: bool
    """Whether only the truth of its answer counts, as for `accept`."""
    cuts: list[str] = field(default_factory=list)
    """The places where it stores a float in an array of whole numbers."""


class Rewriter:
    """It can run twice, and then changes only what has been added in between."""

    def __init__(self, function: Any, around: Surroundings) -> None:
        self.function = function
        self.around = around
        self.definitions = ir_utils.build_definitions(function.blocks)
        self.body: list[Any] = []

    def run(self) -> None:
        for block in self.function.blocks.values():
            self.body = []
            for statement in block.body:
                self.scope = block.scope
                self.loc = statement.loc
                self._rewrite(statement)
            block.body = self.body
        self.function._definitions = ir_utils.build_definitions(self.function.blocks)

    def _refusal(self, advice: str) -> Exception:
        return refusal(advice, self.loc.filename, self.loc.line)

    def _held(self, value: Any) -> Any:
        """A new variable with this value."""
        variable = self.scope.redefine("$checked", self.loc)
        self.body.append(ir.Assign(value, variable, self.loc))
        return variable

    def _call(self, function: Any, *arguments: Any) -> Any:
        callee = self._held(ir.Global("checked", function, self.loc))
        return ir.Expr.call(callee, list(arguments), (), self.loc)

    def _source(self, variable: Any) -> Any:
        """What a variable was assigned, if there is only one such thing."""
        found = self.definitions.get(variable.name, ())
        if len(found) != 1:
            return None
        return self._source(found[0]) if isinstance(found[0], ir.Var) else found[0]

    def _constant(self, variable: Any) -> Any:
        """The value of a global, or of an attribute of a global module or class."""
        source = self._source(variable)
        if isinstance(source, ir.Global | ir.FreeVar | ir.Const):
            return source.value
        if _is_expression(source, "getattr"):
            owner = self._constant(source.value)
            if isinstance(owner, StandIn):
                return owner.member(source.attr)
        return VARIES

    def _is_self(self, variable: Any) -> bool:
        source = self._source(variable)
        return self.around.is_method and isinstance(source, ir.Arg) and source.index == 0

    def _is_super(self, variable: Any) -> bool:
        source = self._source(variable)
        if not _is_expression(source, "call") or source.args:
            return False
        callee = self._source(source.func)
        return isinstance(callee, ir.Global) and callee.name == "super"

    def _rewrite(self, statement: Any) -> None:
        if isinstance(statement, ir.SetItem):
            self._held(self._call(store, statement.target, statement.index, statement.value))
        elif isinstance(statement, ir.SetAttr):
            in_place = _is_expression(self._source(statement.value), "inplace_binop")
            setter = attributes.setter(statement.attr, in_place)
            self._held(self._call(setter, statement.target, statement.value))
        elif isinstance(statement, ir.Assign):
            value = self._value(statement.target, statement.value)
            self.body.append(ir.Assign(value, statement.target, self.loc))
        elif isinstance(statement, ir.Branch | ir.Jump | ir.Return | ir.Raise | ir.Del):
            self.body.append(statement)
        else:
            raise self._refusal(GENERAL_ADVICE)

    def _value(self, target: Any, value: Any) -> Any:
        if isinstance(value, ir.Global) and value.name.startswith(bytecode.SUPER):
            return ir.Const(None, self.loc)  # `_method_call` reads the original
        if isinstance(value, ir.Global) and value.name == "super" and self.around.inherited:
            return ir.Const(None, self.loc)
        if isinstance(value, ir.Global | ir.FreeVar) and isinstance(value.value, Unknown):
            raise self._refusal(value.value.advice)
        if not isinstance(value, ir.Expr) or value.op in HARMLESS.split():
            return value
        if value.op == "binop":
            return self._binary(value)
        if value.op == "inplace_binop":
            return self._call(operators.binary(value.immutable_fn, True), value.lhs, value.rhs)
        if value.op == "unary":
            if value.fn is operator.not_:
                return value
            return self._call(operators.UNARY[value.fn], value.value)
        if value.op == "getitem":
            self._held(self._call(check_index, value.value, value.index))
            return value
        if value.op == "getattr":
            return self._attribute(target, value)
        if value.op == "call":
            return ir.Const(None, self.loc) if self._is_super(target) else self._method_call(value)
        raise self._refusal(GENERAL_ADVICE)

    def _binary(self, value: Any) -> Any:
        """A test for None stays, so that numba can drop a branch that is never taken."""
        tests_none = self._constant(value.lhs) is None or self._constant(value.rhs) is None
        if tests_none and value.fn in (operator.is_, operator.is_not):
            return value
        return self._call(operators.binary(value.fn), value.lhs, value.rhs)

    def _attribute(self, target: Any, value: Any) -> Any:
        owner = self._constant(value.value)
        if isinstance(owner, StandIn):
            return self._value(target, ir.Global("member", owner.member(value.attr), self.loc))
        if self._is_called(target) and self._receiver(value):
            return ir.Const(None, self.loc)  # the call gets its function from `_method_call`
        if self._is_self(value.value) and value.attr in self.around.unset:
            self._held(self._call(attributes.the_rule, value.value))
            return ir.Const(None, self.loc)
        if value.attr in LIST_METHODS:
            return value
        return self._call(attributes.getter(value.attr), value.value)

    def _is_called(self, variable: Any) -> bool:
        return any(call.func.name == variable.name for call in self._calls())

    def _calls(self) -> Iterator[Any]:
        for found in self.definitions.values():
            yield from (each for each in found if _is_expression(each, "call"))

    def _receiver(self, lookup: Any) -> Any:
        """The function behind `owner.name(…)`, if that takes the owner as its first argument."""
        name = lookup.attr
        if self._is_super(lookup.value):
            return self._inherited(name)
        if isinstance(self._constant(lookup.value), StandIn):
            return None
        if self._is_self(lookup.value):
            return self.around.methods.get(name)
        if name == "random":
            return attributes.draw
        return library.ARRAY_METHODS.get(name) or self.around.methods.get(name)

    def _inherited(self, name: str) -> Any:
        if name not in self.around.inherited:
            raise self._refusal(f"call {name} on its class, as in Parent.{name}(self, …)")
        return self.around.inherited[name]

    def _method_call(self, call: Any) -> Any:
        lookups = self.definitions.get(call.func.name, ())
        lookup: Any = lookups[0] if len(lookups) == 1 else None
        if isinstance(lookup, ir.Global) and lookup.name.startswith(bytecode.SUPER):
            function = self._inherited(lookup.name.removeprefix(bytecode.SUPER))
            owner = self._own_self()
        elif _is_expression(lookup, "getattr") and (function := self._receiver(lookup)):
            owner = self._own_self() if self._is_super(lookup.value) else lookup.value
        else:
            return call
        if function in library.ARRAY_METHODS.values():
            owner = self._held(self._call(an_array, owner))
        elif function is not attributes.draw:
            owner = self._held(self._call(attributes.the_rule, owner))
        if isinstance(function, Unknown):
            raise self._refusal(function.advice)
        new = self._call(function, owner, *call.args)
        return ir.Expr.call(new.func, new.args, call.kws, self.loc, vararg=call.vararg)

    def _own_self(self) -> Any:
        return self.scope.get_exact(self.function.arg_names[0])


@by_type
def an_array(owner: Any) -> Any:
    """Its argument, on which a method of arrays is about to be called."""
    if not hasattr(owner, "ndim"):
        raise refusal("only an array has this method; make one with np.array(…)")
    return lambda owner: owner


def _is_expression(value: Any, kind: str) -> bool:
    return isinstance(value, ir.Expr) and value.op == kind


class AnswerRewriter(Rewriter):
    """Take the truth of each answer where it arises, so that `return n and a < b` has one type."""

    def run(self) -> None:
        ends = [block.terminator for block in self.function.blocks.values()]
        waiting = [end.value.name for end in ends if isinstance(end, ir.Return)]
        self.answers = set()
        while waiting:
            name = waiting.pop()
            self.answers.add(name)
            waiting += [x.name for x in map(_passed_on, self.definitions[name]) if _is_merged(x)]
        super().run()

    def _rewrite(self, statement: Any) -> None:
        if isinstance(statement, ir.Assign) and statement.target.name in self.answers:
            source = _passed_on(statement.value)
            if isinstance(source, ir.Var) and not _is_merged(source):
                statement = ir.Assign(self._call(truth, source), statement.target, self.loc)
        self.body.append(statement)


def _passed_on(value: Any) -> Any:
    return value.value if _is_expression(value, "cast") else value


def _is_merged(variable: Any) -> bool:
    """Whether numba has made this variable where the branches of an expression meet."""
    return isinstance(variable, ir.Var) and variable.name.startswith("$phi")


class UnboundRewriter(Rewriter):
    """Python raises an error for a variable without a value, where numba would read a zero."""

    def run(self) -> None:
        blocks = self.function.blocks
        found = analysis.compute_use_defs(blocks)
        flow = analysis.compute_cfg_from_blocks(blocks)
        first = blocks[min(blocks)]
        live = analysis.compute_live_map(flow, blocks, found.usemap, found.defmap)[min(blocks)]
        self.flags = {name: first.scope.redefine("$bound", first.loc) for name in sorted(live)}
        super().run()
        first.body[:0] = [
            ir.Assign(ir.Const(False, first.loc), flag, first.loc) for flag in self.flags.values()
        ]
        self.function._definitions = ir_utils.build_definitions(blocks)

    def _rewrite(self, statement: Any) -> None:
        used = statement.list_vars()
        if isinstance(statement, ir.Assign):
            used.remove(statement.target)
        for variable in used:
            if variable.name in self.flags:
                self._held(self._call(_require, self.flags[variable.name]))
        self.body.append(statement)
        if isinstance(statement, ir.Assign) and statement.target.name in self.flags:
            flag = self.flags[statement.target.name]
            self.body.append(ir.Assign(ir.Const(True, self.loc), flag, self.loc))


@by_type
def _require(condition: Any) -> Any:
    def checked(condition: bool) -> None:
        if not condition:
            raise Unsure

    return checked

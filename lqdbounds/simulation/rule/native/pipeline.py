"""numba's compiler, with our passes in it."""

from pathlib import Path
from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.core.untyped_passes import InlineClosureLikes, WithLifting

from lqdbounds.simulation.rule.native import bytecode
from lqdbounds.simulation.rule.native.arrays import is_array, store
from lqdbounds.simulation.rule.native.linear import plain_entry
from lqdbounds.simulation.rule.native.refusal import refusal
from lqdbounds.simulation.rule.native.rewriting import (
    AnswerRewriter,
    Rewriter,
    Surroundings,
    UnboundRewriter,
)
from lqdbounds.simulation.rule.native.scalars import BOOL, FLOAT, WHOLE, Emitter, plain

SURROUNDINGS = "<surroundings>"
"""The global, which no code can name, under which a function carries its `Surroundings`."""


def _surroundings(function: Any) -> Surroundings:
    found: Surroundings = function.func_id.func.__globals__[SURROUNDINGS]
    return found


class _Pass(FunctionPass):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()


@register_pass(mutates_CFG=False, analysis_only=False)
class _RewriteFunction(_Pass):
    """First of all, since numba's later passes drop operations that they take for needless."""

    _name = "lqdbounds_function"

    def run_pass(self, state: Any) -> bool:
        around = _surroundings(state.func_ir)
        UnboundRewriter(state.func_ir, around).run()
        if around.answers_truth:
            AnswerRewriter(state.func_ir, around).run()
        Rewriter(state.func_ir, around).run()
        return True


@register_pass(mutates_CFG=False, analysis_only=False)
class _RewriteComprehensions(_Pass):
    """In Python 3.11 these are inner functions, which numba has by now copied in."""

    _name = "lqdbounds_comprehensions"

    def run_pass(self, state: Any) -> bool:
        Rewriter(state.func_ir, _surroundings(state.func_ir)).run()
        state.typingctx.refresh()  # for the functions that the rewriting has made
        return True


class _CheckedConversions:
    """numba's context, but for the conversions that it makes unasked, as where branches meet."""

    def __init__(self, lower: Any) -> None:
        self.lower = lower
        self.context = lower.context

    def __getattr__(self, name: str) -> Any:
        return getattr(self.context, name)

    def cast(self, builder: Any, value: Any, old: Any, new: Any) -> Any:
        self._check(builder, value, old, new)
        return self.context.cast(builder, value, old, new)

    def _refusal(self, advice: str) -> Exception:
        return refusal(advice, self.lower.loc.filename, self.lower.loc.line)

    def _check(self, builder: Any, value: Any, old: Any, new: Any) -> None:
        if plain(old) == plain(new):
            return
        if isinstance(plain(old), types.BaseTuple) and isinstance(plain(new), types.BaseTuple):
            whole = self.context.cast(builder, value, old, plain(old))
            parts = cgutils.unpack_tuple(builder, whole, len(plain(old)))
            for part, old_part, new_part in zip(parts, plain(old), plain(new), strict=True):
                self._check(builder, part, old_part, new_part)
        elif types.unliteral(old) == WHOLE and plain(new) == FLOAT:
            Emitter(self.context, builder).converted(value, WHOLE, FLOAT)
        elif BOOL in (plain(old), plain(new)) and old != types.none:
            raise self._refusal(
                "a truth value stands for a number here; wrap it in int() or bool()"
            )
        elif isinstance(plain(old), types.Number):
            raise self._refusal("a number changes its type here; wrap it in int() or float()")


class _CheckedLower(Lower):  # type: ignore[misc]
    def init(self) -> None:
        super().init()
        self.context: Any = _CheckedConversions(self)

    def lower_call(self, result: Any, call: ir.Expr) -> Any:
        callee = self.typeof(call.func.name)
        if isinstance(callee, types.RecursiveCall):  # too deep, it would end the process
            raise refusal(
                "write a loop in the place of recursion", self.loc.filename, self.loc.line
            )
        if getattr(callee, "typing_key", None) is store:
            owner, _, value = (self.typeof(each.name) for each in call.args)
            if is_array(owner) and owner.dtype == WHOLE and plain_entry(value) == FLOAT:
                place = f"{Path(self.loc.filename).name}, line {self.loc.line}"
                _surroundings(self.func_ir).cuts.append(place)
        return super().lower_call(result, call)


@register_pass(mutates_CFG=True, analysis_only=False)
class _CheckedLowering(NativeLowering):  # type: ignore[misc]
    _name = "lqdbounds_lowering"

    @property
    def lowering_class(self) -> type:
        return _CheckedLower


class Pipeline(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        bytecode.check(self.state.func_id.code)
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_RewriteFunction, WithLifting)
        passes.add_pass_after(_RewriteComprehensions, InlineClosureLikes)
        passes.passes = [
            (_CheckedLowering if each is NativeLowering else each, words)
            for each, words in passes.passes
        ]
        passes.finalize()
        return [passes]

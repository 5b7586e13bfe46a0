"""From a `Rule` to three functions that the loop can call: machine code, or else plain Python."""

import hashlib
import inspect
import re
import threading
import warnings
from collections import OrderedDict
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from numba import carray, cfunc, njit, types
from numba.extending import intrinsic, overload, register_jitable

from lqdbounds.core.arrays import Ints
from lqdbounds.core.warn import warn
from lqdbounds.model.policies.rule import Rule, has_method
from lqdbounds.model.policies.variables import scopes_of
from lqdbounds.simulation.rule.frame import (
    ACCEPT,
    AFTER_SLOT,
    BUFFER,
    CHANCE,
    EVICT,
    FAILED,
    FRAME_LENGTH,
    FREE,
    MEMORY,
    METHODS,
    NO_PORT,
    NOT_A_PORT,
    PACKET,
    PORTS,
    SLOT,
    FullSwitch,
    PureSwitch,
)
from lqdbounds.simulation.rule.world import World

POINTER = types.CPointer(types.int64)
SIGNATURE = types.int64(POINTER, POINTER, POINTER, types.int64)
"""Of a compiled method: the frame, the sizes, the memory and a port give an answer."""
PACKAGE = Path(__file__).resolve().parents[2]
DECIDES_OTHERWISE = (
    "compiled, it decides otherwise (by a negative power of a whole number, an overflow, or chance "
    "other than `switch.random()`?)"
)
KEPT = 32
"""Compiled rules that a process remembers."""


class Hooks(NamedTuple):
    """A rule's methods, as addresses of machine code or as Python functions; 0 if it has none."""

    accept: Any
    evict: Any
    after_slot: Any
    packets_repeat: bool
    slots_repeat: bool
    """Whether a packet, and whether the end of a slot, always does the same in the same state."""


@dataclass
class Compiled:
    """`hooks` is None if the rule must run in Python, and then `problem` says why."""

    hooks: Hooks | None
    problem: str = ""
    code: list[Any] = field(default_factory=list)
    """The machine code lives as long as these do."""
    checked: set[tuple[int, int]] = field(default_factory=set)
    """The switches on which it has been compared with the plain methods."""

    @property
    def pure(self) -> bool:
        return self.hooks is not None and self.hooks.packets_repeat and self.hooks.slots_repeat

    def give_up(self, rule: Rule, problem: str) -> None:
        self.hooks = None
        self.problem = f"{type(rule).__name__} runs in Python, which is far slower: {problem}"


_known: OrderedDict[object, Compiled] = OrderedDict()
_one_at_a_time = threading.Lock()


def compiled(rule: Rule) -> Compiled:
    """Compile a rule, unless one with the same code and parameters has been compiled."""
    key = _identity(rule)
    with _one_at_a_time:
        if key not in _known:
            _known[key] = _compile(rule)
            if len(_known) > KEPT:
                _known.popitem(last=False)
        _known.move_to_end(key)
        found = _known[key]
    if found.problem:
        warn(found.problem)
    return found


def _identity(rule: Rule) -> object:
    """All that goes into the machine code: the rule's parameters, and each variable it reaches."""
    scopes = [vars(rule), *(scope.values() for scope in scopes_of(rule))]
    variables = [(name, _frozen(scope[name])) for scope in scopes for name in sorted(scope)]
    return tuple(map(_frozen, type(rule).__mro__)), tuple(variables)


def _frozen(value: Any) -> object:
    value = getattr(value, "py_func", getattr(value, "__func__", value))
    if isinstance(value, FunctionType):
        return value.__code__, value.__code__.co_filename
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, hashlib.sha1(value.tobytes()).digest()
    if isinstance(value, list | tuple):
        return _frozen(type(value)), tuple(map(_frozen, value))
    if isinstance(value, type | ModuleType):
        return getattr(value, "__module__", ""), value.__name__
    if value is None or isinstance(value, int | float | str | np.generic):
        return repr(value)
    return getattr(value, "__name__", type(value).__name__)  # a library's, or not compiled at all


def _compile(rule: Rule) -> Compiled:
    """Each method is tried in the pure world first. What compiles there is known to be pure."""
    result = Compiled(None)
    worlds = World(rule, pure=True), World(rule, pure=False)
    addresses = [0, 0, 0]
    pure = [True, True, True]
    for kind, name in enumerate(METHODS):
        if not has_method(rule, name):
            continue
        for world in worlds:
            try:
                result.code.append(_entry(world, kind))
            except Exception as error:  # numba raises many kinds
                failure = error
            else:
                addresses[kind] = result.code[-1].address
                pure[kind] = world.pure
                break
        else:
            result.give_up(rule, _why_not(getattr(rule, name), failure))
            return result
    result.hooks = Hooks(
        accept=addresses[ACCEPT],
        evict=addresses[EVICT],
        after_slot=addresses[AFTER_SLOT],
        packets_repeat=pure[ACCEPT] and pure[EVICT],
        slots_repeat=pure[AFTER_SLOT],
    )
    return result


def _entry(world: World, kind: int) -> Any:
    """A C function that calls one method. numba drops the branches that `kind` rules out."""
    method = world.converted(getattr(world.rule, METHODS[kind]).__func__)
    itself = world.self
    switch_at = _pure_switch_at if world.pure else _full_switch_at
    accepts = kind == ACCEPT
    evicts = kind == EVICT

    @njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)  # type: ignore[untyped-decorator]
    def ask(frame: Any, sizes: Any, memory: Any, port: int) -> int:
        switch = switch_at(frame, sizes, memory)
        if accepts:
            return _as_truth(method(itself, switch, port))
        if evicts:
            return _as_port(method(itself, switch))
        method(itself, switch)
        return 0

    def entry(frame: Any, sizes: Any, memory: Any, port: int) -> Any:
        try:  # numba catches only what a callee raises, and nothing can leave a C function
            return ask(frame, sizes, memory, port)
        except Exception:
            return FAILED

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return cfunc(SIGNATURE)(entry)


def _why_not(method: Any, error: Exception) -> str:
    """numba's long message ends in the user's line, if it has one; else name the method's."""
    text = re.sub(r"\x1b\[\d*m", "", str(error))
    code = getattr(inspect.unwrap(method), "__code__", None)
    file, line = (code.co_filename, code.co_firstlineno) if code else ("?", 0)
    for other_file, other_line in re.findall(r'File "(.+?)", line (\d+)', text):
        is_ours = Path(other_file).resolve().is_relative_to(PACKAGE)
        if not is_ours and "site-packages" not in other_file:
            file, line = other_file, other_line
            break
    noise = ("Failed in ", "Internal error", "During:")
    cause = next((x for x in text.splitlines() if x.strip() and not x.startswith(noise)), "")
    cause = re.sub(r"Module\(<module '(\w+)'.*", r"\1", cause.strip())
    return f"{Path(file).name}, line {line} cannot be compiled ({cause[:120].rstrip(':.')})"


@intrinsic  # type: ignore[untyped-decorator]
def _read_only(_: Any, array: Any) -> Any:
    """The same array, with a type through which nothing can be written."""
    return array.copy(readonly=True)(array), lambda context, builder, signature, given: given[0]


@register_jitable(forceinline=True)  # type: ignore[untyped-decorator]
def _pure_switch_at(frame: Any, sizes: Any, memory: Any) -> PureSwitch:
    own_sizes = _read_only(carray(sizes, frame[PORTS]))
    return PureSwitch(
        frame[PORTS], frame[BUFFER], frame[FREE], own_sizes, carray(memory, frame[MEMORY])
    )


@register_jitable(forceinline=True)  # type: ignore[untyped-decorator]
def _full_switch_at(frame: Any, sizes: Any, memory: Any) -> FullSwitch:
    chance = carray(frame, FRAME_LENGTH)[CHANCE:]
    ports, buffer, free, own_sizes, own_memory = _pure_switch_at(frame, sizes, memory)
    return FullSwitch(
        ports, buffer, free, own_sizes, own_memory, frame[SLOT], frame[PACKET], chance
    )


def _as_truth(answer: Any) -> int:
    return 1 if answer else 0


@overload(_as_truth, strict=False)  # type: ignore[untyped-decorator]
def _compiled_as_truth(answer: Any) -> Any:
    """A method that may end without a `return` answers None then, which means no."""
    if isinstance(answer, types.NoneType):
        return lambda answer: 0
    if isinstance(answer, types.Optional):
        return lambda answer: 0 if answer is None else _as_truth(_present(answer))
    return lambda answer: 1 if answer else 0


@intrinsic  # type: ignore[untyped-decorator]
def _present(_: Any, optional: Any) -> Any:
    """The value of something that could have been None. The signature makes numba unwrap it."""
    return optional.type(optional.type), lambda context, builder, signature, given: given[0]


def _as_port(answer: Any) -> int:
    """False is no way to say None, since it would mean port 0."""
    if answer is None:
        return NO_PORT
    if isinstance(answer, bool) or not isinstance(answer, Integral) or abs(int(answer)) > 2**62:
        return NOT_A_PORT
    return int(answer)


@overload(_as_port, strict=False)  # type: ignore[untyped-decorator]
def _compiled_as_port(answer: Any) -> Any:
    if isinstance(answer, types.NoneType):
        return lambda answer: NO_PORT
    if isinstance(answer, types.Integer):
        return lambda answer: answer
    if isinstance(answer, types.Optional):
        return lambda answer: NO_PORT if answer is None else _as_port(_present(answer))
    return lambda answer: NOT_A_PORT


def plain_hooks(rule: Rule) -> Hooks:
    """The methods as they were written. Their exceptions pass through the loop."""

    def hook(name: str) -> Any:
        return partial(_ask_plain, name, getattr(rule, name)) if has_method(rule, name) else 0

    return Hooks(hook("accept"), hook("evict"), hook("after_slot"), False, False)


def _ask_plain(name: str, method: Any, frame: Ints, sizes: Ints, memory: Ints, port: int) -> int:
    shown = sizes.view()
    shown.flags.writeable = False
    numbers = frame.tolist()
    switch = FullSwitch(
        ports=numbers[PORTS],
        buffer=numbers[BUFFER],
        free=numbers[FREE],
        sizes=shown,
        memory=memory,
        slot=numbers[SLOT],
        packet=numbers[PACKET],
        chance=frame[CHANCE:],
    )
    if name == "accept":
        return _as_truth(method(switch, int(port)))
    answer = method(switch)
    return _as_port(answer) if name == "evict" else 0

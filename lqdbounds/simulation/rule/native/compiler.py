"""From a rule to one C function for each of its methods."""

import threading
import warnings
from collections import OrderedDict
from dataclasses import dataclass, field, replace
from typing import Any

from numba import cfunc, njit, types
from numba.extending import intrinsic

from lqdbounds.core.progress import log
from lqdbounds.model.policies.rule import Rule
from lqdbounds.simulation.rule.frame import FAILED, NO_PORT, NOT_A_PORT
from lqdbounds.simulation.rule.native.arrays import READ_ONLY, by_type
from lqdbounds.simulation.rule.native.attributes import POINTER, Handle, Scene, handle_at
from lqdbounds.simulation.rule.native.description import Description, Function, Unknown
from lqdbounds.simulation.rule.native.layout import Layout
from lqdbounds.simulation.rule.native.refusal import explained, refusal
from lqdbounds.simulation.rule.native.scalars import WHOLE
from lqdbounds.simulation.rule.native.world import OPTIONS, World

SIGNATURE = WHOLE(POINTER, WHOLE)
"""Of a compiled method: the frame and a port give an answer."""
KEPT = 32
"""Compiled rules that a process remembers."""
FEW_ENTRIES = 1000
"""An array from `start` with no more entries is taken for state at the first try."""


@dataclass
class Compiled:
    """Machine code; or else, in `problem`, why there is none."""

    problem: str = ""
    layout: Layout = field(default_factory=lambda: Layout({}, frozenset()))
    code: dict[str, Any] = field(default_factory=dict)
    """By method. The machine code lives as long as these do."""
    uses: dict[str, set[str]] = field(default_factory=dict)
    """By method: the attributes of the switch that it reads."""
    cuts: list[str] = field(default_factory=list)
    """The places where the rule stores a float in an array of whole numbers."""
    compared: dict[object, str] = field(default_factory=dict)
    """For each switch and set of parameters that has run: why Python took over, or ""."""


_known: OrderedDict[Description, Compiled] = OrderedDict()
_one_at_a_time = threading.Lock()


def compiled(description: Description, rule: Rule, started: set[str]) -> Compiled:
    """Compile, unless that has been done for an equal description.

    The rule itself, and the attributes that `start` has set, only suggest which arrays are state.
    """
    with _one_at_a_time:
        if description not in _known:
            likely, others = _guessed_state(description, rule, started)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                _known[replace(description, tables=())] = _compile(description, likely, others)
            if len(_known) > KEPT:
                _known.popitem(last=False)
        _known.move_to_end(description)
        return _known[description]


def _guessed_state(
    description: Description, rule: Rule, started: set[str]
) -> tuple[set[str], list[str]]:
    """The arrays that are likely to be state, and the others from the smallest to the largest."""
    fields = description.fields
    sizes = {name: getattr(rule, name).size for name in fields if fields[name].ndim}
    unfit = {
        name
        for name in sizes
        if Layout(fields, frozenset([name])).why_unusable(rule, description.tables)
    }
    likely = {name for name in (started & sizes.keys()) - unfit if sizes[name] <= FEW_ENTRIES}
    others = sorted(sizes.keys() - likely, key=lambda name: (name in unfit, sizes[name], name))
    return likely, others


def _compile(description: Description, likely: set[str], others: list[str]) -> Compiled:
    """The `other` arrays are constants, until a refusal shows that one more must be state."""
    fields = description.fields
    changing = likely | (description.assigned & fields.keys())
    while True:
        needs_floats: set[str] = set()
        result = _attempt(description, Layout(fields, frozenset(changing)), needs_floats)
        if needs_floats:
            fields = fields | {name: replace(fields[name], kind=float) for name in needs_floats}
        elif READ_ONLY in result.problem and others:
            changing.add(others.pop(0))
        else:
            return result


def _attempt(description: Description, layout: Layout, needs_floats: set[str]) -> Compiled:
    result = Compiled(layout=layout)
    world = World(description)
    for name in description.methods:
        scene = Scene(layout, world.constants, description.memory_name, needs_floats=needs_floats)
        try:
            result.code[name] = _entry(world, name, scene)
        except Exception as error:  # numba raises many kinds
            log.debug("numba on %s: %s", name, error)
            node = world.nodes[world.method_places.get(name, 0)]
            if isinstance(node, Function):
                return Compiled(explained(error, node.file, node.code.co_firstlineno))
            return Compiled(f"define `{name}` in the class, as a method without a decorator")
        result.uses[name] = scene.uses
    result.cuts = sorted(set(world.cuts))
    return result


def _entry(world: World, name: str, scene: Scene) -> Any:
    """A C function that calls one method."""
    method = world.accept() if name == "accept" else world.methods[name]
    if isinstance(method, Unknown):
        raise refusal(method.advice)
    rule_at = handle_at(Handle("self", scene))
    switch_at = handle_at(Handle("switch", scene))

    def accept(frame: Any, port: int) -> int:
        return 1 if method(rule_at(frame), switch_at(frame), port) else 0

    def evict(frame: Any, port: int) -> Any:
        return _as_port(method(rule_at(frame), switch_at(frame)))

    def after_slot(frame: Any, port: int) -> int:
        method(rule_at(frame), switch_at(frame))
        return 0

    bodies = {"accept": accept, "evict": evict, "after_slot": after_slot}
    ask = njit(WHOLE(POINTER, WHOLE), **OPTIONS)(bodies[name])

    def entry(frame: Any, port: int) -> Any:
        try:  # numba catches only what a callee raises, and nothing can leave a C function
            return ask(frame, port)
        except Exception:
            return FAILED

    return cfunc(SIGNATURE)(entry)


@intrinsic  # type: ignore[untyped-decorator]
def _present(_: Any, optional: Any) -> Any:
    """The value of something that could have been None. The signature makes numba unwrap it."""
    return optional.type(optional.type), lambda context, builder, signature, given: given[0]


@by_type
def _as_port(answer: Any) -> Any:
    """An answer of `evict`. A number far below 0 must not pass for one of our codes."""
    if isinstance(answer, types.NoneType):
        return lambda answer: NO_PORT
    if isinstance(answer, types.Integer):
        return lambda answer: answer if answer > FAILED else NOT_A_PORT
    if isinstance(answer, types.Optional):
        return lambda answer: NO_PORT if answer is None else _as_port(_present(answer))
    raise refusal("`evict` must answer a whole number or None; write int(…)")

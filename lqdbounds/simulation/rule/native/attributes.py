"""`self`, `switch`, and the attributes of everything else, in machine code."""

from dataclasses import dataclass, field
from functools import cache
from itertools import count
from types import ModuleType
from typing import Any

import numpy as np
from numba import carray, types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from lqdbounds.simulation.rule import frame
from lqdbounds.simulation.rule.native.arrays import by_type, is_array
from lqdbounds.simulation.rule.native.description import Unknown
from lqdbounds.simulation.rule.native.layout import Layout
from lqdbounds.simulation.rule.native.refusal import Unsure, refusal
from lqdbounds.simulation.rule.native.scalars import BOOL, FLOAT, WHOLE, Emitter, is_number, plain

POINTER = types.CPointer(WHOLE)
KINDS = {bool: BOOL, int: WHOLE, float: FLOAT}
IN_FRAME = {
    "ports": frame.PORTS,
    "buffer": frame.BUFFER,
    "free": frame.FREE,
    "slot": frame.SLOT,
    "packet": frame.PACKET,
}
_numbers = count()


class StandIn(ModuleType):
    """A `Namespace` as a constant. numba gives each module a type of its own."""

    def __init__(self, label: str, is_member: bool) -> None:
        super().__init__(label)
        self.is_member = is_member
        self.members: dict[str, Any] = {}

    def member(self, name: str) -> Any:
        return self.members.get(name, Unknown(f"{self.__name__} has no attribute {name}"))


@dataclass(eq=False)
class Scene:
    """What one method is compiled against, and what the compiler has found that it needs."""

    layout: Layout
    constants: dict[str, Any]
    """The rule's attributes that are no fields."""
    memory_name: str
    uses: set[str] = field(default_factory=set)
    """The attributes of `switch` that it reads."""
    needs_floats: set[str] = field(default_factory=set)
    """Whole numbers to which it assigns floats."""


class Handle(types.Type):  # type: ignore[misc]
    """The type of `self` or of `switch`. Either is the address of the frame."""

    def __init__(self, role: str, scene: Scene) -> None:
        self.role = role
        self.scene = scene
        super().__init__(f"{role}{next(_numbers)}")

    @property
    def key(self) -> Any:
        return self.role, self.scene


@register_model(Handle)
class _HandleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Handle) -> None:
        super().__init__(manager, kind, manager.lookup(POINTER).get_value_type())


def handle_at(kind: Handle) -> Any:
    """The function from the address of a frame to a handle."""
    return intrinsic(lambda _, address: (kind(address), lambda *code: code[-1][0]))


def _is(kind: Any, role: str) -> bool:
    return isinstance(kind, Handle) and kind.role == role


@intrinsic  # type: ignore[untyped-decorator]
def the_rule(_: Any, owner: Any) -> Any:
    """Its argument, which must be the rule."""
    if not _is(owner, "self"):
        raise refusal("a method of the rule is called on something else; rename one of the two")
    return owner(owner), lambda context, builder, signature, given: given[0]


def _word(builder: Any, words: Any, place: int) -> Any:
    return builder.load(builder.gep(words, [words.type.pointee(place)]))


def _table_entries(builder: Any, handle: Any, first: int, length: int) -> list[Any]:
    table = builder.inttoptr(_word(builder, handle, frame.FIELDS), handle.type)
    return [_word(builder, table, first + i) for i in range(length)]


def _pointer(context: Any, builder: Any, address: Any, kind: Any) -> Any:
    return builder.inttoptr(address, context.get_data_type(kind).as_pointer())


def _array_at(
    context: Any, builder: Any, kind: Any, address: Any, shape: list[Any], strides: list[Any]
) -> Any:
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=_pointer(context, builder, address, kind.dtype),
        shape=shape,
        strides=strides,
        itemsize=address.type(context.get_abi_sizeof(context.get_data_type(kind.dtype))),
        meminfo=None,
    )
    return array._getvalue()


def _field(owner: Handle, name: str) -> Any:
    layout = owner.scene.layout
    found = layout.fields[name]
    kind = KINDS[found.kind]
    if found.ndim:
        order = "C" if found.contiguous else "A"
        kind = types.Array(kind, found.ndim, order, readonly=name not in layout.changing)

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        address, *sizes = _table_entries(builder, given[0], layout.places[name], 1 + 2 * found.ndim)
        if found.ndim:
            shape = sizes[: found.ndim]
            return _array_at(context, builder, kind, address, shape, sizes[found.ndim :])
        return context.unpack_value(builder, kind, _pointer(context, builder, address, kind))

    return kind(owner), build


def _constant(typing: Any, owner: Any, value: Any) -> Any:
    if isinstance(value, Unknown):
        raise refusal(value.advice)
    try:
        kind = typing.resolve_value_type(value)
    except ValueError:
        raise refusal("keep only numbers, arrays and strings in a list of parameters") from None

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        if isinstance(kind, types.Dummy | types.Callable):
            return context.get_dummy_value()
        made = context.get_constant_generic(builder, kind, value)
        context.nrt.incref(builder, kind, made)
        return made

    return kind(owner), build


def _of_switch(typing: Any, owner: Handle, name: str) -> Any:
    scene = owner.scene
    scene.uses.add(name)
    if name in IN_FRAME:
        return WHOLE(owner), lambda _, builder, __, given: _word(builder, given[0], IN_FRAME[name])
    if name == "memory" and scene.memory_name in scene.layout.fields:
        return _field(owner, scene.memory_name)
    if name == "memory":
        return _constant(typing, owner, np.frombuffer(b"", np.int64))
    if name != "sizes":
        raise refusal(f"the switch has no attribute {name}")
    kind = types.Array(WHOLE, 1, "C", readonly=True)

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        address = _word(builder, given[0], frame.SIZES)
        shape = [_word(builder, given[0], frame.PORTS)]
        return _array_at(context, builder, kind, address, shape, [address.type(8)])

    return kind(owner), build


def _as_numba_has_it(typing: Any, owner: Any, name: str) -> Any:
    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return context.get_getattr(owner, name)(context, builder, owner, given[0], name)

    return typing.resolve_getattr(owner, name)(owner), build


@cache
def getter(name: str) -> Any:
    """`owner.name`."""

    def typed(typing: Any, owner: Any) -> Any:
        if _is(owner, "switch"):
            return _of_switch(typing, owner, name)
        if _is(owner, "self") and name in owner.scene.layout.fields:
            return _field(owner, name)
        if _is(owner, "self"):
            missing = Unknown(f"set self.{name} in `start`, or call super().start(ports, buffer)")
            return _constant(typing, owner, owner.scene.constants.get(name, missing))
        if isinstance(owner, types.Module):
            return _constant(typing, owner, owner.pymod.member(name))
        if is_array(owner) and name in ("shape", "size", "ndim", "T"):
            return _as_numba_has_it(typing, owner, name)
        if isinstance(owner, types.BaseNamedTuple) and name in owner.fields:
            return _as_numba_has_it(typing, owner, name)
        instead = "a.ravel()" if name == "flat" else "a loop over an array"
        raise refusal(f"in the place of .{name}, write {instead}")

    return intrinsic(typed)


@cache
def setter(name: str, in_place: bool) -> Any:
    """`owner.name = value`; `in_place` if the value comes from `owner.name += …` or the like."""

    def typed(_: Any, owner: Any, value: Any) -> Any:
        if not _is(owner, "self"):
            raise refusal("only attributes of self can be assigned; keep the state there")
        layout = owner.scene.layout
        if name not in layout.fields:
            raise refusal(f"set self.{name} to a number or an array in `start`")
        if layout.fields[name].ndim:
            if not in_place or not is_array(value):
                raise refusal(f"change an array's entries, as in self.{name}[:] = …")
            return types.none(owner, value), _same_array(layout.places[name], value)
        kind = KINDS[layout.fields[name].kind]
        if kind == WHOLE and plain(value) == FLOAT:
            owner.scene.needs_floats.add(name)
        if not is_number(value) or (
            plain(value) != kind and (plain(value), kind) != (WHOLE, FLOAT)
        ):
            raise refusal(f"self.{name} changes its type; wrap the new value in int() or bool()")

        def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            (address,) = _table_entries(builder, given[0], layout.places[name], 1)
            new = Emitter(context, builder).converted(given[1], plain(value), kind)
            context.pack_value(builder, kind, new, _pointer(context, builder, address, kind))
            return context.get_dummy_value()

        return types.none(owner, plain(value)), build

    return intrinsic(typed)


def _same_array(place: int, kind: Any) -> Any:
    """After `+=` the array is assigned to itself, and there is nothing to do."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        (address,) = _table_entries(builder, given[0], place, 1)
        data = context.make_array(kind)(context, builder, given[1]).data
        is_other = builder.icmp_unsigned("!=", builder.ptrtoint(data, address.type), address)
        with cgutils.if_unlikely(builder, is_other):
            context.call_conv.return_user_exc(builder, Unsure, ())
        return context.get_dummy_value()

    return build


@intrinsic  # type: ignore[untyped-decorator]
def _frame_of(_: Any, switch: Any) -> Any:
    return POINTER(switch), lambda context, builder, signature, given: given[0]


@by_type
def draw(switch: Any) -> Any:
    """`switch.random()`."""
    if not _is(switch, "switch"):
        raise refusal("draw random numbers with switch.random()")
    switch.scene.uses.add("random")
    return lambda switch: frame.next_random(
        carray(_frame_of(switch), frame.FRAME_LENGTH)[frame.CHANCE :]
    )

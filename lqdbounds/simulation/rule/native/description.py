"""All that a rule's methods can reach, as plain data that can be compared.

The compiler sees this description, and never the rule. So two rules with equal descriptions can
share their machine code, and no others do.
"""

import builtins
import functools
import inspect
import math
from dataclasses import dataclass, field
from enum import Enum
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np
from numba.extending import is_jitted

from lqdbounds.core.code import assigned_in, names_in
from lqdbounds.model.policies.rule import METHODS, SET_UP, Rule, has_method
from lqdbounds.model.policies.variables import is_own, is_users
from lqdbounds.simulation.rule.native import library
from lqdbounds.simulation.rule.native.scalars import EXACT

Names = tuple[tuple[str, int], ...]
"""Names, each with the place of its value among the nodes of the description."""

NUMBER_TYPES: dict[type, type] = {
    bool: bool,
    np.bool_: bool,
    int: int,
    np.int64: int,
    float: float,
    np.float64: float,
}
ARRAY_TYPES = {np.dtype(kind): kind for kind in (bool, int, float)}
LONGEST_TUPLE = 1000
"""numba's limit."""
USE_OUR_CHANCE = "draw random numbers with switch.random()"
USE_THE_SLOT = "a rule cannot read a clock; it has switch.slot"
BY_MODULE = {
    "random": USE_OUR_CHANCE,
    "secrets": USE_OUR_CHANCE,
    "time": USE_THE_SLOT,
    "datetime": USE_THE_SLOT,
    "fractions": "use a float, or a numerator and a denominator, in the place of a Fraction",
}
"""Advice for whatever comes from a module with this in its name."""


@dataclass(frozen=True)
class Value:
    """A number, a string, None, or a function of the library. `text` tells 0.0 from -0.0 and 0."""

    text: str
    value: Any


@dataclass(frozen=True)
class Table:
    """An array outside the rule itself, which is therefore a constant."""

    kind: type
    shape: tuple[int, ...]
    order: str
    content: bytes


@dataclass(frozen=True)
class Field:
    """A number or an array on the rule. Its value is no part of the code, but is given to a run."""

    kind: type
    ndim: int = 0
    contiguous: bool = True


@dataclass(frozen=True)
class Items:
    """A list or a tuple; with `names`, a named tuple."""

    items: tuple[int, ...]
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Function:
    code: CodeType
    file: str
    globals: Names
    cells: Names
    defaults: tuple[int, ...]
    inherited: Names
    """The methods that it reaches through `super()`."""


@dataclass(frozen=True)
class Method:
    """A function, and the object that is its first argument: None for the rule itself."""

    function: int
    owner: int | None = None


@dataclass(frozen=True)
class Namespace:
    """A module, a class, an object with parameters, or a member of an enum."""

    label: str
    members: Names
    is_member: bool = False


@dataclass(frozen=True)
class Unknown:
    """Something that the compiler refuses, if the code does use it."""

    advice: str


Node = Value | Table | Field | Items | Function | Method | Namespace | Unknown


@dataclass(frozen=True)
class Description:
    nodes: tuple[Node, ...]
    attributes: Names
    """Those of the rule."""
    methods: tuple[str, ...]
    """Which of `accept`, `evict` and `after_slot` it has."""
    memory_name: str
    assigned: frozenset[str]
    """The attributes to which its code assigns."""
    mentioned: frozenset[str] = field(compare=False)
    tables: tuple[Any, ...] = field(compare=False)
    """The arrays from which the `Table`s were read."""

    @property
    def fields(self) -> dict[str, Field]:
        found = {name: self.nodes[place] for name, place in self.attributes}
        return {name: node for name, node in found.items() if isinstance(node, Field)}


def described(rule: Rule) -> Description:
    """An attribute counts if any reached code mentions its name, so walk until none is new."""
    methods = tuple(name for name in METHODS if has_method(rule, name))
    names = {*methods, rule._memory_name}
    while True:
        walk = _Walk(rule, frozenset(names))
        attributes = walk.members(rule)
        if walk.mentioned <= names:
            break
        names |= walk.mentioned
    return Description(
        tuple(walk.nodes),
        attributes,
        methods,
        rule._memory_name,
        frozenset(walk.assigned),
        frozenset(walk.mentioned),
        tuple(walk.tables),
    )


class _Walk:
    def __init__(self, rule: Rule, names: frozenset[str]) -> None:
        self.rule = rule
        self.names = sorted(names)
        self.nodes: list[Node] = []
        self.places: dict[int, int] = {}
        self.seen: list[object] = []  # held, so that no id is used twice
        self.mentioned: set[str] = set()
        self.assigned: set[str] = set()
        self.tables: list[Any] = []

    def _added(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def place_of(self, value: object) -> int:
        if type(value) in NUMBER_TYPES:  # Python shares equal numbers as it pleases
            return self._added(self._node(value))
        if id(value) not in self.places:  # the place comes first, since a value may reach itself
            self.seen.append(value)
            place = self.places[id(value)] = self._added(Unknown(""))
            self.nodes[place] = self._node(value)
        return self.places[id(value)]

    def members(self, owner: Any) -> Names:
        """The attributes of a module, a class or an object that the code may ask for."""
        found = []
        for name in sorted(set(dir(owner)).intersection(self.names)):
            if isinstance(owner, ModuleType):
                found.append((name, self.place_of(getattr(owner, name))))
                continue
            stored = inspect.getattr_static(owner, name, None)
            if name not in SET_UP or not isinstance(stored, FunctionType):
                found.append((name, self._attribute(owner, name, stored)))
        return tuple(found)

    def _attribute(self, owner: Any, name: str, stored: Any) -> int:
        """What Python makes of the value that it finds under this name."""
        kind = owner if isinstance(owner, type) else type(owner)
        if _intercepts(owner):
            return self._added(
                Unknown("a class with __getattribute__ or __setattr__ is not compiled")
            )
        if name in getattr(owner, "__dict__", ()) and owner is not kind:
            if not inspect.isdatadescriptor(stored):
                return self._held(owner, stored)
        elif isinstance(stored, staticmethod):
            return self.place_of(stored.__func__)
        elif isinstance(stored, classmethod):
            return self._added(Method(self.place_of(stored.__func__), self.place_of(kind)))
        elif isinstance(stored, FunctionType) and owner is not kind:
            first = None if owner is self.rule else self.place_of(owner)
            return self._added(Method(self.place_of(stored), first))
        if inspect.ismemberdescriptor(stored) and hasattr(owner, name):  # of __slots__
            return self._held(owner, getattr(owner, name))
        if isinstance(owner, Enum) and name in ("name", "value"):
            return self.place_of(getattr(owner, name))
        if kind is owner and issubclass(kind, Enum) and name in kind.__members__:
            return self.place_of(kind[name])
        return self._held(owner, stored)

    def _held(self, owner: Any, value: Any) -> int:
        if owner is self.rule and type(value) in NUMBER_TYPES and _fits(value):
            return self._added(Field(NUMBER_TYPES[type(value)]))
        if owner is self.rule and _is_plain_array(value):
            contiguous = value.flags.c_contiguous
            return self._added(Field(ARRAY_TYPES[value.dtype], value.ndim, contiguous))
        return self.place_of(value)

    def _node(self, value: Any) -> Node:
        if type(value) in NUMBER_TYPES:
            if not _fits(value):
                return Unknown("whole numbers must be below 2**63")
            number = NUMBER_TYPES[type(value)](value)
            return Value(repr(number), number)
        if value is None or type(value) is str or library.is_known(value):
            return Value("", value)
        if isinstance(value, np.ndarray | np.generic):
            return self._array(value)
        if type(value) in (list, tuple, bytes) or _is_named_tuple(value):
            return self._items(value)
        if isinstance(value, Enum):
            return self._member(value)
        if isinstance(value, FunctionType) and self._is_policy_code(value.__module__):
            return self._function(value)
        if isinstance(value, MethodType) and value.__self__ is not self.rule:
            if self._is_policy_code(value.__module__):
                return Method(self.place_of(value.__func__), self.place_of(value.__self__))
        elif value is not self.rule and self._is_namespace(value):
            return Namespace(getattr(value, "__name__", type(value).__name__), self.members(value))
        return self._unknown(value)

    def _array(self, value: Any) -> Node:
        if not _is_plain_array(value):
            return Unknown(
                f"convert this {value.dtype} to int, float or bool, as with .astype(float)"
            )
        if not value.flags.forc:
            return Unknown("make this slice of an array a .copy()")
        self.tables.append(value)
        order = "C" if value.flags.c_contiguous else "F"
        return Table(ARRAY_TYPES[value.dtype], value.shape, order, value.tobytes(order))

    def _items(self, value: Any) -> Node:
        if len(value) > LONGEST_TUPLE:
            return Unknown("make this long list an array, with np.array(…)")
        items = list(value)
        # With one type for all, a variable can index them.
        is_mixed = set(map(type, items)) == {int, float} and not _is_named_tuple(value)
        if is_mixed and all(abs(item) < EXACT for item in items):
            items = list(map(float, items))
        return Items(tuple(map(self.place_of, items)), getattr(value, "_fields", ()))

    def _member(self, value: Enum) -> Node:
        for kind in (int, str):
            if type(value).__eq__ is kind.__eq__:
                return self._node(kind(value.value))
        if type(value).__eq__ is not object.__eq__:
            return Unknown("use a plain enum, a string or a number")
        return Namespace(value.name or "", self.members(value), is_member=True)

    def _function(self, function: FunctionType) -> Function:
        code = function.__code__
        names = set(names_in(code))
        self.mentioned |= names
        self.assigned |= assigned_in(code)
        visible = vars(builtins) | function.__globals__
        cells = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            try:
                cells[name] = cell.cell_contents
            except ValueError:
                cells[name] = NotImplemented  # it has no value yet
        own_class = cells.pop("__class__", None)
        return Function(
            code,
            code.co_filename,
            self._named({name: visible[name] for name in names & visible.keys()}),
            self._named(cells),
            tuple(map(self.place_of, function.__defaults__ or ())),
            self._inherited(own_class, names) if visible["super"] is super else (),
        )

    def _inherited(self, own_class: Any, names: set[str]) -> Names:
        if not isinstance(own_class, type) or not isinstance(self.rule, own_class):
            return ()
        order = type(self.rule).__mro__
        found: dict[str, Any] = {}
        for parent in reversed(order[order.index(own_class) + 1 :]):
            found |= {name: vars(parent)[name] for name in names & vars(parent).keys()}
        methods = {name: x for name, x in found.items() if isinstance(x, FunctionType)}
        return self._named({name: x for name, x in methods.items() if name not in SET_UP})

    def _named(self, values: dict[str, Any]) -> Names:
        return tuple((name, self.place_of(values[name])) for name in sorted(values))

    def _is_policy_code(self, module: str | None) -> bool:
        """A function that `exec` has made may have no module."""
        own = type(self.rule).__module__
        return module is None or is_own(module) or is_users(module, own)

    def _is_namespace(self, value: Any) -> bool:
        if isinstance(value, ModuleType):
            return value in (np, math) or self._is_policy_code(value.__name__)
        kind = value if isinstance(value, type) else type(value)
        if hasattr(type(value), "__get__") or issubclass(kind, BaseException):
            return False
        return kind is SimpleNamespace or (
            kind.__module__ != "builtins" and self._is_policy_code(kind.__module__)
        )

    def _unknown(self, value: Any) -> Unknown:
        """The code inside it is still walked, for the names that it mentions."""
        if is_jitted(value):
            self.place_of(value.py_func)
            return Unknown("remove numba's decorator; a rule's helpers are compiled with it")
        if isinstance(value, property):
            self.place_of(value.fget)
            return Unknown("make this property a method, or compute it in `start`")
        if isinstance(value, functools.partial):
            self.place_of(value.func)
        if isinstance(value, dict | set):
            return Unknown(
                f"use an array, set up in `start`, in the place of a {type(value).__name__}"
            )
        name = getattr(value, "__name__", type(value).__name__)
        maker = getattr(value, "__self__", None) or value  # as the generator behind `random.random`
        sources = [name, type(maker).__module__, getattr(value, "__module__", None) or ""]
        for part in ".".join(map(str, sources)).split("."):
            if part in BY_MODULE:
                self.mentioned.add(part)
                return Unknown(BY_MODULE[part])
        if hasattr(value, "__wrapped__") and self._is_policy_code(value.__module__):
            self.place_of(value.__wrapped__)
            return Unknown(f"remove the decorator of {name}")
        instead = library.INSTEAD.get(name, "a loop over numbers and arrays")
        return Unknown(f"in the place of {name}, write {instead}")


def _fits(number: Any) -> bool:
    return not isinstance(number, int) or -(2**63) <= number < 2**63


def _is_plain_array(value: Any) -> bool:
    is_array = type(value) is np.ndarray and value.ndim > 0
    return is_array and value.dtype in ARRAY_TYPES and bool(value.flags.aligned)


def _is_named_tuple(value: Any) -> bool:
    return type(value).__bases__ == (tuple,) and hasattr(value, "_fields")


def _intercepts(owner: Any) -> bool:
    """Whether reading an attribute, or assigning one of the rule's, runs the user's own code."""
    kind = type(owner)
    if isinstance(kind.__getattribute__, FunctionType):
        return True
    is_frozen = getattr(getattr(kind, "__dataclass_params__", None), "frozen", False)
    return isinstance(owner, Rule) and isinstance(kind.__setattr__, FunctionType) and not is_frozen

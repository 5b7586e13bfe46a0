"""The variables in which a user's code can keep state, outside the policy object itself."""

import functools
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Any, Protocol

from lqdbounds.core.code import names_in

LIBRARIES = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
MOST_ITEMS = 1000
"""A longer list or dict is a table of data, in which we look for no code."""


class Scope(Protocol):
    """Some variables that can be read and set together."""

    def values(self) -> dict[str, Any]: ...

    def assign(self, values: Mapping[str, Any]) -> None:
        """Set the variables, and delete those that `values` lacks."""


@dataclass
class _Globals:
    """Only the `names` that the code mentions: a notebook has many that are not the policy's."""

    namespace: dict[str, Any]
    names: set[str]

    def values(self) -> dict[str, Any]:
        return {name: self.namespace[name] for name in self.names & self.namespace.keys()}

    def assign(self, values: Mapping[str, Any]) -> None:
        for name in self.names - values.keys():
            self.namespace.pop(name, None)
        self.namespace.update(values)


@dataclass
class _Attributes:
    """Of a class, a module or a function. A function's default arguments count among them."""

    owner: Any

    def values(self) -> dict[str, Any]:
        own = {name: x for name, x in vars(self.owner).items() if not name.startswith("__")}
        if isinstance(self.owner, FunctionType):
            own["__defaults__"] = self.owner.__defaults__
            own["__kwdefaults__"] = self.owner.__kwdefaults__
        return own

    def assign(self, values: Mapping[str, Any]) -> None:
        present = self.values()
        with suppress(AttributeError, TypeError):  # an enum's members cannot change
            for name in present.keys() - values.keys():
                delattr(self.owner, name)
            for name, value in values.items():
                if name not in present or present[name] is not value:
                    setattr(self.owner, name, value)


@dataclass
class _Cell:
    """A variable of a closure."""

    cell: CellType

    def values(self) -> dict[str, Any]:
        with suppress(ValueError):  # it has no value yet
            return {"value": self.cell.cell_contents}
        return {}

    def assign(self, values: Mapping[str, Any]) -> None:
        if values:
            self.cell.cell_contents = values["value"]
        elif self.values():
            del self.cell.cell_contents


def is_own(module: str) -> bool:
    """Whether a module is one of this package's."""
    return module.partition(".")[0] == "lqdbounds"


def is_cache(value: object) -> bool:
    """Whether `functools.cache` or `lru_cache` has made this."""
    return isinstance(value, type(functools.cache(is_cache)))


def scopes_of(policy: object) -> list[Scope]:
    """Every scope of the user's code that the policy can reach. Libraries are left alone."""
    home = type(policy).__module__
    scopes: list[Scope] = []
    seen: dict[int, object] = {}  # it holds each object, so that no id is used again
    waiting = [policy]
    while waiting:
        value = waiting.pop()
        if id(value) not in seen:
            seen[id(value)] = value
            found = list(_scopes_in(value, home))
            scopes += found
            waiting += [each for scope in found for each in scope.values().values()]
            waiting += _parts_of(value, home)
    return _without_repeats(scopes)


def names_used_by(policy: object) -> set[str]:
    """The globals and attributes that the user's code mentions."""
    return {
        name for scope in scopes_of(policy) if isinstance(scope, _Globals) for name in scope.names
    }


def _scopes_in(value: Any, home: str) -> Iterator[Scope]:
    if isinstance(value, FunctionType):
        if is_users(value.__globals__.get("__name__", ""), home):
            yield _Globals(value.__globals__, set(names_in(value.__code__)))
            yield _Attributes(value)
            yield from map(_Cell, value.__closure__ or ())
    elif (isinstance(value, type) and is_users(value.__module__, home)) or (
        isinstance(value, ModuleType) and is_users(value.__name__, home)
    ):
        yield _Attributes(value)


def _parts_of(value: Any, home: str) -> list[Any]:
    """What else may hold code, beside the variables of the value's own scopes."""
    if isinstance(value, type):
        return [*value.__bases__, *vars(value).values()] if is_users(value.__module__, home) else []
    if isinstance(value, list | tuple | set | dict):
        items = value.values() if isinstance(value, dict) else value
        return list(items) if len(value) <= MOST_ITEMS else []
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, staticmethod | classmethod) or is_cache(value):
        return [value.__wrapped__]
    if is_users(type(value).__module__, home):
        return [type(value), *getattr(value, "__dict__", {}).values()]
    return []


def _without_repeats(scopes: list[Scope]) -> list[Scope]:
    """Functions of one file share their globals, and closures may share a cell."""
    merged: dict[int, Scope] = {}
    for scope in scopes:
        if isinstance(scope, _Globals):
            first = merged.setdefault(id(scope.namespace), scope)
            assert isinstance(first, _Globals)
            first.names |= scope.names
        else:
            merged.setdefault(id(scope.cell if isinstance(scope, _Cell) else scope), scope)
    return list(merged.values())


def is_users(name: str, home: str) -> bool:
    """The policy's `home` module is the user's even if it is installed as a library."""
    if is_own(name):
        return False
    if name in (home, "__main__") or name not in sys.modules:
        return True
    file = getattr(sys.modules[name], "__file__", None)
    return isinstance(file, str) and not file.startswith(LIBRARIES) and "site-packages" not in file

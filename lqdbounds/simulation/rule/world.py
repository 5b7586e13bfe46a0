"""A rule's code, rebuilt so that everything it names is something that numba can compile.

numba knows no classes, but it takes a module's attributes for constants. So `self`, and each class
and module of the user's, becomes a stand-in module that converts an attribute when it is asked for.

A *pure* world holds only what gives the same answer every time. Code that compiles in it cannot
draw a random number or read a clock, since there is no name by which to reach one.
"""

import builtins
import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import njit
from numba.extending import is_jitted

from lqdbounds.core.code import names_in
from lqdbounds.model.policies.rule import Rule
from lqdbounds.model.policies.variables import is_own, is_users

PURE_BUILTINS = (
    "abs all any bool divmod enumerate filter float int isinstance iter len list map max min next "
    "pow print range reversed round set slice sorted sum tuple zip "
    "AssertionError Exception IndexError RuntimeError ValueError"
)
IMPURE = {"empty", "empty_like", "ndarray", "ctypes", "load", "loadtxt", "fromfile", "datetime64"}
"""Parts of numpy that give unset memory, an address, a file's content or the time."""
LONGEST_TUPLE = 1000
"""numba's limit."""


class World:
    """`compiled` says whether functions are handed to numba, or stay in Python."""

    def __init__(self, rule: Rule, *, pure: bool, compiled: bool = True) -> None:
        self.rule = rule
        self.pure = pure
        self.compiled = compiled
        self.functions: dict[FunctionType, Any] = {}
        self.builtins = {name: getattr(builtins, name) for name in PURE_BUILTINS.split()}
        if not pure:
            self.builtins = vars(builtins)
        self.self = _StandIn("self", partial(self._attribute, rule))

    def _attribute(self, owner: Any, name: str) -> Any:
        """An attribute of the rule, of a `super()` of it, or of a class or module."""
        if self.pure and name in IMPURE:
            raise AttributeError(name)
        if isinstance(inspect.getattr_static(owner, name, None), property):
            raise AttributeError(name)  # its code could give another value each time
        value = getattr(owner, name)
        if inspect.ismethod(value) and value.__self__ is self.rule:
            return self._bound(self.converted(value.__func__))
        return self.converted(value)

    def _bound(self, function: Any) -> Any:
        itself = self.self
        return self._jitted(lambda *arguments: function(itself, *arguments))

    def converted(self, value: Any) -> Any:
        """The value as compiled code can use it. AttributeError if this world has no such thing."""
        if value is None or isinstance(value, int | float | str | np.number | np.bool_):
            return value
        if isinstance(value, np.ndarray):
            return value.copy()  # numba may refer to it for as long as the code lives
        if isinstance(value, list | tuple) and len(value) <= LONGEST_TUPLE:
            items = [self.converted(item) for item in value]
            if hasattr(value, "_make"):  # a named tuple
                return value._make(items)
            return tuple(items) if self.compiled else type(value)(items)
        if is_jitted(value):  # compile it anew, in this world and with checks of its indices
            return self._function(value.py_func)
        if isinstance(value, FunctionType) and self._is_policy_code(value.__module__):
            return self._function(value)
        if isinstance(value, type) and self._is_policy_code(value.__module__):
            return _StandIn(value.__name__, partial(self._attribute, value))
        if isinstance(value, ModuleType) and (
            value in (np, math) or self._is_policy_code(value.__name__)
        ):
            return _StandIn(value.__name__, partial(self._attribute, value))
        if self.pure and id(value) not in _pure_library():
            raise AttributeError
        return value

    def _is_policy_code(self, module: str | None) -> bool:
        """A function that `exec` has made may have no module."""
        return module is None or is_own(module) or is_users(module, type(self.rule).__module__)

    def _function(self, function: FunctionType) -> Any:
        """The same code, with its globals, closure and defaults converted."""
        if function in self.functions:
            return self.functions[function]
        code = function.__code__
        if self.pure and IMPURE & set(names_in(code)):
            raise AttributeError
        names: dict[str, Any] = {"__name__": __name__, "__builtins__": self.builtins}
        cells = tuple(CellType() for _ in code.co_freevars)
        defaults = tuple(map(self.converted, function.__defaults__ or ()))
        rebuilt = FunctionType(code, names, code.co_name, defaults or None, cells)
        self.functions[function] = self._jitted(rebuilt)  # first, since it may call itself

        # A name that is left out fails only if the code does use it as a global.
        for name in set(names_in(code)) & function.__globals__.keys():
            with suppress(AttributeError):
                names[name] = self.converted(function.__globals__[name])
        for name, cell, old in zip(
            code.co_freevars, cells, function.__closure__ or (), strict=True
        ):
            cell.cell_contents = self.converted(old.cell_contents)
            if name == "__class__":
                names["super"] = self._super(old.cell_contents)
        if self.pure:  # numba would look a missing name up among Python's own
            for name in set(names_in(code)) & vars(builtins).keys() - self.builtins.keys():
                names.setdefault(name, None)
        return self.functions[function]

    def _super(self, owner: type) -> Any:
        parent = _StandIn("super", partial(self._attribute, super(owner, self.rule)))
        return self._jitted(lambda: parent)

    def _jitted(self, function: Callable[..., Any]) -> Any:
        if not self.compiled:
            return function
        return njit(boundscheck=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


class _StandIn(ModuleType):
    def __init__(self, name: str, attribute: Callable[[str], Any]) -> None:
        super().__init__(name)
        self._find = attribute

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        value = self._find(name)
        setattr(self, name, value)  # numba asks again, and must get the very same thing
        return value


@cache
def _pure_library() -> set[int]:
    """The functions and types at the top of `math` and `numpy`. Its submodules are left out."""
    return {
        id(value)
        for module in (math, np)
        for name, value in vars(module).items()
        if name not in IMPURE and not name.startswith("_") and not isinstance(value, ModuleType)
    }

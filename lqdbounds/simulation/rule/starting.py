"""Setting a rule up for a run, and warning of methods that would never be called."""

import difflib
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core.code import assigned_in
from lqdbounds.core.errors import CheckError, InputError, describe_failure, excerpt
from lqdbounds.core.signals import Stopped
from lqdbounds.core.warn import warn
from lqdbounds.model.policies.rule import METHODS, SET_UP, Rule, has_method
from lqdbounds.model.policies.variables import names_used_by

ALIKE = 0.8
"""How close a name must be to that of a method, by difflib's measure, to pass for a misspelling."""


def set_up(rule: Rule, ports: int, buffer: int) -> set[str]:
    """Call `start` and `memory`, and return the attributes that they have assigned."""
    before = dict(vars(rule))
    if _takes_a_switch(rule):
        _called("start", rule.start, ports, buffer)
    if has_method(rule, "memory"):
        memory = _checked(_called("memory", rule.memory, ports, buffer))
        setattr(rule, rule._memory_name, memory)
    changed = {name for name, now in vars(rule).items() if before.get(name, before) is not now}
    for kind in type(rule).__mro__:  # an assignment of the value that was there leaves no trace
        if code := getattr(vars(kind).get("start"), "__code__", None):
            changed |= assigned_in(code) & vars(rule).keys()
    return changed


def _takes_a_switch(rule: Rule) -> bool:
    """A rule may use the name `start` for something else."""
    if not callable(rule.start):
        return False
    try:
        inspect.signature(rule.start).bind(0, 0)
    except TypeError:
        warn(f"{type(rule).__name__}.start is not called, since it does not take (ports, buffer)")
        return False
    return True


def _called(name: str, method: Callable[[int, int], Any], ports: int, buffer: int) -> Any:
    try:
        return method(ports, buffer)
    except (InputError, Stopped):
        raise
    except (Exception, SystemExit) as error:
        raise CheckError(f"the rule's `{name}` failed: {describe_failure(error)}") from error


def _checked(given: object) -> NDArray[Any]:
    """Floats if any of the numbers is a float, and else whole numbers."""
    try:
        memory = np.atleast_1d(np.asarray(given))
        if memory.ndim == 1 and memory.dtype.kind == "f" and memory.size:
            return memory.astype(np.float64)
        if memory.ndim == 1 and (memory.dtype.kind in "biu" or not memory.size):
            return np.array(memory.tolist(), np.int64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise CheckError(f"the rule's `memory` must return a list of numbers, not {excerpt(given)}")


def warn_of_idle_methods(rule: Rule) -> None:
    """A method that nothing calls, and whose name is nearly one of ours, was meant to be ours."""
    own = {name for kind in type(rule).__mro__ for name, x in vars(kind).items() if callable(x)}
    for name in sorted(own - {*METHODS, *SET_UP}):
        meant = difflib.get_close_matches(name.lower(), [*METHODS, *SET_UP], 1, ALIKE)
        if name == "keep":
            meant = ["accept"]
        if meant and name not in names_used_by(rule):
            warn(f"{type(rule).__name__}.{name} is never called; did you mean `{meant[0]}`?")

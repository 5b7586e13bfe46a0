"""A rule that has been set up for one switch, with its machine code if it has any."""

import copy
from typing import Any

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.warn import warn
from lqdbounds.model.policies.rule import METHODS, Rule, has_method
from lqdbounds.simulation.rule.loop import Hooks
from lqdbounds.simulation.rule.native.compiler import compiled
from lqdbounds.simulation.rule.native.description import described
from lqdbounds.simulation.rule.native.layout import DoesNotFit, Storage
from lqdbounds.simulation.rule.starting import set_up, warn_of_idle_methods

BEYOND_STATE = {"slot", "packet", "random"}
"""What a rule can read of the switch that is no part of the state."""


class Prepared:
    """`hooks` is None if the rule runs in Python. It has a `storage` if it compiles at all."""

    def __init__(self, rule: Rule, ports: int, buffer: int) -> None:
        self.rule = rule
        self.hooks: Hooks | None = None
        self.storage: Storage | None = None
        self.setting: object = None
        """The switch and the parameters, which tell apart the rules that share machine code."""
        warn_of_idle_methods(rule)
        self.started = set_up(rule, ports, buffer)
        self._compile()
        if self.compiled.problem and has_method(rule, "memory"):
            self._try_whole_memory()
        for place in self.compiled.cuts:
            warn(
                f"{place} stores a float in an array of whole numbers, which cuts off its "
                "fraction; start the array with floats, or write int(…)"
            )
        problem = self.compiled.problem or self._lay_out()
        if self.storage and not problem:
            numbers = [x.item() for x in self.storage.constants.values() if not x.ndim]
            self.setting = ports, buffer, repr(numbers)
            problem = self.compiled.compared.get(self.setting, "")
        if problem:
            self._warn(problem)
        else:
            self.hooks = self._hooks()

    def _compile(self) -> None:
        self.description = described(self.rule)
        self.compiled = compiled(self.description, self.rule, self.started)

    def _try_whole_memory(self) -> None:
        """A `memory` of np.zeros(n) may be meant as whole numbers, such as ports to index with."""
        name = self.rule._memory_name
        floats = getattr(self.rule, name)
        if not _holds_floats(floats) or not (np.abs(floats) < 2**53).all() or (floats % 1).any():
            return
        setattr(self.rule, name, floats.astype(np.int64))
        self._compile()
        if self.compiled.problem or self.compiled.cuts:
            setattr(self.rule, name, floats)
            self._compile()

    def _lay_out(self) -> str:
        layout = self.compiled.layout
        if problem := layout.why_unusable(self.rule, self.description.tables):
            return problem
        try:
            self.storage = Storage(layout, self.rule)
        except DoesNotFit as name:
            return f"no float holds self.{name}"
        self._first = {name: copy.copy(getattr(self.rule, name)) for name in layout.changing}
        return ""

    def _hooks(self) -> Hooks:
        code = self.compiled.code
        repeats = {name: not self.compiled.uses.get(name, set()) & BEYOND_STATE for name in METHODS}
        addresses = {name: code[name].address if name in code else 0 for name in METHODS}
        return Hooks(
            **addresses,
            packets_repeat=repeats["accept"] and repeats["evict"],
            slots_repeat=repeats["after_slot"],
        )

    def _warn(self, problem: str) -> None:
        warn(f"{type(self.rule).__name__} runs in Python, which is far slower: {problem}")

    @property
    def state_names(self) -> list[str]:
        """The attributes that we know to be state."""
        return sorted(self.storage.views if self.storage else self.started)

    @property
    def has_floats(self) -> bool:
        values: list[Any] = [getattr(self.rule, name, None) for name in self.state_names]
        return any(isinstance(x, float) or _holds_floats(x) for x in values)

    @property
    def is_compared(self) -> bool:
        return self.setting in self.compiled.compared

    @property
    def is_given_up(self) -> bool:
        return bool(self.compiled.compared.get(self.setting))

    def mark_compared(self) -> None:
        self.compiled.compared[self.setting] = ""

    def give_up(self, cause: str) -> None:
        """Leave this rule to Python, in every later run on this switch too."""
        problem = f"compiled, it decides otherwise or might ({cause})"
        self.compiled.compared[self.setting] = problem
        self.hooks = None
        self._warn(problem)

    def write_back(self) -> None:
        assert self.storage
        self.storage.write(self.rule)

    def restore(self) -> None:
        """Put the state back to what `start` left, on the rule and in the storage."""
        assert self.storage
        for name, value in self._first.items():
            if isinstance(value, np.ndarray):
                getattr(self.rule, name)[...] = value
            else:
                object.__setattr__(self.rule, name, value)
        self.storage.read(self.rule)

    def holds(self, words: Ints) -> bool:
        """Whether the rule's own attributes have the state that these words spell."""
        assert self.storage
        self.storage.state[:] = words
        return all(
            np.array_equal(view, getattr(self.rule, name), equal_nan=True)
            for name, view in self.storage.views.items()
        )


def _holds_floats(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "f"

"""Where machine code finds a rule's numbers and arrays, and which of them it may change."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.model.policies.rule import Rule
from lqdbounds.simulation.rule.native.description import NUMBER_TYPES, Field
from lqdbounds.simulation.rule.native.scalars import EXACT

WORD = 8
"""Bytes. Every attribute starts at a whole word of the state."""


class DoesNotFit(Exception):
    """An attribute's value is not of the type or shape for which there is room."""


@dataclass(frozen=True)
class Layout:
    """A *table* has, for each field, its address; and for an array, its shape and its strides."""

    fields: dict[str, Field]
    changing: frozenset[str]
    """The fields that make up the state. All others are constants, and their type says so."""

    @cached_property
    def places(self) -> dict[str, int]:
        """Where each field's entries in the table begin."""
        places = {}
        place = 0
        for name, field in self.fields.items():
            places[name] = place
            place += 1 + 2 * field.ndim
        return places

    def why_unusable(self, rule: Rule, tables: tuple[Any, ...]) -> str:
        """The state is a copy, so it must not be reached under any other name."""
        arrays = {name: getattr(rule, name) for name, field in self.fields.items() if field.ndim}
        for name in sorted(self.changing & arrays.keys()):
            own = arrays[name]
            if not own.flags.writeable or not own.flags.c_contiguous:
                return f"make self.{name} a .copy()"
            if any(np.may_share_memory(own, table) for table in tables):
                return f"self.{name} is also reached under another name; make it a .copy()"
        for first, second in combinations(arrays, 2):
            if self.changing & {first, second} and np.may_share_memory(
                arrays[first], arrays[second]
            ):
                return f"self.{first} and self.{second} share their entries; make one a .copy()"
        return ""


class Storage:
    """A rule's state, copied into one row of words, and the table that leads to all its fields."""

    def __init__(self, layout: Layout, rule: Rule) -> None:
        self.layout = layout
        values = {name: self._as_array(name, getattr(rule, name)) for name in layout.fields}
        changing = [name for name in layout.fields if name in layout.changing]
        words = {name: -(-values[name].nbytes // WORD) for name in changing}
        self.state: Ints = np.zeros(sum(words.values()), np.int64)
        self.views = {}
        first = 0
        for name in changing:
            own = self.state[first : first + words[name]].view(values[name].dtype)
            self.views[name] = own[: values[name].size].reshape(values[name].shape)
            first += words[name]
        self.constants = {name: values[name] for name in values if name not in layout.changing}
        table = []
        for name in layout.fields:
            array = (self.views | self.constants)[name]
            table += [array.ctypes.data, *array.shape, *array.strides]
        self.table = np.array(table, np.int64)
        self.read(rule)

    def _as_array(self, name: str, value: Any) -> Any:
        field = self.layout.fields[name]
        if field.ndim:
            if type(value) is not np.ndarray or value.dtype != field.kind:
                raise DoesNotFit(name)
            return value
        kind = NUMBER_TYPES.get(type(value))
        is_widened = kind is int and field.kind is float and abs(value) <= EXACT
        if (kind is not field.kind and not is_widened) or (kind is int and abs(value) >= 2**63):
            raise DoesNotFit(name)
        return np.array(value, field.kind)

    def read(self, rule: Rule) -> None:
        """Copy the state from the rule."""
        for name, view in self.views.items():
            view[...] = self._as_array(name, getattr(rule, name))

    def write(self, rule: Rule) -> None:
        """Copy the state to the rule. Its arrays stay the same objects."""
        for name, view in self.views.items():
            if view.ndim:
                getattr(rule, name)[...] = view
            else:
                object.__setattr__(rule, name, view.item())

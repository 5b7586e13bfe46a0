"""From a description to the functions and constants that numba is given."""

from collections import namedtuple
from types import CellType, FunctionType
from typing import Any

import numpy as np
from numba import njit

from lqdbounds.core.code import names_in
from lqdbounds.simulation.rule.native import bytecode, library
from lqdbounds.simulation.rule.native import description as nodes
from lqdbounds.simulation.rule.native.attributes import StandIn
from lqdbounds.simulation.rule.native.description import Description, Names, Unknown
from lqdbounds.simulation.rule.native.pipeline import SURROUNDINGS, Pipeline
from lqdbounds.simulation.rule.native.rewriting import Surroundings

OPTIONS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}


class World:
    """A rule's code can name only what is in here."""

    def __init__(self, description: Description) -> None:
        self.nodes = description.nodes
        self.built: dict[int, Any] = {}
        self.cuts: list[str] = []
        self.methods: dict[str, Any] = {}
        self.constants: dict[str, Any] = {}
        self.method_places: dict[str, int] = {}
        unset = set()
        others = []
        for name, place in description.attributes:
            node = self.nodes[place]
            if isinstance(node, nodes.Method) and node.owner is None:
                self.method_places[name] = node.function
            elif not isinstance(node, nodes.Field):
                others.append((name, place))
                if node == nodes.Value("", None):
                    unset.add(name)
        self.unset = frozenset(unset)
        self.methods |= self._named(tuple(self.method_places.items()))
        self.constants |= dict.fromkeys(self.methods, Unknown("call a method where you name it"))
        self.constants |= self._named(tuple(others))

    def accept(self) -> Any:
        """As the loop calls it, for which only the truth of the answer counts."""
        place = self.method_places["accept"]
        node = self.nodes[place]
        if not isinstance(node, nodes.Function):
            return self.methods["accept"]
        return self._function(place, node, answers_truth=True)

    def _named(self, names: Names) -> dict[str, Any]:
        return {name: self.value(place) for name, place in names}

    def value(self, place: int) -> Any:
        if place not in self.built:
            self.built[place] = self._build(place, self.nodes[place])
        return self.built[place]

    def _build(self, place: int, node: nodes.Node) -> Any:
        if isinstance(node, nodes.Value):
            return library.FUNCTIONS[node.value] if callable(node.value) else node.value
        if isinstance(node, nodes.Table):  # made from bytes, it is read-only
            row: Any = np.frombuffer(node.content, node.kind)
            return row.reshape(node.shape, order=node.order)
        if isinstance(node, nodes.Items):
            self.built[place] = Unknown("a list must not hold itself")
            items = [self.value(each) for each in node.items]
            unknown = next((each for each in items if isinstance(each, Unknown)), None)
            if unknown or not node.names:
                return unknown or tuple(items)
            return namedtuple("Items", node.names)(*items)
        if isinstance(node, nodes.Namespace):
            stand_in = self.built[place] = StandIn(node.label, node.is_member)
            stand_in.members = self._named(node.members)
            return stand_in
        if isinstance(node, nodes.Method) and node.owner is not None:
            return _bound(self.value(node.function), self.value(node.owner))
        if isinstance(node, nodes.Function):
            return self._function(place, node, answers_truth=False)
        return node

    def _function(self, place: int, node: nodes.Function, *, answers_truth: bool) -> Any:
        """The same code, with each name bound to what this world has for it."""
        code = bytecode.without_super(node.code)
        around = Surroundings(
            self.methods,
            {},
            self.unset,
            is_method=place in self.method_places.values(),
            answers_truth=answers_truth,
            cuts=self.cuts,
        )
        # numba would look a missing name up among Python's own.
        names: dict[str, Any] = {name: Unknown(f"define {name}") for name in names_in(code)}
        names |= {"__name__": __name__, SURROUNDINGS: around}
        cells = {name: CellType(Unknown(f"define {name}")) for name in code.co_freevars}
        function = FunctionType(code, names, code.co_name, None, tuple(cells.values()))
        function.__defaults__ = tuple(map(self.value, node.defaults)) or None
        compiled = njit(pipeline_class=Pipeline, **OPTIONS)(function)
        if not answers_truth:
            self.built[place] = compiled  # first, since it may name itself

        names |= self._named(node.globals)
        around.inherited = self._named(node.inherited)
        for name, value in self._named(node.cells).items():
            cells[name].cell_contents = value
        return compiled


def _bound(function: Any, owner: Any) -> Any:
    if isinstance(function, Unknown) or isinstance(owner, Unknown):
        return Unknown("make this a plain function")
    return njit(**OPTIONS)(lambda *arguments: function(owner, *arguments))

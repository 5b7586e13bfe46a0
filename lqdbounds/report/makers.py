"""Which function makes the table, the figure or the files of each kind of result."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from lqdbounds.core.errors import InputError

if TYPE_CHECKING:
    from lqdbounds.report.figures.page import Plot
    from lqdbounds.report.table import Table

Contents = dict[Path, str | bytes]
Made = TypeVar("Made")


class Makers(Generic[Made]):
    """Like `functools.singledispatch`: a function serves the class that its first argument has.

    But that class is never imported, and the functions' own `module` only at first use. A command
    would otherwise load matplotlib, the solvers and the optimisers to print one table.
    """

    def __init__(self, module: str, thing: str) -> None:
        self.module = module
        self.thing = thing
        self.by_class: dict[str, Callable[..., Made]] = {}

    def register(self, function: Callable[..., Made]) -> Callable[..., Made]:
        first, *_ = inspect.get_annotations(function).values()
        self.by_class[first] = function
        return function

    def __contains__(self, result: object) -> bool:
        return type(result).__name__ in self._loaded()

    def make(self, result: object, *more: Any) -> Made:
        kind = type(result).__name__
        if result not in self:
            others = ", ".join(sorted(self.by_class))
            raise InputError(f"a {kind} has no {self.thing}; these have one: {others}")
        return self.by_class[kind](result, *more)

    def _loaded(self) -> dict[str, Callable[..., Made]]:
        module = import_module(self.module)
        for part in iter_modules(getattr(module, "__path__", [])):
            import_module(f"{self.module}.{part.name}")
        return self.by_class


TABLES: Makers[Table] = Makers("lqdbounds.report.tables", "table")
FIGURES: Makers[Plot] = Makers("lqdbounds.report.figures", "figure")
OWN_FILES: Makers[Contents] = Makers("lqdbounds.report.own_files", "files of its own")
"""For the results that are saved as other files than their table and figure."""

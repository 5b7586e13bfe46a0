"""Reading Python's compiled code."""

import dis
from collections.abc import Iterator
from types import CodeType


def names_in(code: CodeType) -> Iterator[str]:
    """The global names and attributes that the code mentions, in its inner functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def instructions_in(code: CodeType) -> Iterator[dis.Instruction]:
    """Those of its inner functions too."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from instructions_in(constant)


def assigned_in(code: CodeType) -> set[str]:
    """The attributes that the code assigns to."""
    return {each.argval for each in instructions_in(code) if each.opname == "STORE_ATTR"}

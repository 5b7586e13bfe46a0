"""A file of worst inputs, each for one policy on one switch."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.files.text import read_bytes

FORMAT = 1


class Stored(NamedTuple):
    policy: str
    ports: int
    buffer: int
    input: Any
    """The genes of the search."""


def read_inputs(path: Path) -> list[Stored]:
    data = read_bytes(path, limits.CHECKPOINT_BYTES)
    try:
        content = json.loads(data)
        if content["format"] == FORMAT:
            return [Stored(**each) for each in content["inputs"]]
    except (ValueError, LookupError, TypeError, RecursionError):
        pass
    raise InputError("this is not a file of inputs, as `worst-case` writes them for a table")


def inputs_text(inputs: Iterable[Stored]) -> str:
    """One input to a line."""
    lines = ",\n".join(json.dumps(each._asdict(), separators=(",", ":")) for each in inputs)
    return f'{{"format":{FORMAT},"inputs":[\n{lines}\n]}}\n'

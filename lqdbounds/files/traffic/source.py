"""The bytes of a traffic file, decompressed and within the limits, in blocks."""

import io
import re
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.files.text import read_bytes
from lqdbounds.files.traffic.compression import COMPRESSIONS, Compression

STANDARD_INPUT = Path("-")
BLOCK = 2**22
"""Bytes. Large enough to hide the cost of a call, and small beside the trace itself."""
START = 2**12
"""Bytes by which a file's form is told."""


class Source:
    """A file that can be read several times, even if it is a pipe."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.kept = _read_if_a_pipe(path)
        self.cut_short = False
        self.compression: Compression | None = None
        start = next(self.blocks(START), b"")
        self.compression = next((c for c in COMPRESSIONS if re.match(c.magic, start)), None)
        self.start = next(self.blocks(START), b"")

    def check_size(self) -> None:
        """Refuse a plain file that is too large. A compressed one is checked as it is read."""
        if self.kept is None and self.path.stat().st_size > limits.TRACE_BYTES:
            raise InputError(f"the file is past the limit of {limits.TRACE_BYTES:,} bytes")

    def blocks(self, size: int = BLOCK) -> Iterator[bytes]:
        """The content. Compressed data that ends too early sets `cut_short`."""
        try:
            with self.path.open("rb") if self.kept is None else io.BytesIO(self.kept) as file:
                if self.compression:
                    yield from self._decompressed(self.compression, file, size)
                else:
                    yield from iter(partial(file.read, size), b"")
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None

    def _decompressed(self, how: Compression, file: IO[bytes], size: int) -> Iterator[bytes]:
        """Blocks of `size` bytes. The limit is checked on the way: a small file can hold much."""
        stream = how.opened(file)
        total = 0
        room = 0
        while not room:
            parts = []
            room = size
            try:
                while room and (more := how.read(stream, room)):
                    parts.append(more)
                    room -= len(more)
            except EOFError:
                self.cut_short = True
            total += size - room
            if total > limits.TRACE_BYTES:
                raise InputError(f"unzipped, it is past the limit of {limits.TRACE_BYTES:,} bytes")
            if parts:
                yield b"".join(parts)


def _read_if_a_pipe(path: Path) -> bytes | None:
    """All that a pipe holds, since it can be read only once. None for a regular file."""
    if path != STANDARD_INPUT:
        return None if path.is_file() else read_bytes(path, limits.TRACE_BYTES)
    data = sys.stdin.buffer.read(limits.TRACE_BYTES + 1) if sys.stdin else b""
    if len(data) > limits.TRACE_BYTES:
        raise InputError(f"the input is past the limit of {limits.TRACE_BYTES:,} bytes")
    return data

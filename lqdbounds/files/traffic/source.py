"""The bytes of a traffic file, decompressed and within the limits, in blocks."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.files.text import read_bytes

STANDARD_INPUT = Path("-")
BLOCK = 2**22
"""Bytes. Large enough to hide the cost of a call, and small beside the trace itself."""
PORTION = 2**16
"""Bytes to decompress at a time. Of a file that is cut short, Arrow loses the last portion."""
START = 2**12
"""Bytes by which a file's form is told."""


class Compression(NamedTuple):
    """A compressed format, and how to open a file of it."""

    name: str
    magic: bytes
    """A regular expression for the first bytes."""
    opened: Callable[[IO[bytes]], Any]


def _by_arrow(name: str, file: IO[bytes]) -> Any:
    """Python's own library has neither zstd nor lz4."""
    import pyarrow as pa

    return pa.CompressedInputStream(file, name)


COMPRESSIONS = (
    Compression("gzip", rb"\x1f\x8b", gzip.open),
    Compression("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    Compression("xz", rb"\xfd7zXZ", lzma.open),
    Compression("zstd", rb"\x28\xb5\x2f\xfd|\x50\x2a\x4d\x18", partial(_by_arrow, "zstd")),
    Compression("lz4", rb"\x04\x22\x4d\x18", partial(_by_arrow, "lz4")),
)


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
                # `read` would lose the end of a file that is cut short.
                while room and (more := stream.read1(min(room, PORTION))):
                    parts.append(more)
                    room -= len(more)
            except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
                if not isinstance(error, EOFError) and "Truncated" not in str(
                    error
                ):  # Arrow's word
                    raise InputError(f"the {how.name} data is damaged ({error})") from None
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

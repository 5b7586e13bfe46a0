"""The compressed formats, each as a stream that fails loudly on damaged data."""

import bz2
import gzip
import lzma
import zlib
from collections.abc import Callable
from functools import partial
from typing import IO, Any, NamedTuple

from lqdbounds.core.errors import InputError

PORTION = 2**16
"""Bytes to decompress at a time. Of a file that is cut short, Arrow loses the last portion."""


class Compression(NamedTuple):
    """A compressed format, and how to open a file of it."""

    name: str
    magic: bytes
    """A regular expression for the first bytes."""
    opened: Callable[[IO[bytes]], Any]

    def read(self, stream: Any, most: int) -> bytes:
        """The next bytes of an opened file. Raise EOFError if it is cut short."""
        try:
            # `read` would lose the end of a file that is cut short.
            return bytes(stream.read1(min(most, PORTION)))
        except (OSError, zlib.error, lzma.LZMAError) as error:
            # Arrow has one type of error, so only its words tell the causes apart.
            if "Truncated" in str(error):
                raise EOFError from None
            if "too much memory" in str(error):
                raise InputError(
                    "it was compressed with a longer window than we read; unpack it with "
                    "`zstd -d --long=31`"
                ) from None
            raise InputError(f"the {self.name} data is damaged ({error})") from None


class _Streams:
    """The streams of a bzip2 or xz file, one after another.

    Python's own readers end in silence at a later stream that is damaged, or that follows padding.
    """

    def __init__(self, new_decompressor: Callable[[], Any], file: IO[bytes]) -> None:
        self.new_decompressor = new_decompressor
        self.decompressor = new_decompressor()
        self.file = file

    def read1(self, most: int) -> bytes:
        """At least one byte, unless the file is at its end."""
        while True:
            data = b""
            if self.decompressor.eof:
                data = self._start_of_next_stream()
                if not data:
                    return b""
                self.decompressor = self.new_decompressor()
            elif self.decompressor.needs_input:
                data = self.file.read(PORTION)
                if not data:
                    raise EOFError
            if content := self.decompressor.decompress(data, most):
                return bytes(content)

    def _start_of_next_stream(self) -> bytes:
        """Past any padding, which is zeros."""
        data: bytes = self.decompressor.unused_data.lstrip(b"\0")
        while not data and (more := self.file.read(PORTION)):
            data = more.lstrip(b"\0")
        return data


def _by_arrow(name: str, file: IO[bytes]) -> Any:
    """Python's own library has neither zstd nor lz4."""
    import pyarrow as pa

    return pa.CompressedInputStream(file, name)


COMPRESSIONS = (
    Compression("gzip", rb"\x1f\x8b", gzip.open),
    Compression("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P)", partial(_Streams, bz2.BZ2Decompressor)),
    Compression(
        "xz", rb"\xfd7zXZ", partial(_Streams, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ))
    ),
    Compression("zstd", rb"\x28\xb5\x2f\xfd|\x50\x2a\x4d\x18", partial(_by_arrow, "zstd")),
    Compression("lz4", rb"\x04\x22\x4d\x18", partial(_by_arrow, "lz4")),
)

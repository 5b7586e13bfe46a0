"""A traffic file as lines of UTF-8, in pieces of a few megabytes."""

import codecs
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.files.text import encodings
from lqdbounds.files.traffic.source import Source

LONGEST_ROW = 2**26
HEAD_LINES = 2000
"""Enough to see a whole distribution of flow sizes."""


def count(data: bytes, sign: str) -> int:
    """Several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(sign)))


class Text:
    """A first pass finds the encoding, counts the `lines`, and applies the limits."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines = 0
        source.check_size()
        for encoding in encodings(source.start):
            self.encoding = encoding
            with suppress(UnicodeError):
                self.lines = self._survey()
                return
        raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252, and not a capture")

    def _survey(self) -> int:
        """Count the lines. Raise UnicodeError if the file does not have `encoding`."""
        lines = 1
        blank = True
        try:
            for block in self._blocks():
                if b"\0" in block:
                    raise UnicodeError
                lines += count(block, "\n")
                blank = blank and not block.strip()
                if lines > limits.TRACE_ROWS + 2:
                    raise InputError(f"its lines are past the limit of {limits.TRACE_ROWS:,}")
        except UnicodeError:
            if self.source.compression:  # if it is too large as well, that is the better message
                sum(map(len, self.source.blocks()))
            raise
        if self.source.compression and self.source.cut_short:
            raise InputError(f"the {self.source.compression.name} file is cut short")
        if blank:
            raise InputError("the file is empty")
        return lines

    def _blocks(self) -> Iterator[bytes]:
        """With \\n for every line end."""
        decoder = codecs.getincrementaldecoder(self.encoding)()
        held = b""
        for number, block in enumerate(self.source.blocks()):
            if self.encoding != "utf-8":
                block = decoder.decode(block).lstrip("" if number else "\ufeff").encode()
            elif not self.lines and (not block.isascii() or decoder.getstate()[0]):
                decoder.decode(block)  # the first pass only checks it
            block = held + block
            whole = block.rstrip(b"\x1a").removesuffix(b"\r")  # what follows decides their meaning
            held = block[len(whole) :][-2:]
            yield whole.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in whole else whole
        decoder.decode(b"", final=True)

    def head(self) -> list[str]:
        """The first lines."""
        _, piece = next(self.pieces())
        return [line.decode() for line in piece.split(b"\n", HEAD_LINES)[:-1]]

    def pieces(self, skip: int = 0) -> Iterator[tuple[int, bytes]]:
        """Whole rows after the first `skip` lines, each piece with the number of its first line."""
        line = 1
        rest = b""
        for block in self._blocks():
            rest += block
            while line <= skip and b"\n" in rest:
                line += 1
                rest = rest.partition(b"\n")[2]
            piece = rest[: rest.rfind(b"\n") + 1]
            inside_quotes = b'"' in piece and count(piece, '"') % 2 and len(rest) < LONGEST_ROW / 2
            if piece and not inside_quotes:
                yield line, piece
                line += count(piece, "\n")
                rest = rest[len(piece) :]
            elif len(rest) > LONGEST_ROW:
                raise InputError(f"line {line} is past the limit of {LONGEST_ROW:,} bytes")
        if rest and line > skip:
            yield line, rest.removesuffix(b"\n") + b"\n"

"""Decoding a user's file."""

import codecs
from pathlib import Path

from lqdbounds.core.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
SAMPLE_BYTES = 200
UTF16_ZEROS = 1 / 8
"""Without a mark, UTF-16 shows by more than this share of zero bytes. A stray zero stays below."""


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, unless it is longer than `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = None if path.stat().st_size > limit else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if data is None or len(data) > limit:
        raise InputError(f"the file is past the limit of {limit:,} bytes")
    return data


def read_text(path: Path, limit: int) -> str:
    return decoded(read_bytes(path, limit))


def decoded(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError("this is a workbook or an archive; save it as plain text")
    for encoding in encodings(data):
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        if not text or text.isspace():
            raise InputError("the file is empty")
        if "\0" not in text:
            return text
    raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252")


def encodings(data: bytes) -> list[str]:
    """Those to try, in order, on a file that starts with `data`."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return [encoding]
    sample = data[:SAMPLE_BYTES]
    even = sample[0::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) > UTF16_ZEROS * len(sample):
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252"]

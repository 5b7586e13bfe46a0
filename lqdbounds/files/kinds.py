"""Whether a file holds a schedule, a workload or traffic, without reading it in earnest."""

import re
from contextlib import suppress
from pathlib import Path

from lqdbounds.core import limits

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".lz4")
TRACE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".pcap",
    ".pcapng",
    ".parquet",
    *COMPRESSED_SUFFIXES,
)
CONFIG_SUFFIXES = (".yaml", ".yml", ".json")
CONFIG_KEY = re.compile(rb"""(?im)(^|[{,])[^\w\n]*(k|phases|harmonic|buffer)["']?\s*:""")
ONLY_KEYS = re.compile(rb"(\w+: .*\n)+\s*")
WORKLOAD_KEY = re.compile(
    rb"""(?im)(^|\{)[^\w\n#]{0,9}workload["']?[ \t]*:(\s|#.*+)*+\{?\s*["']?\w+["']?[ \t]*:"""
)
"""With a key under it, unlike the title "Workload: web search" of a table."""


def is_workload(start: bytes) -> bool:
    text = start.replace(b"\0", b"")  # as in UTF-16
    return b"workload" in text.lower() and bool(WORKLOAD_KEY.search(text))


def start_of(path: Path) -> bytes:
    """One byte more than a config may have. Nothing of a pipe, which can be read only once."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(limits.CONFIG_BYTES + 1)
    return b""


def is_traffic(path: Path) -> bool:
    """By its suffix or, if that says nothing, by whether it lacks the keys of a schedule."""
    start = start_of(path)
    if path.suffix.lower() in TRACE_SUFFIXES or path == Path("-") or is_workload(start):
        return True
    if path.suffix.lower() in CONFIG_SUFFIXES or not start:
        return False
    is_capture = b"\0\0\0" in start[:24] and b"\0" not in start[:4]
    long = len(start) > limits.CONFIG_BYTES
    keys = CONFIG_KEY.search(start.replace(b"\0", b"")) or ONLY_KEYS.fullmatch(start)
    return long or is_capture or not keys

"""The cache of compiled kernels on disk.

numba's own cache notices edits to a kernel's file only, and fails on a damaged or full disk. It has
no public way to change either, so this module, and no other, uses its private parts. Under a numba
without them nothing is cached: that costs time, where a stale cache could give a wrong number.
"""

import inspect
import sys
import zlib
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from lqdbounds.core.code import names_in

NEEDED = ("_index_key", "load_overload", "save_overload", "flush")
"""The private methods of numba's cache that ours builds on."""


def enable_cache(compiled: Any) -> None:
    """Give a kernel a cache, if numba allows it and some folder is writable."""
    kind = _cache_class()
    if kind is not None and hasattr(compiled, "_cache"):
        with suppress(RuntimeError):  # no folder is writable
            compiled._cache = kind(compiled.py_func)


def cache_folder(compiled: Any) -> Path | None:
    """Where a kernel's machine code is kept, if anywhere."""
    folder = compiled.stats.cache_path
    return Path(folder) if folder else None


def needs_compiling(compiled: Any) -> bool:
    """Whether a kernel has no machine code yet. It goes by file names, so it is only a guess."""
    if not is_jitted(compiled) or compiled.signatures:
        return False
    folder = cache_folder(compiled)
    source = Path(inspect.getfile(compiled.py_func))
    pattern = (
        f"{source.stem}.{compiled.__name__}-*.py{sys.version_info[0]}{sys.version_info[1]}*.nbi"
    )
    indices = folder.glob(pattern) if folder else []
    return not any(index.stat().st_mtime >= source.stat().st_mtime for index in indices)


@cache
def _cache_class() -> type | None:
    try:
        from numba.core.caching import FunctionCache
    except ImportError:
        return None
    if not all(hasattr(FunctionCache, name) for name in NEEDED):
        return None

    class ForgivingCache(FunctionCache):  # type: ignore[misc]
        """A damaged or unwritable file only costs a compilation."""

        def __init__(self, function: FunctionType) -> None:
            super().__init__(function)
            self.function = function

        def _index_key(self, *key: Any) -> Any:
            return super()._index_key(*key), fingerprint(self.function)

        def load_overload(self, *key: Any) -> Any:
            try:
                return super().load_overload(*key)
            except Exception:  # unpickling a damaged file can raise anything
                with suppress(OSError):
                    self.flush()
                return None

        def save_overload(self, *entry: Any) -> None:
            with suppress(Exception):  # saving reads the index first, which may be damaged
                super().save_overload(*entry)

    return ForgivingCache


@cache
def fingerprint(function: FunctionType) -> int:
    """A checksum of all that numba compiles into a kernel: its file, its constants, its callees."""
    names = list(names_in(function.__code__))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    for module in [value for value in used if isinstance(value, ModuleType)]:
        used += [vars(module)[name] for name in names if name in vars(module)]
    facts = repr([_described(value) for value in used]).encode()
    return zlib.crc32(facts, _file_checksum(inspect.getfile(function)))


def _described(value: Any) -> object:
    if is_jitted(value):
        return fingerprint(value.py_func)
    if isinstance(value, FunctionType) and value.__module__.startswith("lqdbounds."):
        return fingerprint(value)  # numba compiles it into its callers
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, type) and issubclass(value, Enum):
        return list(value)
    if isinstance(value, int | float | str | bytes | tuple | np.generic):
        return value
    return getattr(value, "_fields", None)  # of a named tuple; a library's function has none


@cache
def _file_checksum(path: str) -> int:
    return zlib.crc32(Path(path).read_bytes())

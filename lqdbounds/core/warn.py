"""Warnings, which a worker can gather and hand to the process that the user sees."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_gathered: ContextVar[list[str] | None] = ContextVar("gathered", default=None)
_issued: ContextVar[set[str] | None] = ContextVar("issued", default=None)


def warn(message: object) -> None:
    """Issue a UserWarning, unless this thread is gathering them."""
    if (issued := _issued.get()) is not None:
        if str(message) in issued:
            return
        issued.add(str(message))
    if (messages := _gathered.get()) is None:
        warnings.warn(str(message), stacklevel=3)
    else:
        messages.append(str(message))


def unused(reason: str, **options: object) -> None:
    """Warn of each of `options` that was given (is not None) but has no effect."""
    for name, value in options.items():
        if value is not None:
            warn(f"--{name.replace('_', '-')} has no effect {reason}")


@contextmanager
def gathering() -> Iterator[list[str]]:
    """Collect this thread's warnings. Unlike `warnings.catch_warnings`, this is thread-safe."""
    messages: list[str] = []
    token = _gathered.set(messages)
    try:
        yield messages
    finally:
        _gathered.reset(token)


@contextmanager
def each_once() -> Iterator[None]:
    """For a job of many runs, which would each give the same warning."""
    token = _issued.set(set())
    try:
        yield
    finally:
        _issued.reset(token)

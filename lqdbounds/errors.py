"""The two ways a job can fail. Each message is meant to be shown to the user as it is."""

from collections.abc import Iterator
from contextlib import contextmanager


class LqdboundsError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(LqdboundsError, ValueError):
    """A file, option or argument is wrong or past a limit (exit status 2)."""


class CheckError(LqdboundsError):
    """A check, the solver or the machine failed, so there is no result (exit status 1)."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file name, in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def excerpt(value: object) -> str:
    """Quote a user's value briefly, with control characters made visible."""
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."

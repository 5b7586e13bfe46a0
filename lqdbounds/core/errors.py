"""The two ways a job can fail. Each message is meant to be shown to the user as it is."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class LqdboundsError(Exception):
    """Base of every error that this package raises on purpose.

    Example:
        >>> import lqdbounds as lb
        >>> try:
        ...     lb.load_config("missing.yaml")
        ... except lb.LqdboundsError as error:
        ...     print(type(error).__name__)
        InputError
    """


class InputError(LqdboundsError, ValueError):
    """A file, option or argument is wrong or past a limit (exit status 2).

    Example:
        >>> import lqdbounds as lb
        >>> try:
        ...     lb.phi(0, buffer=6)
        ... except lb.InputError as error:
        ...     print(error)
        k must be at least 1, not 0
    """


class CheckError(LqdboundsError):
    """A check, the solver or the machine failed, so there is no result (exit status 1).

    Example:
        >>> import lqdbounds as lb
        >>> try:
        ...     lb.solve(lb.phi(300, 27272), time_limit=1e-9)
        ... except lb.CheckError:
        ...     print("no result in time")
        no result in time
    """


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file name, in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Name the file if writing it fails. The system's own error names it only if opening does."""
    try:
        yield
    except OSError as error:
        raise CheckError(f"{path}: cannot be written: {error.strerror}") from None


def excerpt(value: object) -> str:
    """Quote a user's value briefly, with control characters made visible."""
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def describe_failure(error: BaseException) -> str:
    """An exception of a user's code in one line, with the innermost place in that code."""
    package = str(Path(__file__).parents[1])
    frames = traceback.extract_tb(error.__traceback__)
    libraries = (package, "<", sys.base_prefix, sys.prefix + "/lib")
    frame = next((f for f in reversed(frames) if not f.filename.startswith(libraries)), None)
    place = f" ({Path(frame.filename).name}, line {frame.lineno})" if frame else ""
    return f"{type(error).__name__}: {error}{place}"

"""The time limit that the LPs of one job share."""

import time
from copy import copy
from typing import Self

from lqdbounds.core.errors import CheckError, InputError
from lqdbounds.core.progress import Progress, silent

LONGEST = 1e6
"""Seconds; the waiting calls of some systems overflow not far above this."""


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not 0 < seconds <= LONGEST:
            raise InputError(
                f"the time limit must be above 0 and at most 1e6 seconds, not {seconds}"
            )
        self._end = None if seconds is None else time.monotonic() + seconds
        self._report: Progress = silent

    def reporting(self, report: Progress) -> Self:
        """The same limit for an LP in a thread. Each check reports, so that it can be stopped."""
        other = copy(self)
        other._report = report
        return other

    def check(self, method: str) -> None:
        """Raise CheckError if the time is up."""
        self._report(0, "")
        if self._end is not None and time.monotonic() >= self._end:
            raise CheckError(f"the time limit was reached before {method} had found the optimum")


NEVER = Deadline()

"""How long jobs report to their caller. The library itself never prints."""

import logging
from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share of the job that is done (0 to 1) and a short status."""

log = logging.getLogger("lqdbounds")
"""Notices, at the level INFO. The command line shows them on standard error."""

LONG_JOB = 5
"""Seconds from which a job is announced: about when a user starts to wonder."""


class Overdue(BaseException):
    """A `Progress` raises this to break off one run, after which its caller goes on to the next.

    It is no Exception, since the switch would blame that on the policy.
    """


def silent(share: float, status: str) -> None:
    """Ignore progress."""


def part(progress: Progress, index: int, count: int, name: str) -> Progress:
    """Report step `index` of `count` equal steps as a share of the whole job."""
    return lambda share, status: progress((index + share) / count, f"{name} {status}".strip())


def announce(seconds: float) -> None:
    """Log roughly how long a long job will take."""
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1)):
        if seconds >= max(2 * size, LONG_JOB):
            log.info(f"This will take roughly {float(f'{seconds / size:.2g}'):.0f} {unit}.")
            return

"""How long jobs report to their caller. The library itself never prints."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share of the job that is done (0 to 1) and a short status."""


def silent(share: float, status: str) -> None:
    """Ignore progress."""


def part(progress: Progress, index: int, count: int, name: str) -> Progress:
    """Report step `index` of `count` equal steps as a share of the whole job."""
    return lambda share, status: progress((index + share) / count, f"{name} {status}".strip())

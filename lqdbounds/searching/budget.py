"""When a search stops."""

from dataclasses import dataclass

from lqdbounds.core.errors import InputError
from lqdbounds.core.progress import announce

ENDLESS = 1e15
UNTIMED = 1e9
"""More seconds than these are what is left of ENDLESS. No clock may then steer a search."""


@dataclass(frozen=True)
class Budget:
    """Where to stop, counting the work of earlier runs on the same checkpoint."""

    seconds: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if not all(x is None or 0 < x < ENDLESS for x in (self.seconds, self.evaluations)):
            raise InputError("a budget of seconds or evaluations must be a positive number")

    @staticmethod
    def of(seconds: float | None, evaluations: int | None, default_seconds: float) -> "Budget":
        if seconds is None and evaluations is None:
            return Budget(default_seconds)
        return Budget(seconds, evaluations)

    def seconds_left(self, seconds: float) -> float:
        return (self.seconds or ENDLESS) - seconds

    def spent(self, seconds: float, evaluations: int) -> float:
        """The share of the budget that this much work uses."""
        by_time = seconds / self.seconds if self.seconds else 0
        by_count = evaluations / self.evaluations if self.evaluations else 0
        return max(by_time, by_count)

    def announce(self, spent: float, seconds_each: float) -> None:
        """Say how long the rest will take, if an evaluation takes `seconds_each`."""
        whole = min(self.seconds or ENDLESS, (self.evaluations or ENDLESS) * seconds_each)
        announce(whole * (1 - spent))

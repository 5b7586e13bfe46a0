"""What a finite run yields."""

from dataclasses import dataclass

from lqdbounds.choices import Ties
from lqdbounds.rounding import run_ratio, safe_ratio


@dataclass(frozen=True)
class Totals:
    """Packets sent in all, the final drain included. `lqd` is a float only for fractional ties."""

    opt: int
    lqd: int | float
    ties: Ties

    @property
    def ratio(self) -> float:
        """OPT / LQD, cut to 8 decimals."""
        if isinstance(self.lqd, float) and self.lqd:
            return max(safe_ratio(self.opt, self.lqd), 1.0)
        return run_ratio(self.opt, int(self.lqd))

"""What a finite run yields."""

from dataclasses import dataclass, field

from lqdbounds.core.ceiling import check_ceiling
from lqdbounds.core.choices import Ties
from lqdbounds.core.rounding import run_ratio


@dataclass(frozen=True)
class Totals:
    """Packets sent in all, the final drain included. `lqd` is a float only for fractional ties.

    Example:
        >>> import lqdbounds as lb
        >>> totals = lb.simulate(lb.phi(4, 6), cycles=2)
        >>> totals.opt, totals.lqd, totals.ratio
        (32, 29, 1.10344827)
    """

    opt: int
    lqd: int | float
    ties: Ties
    ratio: float = field(init=False)
    """OPT / LQD, cut to 8 decimals."""

    def __post_init__(self) -> None:
        ratio = run_ratio(self.opt, self.lqd)
        if isinstance(self.lqd, float):  # the margin for rounding errors must not take it below 1
            ratio = max(ratio, 1.0)
        object.__setattr__(self, "ratio", ratio)


def measured(opt: int, lqd: int | float, ties: Ties, ports: int | None, buffer: int) -> Totals:
    """The totals of a run. With whole packets they must respect LQD's upper bound."""
    if ties is not Ties.FRACTIONAL:
        check_ceiling(opt, lqd, ports, buffer)
    return Totals(opt, lqd, ties)

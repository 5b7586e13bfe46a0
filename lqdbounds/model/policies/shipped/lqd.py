"""Longest Queue Drop."""

from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import InputError
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision


class LQD(BuiltIn):
    """Longest Queue Drop, the policy that arXiv 1907.04399 studies.

    It accepts every packet. While the buffer is then over its size, it pushes a packet out of a
    longest queue.

    Args:
        ties: Which of several longest queues loses the packet: the `oldest`, which is the default
            and has the smallest label, or the `newest`.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(lb.LQD(), burst, buffer=12)
        12
    """

    push_out = True
    ties = Ties.OLDEST

    def __init__(self, ties: Ties | str | None = None) -> None:
        self.ties = Ties(self.ties if ties is None else ties)
        if self.ties is Ties.FRACTIONAL:
            raise InputError("a policy keeps whole packets, so its ties are oldest or newest")

    def __repr__(self) -> str:
        return f"{type(self).__name__}(ties='{self.ties}')"

    def decision(self, ports: int, buffer: int) -> Decision:
        return Decision.of(Code.NEWEST if self.ties == Ties.NEWEST else Code.OLDEST)

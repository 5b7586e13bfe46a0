"""Complete Partitioning."""

from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision


class CompletePartitioning(BuiltIn):
    """Complete Partitioning: each of the N ports owns an equal part of the buffer of B packets.

    It accepts a packet if its queue holds fewer than ⌊B/N⌋, and never pushes one out. It has no
    parameters. It is one of the classic schemes of Kamoun and Kleinrock, 1980.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(lb.CompletePartitioning(), burst, buffer=12)
        12
    """

    def decision(self, ports: int, buffer: int) -> Decision:
        return Decision.of(Code.PARTITION, (buffer // ports,))

    def steps(self, ports: int, buffer: int) -> tuple[int, ...]:
        return (buffer // ports,) * ports

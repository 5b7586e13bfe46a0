"""Complete Sharing."""

from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision


class CompleteSharing(BuiltIn):
    """Complete Sharing: any queue may fill the whole buffer.

    It accepts a packet whenever there is room, and never pushes one out. It has no parameters. It
    is one of the classic schemes of Kamoun and Kleinrock, 1980.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(lb.CompleteSharing(), burst, buffer=12)
        12
    """

    def decision(self, ports: int, buffer: int) -> Decision:
        return Decision.of(Code.THRESHOLD, (1, 0))  # α is infinite

    def steps(self, ports: int, buffer: int) -> tuple[int, ...]:
        return (buffer,) + (0,) * (ports - 1)

"""Complete Partitioning."""

from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision


class CompletePartitioning(BuiltIn):
    """Accept a packet while its queue holds fewer than ⌊B/N⌋, on a switch of N ports."""

    def decision(self, ports: int, buffer: int) -> Decision:
        return Decision.of(Code.PARTITION, (buffer // ports,))

    def steps(self, ports: int, buffer: int) -> tuple[int, ...]:
        return (buffer // ports,) * ports

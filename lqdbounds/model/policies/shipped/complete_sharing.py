"""Complete Sharing."""

from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision


class CompleteSharing(BuiltIn):
    """Accept a packet whenever there is room."""

    def decision(self, ports: int, buffer: int) -> Decision:
        return Decision.of(Code.THRESHOLD, (1, 0))  # α is infinite

    def steps(self, ports: int, buffer: int) -> tuple[int, ...]:
        return (buffer,) + (0,) * (ports - 1)

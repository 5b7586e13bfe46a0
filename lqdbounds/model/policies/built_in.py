"""Policies whose decision is one of those that the simulators have built in."""

from lqdbounds.core.arrays import Ints
from lqdbounds.model.policies import decisions
from lqdbounds.model.policies.decisions import Decision
from lqdbounds.model.policies.interface import View


class BuiltIn:
    """A subclass says which decision it is, and with which terms."""

    push_out = False

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def decision(self, ports: int, buffer: int) -> Decision:
        """This policy on one switch, as the simulators take it."""
        raise NotImplementedError

    def steps(self, ports: int, buffer: int) -> tuple[int, ...] | None:
        """The profile that decides alike on this switch, if there is one."""
        return None

    def keep(self, view: View) -> Ints:
        """The size of each queue of `view` after the arrivals and before it sends."""
        # A caller's own stand-in for a view may lack the ports, which not every policy needs.
        decision = self.decision(getattr(view, "ports", 0), view.buffer)
        return decisions.keep(decision, view.held, view.arriving, view.buffer)

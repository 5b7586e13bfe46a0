"""A shipped policy whose decision the simulators have built in. It takes a flood in one step."""

from collections.abc import Callable
from typing import NamedTuple

from lqdbounds.core.arrays import Ints
from lqdbounds.core.ceiling import ceiling
from lqdbounds.core.progress import Progress
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Decision, keep
from lqdbounds.model.policies.guarantee import guarantee
from lqdbounds.model.policies.interface import Policy, View
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.kinds.kind import (
    Fresh,
    FreshRunner,
    Kind,
    Lasting,
    Machine,
    Runner,
    Standing,
    T,
    UpperBound,
)
from lqdbounds.simulation.policy.probe import SizesOnly
from lqdbounds.simulation.policy.watching import Watched, WatchedKeep
from lqdbounds.simulation.trace import runs
from lqdbounds.simulation.trace.notes import Notes


class _Deciding(NamedTuple):
    """A decision on one switch, as a `keep` policy."""

    decision: Decision
    push_out: bool

    def keep(self, view: View) -> Ints:
        return keep(self.decision, view.held, view.arriving, view.buffer)


class BuiltInKind(Kind):
    is_ours = True

    def __init__(self, policy: BuiltIn) -> None:
        self.policy = policy

    def _decision(self, ports: int, buffer: int) -> Decision:
        return self.policy.decision(ports, buffer)._replace(guard=self.limits(ports, buffer))

    def run(self, trace: Trace, buffer: int, notes: Notes, progress: Progress) -> None:
        # With push-out, the order within a slot changes nothing.
        rows = trace.by_queue() if self.policy.push_out else trace
        runs.run_decision(self._decision(trace.ports, buffer), rows, buffer, notes, progress)

    def seconds(self, trace: Trace, visits: int) -> float:
        return runs.VISIT_SECONDS * visits

    def player(self, ports: int, buffer: int) -> Policy:
        return _Deciding(self._decision(ports, buffer), self.policy.push_out)

    def watched(self, ports: int, buffer: int) -> Watched:
        return WatchedKeep(self.player(ports, buffer), ports, buffer, floods=True)

    def runner(self, fresh: Fresh, ports: int, buffer: int) -> Runner:
        return FreshRunner(fresh, buffer, call_seconds=0)

    def standing(self, fresh: Fresh, ports: int, buffer: int) -> Standing:
        return Standing()

    def explored(self, ports: int, buffer: int, explore: Callable[[Machine], T]) -> T:
        return explore(self.plain_machine(ports, buffer))

    def plain_machine(self, ports: int, buffer: int) -> Machine:
        return SizesOnly(self.player(ports, buffer), ports, buffer)

    def lasting(self, fresh: Fresh, trace: Trace, buffer: int, sent: int, most: int) -> Lasting:
        return Lasting(1, sent)

    def upper_bound(self, ports: int, buffer: int) -> UpperBound | None:
        if self.guard:
            return super().upper_bound(ports, buffer)
        steps = self.policy.steps(ports, buffer)
        proved = guarantee(steps, buffer) if steps else None
        return UpperBound(proved.bound, "C", steps, proved.theta) if proved else None


class LQDKind(BuiltInKind):
    def upper_bound(self, ports: int, buffer: int) -> UpperBound:
        return UpperBound(*ceiling(ports, buffer))

    def check(self, opt: int, sent: int, ports: int, buffer: int) -> None:
        self.upper_bound(ports, buffer).check(opt, sent)

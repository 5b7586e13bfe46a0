"""A shipped policy whose decision the simulators have built in. It takes a flood in one step."""

from collections.abc import Callable

from lqdbounds.core.ceiling import ceiling
from lqdbounds.core.progress import Progress
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.guarantee import guarantee
from lqdbounds.model.policies.interface import Policy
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
from lqdbounds.simulation.trace import runs
from lqdbounds.simulation.trace.notes import Notes


class BuiltInKind(Kind):
    is_ours = True

    def __init__(self, policy: BuiltIn) -> None:
        self.policy = policy

    def run(self, trace: Trace, buffer: int, notes: Notes, progress: Progress) -> None:
        # With push-out, the order within a slot changes nothing.
        rows = trace.by_queue() if self.policy.push_out else trace
        runs.run_decision(self.policy.decision(trace.ports, buffer), rows, buffer, notes, progress)

    def seconds(self, trace: Trace, visits: int) -> float:
        return runs.VISIT_SECONDS * visits

    def player(self, ports: int, buffer: int) -> Policy:
        return self.policy

    def runner(self, fresh: Fresh, ports: int, buffer: int) -> Runner:
        return FreshRunner(fresh, buffer, call_seconds=0)

    def standing(self, fresh: Fresh, ports: int, buffer: int) -> Standing:
        return Standing()

    def explored(self, ports: int, buffer: int, explore: Callable[[Machine], T]) -> T:
        return explore(self.plain_machine(ports, buffer))

    def plain_machine(self, ports: int, buffer: int) -> Machine:
        return SizesOnly(self.policy, ports, buffer)

    def lasting(self, fresh: Fresh, trace: Trace, buffer: int, sent: int, most: int) -> Lasting:
        return Lasting(1, sent)

    def upper_bound(self, ports: int, buffer: int) -> UpperBound | None:
        steps = self.policy.steps(ports, buffer)
        proved = guarantee(steps, buffer) if steps else None
        return UpperBound(proved.bound, "C", steps, proved.theta) if proved else None


class LQDKind(BuiltInKind):
    def upper_bound(self, ports: int, buffer: int) -> UpperBound:
        return UpperBound(*ceiling(ports, buffer))

    def check(self, opt: int, sent: int, ports: int, buffer: int) -> None:
        self.upper_bound(ports, buffer).check(opt, sent)

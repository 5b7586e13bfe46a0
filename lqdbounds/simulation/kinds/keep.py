"""A policy with a method `keep`. It runs in Python, and is probed for state."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lqdbounds.core.choices import Order
from lqdbounds.core.progress import Progress
from lqdbounds.model.policies.interface import Policy
from lqdbounds.model.trace import Trace, first_packets
from lqdbounds.simulation.kinds.kind import (
    Fresh,
    FreshRunner,
    Kind,
    Lasting,
    Machine,
    Runner,
    Standing,
    T,
)
from lqdbounds.simulation.policy.guarding import GuardedKeep
from lqdbounds.simulation.policy.probe import Probe, SizesOnly, Snapshot, Unsuited
from lqdbounds.simulation.policy.switch import decisions
from lqdbounds.simulation.policy.watching import Watched, WatchedKeep
from lqdbounds.simulation.trace.notes import Notes, note_slot, note_stretches

NO_MEMORY = "it has no memory"
"""No probe can establish this of Python code."""
PROBED = 3000
"""Packets, at the start of a searched input, on which the policy is probed."""
CALL_SECONDS = 3e-5
QUEUE_SECONDS = 5e-8
"""What a call of `keep` costs, and each queue in its view."""


class KeepKind(Kind):
    def __init__(self, policy: Policy) -> None:
        self.policy = policy

    def _guarded(self, policy: Policy, ports: int, buffer: int) -> Policy:
        return GuardedKeep(policy, self.limits(ports, buffer)) if self.guard else policy

    def run(self, trace: Trace, buffer: int, notes: Notes, progress: Progress) -> None:
        steps = len(trace.slot_starts())
        size = np.zeros(len(trace.labels), np.int64)
        active = np.zeros(0, np.int64)
        now = 0
        stretch = 0
        noting = len(notes.edges) or len(notes.sizes)
        player = self.player(trace.ports, buffer)
        for step, (view, kept) in enumerate(decisions(player, trace, buffer)):
            notes.sent[view.queues] += kept - view.held  # whatever it keeps is sent sooner or later
            if noting:
                stretch = note_stretches(notes, stretch, size, active, len(active), now, view.slot)
                active = view.queues.copy()
                size[active] = kept
                now = view.slot
                note_slot(
                    notes, step, stretch, size, active, len(active), int(kept.sum()), lost=False
                )
            progress(step / steps, "")
        if isinstance(player, GuardedKeep):
            notes.overruled[:] = player.overruled

    def seconds(self, trace: Trace, visits: int) -> float:
        calls = trace.packets.sum() if trace.order is Order.FILE else len(trace.slot_starts())
        return CALL_SECONDS * int(calls) + QUEUE_SECONDS * visits

    def player(self, ports: int, buffer: int) -> Policy:
        return self._guarded(self.policy, ports, buffer)

    def watched(self, ports: int, buffer: int) -> Watched:
        return WatchedKeep(self.player(ports, buffer), ports, buffer, floods=False)

    def runner(self, fresh: Fresh, ports: int, buffer: int) -> Runner:
        return FreshRunner(fresh, buffer, CALL_SECONDS)

    def standing(self, fresh: Fresh, ports: int, buffer: int) -> Standing:
        return Standing(assumes=NO_MEMORY)

    def explored(self, ports: int, buffer: int, explore: Callable[[Machine], T]) -> T:
        probe = Probe(self.policy)
        reached = explore(SizesOnly(self._guarded(probe, ports, buffer), ports, buffer))
        probe.finish()
        return reached

    def plain_machine(self, ports: int, buffer: int) -> Machine:
        return SizesOnly(self.player(ports, buffer), ports, buffer)

    def lasting(self, fresh: Fresh, trace: Trace, buffer: int, sent: int, most: int) -> Lasting:
        probe = Probe(self.policy)
        slot, queue, packets = first_packets(trace.rows, PROBED)
        probed = KeepKind(self._guarded(probe, trace.ports, buffer))
        probed.total(replace(trace, slot=slot, queue=queue, packets=packets), buffer)
        probe.finish()
        with fresh() as other:
            snapshot = Snapshot(lambda: other.policy)
            again = other.total(trace, buffer)
            snapshot.check()
        if again != sent:
            raise Unsuited("the policy gave two totals for the same input")
        return Lasting(1, sent)

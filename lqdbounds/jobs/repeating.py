"""Whether one bad run bounds a policy's competitive ratio, and what such a claim assumes.

The competitive ratio allows an additive constant, so a run counts only if it can be repeated.
See docs/using/worst-case.md#what-a-claim-assumes.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lqdbounds.core.rounding import run_ratio
from lqdbounds.model.policies.built_in import is_built_in
from lqdbounds.model.policies.rule import Rule
from lqdbounds.model.row_order import Rows
from lqdbounds.model.trace import Trace, first_packets
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.simulation.policy.probe import Probe, Snapshot, Unsuited
from lqdbounds.simulation.rule.machine import beyond_its_state, is_surely_pure
from lqdbounds.simulation.rule.running import Running
from lqdbounds.simulation.trace.runs import policy_total

NO_MEMORY = "it has no memory"
NO_OTHER_MEMORY = "it has no other memory"
"""No probe can establish either of Python code. The second is for a rule."""
PROBED = 3000
"""Packets, at the start of a searched input, on which a `keep` policy is probed."""
FEWEST_REPEATS = 3
REPEAT_SECONDS = 5
"""A rule's memory gets at least so many runs to come back, and more while they take no longer."""
MOST_REPEATS = 200
NEARLY = 0.99
"""A ratio that lasts is reported if it is this close to the ratio of the first run."""


class Standing(NamedTuple):
    """What is known of a policy before it is run."""

    doubt: str = ""
    """Why it gets no claim about its competitive ratio."""
    assumes: str | None = None


def standing_of(judge: Judge) -> Standing:
    with judge.original.fresh() as policy:
        if not isinstance(policy, Rule):
            return Standing(assumes=None if is_built_in(policy) else NO_MEMORY)
        running = Running(policy, judge.ports, judge.buffer)
        if is_surely_pure(running):
            return Standing()
        return Standing(beyond_its_state(policy), NO_OTHER_MEMORY)


def lasting_ratio(judge: Judge, trace: Trace, opt: int, sent: int) -> float:
    """The ratio with which the trace can be repeated for ever. Unsuited says why none is known."""
    with judge.original.fresh() as policy:
        if is_built_in(policy):
            return run_ratio(opt, sent)
        if isinstance(policy, Rule):
            return _ratio_of_rule(judge, policy, trace, opt, sent)
        probe = Probe(policy)
        slot, queue, packets = first_packets(trace.rows, PROBED)
        policy_total(probe, replace(trace, slot=slot, queue=queue, packets=packets), judge.buffer)
        probe.finish()
    with judge.original.fresh() as policy:
        snapshot = Snapshot(policy)
        again = policy_total(policy, trace, judge.buffer)
        snapshot.check()
    if again != sent:
        raise Unsuited("the policy gave two totals for the same input")
    return run_ratio(opt, sent)


def _ratio_of_rule(judge: Judge, rule: Rule, trace: Trace, opt: int, sent: int) -> float:
    """Repeat the trace, with a pause that empties both buffers, until the memory comes round."""
    running = Running(rule, judge.ports, judge.buffer)
    snapshot = None if running.compiled.hooks else Snapshot(rule)
    length = int(trace.slot[-1]) + judge.buffer + 1  # slots, from the start of one run to the next
    seconds = judge.seconds_for(len(trace), int(trace.packets.sum()), length)
    sent_before = {running.state.memory.tobytes(): (0, 0)}  # by memory: the runs and packets so far
    for runs in range(1, min(max(FEWEST_REPEATS, int(REPEAT_SECONDS / seconds)), MOST_REPEATS) + 1):
        running.advance(trace.rows._replace(slot=trace.slot + (runs - 1) * length))
        running.advance(Rows(*np.array([[runs * length + 1], [0], [0]])))
        if snapshot:
            snapshot.check()
        total = int(running.state.sent.sum())
        memory = running.state.memory.tobytes()
        if memory in sent_before:
            earlier_runs, earlier_total = sent_before[memory]
            lasting = run_ratio((runs - earlier_runs) * opt, total - earlier_total)
            if lasting < NEARLY * run_ratio(opt, sent):
                raise Unsuited(
                    f"the rule's memory changes, and the ratio then falls to {lasting:.4f}"
                )
            return min(lasting, run_ratio(opt, sent))
        sent_before[memory] = runs, total
    raise Unsuited("the rule's memory does not come back to where it was")

"""One run on a trace, with what each queue sends and how full the buffer is."""

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.threads import new_pulse, watched
from lqdbounds.model.policies.built_in import BuiltIn, is_built_in
from lqdbounds.model.policies.decisions import Code, Decision
from lqdbounds.model.policies.interface import AnyPolicy, Policy
from lqdbounds.model.policies.rule import Rule
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.policy.switch import decisions
from lqdbounds.simulation.rule.running import Running
from lqdbounds.simulation.trace import by_queue
from lqdbounds.simulation.trace.departures import Departures, blank_spans, departures
from lqdbounds.simulation.trace.notes import Notes, blank_notes, note_slot, note_stretches

SHORT = 10**7
"""Visits of queues that take some hundredths of a second, and so need no thread to watch them."""


def visits(trace: Trace, buffer: int) -> int:
    """At most how often a run visits a queue that still holds packets: its cost beyond the rows."""
    lasting = by_queue.lasting(trace.slot, len(trace.labels), buffer)
    return min(int(trace.packets.sum()), lasting)


def run(
    policy: AnyPolicy | None,
    trace: Trace,
    buffer: int,
    notes: Notes | None = None,
    progress: Progress = silent,
) -> Notes:
    """Run a policy, or OPT for None, and return the notes."""
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    notes = blank_notes(trace) if notes is None else notes
    if policy is None:
        _run_compiled(Decision.of(Code.OPT), trace.by_queue(), buffer, notes, progress)
    elif isinstance(policy, BuiltIn) and is_built_in(policy):
        # With push-out, the order within a slot changes nothing.
        rows = trace.by_queue() if policy.push_out else trace
        _run_compiled(policy.decision(trace.ports, buffer), rows, buffer, notes, progress)
    elif isinstance(policy, Rule):
        running = Running(policy, trace.ports, buffer)
        running.advance(trace.rows, notes, progress)
        notes.sent[:] = running.state.sent[: len(notes.sent)]
    else:
        _run_in_python(policy, trace, buffer, notes, progress)
    return notes


def policy_total(policy: AnyPolicy, trace: Trace, buffer: int, progress: Progress = silent) -> int:
    """The packets that the policy sends, the final drain included.

    Args:
        policy: The policy.
        trace: The arrivals.
        buffer: The buffer size B, in packets.
        progress: Called with the share that is done, and a status.
    """
    return int(run(policy, trace, buffer, None, progress).sent.sum())


def _run_compiled(
    decision: Decision, trace: Trace, buffer: int, notes: Notes, progress: Progress
) -> None:
    def job(pulse: Ints) -> None:
        if decision.code == Code.OPT:
            ahead = departures(trace.rows, len(trace.labels), blank_spans(len(trace)))
        else:
            ahead = Departures(blank_spans(0), np.zeros(0, np.int64))
        by_queue.run(decision, trace.rows, buffer, notes, ahead, pulse)

    if len(trace) * len(trace.labels) <= SHORT:
        job(new_pulse())
    else:
        watched(job, len(trace), progress)


def _run_in_python(
    policy: Policy, trace: Trace, buffer: int, notes: Notes, progress: Progress
) -> None:
    steps = len(trace.slot_starts())
    size = np.zeros(len(trace.labels), np.int64)
    active = np.zeros(0, np.int64)
    now = 0
    stretch = 0
    noting = len(notes.edges) or len(notes.sizes)
    for step, (view, kept) in enumerate(decisions(policy, trace, buffer)):
        notes.sent[view.queues] += kept - view.held  # whatever it keeps is sent sooner or later
        if noting:
            stretch = note_stretches(notes, stretch, size, active, len(active), now, view.slot)
            active = view.queues.copy()
            size[active] = kept
            now = view.slot
            note_slot(notes, step, stretch, size, active, len(active), int(kept.sum()), False)
        progress(step / steps, "")

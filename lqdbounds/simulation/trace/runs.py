"""One run of OPT or of a built-in decision on a trace, queue by queue."""

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.threads import new_pulse, watched
from lqdbounds.model.policies.decisions import Code, Decision
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.trace import by_queue
from lqdbounds.simulation.trace.departures import Departures, blank_spans, departures
from lqdbounds.simulation.trace.notes import Notes

SHORT = 10**7
"""Visits of queues that take some hundredths of a second, and so need no thread to watch them."""
VISIT_SECONDS = 5e-9


def visits(trace: Trace, buffer: int) -> int:
    """At most how often a run visits a queue that still holds packets: its cost beyond the rows."""
    lasting = by_queue.lasting(trace.slot, len(trace.labels), buffer)
    return min(int(trace.packets.sum()), lasting)


def run_opt(trace: Trace, buffer: int, notes: Notes, progress: Progress = silent) -> None:
    run_decision(Decision.of(Code.OPT), trace.by_queue(), buffer, notes, progress)


def run_decision(
    decision: Decision, trace: Trace, buffer: int, notes: Notes, progress: Progress
) -> None:
    """Fill in the notes."""
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)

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

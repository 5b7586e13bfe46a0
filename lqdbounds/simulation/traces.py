"""OPT (LateQD), LQD and other policies on a trace, at a cost that follows its rows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import InputError
from lqdbounds.core.progress import Progress, part, silent
from lqdbounds.core.threads import together, watched
from lqdbounds.model.policy import NamedPolicy, Policy
from lqdbounds.model.shipped import LQD, rule_of
from lqdbounds.model.trace import Trace
from lqdbounds.simulation import late_qd_kernels, lqd_kernels, queues
from lqdbounds.simulation.queue_kernels import Notes
from lqdbounds.simulation.slot_by_slot import OPT
from lqdbounds.simulation.totals import Totals, measured

STRETCHES = 400
"""The occupancy is noted for this many stretches of time, about one for each point of a figure."""
FEW_VISITS, VISITS_PER_ROW = 2 * 10**8, 50
"""Up to either, going queue by queue takes a few seconds, or no longer than the other kernels."""
RULES = {
    Ties.OLDEST: lqd_kernels.OLDEST,
    Ties.NEWEST: lqd_kernels.NEWEST,
    Ties.FRACTIONAL: lqd_kernels.FRACTIONAL,
}


@dataclass(frozen=True)
class Details:
    """By the label of OPT and of each policy: what each queue `sent`, and the `peaks` of the
    buffer's occupancy in the slots from each of `edges` to the next.

    Fractional LQD is missing. So are OPT and LQD if very many queues drain for very long.
    """

    labels: Sequence[object]
    offered: Ints
    sent: dict[str, Ints]
    edges: Ints
    peaks: dict[str, Ints]


def lqd_label(ties: Ties) -> str:
    return f"lqd, {ties} ties"


def goes_by_queue(trace: Trace, buffer: int) -> bool:
    return queues.visits(trace, buffer) <= max(FEW_VISITS, VISITS_PER_ROW * len(trace))


def side_by_side(
    trace: Trace, buffer: int, ties: Ties, policies: Mapping[str, NamedPolicy], progress: Progress
) -> tuple[Totals, Details]:
    """Run the compiled policies in threads, and then those that are written in Python."""
    first, last = (int(trace.slot[end]) for end in (0, -1)) if len(trace) else (0, 0)
    edges = np.arange(first, last + 1, (last - first) // STRETCHES + 1)

    def noted(policy: Policy | None, rows: Trace, step: Progress) -> Notes:
        return queues.run(policy, rows, buffer, queues.blank_notes(rows, edges), step)

    merged, by_queue = trace.by_queue(), goes_by_queue(trace, buffer)
    jobs: list[tuple[str, Callable[[Progress], Any]]] = [
        (OPT, partial(noted, None, merged) if by_queue else partial(opt_total, merged, buffer)),
        (lqd_label(ties), partial(lqd_total, merged, buffer, ties)),
    ]
    if by_queue and ties is not Ties.FRACTIONAL:
        jobs[1] = lqd_label(ties), partial(noted, LQD(ties), merged)
    if {OPT, lqd_label(ties)} & policies.keys():
        raise InputError(f"the labels {OPT} and `{lqd_label(ties)}` are taken; choose another")
    slow = [
        name for name, each in policies.items() if not rule_of(each.policy, trace.ports, buffer)
    ]
    jobs += [
        (name, partial(noted, each.policy, trace))
        for name, each in policies.items()
        if name not in slow
    ]
    steps = len(slow) + 1
    done = together([job for _, job in jobs], part(progress, 0, steps, ""))
    runs = {name: run for (name, _), run in zip(jobs, done, strict=True)}
    for step, name in enumerate(slow, 1):
        with policies[name].started() as policy:
            runs[name] = noted(policy, trace, part(progress, step, steps, name))

    opt, lqd = (int(run.sent.sum()) if isinstance(run, Notes) else run for run in done[:2])
    names = [name for name in (OPT, lqd_label(ties), *policies) if isinstance(runs[name], Notes)]
    sent, peaks = ({name: getattr(runs[name], key) for name in names} for key in ("sent", "peaks"))
    return measured(opt, lqd, ties), Details(trace.labels, trace.offered(), sent, edges, peaks)


def opt_total(trace: Trace, buffer: int, progress: Progress = silent) -> int:
    """The most packets that any algorithm can send."""
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    trace = trace.by_queue()
    rows = trace.slot, trace.queue, trace.packets
    job = partial(late_qd_kernels.late_qd, *rows, len(trace.labels), buffer)
    return watched(job, len(trace), progress)


def lqd_total(trace: Trace, buffer: int, ties: Ties, progress: Progress = silent) -> int | float:
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    trace = trace.by_queue()
    node = lqd_kernels.new_nodes(len(trace.labels))
    job = partial(
        lqd_kernels.lqd, trace.slot, trace.queue, trace.packets, node, buffer, RULES[ties]
    )
    whole, fraction = watched(job, len(trace), progress)
    return whole + fraction if ties is Ties.FRACTIONAL else whole

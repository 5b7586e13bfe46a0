"""OPT, LQD and other policies on one trace, each by the loop that suits it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import InputError
from lqdbounds.core.progress import Progress, part
from lqdbounds.core.threads import together
from lqdbounds.model.policies.interface import NamedPolicy
from lqdbounds.model.policies.shipped.lqd import LQD
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.kinds.choosing import kind_of, started
from lqdbounds.simulation.kinds.kind import Kind
from lqdbounds.simulation.totals import Totals, measured
from lqdbounds.simulation.trace import runs
from lqdbounds.simulation.trace.lqd_total import lqd_total
from lqdbounds.simulation.trace.notes import Notes, blank_notes
from lqdbounds.simulation.trace.occupancy import Occupancy, levels_of, summed_up
from lqdbounds.simulation.trace.opt_total import opt_total
from lqdbounds.simulation.trace.slot_by_slot import OPT

STRETCHES = 400
"""The occupancy is noted for this many stretches of time, about one for each point of a figure."""
FEW_VISITS = 2 * 10**8
VISITS_PER_ROW = 50
"""Up to either, going queue by queue takes a few seconds, or no longer than the other loops."""
ROW_SECONDS = 3e-8
"""For each row of a trace, and each policy."""

Result = Notes | int | float
"""Of one run: its notes, or its total alone."""


@dataclass(frozen=True)
class Details:
    """By the label of OPT and of each policy: what each queue `sent`, and the `peaks` of the
    buffer's occupancy in the slots from each of `edges` to the next. Its mean and 99th percentile
    are in `occupancy`, unless the run is too long for that.

    Fractional LQD is missing. So are OPT and LQD if very many queues drain for very long.
    """

    labels: Sequence[object]
    offered: Ints
    sent: dict[str, Ints]
    edges: Ints
    peaks: dict[str, Ints]
    occupancy: dict[str, Occupancy] = field(default_factory=dict)
    overruled: dict[str, int] = field(default_factory=dict)
    """For each guarded policy: the packets on which the guard's answer was not the policy's."""


def lqd_label(ties: Ties) -> str:
    return f"lqd, {ties} ties"


def goes_by_queue(trace: Trace, buffer: int) -> bool:
    return runs.visits(trace, buffer) <= max(FEW_VISITS, VISITS_PER_ROW * len(trace))


def rough_seconds(trace: Trace, buffer: int, policies: Sequence[NamedPolicy]) -> float:
    """How long OPT, LQD and the policies will take, on one core of a laptop."""
    visited = runs.visits(trace, buffer)
    seconds = sum(kind_of(each.policy).seconds(trace, visited) for each in policies)
    if goes_by_queue(trace, buffer):  # OPT and LQD
        seconds += 2 * runs.VISIT_SECONDS * visited
    return seconds + (len(policies) + 2) * ROW_SECONDS * len(trace)


def side_by_side(
    trace: Trace, buffer: int, ties: Ties, policies: Mapping[str, NamedPolicy], progress: Progress
) -> tuple[Totals, Details]:
    """Run the built-in policies in threads, and then the others one after another."""
    lqd = lqd_label(ties)
    if {OPT, lqd} & policies.keys():
        raise InputError(f"the labels {OPT} and `{lqd}` are taken; choose another")
    edges = _edges(trace)
    levels = levels_of(trace, buffer)

    def noted(policy: Kind | None, rows: Trace, step: Progress) -> Notes:
        notes = blank_notes(rows, edges, levels=levels)
        run = policy.run if policy else runs.run_opt
        run(rows, buffer, notes, step)
        return notes

    merged = trace.by_queue()
    jobs: dict[str, Callable[[Progress], Result]] = {
        OPT: partial(opt_total, merged, buffer),
        lqd: partial(lqd_total, merged, buffer, ties),
    }
    if goes_by_queue(trace, buffer):
        jobs[OPT] = partial(noted, None, merged)
        if ties is not Ties.FRACTIONAL:
            jobs[lqd] = partial(noted, kind_of(LQD(ties)), merged)
    for name, each in policies.items():
        if (kind := kind_of(each.policy)).is_ours:
            jobs[name] = partial(noted, kind, trace)

    others = [name for name in policies if name not in jobs]
    steps = len(others) + 1
    results = dict(
        zip(jobs, together(list(jobs.values()), part(progress, 0, steps, "")), strict=True)
    )
    for step, name in enumerate(others, 1):
        with started(policies[name]) as policy:
            results[name] = noted(policy, trace, part(progress, step, steps, name))

    in_order = {name: results[name] for name in (OPT, lqd, *policies)}
    notes = {name: result for name, result in in_order.items() if isinstance(result, Notes)}
    details = Details(
        labels=trace.labels,
        offered=trace.offered(),
        sent={name: each.sent for name, each in notes.items()},
        edges=edges,
        peaks={name: each.peaks for name, each in notes.items()},
        occupancy={name: summed_up(each.held_for, trace) for name, each in notes.items() if levels},
        overruled={
            name: int(notes[name].overruled[0])
            for name, each in policies.items()
            if kind_of(each.policy).guard
        },
    )
    opt = int(_total(results[OPT]))
    return measured(opt, _total(results[lqd]), ties, trace.ports, buffer), details


def _edges(trace: Trace) -> Ints:
    """The first slot of each stretch, from the first arrival to the last."""
    first = int(trace.slot[0]) if len(trace) else 0
    last = int(trace.slot[-1]) if len(trace) else 0
    return np.arange(first, last + 1, (last - first) // STRETCHES + 1)


def _total(result: Result) -> int | float:
    return int(result.sent.sum()) if isinstance(result, Notes) else result

"""Every queue's size in every slot of a small run, for pictures."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.errors import InputError
from lqdbounds.core.progress import silent
from lqdbounds.core.warn import warn
from lqdbounds.model.policies.interface import NamedPolicy
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.kinds.choosing import started
from lqdbounds.simulation.trace.notes import blank_notes
from lqdbounds.simulation.trace.runs import run_opt

OPT = "OPT"
CELLS = 10**7
SAMPLES = 300
"""The most sizes that a sampled run records, and the slots that it keeps of those."""


@dataclass(frozen=True)
class SlotBySlot:
    """Arrays of queues by `slots`. `sizes` counts packets after admission, before sending.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> run = lb.slot_by_slot(trace, buffer=6)
        >>> run.labels, run.totals
        (['a', 'b'], {'LQD (oldest)': 8, 'OPT': 8})
    """

    labels: list[str]
    slots: list[int]
    buffer: int
    arrivals: Ints
    sizes: dict[str, Ints]
    totals: dict[str, int]
    left_out: int
    """Slots of the run that are not among `slots`."""
    ports: int


def record_run(trace: Trace, buffer: int, policies: dict[str, NamedPolicy]) -> SlotBySlot:
    """Run each policy and LateQD. A long run loses some of its slots without arrivals."""
    if not len(trace):
        raise InputError("the trace has no packets to draw")
    limits.within("the number of queues in a picture", len(trace.labels), limits.PICTURE_SIDE)
    fed = trace.slot[trace.slot_starts()].tolist()
    limits.within("the number of slots with arrivals in a picture", len(fed), limits.PICTURE_SIDE)

    kept, totals = _sizes(trace, buffer, policies)
    # From each slot with arrivals: the slots in which some queue sends, up to the next arrivals.
    longest = np.max([sizes.max(axis=0) for sizes in kept.values()], axis=0)
    busy = np.clip(longest, 1, np.diff(fed, append=fed[-1] + buffer))
    most = limits.PICTURE_SIDE
    while busy.clip(max=most).sum() > limits.PICTURE_SIDE:
        most -= 1
    # For each column: the last slot with arrivals, and the slots since then.
    last_fed = np.repeat(np.arange(len(fed)), busy.clip(max=most))
    since = np.concatenate([np.arange(n) for n in busy.clip(max=most)])
    slots = np.array(fed)[last_fed] + since
    arrivals = np.zeros((len(trace.labels), len(slots)), np.int64)
    np.add.at(arrivals, (trace.queue, np.searchsorted(slots, trace.slot)), trace.packets)
    shown = {name: np.maximum(sizes[:, last_fed] - since, 0) for name, sizes in kept.items()}
    labels = list(map(str, trace.labels))
    left_out = int(busy.sum()) - len(slots)
    if left_out:
        warn(f"the picture leaves out {left_out:,} slots in which packets only drain")
    return SlotBySlot(
        labels, slots.tolist(), buffer, arrivals, shown, totals, left_out, trace.ports
    )


def sample_run(
    trace: Trace, buffer: int, policies: dict[str, NamedPolicy], first: int, stop: int
) -> SlotBySlot:
    """The slots from `first` up to `stop`, or evenly spaced ones among them.

    A column of `arrivals` sums those up to the next. `totals` are what is sent in the stretch.
    Of a very long trace only the start is run, and its last slots stand in for the stretch.
    """
    starts = trace.slot_starts()
    recorded = CELLS // len(trace.labels)
    if np.searchsorted(trace.slot[starts], stop) > recorded:
        earlier = stop - int(trace.slot[starts[recorded]])
        first = max(first - earlier, int(trace.slot[0]))
        stop -= earlier
    rows = slice(np.searchsorted(trace.slot, stop))
    trace = replace(
        trace, slot=trace.slot[rows], queue=trace.queue[rows], packets=trace.packets[rows]
    )
    kept, _ = _sizes(trace, buffer, policies)
    fed = trace.slot[trace.slot_starts()]

    step = ceil((stop - first) / SAMPLES)
    slots = np.arange(first, stop, step)
    last_fed = fed.searchsorted(slots, "right") - 1
    shown = {}
    totals = {}
    # What each slot with arrivals leaves is sent until the next, so count the part in the stretch.
    since = np.maximum(first - fed, 0)
    until = np.diff(fed, append=stop)
    for name, sizes in kept.items():
        shown[name] = np.maximum(sizes[:, last_fed] - (slots - fed[last_fed]), 0)
        shown[name][:, last_fed < 0] = 0  # before the first arrivals
        totals[name] = int(np.maximum(np.minimum(sizes, until) - since, 0).sum())

    arrivals = np.zeros((len(trace.labels), len(slots)), np.int64)
    inside = trace.slot >= first
    columns = (trace.slot[inside] - first) // step
    np.add.at(arrivals, (trace.queue[inside], columns), trace.packets[inside])
    labels = list(map(str, trace.labels))
    left_out = stop - first - len(slots)
    return SlotBySlot(
        labels, slots.tolist(), buffer, arrivals, shown, totals, left_out, trace.ports
    )


def _sizes(
    trace: Trace, buffer: int, policies: dict[str, NamedPolicy]
) -> tuple[dict[str, Ints], dict[str, int]]:
    """For each policy and OPT: the sizes, by queue and slot with arrivals, and the total."""
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    runs = {name: blank_notes(trace, sizes=True) for name in (*policies, OPT)}
    run_opt(trace, buffer, runs[OPT])
    for name, each in policies.items():
        with started(each) as policy:
            policy.run(trace, buffer, runs[name], silent)
            opt = int(runs[OPT].sent.sum())
            policy.check(opt, int(runs[name].sent.sum()), trace.ports, buffer)
    totals = {name: int(notes.sent.sum()) for name, notes in runs.items()}
    return {name: notes.sizes.T for name, notes in runs.items()}, totals

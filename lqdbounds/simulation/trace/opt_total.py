"""OPT's total on a trace, in O(log) per row however many queues hold packets.

The packets of one row depart in a few spans of consecutive slots. So the buffer is a step function:
how many of its packets depart in each slot. Time removes the function's left end, and an overflow
its right end. See docs/internals/simulators.md#lateqd-on-a-trace.
"""

from heapq import heapify, heappop, heappush

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.threads import DONE, GIVE_UP, watched
from lqdbounds.model.row_order import Rows
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.trace.departures import Departures, blank_spans, departures

Steps = list[tuple[int, int]]
"""A heap of pairs: a slot, and by how much the function rises there."""
FEW_STEPS = 1024
GROWTH = 6
"""The heaps are tidied once they hold so many more steps than so many times the live ones."""


def opt_total(trace: Trace, buffer: int, progress: Progress = silent) -> int:
    """The most packets that any algorithm can send."""
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    trace = trace.by_queue()

    def job(pulse: Ints) -> int:
        ahead = departures(trace.rows, len(trace.labels), blank_spans(len(trace)))
        return _late_qd(trace.rows, ahead, buffer, pulse)

    return watched(job, len(trace), progress)


@kernel
def _late_qd(rows: Rows, ahead: Departures, buffer: int, pulse: Ints) -> int:
    """Each step is in both heaps; `latest` has its slot negated.

    A step that leaves `latest` is cancelled in `earliest` by its opposite. One that leaves
    `earliest` is past, and is never reached again.
    """
    earliest = [(0, 0)]
    latest = [(0, 0)]
    now = 0
    height = 0  # of the function at `now`
    held = 0
    kept = 0
    tidy_at = FEW_STEPS
    for row in range(len(rows.slot)):
        slot = rows.slot[row]
        if slot > now:
            # Send: take off the area under the function up to this slot.
            while earliest and earliest[0][0] <= slot:
                at, rise = heappop(earliest)
                held -= height * (at - now)
                height += rise
                now = at
            held -= height * (slot - now)
            now = slot
            if len(earliest) + len(latest) > tidy_at:
                earliest, latest = _tidied(latest, now)
                tidy_at = GROWTH * len(latest) + FEW_STEPS
            pulse[DONE] = row
            if pulse[GIVE_UP]:
                break

        queue = rows.queue[row]
        left = rows.packets[row]
        held += left
        kept += left
        while left:
            start, stop = ahead.spans[ahead.bottom[queue]]
            _add_step(earliest, latest, start, 1)
            _add_step(earliest, latest, stop, -1)
            left -= stop - start
            ahead.bottom[queue] += 1

        last_of_slot = row + 1 == len(rows.slot) or rows.slot[row + 1] > now
        if last_of_slot and held > buffer:
            _drop(earliest, latest, now, held - buffer)
            kept -= held - buffer
            held = buffer
    return kept


@kernel
def _add_step(earliest: Steps, latest: Steps, at: int, rise: int) -> None:
    heappush(earliest, (at, rise))
    heappush(latest, (-at, rise))


@kernel
def _drop(earliest: Steps, latest: Steps, now: int, excess: int) -> None:
    """Take `excess` packets off the right end."""
    # Remove whole steps from the right, until the flat piece before `end` holds enough.
    end = -latest[0][0]
    height = 0
    while True:
        at = max(-latest[0][0], now) if latest else now
        if height * (end - at) >= excess:
            break
        _, rise = heappop(latest)
        heappush(earliest, (at, -rise))
        excess -= height * (end - at)
        end = at
        height -= rise

    # That piece loses some whole slots, and `rest` packets of the slot before them.
    slots, rest = divmod(excess, height)
    _add_step(earliest, latest, end - slots, rest - height)
    if rest:
        _add_step(earliest, latest, end - slots - 1, -rest)


@kernel
def _tidied(latest: Steps, now: int) -> tuple[Steps, Steps]:
    """Both heaps without the steps that are past or cancelled."""
    latest = [(negated, rise) for negated, rise in latest if -negated > now]
    earliest = [(-negated, rise) for negated, rise in latest]
    heapify(earliest)
    heapify(latest)
    return earliest, latest

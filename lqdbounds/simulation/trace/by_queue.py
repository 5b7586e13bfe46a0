"""OPT and the built-in policies on a trace, queue by queue.

A slot with arrivals visits each queue that holds packets, and other slots cost nothing. Such a
queue sends a packet, so the visits are at most the packets.
See docs/internals/simulators.md#queue-by-queue.
"""

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.core.threads import DONE, GIVE_UP
from lqdbounds.model.policies.decisions import Code, Decision, admit, cut_longest, pushes_out
from lqdbounds.model.row_order import Rows
from lqdbounds.simulation.trace.departures import Departures
from lqdbounds.simulation.trace.drop_latest import drop_latest
from lqdbounds.simulation.trace.notes import Notes, note_slot, note_stretches


@kernel
def run(
    decision: Decision, rows: Rows, buffer: int, notes: Notes, ahead: Departures, pulse: Ints
) -> None:
    """Fill in `notes`. A decision with push-out needs the order "queue", and OPT needs `ahead`."""
    code = decision.code
    queues = len(notes.sent)
    size = np.zeros(queues, np.int64)
    listed_in = np.full(queues, -1)  # the slot in which each queue last joined `active`
    active = np.empty(queues + 1, np.int64)  # the queues that hold or receive packets
    spare = np.empty(queues + 1, np.int64)
    heap = np.empty((queues, 2), np.int64)
    count = 0
    now = 0
    row = 0
    step = 0  # the slots with arrivals so far
    stretch = 0
    overruled = 0
    while row < len(rows.slot) and not pulse[GIVE_UP]:
        pulse[DONE] = row
        slot = rows.slot[row]
        stretch = note_stretches(notes, stretch, size, active, count, now, slot)
        busy, used = _send(size, active, count, slot - now, notes.sent)
        count = busy
        now = slot

        # The arrivals. With push-out all are taken for now, and the cut follows.
        lost = False
        while row < len(rows.slot) and rows.slot[row] == now:
            queue = rows.queue[row]
            packets = rows.packets[row]
            row += 1
            if not size[queue] and listed_in[queue] != now:
                listed_in[queue] = now
                active[count] = queue
                count += 1
            if pushes_out(code):
                size[queue] += packets
                used += packets
            else:
                free = buffer - used
                taken, against = admit(decision, size, active, count, queue, packets, free)
                overruled += against
                used += taken
                lost |= taken < packets

        if code in (Code.OLDEST, Code.NEWEST) and 0 < busy < count:  # ties go by age
            _merge(active, busy, count, spare)
        if used > buffer:
            if code == Code.OPT:
                drop_latest(size, active, count, used - buffer, now, ahead, heap)
            else:
                cut_longest(code, size, active, count, buffer)
            used = buffer
            lost = True

        note_slot(notes, step, stretch, size, active, count, used, lost)
        step += 1

    notes.overruled[:] = overruled
    for queue in range(queues):  # the final drain
        notes.sent[queue] += size[queue]


@kernel(inline=True)
def _send(size: Ints, active: Ints, count: int, slots: int, sent: Ints) -> tuple[int, int]:
    """Send for so many slots. Return how many queues stay in the list, and their packets."""
    busy = 0
    used = 0
    for i in range(count):
        queue = active[i]
        left = max(size[queue] - slots, 0)
        sent[queue] += size[queue] - left
        size[queue] = left
        used += left
        # An empty queue is overwritten by the next one. A branch here would be unpredictable.
        active[busy] = queue
        busy += min(left, 1)
    return busy, used


@kernel(inline=True)
def _merge(active: Ints, middle: int, count: int, spare: Ints) -> None:
    """Sort a list whose two parts, before and from `middle`, are sorted. It fills from the back."""
    for i in range(middle, count):
        spare[i] = active[i]
    old = middle - 1
    new = count - 1
    while new >= middle:
        place = old + new - middle + 1
        if old >= 0 and active[old] > spare[new]:
            active[place] = active[old]
            old -= 1
        else:
            active[place] = spare[new]
            new -= 1


@kernel
def lasting(slot: Ints, queues: int, buffer: int) -> int:
    """How many queues can outlast the pauses between the slots with arrivals, summed over those."""
    total = 0
    for row in range(1, len(slot)):
        if slot[row] > slot[row - 1]:
            total += min(queues, buffer // (slot[row] - slot[row - 1]))
    return total

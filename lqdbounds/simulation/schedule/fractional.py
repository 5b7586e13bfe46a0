"""LQD with fractional ties on a schedule, with or without ports, in O(1) amortised per slot.

The ring of groups is that of `whole.py`. But a cut leaves no remainder, so the groups stand in the
order of their deaths, and the ports that are fed again are those at the head.
See docs/internals/simulators.md#schedules.
"""

from typing import NamedTuple

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.jit import kernel
from lqdbounds.simulation.schedule.whole import COUNT, END


class Stretch(NamedTuple):
    """Where the groups stand in the ring, the packets sent, and those left if arrivals stop."""

    head: int
    tail: int
    sent: float
    left: float


@kernel
def run(
    dying: Ints,
    live: Ints,
    ports: float,
    buffer: int,
    ring: Floats,
    before: Stretch,
    start: int,
    stop: int,
) -> Stretch:
    """Run the slots from `start` up to `stop`. `dying` and `live` are those of one period.

    Times in the ring count from `start`, and the totals are summed afresh. That keeps rounding
    errors from growing with the run.
    """
    mask = len(ring) - 1
    head = before.head
    tail = before.tail
    held = 0.0
    queues = 0.0
    for i in range(head, tail):
        held += ring[i & mask, END] * ring[i & mask, COUNT]
        queues += ring[i & mask, COUNT]

    sent = 0.0
    left = 0.0
    slot = start % len(dying)
    for now in range(stop - start):
        dead = float(dying[slot])
        sharing = float(live[slot])
        slot = slot + 1 if slot + 1 < len(dying) else 0

        # If there are more queues than ports, the oldest dead ones have just been fed again.
        while tail > head and queues + dead + sharing > ports:
            count = min(queues + dead + sharing - ports, ring[head & mask, COUNT])
            held -= count * (ring[head & mask, END] - now)
            queues -= count
            ring[head & mask, COUNT] -= count
            if not ring[head & mask, COUNT]:
                head += 1

        # The fed queues form a pool that shares `room` evenly. Groups above its level join it.
        level = 0.0
        if dead + sharing > 0:
            room = buffer - held
            while tail > head and (ring[(tail - 1) & mask, END] - now) * (dead + sharing) >= room:
                tail -= 1
                count = ring[tail & mask, COUNT]
                packets = (ring[tail & mask, END] - now) * count
                held -= packets
                queues -= count
                dead += count
                room += packets
            level = room / (dead + sharing)
            if dead > 0:
                ring[tail & mask, END] = now + level
                ring[tail & mask, COUNT] = dead
                tail += 1
                held += level * dead
                queues += dead
        left = held + sharing * level

        # Send. A queue with less than a packet sends what it has.
        out = sharing * min(level, 1.0)
        while tail > head and ring[head & mask, END] <= now + 1:
            packets = (ring[head & mask, END] - now) * ring[head & mask, COUNT]
            out += packets
            held -= packets
            queues -= ring[head & mask, COUNT]
            head += 1
        if tail == head:  # forget the rounding errors
            held = 0.0
            queues = 0.0
        out += queues
        held -= queues
        sent += out
        left -= out

    for i in range(head, tail):
        ring[i & mask, END] -= stop - start
    return Stretch(head, tail, sent, left)

"""OPT and LQD on a schedule in O(1) amortised per slot.

Live queues all stand at the cut level, so only dead queues need a record. They are kept in a ring
as groups (slot in which they are empty, count), shortest first: a cut merges groups at the long
end, and draining removes them at the short end. Each call runs a stretch of slots and leaves its
state in the arrays, so that the caller can show progress and be interrupted.
"""

from math import isqrt

from lqdbounds.jit import kernel
from lqdbounds.schedule import Floats, Ints

OPT, OLDEST, NEWEST = range(3)
HEAD, TAIL, LEFT = range(3)
"""Entries of `state`: the ring's ends, and what the live queues held after the last slot."""


def ring_size(buffer: int, slots: int) -> int:
    """A power of two that holds the groups of any run.

    A slot adds at most two groups. Whole groups differ in size, so g of them hold g²/2 packets.
    Of g fractional ones, half were there g/2 slots ago, each with g/2 packets or more.
    """
    return 1 << (2 * min(isqrt(buffer) + 1, slots) + 4).bit_length()


@kernel
def run_whole(
    dying: Ints,
    live: Ints,
    buffer: int,
    rule: int,
    start: int,
    stop: int,
    ring: Ints,
    state: Ints,
    levels: Ints,
) -> int:
    """Run the slots from `start` up to `stop` with whole packets, and return the packets sent.

    OPT is LQD on the dead and dying queues, with each live queue held at one packet. A non-empty
    `levels` receives, for each slot, the cut level and how many dead queues keep one packet more.
    """
    mask, period = len(ring) - 1, len(dying)
    head, tail = state[HEAD], state[TAIL]
    held = queues = sent = busy = 0
    for i in range(head, tail):
        held += (ring[i & mask, 0] - start) * ring[i & mask, 1]
        queues += ring[i & mask, 1]
    slot = start % period
    for now in range(start, stop):
        m, b = dying[slot], live[slot]
        slot = slot + 1 if slot + 1 < period else 0
        busy, sharing = (min(b, buffer), 0) if rule == OPT else (0, b)
        pool, room, merged = m + sharing, buffer - busy - held, 0
        level = room // pool if pool else (-1 if room < 0 else buffer)
        while tail > head and ring[(tail - 1) & mask, 0] - now > level:
            tail -= 1
            size, count = ring[tail & mask, 0] - now, ring[tail & mask, 1]
            held, queues, merged = held - size * count, queues - count, merged + count
            pool, room = pool + count, room + size * count
            level = room // pool
        if pool:
            spare, dead = room - level * pool, merged + m
            longer = min(spare, dead) if rule == NEWEST else max(spare - sharing, 0)
            busy += sharing if level else spare - longer
            for size, count in ((level, dead - longer), (level + 1, longer)):
                if size and count:
                    if tail > head and ring[(tail - 1) & mask, 0] == now + size:
                        ring[(tail - 1) & mask, 1] += count
                    else:
                        ring[tail & mask, 0], ring[tail & mask, 1] = now + size, count
                        tail += 1
                    held, queues = held + size * count, queues + count
            if len(levels):
                levels[now - start, 0], levels[now - start, 1] = level, longer
        sent += busy + queues
        # A slot with arrivals ends with a full buffer, if arrivals stop after it.
        state[LEFT] = (buffer - busy if m + b else held) - queues
        held -= queues
        if tail > head and ring[head & mask, 0] == now + 1:
            queues -= ring[head & mask, 1]
            head += 1
    state[HEAD], state[TAIL] = head, tail
    return sent


@kernel
def run_fractional(
    dying: Ints,
    live: Ints,
    buffer: int,
    start: int,
    stop: int,
    ring: Floats,
    state: Ints,
) -> tuple[float, float]:
    """Run LQD with even splits; return the packets sent and those left after the last slot.

    Times in the ring count from `start`, which keeps rounding errors from growing with the run.
    """
    mask, period = len(ring) - 1, len(dying)
    head, tail = state[HEAD], state[TAIL]
    held = queues = sent = left = 0.0
    for i in range(head, tail):
        held += ring[i & mask, 0] * ring[i & mask, 1]
        queues += ring[i & mask, 1]
    slot = start % period
    for now in range(stop - start):
        dead, b = float(dying[slot]), float(live[slot])
        out = level = 0.0
        if dead + b > 0:
            room = buffer - held
            while tail > head and (ring[(tail - 1) & mask, 0] - now) * (dead + b) >= room:
                tail -= 1
                size, count = ring[tail & mask, 0] - now, ring[tail & mask, 1]
                held, queues = held - size * count, queues - count
                dead, room = dead + count, room + size * count
            level = room / (dead + b)
            out = b * min(level, 1.0)
            if dead > 0:
                ring[tail & mask, 0], ring[tail & mask, 1] = now + level, dead
                tail += 1
                held, queues = held + level * dead, queues + dead
        slot = slot + 1 if slot + 1 < period else 0
        left = held + b * level
        while tail > head and ring[head & mask, 0] <= now + 1:
            last = (ring[head & mask, 0] - now) * ring[head & mask, 1]
            out, held, queues = out + last, held - last, queues - ring[head & mask, 1]
            head += 1
        if tail == head:
            held = queues = 0.0
        out, held = out + queues, held - queues
        sent, left = sent + out, left - out
    for i in range(head, tail):
        ring[i & mask, 0] -= stop - start
    state[HEAD], state[TAIL] = head, tail
    return sent, left

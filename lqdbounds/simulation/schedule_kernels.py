"""OPT and LQD on a schedule in O(1) amortised per slot.

Live queues all stand at the cut level, so only dead queues need a record. They are kept in a ring
as groups (slot in which they are empty, count), shortest first: a cut merges groups at the long
end, and draining removes them at the short end. Each call runs a stretch of slots and leaves its
state in the arrays, so that the caller can show progress and be interrupted.
"""

from math import isqrt

from numba import uint64

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.jit import kernel

OPT, OLDEST, NEWEST = range(3)
END, COUNT = range(2)
"""Columns of the ring: the slot in which a group is empty, and its number of queues."""
HEAD, TAIL, PHASE, DONE, LIVE, HELD, QUEUES, LEFT = range(8)
"""Entries of `state`: the ring's ends; the phase, and how many of its slots are done; the number of
live queues; the dead queues' packets and number; the packets left if arrivals stopped now."""
STRETCH = 32
"""Slots between two tries of `_plain_slots`: enough to hide the cost of a try that fails."""


def ring_size(buffer: int, slots: int) -> int:
    """A power of two that holds the groups of any run.

    A slot adds at most two groups. Whole groups differ in size, so g of them hold g²/2 packets.
    Of g fractional ones, half were there g/2 slots ago, each with g/2 packets or more.
    """
    return 1 << (2 * min(isqrt(buffer) + 1, slots) + 4).bit_length()


@kernel
def run_whole(
    phases: Ints,
    buffer: int,
    rule: int,
    start: int,
    stop: int,
    ring: Ints,
    state: Ints,
    levels: Ints,
) -> int:
    """Run the slots from `start` up to `stop` with whole packets, and return the packets sent.

    `phases` has the rows (slots, born, dying). OPT is LQD on the dead and dying queues, with each
    live queue held at one packet. A non-empty `levels` receives, for each slot, the cut level and
    how many dead queues keep one packet more. See docs/algorithms.md#schedules.
    """
    now, sent = start, 0
    while now < stop:
        slots, born, dying = phases[state[PHASE]]
        first, last = now, min(now + slots - state[DONE], stop)
        while now < last:
            if not born and dying and not len(levels):
                now, more = _plain_slots(dying, buffer, rule, now, last - 1, ring, state)
                sent += more
            now, more = _any_slots(
                born, dying, buffer, rule, now, last, ring, state, levels[now - start :]
            )
            sent += more
        state[DONE] += last - first
        if state[DONE] == slots:
            state[PHASE], state[DONE] = (state[PHASE] + 1) % len(phases), 0
    return sent


@kernel
def _any_slots(
    born: int,
    m: int,
    buffer: int,
    rule: int,
    start: int,
    stop: int,
    ring: Ints,
    state: Ints,
    levels: Ints,
) -> tuple[int, int]:
    """Run up to STRETCH slots of one phase. Return the next slot, and the packets sent."""
    mask, sent, stop = len(ring) - 1, 0, min(stop, start + STRETCH)
    head, tail, b, held, queues = state[HEAD], state[TAIL], state[LIVE], state[HELD], state[QUEUES]
    for now in range(start, stop):
        b += born - m
        busy, sharing = (min(b, buffer), 0) if rule == OPT else (0, b)

        # The pool shares `room` evenly. Dead groups join it while they are above its level.
        dead, room = m, buffer - busy - held
        while tail > head:
            size, count = ring[(tail - 1) & mask, END] - now, ring[(tail - 1) & mask, COUNT]
            if float(size) * float(dead + sharing) <= room:  # integers could overflow
                break
            tail, dead, room = tail - 1, dead + count, room + size * count
            held, queues = held - size * count, queues - count
        if dead + sharing:
            level, spare = divmod(room, dead + sharing)
            longer = min(spare, dead) if rule == NEWEST else max(spare - sharing, 0)
            busy += sharing if level else spare - longer
            for size, count in ((level, dead - longer), (level + 1, longer)):
                if size and count:
                    if tail > head and ring[(tail - 1) & mask, END] == now + size:
                        ring[(tail - 1) & mask, COUNT] += count
                    else:
                        ring[tail & mask, END], ring[tail & mask, COUNT] = now + size, count
                        tail += 1
                    held, queues = held + size * count, queues + count
            if len(levels):
                levels[now - start, 0], levels[now - start, 1] = level, longer
        sent += busy + queues
        # A slot with arrivals ends with a full buffer, if arrivals stop after it.
        state[LEFT] = (buffer - busy if m + b else held) - queues
        held -= queues
        if tail > head and ring[head & mask, END] == now + 1:
            queues -= ring[head & mask, COUNT]
            head += 1
    state[HEAD], state[TAIL], state[LIVE], state[HELD], state[QUEUES] = head, tail, b, held, queues
    return stop, sent


@kernel
def _plain_slots(
    m: int, buffer: int, rule: int, now: int, stop: int, ring: Ints, state: Ints
) -> tuple[int, int]:
    """Like `_any_slots` without births, for as long as the dying just form one new longest group.

    That is nearly every slot of a large Φ_k. Division would take most of the time, so the level is
    guessed from its last rise and corrected by one. The pool only shrinks, so no product overflows.
    """
    head, tail, b, held, queues = state[HEAD], state[TAIL], state[LIVE], state[HELD], state[QUEUES]
    if tail == head or b > buffer:
        return now, 0
    mask = uint64(len(ring) - 1)  # unsigned indices spare numba its test for negative ones
    top, level, rise, sent = ring[uint64(tail - 1) & mask, END], 0, 0, 0
    while now < stop:
        pool, room = (m, buffer - held - (b - m)) if rule == OPT else (b, buffer - held)
        spare = room - (level + rise) * pool
        if not 0 <= spare < 2 * pool:
            rise = room // pool - level - (spare > 0)
            spare = room - (level + rise) * pool
        above = spare >= pool
        level, spare = level + rise + above, spare - pool * above
        longer = min(spare, m) if rule == NEWEST else max(spare - (pool - m), 0)
        end = now + level + (longer > 0)
        if 0 < longer < m or now + level < top or end == top or not level:
            break
        ring[uint64(tail) & mask, END], ring[uint64(tail) & mask, COUNT] = end, m
        top, tail, b, queues = end, tail + 1, b - m, queues + m
        held, sent, now = held + (end - now) * m - queues, sent + b + queues, now + 1
        if ring[uint64(head) & mask, END] == now:
            queues, head = queues - ring[uint64(head) & mask, COUNT], head + 1
    state[HEAD], state[TAIL], state[LIVE], state[HELD], state[QUEUES] = head, tail, b, held, queues
    return now, sent


@kernel
def run_fractional(
    dying: Ints,
    live: Ints,
    ports: float,
    buffer: int,
    start: int,
    stop: int,
    ring: Floats,
    state: Ints,
) -> tuple[float, float]:
    """Run LQD with even splits; return the packets sent and those left after the last slot.

    Times in the ring count from `start`, which keeps rounding errors from growing with the run.
    See docs/algorithms.md#schedules.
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
        while tail > head and queues + dead + b > ports:  # the oldest dead queues are fed again
            count = min(queues + dead + b - ports, ring[head & mask, 1])
            held -= count * (ring[head & mask, 0] - now)
            queues -= count
            ring[head & mask, 1] -= count
            if not ring[head & mask, 1]:
                head += 1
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

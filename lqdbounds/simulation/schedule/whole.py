"""OPT and LQD with whole packets on a schedule, in O(1) amortised per slot.

Every fed queue is offered B packets, so all of them end a slot at one *level*, and only dead queues
need a record. Those are kept in a ring as *groups* that end in the same slot, the shortest at the
head. A cut merges groups at the tail, and draining removes them at the head.

OPT is LQD on the dead and dying queues, with each live queue held at one packet.
See docs/internals/simulators.md#schedules.
"""

from math import isqrt
from typing import NamedTuple

from numba import uint64

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel, step
from lqdbounds.model.policies.decisions import Code, first_lucky

END, COUNT = range(2)
"""Columns of the ring: the slot in which a group is empty, and its number of queues."""
LEVEL, LUCKY = range(2)
"""Columns of `levels`: a slot's level, and how many dead and dying queues keep a packet more."""
STRETCH = 32
"""Slots between two tries of `_plain_slots`: enough to hide the cost of a try that fails."""


class State(NamedTuple):
    """The switch at the start of the slot `now`."""

    now: int
    live: int
    head: int
    tail: int
    """The groups stand from `head` up to `tail`, modulo the length of the ring."""
    queues: int
    held: int
    """The dead queues that are not yet empty, and their packets."""
    left: int
    """The packets in the buffer, if arrivals had stopped after the last slot."""


class Place(NamedTuple):
    """A phase of the schedule, and how many of its slots are done."""

    phase: int
    done: int


def ring_size(buffer: int, slots: int) -> int:
    """A power of two that holds the groups of any run.

    A slot adds at most two groups. Whole groups differ in size, so g of them hold g²/2 packets.
    Of g fractional ones, half were there g/2 slots ago, each with g/2 packets or more.
    """
    return 1 << (2 * min(isqrt(buffer) + 1, slots) + 4).bit_length()


@kernel
def run(
    code: int,
    phases: Ints,
    buffer: int,
    ring: Ints,
    state: State,
    place: Place,
    stop: int,
    levels: Ints,
) -> tuple[State, Place, int]:
    """Go on up to the slot `stop`. Return where that ends, and the packets sent on the way.

    `phases` has the rows (slots, born, dying). `levels` is empty, or gets a row for each slot.
    """
    phase, done = place
    sent = 0
    while state.now < stop:
        slots, born, dying = phases[phase]
        first = state.now
        last = min(first + slots - done, stop)
        while state.now < last:
            if dying and not born and not len(levels):
                # The shortcut does not work out `left`, so it leaves the last slot alone.
                state, more = _plain_slots(code, dying, buffer, ring, state, last - 1)
                sent += more
            until = min(last, state.now + STRETCH)
            state, more = _any_slots(code, born, dying, buffer, ring, state, until, levels)
            sent += more
        done += last - first
        if done == slots:
            phase = (phase + 1) % len(phases)
            done = 0
    return state, Place(phase, done), sent


@step
def _lucky_dead(code: int, spare: int, dead: int, pool: int) -> int:
    """How many of a pool's `dead` queues, which are its oldest, keep a packet above the level."""
    return min(max(dead - first_lucky(code, spare, pool), 0), spare)


@step
def _any_slots(
    code: int, born: int, dying: int, buffer: int, ring: Ints, state: State, stop: int, levels: Ints
) -> tuple[State, int]:
    """Run slots of one phase up to `stop`. Return the state then, and the packets sent."""
    start, live, head, tail, queues, held, left = state
    mask = len(ring) - 1
    sent = 0
    for now in range(start, stop):
        live += born - dying
        if code == Code.OPT:
            sending = min(live, buffer)  # live queues that send, each from its one packet
            sharing = 0
        else:
            sending = 0  # known after the cut
            sharing = live

        # The fed queues form a pool that shares `room` evenly. Groups above its level join it.
        dead = dying
        room = buffer - sending - held
        while tail > head:
            size = ring[(tail - 1) & mask, END] - now
            count = ring[(tail - 1) & mask, COUNT]
            if float(size) * float(dead + sharing) <= room:  # integers could overflow
                break
            tail -= 1
            dead += count
            room += size * count
            held -= size * count
            queues -= count

        # The pool's dead queues return to the ring: at the level, or one above it.
        if dead + sharing:
            level, spare = divmod(room, dead + sharing)
            lucky = _lucky_dead(code, spare, dead, dead + sharing)
            sending += sharing if level else spare - lucky
            for size, count in ((level, dead - lucky), (level + 1, lucky)):
                if size and count:
                    tail = _pushed(ring, head, tail, now + size, count)
                    held += size * count
                    queues += count
            if len(levels):
                levels[now, LEVEL] = level
                levels[now, LUCKY] = lucky

        # Send. If arrivals stopped here, a queue that is still fed would have filled the buffer.
        sent += sending + queues
        left = (buffer - sending if dying + live else held) - queues
        held -= queues
        if tail > head and ring[head & mask, END] == now + 1:
            queues -= ring[head & mask, COUNT]
            head += 1
    return State(stop, live, head, tail, queues, held, left), sent


@step
def _pushed(ring: Ints, head: int, tail: int, end: int, count: int) -> int:
    """Add queues that end no earlier than any others, and return the new tail."""
    mask = len(ring) - 1
    if tail > head and ring[(tail - 1) & mask, END] == end:
        ring[(tail - 1) & mask, COUNT] += count
        return tail
    ring[tail & mask, END] = end
    ring[tail & mask, COUNT] = count
    return tail + 1


@step
def _plain_slots(
    code: int, dying: int, buffer: int, ring: Ints, state: State, stop: int
) -> tuple[State, int]:
    """Like `_any_slots` without births, for as long as the dying just form one new longest group.

    That is nearly every slot of a large Φ_k. The pool only shrinks, so no product overflows.
    """
    now, live, head, tail, queues, held, left = state
    if tail == head or live > buffer:
        return state, 0
    mask = uint64(len(ring) - 1)  # unsigned indices spare numba its test for negative ones
    latest_end = ring[uint64(tail - 1) & mask, END]
    level = 0
    rise = 0
    sent = 0
    while now < stop:
        if code == Code.OPT:
            pool = dying
            room = buffer - held - (live - dying)
        else:
            pool = live
            room = buffer - held
        level, spare, rise = _next_level(room, pool, level, rise)
        lucky = _lucky_dead(code, spare, dying, pool)
        end = now + level + min(lucky, 1)

        # Leave the slot to `_any_slots` if the dying split in two, or a group would join them.
        if 0 < lucky < dying or now + level < latest_end or end == latest_end or not level:
            break
        ring[uint64(tail) & mask, END] = end
        ring[uint64(tail) & mask, COUNT] = dying
        latest_end = end
        tail += 1
        live -= dying
        queues += dying
        held += (end - now) * dying

        sent += live + queues
        held -= queues
        now += 1
        if ring[uint64(head) & mask, END] == now:
            queues -= ring[uint64(head) & mask, COUNT]
            head += 1
    return State(now, live, head, tail, queues, held, left), sent


@step
def _next_level(room: int, pool: int, level: int, rise: int) -> tuple[int, int, int]:
    """divmod(room, pool), and the rise to try next.

    Division would take most of a slot's time. So guess that the level rises as it did last time, or
    by one more. Which of the two is unpredictable, so it is arithmetic that picks, and no branch.
    """
    spare = room - (level + rise) * pool
    if not 0 <= spare < 2 * pool:
        rise = room // pool - level
        if spare > 0:  # the rise is growing, so leave room for the guess to be one short
            rise -= 1
        spare = room - (level + rise) * pool
    one_more = int(spare >= pool)
    return level + rise + one_more, spare - pool * one_more, rise

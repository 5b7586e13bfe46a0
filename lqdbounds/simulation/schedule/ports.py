"""OPT and LQD with whole packets, on a schedule whose ports are used again.

Queue j uses port j mod N, so it matters which dead queues keep a packet more: they may be the ones
that are fed again. The dead queues are kept in the order of their deaths, as *groups* of neighbours
that end in the same slot. No group ends more than one slot after a later group. So the longest are
near the back, the shortest near the front, and a slot costs O(1) as a rule.

Only slots with births or deaths are visited. See docs/internals/simulators.md#schedules-with-ports.
"""

from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.core.threads import DONE, GIVE_UP
from lqdbounds.model.policies.decisions import Code, first_lucky

FIRST, COUNT, END = range(3)
"""Columns of `groups`: the first queue, how many there are, and the slot in which they end."""
FULL = 2**62
"""The END of queues that have just been fed, and are yet to be cut."""


class Period(NamedTuple):
    """The slots of a period with births or deaths, and its first and last slot."""

    time: Ints
    born: Ints
    dying: Ints


class Switch(NamedTuple):
    ports: int
    buffer: int
    base: int


class Dead(NamedTuple):
    """The groups from `head` up to `tail` have so many `queues`, which hold `held` packets."""

    head: int
    tail: int
    queues: int
    held: int


@kernel
def run(code: int, period: Period, switch: Switch, cycles: int, pulse: Ints) -> tuple[int, int]:
    """The packets sent while arrivals last, and those left."""
    length = period.time[-1] + 1
    births = np.cumsum(period.born)
    groups = np.empty((0, 3), np.int64)
    dead = Dead(0, 0, 0, 0)
    died = 0
    born = switch.base
    sent = 0
    left = 0
    for cycle in range(cycles):
        pulse[DONE] = cycle
        if pulse[GIVE_UP]:
            break
        for row in range(len(births)):
            now = cycle * length + period.time[row]
            # A slot can add a group for each slot with births. A cut needs room to move the groups
            # that it reaches out of the way, and splits up to three of them.
            if dead.tail - dead.head + 2 * len(births) + 8 > len(groups) - dead.tail:
                groups, dead = _with_room(groups, dead, len(births))
            born += period.born[row]
            dead = _hand_over(groups, dead, born - switch.ports, now)
            dying = period.dying[row]
            first_live = died + dying
            live = born - first_live

            if code == Code.OPT:  # it holds one packet in each live queue, and cuts only the others
                sending = min(live, switch.buffer)
                room = switch.buffer - sending
                while died < first_live:
                    count, again = _next_feeding(period, births, switch, died, cycles)
                    count = min(count, first_live - died)
                    if again - now > (room - dead.held) // (first_live - died):
                        break  # these and all later ones are cut below their caps
                    dead = _appended(groups, dead, died, count, again, now)
                    died += count
                dead, _ = _cut(code, groups, dead, died, first_live, 0, room, switch.ports, now)
            else:
                room = switch.buffer
                dead, sending = _cut(
                    code, groups, dead, died, first_live, live, room, switch.ports, now
                )
            died = first_live

            # If arrivals stopped here, a queue that is still fed would have filled the buffer.
            left = switch.buffer - sending if live + dying else dead.held
            left -= dead.queues

            gap = period.time[row + 1] - period.time[row] if row + 1 < len(births) else 1
            sent += sending + (gap - 1) * min(live, switch.buffer) + dead.held
            dead = _drained(groups, dead, now, now + gap)
            sent -= dead.held
    return sent, left


@kernel
def _with_room(groups: Ints, dead: Dead, rows: int) -> tuple[Ints, Dead]:
    """The groups at the start of an array that has ample room behind them."""
    count = dead.tail - dead.head
    larger = np.empty((8 * (count + rows + 2), 3), np.int64)
    for i in range(count):
        _copy(groups, dead.head + i, larger, i)
    return larger, Dead(0, count, dead.queues, dead.held)


@kernel(inline=True)
def _copy(source: Ints, row: int, target: Ints, place: int) -> None:
    for column in range(3):
        target[place, column] = source[row, column]


@kernel(inline=True)
def _hand_over(groups: Ints, dead: Dead, stop: int, now: int) -> Dead:
    """Remove the queues before `stop`: their ports are fed again."""
    head, tail, queues, held = dead
    while head < tail and groups[head, FIRST] < stop:
        count = min(groups[head, COUNT], stop - groups[head, FIRST])
        queues -= count
        held -= count * (groups[head, END] - now)
        groups[head, FIRST] += count
        groups[head, COUNT] -= count
        if not groups[head, COUNT]:
            head += 1
    return Dead(head, tail, queues, held)


@kernel(inline=True)
def _next_feeding(
    period: Period, births: Ints, switch: Switch, queue: int, cycles: int
) -> tuple[int, int]:
    """How many ports, from that of `queue` on, are next fed in the same slot; and that slot."""
    lap, heir = divmod(queue + switch.ports - switch.base, births[-1])
    if lap >= cycles:
        return FULL, FULL
    row = np.searchsorted(births, heir, side="right")
    return births[row] - heir, lap * (period.time[-1] + 1) + period.time[row]


@kernel(inline=True)
def _appended(groups: Ints, dead: Dead, first: int, count: int, end: int, now: int) -> Dead:
    """Add queues at the back, to the last group if they continue it."""
    if not count or end == now:
        return dead
    head, tail, queues, held = dead
    last = tail - 1
    if (
        tail > head
        and groups[last, END] == end
        and groups[last, FIRST] + groups[last, COUNT] == first
    ):
        groups[last, COUNT] += count
    else:
        groups[tail, FIRST] = first
        groups[tail, COUNT] = count
        groups[tail, END] = end
        tail += 1
    return Dead(head, tail, queues + count, held + count * (end - now))


@kernel(inline=True)
def _cut(
    code: int,
    groups: Ints,
    dead: Dead,
    first_dying: int,
    first_live: int,
    live: int,
    room: int,
    ports: int,
    now: int,
) -> tuple[Dead, int]:
    """Cut the longest queues to fit `room`. Also return how many of the `live` keep a packet."""
    # The fed queues form a pool. Groups join it while they are at or above its level.
    head, tail, queues, held = dead
    pool = first_live - first_dying + live
    if not pool and held <= room:
        return dead, 0
    while tail > head and (not pool or groups[tail - 1, END] - now >= (room - held) // pool):
        tail -= 1
        pool += groups[tail, COUNT]
        queues -= groups[tail, COUNT]
        held -= groups[tail, COUNT] * (groups[tail, END] - now)
    level, spare = divmod(room - held, pool)

    # The pool's dead queues wait at the far end of the array, the dying last.
    waiting = len(groups) - (dead.tail - tail) - 1
    for i in range(dead.tail - tail):
        _copy(groups, tail + i, groups, waiting + i)
    groups[-1, FIRST] = first_dying
    groups[-1, COUNT] = first_live - first_dying
    groups[-1, END] = FULL

    # Number the queues above the level in the order of their deaths. The `spare` ones from
    # `lucky` on, going round, keep a packet more. Port 0 is where that order meets the ports'.
    port_zero = (first_live + live - 1) // ports * ports
    longer = live
    before_zero = max(port_zero - first_live, 0)
    for i in range(waiting, len(groups)):
        if groups[i, END] > now + level:
            longer += groups[i, COUNT]
            before_zero += min(max(port_zero - groups[i, FIRST], 0), groups[i, COUNT])
    lucky = first_lucky(code, spare, longer)
    if code != Code.OPT:  # its ties may fall anywhere, and go by deaths to keep the ends in order
        lucky += before_zero
    lucky %= max(longer, 1)

    dead = Dead(head, tail, queues, held)
    number = 0
    for i in range(waiting, len(groups)):
        queue = groups[i, FIRST]
        stop = queue + groups[i, COUNT]
        if groups[i, END] <= now + level:
            dead = _appended(groups, dead, queue, stop - queue, groups[i, END], now)
            continue
        while queue < stop:
            place = (number - lucky) % longer
            if place < spare:
                count = min(spare - place, stop - queue)
                dead = _appended(groups, dead, queue, count, now + level + 1, now)
            else:
                count = min(longer - place, stop - queue)
                dead = _appended(groups, dead, queue, count, now + level, now)
            queue += count
            number += count
    return dead, min(room - dead.held, live)


@kernel(inline=True)
def _drained(groups: Ints, dead: Dead, now: int, later: int) -> Dead:
    """Let the dead queues send until the slot `later`."""
    head, tail, queues, held = dead
    # A group that lasts one slot longer can stand in front of one that is empty.
    stop = head
    while stop < tail and groups[stop, END] <= later + 1:
        stop += 1
    first_kept = stop
    for i in range(stop - 1, head - 1, -1):
        if groups[i, END] > later:
            first_kept -= 1
            _copy(groups, i, groups, first_kept)
        else:
            queues -= groups[i, COUNT]
            held -= groups[i, COUNT] * (groups[i, END] - now)
    return Dead(first_kept, tail, queues, held - queues * (later - now))

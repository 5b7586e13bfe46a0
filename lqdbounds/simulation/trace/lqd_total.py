"""LQD's total on a trace, in O(log²) amortised per row however many queues a cut touches.

Queues of one size form a *group*, which is stored by the moment at which they are empty, and so
drains without being visited. A cut unites the longest groups and splits the result by age.

Under fractional ties, moments and sums have a whole part and a fraction, kept apart so that no
digit is lost to a late slot or a large buffer. See docs/internals/simulators.md#lqd-on-a-trace.
"""

from functools import partial
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.choices import Ties
from lqdbounds.core.jit import kernel
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.threads import DONE, GIVE_UP, watched
from lqdbounds.model.policies.decisions import Code, first_lucky
from lqdbounds.model.row_order import Rows
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.trace.treap import (
    COUNT,
    EMPTY,
    END,
    join,
    root_of,
    single_queues,
    split,
    unite,
)

IDLE = -1
"""The END of any node but the root of a group that holds packets."""
STALE = 8
"""The heaps are tidied once they hold this many entries for each queue."""

Heap = list[tuple[int, float, int]]


class Groups(NamedTuple):
    """The heaps hold (end, fraction, root), negated in `longest` but for the root.

    They keep stale entries, which no longer match their root.
    """

    node: Ints
    fraction: Floats
    shortest: Heap
    longest: Heap


class Buffer(NamedTuple):
    """So many `queues` hold `whole` + `fraction` packets."""

    queues: int
    whole: int
    fraction: float


def lqd_total(trace: Trace, buffer: int, ties: Ties, progress: Progress = silent) -> int | float:
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    trace = trace.by_queue()
    node = single_queues(len(trace.labels))
    node[:, END] = IDLE
    job = partial(_lqd, Code.of(ties).value, trace.rows, node, buffer)
    whole, fraction = watched(job, len(trace), progress)
    return whole + fraction if ties is Ties.FRACTIONAL else whole


@kernel
def _lqd(code: int, rows: Rows, node: Ints, buffer: int, pulse: Ints) -> tuple[int, float]:
    """The packets that LQD keeps for good, and so sends."""
    groups = Groups(node, np.zeros(len(node)), [(0, 0.0, 0)], [(0, 0.0, 0)])
    held = Buffer(0, 0, 0.0)
    now = 0
    kept = 0
    kept_fraction = 0.0
    for row in range(len(rows.slot)):
        slot = rows.slot[row]
        if slot > now:
            held = _sent_until(groups, held, now, slot)
            now = slot
            if len(groups.shortest) + len(groups.longest) > STALE * len(node):
                groups, fraction = _tidied(groups)
                held = Buffer(held.queues, held.whole, fraction)
            pulse[DONE] = row
            if pulse[GIVE_UP]:
                break

        held = _arrived(groups, held, now, rows.queue[row] + 1, rows.packets[row])
        kept += rows.packets[row]

        last_of_slot = row + 1 == len(rows.slot) or rows.slot[row + 1] > now
        if last_of_slot and held.fraction > buffer - held.whole:
            after = _cut(code, groups, held, now, buffer)
            carry, kept_fraction = divmod(kept_fraction - held.fraction + after.fraction, 1.0)
            kept += after.whole - held.whole + int(carry)
            held = after
    return kept, kept_fraction


@kernel(inline=True)
def _sent_until(groups: Groups, held: Buffer, now: int, slot: int) -> Buffer:
    while groups.shortest and groups.shortest[0][:2] <= (slot, 0.0):
        end, fraction, root = heappop(groups.shortest)
        if _is_current(groups, root, end, fraction):
            held = _removed(groups, held, now, root)
    return Buffer(held.queues, held.whole - held.queues * (slot - now), held.fraction)


@kernel(inline=True)
def _arrived(groups: Groups, held: Buffer, now: int, single: int, packets: int) -> Buffer:
    """The queue in the row `single` leaves its group, and grows."""
    node = groups.node
    root = root_of(node, single)
    end = node[root, END]
    fraction = groups.fraction[root]
    node[root, END] = IDLE
    older, rest = split(node, root, single, False)
    _, newer = split(node, rest, single + 1, False)
    others = join(node, older, newer)

    queues = held.queues
    if end == IDLE:  # it was empty
        end = now
        fraction = 0.0
        queues += 1
    elif others == root:  # the heaps' entries for the others are still right
        node[root, END] = end
    elif others != EMPTY:
        _enter(groups, others, end, fraction)
    _enter(groups, single, end + packets, fraction)
    return Buffer(queues, held.whole + packets, held.fraction)


@kernel(inline=True)
def _cut(code: int, groups: Groups, held: Buffer, now: int, buffer: int) -> Buffer:
    # The longest groups join a pool, until it can share the room at a level above the rest.
    node = groups.node
    pool = EMPTY
    level = -1
    level_fraction = 0.0
    spare = 0
    while groups.longest:
        negated_end, negated_fraction, root = groups.longest[0]
        if _is_current(groups, root, -negated_end, -negated_fraction):
            if (-negated_end - now, -negated_fraction) <= (level, level_fraction):
                break
            held = _removed(groups, held, now, root)
            pool = unite(node, pool, root)
            level, spare = divmod(buffer - held.whole, node[pool, COUNT])
            if code == Code.FRACTIONAL:
                carry, level_fraction = divmod((spare - held.fraction) / node[pool, COUNT], 1.0)
                level += int(carry)
                spare = 0
        heappop(groups.longest)

    # The lucky queues are the pool's oldest or its newest, so one split sets them apart.
    first = first_lucky(code, spare, node[pool, COUNT])
    if first:
        unlucky, lucky = split(node, pool, first, True)
    else:
        lucky, unlucky = split(node, pool, spare, True)
    queues, whole, fraction = held
    for root, size in ((unlucky, level), (lucky, level + 1)):
        if root != EMPTY and (size, level_fraction) > (0, 0.0):
            _enter(groups, root, now + size, level_fraction)
            queues += node[root, COUNT]
            whole += node[root, COUNT] * size
            fraction += node[root, COUNT] * level_fraction
    return Buffer(queues, whole, fraction)


@kernel(inline=True)
def _is_current(groups: Groups, root: int, end: int, fraction: float) -> bool:
    return bool(groups.node[root, END] == end and groups.fraction[root] == fraction)


@kernel(inline=True)
def _removed(groups: Groups, held: Buffer, now: int, root: int) -> Buffer:
    """Take a group, with its packets, out of the buffer."""
    count = groups.node[root, COUNT]
    whole = count * (groups.node[root, END] - now)
    groups.node[root, END] = IDLE
    return Buffer(
        held.queues - count, held.whole - whole, held.fraction - count * groups.fraction[root]
    )


@kernel(inline=True)
def _enter(groups: Groups, root: int, end: int, fraction: float) -> None:
    groups.node[root, END] = end
    groups.fraction[root] = fraction
    heappush(groups.shortest, (end, fraction, root))
    heappush(groups.longest, (-end, -fraction, root))


@kernel
def _tidied(groups: Groups) -> tuple[Groups, float]:
    """The heaps without stale entries, and the sum of the fractions without rounding errors."""
    node = groups.node
    shortest = [
        (node[i, END], groups.fraction[i], i) for i in range(len(node)) if node[i, END] != IDLE
    ]
    longest = [(-end, -fraction, root) for end, fraction, root in shortest]
    heapify(shortest)
    heapify(longest)
    held = 0.0
    for _, fraction, root in shortest:
        held += node[root, COUNT] * fraction
    return Groups(node, groups.fraction, shortest, longest), held

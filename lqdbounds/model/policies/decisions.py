"""The decisions that are compiled into the simulators, and the codes by which they all know them.

`size` holds the packets of every queue, and `active[:count]` lists the queues that hold or receive
any. See docs/internals/simulators.md#queue-by-queue.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Ties
from lqdbounds.core.jit import kernel

PLENTY = 2**62
"""Where a sum of sizes stops growing, so that it cannot overflow."""


class Code(IntEnum):
    """A kind of decision. Kernels take its `value`, which numba passes faster than the member."""

    OPT = 0
    OLDEST = 1
    NEWEST = 2
    FRACTIONAL = 3
    """These three are LQD, by its rule for ties."""
    THRESHOLD = 4
    """A queue stays below α times the free room. The terms are α's numerator and denominator."""
    PARTITION = 5
    """A queue stays within its share, which is the one term."""
    PREFIX = 6
    """For each k, the k longest queues stay within the k-th term."""

    @staticmethod
    def of(ties: Ties | None) -> "Code":
        """The code of LQD with these ties, or of OPT for None."""
        return Code.OPT if ties is None else Code[ties.name]


class Limits(NamedTuple):
    """A guard: the partial `sums` of its profile, and how far the queues may stick out of that."""

    sums: Ints
    most_excess: int


NO_GUARD = Limits(np.zeros(0, np.int64), 0)


class Decision(NamedTuple):
    """A policy on one switch, as kernels take it: a `Code`'s value, its terms, and any guard."""

    code: int
    terms: Ints
    guard: Limits = NO_GUARD

    @staticmethod
    def of(code: Code, terms: Ints | tuple[int, ...] = ()) -> "Decision":
        return Decision(code.value, np.asarray(terms, np.int64))


@kernel(inline=True)
def pushes_out(code: int) -> bool:
    return code <= Code.FRACTIONAL


@kernel(inline=True)
def first_lucky(code: int, spare: int, tied: int) -> int:
    """LQD's rule for ties, for every simulator.

    When `tied` queues are cut to one level and `spare` places are left, so many neighbours in age
    are *lucky* and keep a packet more. This is the first of them, counted from the oldest.
    """
    if code == Code.NEWEST:  # the newest lose a packet first
        return 0
    return tied - spare


@kernel
def keep(decision: Decision, held: Ints, arriving: Ints, buffer: int) -> Ints:
    """The sizes after one slot's arrivals, which come in the order of the arrays."""
    if pushes_out(decision.code):
        size = held + arriving
        cut_longest(decision.code, size, np.arange(len(size)), len(size), buffer)
        return size
    size = held.copy()
    free = buffer - held.sum()
    longest_first = np.argsort(-held) if needs_order(decision) else held[:0].copy()
    for queue in range(len(held)):
        if arriving[queue]:
            count = len(longest_first)
            taken, _ = admit(decision, size, longest_first, count, queue, arriving[queue], free)
            free -= taken
    return size


@kernel
def cut_longest(code: int, size: Ints, active: Ints, count: int, buffer: int) -> None:
    """LQD's cut. `active` must run from the oldest queue to the newest."""
    used = 0
    longest = 0
    for i in range(count):
        used = min(used + size[active[i]], PLENTY)
        longest = max(longest, size[active[i]])
    if used <= buffer:
        return

    # Raise the level from below. In each pass the queues that fit under it keep everything, and
    # the longer ones share the rest. The start is where the longest alone would lose the excess.
    level = max(longest - (used - buffer), 0)
    while True:
        longer, room = _above(size, active, count, level, buffer)
        if room // longer == level:
            break
        level = room // longer

    spare = room - level * longer
    lucky = first_lucky(code, spare, longer)
    place = 0
    for i in range(count):
        queue = active[i]
        if size[queue] > level:
            size[queue] = level + 1 if lucky <= place < lucky + spare else level
            place += 1


@kernel(inline=True)
def _above(size: Ints, active: Ints, count: int, level: int, buffer: int) -> tuple[int, int]:
    """How many queues are longer than `level`, and the room that the others leave them."""
    longer = 0
    room = buffer
    for i in range(count):
        own = size[active[i]]
        if own > level:
            longer += 1
        else:
            room -= own
    return longer, room


@kernel(inline=True)
def needs_order(decision: Decision) -> bool:
    return decision.code == Code.PREFIX or len(decision.guard.sums) > 0


@kernel(inline=True)
def admit(
    decision: Decision, size: Ints, active: Ints, count: int, queue: int, packets: int, free: int
) -> tuple[int, int]:
    """Offer `packets` to a queue one by one, without push-out.

    Return how many it takes, and on how many a guard overrules the policy. If the decision
    `needs_order`, `active` lists the queues longest first, this one too, and is kept in that order.
    """
    code, terms, guard = decision
    if code == Code.THRESHOLD:
        # The fewest packets n after which size + n ≥ α (free - n). The signs round it up.
        room = -((terms[1] * size[queue] - terms[0] * free) // (terms[0] + terms[1]))
    elif code == Code.PARTITION:
        room = terms[0] - size[queue]
    else:
        own, others = excess(terms, size, active, count, queue)
        room = -own if others == 0 else 0  # only a guard can have put the others over the limits
    wanted = max(min(room, packets, free), 0)
    taken = wanted
    overruled = 0
    if len(guard.sums):
        taken = min(guarded_room(guard, size, active, count, queue, wanted), packets)
        # A rejection changes nothing, so a policy that wanted that packet wants all the rest too.
        overruled = packets - taken if taken < wanted else taken - wanted
    size[queue] += taken
    if taken and needs_order(decision):
        promote(size, active, count, queue)
    return taken, overruled


@kernel(inline=True)
def excess(sums: Ints, size: Ints, active: Ints, count: int, queue: int) -> tuple[int, int]:
    """By how much any k queues hold more than the k-th sum, at most: with this queue, and without.

    The second is at least 0. `active` runs from the longest queue down.
    """
    beside = -sums[0]
    without = 0
    held = 0
    k = 0
    for i in range(count):
        if active[i] != queue:
            held += size[active[i]]
            without = max(without, held - sums[k])
            k += 1
            beside = max(beside, held - sums[k])
    return size[queue] + beside, without


@kernel(inline=True)
def guarded_room(
    guard: Limits, size: Ints, active: Ints, count: int, queue: int, wanted: int
) -> int:
    """The packets that a queue may take under a guard, if the policy wants so many."""
    own, others = excess(guard.sums, size, active, count, queue)
    for_free = max(others - own, 0)  # these leave the excess as it is
    return max(for_free, min(wanted, guard.most_excess - own))


@kernel(inline=True)
def promote(size: Ints, active: Ints, count: int, queue: int) -> None:
    """A queue has grown, and moves up in `active`."""
    place = count - 1
    while active[place] != queue:
        place -= 1
    while place and size[active[place - 1]] < size[queue]:
        active[place] = active[place - 1]
        place -= 1
    active[place] = queue

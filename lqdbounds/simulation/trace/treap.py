"""Sets of queues that can be split by age and joined, in logarithmic time.

A set is a *treap*: a search tree by age, balanced by random priorities. All of them live in one
table, whose row q + 1 is queue q. A set is named by the row of its root.
"""

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel

LEFT, RIGHT, UP, COUNT, PRIORITY, END = range(6)
"""Columns of the table. COUNT is the size of a subtree. END is for the user of a set."""
EMPTY = 0
"""The row of the empty set. It also takes the writes for a missing parent or child."""


def single_queues(queues: int) -> Ints:
    """A table in which each queue is a set of its own."""
    node = np.zeros((queues + 1, 6), np.int64)
    node[1:, COUNT] = 1
    node[:, PRIORITY] = np.random.default_rng(0).permutation(queues + 1)
    return node


@kernel
def root_of(node: Ints, at: int) -> int:
    while node[at, UP] != EMPTY:
        at = node[at, UP]
    return at


@kernel
def split(node: Ints, at: int, bound: int, by_count: bool) -> tuple[int, int]:
    """The set of the rows before `bound` or, `by_count`, of the first so many; and the rest."""
    # Walk down, and hang each node on the edge of the lower or of the higher tree.
    low = EMPTY
    high = EMPTY
    while at != EMPTY:
        before = node[node[at, LEFT], COUNT]
        if (before if by_count else at) < bound:
            if by_count:
                bound -= before + 1
            _hang(node, low, RIGHT, at)
            low = at
            at = node[at, RIGHT]
        else:
            _hang(node, high, LEFT, at)
            high = at
            at = node[at, LEFT]
    node[low, RIGHT] = EMPTY
    node[high, LEFT] = EMPTY
    _recount(node, low)
    _recount(node, high)
    return node[EMPTY, RIGHT], node[EMPTY, LEFT]  # the first node of each was hung there


@kernel
def join(node: Ints, low: int, high: int) -> int:
    """One set from two, where every queue of `low` is older than every queue of `high`."""
    parent = EMPTY
    side = LEFT
    while low != EMPTY and high != EMPTY:
        if node[low, PRIORITY] > node[high, PRIORITY]:
            _hang(node, parent, side, low)
            parent = low
            side = RIGHT
            low = node[low, RIGHT]
        else:
            _hang(node, parent, side, high)
            parent = high
            side = LEFT
            high = node[high, LEFT]
    _hang(node, parent, side, max(low, high))  # the one that is not empty
    _recount(node, parent)
    return int(node[EMPTY, LEFT])


@kernel
def unite(node: Ints, one: int, other: int) -> int:
    """One set from two whose queues interleave, a stretch of neighbours at a time."""
    united = EMPTY
    while one != EMPTY and other != EMPTY:
        oldest = other
        while node[oldest, LEFT] != EMPTY:
            oldest = node[oldest, LEFT]
        stretch, rest = split(node, one, oldest, False)
        united = join(node, united, stretch)
        one = other
        other = rest
    return join(node, united, max(one, other))


@kernel
def _hang(node: Ints, parent: int, side: int, child: int) -> None:
    node[parent, side] = child
    node[child, UP] = parent


@kernel
def _recount(node: Ints, at: int) -> None:
    """Mend the counts from a node up to its root."""
    while at != EMPTY:
        node[at, COUNT] = 1 + node[node[at, LEFT], COUNT] + node[node[at, RIGHT], COUNT]
        at = node[at, UP]

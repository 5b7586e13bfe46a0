"""The cycle with the largest OPT / policy among the states of a small switch.

A *pair* is a state of the policy with one of OPT, numbered policy · (OPT's states) + OPT. A *step*
is an arrival, which OPT takes or not, or the sending at the end of a slot. Under a trial ratio n/d,
sending weighs d · OPT - n · policy, so a cycle beats the trial exactly if it weighs more than 0.
See docs/internals/searches.md#the-worst-cycle.
"""

from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.core.progress import Progress
from lqdbounds.proof.ratio.checker import UNREACHED, RatioProof
from lqdbounds.proof.ratio.states import Moves, States, TooLarge, opt_moves

Slots = list[list[tuple[int, bool]]]
Narrow = NDArray[Any]
"""One entry for each pair, in as few bytes as it needs."""

SEND = -1
"""A step. The others are arrivals: 2 · port, plus 1 if OPT takes the packet."""
NO_PAIR = -1
SWEEPS = 3
"""Between two looks for a cycle, each of which costs about as much as a sweep."""
MOST_VISITS = 2 * 10**10
"""Sweeps times pairs, for one trial. Only a memory that counts a long way comes near it."""


class Game(NamedTuple):
    policy: Moves
    opt: Moves
    start: int
    """The pair of the empty switch."""


class Paths(NamedTuple):
    """For each pair, the last `step` of the best path to it so far, and where that comes from."""

    parent: Narrow
    step: Narrow


class Cycle(NamedTuple):
    """A `pair` on a cycle, and what OPT and the policy send on it."""

    pair: int
    opt: int
    policy: int


def worst_cycle(policy: States, ports: int, buffer: int, progress: Progress) -> RatioProof:
    """Raise a trial ratio to that of each better cycle, until there is none."""
    opt = opt_moves(ports, buffer)
    game = Game(policy.moves, opt, policy.start * len(opt.send))  # OPT's empty state is its first
    pairs = len(policy.listed) * len(opt.send)
    paths = Paths(np.empty(pairs, np.int32), np.empty(pairs, np.int16))
    height = np.empty(pairs, np.int64)
    ratio = Fraction(0)
    lead: Slots = []
    slots: Slots = []
    while cycle := _better_cycle(game, ratio, height, paths, progress):
        lead, slots = _lead_and_cycle(game, cycle.pair, paths)
        if not cycle.policy:
            return RatioProof(ports, buffer, None, lead, slots, {})
        ratio = Fraction(cycle.opt, cycle.policy)
    potential = dict(zip(policy.listed, height.reshape(len(policy.listed), -1), strict=True))
    return RatioProof(ports, buffer, ratio, lead, slots, potential)


def _better_cycle(
    game: Game, ratio: Fraction, height: Ints, paths: Paths, progress: Progress
) -> Cycle | None:
    """Work out each pair's `height`, the weight of the heaviest path to it from the start.

    If no cycle beats the ratio, the heights settle, and are its potential. Otherwise they rise
    for ever, and the last steps of the paths come to form such a cycle.
    """
    height[:] = UNREACHED
    height[game.start] = 0
    due = np.zeros(len(height), np.bool_)  # whether a pair has risen since it was last visited
    due[game.start] = True
    paths.parent[:] = NO_PAIR
    for sweep in count(1):
        if not _sweep(game, ratio.numerator, ratio.denominator, height, due, paths):
            break
        if sweep * len(height) > MOST_VISITS:
            raise TooLarge("the rule's memory makes its cycles too long for the exact method")
        progress(0, f"at least {ratio}")
        if sweep % (SWEEPS + sweep // 8) == 0:  # ever more rarely, since the last trial finds none
            cycle = _best_cycle(game, paths)
            if cycle.pair != NO_PAIR:
                return cycle
    return None


@kernel
def _sweep(game: Game, n: int, d: int, height: Ints, due: Narrow, paths: Paths) -> bool:
    """Try every step from each pair that is `due`, and return whether any was.

    States are in lexicographic order, so arrivals mostly lead forward and one sweep covers a slot.
    """
    opt_states, ports = game.opt.arrive.shape
    any_due = False
    for own in range(len(game.policy.send)):
        for other in range(opt_states):
            pair = own * opt_states + other
            if not due[pair]:
                continue
            due[pair] = False
            any_due = True
            before = height[pair]
            for step in range(SEND, 2 * ports):
                target = _after(game, own, other, step)
                new = before
                if step == SEND:
                    new += d * game.opt.sent[other] - n * game.policy.sent[own]
                if new > height[target]:
                    height[target] = new
                    due[target] = True
                    paths.parent[target] = pair
                    paths.step[target] = step
    return any_due


@kernel(inline=True)
def _after(game: Game, own: int, other: int, step: int) -> int:
    """The pair that a step leads to, from the policy's state `own` and OPT's `other`."""
    if step == SEND:
        own = game.policy.send[own]
        other = game.opt.send[other]
    else:
        port, taken = _arrival(step)
        own = game.policy.arrive[own, port]
        if taken:
            other = game.opt.arrive[other, port]
    return int(own * len(game.opt.send) + other)


@kernel(inline=True)
def _arrival(step: int) -> tuple[int, bool]:
    """The port of an arrival, and whether OPT takes the packet."""
    return step >> 1, bool(step & 1)


@kernel
def _best_cycle(game: Game, paths: Paths) -> Cycle:
    """The cycle of parents with the largest ratio; its `pair` is NO_PAIR if there is none."""
    # Each pair has one parent, so a walk back that meets itself has found a cycle.
    walk = np.full(len(paths.parent), NO_PAIR, np.int32)
    best = Cycle(NO_PAIR, 0, 1)
    for first in range(len(walk)):
        pair = first
        while pair != NO_PAIR and walk[pair] == NO_PAIR:
            walk[pair] = first
            pair = paths.parent[pair]
        if pair != NO_PAIR and walk[pair] == first:
            cycle = _cycle_through(game, paths, pair)
            if cycle.opt * best.policy > best.opt * cycle.policy:
                best = cycle
    return best


@kernel
def _cycle_through(game: Game, paths: Paths, pair: int) -> Cycle:
    by_opt = 0
    by_policy = 0
    at = pair
    while True:
        step = paths.step[at]
        at = paths.parent[at]
        if step == SEND:
            own, other = divmod(at, len(game.opt.send))
            by_opt += game.opt.sent[other]
            by_policy += game.policy.sent[own]
        if at == pair:
            return Cycle(pair, by_opt, by_policy)


def _lead_and_cycle(game: Game, pair: int, paths: Paths) -> tuple[Slots, Slots]:
    """The slots of a shortest way from the empty switch to the cycle, and those of the cycle."""
    while paths.step[pair] != SEND:  # go back to the start of a slot
        pair = int(paths.parent[pair])
    cycle = _slots(_steps(pair, pair, paths))
    if pair == game.start:
        return [], cycle
    # The lead must end with a whole slot too, so it takes the cycle's own last step.
    before = int(paths.parent[pair])
    _shortest_ways(game, before, paths)
    lead = [] if before == game.start else _steps(game.start, before, paths)
    return _slots([*lead, SEND]), cycle


def _steps(first: int, last: int, paths: Paths) -> list[int]:
    """The steps, one at least, that lead from the pair `first` to the pair `last`."""
    steps: list[int] = []
    while not steps or last != first:
        steps.append(int(paths.step[last]))
        last = int(paths.parent[last])
    return steps[::-1]


def _slots(steps: list[int]) -> Slots:
    slots: Slots = []
    packets: list[tuple[int, bool]] = []
    for step in steps:
        if step == SEND:
            slots.append(packets)
            packets = []
        else:
            packets.append(_arrival(step))
    return slots


@kernel
def _shortest_ways(game: Game, goal: int, paths: Paths) -> None:
    """Set the paths by a breadth-first search from the empty switch, until it reaches `goal`."""
    opt_states, ports = game.opt.arrive.shape
    paths.parent[:] = NO_PAIR
    paths.parent[game.start] = game.start
    waiting = np.empty(len(paths.parent), np.int32)
    waiting[0] = game.start
    head = 0
    tail = 1
    while paths.parent[goal] == NO_PAIR:
        pair = waiting[head]
        head += 1
        for step in range(SEND, 2 * ports):
            target = _after(game, pair // opt_states, pair % opt_states, step)
            if paths.parent[target] == NO_PAIR:
                paths.parent[target] = pair
                paths.step[target] = step
                waiting[tail] = target
                tail += 1

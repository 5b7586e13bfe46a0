"""The states that a policy, and OPT, can reach on a small switch, with the moves between them."""

from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.proof.ratio.checker import Machine, PolicyState

MOST_PAIRS = 12_000_000
"""Of a state of the policy and one of OPT. This keeps the memory below 1 GB."""
MOST_WORK = 4 * 10**9
"""This limits pairs · ports · B, and so the time."""
MOST_QUESTIONS = 400_000
MOST_NUMBERS = 20_000_000
"""Put to a rule, and in all of its answers. The checker asks each again in Python."""


class Moves(NamedTuple):
    """For each state: the state after a packet for each port, that after sending, and how many
    packets are then sent."""

    arrive: Ints
    send: Ints
    sent: Ints


class States(NamedTuple):
    """The states of a policy in lexicographic order, and which of them is the `start`."""

    listed: list[PolicyState]
    moves: Moves
    start: int


class TooLarge(Exception):
    """Why the exact method would take too long, or too much memory."""


def check_size(ports: int, buffer: int) -> None:
    """Refuse a switch that is too large even for a policy without memory."""
    # The first test keeps `comb` from working on huge numbers.
    if max(ports, buffer) ** 2 > MOST_PAIRS or comb(buffer + ports, ports) > 10**9:
        raise TooLarge(
            f"the switch has more than {MOST_PAIRS:,} states, the limit of the exact method"
        )
    pairs = comb(buffer + ports, ports) ** 2
    most = _most_pairs(ports, buffer)
    if pairs > most:
        raise TooLarge(
            f"the switch has {pairs:,} states, and the exact method takes {most:,} at this size"
        )


def _most_pairs(ports: int, buffer: int) -> int:
    return min(MOST_PAIRS, MOST_WORK // (ports * buffer))


def reachable(policy: Machine, ports: int, buffer: int) -> States:
    """Explore from the start, so the policy is asked about no state that it cannot come to."""
    most = min(
        _most_pairs(ports, buffer) // comb(buffer + ports, ports),
        MOST_QUESTIONS // (ports + 1),
        MOST_NUMBERS // ((ports + 1) * len(policy.start)),
    )
    most = max(most, comb(buffer + ports, ports))  # `check_size` has allowed the sizes alone
    successors: dict[PolicyState, list[PolicyState]] = {}
    waiting = [policy.start]
    while waiting:
        state = waiting.pop()
        if state not in successors:
            if len(successors) == most:
                raise TooLarge(f"with its memory the rule has more than {most:,} states")
            successors[state] = [policy.arrive(state, port) for port in range(ports)]
            successors[state].append(policy.send(state))
            waiting += successors[state]
    listed = sorted(successors)
    return States(listed, _moves(listed, successors, ports), listed.index(policy.start))


def opt_moves(ports: int, buffer: int) -> Moves:
    """OPT may have any sizes. Its move on an arrival is to take the packet, if there is room."""
    # The partial sums of the sizes are any rising sequence up to B, and have the sizes' order.
    sums = np.array(list(combinations_with_replacement(range(buffer + 1), ports)))
    successors = {}
    for sizes in np.diff(sums, prepend=0):
        taken = sizes + np.eye(ports, dtype=int) if sizes.sum() < buffer else [sizes] * ports
        after = np.vstack([taken, np.maximum(sizes - 1, 0)])
        successors[tuple(sizes.tolist())] = list(map(tuple, after.tolist()))
    return _moves(list(successors), successors, ports)


def _moves(
    listed: list[PolicyState], successors: dict[PolicyState, list[PolicyState]], ports: int
) -> Moves:
    """`successors` has the state after a packet for each port, and then that after sending."""
    number = {state: i for i, state in enumerate(listed)}
    table = np.array([[number[after] for after in successors[state]] for state in listed], np.int64)
    sent = np.count_nonzero([state[:ports] for state in listed], axis=1).astype(np.int64)
    return Moves(table[:, :ports].copy(), table[:, ports].copy(), sent)

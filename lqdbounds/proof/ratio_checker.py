"""Check the exact competitive ratio of a policy on a small switch, in integers.

This file shares no code with the method that finds a proof. See docs/worst-case.md#the-exact-ratio.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core.errors import CheckError

Sizes = tuple[int, ...]
Admit = Callable[[Sizes, int], Sizes]
"""A policy: its queue sizes after one more packet for a port."""
Slot = Sequence[tuple[int, bool]]
"""The packets of a slot in their order: each one's port, and whether OPT takes it."""

UNREACHED, LARGEST = -(2**63), 2**60
"""The potential of a state that never occurs, and a limit on others that rules out overflow."""


class NotProved(CheckError):
    """The proof does not hold for the answers that the policy gives."""


@dataclass(frozen=True)
class RatioProof:
    """That a policy's competitive ratio on one switch is `ratio`, or unbounded if that is None.

    From empty buffers, the slots of `lead` bring the policy and OPT to a state that those of
    `cycle` return to. `potential` maps the policy's sizes to an array with an integer for each of
    OPT's, in lexicographic order.
    """

    ports: int
    buffer: int
    ratio: Fraction | None
    lead: Sequence[Slot] = field(repr=False)
    cycle: Sequence[Slot] = field(repr=False)
    potential: Mapping[Sizes, NDArray[np.int64]] = field(repr=False, compare=False)


def check(proof: RatioProof, admit: Admit) -> None:
    """Raise CheckError unless the cycle and the potential both prove the ratio."""
    empty = (0,) * proof.ports
    state, _, _ = _play(proof, admit, proof.lead, (empty, empty))
    after, policy, opt = _play(proof, admit, proof.cycle, state)
    _require(after == state, "the cycle does not return to its first state")
    _require(opt > 0, "OPT sends nothing in the cycle")
    reached = policy == 0 if proof.ratio is None else opt >= proof.ratio * policy
    _require(reached, "the cycle does not reach the ratio")
    if proof.ratio is not None:
        _check_potential(proof, admit, proof.ratio)


def sent_on(proof: RatioProof, admit: Admit, laps: int) -> int:
    """What the policy sends on the lead, so many laps of the cycle, and the drain."""
    empty = (0,) * proof.ports
    state, on_lead, _ = _play(proof, admit, proof.lead, (empty, empty))
    (held, _), on_cycle, _ = _play(proof, admit, proof.cycle, state)
    return on_lead + laps * on_cycle + sum(held)


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise NotProved(f"the ratio is not proved: {reason}")


def _sent(sizes: Sizes) -> tuple[Sizes, int]:
    return tuple(max(size - 1, 0) for size in sizes), sum(size > 0 for size in sizes)


def _plus(sizes: Sizes, port: int) -> Sizes:
    return (*sizes[:port], sizes[port] + 1, *sizes[port + 1 :])


def _play(
    proof: RatioProof, admit: Admit, slots: Sequence[Slot], state: tuple[Sizes, Sizes]
) -> tuple[tuple[Sizes, Sizes], int, int]:
    (own, opts), policy, opt = state, 0, 0
    for slot in slots:
        for port, taken in slot:
            _require(port in range(proof.ports), "a packet is for no port of the switch")
            own, opts = admit(own, port), _plus(opts, port) if taken else opts
            _require(sum(opts) <= proof.buffer, "OPT overfills the buffer")
        (own, by_policy), (opts, by_opt) = _sent(own), _sent(opts)
        policy, opt = policy + by_policy, opt + by_opt
    return (own, opts), policy, opt


def _all_sizes(ports: int, buffer: int) -> Iterator[Sizes]:
    """In lexicographic order."""
    sizes = [0] * ports
    while True:
        yield tuple(sizes)
        at = ports - 1
        if sum(sizes) == buffer:
            while not sizes[at]:
                at -= 1
            sizes[at], at = 0, at - 1
        if at < 0:
            return
        sizes[at] += 1


def _check_potential(proof: RatioProof, admit: Admit, ratio: Fraction) -> None:
    """For the ratio n/d, each step must raise the potential by d · OPT - n · policy, or more."""
    n, d = ratio.as_integer_ratio()
    _require(0 < max(n, d) * proof.ports < LARGEST, "the ratio has too many digits")
    index = {sizes: i for i, sizes in enumerate(_all_sizes(proof.ports, proof.buffer))}
    stays = np.arange(len(index))
    takes = [
        np.array([index.get(_plus(sizes, port), i) for sizes, i in index.items()])
        for port in range(proof.ports)
    ]
    drains, sends = np.array([(index[left], count) for left, count in map(_sent, index)]).T
    for row in proof.potential.values():
        _require(row.dtype == np.int64 and row.shape == stays.shape, "the potential is malformed")
        bounded = (row == UNREACHED) | ((row > -LARGEST) & (row < LARGEST))
        _require(bounded.all(), "the potential has too many digits")
    missing = np.full(len(index), UNREACHED)
    start = proof.potential.get((0,) * proof.ports, missing)[0]
    _require(start != UNREACHED, "the potential leaves out the empty switch")
    for sizes, row in proof.potential.items():
        left, count = _sent(sizes)
        steps = [(left, drains, d * sends - n * count)]
        for port in range(proof.ports):
            after = admit(sizes, port)
            steps += [(after, stays, 0), (after, takes[port], 0)]
        for after, opts, gain in steps:
            holds = (row == UNREACHED) | (proof.potential.get(after, missing)[opts] >= row + gain)
            _require(holds.all(), f"the potential fails on a step from the sizes {list(sizes)}")

"""Check the exact competitive ratio of a policy on a small switch, in integers.

This file shares no code with the method that finds a proof.
See docs/internals/searches.md#the-exact-ratio.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core.errors import CheckError

Sizes = tuple[int, ...]
PolicyState = tuple[int, ...]
"""Of a policy: its queue sizes, and then any memory that it has declared."""
Slot = Sequence[tuple[int, bool]]
"""The packets of a slot in their order: each one's port, and whether OPT takes it."""

UNREACHED = -(2**63)
LARGEST = 2**60
"""The potential of a state that never occurs, and a limit on others that rules out overflow."""


class Machine(Protocol):
    """A policy as a function of its state."""

    @property
    def start(self) -> PolicyState: ...

    def arrive(self, state: PolicyState, port: int) -> PolicyState:
        """The state after one more packet for a port."""

    def send(self, state: PolicyState) -> PolicyState:
        """The state after the end of a slot."""


class Played(NamedTuple):
    """The states of the policy and of OPT after some slots, and what each has sent in them."""

    policy: PolicyState
    opt: Sizes
    policy_sent: int = 0
    opt_sent: int = 0


class NotProved(CheckError):
    """The proof does not hold for the answers that the policy gives."""


@dataclass(frozen=True)
class RatioProof:
    """That a policy's competitive ratio on one switch is `ratio`, or unbounded if that is None.

    From empty buffers, the slots of `lead` bring the policy and OPT to a state that those of
    `cycle` return to. `potential` maps each state of the policy to an array with an integer for
    each of OPT's, in lexicographic order.

    Example:
        >>> import lqdbounds as lb
        >>> proof = lb.worst_case("lqd", ports=2, buffer=4).proof
        >>> proof.ratio, proof.ports, proof.buffer
        (Fraction(6, 5), 2, 4)
    """

    ports: int
    buffer: int
    ratio: Fraction | None
    lead: Sequence[Slot] = field(repr=False)
    cycle: Sequence[Slot] = field(repr=False)
    potential: Mapping[Sizes, NDArray[np.int64]] = field(repr=False, compare=False)


def check(proof: RatioProof, policy: Machine) -> None:
    """Raise NotProved unless the cycle and the potential both prove the ratio."""
    before, after = lead_and_cycle(proof, policy)
    returns = after.policy == before.policy and after.opt == before.opt
    _require(returns, "the cycle does not return to its first state")
    _require(after.opt_sent > 0, "OPT sends nothing in the cycle")
    if proof.ratio is None:
        _require(after.policy_sent == 0, "the cycle does not reach the ratio")
    else:
        reached = after.opt_sent >= proof.ratio * after.policy_sent
        _require(reached, "the cycle does not reach the ratio")
        _check_potential(proof, policy, proof.ratio)


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise NotProved(f"the ratio is not proved: {reason}")


def _busy(sizes: Sizes) -> int:
    """The packets that these queues send in a slot."""
    return len(sizes) - sizes.count(0)


def _drained(sizes: Sizes) -> Sizes:
    return tuple(max(size - 1, 0) for size in sizes)


def _plus(sizes: Sizes, port: int) -> Sizes:
    return (*sizes[:port], sizes[port] + 1, *sizes[port + 1 :])


def lead_and_cycle(proof: RatioProof, policy: Machine) -> tuple[Played, Played]:
    """Where the lead ends, and where one lap of the cycle ends after it."""
    lead = _play(proof, policy, proof.lead, Played(policy.start, (0,) * proof.ports))
    return lead, _play(proof, policy, proof.cycle, lead)


def _play(proof: RatioProof, policy: Machine, slots: Sequence[Slot], first: Played) -> Played:
    state = first.policy
    opt = first.opt
    policy_sent = 0
    opt_sent = 0
    for slot in slots:
        for port, taken in slot:
            _require(port in range(proof.ports), "a packet is for no port of the switch")
            state = policy.arrive(state, port)
            if taken:
                opt = _plus(opt, port)
            _require(sum(opt) <= proof.buffer, "OPT overfills the buffer")
        policy_sent += _busy(state[: proof.ports])
        opt_sent += _busy(opt)
        state = policy.send(state)
        opt = _drained(opt)
    return Played(state, opt, policy_sent, opt_sent)


def _all_sizes(ports: int, buffer: int) -> Iterator[Sizes]:
    """In lexicographic order: count like an odometer, whose digits may sum to `buffer` at most."""
    sizes = [0] * ports
    while True:
        yield tuple(sizes)
        at = ports - 1
        if sum(sizes) == buffer:  # clear the last digit that is not zero, and carry
            while not sizes[at]:
                at -= 1
            sizes[at] = 0
            at -= 1
        if at < 0:
            return
        sizes[at] += 1


def _check_potential(proof: RatioProof, policy: Machine, ratio: Fraction) -> None:
    """For the ratio n/d, each step must raise the potential by d · OPT - n · policy, or more.

    A step is checked for all of OPT's states at once, through arrays of their numbers.
    """
    n, d = ratio.as_integer_ratio()
    _require(0 < max(n, d) * proof.ports < LARGEST, "the ratio has too many digits")
    opt_states = list(_all_sizes(proof.ports, proof.buffer))
    number = {sizes: i for i, sizes in enumerate(opt_states)}
    opt_takes = [  # where the buffer is full, it cannot, and stays as it is
        np.array([number.get(_plus(sizes, port), i) for sizes, i in number.items()])
        for port in range(proof.ports)
    ]
    opt_drains = np.array([number[_drained(sizes)] for sizes in opt_states])
    opt_sends = np.array([_busy(sizes) for sizes in opt_states])

    for row in proof.potential.values():
        _require(
            row.dtype == np.int64 and row.shape == (len(number),), "the potential is malformed"
        )
        bounded = (row == UNREACHED) | ((row > -LARGEST) & (row < LARGEST))
        _require(bounded.all(), "the potential has too many digits")
    missing = np.full(len(number), UNREACHED)
    at_start = proof.potential.get(policy.start, missing)[number[(0,) * proof.ports]]
    _require(at_start != UNREACHED, "the potential leaves out the empty switch")

    # UNREACHED is below any height, so a step from a reached pair cannot lead to an unreached one.
    for state, row in proof.potential.items():
        sizes = state[: proof.ports]
        after_sending = proof.potential.get(policy.send(state), missing)[opt_drains]
        holds = after_sending >= row + d * opt_sends - n * _busy(sizes)
        for port in range(proof.ports):
            after = proof.potential.get(policy.arrive(state, port), missing)
            holds &= (after >= row) & (after[opt_takes[port]] >= row)
        holds |= row == UNREACHED
        _require(holds.all(), f"the potential fails on a step from the sizes {list(sizes)}")

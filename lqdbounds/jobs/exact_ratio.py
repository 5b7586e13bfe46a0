"""The exact competitive ratio of a policy on a small switch, and an input that shows it."""

from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lqdbounds.core.choices import Order
from lqdbounds.core.errors import CheckError
from lqdbounds.core.progress import Progress
from lqdbounds.jobs.inputs import named_policy
from lqdbounds.model.policies.interface import AnyPolicy, NamedPolicy
from lqdbounds.model.trace import Trace
from lqdbounds.proof.ratio import checker, cycles, states
from lqdbounds.proof.ratio.checker import RatioProof
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.simulation.kinds.choosing import started
from lqdbounds.simulation.policy.probe import Unsuited

FIRST_LAPS = 100
CLOSE = 0.004
LONGEST_TRACE = 10**6
"""A cycle is repeated until its trace comes this close to the ratio, or has so many packets."""
TWO_ANSWERS = "the policy gave two answers in the same state"


class Replay(NamedTuple):
    """So many `laps` of a proof's cycle, after its lead, and what is sent on them."""

    trace: Trace
    laps: int
    opt: int
    sent: int


def exact_ratio(judge: Judge, progress: Progress) -> RatioProof:
    """A proof that the checker has accepted. Unsuited says why there is none."""
    ports = judge.ports
    buffer = judge.buffer
    try:
        states.check_size(ports, buffer)
        with judge.fresh() as policy:
            explore = partial(states.reachable, ports=ports, buffer=buffer)
            reached = policy.explored(ports, buffer, explore)
        proof = cycles.worst_cycle(reached, ports, buffer, progress)
    except states.TooLarge as reason:
        raise Unsuited(reason) from None
    progress(1, "checking")
    with judge.fresh() as policy:
        try:
            checker.check(proof, policy.plain_machine(ports, buffer))
        except checker.NotProved:
            if policy.is_ours:
                raise
            raise Unsuited(TWO_ANSWERS) from None
    return proof


def verify_ratio(policy: AnyPolicy | NamedPolicy | str, proof: RatioProof) -> None:
    """Raise CheckError unless `proof` holds for a policy that decides from its state alone.

    That state is the queue sizes and, for a `Rule`, its own state.

    Args:
        policy: The policy, or its name as `--policy` takes it.
        proof: The `proof` of a `WorstCase`.

    Example:
        >>> import lqdbounds as lb
        >>> proof = lb.worst_case("lqd", ports=2, buffer=4).proof
        >>> lb.verify_ratio("lqd", proof)  # it holds, so nothing is raised
    """
    with started(named_policy(policy).with_clean_starts()) as kind:
        try:
            checker.check(proof, kind.plain_machine(proof.ports, proof.buffer))
        except Unsuited as reason:
            raise CheckError(f"the ratio is not proved: {reason}") from None


def replayed(proof: RatioProof, judge: Judge) -> Replay:
    """Run the proof's input in the simulator, which must agree with the proof to the packet."""
    with judge.fresh() as policy:
        machine = policy.plain_machine(proof.ports, proof.buffer)
        lead, cycle = checker.lead_and_cycle(proof, machine)
    laps = FIRST_LAPS
    while True:
        trace = _trace_of(proof, laps)
        opt, sent = judge.totals(trace)
        if sent != lead.policy_sent + laps * cycle.policy_sent + sum(cycle.policy[: proof.ports]):
            if policy.is_ours:
                raise CheckError(
                    f"the proved ratio is {proof.ratio}, but its input gives {opt}/{sent}"
                )
            raise Unsuited("the policy has memory: it answers otherwise when a cycle is repeated")
        if opt < laps * cycle.opt_sent:
            raise CheckError("simulated OPT sends less than a proof's own choices: this is a bug")
        error = abs(Fraction(opt, sent) / proof.ratio - 1) if proof.ratio else 0
        if error <= CLOSE or trace.packets.sum() > LONGEST_TRACE:
            return Replay(trace, laps, opt, sent)
        laps = int(laps * min(1.2 * error / CLOSE, 10))  # the error falls like 1 / laps


def _trace_of(proof: RatioProof, laps: int) -> Trace:
    """Neighbouring packets for one port are one row."""
    rows: list[list[int]] = []
    for slot, packets in enumerate([*proof.lead, *list(proof.cycle) * laps], 1):
        for port, same in groupby(port for port, _ in packets):
            rows.append([slot, port, len(list(same))])
    slots, queues, counts = np.array(rows, np.int64).T
    return Trace(slots, queues, counts, range(1, proof.ports + 1), Order.FILE, proof.ports)

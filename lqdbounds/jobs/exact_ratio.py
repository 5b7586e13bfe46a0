"""The exact competitive ratio of a policy on a small switch, and an input that shows it."""

from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lqdbounds.core.choices import Order
from lqdbounds.core.errors import CheckError
from lqdbounds.core.progress import Progress
from lqdbounds.core.threads import watched
from lqdbounds.jobs.inputs import named_policy
from lqdbounds.model.policies.built_in import is_built_in
from lqdbounds.model.policies.interface import AnyPolicy, NamedPolicy
from lqdbounds.model.policies.rule import Rule
from lqdbounds.model.trace import Trace
from lqdbounds.proof.ratio import checker, cycles, states
from lqdbounds.proof.ratio.checker import Machine, RatioProof
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.simulation.policy.probe import Probe, SizesOnly, Snapshot, Unsuited
from lqdbounds.simulation.rule.compiler import DECIDES_OTHERWISE, compiled
from lqdbounds.simulation.rule.machine import RuleMachine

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


def exact_ratio(policy: AnyPolicy, ports: int, buffer: int, progress: Progress) -> RatioProof:
    """A proof that the checker has accepted. Unsuited says why there is none."""
    try:
        states.check_size(ports, buffer)
        proof = cycles.worst_cycle(
            _explored(policy, ports, buffer, progress), ports, buffer, progress
        )
    except states.TooLarge as reason:
        raise Unsuited(reason) from None
    progress(1, "checking")
    try:
        verify_ratio(policy, proof)
    except checker.NotProved:
        if is_built_in(policy):  # it has no memory, so this is our bug
            raise
        if isinstance(policy, Rule) and compiled(policy).hooks:
            compiled(policy).give_up(policy, DECIDES_OTHERWISE)
            return exact_ratio(policy, ports, buffer, progress)
        raise Unsuited(TWO_ANSWERS) from None
    return proof


def _explored(policy: AnyPolicy, ports: int, buffer: int, progress: Progress) -> states.States:
    if isinstance(policy, Rule):
        machine = RuleMachine(policy, ports, buffer, plain=False)
        snapshot = None if machine.hooks else Snapshot(policy)
        # In a thread, so that Ctrl-C works even if a compiled method never returns.
        reached = watched(lambda _: states.reachable(machine, ports, buffer), 1, progress)
        if snapshot:
            snapshot.check()
        return reached
    if is_built_in(policy):
        return states.reachable(SizesOnly(policy, ports, buffer), ports, buffer)
    probe = Probe(policy)
    reached = states.reachable(SizesOnly(probe, ports, buffer), ports, buffer)
    probe.finish()
    return reached


def _asked_afresh(policy: AnyPolicy, proof: RatioProof) -> Machine:
    """For a rule, the plain Python methods: a proof must not rest on the compiler."""
    if isinstance(policy, Rule):
        return RuleMachine(policy, proof.ports, proof.buffer, plain=True)
    return SizesOnly(policy, proof.ports, proof.buffer)


def verify_ratio(policy: AnyPolicy | NamedPolicy | str, proof: RatioProof) -> None:
    """Raise CheckError unless `proof` holds for a policy that decides from its state alone.

    That state is the queue sizes and, for a `Rule`, its memory.

    Args:
        policy: The policy, or its name as `--policy` takes it.
        proof: The `proof` of a `WorstCase`.
    """
    with named_policy(policy).started() as started:
        checker.check(proof, _asked_afresh(started, proof))


def replayed(proof: RatioProof, judge: Judge) -> Replay:
    """Run the proof's input in the simulator, which must agree with the proof to the packet."""
    with judge.original.fresh() as policy:
        lead, cycle = checker.lead_and_cycle(proof, _asked_afresh(policy, proof))
    laps = FIRST_LAPS
    while True:
        trace = _trace_of(proof, laps)
        opt, sent = judge.totals(trace)
        if sent != lead.policy_sent + laps * cycle.policy_sent + sum(cycle.policy[: proof.ports]):
            if is_built_in(policy):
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
    slots, queues, counts = np.array(rows, np.int64).T.copy()
    return Trace(slots, queues, counts, range(1, proof.ports + 1), Order.FILE, proof.ports)

"""The exact competitive ratio of a policy on a small switch, and an input that shows it."""

from functools import cache

import numpy as np

from lqdbounds.core.choices import Order
from lqdbounds.core.progress import Progress
from lqdbounds.jobs.inputs import named_policy
from lqdbounds.model.policy import NamedPolicy, Policy
from lqdbounds.model.shipped import rule_of
from lqdbounds.model.trace import Trace
from lqdbounds.proof import ratio_checker
from lqdbounds.proof.ratio_checker import RatioProof
from lqdbounds.searching import cycles
from lqdbounds.simulation.probe import Probe, Unsuited, one_packet


def exact_ratio(policy: Policy, ports: int, buffer: int, progress: Progress) -> RatioProof:
    """A proof that the checker has accepted. Unsuited says why there is none."""
    if reason := cycles.too_large(ports, buffer):
        raise Unsuited(reason)
    probe = None if rule_of(policy, ports, buffer) else Probe(policy)
    table = cycles.reachable(one_packet(probe or policy, ports, buffer), ports)
    if probe:
        probe.finish()
    proof = RatioProof(ports, buffer, *cycles.worst_cycle(table, buffer, progress))
    progress(1, "checking")
    try:
        verify_ratio(policy, proof)
    except ratio_checker.NotProved:
        if probe is None:  # a shipped policy has no memory, so this is our bug
            raise
        raise Unsuited("the policy gave two answers for the same sizes") from None
    return proof


def verify_ratio(policy: Policy | NamedPolicy | str, proof: RatioProof) -> None:
    """Raise CheckError unless `proof` holds for a policy that decides from the sizes alone.

    Args:
        policy: The policy, or its name as `--policy` takes it.
        proof: The `proof` of a `WorstCase`.
    """
    with named_policy(policy).started() as started:
        ratio_checker.check(proof, cache(one_packet(started, proof.ports, proof.buffer)))


def trace_of(proof: RatioProof, laps: int) -> Trace:
    """The lead, and the cycle so many times."""
    rows: list[list[int]] = []
    for slot, packets in enumerate([*proof.lead, *list(proof.cycle) * laps], 1):
        for port, _ in packets:
            if not rows or rows[-1][:2] != [slot, port]:
                rows.append([slot, port, 0])
            rows[-1][2] += 1
    slots, queues, counts = np.array(rows, np.int64).T.copy()
    return Trace(slots, queues, counts, range(1, proof.ports + 1), Order.FILE, proof.ports)

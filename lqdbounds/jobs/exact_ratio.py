"""The exact competitive ratio of a policy on a small switch, and an input that shows it."""

import numpy as np

from lqdbounds.core.choices import Order
from lqdbounds.core.progress import Progress
from lqdbounds.jobs.inputs import named_policy
from lqdbounds.model.policies.built_in import is_built_in
from lqdbounds.model.policies.interface import NamedPolicy, Policy
from lqdbounds.model.trace import Trace
from lqdbounds.proof.ratio import checker, cycles, states
from lqdbounds.proof.ratio.checker import RatioProof
from lqdbounds.simulation.policy.probe import Probe, SizesOnly, Unsuited


def exact_ratio(policy: Policy, ports: int, buffer: int, progress: Progress) -> RatioProof:
    """A proof that the checker has accepted. Unsuited says why there is none."""
    if reason := states.too_large(ports, buffer):
        raise Unsuited(reason)
    probe = None if is_built_in(policy) else Probe(policy)
    reached = states.reachable(SizesOnly(probe or policy, ports, buffer), ports)
    if probe:
        probe.finish()
    proof = cycles.worst_cycle(reached, ports, buffer, progress)
    progress(1, "checking")
    try:
        verify_ratio(policy, proof)
    except checker.NotProved:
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
        checker.check(proof, SizesOnly(started, proof.ports, proof.buffer))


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

"""The worst input for a policy on a given switch: exactly if that is possible, else by search."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from math import inf
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.ceiling import RHO_TEXT
from lqdbounds.core.errors import CheckError, InputError
from lqdbounds.core.progress import Progress, log, part, silent
from lqdbounds.core.rounding import cut, run_ratio
from lqdbounds.core.warn import unused, warn
from lqdbounds.jobs.exact_ratio import exact_ratio, trace_of
from lqdbounds.jobs.inputs import Policies, named_policies, named_policy
from lqdbounds.model.policies.copies import Original, code_checksum
from lqdbounds.model.policies.interface import NamedPolicy, Policy
from lqdbounds.model.trace import Trace
from lqdbounds.proof.ratio import checker
from lqdbounds.proof.ratio.checker import RatioProof
from lqdbounds.searching import loop
from lqdbounds.searching.budget import Budget
from lqdbounds.searching.inputs.patterns import Pattern
from lqdbounds.searching.inputs.search import InputSearch
from lqdbounds.searching.islands import Archipelago
from lqdbounds.searching.pool import InProcess, open_pool
from lqdbounds.simulation.policy.probe import Probe, SizesOnly, Snapshot, Unsuited
from lqdbounds.simulation.totals import is_lqd
from lqdbounds.simulation.trace import runs as queues
from lqdbounds.simulation.trace.slot_by_slot import SlotBySlot, sample_run

DEFAULT_SECONDS = 60
CLOSE = 0.004
LONGEST_TRACE = 10**6
"""A cycle is repeated until its trace comes this close to the ratio, or has so many packets."""
SHOWN_SLOTS = 24
"""A picture shows two laps of an input, or as many as fit in so many slots."""
PROBED = 3000
"""Packets, at the start of a searched input, on which a policy is probed."""
NO_MEMORY = "it has no memory"
"""No probe can establish this of a policy in Python."""


@dataclass(frozen=True)
class WorstCase:
    """The worst input found for a policy. On `trace`, OPT sends `opt` and the policy `sent`.

    With a `proof`, `ratio` is the competitive ratio, cut to 8 decimals. Otherwise it is that of the
    trace, and `why_searched` says why. It bounds the competitive ratio from below if the trace is
    `repeatable`; if not, `doubt` says why.
    """

    policy: NamedPolicy
    ports: int
    buffer: int
    ratio: float
    opt: int
    sent: int
    trace: Trace = field(repr=False)
    run: SlotBySlot = field(repr=False)
    """The part of the run that repeats, for a picture."""
    proof: RatioProof | None = None
    why_searched: str = ""
    doubt: str = ""
    evaluations: int = 0
    seconds: float = 0.0
    assumes: str | None = None
    """What a claim about the competitive ratio assumes of the policy's code, if anything."""
    upper: str | None = None
    """A proved upper bound on the competitive ratio on this switch, rounded up."""

    @property
    def exact(self) -> Fraction | None:
        """The competitive ratio, if it has been proved and is finite."""
        return self.proof.ratio if self.proof else None

    @property
    def repeatable(self) -> bool:
        """Whether the input can be repeated for ever with its ratio, as far as the probes show."""
        return not self.doubt


@dataclass(frozen=True)
class WorstCases:
    """The worst `cases` of several policies, on one switch after another."""

    cases: list[WorstCase]


def worst_case(
    policy: Policy | NamedPolicy | str,
    ports: int,
    buffer: int,
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> WorstCase:
    """How badly a policy can do on a switch, if packets come one by one in any order and number.

    On a small switch, a policy that decides from the queue sizes alone gets its exact competitive
    ratio. Any other case gets a search.

    Args:
        policy: The policy, or its name as `--policy` takes it. Each run uses a fresh copy.
        ports, buffer: The switch.
        seconds: Stop a search after about this time. The default is 60, unless `evaluations` is
            given.
        evaluations, seed, checkpoint, workers, scheduler, progress: As for `search`.
    """
    options = {"seconds": seconds, "evaluations": evaluations, "seed": seed}
    return _cases(
        [policy],
        [(ports, buffer)],
        None if checkpoint is None else Path(checkpoint),
        options | {"workers": workers, "scheduler": scheduler},
        progress,
    )[0]


def worst_cases(
    policies: Policies,
    switches: Sequence[tuple[int, int]],
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> WorstCases:
    """`worst_case` for each policy on each switch.

    Args:
        policies: Policy objects, or names as `--policy` takes them; or a dict of them by label.
        switches: Pairs (ports, buffer).
        seconds, evaluations, seed, workers, scheduler, progress: As for `worst_case`; each search
            has the whole budget.
    """
    options: dict[str, Any] = {"seconds": seconds, "evaluations": evaluations, "seed": seed}
    options |= {"workers": workers, "scheduler": scheduler}
    return WorstCases(_cases(named_policies(policies), switches, None, options, progress))


def _cases(
    policies: Sequence[Policy | NamedPolicy | str],
    switches: Sequence[tuple[int, int]],
    path: Path | None,
    options: dict[str, Any],
    progress: Progress,
) -> list[WorstCase]:
    budget = Budget.of(options["seconds"], options["evaluations"], DEFAULT_SECONDS)
    seed = limits.whole("the seed", options["seed"] or 0, 0, 2**32 - 1)
    sizes = [
        (
            limits.whole("ports", n, 1, limits.WORST_PORTS),
            limits.whole("buffer", b, 1, limits.BUFFER),
        )
        for n, b in switches
    ]
    jobs = list(product(sizes, map(named_policy, policies)))
    cases = []
    if not jobs:
        raise InputError("name at least one policy and one switch")
    for done, ((ports, buffer), named) in enumerate(jobs):
        step = part(progress, done, len(jobs), named.label * (len(jobs) > 1))
        named = named.with_clean_starts()
        assert named.original
        subject = InputSearch(named.original, named.call, ports, buffer, seed)
        try:
            case = _exact(named, subject, step)
        except Unsuited as reason:
            if len(jobs) == 1:
                log.info(f"Searching, since {reason}.")
            found = _searched(named, subject, budget, path, options, step)
            case = replace(found, why_searched=str(reason))
        assumes = NO_MEMORY if subject.by_packet and case.repeatable else None
        upper = RHO_TEXT if is_lqd(named.policy) else None
        cases.append(replace(case, assumes=assumes, upper=upper))
    if all(case.proof for case in cases):
        unused("where the ratio is exact", **options)
    return cases


def _exact(named: NamedPolicy, subject: InputSearch, progress: Progress) -> WorstCase:
    switch = subject.ports, subject.buffer
    with named.started() as policy:
        proof = exact_ratio(policy, *switch, progress)
    ratio = inf if proof.ratio is None else cut(proof.ratio)
    laps = 100
    while True:
        trace = trace_of(proof, laps)
        opt, sent = subject.totals(trace)
        with named.started() as policy:
            expected = checker.sent_on(proof, SizesOnly(policy, *switch), laps)
        if sent != expected and subject.by_packet:
            raise Unsuited("the policy has memory: it answers otherwise when a cycle is repeated")
        error = 0 if proof.ratio is None else abs(run_ratio(opt, sent) / ratio - 1)
        if error <= CLOSE or trace.packets.sum() > LONGEST_TRACE:
            break
        laps = int(laps * min(1.2 * error / CLOSE, 10))
    if error > 0.01 or sent != expected:
        raise CheckError(f"the proved ratio is {proof.ratio}, but its input gives {opt}/{sent}")
    run = _picture(named, subject, trace, len(proof.lead), len(proof.cycle), laps)
    return WorstCase(named, *switch, ratio, opt, sent, trace, run, proof)


def _searched(
    named: NamedPolicy,
    subject: InputSearch,
    budget: Budget,
    path: Path | None,
    options: dict[str, Any],
    progress: Progress,
) -> WorstCase:
    search = Archipelago(subject, path, code_checksum(named.policy))
    state = search.state
    with open_pool(options["workers"], options["scheduler"]) as pool:
        if not all(pool.map(Original.travels, [subject.original])):
            warn("the policy cannot be sent to other processes, so one core does the search")
            pool = InProcess()
        loop.advance(search, budget, path, pool, progress)
    progress(1, "measuring")
    *genes, laps = state.ranked[0].genes
    pattern = Pattern.of(*genes)
    trace = pattern.trace(subject.ports, laps)
    opt, sent = subject.totals(trace)
    ratio = run_ratio(opt, sent)
    doubt = _doubt(subject, trace, sent) if subject.by_packet else ""
    run = _picture(named, subject, trace, 0, pattern.period, laps)
    found = WorstCase(named, subject.ports, subject.buffer, ratio, opt, sent, trace, run)
    return replace(found, doubt=doubt, evaluations=state.evaluations, seconds=state.seconds)


def _doubt(subject: InputSearch, trace: Trace, sent: int) -> str:
    """Why a policy in Python may give another ratio when the trace is repeated after the drain."""
    before = trace.packets.cumsum() - trace.packets
    rows = before < PROBED
    packets = np.minimum(trace.packets[rows], PROBED - before[rows])
    start = replace(trace, slot=trace.slot[rows], queue=trace.queue[rows], packets=packets)
    try:
        with subject.original.fresh() as policy:
            probe = Probe(policy)
            queues.run(probe, start, subject.buffer)
            probe.finish()
        with subject.original.fresh() as policy:
            snapshot = Snapshot(policy)
            again = queues.policy_total(policy, trace, subject.buffer)
            snapshot.check()
    except Unsuited as reason:
        return str(reason)
    return "" if again == sent else "the policy gave two totals for the same input"


def _picture(
    named: NamedPolicy, subject: InputSearch, trace: Trace, lead: int, period: int, laps: int
) -> SlotBySlot:
    """Laps from the middle of the run, which its start and its drain do not reach."""
    if laps < 3:  # nothing repeats, so show it all
        first = int(trace.slot[0])
        stop = int(trace.slot[-1]) + subject.buffer
    else:
        shown = min(max(SHOWN_SLOTS // period, 2), laps // 2)
        first = 1 + lead + (laps - shown) // 2 * period
        stop = first + shown * period
    return sample_run(trace, subject.buffer, {named.label: named}, first, stop)

"""The worst input for a policy on a given switch: exactly if that is possible, else by search."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from math import inf
from os import PathLike
from pathlib import Path
from typing import Any

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError
from lqdbounds.core.progress import Progress, log, part, silent
from lqdbounds.core.rounding import cut, run_ratio, upper_text
from lqdbounds.core.warn import each_once, unused
from lqdbounds.jobs.exact_ratio import exact_ratio, replayed
from lqdbounds.jobs.input_search import Laps, Options, searched
from lqdbounds.jobs.inputs import Policies, named_policies, named_policy
from lqdbounds.jobs.repeating import lasting_ratio
from lqdbounds.model.policies.interface import AnyPolicy, NamedPolicy
from lqdbounds.model.trace import Trace
from lqdbounds.proof.ratio.checker import RatioProof
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.searching.inputs.words import cycle_in_words
from lqdbounds.simulation.kinds.kind import Standing, UpperBound
from lqdbounds.simulation.policy.probe import Unsuited
from lqdbounds.simulation.trace.slot_by_slot import SlotBySlot, sample_run

SHOWN_SLOTS = 24
"""A picture shows two laps of an input, or as many as fit in so many slots."""


@dataclass(frozen=True)
class WorstCase:
    """The worst input found for a policy. On `trace`, OPT sends `opt` and the policy `sent`.

    With a `proof`, `ratio` is the competitive ratio, rounded down to 8 decimals. Otherwise it is
    that of the trace, and `why_searched` says why. It bounds the competitive ratio from below if
    the trace is `repeatable`; if not, `doubt` says why.

    Example:
        >>> import lqdbounds as lb
        >>> case = lb.worst_case("lqd", ports=2, buffer=4)
        >>> case.ratio, case.exact, case.upper
        (1.2, Fraction(6, 5), '1.33333334')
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
    profile: tuple[int, ...] | None = None
    theta: int | None = None
    """For a policy that is a profile or has a guard, the steps and the θ that give `upper`."""
    theorem: str | None = None
    """The letter of the theorem that gives `upper`."""
    pattern: str = ""
    """The input, in words."""
    genes: Any = field(default=None, repr=False)
    """A searched input as a few numbers, which `save` stores with a table."""

    @property
    def exact(self) -> Fraction | None:
        """The competitive ratio, if it has been proved and is finite."""
        return self.proof.ratio if self.proof else None

    @property
    def repeatable(self) -> bool:
        """Whether the input can be repeated for ever with its ratio, given what it `assumes`."""
        return not self.doubt


@dataclass(frozen=True)
class WorstCases:
    """The worst `cases` of several policies, on one switch after another.

    Example:
        >>> import lqdbounds as lb
        >>> result = lb.worst_cases(["lqd"], [(2, 4), (3, 4)])
        >>> [(case.ports, str(case.exact)) for case in result.cases]
        [(2, '6/5'), (3, '5/4')]
    """

    cases: list[WorstCase]

    @property
    def by_ports(self) -> bool:
        """Whether the switches differ in their ports alone, so that `draw` can show them."""
        buffers = {case.buffer for case in self.cases}
        return len(buffers) == 1 and len({case.ports for case in self.cases}) > 1


def worst_case(
    policy: AnyPolicy | NamedPolicy | str,
    ports: int,
    buffer: int,
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    start: Trace | str | PathLike[str] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> WorstCase:
    """How badly a policy can do on a switch, if packets come one by one in any order and number.

    On a small switch, a policy that decides from the queue sizes alone, or a `Rule` from those and
    its own state, gets its exact competitive ratio. Any other case gets a search, which is no
    guarantee: a worse input may exist.

    Args:
        policy: The policy, or its name as `--policy` takes it. Each run uses a fresh copy.
        ports, buffer: The switch.
        seconds: Stop a search after about this time. The default is 60, unless `evaluations` is
            given.
        start: A trace, or its file, for a search to start from. It may be for a smaller switch.
            Or the `.json` file of inputs that is saved with several cases. With `evaluations=0`
            the start is only replayed.
        evaluations, seed, checkpoint, workers, scheduler, progress: As for `search`.

    Example:
        >>> import lqdbounds as lb
        >>> case = lb.worst_case("dynamic-thresholds", ports=3, buffer=6)
        >>> case.exact, case.pattern
        (Fraction(2, 1), 'every 6 slots: in slot 1, port 3 gets 6')
    """
    options = Options(seconds, evaluations, seed, start, workers, scheduler)
    path = None if checkpoint is None else Path(checkpoint)
    (case,) = _cases([named_policy(policy)], [(ports, buffer)], options, path, progress)
    return case


def worst_cases(
    policies: Policies,
    switches: Sequence[tuple[int, int]],
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    start: Trace | str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> WorstCases:
    """`worst_case` for each policy on each switch.

    Args:
        policies: Policy objects, or names as `--policy` takes them; or a dict of them by label.
        switches: Pairs (ports, buffer).
        seconds, evaluations, seed, start, workers, scheduler, progress: As for `worst_case`; each
            search has the whole budget.

    Example:
        >>> import lqdbounds as lb
        >>> result = lb.worst_cases(["lqd", "harmonic"], [(2, 4)])
        >>> {case.policy.label: str(case.exact) for case in result.cases}
        {'lqd': '6/5', 'harmonic': '2'}
    """
    options = Options(seconds, evaluations, seed, start, workers, scheduler)
    return WorstCases(_cases(named_policies(policies), switches, options, None, progress))


def _cases(
    policies: Sequence[NamedPolicy],
    switches: Sequence[tuple[int, int]],
    options: Options,
    path: Path | None,
    progress: Progress,
) -> list[WorstCase]:
    jobs = []
    for (ports, buffer), named in product(switches, policies):
        named = named.with_clean_starts()
        assert named.original
        ports = limits.whole("ports", ports, 1, limits.WORST_PORTS)
        buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
        judge = Judge(named.original, ports, buffer)
        jobs.append((named, judge, judge.upper))  # this refuses a bad profile at once
    if not jobs:
        raise InputError("name at least one policy and one switch")

    cases = []
    with each_once():
        for done, (named, judge, upper) in enumerate(jobs):
            step = part(progress, done, len(jobs), named.label if len(jobs) > 1 else "")
            standing = judge.standing()
            try:
                case = _exact(named, judge, standing, step)
            except Unsuited as reason:
                if len(jobs) == 1 and not options.replays:
                    log.info(f"Searching, since {reason}.")
                case = _searched(named, judge, standing, options, path, step)
                case = replace(case, why_searched=str(reason))
            assumes = judge.standing().assumes if case.repeatable else None  # a run may show more
            cases.append(_bounded(replace(case, assumes=assumes), upper))
    if all(case.proof for case in cases):
        unused("where the ratio is exact", **vars(options))
    return cases


def _bounded(case: WorstCase, upper: UpperBound | None) -> WorstCase:
    if upper is None:
        return case
    upper.check(case.opt, case.sent)
    if case.proof:
        upper.check(*(case.exact.as_integer_ratio() if case.exact else (1, 0)))
    return replace(
        case,
        upper=upper_text(upper.bound),
        profile=upper.profile,
        theta=upper.theta,
        theorem=upper.theorem,
    )


def _exact(named: NamedPolicy, judge: Judge, standing: Standing, progress: Progress) -> WorstCase:
    if standing.doubt:
        raise Unsuited(standing.doubt)
    proof = exact_ratio(judge, progress)
    trace, laps, opt, sent = replayed(proof, judge)
    ratio = inf if proof.ratio is None else cut(proof.ratio)
    run = _picture(named, judge.buffer, Laps(trace, len(proof.lead), len(proof.cycle), laps))
    case = WorstCase(named, judge.ports, judge.buffer, ratio, opt, sent, trace, run, proof)
    cycle = [[port for port, _ in packets] for packets in proof.cycle]
    return replace(case, pattern=cycle_in_words(len(proof.lead), cycle))


def _searched(
    named: NamedPolicy,
    judge: Judge,
    standing: Standing,
    options: Options,
    path: Path | None,
    progress: Progress,
) -> WorstCase:
    found = searched(named, judge, options, path, progress)
    progress(1, "measuring")
    trace = found.laps.trace
    began = time.monotonic()
    opt, sent = judge.totals(trace)
    run_seconds = time.monotonic() - began if options.evaluations is None else 0
    ratio = run_ratio(opt, sent)
    doubt = standing.doubt
    if not doubt:
        try:
            ratio = lasting_ratio(judge, trace, opt, sent, run_seconds)
        except Unsuited as reason:
            doubt = str(reason)
    run = _picture(named, judge.buffer, found.laps)
    case = WorstCase(named, judge.ports, judge.buffer, ratio, opt, sent, trace, run)
    return replace(
        case,
        doubt=doubt,
        evaluations=found.evaluations,
        seconds=found.seconds,
        pattern=found.words,
        genes=found.genes,
    )


def _picture(named: NamedPolicy, buffer: int, laps: Laps) -> SlotBySlot:
    """Laps from the middle of the run, which its start and its drain do not reach."""
    if laps.count < 3:  # nothing repeats, so show it all
        first = int(laps.trace.slot[0])
        stop = int(laps.trace.slot[-1]) + buffer
    else:
        shown = min(max(SHOWN_SLOTS // laps.period, 2), laps.count // 2)
        first = 1 + laps.lead + (laps.count - shown) // 2 * laps.period
        stop = first + shown * laps.period
    return sample_run(laps.trace, buffer, {named.label: named}, first, stop)

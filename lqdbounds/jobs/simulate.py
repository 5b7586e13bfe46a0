"""OPT, LQD and other policies on a schedule or a trace."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from lqdbounds.core import limits, units
from lqdbounds.core.choices import Order, Ties
from lqdbounds.core.errors import InputError, located
from lqdbounds.core.progress import Progress, announce, part, silent
from lqdbounds.core.rounding import run_ratio
from lqdbounds.core.warn import each_once, warn
from lqdbounds.files.config import Config, as_schedule, cycles_of
from lqdbounds.jobs import durations
from lqdbounds.jobs.inputs import Policies, named_policies
from lqdbounds.model.policies.interface import NamedPolicy
from lqdbounds.model.schedule import Schedule
from lqdbounds.model.trace import Reading, Trace, feedings
from lqdbounds.simulation.kinds.choosing import kind_of, started
from lqdbounds.simulation.policy import adversary
from lqdbounds.simulation.schedule import runs as schedules
from lqdbounds.simulation.totals import Totals
from lqdbounds.simulation.trace.notes import blank_notes
from lqdbounds.simulation.trace.side_by_side import Details, lqd_label, rough_seconds, side_by_side


@dataclass(frozen=True)
class Outcome:
    """What one policy sent and dropped, and OPT's packets over what it sent.

    The occupancy is in packets, over the slots from a trace's first arrival to its last.
    """

    policy: str
    parameters: dict[str, Any]
    label: str
    sent: int | float
    ratio: float
    dropped: int | float
    mean_occupancy: float | None = None
    p99_occupancy: int | None = None
    overruled: int | None = None
    """Under a guard: the packets on which the guard's answer was not the policy's."""


@dataclass(frozen=True)
class Comparison:
    """Policies against OPT on one input of `offered` packets. The first of `outcomes` is LQD's.

    For a trace, `details` holds the figures by queue and the occupancy over time.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> result = lb.compare(trace, buffer=6)
        >>> result.offered, result.totals.opt, result.outcomes[0].dropped
        (18, 8, 10)
    """

    buffer: int
    cycles: int | None
    totals: Totals
    outcomes: list[Outcome]
    ports: int | None
    offered: int
    order: Order = Order.QUEUE
    reading: Reading | None = field(default=None, repr=False)
    details: Details | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class LossCurve:
    """The `comparisons` of one trace, by rising buffer size.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> curve = lb.loss_curve(trace, [4, 8])
        >>> [comparison.buffer for comparison in curve.comparisons]
        [4, 8]
    """

    comparisons: list[Comparison]


def simulate(
    instance: Schedule | Config | Trace,
    *,
    cycles: int | None = None,
    buffer: int | str | None = None,
    ties: Ties | str = Ties.OLDEST,
    progress: Progress = silent,
) -> Totals:
    """The packets that OPT and LQD send.

    Args:
        instance: A schedule or a trace.
        cycles: For a schedule, the periods to run. The default is about 3 million slots' worth.
        buffer: For a trace, the buffer size B in packets, or in bytes as in "9kB".
        ties: Which longest queue LQD evicts from: `oldest`, `newest` or `fractional`.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> totals = lb.simulate(trace, buffer=6)
        >>> totals.opt, totals.lqd
        (8, 8)
    """
    if isinstance(instance, Schedule | Config) and buffer is None:
        schedule = as_schedule(instance)
        cycles = schedules.checked_cycles(schedule, cycles_of(instance, cycles))
        announce(2 * durations.run(schedule, cycles))
        return schedules.simulate_schedule(schedule, cycles, Ties(ties), progress)
    if isinstance(instance, Trace) and buffer is not None and cycles is None:
        size = _packets(instance, buffer)
        totals, _ = side_by_side(instance, size, Ties(ties), {}, progress)
        return totals
    raise InputError("simulate takes a Schedule with `cycles`, or a Trace with `buffer`")


def compare(
    instance: Schedule | Config | Trace,
    policies: Policies = (),
    *,
    cycles: int | None = None,
    buffer: int | str | None = None,
    ties: Ties | str = Ties.OLDEST,
    ports: int | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Run OPT, LQD and further policies on one input.

    Args:
        instance, cycles, buffer, ties, progress: As for `simulate`.
        policies: Policy objects, or names as `--policy` takes them; or a dict of them by label.
        ports: The switch's number of ports, in place of the instance's own.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> result = lb.compare(trace, ["complete-sharing"], buffer=6)
        >>> {outcome.label: outcome.sent for outcome in result.outcomes}
        {'lqd, oldest ties': 8, 'complete-sharing': 7}
    """
    if ports is not None:
        if not isinstance(instance, Trace):
            cycles = cycles_of(instance, cycles)
            instance = as_schedule(instance)
        instance = replace(instance, ports=limits.whole("ports", ports, 1, limits.QUEUES))
    named = [each for each in named_policies(policies) if each.label != "lqd"]
    if isinstance(instance, Trace) and buffer is not None and cycles is None:
        size = _packets(instance, buffer)
        announce(rough_seconds(instance, size, named))
        result = on_trace(instance, size, named, Ties(ties), progress)
        _warn_if_never_full(result)
        return result
    if isinstance(instance, Trace) or buffer is not None:
        raise InputError("simulate takes a Schedule with `cycles`, or a Trace with `buffer`")
    return _on_schedule(as_schedule(instance), cycles_of(instance, cycles), named, ties, progress)


def _on_schedule(
    schedule: Schedule,
    cycles: int | None,
    named: list[NamedPolicy],
    ties: Ties | str,
    progress: Progress,
) -> Comparison:
    """OPT and LQD run on the schedule itself. Further policies need it as a trace."""
    if named:
        cycles = adversary.checked_cycles(schedule, cycles)
        with located("--policy needs fewer --cycles"):
            trace = Trace.from_schedule(schedule, cycles)
    else:
        cycles = schedules.checked_cycles(schedule, cycles)
    steps = len(named) + 1
    totals = simulate(schedule, cycles=cycles, ties=ties, progress=part(progress, 0, steps, ""))
    sent = []
    overruled = {}
    for done, each in enumerate(named, 1):
        notes = blank_notes(trace)
        with started(each) as policy:
            policy.run(trace, schedule.buffer, notes, part(progress, done, steps, ""))
        sent.append(int(notes.sent.sum()))
        policy.check(totals.opt, sent[-1], trace.ports, schedule.buffer)
        if policy.guard:
            overruled[each.label] = int(notes.overruled[0])
    offered = cycles * feedings(schedule) * schedule.buffer
    outcomes = _outcomes(totals, named, sent, offered, overruled)
    return Comparison(schedule.buffer, cycles, totals, outcomes, schedule.ports, offered)


def loss_curve(
    trace: Trace,
    buffers: Iterable[int | str],
    policies: Policies = (),
    *,
    ties: Ties | str = Ties.OLDEST,
    progress: Progress = silent,
) -> LossCurve:
    """`compare` on one trace for several buffer sizes, each with a fresh copy of the policies.

    Args:
        trace: The arrivals.
        buffers: The sizes, in packets or in bytes as in "9kB".
        policies, ties, progress: As for `compare`.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> curve = lb.loss_curve(trace, [4, 8, 12])
        >>> [comparison.outcomes[0].dropped for comparison in curve.comparisons]
        [12, 8, 4]
    """
    if not isinstance(trace, Trace):
        raise InputError("several buffer sizes need a trace, since a schedule is made for one")
    sizes = sorted({_packets(trace, buffer) for buffer in buffers})
    if not sizes:
        raise InputError("name at least one buffer size")
    named = [each for each in named_policies(policies) if each.label != "lqd"]
    announce(sum(rough_seconds(trace, size, named) for size in sizes))
    fresh = [each.with_clean_starts() for each in named]
    comparisons = []
    with each_once():
        for done, size in enumerate(sizes):
            step = part(progress, done, len(sizes), f"B = {size}")
            comparisons.append(on_trace(trace, size, fresh, Ties(ties), step))
    _warn_if_never_full(comparisons[0])
    return LossCurve(comparisons)


def _packets(trace: Trace, buffer: int | str) -> int:
    return units.buffer_packets(buffer, trace.packet_size)


def on_trace(
    trace: Trace, buffer: int, named: list[NamedPolicy], ties: Ties, progress: Progress
) -> Comparison:
    """`compare` for arguments that have been checked."""
    policies = {each.label: each for each in named}
    totals, details = side_by_side(trace, buffer, ties, policies, progress)
    sent = [int(details.sent[each.label].sum()) for each in named]
    for each, total in zip(named, sent, strict=True):
        kind_of(each.policy).check(totals.opt, total, trace.ports, buffer)
    offered = int(trace.packets.sum())
    outcomes = []
    for outcome in _outcomes(totals, named, sent, offered, details.overruled):
        if held := details.occupancy.get(outcome.label):
            outcome = replace(outcome, mean_occupancy=held.mean, p99_occupancy=held.p99)
        outcomes.append(outcome)
    return Comparison(
        buffer, None, totals, outcomes, trace.ports, offered, trace.order, trace.reading, details
    )


def _outcomes(
    totals: Totals,
    named: list[NamedPolicy],
    sent: list[int],
    offered: int,
    overruled: dict[str, int],
) -> list[Outcome]:
    first = lqd_label(totals.ties)
    outcomes = [Outcome(first, {}, first, totals.lqd, totals.ratio, max(offered - totals.lqd, 0))]
    for each, total in zip(named, sent, strict=True):
        ratio = run_ratio(totals.opt, total)
        outcome = Outcome(each.name, each.parameters, each.label, total, ratio, offered - total)
        outcomes.append(replace(outcome, overruled=overruled.get(each.label)))
    return outcomes


def _warn_if_never_full(result: Comparison) -> None:
    """OPT alone proves nothing: a policy can drop most of an input that OPT holds in full."""
    if any(outcome.dropped for outcome in result.outcomes):
        return
    advice = "try a smaller --buffer"
    if result.reading and result.reading.slot_seconds:
        advice += ", or a lower --rate"
    warn(
        f"no policy drops a packet with a buffer of {result.buffer} packets, so every policy here "
        f"ties with OPT; {advice}"
    )

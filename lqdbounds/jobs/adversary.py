"""Policies against the adversary, beside the LP's bound on what they can send."""

from dataclasses import dataclass

from lqdbounds.core.choices import Objective
from lqdbounds.core.errors import InputError, located
from lqdbounds.core.progress import Progress, announce, part, silent
from lqdbounds.files.config import Config, as_schedule
from lqdbounds.jobs import durations
from lqdbounds.jobs.bounds import one_bound
from lqdbounds.jobs.crosscheck import check_at_most
from lqdbounds.jobs.inputs import Policies, named_policies, named_policy
from lqdbounds.lp.conventions import check_applies
from lqdbounds.model.policies.interface import AnyPolicy, NamedPolicy
from lqdbounds.model.schedule import Schedule
from lqdbounds.model.trace import check_exportable, rows_per_cycle
from lqdbounds.simulation.kinds import keep
from lqdbounds.simulation.kinds.choosing import started
from lqdbounds.simulation.policy.adversary import Duel, checked_cycles, duel

DEFAULT_PLAYERS = ("lqd", "complete-sharing", "dynamic-thresholds")


@dataclass(frozen=True)
class Tournament:
    """A duel for each of `policies`. `online` and its ratio are None if there is no LP.

    Example:
        >>> import lqdbounds as lb
        >>> result = lb.tournament(lb.phi(30, 272), ["lqd"], cycles=20)
        >>> result.duels[0].rate <= result.online
        True
    """

    policies: list[NamedPolicy]
    duels: list[Duel]
    online: float | None
    online_ratio: float | None
    traces: bool


def adversary(
    schedule: Schedule | Config,
    policy: AnyPolicy | str,
    cycles: int | None = None,
    *,
    progress: Progress = silent,
) -> Duel:
    """Play one policy against the adversary, which kills its shortest live queues.

    Args:
        schedule: Gives the buffer, and how many queues are born and die in each slot.
        policy: A policy object, or a name as `--policy` takes it.
        cycles: Periods to play. The default keeps the trace to about a million rows.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> lb.adversary(lb.phi(30, 272), lb.DynamicThresholds(), cycles=20).ratio
        1.97649283
    """
    schedule = as_schedule(schedule)
    with started(named_policy(policy)) as player:
        return duel(schedule, player, checked_cycles(schedule, cycles), progress)


def tournament(
    schedule: Schedule | Config,
    policies: Policies = DEFAULT_PLAYERS,
    *,
    cycles: int | None = None,
    shrink_to: int | None = None,
    traces: bool = False,
    progress: Progress = silent,
) -> Tournament:
    """Play several policies, and raise CheckError if one sends more than the `online` LP allows.

    Args:
        schedule, cycles, progress: As for `adversary`.
        policies: Policy objects, or names as `--policy` takes them; or a dict of them by label.
        shrink_to: A smaller buffer size to scale the schedule to.
        traces: Whether `save` is to write the arrivals of each duel.

    Example:
        >>> import lqdbounds as lb
        >>> result = lb.tournament(lb.phi(30, 272), ["lqd", "harmonic"], cycles=20)
        >>> [duel.ratio for duel in result.duels]
        [1.40017865, 1.92331288]
    """
    schedule = as_schedule(schedule)
    named = named_policies(policies)
    if not named:
        raise InputError("name at least one policy")
    if shrink_to is not None:
        with located("--shrink-to"):
            schedule = schedule.scaled(shrink_to)
    cycles = checked_cycles(schedule, cycles)
    if traces:
        with located("try --no-trace"):
            check_exportable(schedule, cycles)
    each = schedule.period * keep.CALL_SECONDS + rows_per_cycle(schedule) * keep.QUEUE_SECONDS
    announce(each * cycles * len(named) + 2 * durations.lp(schedule))

    online, ratio = online_bound(schedule)
    duels = []
    for done, player in enumerate(named):
        step = part(progress, done, len(named), player.label)
        with started(player) as policy:
            duels.append(duel(schedule, policy, cycles, step))
        if online is not None:
            check_at_most(f"the rate of {player.label}", duels[-1].rate, "the online bound", online)
    return Tournament(named, duels, online, ratio, traces)


def online_bound(schedule: Schedule) -> tuple[float, float] | tuple[None, None]:
    """The `online` optimum and its ratio, if the LP describes the schedule."""
    try:
        check_applies(schedule)
    except InputError:
        return None, None
    bound = one_bound(schedule, Objective.ONLINE)
    return bound.policy, bound.ratio

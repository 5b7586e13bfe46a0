"""Small runs in full detail, for pictures."""

from lqdbounds.core.errors import InputError
from lqdbounds.files.config import Config, as_schedule, cycles_of
from lqdbounds.jobs.inputs import Policies, named_policies
from lqdbounds.model.policies.interface import NamedPolicy
from lqdbounds.model.schedule import Schedule
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.trace.slot_by_slot import SlotBySlot, record_run

FEW_CYCLES = 2
"""The least in which the end of one period can be seen to meet the start of the next."""


def arrivals(schedule: Schedule | Config, cycles: int | None = None) -> Trace:
    """A schedule's arrivals as a trace.

    Args:
        schedule: The schedule.
        cycles: Its periods. The default is a config's, or 2.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.arrivals(lb.phi(2, buffer=3), cycles=1)
        >>> trace.slot.tolist(), trace.queue.tolist(), trace.packets.tolist()
        ([1, 1, 2], [0, 1, 1], [3, 3, 3])
    """
    cycles = cycles_of(schedule, cycles)
    return Trace.from_schedule(as_schedule(schedule), FEW_CYCLES if cycles is None else cycles)


def trace_and_buffer(
    instance: Schedule | Config | Trace, cycles: int | None, buffer: int | None
) -> tuple[Trace, int]:
    if isinstance(instance, Trace) and buffer is not None and cycles is None:
        return instance, buffer
    if not isinstance(instance, Trace) and buffer is None:
        return arrivals(instance, cycles), instance.buffer
    raise InputError("give a Schedule with `cycles`, or a Trace with `buffer`")


def slot_by_slot(
    instance: Schedule | Config | Trace,
    policies: Policies = ("lqd",),
    *,
    cycles: int | None = None,
    buffer: int | None = None,
) -> SlotBySlot:
    """Every queue's size in every slot of a small run, under OPT and under each policy.

    Args:
        instance: A schedule or a trace, with at most 60 queues and 60 slots with arrivals.
        policies: Policy objects, or names as `--policy` takes them; or a dict of them by label.
        cycles: For a schedule, the periods to run. The default is a config's, or 2.
        buffer: For a trace, the buffer size B in packets.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> run = lb.slot_by_slot(trace, ["complete-sharing"], buffer=6)
        >>> run.sizes["complete-sharing"].tolist()
        [[6, 6, 5, 4, 3, 2, 1], [0, 0, 0, 0, 0, 0, 0]]
    """
    trace, buffer = trace_and_buffer(instance, cycles, buffer)
    labelled = {_panel_title(each): each for each in named_policies(policies)}
    return record_run(trace, buffer, labelled)


def _panel_title(named: NamedPolicy) -> str:
    if named.name == "lqd" and hasattr(named.policy, "ties"):
        return f"LQD ({named.policy.ties})"
    return named.label

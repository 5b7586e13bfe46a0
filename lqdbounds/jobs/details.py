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
    """
    trace, buffer = trace_and_buffer(instance, cycles, buffer)
    labelled = {_panel_title(each): each for each in named_policies(policies)}
    return record_run(trace, buffer, labelled)


def _panel_title(named: NamedPolicy) -> str:
    if named.name == "lqd" and hasattr(named.policy, "ties"):
        return f"LQD ({named.policy.ties})"
    return named.label

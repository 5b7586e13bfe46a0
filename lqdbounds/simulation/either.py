"""One entry point for schedules and traces."""

from lqdbounds.choices import Ties
from lqdbounds.errors import InputError
from lqdbounds.progress import Progress, silent
from lqdbounds.schedule import Schedule
from lqdbounds.simulation.schedules import simulate_schedule
from lqdbounds.simulation.totals import Totals
from lqdbounds.simulation.traces import simulate_trace
from lqdbounds.trace import Trace


def simulate(
    instance: Schedule | Trace,
    *,
    cycles: int | None = None,
    buffer: int | None = None,
    ties: Ties | str = Ties.OLDEST,
    progress: Progress = silent,
) -> Totals:
    """The packets that OPT and LQD send in `cycles` periods of a schedule, or on a trace."""
    if isinstance(instance, Schedule) and buffer is None:
        return simulate_schedule(instance, cycles, Ties(ties), progress)
    if isinstance(instance, Trace) and buffer is not None and cycles is None:
        return simulate_trace(instance, buffer, Ties(ties), progress)
    raise InputError("simulate takes a Schedule with `cycles`, or a Trace with `buffer`")

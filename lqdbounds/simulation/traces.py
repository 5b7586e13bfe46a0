"""OPT (LateQD) and LQD on a trace, at a cost that follows its rows."""

from functools import partial

from lqdbounds import limits
from lqdbounds.choices import Ties
from lqdbounds.jit import watched
from lqdbounds.progress import Progress, part, silent
from lqdbounds.simulation import late_qd_kernels, lqd_kernels
from lqdbounds.simulation.totals import Totals
from lqdbounds.trace import Trace

RULES = {
    Ties.OLDEST: lqd_kernels.OLDEST,
    Ties.NEWEST: lqd_kernels.NEWEST,
    Ties.FRACTIONAL: lqd_kernels.FRACTIONAL,
}


def simulate_trace(trace: Trace, buffer: int, ties: Ties, progress: Progress = silent) -> Totals:
    opt = opt_total(trace, buffer, part(progress, 0, 2, "OPT"))
    return Totals(opt, lqd_total(trace, buffer, ties, part(progress, 1, 2, "LQD")), ties)


def opt_total(trace: Trace, buffer: int, progress: Progress = silent) -> int:
    """The most packets that any algorithm can send."""
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    runs = late_qd_kernels.departure_runs(trace.slot, trace.queue, trace.packets, len(trace.labels))
    job = partial(late_qd_kernels.late_qd, trace.slot, *runs, buffer)
    return watched(job, len(trace), progress)


def lqd_total(trace: Trace, buffer: int, ties: Ties, progress: Progress = silent) -> int | float:
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    node = lqd_kernels.new_nodes(len(trace.labels))
    job = partial(
        lqd_kernels.lqd, trace.slot, trace.queue, trace.packets, node, buffer, RULES[ties]
    )
    whole, fraction = watched(job, len(trace), progress)
    return whole + fraction if ties is Ties.FRACTIONAL else whole

"""Whether one bad run bounds a policy's competitive ratio.

The competitive ratio allows an additive constant, so a run counts only if it can be repeated.
See docs/reference.md#what-a-claim-assumes.
"""

from lqdbounds.core.rounding import run_ratio
from lqdbounds.model.trace import Trace
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.simulation.kinds.kind import Work
from lqdbounds.simulation.policy.probe import Unsuited

FEWEST_REPEATS = 3
REPEAT_SECONDS = 2
"""A policy's state gets at least so many runs to come back, and more while they take no longer."""
MOST_REPEATS = 200
NEARLY = 0.99
"""A ratio that lasts is reported if it is this close to the ratio of the first run."""


def lasting_ratio(judge: Judge, trace: Trace, opt: int, sent: int, measured: float) -> float:
    """The ratio with which the trace can be repeated for ever. Unsuited says why none is known.

    `measured` is the seconds that one run took, or 0 if no clock may steer the result.
    """
    work = Work(len(trace), int(trace.packets.sum()), int(trace.slot[-1]) + judge.buffer)
    seconds = max(judge.seconds_for(work), measured)
    most = min(max(FEWEST_REPEATS, int(REPEAT_SECONDS / seconds)), MOST_REPEATS)
    with judge.fresh() as kind:
        repeated = kind.lasting(judge.fresh, trace, judge.buffer, sent, most)
    first = run_ratio(opt, sent)
    lasting = run_ratio(repeated.runs * opt, repeated.sent)
    if lasting < NEARLY * first:
        raise Unsuited(f"the rule's state changes, and the ratio then falls to {lasting:.4f}")
    return min(lasting, first)

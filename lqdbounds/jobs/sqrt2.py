"""The paper's √2 construction: a + 1 queues are fed in every slot, and one of them dies."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import isqrt

from lqdbounds.core import limits
from lqdbounds.core.choices import Objective, Ties
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.rounding import cut, run_ratio, safe_ratio
from lqdbounds.jobs.bounds import one_bound
from lqdbounds.jobs.inputs import named_policy
from lqdbounds.model.policies.interface import AnyPolicy, NamedPolicy
from lqdbounds.model.schedule import Schedule
from lqdbounds.simulation.kinds.choosing import started
from lqdbounds.simulation.kinds.kind import Fresh
from lqdbounds.simulation.policy.adversary import play
from lqdbounds.simulation.schedule.runs import Run, run

DEFAULT_BUFFERS = tuple(50 * 10**n for n in range(6))
LARGEST_BUFFER = 10**12
LARGEST_PLAYED = 10**7
"""The adversary plays queue by queue, which takes too long for larger buffers."""


@dataclass(frozen=True)
class Sqrt2:
    """Ratios of packets per slot in the steady state. Only `online` is a lower bound."""

    buffer: int
    a: int
    h: int
    p: int
    paper: float
    lqd: float
    fractional: float
    adversary: float | None
    online: float


@dataclass(frozen=True)
class Approach:
    """The ratios of the paper's √2 construction, with one of the `rows` for each buffer size.

    The adversary has played against `policy`.

    Example:
        >>> import lqdbounds as lb
        >>> row = lb.approach_to_sqrt2([500]).rows[0]
        >>> row.buffer, row.online
        (500, 1.38509891)
    """

    policy: NamedPolicy
    rows: list[Sqrt2]


def approach_to_sqrt2(
    buffers: Iterable[int] = DEFAULT_BUFFERS,
    policy: Callable[[], AnyPolicy | NamedPolicy] | str = "lqd",
    *,
    progress: Progress = silent,
) -> Approach:
    """Measure how the paper's construction approaches √2.

    Args:
        buffers: The buffer sizes, each from 3 to 10¹².
        policy: The adversary's opponent: a name as `--policy` takes it, or a class or function
            that gives a new policy, since each run needs its own.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> [row.lqd for row in lb.approach_to_sqrt2([50, 500]).rows]
        [1.31746031, 1.38929618]
    """

    def new_policy() -> NamedPolicy:
        return named_policy(policy if isinstance(policy, str) else policy())

    sizes = list(buffers)
    opponent = new_policy()
    rows = []
    for size in sizes:
        parameters(size)
    for done, size in enumerate(sizes):
        progress(done / len(sizes), f"B={size}")
        rows.append(measure(size, lambda: started(new_policy())))
    return Approach(opponent, rows)


def parameters(buffer: int) -> tuple[int, int, int]:
    """The paper's a ≈ √(2B), and the packets h and p that LQD and OPT keep of a dying queue."""
    buffer = limits.whole("buffer", buffer, 3, LARGEST_BUFFER)
    a = isqrt(2 * buffer)
    sizes = range(buffer + 1)
    # The dead queues form a staircase. Beside it, LQD's live queues are as long, and OPT's hold 1.
    h = bisect_right(sizes, buffer, key=lambda w: a * w + w * (w + 1) // 2) - 1
    p = bisect_right(sizes, buffer - a, key=lambda w: w * (w + 1) // 2) - 1
    return a, h, p


def measure(buffer: int, fresh: Fresh) -> Sqrt2:
    """Compare OPT's optimum with LQD, with a policy against the adversary, and with any policy."""
    a, h, p = parameters(buffer)
    schedule = Schedule(buffer, [(1, 1, 1)], base=a)
    bound = one_bound(schedule, Objective.ONLINE)
    slots = max(4 * a, 1000)  # a dead queue lasts about a slots

    def steady_ratio(run_for: Callable[[int], Run]) -> float:
        """The first `slots` slots are a warm-up, and the next ones count."""
        sent = run_for(2 * slots).sent - run_for(slots).sent
        return safe_ratio(bound.opt * slots, sent) if sent else run_ratio(1, 0)

    def against_adversary(slots: int) -> Run:
        with fresh() as policy:
            return play(schedule, policy, slots).run

    played = steady_ratio(against_adversary) if buffer <= LARGEST_PLAYED else None
    return Sqrt2(
        buffer,
        a,
        h,
        p,
        paper=cut(a + p, a + h),
        lqd=steady_ratio(lambda n: run(schedule, n, Ties.OLDEST)),
        fractional=steady_ratio(lambda n: run(schedule, n, Ties.FRACTIONAL)),
        adversary=played,
        online=bound.ratio,
    )

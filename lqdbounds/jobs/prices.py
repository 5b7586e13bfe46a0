"""The upper bound's proof, carried out on one input."""

from dataclasses import dataclass, field
from functools import partial

from lqdbounds.core import limits
from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import CheckError, excerpt
from lqdbounds.core.progress import Progress, part, silent
from lqdbounds.core.threads import watched
from lqdbounds.files.config import Config
from lqdbounds.jobs.details import trace_and_buffer
from lqdbounds.model.policies.interface import NamedPolicy
from lqdbounds.model.policies.shipped.lqd import LQD
from lqdbounds.model.schedule import Schedule
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.kinds.choosing import kind_of
from lqdbounds.simulation.totals import Totals, measured
from lqdbounds.simulation.trace import prices as pricing
from lqdbounds.simulation.trace.notes import blank_notes
from lqdbounds.simulation.trace.runs import run_opt
from lqdbounds.simulation.trace.slot_by_slot import SlotBySlot, record_run

ROUNDING = 1e-9
"""The share of a queue's turnover by which floats may put its profit above zero."""


@dataclass(frozen=True)
class Prices:
    """The `prices` y_t of the `slots` with arrivals (all others have 0), and each queue's profit.

    `longest` is LQD's longest queue, ℓ_t + 1, in a slot in which it drops a packet, and else 0.

    Example:
        >>> import lqdbounds as lb
        >>> trace = lb.Trace.from_rows([(1, "a", 6), (1, "b", 6), (2, "a", 6)])
        >>> result = lb.prices(trace, buffer=6)
        >>> result.slots.tolist(), result.prices.round(3).tolist()
        ([1, 2], [0.208, 0.689])
    """

    buffer: int
    totals: Totals
    slots: Ints
    longest: Ints
    prices: Floats
    labels: list[str]
    profits: Floats
    run: SlotBySlot | None = field(repr=False)
    """The run in full, if it is small enough to draw."""


def prices(
    instance: Schedule | Config | Trace,
    *,
    cycles: int | None = None,
    buffer: int | None = None,
    ties: Ties | str = Ties.OLDEST,
    progress: Progress = silent,
) -> Prices:
    """The price of buffer space in each slot, and what each queue earns at those prices.

    The proof in docs/mathematics/upper-bound.md says that no profit is positive.
    One that is, is a CheckError.

    Args:
        instance, cycles, buffer: As for `slot_by_slot`, but of any size.
        ties: Which longest queue LQD evicts from: `oldest` or `newest`.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> bool(lb.prices(lb.phi(4, 6)).profits.max() <= 0)
        True
    """
    trace, buffer = trace_and_buffer(instance, cycles, buffer)
    trace = trace.by_queue()
    policy = LQD(ties)
    steps = [part(progress, done, 4, "") for done in range(4)]

    # The prices follow from LQD's longest queues. Then both sides run again, and pay them.
    first = blank_notes(trace, longest=True)
    kind_of(policy).run(trace, buffer, first, steps[0])
    longest = first.longest
    slots = trace.slot[trace.slot_starts()]
    y = watched(partial(pricing.prices, slots, longest, buffer), len(slots), steps[1])
    lqd = blank_notes(trace, price=y)
    kind_of(policy).run(trace, buffer, lqd, steps[2])
    opt = blank_notes(trace, price=y)
    run_opt(trace, buffer, opt, steps[3])

    income = opt.sent + lqd.paid
    cost = pricing.RHO * lqd.sent + opt.paid
    labels = list(map(str, trace.labels))
    earning = income > cost * (1 + ROUNDING)
    if earning.any():
        label = excerpt(labels[earning.argmax()])
        raise CheckError(f"queue {label} has a positive profit: this is a bug")
    totals = measured(int(opt.sent.sum()), int(lqd.sent.sum()), policy.ties, trace.ports, buffer)
    small = len(trace) and max(len(labels), len(slots)) <= limits.PICTURE_SIDE
    picture = None
    if small:
        picture = record_run(trace, buffer, {f"LQD ({policy.ties})": NamedPolicy("lqd", policy)})
    return Prices(buffer, totals, slots, longest, y, labels, income - cost, picture)

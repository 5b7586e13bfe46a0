"""What LQD and LateQD keep of each queue of Φ_k when it dies, and what LQD then sends of it."""

from dataclasses import dataclass

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import InputError
from lqdbounds.model.schedule import buffer_for, phi
from lqdbounds.simulation.schedule.runs import levels

PAPER_LOAD = 3.6


@dataclass(frozen=True)
class DyingQueues:
    """One entry for each slot, and so for each queue. `estimate` is the linear-bound lemma's.

    Example:
        >>> import lqdbounds as lb
        >>> queues = lb.dying_queues(4, buffer=6)
        >>> queues.lqd_accepted.tolist(), queues.opt_accepted.tolist()
        ([1, 2, 2, 5, 1, 2, 2, 5, 1, 2, 2, 5], [3, 2, 3, 4, 1, 4, 3, 3, 1, 4, 3, 3])
    """

    k: int
    buffer: int
    lqd_accepted: Ints
    lqd_sent: Ints
    estimate: Ints
    opt_accepted: Ints
    opt_sent: Ints


def dying_queues(k: int, buffer: int | None = None, cycles: int = 3) -> DyingQueues:
    """What LQD and OPT accept and send of each queue of Φ_k when it dies.

    Args:
        k: The k of Φ_k.
        buffer: The buffer size B. The default is k² / 3.6, as in the paper's largest simulation.
        cycles: Periods to run.

    Example:
        >>> import lqdbounds as lb
        >>> lb.dying_queues(4, buffer=6).lqd_sent.tolist()
        [1, 2, 2, 2, 1, 2, 2, 2, 1, 2, 2, 5]
    """
    buffer = buffer_for(k, PAPER_LOAD) if buffer is None else buffer
    schedule = phi(k, buffer)
    cycles = limits.whole("cycles", cycles, 1, limits.PERIOD)
    if k > buffer:
        raise InputError(
            f"the buffer ({buffer}) must hold a packet for each of the {k} live queues"
        )
    lqd_accepted, lqd_sent = _counts(*levels(schedule, cycles, Ties.OLDEST).T)
    opt_accepted, opt_sent = _counts(*levels(schedule, cycles, None).T)
    slot = np.arange(cycles * k)
    estimate = _least_from_here(slot + lqd_accepted) - slot
    return DyingQueues(k, buffer, lqd_accepted, lqd_sent, estimate, opt_accepted, opt_sent)


def _counts(level: Ints, longer: Ints) -> tuple[Ints, Ints]:
    """Accepted and sent. After slot s, the `longer` newest dead queues may keep level + 1."""
    slot = np.arange(len(level))
    ends = slot + level + 1
    # The newest queue that is not among those ends by slot + level, and so do all older ones.
    cut = slot >= longer
    np.minimum.at(ends, (slot - longer)[cut], (slot + level)[cut])
    return np.where(longer > 0, level + 1, level), _least_from_here(ends) - slot


def _least_from_here(ends: Ints) -> Ints:
    """A dead queue is empty no later than any queue that dies after it."""
    return np.minimum.accumulate(ends[::-1])[::-1]

"""What LQD and LateQD keep of each queue of Φ_k when it dies, and what LQD then sends of it."""

from dataclasses import dataclass

import numpy as np

from lqdbounds.choices import Ties
from lqdbounds.errors import InputError
from lqdbounds.schedule import Ints, phi
from lqdbounds.simulation.schedules import levels


@dataclass(frozen=True)
class DyingQueues:
    """One entry for each slot, and so for each queue. `estimate` is the linear-bound lemma's."""

    k: int
    buffer: int
    lqd_accepted: Ints
    lqd_sent: Ints
    estimate: Ints
    opt_accepted: Ints
    opt_sent: Ints


def dying_queues(k: int, buffer: int, cycles: int) -> DyingQueues:
    schedule = phi(k, buffer)
    if k > buffer:
        raise InputError(
            f"the buffer ({buffer}) must hold a packet for each of the {k} live queues"
        )
    lqd, opt = (_counts(*levels(schedule, cycles, ties).T) for ties in (Ties.OLDEST, None))
    slot = np.arange(cycles * k)
    return DyingQueues(k, buffer, *lqd, _least_from_here(slot + lqd[0]) - slot, *opt)


def _counts(level: Ints, longer: Ints) -> tuple[Ints, Ints]:
    """Accepted and sent. After slot s, the `longer` newest dead queues may keep level + 1."""
    slot = np.arange(len(level))
    ends = slot + level + 1
    cut = slot >= longer
    np.minimum.at(ends, (slot - longer)[cut], (slot + level)[cut])
    return level + (longer > 0), _least_from_here(ends) - slot


def _least_from_here(ends: Ints) -> Ints:
    """A dead queue is empty no later than any queue that dies after it."""
    return np.minimum.accumulate(ends[::-1])[::-1]

"""What LQD and LateQD keep of each queue of Φ_k when it dies, and what LQD then sends of it."""

from dataclasses import dataclass

import numpy as np

from lqdbounds.choices import Ties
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
    lqd, opt = levels(schedule, cycles, Ties.OLDEST), levels(schedule, cycles, None)
    estimate = _after_cuts(lqd[:, 0], lqd[:, 0])
    return DyingQueues(
        k, buffer, lqd[:, 0], _after_cuts(*lqd.T), estimate, opt[:, 0], _after_cuts(*opt.T)
    )


def _after_cuts(accepted: Ints, level: Ints) -> Ints:
    """A queue that dies in slot t sends at most (s - t) + level_s, for every later slot s."""
    slot = np.arange(len(accepted))
    ends = np.minimum.accumulate((slot + level)[::-1])[::-1]
    return np.append(np.minimum(accepted[:-1], ends[1:] - slot[:-1]), accepted[-1])

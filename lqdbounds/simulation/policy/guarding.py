"""A guard around a policy with a method `keep`."""

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel
from lqdbounds.model.policies.decisions import Limits, guarded_room, promote
from lqdbounds.model.policies.interface import Policy, View
from lqdbounds.simulation.policy.switch import decide


class GuardedKeep:
    """The policy says how many packets each queue takes. The guard then goes queue by queue."""

    push_out = False

    def __init__(self, policy: Policy, limits: Limits) -> None:
        self.policy = policy
        self.limits = limits
        self.overruled = 0

    def keep(self, view: View) -> Ints:
        wanted = decide(self.policy, view)
        kept = _guarded_sizes(self.limits, view.held, view.arriving, wanted)
        self.overruled += int(np.abs(kept - wanted).sum())
        return kept


@kernel
def _guarded_sizes(limits: Limits, held: Ints, arriving: Ints, wanted: Ints) -> Ints:
    size = held.copy()
    order = np.argsort(-held)
    for queue in range(len(held)):
        if arriving[queue]:
            room = guarded_room(limits, size, order, len(order), queue, wanted[queue] - held[queue])
            size[queue] += min(room, arriving[queue])
            promote(size, order, len(order), queue)
    return size

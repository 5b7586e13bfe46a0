"""Credence (arXiv 2401.02801), as an example of a rule that is given predictions.

trace = lb.load_trace("arrivals.csv", order="file")
oracle = lb.lqd_drops(trace, buffer=128)
lb.compare(trace, [Credence(oracle)], buffer=128)
"""

import lqdbounds as lb


class Credence(lb.FollowLQD):
    """FollowLQD, which also drops the packets that LQD is predicted to drop sooner or later."""

    def __init__(self, predicted_drops):
        self.predicted_drops = predicted_drops

    def accept(self, switch, port):
        follows = super().accept(switch, port)  # this also updates the shadow switch
        if switch.sizes.max() * switch.ports < switch.buffer:  # whatever the predictions say
            return True
        return follows and not self.predicted_drops[switch.packet]

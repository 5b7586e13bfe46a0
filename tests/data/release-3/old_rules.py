"""Rules as the manual of this release taught them."""

import numpy as np

import lqdbounds as lb


class Shadowed(lb.FollowLQD):
    def accept(self, switch, port):
        return super().accept(switch, port) and switch.memory[port] < 4


class Counted(lb.Occamy):
    def memory(self, ports, buffer):
        return [*super().memory(ports, buffer), 0]

    def accept(self, switch, port):
        switch.memory[1] = (switch.memory[1] + 1) % 3
        return super().accept(switch, port) and switch.memory[1] != switch.memory[0]


class Last(lb.Rule):
    start = 2

    def memory(self, ports, buffer):
        return np.zeros(1)

    def accept(self, switch, port):
        before = switch.sizes[switch.memory[0]]
        switch.memory[0] = port
        return before < self.start

"""Offering packets to a policy while looking at its queues, as an adaptive adversary does."""

from typing import Protocol

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.model.policies.interface import Policy, View
from lqdbounds.simulation.policy.switch import decide, offer_one


class Watched(Protocol):
    def sizes_in(self, slot: int) -> Ints:
        """Let time pass, and give the queues at the start of that slot."""

    def offer(self, ports: Ints, packets: Ints) -> None:
        """In the present slot, one port after another."""

    def fill(self, ports: Ints) -> Ints:
        """Offer each port packets until one is rejected or the buffer is full. Return how many."""


class WatchedKeep:
    """With `floods`, the policy treats many packets at once just as it does one by one."""

    def __init__(self, policy: Policy, ports: int, buffer: int, *, floods: bool) -> None:
        self.policy = policy
        self.floods = floods
        self.sizes = np.zeros(ports, np.int64)
        everyone = np.arange(ports)
        self.switch = View(1, buffer, everyone, everyone, everyone, ports)

    def sizes_in(self, slot: int) -> Ints:
        self.sizes = np.maximum(self.sizes - (slot - self.switch.slot), 0)
        self.switch = self.switch._replace(slot=slot)
        return self.sizes

    def _gain(self, port: int, packets: int) -> int:
        before = int(self.sizes[port])
        if self.floods:
            arriving = np.zeros_like(self.sizes)
            arriving[port] = packets
            self.sizes = decide(
                self.policy, self.switch._replace(held=self.sizes, arriving=arriving)
            )
        else:
            for _ in range(packets):
                self.sizes = offer_one(self.policy, self.switch, self.sizes, port)
        return int(self.sizes[port]) - before

    def offer(self, ports: Ints, packets: Ints) -> None:
        for port, count in zip(ports.tolist(), packets.tolist(), strict=True):
            self._gain(port, count)

    def fill(self, ports: Ints) -> Ints:
        offered = np.zeros_like(ports)
        for place, port in enumerate(ports.tolist()):
            while free := self.switch.buffer - int(self.sizes.sum()):
                packets = free if self.floods else 1
                gained = max(self._gain(port, packets), 0)
                offered[place] += min(gained + 1, packets)
                if gained < packets:
                    break
        return offered

"""Inputs that adapt to the policy. Against a deterministic policy, each is a fixed trace."""

from random import Random
from typing import NamedTuple

import numpy as np

from lqdbounds.core.choices import Order
from lqdbounds.core.progress import Progress, silent
from lqdbounds.model.trace import Trace
from lqdbounds.searching.inputs.judge import Judge

LONGEST_FIRST, SHORTEST_FIRST, BY_NUMBER = ORDERS = range(3)


class Adaptive(NamedTuple):
    """In each of so many `rounds`, `every` so many slots, the first `width` ports are filled in an
    `order` of their queues. Then each gets what it lacks of its `share`, which OPT can keep."""

    every: int
    rounds: int
    share: int
    width: int
    order: int = LONGEST_FIRST

    def trace(self, judge: Judge, progress: Progress = silent) -> Trace:
        rows = []
        with judge.fresh() as kind:
            switch = kind.watched(judge.ports, judge.buffer)
            for done in range(self.rounds):
                progress(done / self.rounds, "")
                slot = 1 + done * self.every
                sizes = switch.sizes_in(slot)[: self.width]
                keys = {LONGEST_FIRST: -sizes, SHORTEST_FIRST: sizes, BY_NUMBER: 0 * sizes}
                ports = np.argsort(keys[self.order], kind="stable")
                filled = switch.fill(ports)
                lacking = np.maximum(self.share - filled, 0)
                switch.offer(ports, lacking)
                for packets in (filled, lacking):
                    rows.append(
                        np.stack([np.full(len(ports), slot), ports, packets])[:, packets > 0]
                    )
        slots, queues, counts = np.hstack(rows)
        return Trace(slots, queues, counts, range(1, judge.ports + 1), Order.FILE, judge.ports)

    def changed(self, ports: int, buffer: int, rng: Random) -> "Adaptive":
        """A random neighbour. Mostly the share follows the pause, which OPT's queues just last."""
        factor = 2 ** rng.gauss(0, 0.4)
        every = min(max(round(self.every * factor), 1), buffer)
        width = min(max(round(self.width * factor), 1), ports)
        fitting = max(buffer // width, 1)
        return rng.choice(
            [
                self._replace(every=every, share=every),
                self._replace(every=every),
                self._replace(share=min(max(round(self.share * factor), 1), buffer)),
                self._replace(width=width, every=fitting, share=fitting),
                self._replace(order=rng.choice(ORDERS)),
                self._replace(rounds=max(round(self.rounds * factor), 1)),
            ]
        )


def first_rounds(trace: Trace, last_slot: int) -> Trace:
    rows = slice(np.searchsorted(trace.slot, last_slot, "right"))
    slot, queue, packets = (column[rows] for column in trace.rows)
    return Trace(slot, queue, packets, trace.labels, Order.FILE, trace.ports)

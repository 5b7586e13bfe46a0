"""A rule, run and explored as the manual describes it. This shares no code with the package."""

from types import SimpleNamespace

import numpy as np
import reference

import lqdbounds as lb


class PlainRun:
    def __init__(self, rule, ports, buffer):
        self.rule = rule
        self.evicts = type(rule).evict is not lb.Rule.evict
        rule.start(ports, buffer)
        self.switch = SimpleNamespace(ports=ports, buffer=buffer, free=buffer, slot=1, packet=0)
        self.switch.sizes = np.zeros(ports, int)
        self.switch.memory = np.array(rule.memory(ports, buffer))
        self.sent = np.zeros(ports, int)

    def _change(self, port, packets):
        self.switch.sizes[port] += packets
        self.switch.free -= packets

    def offer(self, port):
        if self.rule.accept(self.switch, port) and (self.evicts or self.switch.free):
            self._change(port, 1)
        while (loser := self.rule.evict(self.switch)) is not None:
            self._change(loser, -1)
        self.switch.packet += 1

    def send(self):
        for port in np.flatnonzero(self.switch.sizes):
            self._change(port, -1)
            self.sent[port] += 1
        self.rule.after_slot(self.switch)
        self.switch.slot += 1


def by_the_manual(rule, rows, ports, buffer):
    """What each port sends, with every packet and every slot put to the plain methods."""
    run = PlainRun(rule, ports, buffer)
    for slot in range(1, max(row[0] for row in rows) + 1):
        if slot > 1:
            run.send()
        for port in (port for at, port, n in rows if at == slot for _ in range(n)):
            run.offer(port)
    return (run.sent + run.switch.sizes).tolist()


def plain_game(make, ports, buffer):
    """The competitive ratio, by an LP. `make()` gives a new rule and a function for its state.

    A state is reached anew from the start each time, so nothing has to be copied.
    """
    ways = {}

    def after(way):
        rule, state_of = make()
        run = PlainRun(rule, ports, buffer)
        for port in way:
            if port is None:
                run.send()
            else:
                run.offer(port)
        state = (*run.switch.sizes.tolist(), state_of(rule))
        ways.setdefault(state, way)
        return state

    moves = {}

    def step(state, port, buffer=None):
        if (state, port) not in moves:
            moves[state, port] = after((*ways[state], port))
        return moves[state, port]

    return reference.largest_cycle_ratio(step, ports, buffer, after(()), lambda s: step(s, None))

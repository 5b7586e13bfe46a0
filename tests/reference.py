"""Plain, slow versions of the fast paths. They share no code with the package."""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import accumulate, product
from math import log

import highspy
import numpy as np


def arrivals_of(schedule, cycles):
    """Rows (slot, queue, packets) of a schedule, queue by queue."""
    live, born_so_far, slot, rows = list(range(schedule.base)), schedule.base, 0, []
    for slots, born, dying in schedule.phases * cycles:
        for _ in range(slots):
            slot += 1
            live += range(born_so_far, born_so_far + born)
            born_so_far += born
            rows += [(slot, j % (schedule.ports or j + 1), schedule.buffer) for j in live]
            del live[:dying]
    return rows


def by_slot(rows):
    arrivals = defaultdict(Counter)
    for slot, queue, packets in rows:
        arrivals[slot][queue] += packets
    return arrivals


def room_in(buffers, slot):
    """The buffer is one size, or a list of them by slot."""
    return buffers[slot] if isinstance(buffers, list) else buffers


def lqd(rows, buffers, ties):
    """LQD's total, evicting one packet at a time."""
    arrivals, size, sent = by_slot(rows), Counter(), 0
    for slot in range(max(arrivals, default=0) + 1):
        buffer = room_in(buffers, slot)
        size.update(arrivals[slot])
        if ties == "fractional":
            size = _levelled(size, buffer)
        else:
            size = Counter({queue: min(n, buffer) for queue, n in size.items()})
            sign = -1 if ties == "oldest" else 1
            for _ in range(size.total() - buffer):
                size[max(size, key=lambda queue: (size[queue], sign * queue))] -= 1
        sent += sum(min(n, 1) for n in size.values())
        size = Counter({queue: n - 1 for queue, n in size.items() if n > 1})
    return sent + size.total()


def _levelled(size, buffer):
    ordered = sorted(size.values())
    for i, n in enumerate(ordered):
        level = Fraction(buffer - sum(ordered[:i])) / (len(ordered) - i)
        if level < n:
            return Counter({queue: min(n, level) for queue, n in size.items()})
    return size


def flow_optimum(rows, buffers):
    """The most that can be sent if packets may be split, by an LP over every queue and slot."""
    arrivals = by_slot(rows)
    highs = highspy.Highs()
    highs.silent()
    left, sent = dict.fromkeys({queue for _, queue, _ in rows}, 0), 0
    for slot in range(min(arrivals), max(arrivals) + 1):
        buffer = room_in(buffers, slot)
        used = 0
        for queue, before in left.items():
            out, left[queue] = highs.addVariable(0, 1), highs.addVariable(0, buffer)
            highs.addConstr(out + left[queue] - before <= arrivals[slot][queue])
            used, sent = used + out + left[queue], sent + out
        highs.addConstr(used <= buffer)
    highs.maximize(sent + sum(left.values()))
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def exhaustive_optimum(rows, buffer):
    """The most that can be sent, trying every decision in every slot."""
    arrivals, queues = by_slot(rows), sorted({queue for _, queue, _ in rows})
    last = max(arrivals)

    @cache
    def best(slot, sizes):
        if slot > last:
            return sum(sizes)
        offered = [n + arrivals[slot][queue] for queue, n in zip(queues, sizes, strict=True)]
        return max(
            sum(map(bool, kept)) + best(slot + 1, tuple(max(n - 1, 0) for n in kept))
            for kept in product(*(range(min(n, buffer) + 1) for n in offered))
            if sum(kept) <= buffer
        )

    return best(0, (0,) * len(queues))


def dynamic_thresholds(held, arriving, buffer, alpha):
    """One slot's admissions, a packet at a time."""
    sizes = list(held)
    for i, count in enumerate(arriving):
        for _ in range(count):
            sizes[i] += sizes[i] < alpha * (buffer - sum(sizes))
    return sizes


def occupancy(m, a):
    """D_t for each slot of a period, term by term."""
    period = len(m)
    dead = [0] * period
    for j in range(period):
        for age in range(int(a[j]) + 1):
            dead[(j + age) % period] += m[j] * (a[j] - age)
    return dead


class LateQD:
    """The paper's offline optimum, in the form of a policy that has read the trace."""

    push_out = True

    def __init__(self, trace):
        self.trace = trace

    def keep(self, view):
        """Keep the packets that leave first when each queue sends its newest packet first."""
        offered, later = (view.held + view.arriving).tolist(), self.trace.slot > view.slot
        futures = [later & (self.trace.queue == queue) for queue in view.queues]

        def leaving_before(stop):
            free = [stop - view.slot - self._sent_before(stop, rows) for rows in futures]
            return np.array(list(map(min, offered, free)), np.int64)

        stops = range(view.slot, view.slot + int(self.trace.packets.sum()) + 10**18)
        over = bisect_left(stops, True, key=lambda stop: leaving_before(stop).sum() > view.buffer)
        kept = leaving_before(stops[over - 1])
        tied = np.flatnonzero(leaving_before(stops[over - 1] + 1) > kept)
        kept[tied[::-1][: view.buffer - kept.sum()]] += 1
        return kept

    def _sent_before(self, stop, rows):
        """The packets that an unlimited queue sends before `stop`, if it is fed only `rows`."""
        sent = busy_until = 0
        for slot, packets in zip(self.trace.slot[rows], self.trace.packets[rows], strict=True):
            start = max(int(slot), busy_until)
            busy_until = start + int(packets)
            sent += min(busy_until, stop) - min(start, stop)
        return sent


def one_packet(name, sizes, queue, buffer):
    """The sizes after one packet, under a shipped policy with its default parameters."""
    sizes, ports = list(sizes), len(sizes)
    after = [n + (i == queue) for i, n in enumerate(sizes)]
    if isinstance(name, tuple):  # a profile
        longest = accumulate(sorted(after, reverse=True))
        fits = all(n <= most for n, most in zip(longest, accumulate(name), strict=True))
        return after if fits else sizes
    if name == "lqd":
        after[after.index(max(after))] -= sum(after) > buffer
        return after
    longest = accumulate(sorted(after, reverse=True))
    shares = accumulate(1 / k for k in range(1, ports + 1))
    congested = sum(min(1, Fraction(n, 20)) for n in sizes)
    accepts = {
        "complete-sharing": sum(after) <= buffer,
        "complete-partitioning": after[queue] <= buffer // ports,
        "dynamic-thresholds": sizes[queue] < buffer - sum(sizes),
        "abm": after[queue] * max(1, congested) <= Fraction(buffer - sum(sizes), 2),
        "dynamic-thresholds(reserved=1)": sizes[queue] < 1
        or sizes[queue] - 1 < buffer - ports - sum(max(n - 1, 0) for n in sizes),
        "harmonic": all(
            n <= h * buffer / (1 + log(ports)) for n, h in zip(longest, shares, strict=True)
        ),
    }
    return after if accepts[name] else sizes


class PlainLQD:
    """LQD as FollowLQD's authors state it: a full buffer makes room before it takes the packet.

    The buffer is a list of packets, each named by its queue.
    """

    def __init__(self, buffer):
        self.buffer = buffer
        self.packets = []

    def size(self, queue):
        return self.packets.count(queue)

    def offer(self, queue):
        if len(self.packets) == self.buffer:
            self.packets.remove(max(sorted(set(self.packets)), key=self.size))
        self.packets.append(queue)

    def send(self):
        for queue in set(self.packets):
            self.packets.remove(queue)


class PlainSwitch:
    """A shipped policy with its default parameters, and with its memory if it has any."""

    def __init__(self, name, ports, buffer):
        self.name = name
        self.buffer = buffer
        self.sizes = [0] * ports
        self.lqd = PlainLQD(buffer)
        self.turn = 0

    def offer(self, queue):
        if self.name == "follow-lqd":
            self._follow_lqd(queue)
        elif self.name == "occamy":
            self._occamy(queue)
        else:
            self.sizes = one_packet(self.name, self.sizes, queue, self.buffer)

    def send(self):
        self.sizes = [max(n - 1, 0) for n in self.sizes]
        self.lqd.send()

    def _follow_lqd(self, queue):
        self.lqd.offer(queue)
        if self.sizes[queue] < self.lqd.size(queue) and sum(self.sizes) < self.buffer:
            self.sizes[queue] += 1

    def _occamy(self, queue):
        def threshold():
            return 8 * (self.buffer - sum(self.sizes))

        if self.sizes[queue] < threshold():
            self.sizes[queue] += 1
        while max(self.sizes) > threshold():
            if self.sizes[self.turn] > threshold():
                self.sizes[self.turn] -= 1
            self.turn = (self.turn + 1) % len(self.sizes)


def packet_by_packet(name, rows, ports, buffer):
    """What each port sends, and the buffer's content in each slot, with `rows` in their order."""
    switch = PlainSwitch(name, ports, buffer)
    sent = [0] * ports
    used = []
    for slot in range(max(row[0] for row in rows) + buffer + 1):
        for queue in (queue for at, queue, n in rows if at == slot for _ in range(n)):
            switch.offer(queue)
        used.append(sum(switch.sizes))
        sent = [total + (n > 0) for total, n in zip(sent, switch.sizes, strict=True)]
        switch.send()
    return sent, used


def lqd_drops(rows, buffer):
    """For each packet, whether LQD evicts it: the newest of the first longest queue goes."""
    queues = [[] for _ in range(max(row[1] for row in rows) + 1)]
    dropped = []
    for slot in range(max(row[0] for row in rows) + 1):
        for queue in (queue for at, queue, n in rows if at == slot for _ in range(n)):
            queues[queue].append(len(dropped))
            dropped.append(False)
            if sum(map(len, queues)) > buffer:
                dropped[max(queues, key=len).pop()] = True
        queues = [queue[1:] for queue in queues]
    return dropped


def port_optimum(schedule, variant):
    """An LP with ports and a variable for each dying queue, found by following the ports."""
    period, buffer = schedule.period, schedule.buffer
    rows = arrivals_of(replace(schedule, ports=None), schedule.ports // schedule.deaths + 3)
    first, last = {}, {}
    for slot, queue, _ in rows:
        first.setdefault(queue, slot)
        last[queue] = slot
    dying = range(schedule.deaths)
    highs = highspy.Highs()
    highs.silent()
    a = [highs.addVariable(0, first[j + schedule.ports] - last[j]) for j in dying]
    dead = [0 * a[0] for _ in range(period + 1)]
    for j in dying:
        for age in range(min(first[j + schedule.ports] - last[j], buffer)):
            held = highs.addVariable(0, buffer)
            highs.addConstr(held >= a[j] - age)
            dead[(last[j] + age - 1) % period + 1] += held
        highs.addConstr(a[j] <= buffer)
        if variant == "lqd" and len(a) > 1:
            after = (j + 1) % len(a)
            highs.addConstr(a[j] - a[after] <= last[after] + period * (after == 0) - last[j])
    live_total = 0
    for t in range(1, period + 1):
        now = [j for j in dying if last[j] == t]
        live = sum(slot == t for slot, _, _ in rows) - len(now)
        live_total += live
        if variant == "opt":
            highs.addConstr(dead[t] <= buffer - live)
        elif now:
            highs.addConstr(live / len(now) * sum(a[j] for j in now) + dead[t] <= buffer)
    highs.maximize(sum(a))
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() + live_total


def drained(sizes):
    return tuple(max(n - 1, 0) for n in sizes)


def largest_cycle_ratio(step, ports, buffer, first=None, send=drained):
    """OPT / policy on the best circulation through the reachable states, by an LP.

    A policy's state starts with its sizes. If it has more, give the `first` state, and `send`.
    """
    start = (first or (0,) * ports, (0,) * ports)
    seen, waiting, edges = {start}, [start], []
    while waiting:
        own, opt = state = waiting.pop()
        moves = [((send(own), drained(opt)), sum(map(bool, own[:ports])), sum(map(bool, opt)))]
        for port, takes in product(range(ports), range(1 + (sum(opt) < buffer))):
            after = tuple(n + takes * (i == port) for i, n in enumerate(opt))
            moves.append(((step(own, port, buffer), after), 0, 0))
        edges += [(state, *move) for move in moves]
        waiting += (new := {move[0] for move in moves} - seen)
        seen |= new
    highs = highspy.Highs()
    highs.silent()
    flows = [highs.addVariable(0) for _ in edges]
    balance = defaultdict(int)
    for flow, (source, target, _, _) in zip(flows, edges, strict=True):
        if source != target:
            balance[source], balance[target] = balance[source] - flow, balance[target] + flow
    for total in balance.values():
        highs.addConstr(total == 0)
    highs.addConstr(sum(flow * edge[2] for flow, edge in zip(flows, edges, strict=True)) == 1)
    highs.maximize(sum(flow * edge[3] for flow, edge in zip(flows, edges, strict=True)))
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()

"""The objects in the proofs of Theorems F and G, straight from their definitions in the manual."""

import random
from functools import cache
from itertools import count
from typing import NamedTuple

import reference


def lqd_sizes(rows, ports, buffer):
    """For each slot until the switch is empty for good: what arrives, and what LQD then holds."""
    arrivals = reference.by_slot(rows)
    sizes = [0] * ports
    run = []
    for slot in range(max(arrivals) + buffer + 1):
        arriving = [arrivals[slot][port] for port in range(ports)]
        sizes = [max(size - 1, 0) + n for size, n in zip(sizes, arriving, strict=True)]
        while sum(sizes) > buffer:
            sizes[sizes.index(max(sizes))] -= 1
        run.append((arriving, sizes))
    return run


class Period(NamedTuple):
    port: int
    start: int
    stop: int


class Phase:
    """A run without a flush. `p` and `y` are lists with a price for each index."""

    def __init__(self, run, buffer):
        self.arriving = [arriving for arriving, _ in run]
        self.q = [sizes for _, sizes in run]
        self.T = len(run)
        self.ports = range(len(self.q[0]))
        self.levels = {t: max(q) - 1 for t, q in enumerate(self.q) if sum(q) == buffer}
        self.has_flush = 0 in self.levels.values()
        self.periods = [
            Period(port, s, next(v + 1 for v in count(s) if self.q[v][port] == 1))
            for port in self.ports
            for s in range(self.T)
            if self.q[s][port] and not self.kept(s, port)
        ]
        self.long = [each for each in self.periods if self.slot_of(each.stop) >= each.start]
        self.slot_of = cache(self.slot_of)

    def kept(self, v, port):
        return max(self.q[v - 1][port] - 1, 0) if v else 0

    def lost(self, v, port):
        return self.q[v][port] < self.kept(v, port) + self.arriving[v][port]

    def slot_of(self, m):
        if m == self.T:
            return m
        return max((t for t, level in self.levels.items() if t + level <= m), default=-1)

    def placed(self, prices, first_index, first_slot, last_slot):
        indices = range(first_index, self.T)
        return sum(prices[k] for k in indices if first_slot <= self.slot_of(k) <= last_slot)

    def worth(self, y, v, port):
        for a in range(v, -1, -1):
            if sum(self.arriving[u][port] for u in range(a, v + 1)) >= v - a + 1:
                return max(1 - self.placed(y, 0, a, v), 0)
        return 0

    def earns(self, period, p, y, rho):
        port, start, stop = period
        total = 0
        for v in range(start, stop):
            total += self.worth(y, v, port) + self.placed(p, 0, v, v) * self.q[v][port]
            total -= rho + max(self.placed(y, 0, v, v) - 1, 0)
        for v in range(stop, self.T):
            last_loss = max((d for d in range(v) if self.lost(d, port)), default=-1)
            if not self.q[v][port] and start <= last_loss < stop:
                total += self.worth(y, v, port)
        return total

    def model(self, start, m, p, y, rho):
        busy = sum(self.placed(p, v + 1, 0, v) - rho for v in range(start, m))
        return busy + sum(max(1 - self.placed(y, m, 0, v), 0) for v in range(start, self.T))

    def prices(self, models, rho, eta=0):
        """From the weight 1 on each of the model queues (s, m)."""
        p = [0] * self.T
        for m in reversed(range(self.T)):
            alive = sum(s < m <= stop for s, stop in models)
            share = sum(stop == m for _, stop in models) / alive if alive else 0
            later = self.placed(p, m + 1, 0, m - 1)
            p[m] = min((rho - later) * share, 1 + eta - later)
        return p

    def moved(self, p, rho, grains):
        """OPT's prices, each the least whole number of grains that is enough."""
        factors = [1]
        for m in range(self.T):
            factors.append(factors[-1] * (1 - p[m] / (rho - self.placed(p, m + 1, 0, m - 1))))
        laid = [1] * grains  # the factor of each grain so far, after a first window of 1s
        y = []
        for k in range(self.T):
            most = max(factors[m] * (rho - sum(p[m : k + 1])) for m in range(k + 2))
            before = len(laid)
            while (
                len(laid) / grains - 1 < sum(p[: k + 1]) - 1e-12
                or sum(laid[-grains:]) / grains > most
            ):
                laid.append(factors[k + 1])
            y.append((len(laid) - before) / grains)
        return y


def climbed(score, seed, ports=3, buffer=8, steps=150):
    """The highest `score(phase, rows)` that random changes to a small input reach."""
    rng = random.Random(seed)

    def row():
        return rng.randrange(7), rng.randrange(ports), rng.choice([1, 1, 2, buffer])

    def scored(rows):
        phase = Phase(lqd_sizes(rows, ports, buffer), buffer)
        return -9 if phase.has_flush or not phase.long else score(phase, rows)

    # Floods that stop one after another are what LQD finds hard.
    rows = [(slot, port, buffer) for port in range(ports) for slot in range(1 + 3 * port)]
    best = scored(rows)
    for _ in range(steps):
        changed = rng.sample(rows, len(rows) - rng.randrange(2)) + [row()] * rng.randrange(2)
        if changed and (new := scored(changed)) >= best:
            rows = changed
            best = new
    return best

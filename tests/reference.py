"""Plain, slow versions of the fast paths. They share no code with the package."""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import product

import highspy


def arrivals_of(schedule, cycles):
    """Rows (slot, queue, packets) of a schedule, queue by queue."""
    live, born_so_far, slot, rows = list(range(schedule.base)), schedule.base, 0, []
    for slots, born, dying in schedule.phases * cycles:
        for _ in range(slots):
            slot += 1
            live += range(born_so_far, born_so_far + born)
            born_so_far += born
            rows += [(slot, queue, schedule.buffer) for queue in live]
            del live[:dying]
    return rows


def by_slot(rows):
    arrivals = defaultdict(Counter)
    for slot, queue, packets in rows:
        arrivals[slot][queue] += packets
    return arrivals


def lqd(rows, buffer, ties):
    """LQD's total, evicting one packet at a time."""
    arrivals, size, sent = by_slot(rows), Counter(), 0
    for slot in range(max(arrivals, default=0) + 1):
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


def flow_optimum(rows, buffer):
    """The most that can be sent if packets may be split, by an LP over every queue and slot."""
    arrivals = by_slot(rows)
    highs = highspy.Highs()
    highs.silent()
    left, sent = dict.fromkeys({queue for _, queue, _ in rows}, 0), 0
    for slot in range(min(arrivals), max(arrivals) + 1):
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

"""Check an lqdbounds certificate in exact arithmetic. Usage: python checker.py FILE

This file stands alone: it needs only the standard library and uses no floating point.
Exit status: 0 proved, 1 not proved, 2 not a certificate.

Formats 1 and 3 hold a periodic schedule. From it we rebuild m_t (the queues that die in slot t)
and b_t (the live queues that do not). If each queue that dies in slot j then sends a_j packets,
the dead and dying queues hold

    D_t = sum over j <= t of m_j * max(a_j - (t - j), 0),

and the linear programs maximise the packets of a period, the sum of b_t + m_t * a_t, under

    (1) b_t + D_t <= B          for OPT,
    (2) b_t * a_t + D_t <= B    for every online policy, and for LQD,
    (3) a_t <= a_u + (u - t)    for LQD, where u is the next slot with deaths.

A point that satisfies (1) bounds OPT from below: `primal_value`. Any prices on (2) and (3) bound a
policy from above: `dual_value`. docs/mathematics/certificates.md shows why their quotient bounds
the competitive ratio, and docs/mathematics/ports.md what a limit on the ports (format 3) adds.

Format 2 has no schedule, but the parameters of the bound in docs/mathematics/lower-bound.md.

Format 4 bounds LQD from above. It shows that the inequalities of Lemma 6 in
docs/mathematics/constant-buffer.md have no solution, by steps that narrow a box around any.
"""

import json
import re
import sys
from bisect import bisect_right
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import floordiv
from textwrap import fill
from typing import Any, NamedTuple

SCHEDULE, HARMONIC, PORTS, UPPER = FORMATS = 1, 2, 3, 4
NEEDED_KEYS = {
    SCHEDULE: {"format", "claims", "buffer", "phases", "evidence"},
    HARMONIC: {"format", "claims", "q", "n", "p"},
    PORTS: {"format", "claims", "buffer", "ports", "phases", "evidence"},
    UPPER: {"format", "claims", "rho", "eta", "rounds"},
}
MEANINGS = {
    "lqd": "LQD that evicts from the oldest tied queue, or splits ties fractionally,",
    "lqd_any_ties": "LQD with any rule for ties",
    "online": "every online policy, deterministic or randomized (oblivious adversary),",
}
MEANINGS_WITH_PORTS = MEANINGS | {"lqd": "LQD that splits ties fractionally"}

# These limits bound the time and the memory of a check. No claim's truth depends on them.
MAX_BYTES = 2**26
MAX_DIGITS = 40
MAX_PERIOD = 10**7
MAX_BUSY_SLOTS = 10**6
MAX_EXPONENT = 100  # for (q - 1) * n and (q - 1) * p
MAX_ROUNDS = 100

ONE = 2**256  # powers of q are rounded to multiples of 1 / ONE


class Rejected(Exception):
    """The certificate does not prove its claims."""


class Malformed(Rejected):
    """The file is not a certificate of this format, or is past a limit."""


def require(condition: object, reason: str, error: type[Rejected] = Rejected) -> None:
    """Every condition goes through here. The tests remove each in turn, and must then fail."""
    if not condition:
        raise error(reason)


# Reading the file


def load(path: str) -> Any:
    """Parse a certificate file, within the limits."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
        too_large = f"the file is past the limit of {MAX_BYTES:,} bytes"
        require(len(data) <= MAX_BYTES, too_large, Malformed)
        # With every digit made a 0, a long number is a long row of them. UTF-16 has zero bytes
        # between its digits, so those are deleted.
        zeros = data.translate(bytes.maketrans(b"123456789", b"000000000"), delete=b"\0")
        too_long = f"a number is past the limit of {MAX_DIGITS} digits"
        require(b"0" * (MAX_DIGITS + 1) not in zeros, too_long, Malformed)
        return json.loads(data, object_pairs_hook=unique_keys)
    except OSError as error:
        raise Malformed(f"cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise Malformed(f"not valid JSON: {error}") from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """With a repeated key, a reader could see another claim than the one that is checked."""
    require(len(dict(pairs)) == len(pairs), "a key is repeated", Malformed)
    return dict(pairs)


def fields(value: Any, name: str, needed: set[str], optional: set[str]) -> dict[str, Any]:
    require(isinstance(value, dict), f"{name} must be a JSON object", Malformed)
    require(needed <= value.keys(), f"{name} needs {', '.join(sorted(needed))}", Malformed)
    known = needed | optional
    require(value.keys() <= known, f"{name} may hold only {', '.join(sorted(known))}", Malformed)
    return dict(value)


def integers(values: Any, name: str, length: int, least: int) -> list[int]:
    require(isinstance(values, list), f"{name} must be a list", Malformed)
    # `isinstance` would let true and false pass.
    require(all(type(x) is int for x in values), f"{name}: only integers are allowed", Malformed)
    require(len(values) == length, f"{name} needs {length} entries")
    require(min(values) >= least, f"{name}: a value is below {least}")
    return list(values)


def integer(value: Any, name: str, least: int) -> int:
    (checked,) = integers([value], name, 1, least)
    return checked


def decimal(text: Any, name: str) -> Fraction:
    spelt = isinstance(text, str) and re.fullmatch(r"[0-9]+(\.[0-9]+)?", text)
    require(spelt, f'{name} must be a decimal string, such as "1.44"', Malformed)
    require(len(text) <= 2 * MAX_DIGITS + 1, f"{name} has too many digits", Malformed)
    return Fraction(text)


# The schedule


class Phase(NamedTuple):
    slots: int
    born: int
    dying: int


class Slot(NamedTuple):
    time: int  # t, counted from 0
    dying: int  # m_t
    live: int  # b_t


class Part(NamedTuple):
    """Queues that die together and share one variable a. Without ports, a slot has one part."""

    row: int  # which of the slots with deaths
    queues: int
    cap: int | None  # the most that each can send before its port is fed again


class Instance(NamedTuple):
    buffer: int
    period: int
    live_total: int  # the sum of b_t over a period
    busy: list[Slot]  # the slots with births or deaths
    rows: list[Slot]  # those with deaths
    parts: list[Part]


def read_phases(given: Any) -> list[Phase]:
    require(isinstance(given, list), "phases must be a list", Malformed)
    phases = []
    for number, phase in enumerate(given, 1):
        name = f"phase {number}"
        phase = fields(phase, name, {"slots"}, {"born", "dying"})
        born, dying = integers([phase.get("born", 0), phase.get("dying", 0)], name, 2, 0)
        phases.append(Phase(integer(phase["slots"], f"{name}: slots", 1), born, dying))

    period = sum(phase.slots for phase in phases)
    too_long = f"the period is past the limit of {MAX_PERIOD:,} slots"
    require(period <= MAX_PERIOD, too_long, Malformed)
    busy = sum(phase.slots for phase in phases if phase.born or phase.dying)
    too_busy = f"the slots with births or deaths are past the limit of {MAX_BUSY_SLOTS:,}"
    require(busy <= MAX_BUSY_SLOTS, too_busy, Malformed)
    return phases


def read_instance(certificate: dict[str, Any]) -> Instance:
    phases = read_phases(certificate["phases"])
    base = integer(certificate.get("base", 0), "base", 0)
    period = 0
    live = base
    live_total = 0
    busy = []
    for slots, born, dying in phases:
        growth = born - dying
        if born or dying:
            busy += [Slot(period + i, dying, live + (i + 1) * growth) for i in range(slots)]
        live_total += slots * live + growth * slots * (slots + 1) // 2
        period += slots
        live += slots * growth
        # Within a phase b_t only rises or only falls, so its ends are enough to check.
        require(live >= 0, "more queues die than are live")
    require(live == base, "births differ from deaths")
    rows = [slot for slot in busy if slot.dying]
    require(rows, "no queue ever dies")

    buffer = integer(certificate["buffer"], "buffer", 1)
    instance = Instance(buffer, period, live_total, busy, rows, [])
    if "ports" in certificate:
        parts = split_by_port(instance, base, integer(certificate["ports"], "ports", 1))
    else:
        parts = [Part(row, slot.dying, None) for row, slot in enumerate(rows)]
    return instance._replace(parts=parts)


def split_by_port(instance: Instance, base: int, ports: int) -> list[Part]:
    """The i-th queue to die hands its port to the (i + ports)-th to be born, the base included.

    Queues that die in one slot t and are fed again in one slot r form a part, with a <= r - t.
    """
    born_by = []  # for each busy slot: the births of the period up to there
    died = 0
    for slot in instance.busy:
        fed = slot.dying + slot.live
        require(fed <= ports, f"slot {slot.time + 1} feeds {fed} queues, more than there are ports")
        died += slot.dying
        born_by.append(died + slot.live - base)

    parts = []
    heir = ports - base  # the birth, counted from 0 and without the base, that gets the next port
    for row, slot in enumerate(instance.rows):
        left = slot.dying
        while left:
            laps, birth = divmod(heir, born_by[-1])
            at = bisect_right(born_by, birth)
            queues = min(left, born_by[at] - birth)
            fed_again = laps * instance.period + instance.busy[at].time
            parts.append(Part(row, queues, min(fed_again - slot.time, instance.buffer)))
            left -= queues
            heir += queues
    return parts


# OPT sends at least this


def primal_value(instance: Instance, evidence: Any) -> Fraction:
    """The objective at a point that satisfies (1). In quiet slots D_t only falls, so they follow.

    Times and sizes are in units of 1 / scale. A queue that is empty from the moment `end` on holds
    end - t, so D_t = (the sum of the ends) - (the number of queues) * t, over those not yet empty.
    """
    evidence = fields(evidence, "the opt evidence", {"scale", "a"}, set())
    scale = integer(evidence["scale"], "opt scale", 1)
    a = integers(evidence["a"], "opt a", len(instance.parts), 0)
    period = instance.period * scale

    sum_of_ends = 0  # these two start with what earlier periods leave at time 0
    queues = 0
    changes = []  # (a moment, what it adds to the sum of the ends, and to the number of queues)
    for part, size in zip(instance.parts, a, strict=True):
        within_cap = part.cap is None or size <= part.cap * scale
        require(within_cap, "the opt point outlasts a port's next feeding")
        death = instance.rows[part.row].time * scale
        end = death + size
        # The copies from `laps` earlier periods end at rest, rest + period, rest + 2 * period, ...
        laps, rest = divmod(end, period)
        sum_of_ends += part.queues * (laps * rest + period * laps * (laps - 1) // 2)
        queues += part.queues * laps
        # Within the period this copy starts, and one copy ends: this one itself if `laps` is 0.
        changes.append((death, part.queues * end, part.queues))
        changes.append((rest, -part.queues * rest, -part.queues))

    changes.sort(reverse=True)  # so that the earliest is taken off the end
    for slot in instance.busy:
        now = slot.time * scale
        while changes and changes[-1][0] <= now:
            _, more_ends, more_queues = changes.pop()
            sum_of_ends += more_ends
            queues += more_queues
        fits = sum_of_ends - queues * now <= (instance.buffer - slot.live) * scale
        require(fits, f"the opt point overfills the buffer in slot {slot.time + 1}")

    sent = sum(part.queues * size for part, size in zip(instance.parts, a, strict=True))
    return instance.live_total + Fraction(sent, scale)


# A policy sends at most this


class Prices:
    """The prices y of the rows, repeated in every period. Time counts from the first row."""

    def __init__(self, instance: Instance, y: list[int]) -> None:
        self.period = instance.period
        self.time = [slot.time - instance.rows[0].time for slot in instance.rows]
        self.gaps = [later - t for t, later in pairwise([*self.time, self.period])]
        self.paid = list(accumulate(y))  # the prices up to and including each row
        self.before = [0, *self.paid]  # and without the row itself
        self.total = self.paid[-1]
        # The area under `paid`, as a step function of time, up to each row and the period's end.
        areas = (paid * gap for paid, gap in zip(self.paid, self.gaps, strict=True))
        self.area = [0, *accumulate(areas)]

    def slots_until(self, row: int, price: int) -> int:
        """The slots from `row` to the first row at which the prices since sum to `price` > 0."""
        laps, rest = divmod(self.before[row] + price - 1, self.total)
        last = bisect_right(self.paid, rest)
        return laps * self.period + self.time[last] - self.time[row]

    def cost(self, row: int, size: int) -> int:
        """What a queue that dies in `row` with `size` packets pays: sum of y_s * (packets in s).

        Its k-th packet pays the prices of the first k slots, so this is an area under `paid`.
        """
        laps, rest = divmod(self.time[row] + size, self.period)
        last = bisect_right(self.time, rest) - 1
        area = self.area[last] + self.paid[last] * (rest - self.time[last])
        # Each whole period adds its own area, and lifts all that follows it by `total`.
        area += laps * (self.area[-1] + self.total * rest)
        area += self.total * self.period * laps * (laps - 1) // 2
        return area - self.area[row] - self.before[row] * size


def dual_value(instance: Instance, evidence: Any, name: str) -> Fraction:
    """The maximum over all a of the objective plus price * slack, which no feasible a exceeds.

    `y` prices (2) and, for lqd only, `chain` prices (3). Both are in units of 1 / scale.
    """
    keys = {"scale", "y", "chain"} if name == "lqd" else {"scale", "y"}
    evidence = fields(evidence, f"the {name} evidence", keys, set())
    parts = instance.parts
    scale = integer(evidence["scale"], f"{name} scale", 1)
    y = integers(evidence["y"], f"{name} y", len(instance.rows), 0)
    chain = integers(evidence.get("chain", [0] * len(parts)), f"{name} chain", len(parts), 0)
    capped = parts[0].cap is not None
    require(any(y) or capped, f"{name} y is all zero, which bounds nothing")

    prices = Prices(instance, y)
    total: int | Fraction = instance.buffer * prices.total  # the right sides of (2)
    for i, (row, queues, cap) in enumerate(parts):
        if i + 1 == len(parts) or parts[i + 1].row > row:
            total += chain[i] * prices.gaps[row]  # that of (3), which is 0 within a slot

        # The sum separates by part. This one adds gain * a - queues * cost(a). It stands in (2)
        # with its share of b_t, and in (3) once on the left and once on the right.
        slot = instance.rows[row]
        for_live: int | Fraction = slot.live * y[row]
        if queues < slot.dying:
            for_live = Fraction(for_live * queues, slot.dying)
        gain = queues * scale - for_live - chain[i] + chain[i - 1]
        if gain > 0:  # else a = 0 is best, and adds nothing
            # Prices are whole, so reaching a packet's gain is reaching it rounded up.
            size = best_size(prices, row, divide_up(gain, queues), cap)
            total += gain * size - queues * prices.cost(row, size)
    return instance.live_total + Fraction(total, scale)


def best_size(prices: Prices, row: int, gain: int, cap: int | None) -> int:
    """A packet more pays for as long as the prices on its way sum to less than its `gain`."""
    if not prices.total:
        assert cap is not None  # `dual_value` has required one or the other
        return cap
    size = prices.slots_until(row, gain)
    return size if cap is None else min(size, cap)


def schedule_totals(certificate: dict[str, Any]) -> tuple[Fraction, dict[str, Fraction]]:
    """What OPT can send in a period, and the most that the policies of each claim can."""
    instance = read_instance(certificate)
    used = {"opt"} | {name.removesuffix("_any_ties") for name in certificate["claims"]}
    evidence = fields(certificate["evidence"], "the evidence", used, {"lqd", "online"})
    opt = primal_value(instance, evidence.pop("opt"))
    sends = {name: dual_value(instance, prices, name) for name, prices in evidence.items()}
    if "lqd" in sends:  # with other ties, each dying queue may keep one packet more
        sends["lqd_any_ties"] = sends["lqd"] + sum(slot.dying for slot in instance.rows)
    return opt, sends


# The bound over all switches


def power(q: Fraction, exponent: int, round_up: bool) -> Fraction:
    """q ** exponent by repeated squaring, rounded the same way at each step."""
    divide = divide_up if round_up else floordiv
    result = ONE
    for bit in f"{exponent:b}":
        result = divide(result * result, ONE)
        if bit == "1":
            result = divide(result * q.numerator, q.denominator)
    return Fraction(result, ONE)


def divide_up(dividend: int | Fraction, divisor: int) -> int:
    return -(-dividend // divisor)


def harmonic_totals(certificate: dict[str, Any]) -> tuple[Fraction, Fraction]:
    """Two numbers whose quotient is at most R(q, n, p).

    R = (1 + n e) y / (1 + x + (p e - 1) y) with e = q - 1. It falls with x = q ** n, and rises with
    y = q ** p. The divisor is above x, since (1 - p e) y < 1.
    """
    text = certificate["q"]
    number = f"[0-9]{{1,{MAX_DIGITS}}}"
    spelt = isinstance(text, str) and re.fullmatch(f"{number}([.]{number}|/(?!0){number})?", text)
    require(spelt, 'q must be a decimal or a fraction in a string, such as "11/10"', Malformed)
    q = Fraction(text)
    n = integer(certificate["n"], "n", 1)
    p = integer(certificate["p"], "p", 1)
    require(q > 1, "q must be above 1")
    e = q - 1
    too_large = f"(q - 1) * n or (q - 1) * p is past the limit of {MAX_EXPONENT}"
    require(e * max(n, p) <= MAX_EXPONENT, too_large, Malformed)
    x = power(q, n, round_up=True)
    y = power(q, p, round_up=False)
    return (1 + n * e) * y, 1 + x + (p * e - 1) * y


# The upper bound for LQD

UNIT = 10**7  # every number of a row or a box is a whole multiple of 1 / UNIT
CELLS = 32  # in one unit of the axis
SOURCES = 48  # the cells from which rows (R3) start
LENGTH = SOURCES + CELLS + 1  # all cells
WIDTH = UNIT // CELLS
MIDDLE = 51 * WIDTH // 100  # a cell's points lie this far into it on average, at most
DISTANCES = (*range(8, 33), 33, 35, 37, 39)  # in cells, between the two ends of a row (R3)
LARGEST = 600 * UNIT  # no l_j is larger, by the lemma's limit on growth

# The unknowns l_j, v_j and κ_i, by their numbers.
L = range(LENGTH)
V = range(LENGTH, 2 * LENGTH)
K = range(2 * LENGTH, 2 * LENGTH + SOURCES + 1)

# From the written proof: OPT <= 1.582 LQD - 0.089 for each long period (Lemma 4).
OLD_FACTOR = Fraction("1.582")
SLACK = Fraction("0.089")


class Row(NamedTuple):
    """The sum of coefficient * unknown over the `terms` is at most `limit`."""

    terms: list[tuple[int, int]]  # (unknown, coefficient)
    limit: int = 0


class Box:
    """What is known of every solution: bounds on each unknown, and where V dips below η."""

    def __init__(self, rho: int, eta: int) -> None:
        self.rho = rho
        self.eta = eta
        self.low = [0] * (2 * LENGTH) + [UNIT] * (SOURCES + 1)
        self.high = [LARGEST] * LENGTH + [eta] * LENGTH + [UNIT] + [LARGEST] * SOURCES
        self.dip = [0] * SOURCES  # V < η somewhere between the starts of the cells dip[i] and i

    def rows(self) -> list[Row]:
        """Every unknown is at least 0, so coefficients are rounded down and limits up."""
        sums = [[(K[0], -UNIT), *((L[j], WIDTH) for j in range(CELLS))]]
        for i in range(SOURCES):
            sums.append([(K[i + 1], UNIT), (K[i], -UNIT), (L[i + CELLS], -WIDTH), (L[i], WIDTH)])
        rows = []
        for terms in sums:  # (R1): each sum is 0, and l does not fall
            rows += [Row(terms), Row([(unknown, -c) for unknown, c in terms])]
        rows += [Row([(L[j], UNIT), (L[j + 1], -UNIT)]) for j in range(LENGTH - 1)]
        rows += [self.row_2(j) for j in range(SOURCES - 1)]
        for i in range(SOURCES):
            rows += [self.row_3(i, i + d) for d in DISTANCES if i + d + 1 < LENGTH]
        return rows

    def row_2(self, j: int) -> Row:
        w = self.rho - j * WIDTH
        near = divide_up((WIDTH - MIDDLE) * UNIT**2, WIDTH * w)
        far = divide_up(MIDDLE * UNIT**2, WIDTH * (w - WIDTH))
        return Row([(L[j], UNIT), (V[j], UNIT**3 // (w * (w + self.eta)))], near + far)

    def row_3(self, i: int, j: int) -> Row:
        w = self.rho - (j - i) * WIDTH
        top = self.high[L[j + 1]]
        least = min(top, max(self.low[L[j - 1]], self.low[K[i]] * UNIT // (w + self.eta)))
        by_size = max(divide_up(top * w, UNIT) - self.low[K[i]], 0)
        by_dip = 0
        for cell in range(self.dip[i], i + 1):
            by_dip += max(top - self.low[L[cell + CELLS - 1]] + self.high[L[cell + 1]], 0)
        excess = min(by_size, divide_up(by_dip, CELLS))
        left = [(L[j], w), (V[j], least), (V[i], -top - divide_up(excess * UNIT, self.eta))]
        right = [(K[i], UNIT), (L[i + CELLS], MIDDLE), (L[i], -WIDTH), (L[i + 1], WIDTH - MIDDLE)]
        return Row(left + [(unknown, -c) for unknown, c in right])

    def most(self, goal: dict[int, int], rows: list[Row], step: dict[str, Any]) -> int:
        """An upper bound on the sum of goal[x] * x: the weighted rows, and the box for the rest."""
        scale = integer(step["scale"], "a step's scale", 1)
        require(isinstance(step["rows"], list), "a step's rows must be a list", Malformed)
        numbers = integers(step["rows"], "a step's rows", max(len(step["rows"]), 1), 0)
        require(max(numbers) < len(rows), "a step names a row that does not exist")
        weights = integers(step["weights"], "a step's weights", len(numbers), 0)
        rest = [goal.get(unknown, 0) * scale * UNIT for unknown in range(len(self.low))]
        total = 0
        for number, weight in zip(numbers, weights, strict=True):
            total += weight * rows[number].limit * UNIT
            for unknown, coefficient in rows[number].terms:
                rest[unknown] -= weight * coefficient
        for coefficient, low, high in zip(rest, self.low, self.high, strict=True):
            total += coefficient * (high if coefficient > 0 else low)
        return divide_up(total, scale * UNIT)

    def narrow(self, rows: list[Row], given: Any) -> bool:
        """Take one step, and return whether it shows that there is no solution."""
        step = fields(given, "a step", {"kind", "of", "scale", "rows", "weights"}, set())
        kind = step["kind"]
        require(kind in ("low", "high", "dip", "end"), "a step is of no known kind", Malformed)
        if kind == "end":
            return self.most({}, rows, step) < 0
        if kind == "dip":
            first, stop = integers(step["of"], "a dip's cells", 2, 0)
            require(first < stop < SOURCES, "a dip's cells are out of range")
            most = self.most(dict.fromkeys(V[first:stop], 1), rows, step)
            require(most < (stop - first) * self.eta, "a step does not show its dip")
            self.dip[stop:] = [max(dip, first) for dip in self.dip[stop:]]
            return False
        unknown = integer(step["of"], "a step's unknown", 0)
        require(unknown < len(self.low), "a step names an unknown that does not exist")
        if kind == "high":
            self.high[unknown] = min(self.high[unknown], self.most({unknown: 1}, rows, step))
        else:
            self.low[unknown] = max(self.low[unknown], -self.most({unknown: -1}, rows, step))
        return False


def first_box(certificate: dict[str, Any]) -> Box:
    rho = decimal(certificate["rho"], "rho")
    eta = decimal(certificate["eta"], "eta")
    require(rho * UNIT % 1 == 0 and eta * UNIT % 1 == 0, "rho and eta may have 7 decimals")
    require(eta > 0, "eta must be above 0")
    require(rho >= Fraction(3, 2), "rho must be at least 1.5")  # so that w > 0 in every row
    require(rho - 1 - eta >= Fraction("0.4"), "rho - 1 - eta must be at least 0.4")
    require(rho - 1 - eta >= Fraction("2.72") * eta, "rho - 1 - eta must be at least 2.72 eta")
    return Box(int(rho * UNIT), int(eta * UNIT))


def upper_bound(certificate: dict[str, Any]) -> Fraction:
    """If Lemma 6 holds, OPT <= rho LQD + eta for each long period. Mix that with the old bound."""
    box = first_box(certificate)
    rounds = certificate["rounds"]
    is_list = isinstance(rounds, list) and all(isinstance(steps, list) for steps in rounds)
    require(is_list, "rounds must be a list of lists of steps", Malformed)
    require(len(rounds) <= MAX_ROUNDS, f"the rounds are past the limit of {MAX_ROUNDS}", Malformed)
    refuted = False
    for steps in rounds:
        rows = box.rows()
        for step in steps:
            refuted |= box.narrow(rows, step)
    require(refuted, "no step shows that there is no solution")
    rho = Fraction(box.rho, UNIT)
    eta = Fraction(box.eta, UNIT)
    return Fraction(SLACK * rho + eta * OLD_FACTOR, SLACK + eta)


# The verdict


def check(certificate: Any) -> dict[str, str]:
    """Return the claims of a parsed certificate if it proves them all; else raise Rejected."""
    version = certificate.get("format") if isinstance(certificate, dict) else None
    known = type(version) is int and version in FORMATS
    require(known, f"format must be one of the integers {FORMATS}", Malformed)
    optional = {"base"} if version in (SCHEDULE, PORTS) else set()
    certificate = fields(
        certificate, "the certificate", NEEDED_KEYS[certificate["format"]], optional
    )
    if version == UPPER:
        claims = fields(certificate["claims"], "claims", {"lqd_upper"}, set())
        claimed = decimal(claims["lqd_upper"], "claim lqd_upper")
        require(claimed >= upper_bound(certificate), "claim lqd_upper is below what is proved")
        return claims
    claims = fields(certificate["claims"], "claims", set(), set(MEANINGS))
    require(claims, "there is no claim", Malformed)

    if version == HARMONIC:
        opt, policy = harmonic_totals(certificate)
        sends = dict.fromkeys(claims, policy)
    else:
        opt, sends = schedule_totals(certificate)

    for name, claim in claims.items():
        proved = decimal(claim, f"claim {name}") * sends[name] <= opt
        require(proved, f"claim {name} is above what the evidence proves")
    return claims


def in_words(certificate: dict[str, Any]) -> str:
    """What an accepted certificate proves."""
    if certificate["format"] == UPPER:
        rho = certificate["rho"]
        eta = certificate["eta"]
        checked = f"Checked: Lemma 6 of Theorem G holds with rho = {rho} and eta = {eta}."
        follows = (
            "With the rest of its proof (docs/mathematics/constant-buffer.md), which this checker "
            "does not check: on every switch with a constant buffer, the competitive ratio of LQD "
            f"with whole packets and any ties is at most {certificate['claims']['lqd_upper']}; and "
            f"if B > N, at most {rho} + {eta} / (ceil(B / N) - 1)."
        )
        return f"{checked}\n{fill(follows, 80, break_on_hyphens=False)}"
    if certificate["format"] == HARMONIC:
        scope = "as a supremum over all shared-memory switches, which no single one need attain"
    else:
        ports = certificate.get("ports", "enough")
        scope = f"on one switch, with a buffer of {certificate['buffer']} packets and {ports} ports"
    meanings = MEANINGS_WITH_PORTS if "ports" in certificate else MEANINGS
    lines = [fill(f"Proved: {scope}, the competitive ratio of", 80)]
    for name, claim in certificate["claims"].items():
        sentence = f"  {name}: {meanings[name]} is at least {claim}."
        lines.append(fill(sentence, 80, subsequent_indent="    "))
    return "\n".join(lines)


if __name__ == "__main__":
    try:
        require(len(sys.argv) == 2, "usage: python checker.py FILE", Malformed)
        loaded = load(sys.argv[1])
        check(loaded)
        print(in_words(loaded))
    except Rejected as problem:
        print(f"{sys.argv[-1]}: rejected: {problem}", file=sys.stderr)
        sys.exit(2 if isinstance(problem, Malformed) else 1)

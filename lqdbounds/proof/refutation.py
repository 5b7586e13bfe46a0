"""Finding the certificate of Theorem G with HiGHS. Only the checker's own arithmetic is trusted.

Each round asks an LP how far the rows let each unknown go, and turns its prices into a step.
"""

from fractions import Fraction
from math import ceil, log
from typing import Any

import highspy
import numpy as np

from lqdbounds.core.errors import CheckError, InputError
from lqdbounds.core.progress import Progress, silent
from lqdbounds.proof import checker
from lqdbounds.proof.certificate import Certificate
from lqdbounds.proof.checker import SOURCES, UNIT, Box, K, L, Row, V

Step = dict[str, Any]

SCALES = (2**6, 2**8, 2**10, 2**12, 2**14, 2**18, 2**24, 2**36)
"""Prices are rounded to the coarsest of these that will do, which keeps the file small."""
FIRST_GAIN = 0.25
LEAST_GAIN = 0.02
FEW_STEPS = 40
"""A step is kept if it takes a certain share off an interval's width, on a logarithmic scale. That
share is lowered after each round with few steps."""
LOSS = 0.05
"""The share of a step's gain that rounding may cost."""
CLAIM_DECIMALS = 3


class _Program:
    """The rows within the box. With `give`, one more unknown says how far each may be broken."""

    def __init__(self, box: Box, rows: list[Row], *, give: bool) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.silent()
        self.highs.setOptionValue("presolve", "off")
        # After a change of the objective, the primal method goes on from the last solution.
        self.highs.setOptionValue("simplex_strategy", 1 if give else 4)
        unknowns = len(box.low)
        self.highs.addVars(unknowns, np.divide(box.low, UNIT), np.maximum(box.low, box.high) / UNIT)
        if give:
            self.highs.addCol(1, 0, np.inf, 0, [], [])
        for row in rows:
            entries = np.zeros(unknowns + 1)
            entries[unknowns] = -1 if give else 0
            for unknown, coefficient in row.terms:
                entries[unknown] += coefficient / UNIT
            (used,) = entries.nonzero()
            self.highs.addRow(-np.inf, row.limit / UNIT, len(used), used, entries[used])

    def steps(self, kind: str, of: Any, goal: dict[int, int]) -> list[Step]:
        """The prices with which the goal is largest, as steps from the coarsest to the finest."""
        for unknown, sign in goal.items():
            self.highs.changeColCost(unknown, -sign)
        self.highs.run()
        prices = -np.array(self.highs.getSolution().row_dual)
        for unknown in goal:
            self.highs.changeColCost(unknown, 0)
        found = []
        for scale in SCALES:
            weights = np.rint(prices * scale).astype(np.int64)
            (used,) = (weights > 0).nonzero()
            if len(used):
                priced = {"rows": used.tolist(), "weights": weights[used].tolist()}
                found.append({"kind": kind, "of": of, "scale": scale, **priced})
        return found


def _width(low: int, high: int) -> float:
    return log((max(high, low) + 1) / (low + 1))


def _tighter(
    box: Box, rows: list[Row], program: _Program, kind: str, unknown: int, least_gain: float
) -> Step | None:
    goal = {unknown: 1 if kind == "high" else -1}
    low = box.low[unknown]
    high = box.high[unknown]

    def gain(step: Step) -> float:
        most = box.most(goal, rows, step)
        after = _width(low, most) if kind == "high" else _width(max(-most, 0), high)
        return _width(low, high) - after if after else 0  # an empty box would stop the solver

    steps = program.steps(kind, unknown, goal)
    best = gain(steps[-1]) if steps else 0
    if best <= least_gain * min(_width(low, high), 1):
        return None
    return next(step for step in steps if gain(step) >= best - LOSS * min(best, 1))


def _later_dip(box: Box, rows: list[Row], program: _Program, stop: int) -> Step | None:
    """The latest cell from which V is known to dip before the cell `stop`."""
    found = None
    for first in range(box.dip[stop] + 1, stop):
        goal = dict.fromkeys(V[first:stop], 1)
        steps = program.steps("dip", [first, stop], goal)
        showing = (step for step in steps if box.most(goal, rows, step) < (stop - first) * box.eta)
        if not (step := next(showing, None)):
            break
        found = step
    return found


def _round(box: Box, rows: list[Row], least_gain: float) -> list[Step]:
    program = _Program(box, rows, give=False)
    steps = []

    def take(step: Step | None) -> None:
        if step:
            box.narrow(rows, step)
            steps.append(step)

    for unknown in (*L, *K[:0:-1]):
        take(_tighter(box, rows, program, "low", unknown, least_gain))
    for unknown in L:
        take(_tighter(box, rows, program, "high", unknown, least_gain))
    for stop in range(SOURCES):
        take(_later_dip(box, rows, program, stop))
    return steps


def certify_upper(
    rho: str = "1.56", eta: str = "0.15", *, progress: Progress = silent
) -> Certificate:
    """Find the certificate of our upper bound for LQD afresh. It takes about half a minute.

    Args:
        rho, eta: The constants ρ and η of docs/mathematics/constant-buffer.md, as decimal strings.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> lb.certify_upper(rho="1.6", eta="0.15").claims  # a weaker bound is found sooner
        {'lqd_upper': '1.589'}
    """
    data: dict[str, Any] = {"format": checker.UPPER, "claims": {}, "rho": rho, "eta": eta}
    try:
        box = checker.first_box(data)
    except checker.Rejected as error:
        raise InputError(str(error)) from None
    data["rounds"] = []
    least_gain = FIRST_GAIN
    for done in range(checker.MAX_ROUNDS):
        progress(done / checker.MAX_ROUNDS, f"round {done + 1}")
        rows = box.rows()
        for end in _Program(box, rows, give=True).steps("end", None, {}):
            if box.narrow(rows, end):
                data["rounds"].append([end])
                data["claims"]["lqd_upper"] = _rounded_up(checker.upper_bound(data))
                return Certificate(checker.check(data), data)
        steps = _round(box, rows, least_gain)
        if steps:
            data["rounds"].append(steps)
        if len(steps) < FEW_STEPS:
            least_gain *= 0.8
        if least_gain < LEAST_GAIN:
            break
    raise CheckError(f"no certificate was found for ρ = {rho} and η = {eta}")


def _rounded_up(bound: Fraction) -> str:
    whole, part = divmod(ceil(bound * 10**CLAIM_DECIMALS), 10**CLAIM_DECIMALS)
    return f"{whole}.{part:0{CLAIM_DECIMALS}}"

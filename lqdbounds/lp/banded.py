"""The fast formulation: the LP restricted to a band around a feasible point.

Each a_t is a floor plus segments that end where its queues reach another row, so D_t is linear in
the segments. Subtracting each row from the next leaves about three entries in a column. Far from
the centre a segment spans several rows and charges their chord, which can only overstate D_t: every
solution is feasible for the whole LP, and one that touches no edge of the band is optimal.
See docs/algorithms.md#the-sparse-lp.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pulp

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.lp.program import Point, Program
from lqdbounds.lp.solvers import Solution, expression

Terms = dict[pulp.LpVariable, float]
CANCELLED = 1e-13
"""A coefficient this small is what rounding leaves of terms that cancel."""


class BandedModel:
    """A PuLP problem in which a_t may move `reach[t]` rows either way from `centre[t]`."""

    def __init__(self, program: Program, centre: Floats, reach: Ints) -> None:
        self.program = program
        self.problem = pulp.LpProblem(f"banded_{program.variant}", pulp.LpMinimize)
        each = program.variables
        self.floor, self.ceiling = np.zeros((2, len(each.row)))
        self._unit = float(np.median(each.dying[each.dying > 0]))  # coefficients near 1
        self._times: list[int] = program.time.tolist()
        self._segments: list[list[pulp.LpVariable]] = [[] for _ in each.row]
        self._rows: list[Terms] = [defaultdict(float) for _ in self._times]
        self._costs: Terms = {}

        middles = program.row_before(np.floor(centre) + each.time + 1)
        for index in np.flatnonzero(each.dying).tolist():
            self._add_segments(index, int(middles[index]), int(reach[index]))
        self.problem += expression(self._costs)
        self._slacks = self._add_rows()
        self._links = self._add_chain() if program.chained and len(each.row) > 1 else []

    def point(self, solution: Solution) -> Point:
        """Read a solution. The reduced cost of a slack is the multiplier of its constraint."""
        a = self.floor + [sum(solution.values[z.name] for z in band) for band in self._segments]
        y = np.array([solution.reduced_costs[slack.name] for slack in self._slacks])
        chain = np.array([solution.reduced_costs[link.name] for link in self._links] or 0 * a)
        return Point(a, y, chain * self._unit)

    def _time(self, row: int) -> int:
        lap, index = divmod(row, len(self._times))
        return self._times[index] + lap * self.program.period

    def _corners(self, index: int, middle: int, reach: int) -> list[int]:
        """The rows at which a variable's segments meet. One that holds its cap spans no row."""
        each = self.program.variables
        last = np.inf
        if each.cap[index] < np.inf:
            last = int(self.program.row_before(each.time[[index]] + each.cap[index])[0])
        middle, lowest = int(min(middle, last)), int(each.row[index]) + self.program.lowest
        steps = [0, *(1 << power for power in range(reach.bit_length()))]
        corners = {max(middle - step, lowest) for step in steps}
        corners |= {int(min(middle + step, last)) for step in steps if middle + 1 + step > last}
        return sorted(corners | {int(min(middle + step, last)) + 1 for step in steps})

    def _add_segments(self, index: int, middle: int, reach: int) -> None:
        each, corners = self.program.variables, self._corners(index, middle, reach)
        row, cap = int(each.row[index]), float(each.cap[index])
        count, weight = (float(x[index]) / self._unit for x in (each.dying, each.weight))
        self.floor[index] = self._time(corners[0]) - self._time(row)
        self.ceiling[index] = self._time(corners[-1]) - self._time(row)
        n, rows = len(self._times), self._rows
        for first, stop in pairwise(corners):
            length = self._time(stop) - self._time(first)
            most = min(length, self._time(row) + cap - self._time(first))
            z = self.problem.add_variable(f"z{len(self._costs)}", 0, most)
            self._segments[index].append(z)
            self._costs[z] = -count
            rows[row][z] += weight + count * (row > 0)
            if weight and row + 1 < n:
                rows[row + 1][z] -= weight
            # Between row i and the next, a packet loads each row from its own up to i. Row 0 is
            # kept whole, so it counts every pass through it. Rows a period apart act alike.
            for i in range(first, min(stop, first + n)):
                repeats = (stop - 1 - i) // n + 1
                share = count * repeats * (self._time(i + 1) - self._time(i)) / length
                if (i + 1) % n:
                    rows[(i + 1) % n][z] -= share
                if passes := i // n + (repeats - 1) / 2 + (row == 0):
                    rows[0][z] += share * passes

    def _add_rows(self) -> list[pulp.LpVariable]:
        spare = np.diff(self.program.slack(self.floor), prepend=0) / self._unit
        slacks = [self.problem.add_variable(f"s{i}", 0) for i in range(len(spare))]
        for i, terms in enumerate(self._rows):
            terms[slacks[i]] = 1
            if i:
                terms[slacks[i - 1]] = -1
            self._equate(terms, spare[i], f"r{i}")
        return slacks

    def _add_chain(self) -> list[pulp.LpVariable]:
        links = [self.problem.add_variable(f"l{i}", 0) for i in range(len(self._segments))]
        for i, gap in enumerate(self.program.variables.gaps):
            after = (i + 1) % len(links)
            terms = dict.fromkeys([*self._segments[i], links[i]], 1.0)
            terms |= dict.fromkeys(self._segments[after], -1.0)
            self._equate(terms, gap + self.floor[after] - self.floor[i], f"c{i}")
        return links

    def _equate(self, terms: Terms, total: float, name: str) -> None:
        entries = {variable: value for variable, value in terms.items() if abs(value) > CANCELLED}
        self.problem += expression(entries) == float(total), name

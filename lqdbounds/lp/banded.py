"""The fast formulation: the LP restricted to a band around a feasible point.

Each a_t is a floor plus segments that end where its queues reach another row, so D_t is linear in
the segments. Subtracting each row from the next leaves about three entries in a column. Far from
the centre a segment spans several rows and charges their chord, which can only overstate D_t: every
solution is feasible for the whole LP, and one that touches no edge of the band is optimal.
See docs/internals/lp.md#the-sparse-lp.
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
        """Read a solution. The reduced cost of a slack is the price of its constraint."""
        a = self.floor + [sum(solution.values[z.name] for z in band) for band in self._segments]
        y = np.array([solution.reduced_costs[slack.name] for slack in self._slacks])
        chain = np.zeros(len(a))
        chain[: len(self._links)] = [solution.reduced_costs[link.name] for link in self._links]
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
        middle = int(min(middle, last))
        lowest = int(each.row[index]) + self.program.lowest
        steps = [0, *(1 << power for power in range(reach.bit_length()))]  # 0, 1, 2, 4, …
        below = {max(middle - step, lowest) for step in steps}
        above = {int(min(middle + step, last)) + 1 for step in steps}
        at_cap = {int(last)} if middle + steps[-1] >= last else set()
        return sorted(below | above | at_cap)

    def _add_segments(self, index: int, middle: int, reach: int) -> None:
        each = self.program.variables
        corners = self._corners(index, middle, reach)
        row = int(each.row[index])
        death = self._time(row)
        limit = death + float(each.cap[index])
        queues = float(each.dying[index]) / self._unit
        weight = float(each.weight[index]) / self._unit
        self.floor[index] = self._time(corners[0]) - death
        self.ceiling[index] = self._time(corners[-1]) - death
        for first, stop in pairwise(corners):
            longest = min(self._time(stop), limit) - self._time(first)
            segment = self.problem.add_variable(f"z{len(self._costs)}", 0, longest)
            self._segments[index].append(segment)
            self._costs[segment] = -queues
            # Each equation is a row less the one before, so a load enters where it starts and
            # leaves where it stops. The live queues' `weight` loads just this one row.
            self._rows[row][segment] += weight + queues if row else weight
            if weight and row + 1 < len(self._rows):
                self._rows[row + 1][segment] -= weight
            self._add_ends(segment, row, first, stop, queues)

    def _add_ends(
        self, segment: pulp.LpVariable, row: int, first: int, stop: int, queues: float
    ) -> None:
        """Spread the end of a segment's load evenly over the rows from `first` up to `stop`."""
        rows = len(self._rows)
        length = self._time(stop) - self._time(first)
        for i in range(first, min(stop, first + rows)):  # rows a period apart act alike
            repeats = (stop - 1 - i) // rows + 1
            share = queues * repeats * (self._time(i + 1) - self._time(i)) / length
            if (i + 1) % rows:
                self._rows[(i + 1) % rows][segment] -= share
            # Row 0 is kept whole, so it counts every pass of the load through it.
            passes = i // rows + (repeats - 1) / 2
            if row == 0:
                passes += 1
            if passes:
                self._rows[0][segment] += share * passes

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

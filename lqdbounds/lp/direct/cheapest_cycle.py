"""OPT's program without a solver: its dual is a cheapest cycle, found by policy iteration.

Choose rows as *checks*. At a check t the dead queues hold at most room_t packets. Any other packet
of theirs comes and goes between two checks s and t, and a queue that dies in slot j sends at most
min(t - j, its cap) of those. So an edge from s to t has a cost, every cycle of checks bounds OPT
by its cost per slot, and the cheapest cycle gives the optimum.

Rows and variables are numbered on through all periods, so the edge into a row may start at a
negative one. See docs/internals/lp.md#opt-a-cheapest-cycle.
"""

from typing import NamedTuple

import numpy as np

from lqdbounds.core.arrays import Floats, Ints
from lqdbounds.core.jit import kernel, step
from lqdbounds.lp.deadline import NEVER, Deadline
from lqdbounds.lp.program import Point, Program

ITERATIONS = 2000
"""A guard against cycling by rounding errors. Policy iteration ends after tens of rounds."""
NOISE = 1e-13
"""A predecessor must be better by this share of the heights, or rounding errors would decide."""
NO_VARIABLE = -(2**62)
"""Earlier than any variable of any period."""


class Graph(NamedTuple):
    """The rows as nodes, with running sums that give any edge's cost in constant time."""

    period: int
    time: Floats
    room: Floats
    last: Ints
    """By row: its last variable."""
    expired: Ints
    """By row: the last variable whose ports are fed again before it."""
    mass: Floats
    """By variable: the queues that have died so far in the period."""
    moment: Floats
    """By variable: the sum of the slots in which they died."""
    fed_moment: Floats
    """By variable: the sum of the slots in which their ports are fed again."""


class Hull(NamedTuple):
    """A lower convex hull: each corner's variable, and the slope from it to the next corner."""

    corner: Ints
    slope: Floats
    noise: float


def opt_point(program: Program, deadline: Deadline = NEVER) -> Point:
    """A primal point and prices of OPT's program, as a rule both optimal."""
    each = program.variables
    no_chain = np.zeros(len(each.row))
    before = _first_guess(program)
    if program.parts is not None:
        slack = program.slack(each.cap)
        if slack.min() >= 0:  # every queue can send its cap, so no row has a price
            return Point(each.cap, np.zeros(len(program)), no_chain)
        # The iteration needs a cycle that is cheaper than no checks at all. This is one: a check
        # in the fullest row, so rarely that no queue lives to see two of them.
        fullest = slack.argmin()
        before[fullest] = fullest - len(program) * (each.cap.max() // program.period + 1)

    graph = _graph(program)
    for _ in range(ITERATIONS):
        deadline.check("the direct method")
        cost, span = _edges(graph, before)
        cycle, rate = _cheapest_cycle(before % len(program), cost, span)
        excess = _excess_costs(before % len(program), cost - rate * span, cycle[0])
        # Row t is reached from s at the cost excess_s + cost(s, t) − rate · (t − s). The terms of
        # that which depend on s alone are its `height`. The only one with both s and t is
        # −t · mass_s, so the best s for each t is a corner of the lower hull of (mass, height).
        height = excess + rate * graph.time + graph.moment[graph.last]
        # A period later, a height has grown by this, and by the term that `_in_lap` adds.
        rise = rate * program.period + graph.moment[-1]
        if program.parts is None:
            points = height
            source = graph.last
        else:
            points, source = _capped(graph, height, rise)
        hull = _lower_hull(graph, points, rise)
        if not _improve(graph, hull, source, height, rise, before):
            break
    prices = np.bincount(cycle, minlength=len(program)) * program.period / span[cycle].sum()
    return Point(_ends(hull, len(each.row)) - each.time, prices, no_chain)


def _first_guess(program: Program) -> Ints:
    """A check each time that the queues which died since the last one would fill the buffer."""
    life = np.sqrt(2 * program.room.max() * program.gaps / np.maximum(program.dying, 1))
    return program.row_before(program.time - np.minimum(life, program.typical_life))


def _graph(program: Program) -> Graph:
    each = program.variables
    moment = np.cumsum(each.dying * each.time)
    if program.parts is None:
        expired = np.full(len(program), NO_VARIABLE)
        fed_moment = moment  # never read
    else:
        fed = each.time + each.cap
        laps, rest = np.divmod(program.time - fed[0], program.period)
        expired = laps.astype(np.int64) * len(fed) + np.searchsorted(fed - fed[0], rest) - 1
        fed_moment = np.cumsum(each.dying * fed)
    return Graph(
        period=program.period,
        time=program.time.astype(float),
        room=program.room,
        last=each.stop - 1,
        expired=expired,
        mass=np.cumsum(each.dying),
        moment=moment,
        fed_moment=fed_moment,
    )


@step
def _in_lap(
    graph: Graph, lap: int, variable: int, moment: float, rise: float
) -> tuple[float, float]:
    """A variable's mass, and a moment or height of it, `lap` periods later.

    In the first period the moment grows by `rise`; in each later one every death is a period later.
    """
    mass = graph.mass[variable]
    per_lap = graph.mass[-1]
    # Each period adds `rise`, and delays by a period the deaths counted so far: `mass` of them in
    # the first, and `per_lap` more in each later one. This is the sum of that series.
    later = lap * (rise + graph.period * (mass + per_lap * (lap - 1) / 2))
    return mass + lap * per_lap, moment + later


@step
def _unsent(graph: Graph, node: int, row: int) -> float:
    """What the caps take off the edge from `node` to `row`.

    A queue whose port is fed again in a slot r before the row's slot t sends t - r packets fewer.
    """
    if graph.expired[row] == NO_VARIABLE:
        return 0.0
    lap, start = divmod(node, len(graph.time))
    first = graph.last[start]
    if graph.expired[row] <= first + lap * len(graph.mass):
        return 0.0
    rise = graph.fed_moment[-1]
    mass, fed = _in_lap(graph, lap, first, graph.fed_moment[first], rise)
    lap, last = divmod(graph.expired[row], len(graph.mass))
    later_mass, later_fed = _in_lap(graph, lap, last, graph.fed_moment[last], rise)
    return float(graph.time[row] * (later_mass - mass) - (later_fed - fed))


@kernel
def _edges(graph: Graph, before: Ints) -> tuple[Floats, Floats]:
    """The cost and the length in slots of the edge into each row from the row `before` it."""
    rows = len(graph.time)
    cost = np.empty(rows)
    span = np.empty(rows)
    for row in range(rows):
        lap, start = divmod(before[row], rows)
        first = graph.last[start]
        mass, moment = _in_lap(graph, lap, first, graph.moment[first], graph.moment[-1])
        now = graph.time[row]
        died = graph.mass[graph.last[row]] - mass
        slots_of_deaths = graph.moment[graph.last[row]] - moment
        cost[row] = graph.room[row] + now * died - slots_of_deaths
        cost[row] -= _unsent(graph, before[row], row)
        span[row] = now - graph.time[start] - lap * graph.period
    return cost, span


@kernel
def _cheapest_cycle(before: Ints, cost: Floats, span: Floats) -> tuple[Ints, float]:
    """The rows of the cycle with the least cost per slot among the chosen edges, and that rate."""
    # Each row has one predecessor, so a walk back that meets itself has found a cycle.
    walk = np.full(len(before), -1)
    rate = np.inf
    root = 0
    for first in range(len(before)):
        node = first
        while walk[node] < 0:
            walk[node] = first
            node = before[node]
        if walk[node] != first:  # it ran into an earlier walk
            continue
        total = cost[node]
        slots = span[node]
        other = before[node]
        while other != node:
            total += cost[other]
            slots += span[other]
            other = before[other]
        if total / slots < rate:
            rate = total / slots
            root = node

    cycle = np.empty(len(before), np.int64)
    cycle[0] = root
    length = 1
    while before[cycle[length - 1]] != root:
        cycle[length] = before[cycle[length - 1]]
        length += 1
    return cycle[:length], rate


@kernel
def _excess_costs(before: Ints, excess: Floats, root: int) -> Floats:
    """The sum of `excess` on the way from `root` to each row; infinite if there is no way."""
    total = np.full(len(before), np.nan)
    total[root] = 0.0
    path = np.empty(len(before), np.int64)
    for first in range(len(before)):
        # Walk back to a row whose total is known. Marking the way leaves other cycles infinite.
        node = first
        depth = 0
        while np.isnan(total[node]):
            total[node] = np.inf
            path[depth] = node
            depth += 1
            node = before[node]
        for i in range(depth - 1, -1, -1):
            node = path[i]
            total[node] = total[before[node]] + excess[node]
    return total


@kernel
def _capped(graph: Graph, height: Floats, rise: float) -> tuple[Floats, Ints]:
    """A height for each variable, and the row that it comes from.

    It is that of the variable's own row or, if that is less, that of an earlier row from which
    all queues since have sent their caps.
    """
    points = np.empty(len(graph.mass))
    source = np.empty(len(graph.mass), np.int64)
    lowest = np.inf
    origin = 0
    for _ in range(2):  # the first pass finds what the period before hands over
        row = 0
        fed_moment = 0.0
        for variable in range(len(points)):
            lowest += graph.fed_moment[variable] - fed_moment
            fed_moment = graph.fed_moment[variable]
            if variable == graph.last[row]:
                if height[row] <= lowest:
                    lowest = height[row]
                    origin = row
                row += 1
            points[variable] = lowest
            source[variable] = origin
        _, lowest = _in_lap(graph, -1, len(points) - 1, lowest, rise)
        origin -= len(height)
    return points, source


@kernel
def _lower_hull(graph: Graph, height: Floats, rise: float) -> Hull:
    """The hull of the points (mass, height) of three periods, by the monotone chain."""
    variables = len(height)
    corner = np.empty(3 * variables, np.int64)
    xs = np.empty(3 * variables)
    ys = np.empty(3 * variables)
    top = -1
    for lap in range(-1, 2):
        for variable in range(variables):
            if height[variable] == np.inf:
                continue
            x, y = _in_lap(graph, lap, variable, height[variable], rise)
            if top >= 0 and x <= xs[top]:  # of two points with one mass, the lower one counts
                if y >= ys[top]:
                    continue
                top -= 1
            while top > 0:
                # The slopes into and out of the top corner, each times both widths.
                into = (ys[top] - ys[top - 1]) * (x - xs[top])
                out = (y - ys[top]) * (xs[top] - xs[top - 1])
                if into < out:
                    break
                top -= 1
            top += 1
            corner[top] = variable + lap * variables
            xs[top] = x
            ys[top] = y
    slope = np.empty(top)
    for i in range(top):
        slope[i] = (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i])
    return Hull(corner[: top + 1], slope, NOISE * max(abs(ys[0]), abs(ys[top])))


@kernel
def _improve(
    graph: Graph, hull: Hull, source: Ints, height: Floats, rise: float, before: Ints
) -> bool:
    """Give each row its best predecessor, and return whether any has changed.

    For a row in slot t, that is the corner at which the hull's slope passes t.
    """
    rows = len(graph.time)
    # One period of the hull serves for all, since a period later each slope is a period larger.
    first = 0
    while first < len(hull.slope) - 1 and hull.corner[first] < 0:
        first += 1
    at = first
    current_lap = 0
    changed = False
    for row in range(rows):
        # That period's slopes start after slope[first - 1]. Move the row's slot back into their
        # range by whole laps, and move the corner that it finds there forward by as many.
        lap = int(np.floor((graph.time[row] - hull.slope[first - 1]) / graph.period))
        if lap != current_lap:
            at = first
            current_lap = lap
        while at < len(hull.slope) and hull.slope[at] < graph.time[row] - lap * graph.period:
            at += 1
        corner_lap, variable = divmod(hull.corner[at], len(source))
        new = source[variable] + (corner_lap + lap) * rows
        if new >= row:  # an edge must lead forward in time
            continue
        present = _cost_through(graph, height, rise, before[row], row)
        if _cost_through(graph, height, rise, new, row) < present - hull.noise:
            before[row] = new
            changed = True
    return changed


@step
def _cost_through(graph: Graph, height: Floats, rise: float, node: int, row: int) -> float:
    """The cost of reaching `row` by way of `node`, less the terms that are alike for all nodes."""
    lap, start = divmod(node, len(height))
    mass, own_height = _in_lap(graph, lap, graph.last[start], height[start], rise)
    return float(own_height - graph.time[row] * mass - _unsent(graph, node, row))


@kernel
def _ends(hull: Hull, variables: int) -> Floats:
    """The slot at which each variable's queues are empty: the hull's slope over their mass."""
    ends = np.empty(variables)
    edge = 0
    for variable in range(variables):
        while edge < len(hull.slope) - 1 and hull.corner[edge + 1] < variable:
            edge += 1
        ends[variable] = hull.slope[edge]
    return ends

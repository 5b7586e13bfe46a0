"""The pictures of the proofs of our lower and upper bounds."""

from __future__ import annotations

from math import ceil
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from lqdbounds.report.figures.grids import LONGEST_LABEL, Grids
from lqdbounds.report.figures.page import (
    NEUTRAL,
    TALLEST,
    Plot,
    drawing,
    line_of,
    literal,
    short_ratio,
    switch_text,
)
from lqdbounds.report.makers import FIGURES

if TYPE_CHECKING:
    from lqdbounds.jobs.harmonic_approach import HarmonicApproach
    from lqdbounds.jobs.prices import Prices

CURVES = 4.0
"""Inches for the panels of prices and of profits, and the margins."""
MOST_BARS = 600
MOST_NAMES = 16
LINE_OF_NAMES = 60
"""Characters that fit side by side under an axis."""


@FIGURES.register
def approach_plot(result: HarmonicApproach) -> Plot:
    """The ends of a period cost a share of about 1 / steps, so that is the ratios' axis."""
    schedule = result.longest
    limit = result.limit
    events = schedule.events()
    q = limit.q
    with drawing(3.4) as plot:
        shape, ratios = plot.figure.subplots(1, 2)
        edges = np.append(events.time, events.period) + 1
        shape.stairs(events.live, edges, baseline=None, color=NEUTRAL)
        shape.set(xscale="log", yscale="log", xlabel="slot $t$ of the period", ylabel="live queues")
        shape.set_title(f"$q = {q}$, {switch_text(schedule.buffer)}")
        x = [1 / (row.steps + limit.p) for row in result.rows]
        online = line_of("online")
        lqd = line_of("lqd")
        by_lp = [row.online_ratio for row in result.rows]
        ratios.plot(x, by_lp, marker="o", markersize=7, alpha=0.6, label="online LP", **online)
        simulated = [row.simulated_ratio for row in result.rows]
        ratios.plot(x, simulated, marker=".", label="simulated fractional LQD", **lqd)
        name = f"limit $R = {short_ratio(limit.ratio)}$…"
        ratios.plot(0, limit.ratio, "*", color=NEUTRAL, markersize=9, label=name, clip_on=False)
        ratios.set(xlim=(0, None), xlabel="1 / (steps + $p$)", ylabel="OPT / policy")
        ratios.set_title("Ever longer periods")
        for axes in (shape, ratios):
            axes.grid()
        plot.figure.legend(loc="outside lower center", ncols=3)
        plot.data(
            ["steps", "period", "online_ratio", "simulated_ratio", "limit"],
            ((*vars(row).values(), limit.ratio) for row in result.rows),
        )
    return plot


@FIGURES.register
def prices_plot(result: Prices) -> Plot:
    """A small run is drawn in full above its prices; a large one by LQD's longest queue."""
    run = result.run
    grids = Grids(run, 3, TALLEST - CURVES) if run else None
    heights = [grids.height / 3] * 3 if grids else [1.5]
    with drawing(sum(heights) + CURVES) as plot:
        *top, cost, profit = plot.figure.subplots(
            len(heights) + 2, height_ratios=[*heights, 1.3, 1.3]
        )
        if run and grids:
            grids.arrivals(top[0])
            for axes, name in zip(top[1:], run.sizes, strict=True):
                grids.policy(axes, name)
            top[-1].set_xlabel(grids.caption)
            cost.bar(np.searchsorted(run.slots, result.slots) + 0.5, result.prices, color=NEUTRAL)
            grids.slot_ticks(cost)
        else:
            _spikes(top[0], result.slots, result.longest, line_of("lqd")["color"])
            top[0].set_ylabel(r"$\ell_t + 1$")
            top[0].set_title(f"LQD's longest queue when it drops, {switch_text(result.buffer)}")
            _spikes(cost, result.slots, result.prices, NEUTRAL)
        cost.set(xlabel="slot", ylabel="$y_t$", title="The price of a place in the buffer")
        places = np.arange(len(result.labels))
        step = ceil(len(result.labels) / MOST_NAMES) or 1
        if grids:
            profit.bar(places, result.profits, color=NEUTRAL)
        else:
            _spikes(profit, places, result.profits, NEUTRAL)
        names = [literal(label, LONGEST_LABEL) for label in result.labels[::step]]
        crowded = len("".join(names)) > LINE_OF_NAMES
        profit.set_xticks(places[::step], names, rotation=30 if crowded else 0, size=8)
        profit.set(xlabel="queue", ylabel="profit", title="No queue earns anything")
        slots = zip(result.slots.tolist(), result.prices.tolist(), strict=True)
        profits = zip(result.labels, result.profits.tolist(), strict=True)
        plot.data(
            ["slot", "price", "queue", "profit"],
            [*((*row, "", "") for row in slots), *(("", "", *row) for row in profits)],
        )
    return plot


def _spikes(axes: Axes, x: np.ndarray, y: np.ndarray, colour: str) -> None:
    """A line from zero to each value; of many neighbours, to the largest in magnitude."""
    groups = np.array_split(np.arange(len(x)), min(len(x), MOST_BARS)) if len(x) else []
    shown = [group[np.abs(y[group]).argmax()] for group in groups]
    axes.vlines(x[shown], 0, y[shown], colors=colour, linewidth=1)
    axes.grid()

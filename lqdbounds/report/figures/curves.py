"""Line plots: sweeps, dying queues, LP solutions and schedules."""

from __future__ import annotations

from itertools import cycle
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Method, Variant
from lqdbounds.report.figures.page import (
    NEUTRAL,
    TALLEST,
    Plot,
    drawing,
    line_of,
    number,
    short_ratio,
    switch_text,
    whole_ticks,
)
from lqdbounds.report.makers import FIGURES

if TYPE_CHECKING:
    from lqdbounds.files.config import Config
    from lqdbounds.jobs.bounds import Bounds
    from lqdbounds.jobs.sweep import Sweep
    from lqdbounds.model.schedule import Schedule
    from lqdbounds.simulation.schedule.dying_queues import DyingQueues

NAMES = {Variant.OPT: "OPT", Variant.LQD: "LQD", Variant.ONLINE: "best online policy"}
MOST_POINTS = 2000
"""About one for each pixel of a printed page's width."""
WIDE_RANGE = 100
"""A schedule whose most live queues are this many times their median gets logarithmic axes."""
MOST_MARKERS = 30
STORED_POINTS = 60
"""Of a long period: at even steps, and as many again towards each end."""


@FIGURES.register
def sweep_plot(sweep: Sweep) -> Plot:
    """A panel for each k, with its own scale: a common one would flatten every peak."""
    best = sweep.best
    by_lp = sweep.method is Method.LP
    columns = 2 if len(best) == 4 else min(len(best), 3)
    rows = ceil(len(best) / columns)
    with drawing(min(2.1 * rows + 1.1, TALLEST)) as plot:
        grid = plot.figure.subplots(rows, columns, sharex=True, squeeze=False).flat
        for axes, top in zip(grid, best, strict=False):
            curve = [(point.load, point.ratio) for point in sweep.points if point.k == top.k]
            axes.plot(*zip(*curve, strict=True), **line_of("lqd"))
            axes.plot(top.load, top.ratio, "o", color=line_of("lqd")["color"], markersize=4)
            maximum = f"{short_ratio(top.ratio)} at {top.load:.2f}"
            axes.set_title(f"$k = {number(top.k)}$\n{maximum}", size=9)
            axes.tick_params(labelbottom=True)
            axes.grid()
        for axes in plot.figure.axes[len(best) :]:
            axes.remove()
        how = "the LP" if by_lp else f"simulation of {sweep.cycles} periods"
        plot.figure.suptitle(rf"LQD on $\Phi_k$ by {how}, with each maximum", size=10)
        plot.figure.supxlabel("$k^2/B$", size=9)
        plot.figure.supylabel("OPT / LQD", size=9)
        plot.data(
            ["k", "buffer", "load", "ratio"],
            ((p.k, p.buffer, p.load, p.ratio) for p in sweep.points),
        )
    return plot


@FIGURES.register
def dying_plot(counts: DyingQueues) -> Plot:
    """The last queues of a period get nearly the whole buffer, hence the logarithmic axis."""
    keys = ["lqd_accepted", "lqd_sent", "opt_accepted", "estimate", "opt_sent"]
    slot = np.arange(1, len(counts.estimate) + 1)
    with drawing(5.2) as plot:
        panels = plot.figure.subplots(2, sharex=True)
        for axes, policy in zip(panels, ("lqd", "opt"), strict=True):
            colour = line_of(policy)["color"]
            name = policy.upper()
            accepted, sent = (getattr(counts, f"{policy}_{what}") for what in ("accepted", "sent"))
            axes.plot(
                slot, accepted, color=colour, alpha=0.35, linewidth=4, label=f"{name} accepts"
            )
            axes.plot(slot, sent, linewidth=1.5, label=f"{name} sends", **line_of(policy))
            axes.set_ylabel("packets of the dying queue")
            axes.set_yscale("log", nonpositive="mask")
            axes.grid()
        estimate = "LQD by the linear bound"
        panels[0].plot(slot, counts.estimate, ":", color=NEUTRAL, linewidth=1, label=estimate)
        panels[0].set_title(rf"Dying queues of $\Phi_{{{counts.k}}}$, {switch_text(counts.buffer)}")
        panels[1].set_xlabel("slot $t$, in which queue $t$ dies")
        whole_ticks(panels[1].xaxis)
        plot.figure.legend(loc="outside lower center", ncols=3)
        columns = np.column_stack([slot, *(getattr(counts, key) for key in keys)])
        plot.data(["slot", *keys], columns[_telling_slots(counts.k, len(slot))].tolist())
    return plot


def _telling_slots(period: int, slots: int) -> Ints:
    """All slots of a short run. Else a few hundred of each period, most near its steep ends."""
    if slots <= MOST_POINTS:
        return np.arange(slots)
    steps = np.rint(np.geomspace(1, period, STORED_POINTS)).astype(np.int64)
    even = np.linspace(0, period - 1, STORED_POINTS).astype(np.int64)
    within = np.unique(np.concatenate([steps - 1, even, period - steps]))
    return np.concatenate([start + within for start in range(0, slots, period)])


@FIGURES.register
def solution_plot(bounds: Bounds) -> Plot:
    """The a_t of the three LPs, in at most MOST_POINTS of the slots with deaths.

    With ports, a slot's value is that of its last part, the one that is fed again latest.
    """
    schedule = bounds.schedule
    dying, _ = schedule.per_slot()
    slots = np.flatnonzero(dying)
    slots = slots[_spread(len(slots))]
    a = {}
    for variant, optimum in bounds.optima.items():
        last_parts = np.searchsorted(optimum.slots, slots, side="right") - 1
        a[variant] = optimum.a[last_parts]
    with drawing(3.8) as plot:
        axes = plot.figure.subplots()
        few = len(slots) < MOST_MARKERS
        # LQD and online often coincide, so online is a wide pale band under LQD's line.
        for variant, marker in zip((Variant.ONLINE, Variant.OPT, Variant.LQD), cycle("os^")):
            style: dict[str, Any] = line_of(variant) | {
                "marker": marker if few else None,
                "markersize": 3,
            }
            if variant is Variant.ONLINE:
                style |= {"linewidth": 5, "markersize": 7, "alpha": 0.4, "linestyle": "-"}
            axes.plot(slots + 1, a[variant], label=NAMES[variant], **style)
        _scale(axes, schedule, np.concatenate(list(a.values())))
        axes.set(
            xlabel="slot $t$ of the period",
            ylabel="$a_t$: packets that a dying queue sends",
            title=f"Optimal points of the {bounds.convention} LPs for {schedule_text(schedule)}",
        )
        plot.figure.legend(loc="outside lower center", ncols=3)
        plot.data(
            ["slot", *a], zip((slots + 1).tolist(), *(x.tolist() for x in a.values()), strict=True)
        )
    return plot


@FIGURES.register
def config_plot(config: Config) -> Plot:
    return schedule_plot(config.schedule)


@FIGURES.register
def schedule_plot(schedule: Schedule) -> Plot:
    """Queues fed and dying by slot: at both ends of each phase, and at points between."""
    dying, live = schedule.per_slot()
    ends = np.cumsum([phase.slots for phase in schedule.phases])
    slots = np.unique(np.concatenate([_spread(schedule.period), ends - 1, ends[:-1]]))
    counts = {"fed": (live + dying)[slots], "dying": dying[slots]}
    with drawing(4.4) as plot:
        top, bottom = plot.figure.subplots(2, sharex=True)
        edges = np.append(slots, schedule.period) + 0.5
        for axes, (label, values) in zip((top, bottom), counts.items(), strict=True):
            axes.stairs(values, edges, baseline=None, color=NEUTRAL, linewidth=1.5)
            axes.set_ylabel(f"queues {label}")
            _scale(axes, schedule, values)
        deaths = np.flatnonzero(counts["dying"])
        if 0 < len(deaths) < len(slots) / 2:  # so few that a step would be too thin to see
            bottom.plot(slots[deaths] + 1, counts["dying"][deaths], ".", color=NEUTRAL)
        top.set_title(f"One period of {schedule_text(schedule)}")
        bottom.set_xlabel("slot $t$ of the period")
        plot.data(["slot", *counts], np.column_stack([slots + 1, *counts.values()]).tolist())
    return plot


def schedule_text(schedule: Schedule) -> str:
    """A schedule and its switch, for a title."""
    name = rf"$\Phi_{{{schedule.period}}}$" if schedule.is_phi else "a schedule"
    return f"{name} with {switch_text(schedule.buffer, schedule.ports)}"


def _spread(count: int) -> Ints:
    """Indices below `count`: all of them, or enough for a linear or a logarithmic axis."""
    if count <= MOST_POINTS:
        return np.arange(count)
    places = [space(1, count, MOST_POINTS // 2) for space in (np.linspace, np.geomspace)]
    return np.unique(np.rint(places).astype(np.int64)) - 1


def _scale(axes: Axes, schedule: Schedule, values: np.ndarray) -> None:
    """Logarithmic axes for a schedule that spans many scales, else linear ones from zero."""
    dying, live = schedule.per_slot()
    many_scales = (live + dying).max() > WIDE_RANGE * np.median(live) > 0
    if many_scales and schedule.period > WIDE_RANGE:
        axes.set_xscale("log")
        axes.set_yscale("log", nonpositive="mask")
    else:
        top = max(values.max(), 1)
        axes.set_ylim(-0.03 * top, 1.08 * top)
        whole_ticks(axes.xaxis, axes.yaxis)
    axes.grid()

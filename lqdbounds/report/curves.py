"""Line plots: sweeps, dying queues, LP solutions and schedules."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from lqdbounds.choices import Variant
from lqdbounds.lp.bounds import Bounds
from lqdbounds.report.escape import plain
from lqdbounds.report.figure import LINES, Plot, drawing
from lqdbounds.schedule import Ints, Schedule
from lqdbounds.search.sweep import SweepPoint, best_points
from lqdbounds.simulation.dying_queues import DyingQueues

NAMES = {Variant.OPT: "OPT", Variant.LQD: "LQD", Variant.ONLINE: "online"}
MOST_POINTS = 2000
WIDE_RANGE = 100
"""A schedule whose most live queues are this many times their median gets logarithmic axes."""


def sweep_plot(points: Sequence[SweepPoint], how: str) -> Plot:
    with drawing(6.5, 4) as plot:
        axes = plot.figure.subplots()
        for best, line in zip(best_points(points), cycle(LINES)):
            curve = [(point.load, point.ratio) for point in points if point.k == best.k]
            axes.plot(*zip(*curve, strict=True), label=f"k = {best.k}", **line)
            axes.plot(best.load, best.ratio, "o", color=line["color"], markersize=4)
        axes.set(xlabel="k²/B", ylabel="OPT / LQD", title=f"LQD on Φ_k, by {how} (dots: maxima)")
        axes.grid()
        axes.legend()
        plot.data(
            ["k", "buffer", "load", "ratio"], ((p.k, p.buffer, p.load, p.ratio) for p in points)
        )
    return plot


def dying_plot(counts: DyingQueues) -> Plot:
    series = {
        "lqd_accepted": "LQD accepts",
        "lqd_sent": "LQD sends",
        "opt_accepted": "LateQD accepts",
        "estimate": "LQD, linear-bound estimate",
        "opt_sent": "LateQD sends",
    }
    slot = np.arange(1, len(counts.estimate) + 1)
    with drawing(6.5, 3.8) as plot:
        axes = plot.figure.subplots()
        for (key, label), line in zip(series.items(), LINES, strict=True):
            axes.plot(slot, getattr(counts, key), label=label, **line)
        axes.set(
            xlabel="slot t, in which queue t dies",
            ylabel="packets of the dying queue",
            xlim=(0, len(slot)),
            ylim=(0, 2.2 * np.median(counts.opt_accepted) + 1),
            title=f"Dying queues of Φ_{counts.k}, B = {counts.buffer}",
        )
        axes.grid()
        plot.figure.legend(loc="outside lower center", ncols=3)
        columns = np.column_stack([slot, *(getattr(counts, key) for key in series)])
        plot.data(["slot", *series], columns.tolist())
    return plot


def solution_plot(name: str, bounds: Bounds) -> Plot:
    """The a_t of the three LPs, in at most MOST_POINTS of the slots with deaths."""
    dying = bounds.schedule.per_slot()[0]
    slots = np.flatnonzero(dying)
    slots = slots[_spread(len(slots))]
    a = {v: o.a[np.searchsorted(o.slots, slots)] for v, o in bounds.optima.items()}
    with drawing(6.5, 3.6) as plot:
        axes = plot.figure.subplots()
        for (variant, values), line in zip(a.items(), LINES, strict=False):
            marker = "o" if len(slots) < 30 else None
            axes.plot(slots + 1, values, label=NAMES[variant], marker=marker, markersize=3, **line)
        _scale(axes, bounds.schedule, np.concatenate(list(a.values())))
        axes.set(
            xlabel="slot t of the period",
            ylabel="a_t: packets that a dying queue sends",
            title=f"{plain(name)}: optimal points of the {bounds.convention} LPs",
        )
        axes.legend()
        plot.data(
            ["slot", *a], zip((slots + 1).tolist(), *(x.tolist() for x in a.values()), strict=True)
        )
    return plot


def schedule_plot(name: str, schedule: Schedule) -> Plot:
    """Queues fed and dying by slot: at both ends of each phase, and at points between."""
    dying, live = schedule.per_slot()
    ends = np.cumsum([phase.slots for phase in schedule.phases])
    slots = np.unique(np.concatenate([_spread(schedule.period), ends - 1, ends[:-1]]))
    counts = {"fed": (live + dying)[slots], "dying": dying[slots]}
    with drawing(6.5, 4.4) as plot:
        panels = plot.figure.subplots(2, sharex=True)
        for axes, (label, values), line in zip(panels, counts.items(), LINES, strict=False):
            edges = np.append(slots, schedule.period) + 0.5
            axes.stairs(values, edges, baseline=None, color=line["color"], linewidth=1.5)
            axes.set_ylabel(f"queues {label}")
            _scale(axes, schedule, values)
        panels[0].set_title(f"{plain(name)}: one period, B = {schedule.buffer}")
        panels[1].set_xlabel("slot t of the period")
        plot.data(["slot", *counts], np.column_stack([slots + 1, *counts.values()]).tolist())
    return plot


def _spread(count: int) -> Ints:
    """Indices below `count`: all of them, or enough for a linear or a logarithmic axis."""
    if count <= MOST_POINTS:
        return np.arange(count)
    places = [space(1, count, MOST_POINTS // 2) for space in (np.linspace, np.geomspace)]
    return np.unique(np.rint(places).astype(np.int64)) - 1


def _scale(axes: Axes, schedule: Schedule, values: np.ndarray) -> None:
    """Logarithmic axes for a schedule that spans many scales, else linear ones from zero."""
    live = schedule.events().live
    if schedule.period > WIDE_RANGE and live.max() > WIDE_RANGE * np.median(live) > 0:
        axes.set_xscale("log")
        axes.set_yscale("log", nonpositive="mask")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda x, _: f"1e{np.log10(x):.0f}"))
            axis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.08 * max(values.max(), 1))
    axes.grid()

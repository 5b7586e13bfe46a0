"""The figures of policies on a trace: occupancy over time, and loss against buffer size."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.ticker import PercentFormatter

from lqdbounds.core.errors import InputError
from lqdbounds.core.units import duration_text
from lqdbounds.report.figures.page import (
    NEUTRAL,
    TALLEST,
    Plot,
    drawing,
    line_of,
    marked_lines,
    policy_text,
    switch_text,
    whole_ticks,
)
from lqdbounds.report.makers import FIGURES
from lqdbounds.report.tables.traffic import loss_rows

if TYPE_CHECKING:
    from lqdbounds.jobs.simulate import Comparison, LossCurve

PANEL = 1.15
MARGINS = 0.9
"""Inches."""
LATE_SLOT = 10**6
"""Later slots would give tick labels that differ only in their last digits."""


@FIGURES.register
def occupancy_plot(result: Comparison) -> Plot:
    """A panel for each policy, since their curves would hide each other at B."""
    details = result.details
    if not details or not details.peaks:
        raise InputError("only a run on a trace, queue by queue, has a figure of its occupancy")
    edges = details.edges
    origin = int(edges[0]) if edges[0] > LATE_SLOT else 0
    step = int(edges[1] - edges[0]) if len(edges) > 1 else 1
    with drawing(min(MARGINS + PANEL * len(details.peaks), TALLEST)) as plot:
        panels = plot.figure.subplots(len(details.peaks), sharex=True, sharey=True, squeeze=False)
        for axes, (name, peaks) in zip(panels.flat, details.peaks.items(), strict=True):
            x = np.append(edges, edges[-1] + step) - origin
            colour = line_of(name)["color"]
            axes.stairs(
                peaks, x, fill=True, facecolor=(colour, 0.3), edgecolor=colour, linewidth=0.8
            )
            axes.axhline(result.buffer, color=NEUTRAL, linewidth=0.8, linestyle=":")
            axes.set_title(policy_text(name), loc="left", size=9)
            axes.set(ylim=(0, 1.08 * result.buffer), xlim=(x[0], x[-1]))
            whole_ticks(axes.xaxis, axes.yaxis)
        seconds = result.reading and result.reading.slot_seconds
        unit = f" of {duration_text(seconds)}" if seconds else ""
        axes.set_xlabel(f"slot{unit}, counted from {origin}" if origin else f"slot{unit}")
        plot.figure.supylabel("packets in the buffer", size=9)
        peak = f", the peak of each {step:,} slots" if step > 1 else ""
        plot.figure.suptitle(
            f"Occupancy while packets arrive, {switch_text(result.buffer)}{peak}", size=10
        )
        plot.data(
            ["slot", *details.peaks], np.column_stack([edges, *details.peaks.values()]).tolist()
        )
    return plot


@FIGURES.register
def loss_plot(result: LossCurve) -> Plot:
    rows = loss_rows(result)
    with drawing(3.8) as plot:
        axes = plot.figure.subplots()
        lines = marked_lines(row["label"] for row in rows)
        for label, line in lines.items():
            x = [row["buffer"] for row in rows if row["label"] == label]
            y = [row["loss"] for row in rows if row["label"] == label]
            axes.plot(x, y, label=policy_text(label, 32), clip_on=False, **line)
        whole_ticks(axes.xaxis)
        if x[-1] > 20 * x[0]:
            axes.set_xscale("log")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set(xlabel="buffer size $B$, in packets", ylabel="packets dropped", ylim=(0, None))
        axes.set_title(f"Loss among {rows[0]['offered']:,} packets")
        axes.grid()
        plot.figure.legend(loc="outside lower center", ncols=min(len(lines), 3))
        plot.data(
            ["buffer", "policy", "loss"], ((r["buffer"], r["label"], r["loss"]) for r in rows)
        )
    return plot

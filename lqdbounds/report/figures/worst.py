"""The picture of a policy's worst input."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, PowerNorm

from lqdbounds.core.limits import PICTURE_SIDE
from lqdbounds.report.figures.grids import add_run_data, run_plot
from lqdbounds.report.figures.page import (
    NEUTRAL,
    Plot,
    drawing,
    line_of,
    policy_text,
    switch_text,
    whole_ticks,
)
from lqdbounds.report.makers import FIGURES

if TYPE_CHECKING:
    from lqdbounds.jobs.worst_case import WorstCase


def _title(result: WorstCase) -> str:
    """The totals in the panels are of the slots shown, so the title says how they relate."""
    sent, opt = result.run.totals.values()
    here = f"{opt / sent:.3f}" if sent else "∞"
    whole = (
        f"exactly {result.exact}" if result.exact and not result.assumes else f"{result.ratio:.3f}"
    )
    return f"A stretch of the worst input found. OPT / policy is {here} here, and {whole} in all"


@FIGURES.register
def worst_plot(result: WorstCase) -> Plot:
    """Slot by slot if that fits; else in shades, on a scale that shows a single packet."""
    run = result.run
    if not run.left_out and max(run.arrivals.shape) <= PICTURE_SIDE:
        plot = run_plot(run)
        plot.figure.suptitle(_title(result), size=10)
        return plot
    panels = [(f"Packets arriving, {switch_text(run.buffer, run.ports)}", run.arrivals, NEUTRAL)]
    panels += [
        (f"{policy_text(name)} sends {run.totals[name]:,} packets", sizes, line_of(name)["color"])
        for name, sizes in run.sizes.items()
    ]
    step = run.slots[1] - run.slots[0] if len(run.slots) > 1 else 1
    edges = np.append(run.slots, run.slots[-1] + step), np.arange(len(run.labels) + 1) + 0.5
    longest = max(sizes.max() for sizes in run.sizes.values())
    with drawing(6) as plot:
        for axes, (title, values, colour) in zip(
            plot.figure.subplots(3, sharex=True), panels, strict=True
        ):
            arriving = values is run.arrivals
            mesh = axes.pcolormesh(
                *edges,
                values,
                cmap=LinearSegmentedColormap.from_list("", ["white", colour]),
                norm=PowerNorm(0.3, 0, max(values.max() if arriving else longest, 1)),
                rasterized=True,
            )
            unit = f"in {step:,} slots" if step > 1 else "in a slot"
            plot.figure.colorbar(mesh, label=f"packets {unit if arriving else 'held'}", aspect=10)
            axes.set(title=title, ylabel="port", ylim=(edges[1][-1], 0.5))
            whole_ticks(axes.yaxis)
        axes.set_xlabel("slot")
        plot.figure.suptitle(_title(result), size=10)
        add_run_data(plot, run)
    return plot

"""The slot-by-slot picture of a small run."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from lqdbounds.report.escape import plain
from lqdbounds.report.figure import Plot, drawing
from lqdbounds.schedule import Ints
from lqdbounds.simulation.slot_by_slot import SlotBySlot

CELL = 0.28
"""Inches."""
LONGEST_LABEL = 24


def run_plot(name: str, run: SlotBySlot) -> Plot:
    """A panel of arrivals, and one for each policy, drawn as in the paper."""
    digits = len(str(max(run.arrivals.max(), run.buffer, run.slots[-1])))
    width = max(len(run.slots) * CELL * max(digits / 3, 1) + 1.5, 5.5)
    height = (len(run.sizes) + 1) * (len(run.labels) * CELL + 0.55) + 0.8
    with drawing(width, height) as plot:
        first, *panels = plot.figure.subplots(len(run.sizes) + 1)
        _grid(first, run, run.arrivals > 0, run.arrivals, "#E3E3E3")
        first.set_title(f"{plain(name)}: packets arriving, B = {run.buffer}")
        for axes, (policy, sizes) in zip(panels, run.sizes.items(), strict=True):
            _grid(axes, run, sizes > 0, sizes - 1, "#B9DCF2")
            axes.set_title(f"{plain(policy)} sends {run.totals[policy]} packets")
        skips = " Heavy lines skip slots." if (np.diff(run.slots) > 1).any() else ""
        panels[-1].set_xlabel(
            f"slot\nShaded: the queue sends. Number: packets left after that.{skips}"
        )
        plot.data(
            ["slot", "queue", "arriving", *(f"size under {policy}" for policy in run.sizes)],
            (
                [slot, label, *(int(x[row, column]) for x in (run.arrivals, *run.sizes.values()))]
                for column, slot in enumerate(run.slots)
                for row, label in enumerate(run.labels)
            ),
        )
    return plot


def _grid(axes: Axes, run: SlotBySlot, shaded: np.ndarray, numbers: Ints, colour: str) -> None:
    colours = ListedColormap(["white", colour])
    axes.pcolormesh(shaded, cmap=colours, vmin=0, vmax=1, edgecolors="0.6", linewidth=0.4)
    for row, column in np.argwhere(shaded):
        text = str(numbers[row, column])
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", in_layout=False)
    for column in np.flatnonzero(np.diff(run.slots) > 1):
        axes.axvline(int(column) + 1, color="black", linewidth=2)
    labels = [plain(x if len(x) <= LONGEST_LABEL else x[:LONGEST_LABEL] + "…") for x in run.labels]
    axes.set_xticks(np.arange(len(run.slots)) + 0.5, map(str, run.slots))
    axes.set_yticks(np.arange(len(labels)) + 0.5, labels)
    axes.tick_params(length=0)
    axes.set_ylabel("queue")
    axes.invert_yaxis()

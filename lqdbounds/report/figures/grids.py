"""The slot-by-slot picture of a small run."""

from __future__ import annotations

from math import ceil
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from lqdbounds.core.arrays import Ints
from lqdbounds.report.figures.page import (
    NEUTRAL,
    TALLEST,
    WIDTH,
    Plot,
    drawing,
    line_of,
    literal,
    policy_text,
    switch_text,
)
from lqdbounds.report.makers import FIGURES

if TYPE_CHECKING:
    from lqdbounds.simulation.trace.slot_by_slot import SlotBySlot

ROW = 0.22
HEADING = 0.45
MARGINS = 0.9
"""Inches: a queue's row where there is room, a panel's title and ticks, and the rest of a page."""
SMALLEST_TYPE = 5
LARGEST_TYPE = 9
"""Points. Numbers that would be smaller give way to shades."""
DIGIT = 0.7
"""The width of a digit with its share of the padding, in units of the type size."""
LETTER = 0.08
AXIS_LABEL = 0.6
"""Inches, of a letter in a queue's label and of the margin beside those."""
POINTS = 72
"""In an inch."""
LONGEST_LABEL = 14
PALE = 0.25
"""The strength of the palest shade; black numbers stay legible on it."""


class Grids:
    """Panels of queues by slots, sized so that `panels` of them fit `height` inches."""

    def __init__(self, run: SlotBySlot, panels: int, height: float, width: float = WIDTH) -> None:
        self.run = run
        self.row = min(ROW, max(height / panels - HEADING, HEADING) / len(run.labels))
        self.height = min(panels * (self.row * len(run.labels) + HEADING), height)
        labels = min(max(map(len, run.labels)), LONGEST_LABEL) * LETTER
        self.column = (width - AXIS_LABEL - labels) / len(run.slots)
        digits = len(str(max(sizes.max() for sizes in (run.arrivals, *run.sizes.values()))))
        self.type = min(
            LARGEST_TYPE, POINTS * self.row * 0.85, POINTS * self.column / (DIGIT * digits)
        )

    @property
    def caption(self) -> str:
        numbers = (
            "Number: packets left after that." if self.type >= SMALLEST_TYPE else "Darker: longer."
        )
        lines = ["slot", f"Shaded: the queue sends. {numbers}"]
        if (np.diff(self.run.slots) > 1).any():
            lines[-1] += " Heavy lines skip slots."
        if self.run.left_out:
            lines.append(f"{self.run.left_out:,} slots in which packets only drain are left out.")
        return "\n".join(lines)

    def arrivals(self, axes: Axes) -> None:
        self._draw(axes, self.run.arrivals, self.run.arrivals, NEUTRAL)
        axes.set_title(f"Packets arriving, {switch_text(self.run.buffer, self.run.ports)}")

    def policy(self, axes: Axes, name: str) -> None:
        sizes = self.run.sizes[name]
        self._draw(axes, sizes, sizes - 1, line_of(name)["color"])
        axes.set_title(f"{policy_text(name)} sends {self.run.totals[name]:,} packets")

    def slot_ticks(self, axes: Axes) -> None:
        slots = self.run.slots
        step = ceil(len(str(slots[-1])) * 0.1 / self.column)
        axes.set_xticks(np.arange(len(slots))[::step] + 0.5, map(str, slots[::step]), size=8)
        axes.set_xlim(0, len(slots))

    def _draw(self, axes: Axes, sizes: Ints, numbers: Ints, colour: str) -> None:
        run = self.run
        legible = self.type >= SMALLEST_TYPE
        shades = LinearSegmentedColormap.from_list("", ["white", colour])
        on_one_scale = [sizes] if sizes is run.arrivals else run.sizes.values()
        most = max(1, *(each.max() for each in on_one_scale))
        shade = PALE if legible else PALE + (1 - PALE) * sizes / most
        strength = np.where(sizes > 0, shade, 0)
        axes.pcolormesh(strength, cmap=shades, vmin=0, vmax=1, edgecolors="0.7", linewidth=0.3)
        for row, column in np.argwhere(sizes) if legible else []:
            text = str(numbers[row, column])
            place = (column + 0.5, row + 0.55)
            axes.text(*place, text, ha="center", va="center", size=self.type, in_layout=False)
        for column in np.flatnonzero(np.diff(run.slots) > 1):
            axes.axvline(int(column) + 1, color="black", linewidth=2)
        step = ceil(0.12 / self.row)
        labels = [literal(label, LONGEST_LABEL) for label in run.labels]
        axes.set_yticks(np.arange(len(labels))[::step] + 0.5, labels[::step], size=8)
        self.slot_ticks(axes)
        axes.tick_params(length=0)
        axes.set_ylabel("queue")
        axes.invert_yaxis()


@FIGURES.register
def run_plot(run: SlotBySlot) -> Plot:
    """A panel of arrivals, and one for each policy, drawn as in the paper."""
    grids = Grids(run, len(run.sizes) + 1, TALLEST - MARGINS)
    with drawing(grids.height + MARGINS) as plot:
        first, *panels = plot.figure.subplots(len(run.sizes) + 1)
        grids.arrivals(first)
        for axes, policy in zip(panels, run.sizes, strict=True):
            grids.policy(axes, policy)
        panels[-1].set_xlabel(grids.caption)
        add_run_data(plot, run)
    return plot


def add_run_data(plot: Plot, run: SlotBySlot) -> None:
    plot.data(
        ["slot", "queue", "arriving", *(f"size under {policy}" for policy in run.sizes)],
        (
            [slot, label, *(int(x[row, column]) for x in (run.arrivals, *run.sizes.values()))]
            for column, slot in enumerate(run.slots)
            for row, label in enumerate(run.labels)
        ),
    )

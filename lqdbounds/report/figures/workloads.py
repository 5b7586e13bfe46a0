"""The figure of a workload's runs: loss against the key that varies."""

from __future__ import annotations

import re
from math import ceil
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter

from lqdbounds.model.policies.shipped import SHIPPED, shipped_class
from lqdbounds.report.figures.page import Plot, drawing, marked_lines, policy_text, whole_ticks
from lqdbounds.report.makers import FIGURES
from lqdbounds.report.tables.workloads import mean_rows

if TYPE_CHECKING:
    from lqdbounds.jobs.workload_sweep import WorkloadSweep

AXES = {
    "load": "nominal load of the flows",
    "bytes": "size of an incast (kB)",
    "senders": "senders in an incast",
}
LOSS = "packets dropped (%)"
WIDE_RANGE = 20
"""Values that differ by more than this factor get a logarithmic axis."""
LONG_AXIS = 1000
"""A logarithmic axis that spans this factor has room for the powers of ten alone."""
WIDTH = 5
HEIGHT = 3.2
"""Of the figure without its legend, in inches."""
LEGEND_ROW = 0.2
"""The inches that each row of the legend adds."""
LEGEND_WIDTH = 78
"""The characters that fit side by side under the figure."""
LEGEND_HANDLE = 8
"""The characters that the line beside a name takes."""


@FIGURES.register
def workload_plot(result: WorkloadSweep) -> Plot:
    """It has no title, since a paper gives it a caption; the table's notes have what that needs."""
    lines = marked_lines(mean.label for mean in result.means)
    columns = _legend_columns(list(lines))
    height = HEIGHT + LEGEND_ROW * ceil(len(lines) / columns)
    with drawing(height, WIDTH) as plot:
        axes = plot.figure.subplots()
        if result.key:
            _curves(axes, result, lines)
            plot.figure.legend(loc="outside lower center", ncols=columns, handlelength=3)
        else:
            _points(axes, result, lines)
        axes.grid()
        rows = mean_rows(result)
        plot.data(list(rows[0]), (list(row.values()) for row in rows))
    return plot


def _legend_columns(labels: list[str]) -> int:
    longest = max(len(_name(label)) for label in labels)
    fitting = LEGEND_WIDTH // (longest + LEGEND_HANDLE)
    return min(len(labels), max(fitting, 1))


def _loss_label(result: WorkloadSweep) -> str:
    seeds = len(result.seeds)
    return f"{LOSS}\nmean ± standard error, {seeds} seeds" if seeds > 1 else LOSS


def _curves(axes: Axes, result: WorkloadSweep, lines: dict[str, dict[str, Any]]) -> None:
    """A curve for each policy."""
    unit = 1000 if result.key == "bytes" else 1
    for label, line in lines.items():
        means = [mean for mean in result.means if mean.label == label]
        x = [(mean.value or 0) / unit for mean in means]
        y = [100 * mean.loss for mean in means]
        errors = [100 * (mean.error or 0) for mean in means]
        axes.plot(x, y, label=_name(label), markersize=5, linewidth=1.2, **line)
        if any(errors):
            axes.errorbar(x, y, errors, fmt="none", ecolor=line["color"], elinewidth=0.8, capsize=2)
    if x[-1] > WIDE_RANGE * x[0]:
        axes.set_xscale("log")
        _plain_numbers(axes.xaxis)
    elif result.key == "senders":
        whole_ticks(axes.xaxis)
    if result.key == "bytes":
        buffer: Any = result.buffer * result.packet_size / unit
        top = axes.secondary_xaxis("top", (lambda size: size / buffer, lambda part: part * buffer))
        top.set_xlabel("as a share of the buffer")
        if axes.get_xscale() == "log":
            _plain_numbers(top.xaxis)
    axes.set(xlabel=AXES[str(result.key)], ylabel=_loss_label(result), ylim=(0, None))


def _plain_numbers(axis: Axis) -> None:
    """Label a logarithmic axis at 1, 2, 5, 10 and so on, or more rarely if it is long."""
    low, high = sorted(axis.get_view_interval())
    digits = (1, 2, 5) if high < LONG_AXIS * low else (1,)
    axis.set_major_locator(LogLocator(subs=digits))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _points(axes: Axes, result: WorkloadSweep, lines: dict[str, dict[str, Any]]) -> None:
    """Only the seed varies, so each policy has one point."""
    for place, mean in enumerate(result.means):
        error = 100 * (mean.error or 0)
        style: dict[str, Any] = lines[mean.label] | {"linestyle": ""}
        axes.errorbar(100 * mean.loss, -place, xerr=error, capsize=2, **style)
    axes.set_yticks(range(0, -len(lines), -1), [_name(label) for label in lines])
    axes.set(xlabel=_loss_label(result), xlim=(0, None))


def _name(label: str) -> str:
    """A shipped policy as papers name it: `Dynamic Thresholds` for `dynamic-thresholds`."""
    word = re.split("[(,]", label)[0]
    if word in SHIPPED:
        name = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", shipped_class(word).__name__)
        label = name + label.removeprefix(word).removesuffix(", oldest ties")
    return policy_text(label, 36)

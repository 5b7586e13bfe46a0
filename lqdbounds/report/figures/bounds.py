"""Where the bounds on LQD's ratio stand: over all switches, and against the number of ports."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from matplotlib.axes import Axes

from lqdbounds.core.ceiling import EVERY_SWITCH, LARGE_BUFFER, ceiling
from lqdbounds.core.errors import InputError
from lqdbounds.core.published import LQD_LOWER, LQD_UPPER, ONLINE_LOWER, TWO_PORTS_LOWER
from lqdbounds.core.rounding import upper_text
from lqdbounds.report.figures.page import NEUTRAL, Plot, drawing, line_of, switch_text
from lqdbounds.report.makers import FIGURES

if TYPE_CHECKING:
    from lqdbounds.jobs.records import Records
    from lqdbounds.jobs.theorems import Theorems

PUBLISHED = "#999999"


class Gap(NamedTuple):
    """A ratio lies between `lower` and `upper`."""

    label: str
    lower: str
    upper: str
    colour: str


@FIGURES.register
def theorems_plot(result: Theorems) -> Plot:
    """LQD is an online policy, so its upper bounds hold for the best one too."""
    ours = line_of("lqd")["color"]
    upper = upper_text(EVERY_SWITCH)
    gaps = [
        Gap(
            "best deterministic policy, published", ONLINE_LOWER.figure, LQD_UPPER.figure, PUBLISHED
        ),
        Gap("LQD, published", LQD_LOWER.figure, LQD_UPPER.figure, PUBLISHED),
        Gap("LQD and best online policy, here", result.lower, upper, ours),
        Gap(r"the same, as $B/N \to \infty$", result.lower, upper_text(LARGE_BUFFER), ours),
    ]
    with drawing(2.1) as plot:
        axes = plot.figure.subplots()
        for row, gap in enumerate(gaps):
            _bar(axes, row, gap)
        axes.set_yticks(range(len(gaps)), [gap.label for gap in gaps])
        axes.invert_yaxis()
        axes.set(xlim=(1.35, 1.78), xlabel="competitive ratio, over all switches")
        axes.set_title("Each ratio lies within its bar")
        axes.grid(axis="x")
        plot.data(["bound", "lower", "upper"], ((x.label, x.lower, x.upper) for x in gaps))
    return plot


def _bar(axes: Axes, row: int, gap: Gap) -> None:
    lower = float(gap.lower)
    upper = float(gap.upper)
    axes.barh(row, upper - lower, 0.5, left=lower, color=gap.colour)
    axes.text(lower, row, f"{gap.lower[:6]} ", ha="right", va="center")  # cut, and so rounded down
    axes.text(upper, row, f" {gap.upper.rstrip('0')}", ha="left", va="center")


@FIGURES.register
def ports_plot(result: Records) -> Plot:
    """The certified bounds against the number of ports, between the figures for all switches."""
    if not result.by_ports:
        raise InputError("these records have no figure: each certificate must name its ports")
    upper = result.theorems.upper
    lower = result.theorems.lower
    levels = {
        f"{upper}, ours:\nat most, on any switch": upper,
        f"{lower}, ours:\nat least, on some switch": lower,
        f"{LQD_LOWER.figure}\npublished for LQD,\nover all switches": LQD_LOWER.figure,
        f"{TWO_PORTS_LOWER.figure}\npublished for\ndeterministic policies": TWO_PORTS_LOWER.figure,
    }
    ports = [schedule.ports or 0 for schedule, _ in result.by_ports]
    with drawing(4.2) as plot:
        axes = plot.figure.subplots()
        for name, figure in levels.items():
            level = float(Fraction(figure))
            axes.axhline(level, color=NEUTRAL, linewidth=0.8, linestyle=":")
            # In the margin, where no curve can run through it.
            axes.text(1.02, level, name, transform=axes.get_yaxis_transform(), va="center", size=8)
        online, lqd = (
            [float(record.claims.get(name, "nan")) for _, record in result.by_ports]
            for name in ("online", "lqd_any_ties")
        )
        axes.plot(
            ports,
            online,
            marker="o",
            markersize=7,
            alpha=0.6,
            label="every online policy, at least",
            **line_of("online"),
        )
        axes.plot(ports, lqd, marker=".", label="LQD, at least", **line_of("lqd"))
        ceilings = [ceiling(each.ports, each.buffer).bound for each, _ in result.by_ports]
        label = "LQD, at most (Theorems F and G)"
        axes.plot(ports, list(map(float, ceilings)), marker="v", color=NEUTRAL, label=label)
        axes.set_xscale("log", base=2)
        axes.set_xticks(ports, map(str, ports))
        axes.set_ymargin(0.08)
        buffers = [schedule.buffer for schedule, _ in result.by_ports]
        sizes = switch_text(max(buffers))
        if len(set(buffers)) > 1:
            sizes += " or less"
        axes.set(xlabel="ports $N$", ylabel="competitive ratio")
        axes.set_title(f"Bounds on the competitive ratio, for {sizes}")
        plot.figure.legend(loc="outside lower center", ncols=3)
        plot.data(
            ["ports", "buffer", "online", "lqd_any_ties", "upper"],
            zip(ports, buffers, online, lqd, map(upper_text, ceilings), strict=True),
        )
    return plot

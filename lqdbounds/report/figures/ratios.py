"""Policies' ratios against the number of ports: what is proved from above, and what is found."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.ticker import ScalarFormatter

from lqdbounds.core import published
from lqdbounds.core.errors import InputError
from lqdbounds.model.policies.shipped import shipped_name
from lqdbounds.report.figures.page import (
    NEUTRAL,
    Plot,
    drawing,
    marked_lines,
    policy_text,
    switch_text,
)
from lqdbounds.report.makers import FIGURES

if TYPE_CHECKING:
    from lqdbounds.jobs.worst_case import WorstCases


@FIGURES.register
def ratios_plot(result: WorstCases) -> Plot:
    if not result.by_ports:
        raise InputError("worst cases are drawn against the ports, for one buffer size")
    cases = sorted(result.cases, key=lambda case: case.ports)
    lines = marked_lines(case.policy.label for case in result.cases)
    with drawing(4.4) as plot:
        axes = plot.figure.subplots()
        for label, style in lines.items():
            own = [case for case in cases if case.policy.label == label]
            name = policy_text(label, 32)
            if proved := [(case.ports, float(case.upper)) for case in own if case.upper]:
                line: dict[str, Any] = style | {"marker": ""}
                axes.plot(*zip(*proved, strict=True), label=f"{name}: proved, at most", **line)
            points: dict[str, Any] = style | {"linestyle": ""}
            claimed = all(case.repeatable and not case.assumes for case in own)
            axes.plot(
                [case.ports for case in own],
                [case.ratio for case in own],
                label=f"{name}: found, {'at least' if claimed else 'in one run'}",
                **points,
            )
        ports = sorted({case.ports for case in cases})
        if any(shipped_name(case.policy.policy) in ("harmonic", "profile") for case in cases):
            label = f"Harmonic without rounding: {published.HARMONIC_UPPER.figure}, published"
            axes.plot(ports, np.log(ports) + 2, color=NEUTRAL, linewidth=0.8, label=label)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter(ScalarFormatter())
        axes.set(xlabel="ports $N$", ylabel="competitive ratio", ylim=(1, None))
        axes.set_title(
            f"The worst case against the number of ports, {switch_text(cases[0].buffer)}"
        )
        axes.grid()
        plot.figure.legend(loc="outside lower center", ncols=2)
        plot.data(
            ["ports", "policy", "found", "upper"],
            ((case.ports, case.policy.label, case.ratio, case.upper) for case in cases),
        )
    return plot

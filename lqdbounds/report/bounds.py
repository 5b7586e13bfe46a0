"""The table of LP optima, beside the simulated rates."""

from collections.abc import Mapping, Sequence
from typing import Any

from lqdbounds.choices import Convention
from lqdbounds.crosscheck import Rates
from lqdbounds.lp.bounds import Bounds
from lqdbounds.report.table import PACKETS, RATIO, Column, Table
from lqdbounds.rounding import safe_ratio

COLUMNS = [
    Column("figures", "figures"),
    Column("opt", "OPT", PACKETS),
    Column("lqd", "LQD", PACKETS),
    Column("online", "online", PACKETS),
    Column("lqd_ratio", "OPT/LQD", RATIO),
    Column("lqd_any_ties_ratio", "any ties", RATIO),
    Column("online_ratio", "OPT/online", RATIO),
    Column("certified", "certified"),
]
NOTES = {
    Convention.SOUND: "sound: the row to cite. Its ratios are lower bounds, cut to 8 decimals. "
    "OPT/LQD holds for oldest and fractional ties.",
    Convention.PUBLISHED: "published: a reconstruction of the paper's figures, with ratios from "
    "totals rounded as there. It is not a bound: it counts the dying queue twice, so LQD can send "
    "more than it allows.",
    Convention.PRINTED: "printed: the paper's theorem read literally. It is not a bound: it "
    "charges each dead queue one packet too many.",
}


def bounds_table(
    name: str, solved: Sequence[Bounds], rates: Rates, claims: Mapping[str, str]
) -> Table:
    """With `claims`, the `sound` row shows those in place of the LP's own ratios."""
    schedule = solved[0].schedule
    rows = [_row(bounds, claims) for bounds in solved]
    simulated = [
        {
            "figures": f"simulated, {ties}",
            "ties": ties,
            "opt": rates.opt,
            "lqd": rate,
            "lqd_ratio": safe_ratio(rates.opt, rate),
        }
        for ties, rate in rates.lqd.items()
    ]
    notes = [NOTES[bounds.convention] for bounds in solved]
    if any(row.get(c.key) and row[c.key] < 1 for row in rows for c in COLUMNS[4:-1]):
        notes.append("A ratio below 1 says nothing: on this schedule the LP's bound is loose.")
    notes += [
        f"simulated: averages over {rates.cycles} periods from an empty buffer, not bounds. They "
        "agree with the sound LP.",
        f"Largest relative primal-dual gap: {max(bounds.gap for bounds in solved):.1e}.",
    ]
    facts = {"name": name, "buffer": schedule.buffer, "period": schedule.period}
    facts |= {"rows": rows, "cycles": rates.cycles, "simulation": simulated}
    title = f"{name}: packets per period (B = {schedule.buffer}, period {schedule.period})"
    return Table(title, COLUMNS, rows + simulated, notes, facts)


def _row(bounds: Bounds, claims: Mapping[str, str]) -> dict[str, Any]:
    convention = bounds.convention
    certified = bool(claims) and convention is Convention.SOUND
    label = " (reconstruction)" if convention is Convention.PUBLISHED else ""
    row: dict[str, Any] = {"figures": f"{convention}{label}", "convention": convention}
    row |= {column.key: getattr(bounds, column.key) for column in COLUMNS[1:-1]}
    if certified:
        row |= {f"{name}_ratio": float(claim) for name, claim in claims.items()}
    methods = dict.fromkeys(optimum.method for optimum in bounds.optima.values())
    return row | {"certified": certified, "gap": bounds.gap, "method": "+".join(methods)}

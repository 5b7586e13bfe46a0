"""The table of LP optima, beside the simulated rates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from lqdbounds.core.choices import Convention
from lqdbounds.report.makers import TABLES
from lqdbounds.report.table import PACKETS, RATIO, Column, Table, titled

if TYPE_CHECKING:
    from lqdbounds.jobs.analysis import Analysis
    from lqdbounds.jobs.bounds import Bounds
    from lqdbounds.jobs.crosscheck import CrossCheck

RATES = [
    Column("opt", "OPT", PACKETS),
    Column("lqd", "LQD", PACKETS),
    Column("online", "online", PACKETS),
]
RATIOS = [
    Column("lqd_ratio", "OPT/LQD", RATIO),
    Column("lqd_any_ties_ratio", "any ties", RATIO),
    Column("online_ratio", "OPT/online", RATIO),
]
NOTES = {
    Convention.PUBLISHED: "published: a reconstruction of the paper's figures, with ratios from "
    "totals rounded as there. It is not a bound: it counts the dying queue twice, so LQD can send "
    "more than it allows.",
    Convention.PRINTED: "printed: the paper's theorem read literally. It is not a bound: it "
    "charges each dead queue one packet too many.",
}
HEADINGS = {
    Convention.PUBLISHED: "The paper's figures, by our reconstruction (they are not bounds):",
    Convention.PRINTED: "The paper's theorem, read literally (these are not bounds):",
}
BELOW_ONE = "A bound below 1 says nothing, since every ratio is at least 1."
UNSETTLED = (
    "The simulation has not settled: much of what it accepted is still in the buffer at its end, "
    "so it tests the LP only weakly. Raise --cycles."
)


@TABLES.register
def analysis_table(result: Analysis, title: str) -> Table:
    claims = result.certificate.claims if result.certificate else result.claims
    full = _table(title, result.bounds, result.check, claims)
    return replace(full, brief=_brief(title, result, claims, full))


def _brief(name: str, result: Analysis, claims: Mapping[str, str], full: Table) -> Table:
    """The answer first, then the packets behind it. The files have the rest."""
    schedule = result.sound.schedule
    lead = []
    for bounds in result.bounds:
        if bounds.convention is not Convention.SOUND:
            lead += [
                HEADINGS[bounds.convention],
                _answer(bounds.lqd_ratio, "for LQD"),
                _answer(bounds.online_ratio, "for online policies"),
            ]
    sound = _row(result.sound, claims)
    backing = "certified by the exact checker" if claims else "by LP (--certificate proves them)"
    any_ties = f"any ties: {sound['lqd_any_ties_ratio']:{RATIO}}"
    lead += [
        f"Lower bounds to cite, {backing}:",
        _answer(sound["lqd_ratio"], f"for LQD with {_ties(result.sound)} ties ({any_ties})"),
        _answer(sound["online_ratio"], "for every online policy"),
    ]
    notes = [f"Solved by {_methods(result.bounds)}; simulated for {result.check.cycles} periods."]
    notes += [note for note in full.notes if note in (UNSETTLED, BELOW_ONE)]
    columns = [Column("figures", "packets per period"), *RATES, RATIOS[0]]
    title = titled(name, f"competitive ratios for {schedule.switch}")
    return Table(title, columns, full.rows, notes, lead=lead)


def _answer(ratio: float, words: str) -> str:
    return f"  {ratio:{RATIO}} {words}"


def _ties(bounds: Bounds) -> str:
    """The rules that the claim `lqd` covers."""
    return "fractional" if bounds.schedule.ports else "oldest or fractional"


def _methods(solved: Sequence[Bounds]) -> str:
    methods = dict.fromkeys(method for bounds in solved for method in bounds.method.split("+"))
    return " and ".join(methods).replace("direct", "the direct method")


@TABLES.register
def bounds_table(result: Bounds, title: str) -> Table:
    return _table(title, [result], None, {})


@TABLES.register
def cross_check_table(result: CrossCheck, title: str) -> Table:
    return _table(title, [result.bounds], result, {})


def _table(
    name: str, solved: Sequence[Bounds], check: CrossCheck | None, claims: Mapping[str, str]
) -> Table:
    schedule = solved[0].schedule
    rows = [_row(bounds, claims) for bounds in solved]
    notes = [NOTES.get(bounds.convention) or _sound_note(bounds) for bounds in solved]
    if any(row[ratio.key] and row[ratio.key] < 1 for row in rows for ratio in RATIOS):
        notes.append(BELOW_ONE)
    facts: dict[str, Any] = {"name": name, "buffer": schedule.buffer, "period": schedule.period}
    facts["ports"] = schedule.ports
    facts["rows"] = rows
    simulated = []
    if check:
        simulated = [{"figures": f"simulated, {run.ties}", **asdict(run)} for run in check.runs]
        facts |= {"cycles": check.cycles, "simulation": simulated}
        notes += _simulation_notes(check)
    notes.append(
        f"Solved by {_methods(solved)}; the largest relative gap "
        f"between a feasible point and its dual bound is {max(b.gap for b in solved):.1e}."
    )
    columns = [Column("figures", "figures"), *RATES, *RATIOS, Column("certified", "certified")]
    title = titled(name, f"packets per period ({schedule.switch}, period {schedule.period})")
    return Table(title, columns, rows + simulated, notes, facts, fold=len(RATES) + 1)


def _sound_note(bounds: Bounds) -> str:
    rules = "fractional" if bounds.schedule.ports else "oldest and fractional"
    return (
        "sound: the row to cite. Its ratios are lower bounds for this switch, cut to 8 decimals. "
        f"OPT/LQD holds for {rules} ties between longest queues, `any ties` for LQD "
        "with any rule for them, and OPT/online for every online policy."
    )


def _simulation_notes(check: CrossCheck) -> list[str]:
    lqd = ", ".join(f"{_percent(run.lqd_deviation)} ({run.ties})" for run in check.runs)
    notes = [
        f"simulated: averages over {check.cycles} periods from an empty buffer, not bounds. They "
        f"deviate from the sound LP by {_percent(check.runs[0].opt_deviation)} for OPT, and for "
        f"LQD by {lqd}."
    ]
    if not all(run.settled for run in check.runs):
        notes.append(UNSETTLED)
    return notes


def _percent(deviation: float) -> str:
    return f"{deviation:+.3%}"


def _row(bounds: Bounds, claims: Mapping[str, str]) -> dict[str, Any]:
    """A certified row shows the claims of its certificate."""
    convention = bounds.convention
    certified = bool(claims) and convention is Convention.SOUND
    label = " (reconstruction)" if convention is Convention.PUBLISHED else ""
    row: dict[str, Any] = {"figures": f"{convention}{label}", "convention": convention}
    row |= {column.key: getattr(bounds, column.key) for column in RATES + RATIOS}
    if certified:
        row |= {f"{name}_ratio": float(claim) for name, claim in claims.items()}
    row |= {"buffer": bounds.schedule.buffer, "ports": bounds.schedule.ports}
    return row | {"certified": certified, "gap": bounds.gap, "method": bounds.method}

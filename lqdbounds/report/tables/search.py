"""The tables of a search and of a sweep."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from lqdbounds.core.choices import Method
from lqdbounds.report.makers import TABLES
from lqdbounds.report.table import PACKETS, RATIO, Column, Table
from lqdbounds.report.tables.backing import backing
from lqdbounds.report.tables.claims import certificate_table, upper_facts

if TYPE_CHECKING:
    from lqdbounds.jobs.search import Found
    from lqdbounds.jobs.sweep import Sweep, SweepPoint

SWEEP_COLUMNS = [
    Column("k", "k"),
    Column("buffer", "B"),
    Column("load", "k²/B", ".3f"),
    Column("opt", "OPT", PACKETS),
    Column("lqd", "LQD", PACKETS),
    Column("ratio", "OPT/LQD", RATIO),
]


@TABLES.register
def found_table(result: Found, title: str) -> Table:
    effort = f"{result.evaluations} evaluations in {result.seconds:.0f} s"
    claims = certificate_table(result.certificate, f"Search for {result.objective}, {effort}")
    note = f"The search's own figure, {result.estimate:.6f}, is an estimate and not a bound."
    facts = ("objective", "seed", "evaluations", "seconds", "estimate")
    table = replace(claims, notes=[*claims.notes, note])
    if result.schedule.ports:
        table = _with_upper_bound(table, result)
    return table.with_facts(**{key: getattr(result, key) for key in facts})


def _with_upper_bound(table: Table, result: Found) -> Table:
    facts = upper_facts(result.schedule.ports, result.schedule.buffer)
    claims = result.certificate.claims
    between = (
        f"On this switch, LQD's ratio with whole packets lies between {claims['lqd_any_ties']} and "
        f"{facts['upper']}, and the best online ratio between {claims['online']} and "
        f"{facts['upper']}."
    )
    notes = [between, *backing(facts["theorem"]), *table.notes]
    return replace(table, notes=notes).with_facts(**facts)


@TABLES.register
def sweep_table(result: Sweep, title: str) -> Table:
    every = _sweep_table("LQD on Φ_k against k²/B", result, result.points)
    return every.with_facts(best=_rows(result.best))


def best_table(result: Sweep) -> Table:
    return _sweep_table("The best measured B for each k", result, result.best)


def _sweep_table(title: str, sweep: Sweep, points: Sequence[SweepPoint]) -> Table:
    facts: dict[str, object] = {"method": sweep.method}
    if sweep.method is Method.LP:
        how = "Packets per period by the sound LP."
    else:
        how = f"Packets in a simulation of {sweep.cycles} periods, with {sweep.ties} ties."
        facts |= {"cycles": sweep.cycles, "ties": sweep.ties}
    notes = [f"{how} No figure here is certified."]
    return Table(title, SWEEP_COLUMNS, _rows(points), notes, facts, keys=2)


def _rows(points: Sequence[SweepPoint]) -> list[dict[str, Any]]:
    return [asdict(point) | {"load": point.load} for point in points]

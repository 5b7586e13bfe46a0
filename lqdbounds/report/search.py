"""The tables of a search and of a sweep."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from lqdbounds.choices import Method
from lqdbounds.report.claims import claims_table
from lqdbounds.report.table import PACKETS, RATIO, Column, Table
from lqdbounds.search.optimiser import Found
from lqdbounds.search.state import Settings
from lqdbounds.search.sweep import Sweep, SweepPoint, best_points


def found_table(found: Found, settings: Settings, config: Path, certificate: Path) -> Table:
    effort = f"{found.evaluations} evaluations in {found.seconds:.0f} s"
    facts = {
        "objective": settings.objective,
        "seed": settings.seed,
        "evaluations": found.evaluations,
        "seconds": found.seconds,
        "estimate": found.estimate,
        "config": str(config),
        "certificate": str(certificate),
    }
    note = f"The search's own figure, {found.estimate:.6f}, is an estimate and not a bound."
    title = f"Search for {settings.objective}: {effort}"
    return claims_table(title, found.certificate.claims, facts, note)


def sweep_tables(sweep: Sweep, points: Sequence[SweepPoint]) -> tuple[Table, Table]:
    """Every point, and the best one for each k."""
    facts: dict[str, object] = {"method": sweep.method}
    if sweep.method is Method.LP:
        how = "Packets per period by the sound LP."
    else:
        how = f"Packets in a simulation of {sweep.cycles} periods, with {sweep.ties} ties."
        facts |= {"cycles": sweep.cycles, "ties": sweep.ties}
    columns = [
        Column("k", "k"),
        Column("buffer", "B"),
        Column("load", "k²/B", ".3f"),
        Column("opt", "OPT", PACKETS),
        Column("lqd", "LQD", PACKETS),
        Column("ratio", "OPT/LQD", RATIO),
    ]
    every, best = (
        [asdict(point) | {"load": point.load} for point in some]
        for some in (points, best_points(points))
    )
    notes = [f"{how} No figure here is certified."]
    return (
        Table("LQD on Φ_k against k²/B", columns, every, notes, facts | {"best": best}),
        Table("The best measured B for each k", columns, best, notes, facts),
    )

"""The tables of a search and of a sweep."""

from pathlib import Path

from lqdbounds.report.table import RATIO, Column, Table
from lqdbounds.search.optimiser import Found
from lqdbounds.search.state import Settings


def found_table(found: Found, settings: Settings, config: Path, certificate: Path) -> Table:
    claims = found.certificate.claims
    return Table(
        f"Search for {settings.objective}: {found.evaluations} evaluations in {found.seconds:.0f} s",
        [Column("claim", "claim"), Column("bound", "certified lower bound", RATIO)],
        [{"claim": name, "bound": float(claim)} for name, claim in claims.items()],
        [f"The search's own figure, {found.estimate:.6f}, is an estimate and not a bound."],
        {
            "objective": settings.objective,
            "seed": settings.seed,
            "evaluations": found.evaluations,
            "seconds": found.seconds,
            "estimate": found.estimate,
            "claims": claims,
            "config": str(config),
            "certificate": str(certificate),
        },
    )

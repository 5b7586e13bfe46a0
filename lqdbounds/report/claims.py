"""The table of certified claims."""

from collections.abc import Mapping

from lqdbounds.report.table import RATIO, Column, Table


def claims_table(
    title: str, claims: Mapping[str, str], facts: Mapping[str, object], *notes: str
) -> Table:
    return Table(
        title,
        [Column("claim", "claim"), Column("bound", "certified lower bound", RATIO)],
        [{"claim": name, "bound": float(claim)} for name, claim in claims.items()],
        notes,
        {"claims": claims, **facts},
    )

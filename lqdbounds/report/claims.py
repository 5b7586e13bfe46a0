"""The tables of certified claims."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from lqdbounds.choices import Ties
from lqdbounds.published import LOWER_BOUNDS
from lqdbounds.records import Record
from lqdbounds.report.table import RATIO, Column, Table
from lqdbounds.rounding import cut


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


def records_table(records: Sequence[Record]) -> Table:
    rows = [
        {
            "certificate": record.name,
            "claim": name,
            "published": float(LOWER_BOUNDS[name]),
            "certified": cut(Fraction(claim)),
            "cycles": record.cycles,
            **{str(totals.ties): totals.ratio for totals in record.runs},
            "buffer": record.schedule.buffer,
            "period": record.schedule.period,
        }
        for record in records
        for name, claim in record.claims.items()
    ]
    return Table(
        "Certified lower bounds on the competitive ratio",
        [
            *(
                Column(key, key, RATIO)
                for key in ("certificate", "claim", "published", "certified")
            ),
            Column("cycles", "cycles"),
            *(Column(ties, ties, ".5f") for ties in Ties),
        ],
        rows,
        [
            "published: the best figure that we know of (arXiv 1907.04399), for comparison. "
            "certified: accepted by the exact checker; computer-checked, not peer-reviewed.",
            "The last columns are simulated ratios of OPT to LQD by tie rule, the final drain "
            "included, rounded. They are evidence and not bounds.",
        ],
    )

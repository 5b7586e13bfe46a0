"""The tables of certified claims."""

from __future__ import annotations

from dataclasses import asdict
from fractions import Fraction
from typing import TYPE_CHECKING

from lqdbounds.core import published
from lqdbounds.core.ceiling import ceiling
from lqdbounds.core.choices import Ties
from lqdbounds.core.numbers import switch_words
from lqdbounds.core.rounding import cut, upper_text
from lqdbounds.proof.checker import in_words
from lqdbounds.report.makers import TABLES
from lqdbounds.report.table import RATIO, Column, Table, titled
from lqdbounds.report.tables.backing import backing

if TYPE_CHECKING:
    from lqdbounds.jobs.records import Records
    from lqdbounds.jobs.theorems import Theorems
    from lqdbounds.proof.certificate import Certificate

CLAIMS = (
    "lqd: LQD with fractional ties between longest queues or, given enough ports, oldest ties. "
    "lqd_any_ties: LQD with any rule for them. online: every online policy."
)
UPPER_COLUMNS = [Column("upper", "upper"), Column("theorem", "by Theorem")]


@TABLES.register
def certificate_table(result: Certificate, title: str) -> Table:
    switch = {"buffer": result.buffer, "ports": result.ports}
    if result.is_upper_bound:
        return Table(
            titled(title, "the certificate of Theorem G"),
            [Column("claim", "claim"), Column("bound", "upper bound")],
            [{"claim": name, "bound": claim, **switch} for name, claim in result.claims.items()],
            [" ".join(in_words(result.data).split())],
            {"claims": result.claims, **switch},
        )
    return Table(
        titled(title, f"certified for {result.switch}"),
        [Column("claim", "claim"), Column("bound", "certified lower bound", RATIO)],
        [
            {"claim": name, "bound": cut(Fraction(claim)), **switch}
            for name, claim in result.claims.items()
        ],
        [CLAIMS],
        {"claims": result.claims, **switch},
    )


@TABLES.register
def records_table(result: Records, title: str) -> Table:
    if result.by_ports:
        return _ports_table(result)
    rows = [
        {
            "certificate": record.name,
            "claim": name,
            "published": float(published.lower_bound_beside(name).figure),
            "published_for": published.lower_bound_beside(name).holds_for,
            "certified": cut(Fraction(claim)),
            "cycles": record.cycles,
            **dict.fromkeys(map(str, Ties)),
            **{str(totals.ties): totals.ratio for totals in record.runs},
            "buffer": record.schedule and record.schedule.buffer,
            "ports": record.schedule and record.schedule.ports,
            "period": record.schedule and record.schedule.period,
        }
        for record in result.records
        for name, claim in record.claims.items()
    ]
    columns = [
        Column(key, key, RATIO) for key in ("certificate", "claim", "certified", "published")
    ]
    columns += [Column("published_for", "which is for")]
    columns += [Column("buffer", "B"), Column("ports", "N"), Column("cycles", "cycles")]
    return Table(
        "Certified lower bounds on the competitive ratio",
        [*columns, *(Column(ties, ties, ".5f") for ties in Ties)],
        rows,
        [
            CLAIMS,
            "published: the best figures that we know of, over all switches: "
            f"{published.LQD_LOWER}, and {published.ONLINE_LOWER}.",
            "certified: accepted by the exact checker for the buffer B or, where that is blank, as "
            "a supremum over all switches; not peer-reviewed. A blank N means as many ports as "
            "the schedule needs.",
            "The last columns are simulated ratios of OPT to LQD by tie rule, the final drain "
            "included, rounded. They are evidence and not bounds.",
        ],
        keys=2,
    )


def _ports_table(result: Records) -> Table:
    names = ("online", "lqd_any_ties", "lqd")
    rows = [
        {"certificate": record.name, "ports": schedule.ports, "buffer": schedule.buffer}
        | {name: cut(Fraction(record.claims[name])) for name in names if name in record.claims}
        | {"simulated": record.runs[-1].ratio, "cycles": record.cycles, "period": schedule.period}
        | upper_facts(schedule.ports, schedule.buffer)
        for schedule, record in result.by_ports
    ]
    columns = [Column("ports", "N"), Column("buffer", "B"), *(Column(n, n, RATIO) for n in names)]
    return Table(
        "Bounds for a switch of N ports and a buffer of B packets",
        [*columns, *UPPER_COLUMNS, Column("simulated", "simulated", ".5f")],
        rows,
        [
            "online: every online policy. lqd_any_ties: LQD with any rule for ties. lqd: LQD with "
            "fractional ties. Each is a lower bound that the exact checker has accepted; none is "
            "peer-reviewed. LQD's ratio with whole packets lies between lqd_any_ties and upper, "
            "and the best online ratio between online and upper.",
            *backing(str(row["theorem"]) for row in rows),
            "simulated: OPT over fractional LQD on a finite run, rounded. It is not a bound.",
            f"Published, for comparison: {published.TWO_PORTS_LOWER}; and over all switches, "
            f"{published.LQD_LOWER}. Our theorems put the "
            f"supremum over all switches between {result.theorems.lower} and "
            f"{result.theorems.upper}.",
        ],
        keys=2,
    )


@TABLES.register
def theorems_table(result: Theorems, title: str) -> Table:
    facts = {key: getattr(result, key) for key in ("lower", "upper", "theorem", "ports", "buffer")}
    if result.ports:
        return _switch_table(result, facts)
    return Table(
        f"LQD's ratio, and the best online one, lie between {result.lower} and {result.upper}",
        [*(Column(key, key) for key in "qnp"), Column("ratio", "R(q, n, p)", RATIO)],
        [asdict(row) for row in result.rows],
        [
            f"lower, {result.lower}: no online policy, randomized or not, has a lower ratio on all "
            "switches, and nor has LQD with any ties. It is a supremum, which no single switch "
            "need attain. Each R is such a bound, by Theorem A and the exact checker; rounded "
            "down. Coq has checked it for online policies with whole packets; ties that see the "
            "future rest on the written proof. It is not peer-reviewed.",
            f"upper, {result.upper}: LQD has no higher ratio on any switch with a constant buffer.",
            *backing(result.theorem),
            "The best published figures that we know of are "
            f"{published.ONLINE_LOWER} and {published.LQD_LOWER} from below, and "
            f"{published.LQD_UPPER} from above.",
        ],
        facts,
    )


def _switch_table(result: Theorems, facts: dict[str, object]) -> Table:
    switch = f"N = {result.ports}, with any constant buffer"
    if result.buffer:
        switch = switch_words(result.buffer, result.ports)
    return Table(
        f"LQD's ratio is at most {result.upper} for {switch}",
        [Column("ports", "N"), Column("buffer", "B"), *UPPER_COLUMNS],
        [{key: facts[key] for key in ("ports", "buffer", "upper", "theorem")}],
        [
            *backing(result.theorem),
            f"Our lower bound, {result.lower}, is a supremum over all switches, and says nothing "
            "of this one. `lqdbounds search --ports N --buffer B` finds a lower bound for it.",
        ],
        facts | {"lower_for": "the supremum over all switches"},
    )


def upper_facts(ports: int | None, buffer: int | None) -> dict[str, str]:
    bound, theorem = ceiling(ports, buffer)
    return {"upper": upper_text(bound), "theorem": theorem}

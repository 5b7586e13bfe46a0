"""The tables of policies on one input: in all, by queue, and by buffer size."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from lqdbounds.core.choices import Order
from lqdbounds.core.numbers import switch_words
from lqdbounds.report.makers import TABLES
from lqdbounds.report.table import PACKETS, RATIO, Column, Table, titled
from lqdbounds.report.tables.runs import ONE_RUN

if TYPE_CHECKING:
    from lqdbounds.jobs.simulate import Comparison, LossCurve, Outcome
    from lqdbounds.simulation.trace.side_by_side import Details

ORDERS = {
    Order.QUEUE: "A slot's packets are offered together, oldest queue first (--order queue).",
    Order.FILE: "A slot's packets are offered one by one, in the file's order (--order file).",
}
DROPPED = Column("dropped", "dropped", PACKETS)
OCCUPANCY = [Column("mean_occupancy", "mean held", ".1f"), Column("p99_occupancy", "p99 held")]
MOST_ROWS = 10**6
"""Of a table by queue. More would take gigabytes."""
HELD = (
    "Held: the buffer's occupancy in packets before sending, as the mean and the 99th percentile "
    "of the slots from the first arrival to the last."
)


def _facts(result: Comparison, title: str) -> dict[str, Any]:
    facts: dict[str, Any] = {
        "name": title,
        "ports": result.ports,
        "offered": result.offered,
        "order": result.order,
    }
    if reading := result.reading:
        facts["reading"] = reading.text
        if reading.load is not None:
            facts |= {"load": reading.load, "byte_load": reading.byte_load}
    return facts


@TABLES.register
def comparison_table(result: Comparison, title: str) -> Table:
    opt = result.totals.opt
    lost = result.offered - result.totals.opt
    facts = {"buffer": result.buffer} | ({"cycles": result.cycles} if result.cycles else {})
    periods = f", {result.cycles} periods" if result.cycles else ""
    has_occupancy = any(outcome.mean_occupancy is not None for outcome in result.outcomes)
    by_queue = {"queues": _queue_rows(result)} if result.details else {}
    too_many = _too_many_queues(result)
    return Table(
        titled(title, f"packets sent ({switch_words(result.buffer, result.ports)}{periods})"),
        [
            Column("label", "policy"),
            Column("opt", "OPT"),
            Column("sent", "policy sends", PACKETS),
            Column("ratio", "ratio", RATIO),
            DROPPED,
            *_overruled_column(result.outcomes),
            *(OCCUPANCY if has_occupancy else []),
        ],
        [asdict(outcome) | {"opt": opt, "offered": result.offered} for outcome in result.outcomes],
        [
            f"Of {result.offered} packets offered, OPT drops {lost}. {ORDERS[result.order]}",
            *_guard_notes(result.outcomes),
            *([HELD] if has_occupancy else []),
            *([too_many] if too_many else []),
            ONE_RUN,
        ],
        _facts(result, title) | facts | asdict(result.totals) | {"opt_dropped": lost} | by_queue,
    )


def _overruled_column(outcomes: list[Outcome]) -> list[Column]:
    is_guarded = any(outcome.overruled is not None for outcome in outcomes)
    return [Column("overruled", "overruled")] if is_guarded else []


def _guard_notes(outcomes: list[Outcome]) -> list[str]:
    if not _overruled_column(outcomes):
        return []
    notes = ["Overruled: the packets on which the guard's answer was not the policy's."]
    for outcome in outcomes:
        if outcome.overruled == 0:
            notes.append(
                f"{outcome.label}: the guard never overruled the policy, so on this input the "
                "guarantee cost nothing."
            )
    return notes


def _most_queues(details: Details) -> int:
    return MOST_ROWS // max(len(details.sent), 1)


def _too_many_queues(result: Comparison) -> str:
    """A note, if the figures by queue cannot all be listed."""
    if not result.details or len(result.details.labels) <= _most_queues(result.details):
        return ""
    return (
        f"Of the {len(result.details.labels):,} queues, only those that get packets are listed one "
        f"by one, and at most the {_most_queues(result.details):,} busiest."
    )


def _queue_rows(result: Comparison, most: int | None = None) -> list[dict[str, Any]]:
    """Of the `most` busiest queues, or of as many as a table may have."""
    details = result.details
    assert details
    queues = np.flatnonzero(details.offered >= (1 if _too_many_queues(result) else 0))
    busiest = np.argsort(-details.offered[queues], kind="stable")[: most or _most_queues(details)]
    queues = np.sort(queues[busiest])
    offered = details.offered[queues].tolist()
    sent = {name: each[queues].tolist() for name, each in details.sent.items()}
    return [
        {"queue": str(details.labels[queue]), "policy": name, "offered": offered[row]}
        | {"sent": own[row], "dropped": offered[row] - own[row]}
        for row, queue in enumerate(queues.tolist())
        for name, own in sent.items()
    ]


def queues_table(result: Comparison, title: str, most: int | None = None) -> Table:
    details = result.details
    assert details
    notes = ["OPT's total is the most possible; its shares are those of one optimal run, LateQD's."]
    if most and len(details.labels) > most:
        notes.append(
            f"The {most} busiest of {len(details.labels)} queues; --out and --json give more."
        )
    elif too_many := _too_many_queues(result):
        notes.append(too_many)
    if result.outcomes[0].label not in details.sent:
        notes.append(
            "There are no figures by queue for fractional LQD, nor for OPT and LQD where very many "
            "queues drain for very long."
        )
    return Table(
        titled(title, f"packets by queue ({switch_words(result.buffer, result.ports)})"),
        [Column(key, key) for key in ("queue", "policy", "offered", "sent", "dropped")],
        _queue_rows(result, most),
        notes,
        keys=2,
    )


def loss_rows(result: LossCurve) -> list[dict[str, Any]]:
    rows = []
    for each in result.comparisons:
        opt = {"policy": "OPT", "parameters": {}, "label": "OPT", "sent": each.totals.opt}
        opt |= {"ratio": 1.0, "dropped": each.offered - each.totals.opt, "overruled": None}
        for row in (opt, *map(asdict, each.outcomes)):
            rows.append(
                {"buffer": each.buffer, **row, "offered": each.offered, "opt": each.totals.opt}
            )
    return [row | {"loss": row["dropped"] / max(row["offered"], 1)} for row in rows]


@TABLES.register
def loss_table(result: LossCurve, title: str) -> Table:
    first = result.comparisons[0]
    return Table(
        titled(title, f"loss against the buffer size B, in packets (N = {first.ports})"),
        [
            Column("buffer", "B"),
            Column("label", "policy"),
            Column("sent", "sent", PACKETS),
            DROPPED,
            Column("loss", "loss", ".4%"),
            Column("ratio", "ratio", RATIO),
            *_overruled_column(first.outcomes),
        ],
        loss_rows(result),
        [f"{first.offered} packets are offered. {ORDERS[first.order]}", ONE_RUN],
        _facts(first, title) | {"buffers": [each.buffer for each in result.comparisons]},
        keys=2,
    )

"""The tables of finite runs."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING

from lqdbounds.report.makers import TABLES
from lqdbounds.report.table import PACKETS, RATIO, Column, Table, titled

if TYPE_CHECKING:
    from lqdbounds.jobs.adversary import Tournament
    from lqdbounds.jobs.sqrt2 import Approach

ONE_RUN = "A ratio here is that of one finite run, cut to 8 decimals; it is not certified."


@TABLES.register
def tournament_table(result: Tournament, title: str) -> Table:
    schedule = result.duels[0].schedule
    cycles = result.duels[0].cycles
    bound = {"online": result.online, "online_ratio": result.online_ratio}
    rows = [
        {"policy": each.name, "rate": duel.rate, "sent": duel.sent, "opt": duel.opt}
        | {"ratio": duel.ratio, **bound, "parameters": each.parameters, "label": each.label}
        | {"buffer": schedule.buffer, "ports": schedule.ports}
        for each, duel in zip(result.policies, result.duels, strict=True)
    ]
    return Table(
        titled(title, f"against the adversary ({schedule.switch}, {cycles} periods)"),
        [
            Column("label", "policy"),
            Column("rate", "rate", PACKETS),
            Column("online", "online bound", PACKETS),
            Column("sent", "total"),
            Column("opt", "OPT total"),
            Column("ratio", "ratio", RATIO),
            Column("online_ratio", "LP ratio", RATIO),
        ],
        rows,
        [
            "The rate is packets per period while arrivals last; no policy's is above the online "
            "bound. Totals include the final drain, so a short run's ratio can be below the LP "
            "ratio, which bounds every online policy on this switch."
            if result.online is not None
            else "The LP gives no bound here: it is too large, or live queues exceed the buffer.",
            ONE_RUN,
        ],
        {"name": title, "buffer": schedule.buffer, "ports": schedule.ports, "cycles": cycles}
        | bound,
        fold=3,
    )


@TABLES.register
def sqrt2_table(result: Approach, title: str) -> Table:
    return Table(
        "The √2 construction: OPT's packets per slot over each policy's (√2 = 1.41421356...)",
        [
            Column("buffer", "B"),
            *(Column(key, key) for key in "ahp"),
            Column("paper", "(a+p)/(a+h)", RATIO),
            Column("lqd", "LQD", RATIO),
            Column("fractional", "fractional LQD", RATIO),
            Column("adversary", "adversary", RATIO),
            Column("online", "any policy", RATIO),
        ],
        [asdict(row) for row in result.rows],
        [
            "a queues stay live, and one more is born and one dies in each slot. By the paper's "
            "count, LQD keeps h packets of a dying queue and OPT keeps p.",
            "LQD (oldest ties), fractional LQD and the adversary are simulated in the steady "
            f"state. The adversary plays against {result.policy.label}, where B is small enough.",
            "The last column is the online LP's lower bound. No figure here is certified.",
        ],
        {"policy": result.policy.name, "parameters": result.policy.parameters},
        fold=5,
    )

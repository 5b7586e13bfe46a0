"""The tables of finite runs."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from lqdbounds.report.table import PACKETS, RATIO, Column, Table
from lqdbounds.rounding import run_ratio
from lqdbounds.simulation.adversary import Duel
from lqdbounds.simulation.totals import Totals
from lqdbounds.sqrt2 import Sqrt2

ONE_RUN = "A ratio here is that of one finite run, cut to 8 decimals; it is not certified."


def totals_table(
    name: str, facts: Mapping[str, int], totals: Totals, others: Mapping[str, int]
) -> Table:
    """LQD, and `others` (packets sent, by policy), against OPT. `facts` describe the run."""
    sent = {f"lqd, {totals.ties} ties": (totals.lqd, totals.ratio)}
    sent |= {policy: (total, run_ratio(totals.opt, total)) for policy, total in others.items()}
    return Table(
        f"{name}: packets sent ({', '.join(f'{key} {value}' for key, value in facts.items())})",
        [
            Column("policy", "policy"),
            Column("opt", "OPT"),
            Column("sent", "policy sends", PACKETS),
            Column("ratio", "ratio", RATIO),
        ],
        [
            {"policy": policy, "opt": totals.opt, "sent": total, "ratio": ratio}
            for policy, (total, ratio) in sent.items()
        ],
        [ONE_RUN],
        {"name": name, **facts, **asdict(totals), "ratio": totals.ratio},
    )


def adversary_table(
    name: str, duels: Mapping[str, Duel], online: float | None, online_ratio: float | None
) -> Table:
    first = next(iter(duels.values()))
    facts = {"name": name, "buffer": first.schedule.buffer, "cycles": first.cycles}
    bound = {"online": online, "online_ratio": online_ratio}
    rows = [
        {"policy": policy, "rate": d.rate, "sent": d.sent, "opt": d.opt, "ratio": d.ratio, **bound}
        for policy, d in duels.items()
    ]
    return Table(
        f"{name}: against the adversary (buffer {facts['buffer']}, cycles {first.cycles})",
        [
            Column("policy", "policy"),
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
            "bound. Totals include the final drain, so a short run's ratio can be below the LP's."
            if online is not None
            else "The LP gives no bound here: it is too large, or live queues exceed the buffer.",
            ONE_RUN,
        ],
        facts | bound,
    )


def sqrt2_table(measured: Sequence[Sqrt2], policy: str) -> Table:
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
        [asdict(row) for row in measured],
        [
            "LQD (oldest ties), fractional LQD and the adversary are simulated in the steady "
            f"state. The adversary plays against {policy}, where B is small enough.",
            "The last column is the online LP's lower bound. No figure here is certified.",
        ],
        {"policy": policy},
    )

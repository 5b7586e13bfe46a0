"""The tables of policies' worst cases."""

from __future__ import annotations

from collections.abc import Sequence
from math import isinf
from typing import TYPE_CHECKING, Any

from lqdbounds.core import published
from lqdbounds.core.numbers import switch_words
from lqdbounds.core.rounding import ratio_text
from lqdbounds.model.policies.shipped import shipped_name
from lqdbounds.report.makers import TABLES
from lqdbounds.report.table import RATIO, Column, Table
from lqdbounds.report.tables.backing import backing

if TYPE_CHECKING:
    from lqdbounds.jobs.worst_case import WorstCase, WorstCases

MODEL = (
    "Packets come one by one, in any order and number, and the policy decides on each at once; "
    "then every non-empty queue sends one. The links of a real switch bring fewer in a slot."
)
ASSUMED = (
    "The condition is that the policy decides from the queue sizes alone or, for a rule, from "
    "those and the state that `start` and `memory` set up, and not by chance. "
    "We saw nothing else, but only of a compiled rule can we be sure."
)
NO_GUARANTEE = "A search is no guarantee: a far worse input may exist."
MANY_PORTS = 256
SHORT_INPUTS = (
    f"From {MANY_PORTS} ports on, a policy that looks at every queue for each packet is so slow "
    "that the search tries only short inputs. Its ratio may be far above the one found."
)
REMARKS = {
    "dynamic-thresholds": (
        f"For Dynamic Thresholds, the published bounds are {published.THRESHOLDS_LOWER.figure} "
        f"from below and {published.THRESHOLDS_UPPER.figure} from above "
        f"({published.THRESHOLDS_UPPER.source})."
    ),
    "harmonic": f"{published.HARMONIC_UPPER} is not shown: with whole packets it can fail.",
    "abm": (
        "Our ABM counts the congested queues anew for each packet, which an input can exploit. "
        "Its authors' code does so only at intervals."
    ),
    "occamy": (
        "Where B ≤ α + 1, Occamy lets one queue fill the whole buffer. Its ratio on such a switch "
        "says little about larger buffers."
    ),
}
"""What a reader should know who compares these shipped policies."""
SHOWN_STEPS = 16
COLUMNS = [Column("label", "policy"), Column("ratio", "ratio", RATIO), Column("kind", "which is")]


@TABLES.register
def worst_table(result: WorstCase, title: str) -> Table:
    row = _row(result)
    if result.proof is None:
        source = f"a search of {result.evaluations} inputs in {result.seconds:.0f} s"
        notes = [
            f"From {source if result.evaluations else 'the given input'}, since "
            f"{result.why_searched}. It is the ratio of one run against the true OPT.",
            "The input can be repeated for ever with this ratio, after each drain."
            if result.repeatable
            else f"The input is not known to repeat with this ratio, since {result.doubt}. So this "
            "bounds the worst finite run, and not the competitive ratio, which allows a constant.",
        ]
    elif result.exact is None:
        notes = ["On a checked cycle of arrivals, OPT sends and the policy never does."]
    else:
        notes = [
            "The competitive ratio, proved from below by a cycle of arrivals and from above by a "
            "potential, both checked in exact arithmetic."
        ]
    if result.profile:
        more = ", …" if len(result.profile) > SHOWN_STEPS else ""
        steps = ", ".join(map(str, result.profile[:SHOWN_STEPS]))
        role = "The guard's reserve is" if result.theorem == "E" else "It is"
        notes.append(f"{role} the profile [{steps}{more}], and θ = {result.theta}.")
    return Table(
        f"The worst case for {switch_words(result.buffer, result.ports)}",
        [
            *COLUMNS,
            *_upper_column([result]),
            Column("opt", "OPT on the trace"),
            Column("sent", "policy on the trace"),
        ],
        [row],
        [f"The input: {result.pattern}.", *notes, *_notes([result])],
        row | {key: getattr(result, key) for key in ("why_searched", "evaluations", "seconds")},
    )


@TABLES.register
def worst_cases_table(result: WorstCases, title: str) -> Table:
    rows = []
    sources = {}
    for case in result.cases:
        bound = ""
        if known := published.policy_bound(
            shipped_name(case.policy.policy), case.ports, case.buffer
        ):
            bound, source = known
            sources[source] = str(source)
        rows.append(_row(case) | {"published": bound})
    cited = [f"published: {'; '.join(sources.values())}."] if sources else []
    names = dict.fromkeys(shipped_name(case.policy.policy) for case in result.cases)
    cited += [REMARKS[name] for name in names if name in REMARKS]
    return Table(
        "The worst case of each policy, on switches of N ports and a buffer of B packets",
        [
            Column("ports", "N"),
            Column("buffer", "B"),
            *COLUMNS,
            *_upper_column(result.cases),
            Column("published", "published"),
        ],
        rows,
        [
            "An exact ratio is proved by a cycle and a potential, in exact arithmetic. Any other "
            "bound from below is the ratio of a searched run that can be repeated.",
            *_notes(result.cases),
            *cited,
        ],
        keys=3,
    )


def _upper_column(cases: Sequence[WorstCase]) -> list[Column]:
    """A searched ratio has its upper bound in its own words."""
    columns = [Column("upper", "upper")] if any(x.upper and x.proof for x in cases) else []
    if len({case.theorem for case in cases} - {None}) > 1:
        columns.append(Column("theorem", "by Theorem"))
    return columns


def _notes(cases: Sequence[WorstCase]) -> list[str]:
    notes = []
    if not all(case.proof for case in cases):
        notes.append(NO_GUARANTEE)
    if any(case.ports >= MANY_PORTS and not case.upper for case in cases):
        notes.append(SHORT_INPUTS)
    if any(case.assumes for case in cases):
        notes.append(ASSUMED)
    return [*notes, *backing(case.theorem for case in cases), MODEL]


def _kind(case: WorstCase) -> str:
    """What the ratio is, with the condition that it rests on."""
    if not case.repeatable:
        return f"of one run; at most {case.upper}" if case.upper else "of one run"
    if isinf(case.ratio):
        claim = "unbounded"
    elif case.exact:
        claim = f"exactly {case.exact}"
    elif case.upper:
        claim = f"between {ratio_text(case.ratio)} and {case.upper}"
    else:
        claim = "a lower bound"
    if case.assumes and case.upper and not case.exact:
        return f"{claim}; the lower end if {case.assumes}"
    return f"{claim}, if {case.assumes}" if case.assumes else claim


def _row(case: WorstCase) -> dict[str, Any]:
    return {
        "policy": case.policy.name,
        "parameters": case.policy.parameters,
        "label": case.policy.label,
        "ports": case.ports,
        "buffer": case.buffer,
        "ratio": case.ratio,
        "exact": case.exact and str(case.exact),
        "kind": _kind(case),
        "assumes": case.assumes,
        "upper": case.upper,
        "theorem": case.theorem,
        "profile": case.profile and list(case.profile),
        "theta": case.theta,
        "method": "exact" if case.proof else "search",
        "unbounded": isinf(case.ratio) and case.repeatable,
        "repeatable": case.repeatable,
        "pattern": case.pattern,
        "opt": case.opt,
        "sent": case.sent,
    }

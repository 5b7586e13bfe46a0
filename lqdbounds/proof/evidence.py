"""From float optima to evidence in integers, and the ratios that it proves.

See docs/internals/lp.md#from-floats-to-a-certificate.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from math import ceil, lcm, log10
from typing import Any

import numpy as np

from lqdbounds.core.arrays import Floats
from lqdbounds.core.ceiling import ceiling
from lqdbounds.core.choices import Convention, Variant
from lqdbounds.core.errors import CheckError
from lqdbounds.core.rounding import MARGIN, cut, ratio_text, safe_ratio
from lqdbounds.lp.conventions import program_for
from lqdbounds.lp.optimise import Optimum
from lqdbounds.lp.program import Program
from lqdbounds.model.schedule import Schedule
from lqdbounds.proof import checker
from lqdbounds.proof.certificate import Certificate

Optima = Mapping[Variant, Optimum]
Evidence = dict[str, dict[str, Any]]

NUDGE = 1e-3
"""Added before a scaled value is rounded down, so that 2.9999999 becomes 3."""
SIMPLE_DENOMINATOR = 10**5
SIMPLE_SCALE = 10**20
"""Limits on the fractions that a point is taken to consist of, and on their common denominator."""
SIMPLE_ROWS = 20_000
"""Past this many rows, looking for such fractions would take longer than the LPs."""


def claimed_ratios(schedule: Schedule, optima: Optima) -> dict[str, float]:
    """The ratio of each claim that the `sound` optima allow, cut to 8 decimals.

    These are the figures of a certificate too, so a bound reads the same with or without one.
    """
    ratios = {name: safe_ratio(*pair) for name, pair in _totals(schedule, optima).items()}
    simple = _simple_evidence(schedule, optima)
    return ratios if simple is None else _proved(schedule, simple)


def certificate_from(schedule: Schedule, optima: Optima, waived: float = 0) -> Certificate:
    """Certify what the `sound` optima of OPT and of LQD, online or both allow.

    The claims may lose the share `waived` to rounding, which makes the file smaller.
    """
    wanted = claimed_ratios(schedule, optima)
    try:
        evidence = _simple_evidence(schedule, optima) or _rounded_evidence(schedule, optima, waived)
        form = checker.PORTS if schedule.ports else checker.SCHEDULE
        data: dict[str, Any] = {"format": form, "claims": {}, **schedule.as_dict()}
        data["evidence"] = evidence
        for name, ratio in _proved(schedule, evidence).items():
            data["claims"][name] = ratio_text(min(ratio, wanted[name]))
        certificate = Certificate(checker.check(data), data)
    except checker.Rejected as error:
        raise CheckError(f"the exact checker rejects the new certificate: {error}") from None
    for name, claim in certificate.claims.items():
        # With ports, `lqd` is about fractional ties, for which that switch's bound is not proved.
        ports = None if name == "lqd" else schedule.ports
        if Fraction(claim) > ceiling(ports, schedule.buffer).bound:
            raise CheckError(f"the claim {name} is above LQD's upper bound: this is a bug")
    if len(certificate.to_json()) > checker.MAX_BYTES:
        raise CheckError(f"the certificate would be past the limit of {checker.MAX_BYTES:,} bytes")
    return certificate


def _by_claim(schedule: Schedule, sends: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """What the policies of each claim can send, from the bounds of the LPs."""
    for name in ("lqd", "online"):
        if name in sends:
            yield name, sends[name]
            if name == "lqd":
                yield "lqd_any_ties", sends[name] + schedule.deaths


def _totals(schedule: Schedule, optima: Optima) -> dict[str, tuple[float, float]]:
    values = {variant.value: optimum.value for variant, optimum in optima.items()}
    return {name: (values["opt"], sends) for name, sends in _by_claim(schedule, values)}


def _proved(schedule: Schedule, evidence: Evidence) -> dict[str, float]:
    instance = checker.read_instance(schedule.as_dict())
    opt = checker.primal_value(instance, evidence["opt"])
    sends = {n: checker.dual_value(instance, e, n) for n, e in evidence.items() if n != "opt"}
    return {name: cut(opt, total) for name, total in _by_claim(schedule, sends)}


def _parts(program: Program, optimum: Optimum) -> dict[str, Floats]:
    """The lists that a certificate holds for one LP."""
    if program.variant is Variant.OPT:
        return {"a": optimum.a[program.variables.dying > 0]}
    point = optimum.point
    return {"y": point.y, "chain": point.chain} if program.chained else {"y": point.y}


def _simple_evidence(schedule: Schedule, optima: Optima) -> Evidence | None:
    """Evidence in simple fractions, if it proves a round ratio that floats fall just short of."""
    totals = _totals(schedule, optima)
    safe = {name: safe_ratio(*pair) for name, pair in totals.items()}
    hopeful = {name: cut(opt * (1 + MARGIN), sends) for name, (opt, sends) in totals.items()}
    if hopeful == safe or schedule.busy_slots > SIMPLE_ROWS:
        return None
    evidence = {}
    for variant, optimum in optima.items():
        parts = _parts(program_for(schedule, variant, Convention.SOUND), optimum)
        scale = 1
        for value in np.unique(np.concatenate(list(parts.values()))).tolist():
            scale = min(lcm(scale, _simplest(value).denominator), SIMPLE_SCALE)
        evidence[variant.value] = {"scale": scale} | {
            name: [round(_simplest(max(x, 0)) * scale) for x in values.tolist()]
            for name, values in parts.items()
        }
    with suppress(checker.Rejected):
        proved = _proved(schedule, evidence)
        if proved != safe and all(proved[name] >= safe[name] for name in safe):
            return evidence
    return None


def _simplest(value: float) -> Fraction:
    simple = Fraction(value).limit_denominator(SIMPLE_DENOMINATOR)
    return simple if abs(simple - value) <= MARGIN * max(abs(value), 1) else Fraction(value)


def _rounded_evidence(schedule: Schedule, optima: Optima, waived: float) -> Evidence:
    """Each list at the least power of ten that costs no printed decimal."""
    totals = _totals(schedule, optima).values()
    # The share by which each ratio lies above its printed figure.
    spare = min(1 - safe_ratio(opt, sends) * sends / opt for opt, sends in totals)
    loss = max(spare, MARGIN, waived) / 3  # a third for each side, and one for the floats' errors
    instance = checker.read_instance(schedule.as_dict())
    evidence = {}
    for variant, optimum in optima.items():
        program = program_for(schedule, variant, Convention.SOUND)
        if variant is Variant.OPT:
            evidence["opt"] = _primal(instance, program, optimum, loss)
        else:
            evidence[variant.value] = _dual(program, optimum, loss)
    return evidence


def _integers(values: Floats) -> list[int]:
    return [int(value) for value in np.maximum(values, 0).tolist()]


def _primal(
    instance: checker.Instance, program: Program, optimum: Optimum, loss: float
) -> dict[str, Any]:
    """Round down, and then further until the point is feasible in exact arithmetic."""
    scale = 10 ** max(ceil(log10(program.dying.sum() / optimum.lower / loss)), 0)
    scaled = _parts(program, optimum)["a"] * scale
    margin = 0
    while True:
        evidence = {"scale": scale, "a": _integers(scaled + NUDGE - margin)}
        try:
            checker.primal_value(instance, evidence)
        except checker.Rejected:
            if margin > scaled.max():
                raise
            margin = max(2 * margin, 1)
        else:
            return evidence


def _dual(program: Program, optimum: Optimum, loss: float) -> dict[str, Any]:
    """Any prices give a bound, so rounding them needs no repair."""
    point = optimum.point
    for scale in (10**digits for digits in range(3, 21)):
        y = np.rint(point.y * scale) / scale
        chain = np.rint(point.chain * scale) / scale
        if program.upper_bound(y, chain) <= optimum.upper * (1 + loss):
            break
    parts = _parts(program, optimum)
    return {"scale": scale} | {name: _integers(np.rint(x * scale)) for name, x in parts.items()}

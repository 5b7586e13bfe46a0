"""From float optima to a certificate in integers."""

from collections.abc import Iterable, Mapping
from math import ceil, log10
from typing import Any

import numpy as np

from lqdbounds.choices import Convention, Objective, Solver, Variant
from lqdbounds.errors import CheckError, InputError
from lqdbounds.lp.bounds import solve_variants
from lqdbounds.lp.conventions import program_for
from lqdbounds.lp.optimise import Optimum
from lqdbounds.lp.program import Program
from lqdbounds.progress import Progress, silent
from lqdbounds.proof import checker
from lqdbounds.proof.certificate import Certificate
from lqdbounds.published import LQD_UPPER_BOUND
from lqdbounds.rounding import cut, ratio_text
from lqdbounds.schedule import Floats, Schedule

LOSS = 2e-8
"""The share of an optimum that may be lost in rounding; each scale is the least that allows."""


def certify(
    schedule: Schedule,
    objectives: Iterable[Objective | str] = tuple(Objective),
    *,
    solver: Solver | str = Solver.CBC,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Certificate:
    """Solve the `sound` LPs and return a certificate that the exact checker has accepted.

    The objective `lqd` gives the claims `lqd` and `lqd_any_ties`; `online` gives `online`.
    """
    names = [objectives] if isinstance(objectives, str) else objectives
    variants = [Variant.OPT, *sorted({Variant(Objective(name)) for name in names})]
    if len(variants) == 1:
        raise InputError("name at least one objective: lqd or online")
    optima = solve_variants(
        schedule, variants, Convention.SOUND, Solver(solver), gap, time_limit, progress
    )
    return certificate_from(schedule, optima)


def certificate_from(schedule: Schedule, optima: Mapping[Variant, Optimum]) -> Certificate:
    """Certify what the `sound` optima of OPT and of LQD, online or both allow."""
    data: dict[str, Any] = {"format": checker.FORMAT, "claims": {}, **schedule.as_dict()}
    claims, evidence = data["claims"], data.setdefault("evidence", {})
    try:
        instance = checker.read_instance(data)
        programs = {variant: program_for(schedule, variant, Convention.SOUND) for variant in optima}
        evidence["opt"] = _primal(instance, programs[Variant.OPT], optima[Variant.OPT])
        opt = checker.primal_value(instance, evidence["opt"])
        for variant in (Variant.LQD, Variant.ONLINE):
            if variant in optima:
                name = variant.value
                evidence[name] = _dual(programs[variant], optima[variant])
                sends = checker.dual_value(instance, evidence[name], name)
                claims[name] = ratio_text(cut(opt, sends))
                if variant is Variant.LQD:
                    claims["lqd_any_ties"] = ratio_text(cut(opt, sends + schedule.deaths))
        certificate = Certificate(checker.check(data), data)
    except checker.Rejected as error:
        raise CheckError(f"the exact checker rejects the new certificate: {error}") from None
    if max(map(float, claims.values())) > LQD_UPPER_BOUND:
        raise CheckError(f"a claim is above {LQD_UPPER_BOUND}, LQD's upper bound: this is a bug")
    if len(certificate.to_json()) > checker.MAX_BYTES:
        raise CheckError(f"the certificate would be past the limit of {checker.MAX_BYTES:,} bytes")
    return certificate


def _integers(values: Floats) -> list[int]:
    return [int(value) for value in np.maximum(values, 0).tolist()]


def _primal(instance: checker.Instance, program: Program, optimum: Optimum) -> dict[str, Any]:
    """Round down, and then further until the point is feasible in exact arithmetic."""
    scale = 10 ** max(ceil(log10(program.dying.sum() / optimum.lower / LOSS)), 0)
    scaled, margin = optimum.a[program.dying > 0] * scale, 0
    while True:
        evidence = {"scale": scale, "a": _integers(scaled + 1e-3 - margin)}
        try:
            checker.primal_value(instance, evidence)
        except checker.Rejected:
            if margin > scaled.max():
                raise
            margin = 2 * margin or 1
        else:
            return evidence


def _dual(program: Program, optimum: Optimum) -> dict[str, Any]:
    """Any multipliers give a bound, so rounding them needs no repair."""
    for digits in range(3, 21):
        scale = 10**digits
        y, chain = np.rint(optimum.point.y * scale), np.rint(optimum.point.chain * scale)
        if program.upper_bound(y / scale, chain / scale) <= optimum.upper * (1 + LOSS):
            break
    evidence = {"scale": scale, "y": _integers(y)}
    return evidence | {"chain": _integers(chain)} if program.chained else evidence

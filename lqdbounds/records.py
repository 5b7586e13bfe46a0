"""A certificate's claims, beside simulations of its schedule."""

from dataclasses import dataclass
from pathlib import Path

from lqdbounds.choices import Ties
from lqdbounds.crosscheck import ROUNDING
from lqdbounds.errors import CheckError, located
from lqdbounds.files.config import make_config
from lqdbounds.progress import Progress, silent
from lqdbounds.proof.certificate import load_certificate
from lqdbounds.schedule import Schedule
from lqdbounds.simulation.schedules import checked_cycles, run_every_rule
from lqdbounds.simulation.totals import Totals


@dataclass(frozen=True)
class Record:
    name: str
    schedule: Schedule
    claims: dict[str, str]
    cycles: int
    runs: list[Totals]


def check_record(path: Path, cycles: int | None = None, progress: Progress = silent) -> Record:
    """Verify a certificate, and simulate LQD with each tie rule.

    With `oldest` ties LQD's oldest live queues are its shortest, so that run is also LQD against
    the adversary.
    """
    certificate = load_certificate(path)
    with located(path):
        keys = {"buffer", "base", "phases"} & certificate.data.keys()
        schedule = make_config({key: certificate.data[key] for key in keys}).schedule
        cycles = checked_cycles(schedule, cycles)
    opt, runs = run_every_rule(schedule, cycles, progress)
    for ties, lqd in runs.items():
        # Leaving out LQD's final drain removes the whole error of the finite run.
        for name, claim in certificate.claims.items():
            covered = name == "lqd_any_ties" or ties is not Ties.NEWEST
            if covered and opt.total < float(claim) * lqd.sent * (1 - ROUNDING):
                raise CheckError(f"{path}: simulated LQD ({ties}) contradicts the claim {name}")
    totals = [Totals(int(opt.total), lqd.total, ties) for ties, lqd in runs.items()]
    return Record(path.stem, schedule, certificate.claims, cycles, totals)

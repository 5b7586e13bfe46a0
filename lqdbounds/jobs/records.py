"""A certificate's claims, beside simulations of its schedule."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from lqdbounds.core.errors import CheckError, InputError, located
from lqdbounds.core.progress import Progress, part, silent
from lqdbounds.files.config import make_config
from lqdbounds.jobs.crosscheck import ROUNDING, is_covered
from lqdbounds.jobs.theorems import Theorems, theorems
from lqdbounds.model.schedule import Schedule
from lqdbounds.proof.certificate import load_certificate
from lqdbounds.simulation.schedule.runs import checked_cycles, run_every_rule
from lqdbounds.simulation.totals import Totals


@dataclass(frozen=True)
class Record:
    """A certificate's claims, and `runs` of `cycles` periods that do not contradict them.

    A certificate about all switches has no schedule, and so no runs.
    """

    name: str
    schedule: Schedule | None
    claims: dict[str, str]
    cycles: int | None
    runs: list[Totals]


@dataclass(frozen=True)
class Records:
    """Verified certificates, each beside simulations of its schedule.

    Example:
        >>> import lqdbounds as lb
        >>> lb.certify(lb.phi(30, 272)).save("proof.json")
        >>> len(lb.records(["proof.json"], cycles=100).records)
        1
    """

    records: list[Record]
    theorems: Theorems = field(repr=False)

    @property
    def by_ports(self) -> list[tuple[Schedule, Record]]:
        """The records in order of their ports, if each has a number of them; else none."""
        found = []
        for record in self.records:
            if not record.schedule or not record.schedule.ports:
                return []
            found.append((record.schedule, record))
        return sorted(found, key=lambda pair: (pair[0].ports, pair[0].buffer))


def records(
    certificates: Sequence[str | PathLike[str]],
    cycles: int | None = None,
    *,
    progress: Progress = silent,
) -> Records:
    """Verify certificates, and raise CheckError if a simulation of LQD contradicts one.

    Args:
        certificates: The paths of certificate files.
        cycles: Periods to simulate. The default is about 3 million slots' worth.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> lb.certify(lb.phi(30, 272)).save("proof.json")
        >>> "1.39582544" in lb.table(lb.records(["proof.json"], cycles=100)).text()
        True
    """
    paths = [Path(path) for path in certificates]
    steps = (part(progress, done, len(paths), path.name) for done, path in enumerate(paths))
    checked = [_checked(path, cycles, step) for path, step in zip(paths, steps, strict=True)]
    return Records(checked, theorems())


def _checked(path: Path, cycles: int | None, progress: Progress) -> Record:
    """With `oldest` ties LQD's oldest live queues are its shortest, as the adversary wants."""
    certificate = load_certificate(path)
    if certificate.is_upper_bound:
        raise InputError(
            f"{path}: records are lower bounds, and this is an upper bound; try verify"
        )
    if certificate.buffer is None:
        return Record(path.stem, None, certificate.claims, None, [])
    with located(path):
        keys = {"buffer", "ports", "base", "phases"} & certificate.data.keys()
        schedule = make_config({key: certificate.data[key] for key in keys}).schedule
        cycles = checked_cycles(schedule, cycles)
    opt, runs = run_every_rule(schedule, cycles, progress)
    for ties, lqd in runs.items():
        # Leaving out LQD's final drain removes the whole error of the finite run.
        for name, claim in certificate.claims.items():
            covered = name == "lqd_any_ties" or is_covered(schedule, ties)
            if covered and opt.total < float(claim) * lqd.sent * (1 - ROUNDING):
                raise CheckError(f"{path}: simulated LQD ({ties}) contradicts the claim {name}")
    totals = [Totals(int(opt.total), lqd.total, ties) for ties, lqd in runs.items()]
    return Record(path.stem, schedule, certificate.claims, cycles, totals)

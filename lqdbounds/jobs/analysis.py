"""All that `lqdbounds solve` does: the LPs, their cross-check, a certificate and model files."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

from lqdbounds.core.choices import Convention, ModelFormat, Solver, Variant
from lqdbounds.core.errors import located
from lqdbounds.core.progress import Progress, announce, part, silent
from lqdbounds.core.threads import meanwhile
from lqdbounds.core.warn import warn
from lqdbounds.files.config import Config, as_schedule, cycles_of
from lqdbounds.jobs import durations
from lqdbounds.jobs.bounds import Bounds, bounds_from
from lqdbounds.jobs.crosscheck import CrossCheck, compared
from lqdbounds.jobs.first_run import compile_if_first_run
from lqdbounds.lp import textbook
from lqdbounds.lp.bracket import direct
from lqdbounds.lp.conventions import check_applies, program_for
from lqdbounds.lp.deadline import Deadline
from lqdbounds.lp.optimise import Lp, solve_all
from lqdbounds.model.schedule import Schedule
from lqdbounds.proof.certificate import Certificate
from lqdbounds.proof.evidence import certificate_from
from lqdbounds.simulation.schedule.runs import checked_cycles, run_every_rule

CERTIFIED_ROWS = 50_000
"""Up to this many slots with births or deaths, proving the ratios adds a second at most."""


@dataclass(frozen=True)
class Analysis:
    """The `bounds` of each variant of the LP, and the simulations that `check` them.

    `claims` holds the certified bounds.

    Example:
        >>> import lqdbounds as lb
        >>> analysis = lb.analyse(lb.phi(30, 272))
        >>> analysis.claims["lqd"], analysis.check.cycles
        ('1.39582544', 10000)
    """

    bounds: list[Bounds]
    check: CrossCheck
    certificate: Certificate | None
    models: dict[str, bytes] = field(repr=False)
    """The exported textbook LPs, by names such as `sound-opt.lp`."""
    claims: dict[str, str] = field(default_factory=dict)
    """What the exact checker has accepted, whether or not the certificate was asked for."""

    @property
    def sound(self) -> Bounds:
        """The bounds to cite."""
        return self.check.bounds


def analyse(
    schedule: Schedule | Config,
    *,
    conventions: Iterable[Convention | str] | None = None,
    cycles: int | None = None,
    certificate: bool = False,
    export: ModelFormat | str | None = None,
    solver: Solver | str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Analysis:
    """Solve a schedule's LPs, and cross-check them by simulation.

    Args:
        schedule: The input. A config also supplies the defaults of the next two arguments.
        conventions: The readings of the LP to report. The default is `sound` alone.
        cycles: Periods to simulate in the cross-check.
        certificate: Whether to keep the certificate of the `sound` ratios. Without it they are
            still proved, unless the LP has over 50,000 rows.
        export: `lp` or `mps`, to build the textbook LPs in that format.
        solver, gap, time_limit, progress: As for `solve`. All LPs share the time limit.

    Example:
        >>> import lqdbounds as lb
        >>> analysis = lb.analyse(lb.phi(30, 272), conventions=["published", "sound"])
        >>> [bounds.lqd_ratio for bounds in analysis.bounds]
        [1.41108247, 1.39582544]
    """
    if conventions is None:
        conventions = schedule.conventions if isinstance(schedule, Config) else [Convention.SOUND]
        if schedule.ports and set(conventions) != {Convention.SOUND}:
            warn(
                "with ports there is only the `sound` convention; the config's others are left out"
            )
            conventions = [Convention.SOUND]
    names = [conventions] if isinstance(conventions, str) else list(conventions)
    if certificate or not names:
        names.append(Convention.SOUND)
    shown = dict.fromkeys(map(Convention, names))
    needed = list(dict.fromkeys([*shown, Convention.SOUND]))  # the cross-check is of `sound`
    cycles = cycles_of(schedule, cycles)
    schedule = as_schedule(schedule)
    cycles = checked_cycles(schedule, cycles)
    form = ModelFormat(export) if export else None
    Deadline(time_limit)  # refuse a bad one before any work
    for convention in needed:
        check_applies(schedule, convention)
    if form:
        _check_exportable(schedule)
    announce(3 * len(needed) * durations.lp(schedule, solver) + 4 * durations.run(schedule, cycles))

    compile_if_first_run()
    deadline = Deadline(time_limit)
    lps = list(dict.fromkeys(_lp(each, variant) for each in needed for variant in Variant))
    with meanwhile(partial(run_every_rule, schedule, cycles)) as simulation:
        optima = solve_all(schedule, lps, solver, gap, deadline, part(progress, 0, 2, ""))
        solved = {}
        for convention in needed:
            own = {variant: optima[_lp(convention, variant)] for variant in Variant}
            solved[convention] = bounds_from(schedule, convention, own)
        bounds = [solved[convention] for convention in shown]
        models = _models(bounds, form) if form else {}
        opt, runs = simulation(part(progress, 1, 2, "simulating"))
    sound = solved[Convention.SOUND]
    check = compared(sound, cycles, opt, runs)
    if not certificate and schedule.busy_slots > CERTIFIED_ROWS:
        return Analysis(bounds, check, None, models)
    proof = certificate_from(schedule, sound.optima)
    return Analysis(bounds, check, proof if certificate else None, models, proof.claims)


def _lp(convention: Convention, variant: Variant) -> Lp:
    """OPT has one and the same LP in the conventions `sound` and `published`."""
    if variant is Variant.OPT and convention is Convention.PUBLISHED:
        return Lp(Convention.SOUND, variant)
    return Lp(convention, variant)


def _check_exportable(schedule: Schedule) -> None:
    """Refuse a model that is too large before any solver runs, by a quick look at OPT's point."""
    with located("--export"):
        textbook.check_size(schedule, 1)
        start = direct(program_for(schedule, Variant.OPT, Convention.SOUND), 0, 1)
        textbook.check_size(schedule, textbook.horizon_above(start.best.a))


def _models(solved: list[Bounds], form: ModelFormat) -> dict[str, bytes]:
    horizons = {
        (bounds.convention, variant): textbook.horizon_above(optimum.a)
        for bounds in solved
        for variant, optimum in bounds.optima.items()
    }
    schedule = solved[0].schedule
    with located("--export"):
        textbook.check_size(schedule, max(horizons.values()))
    models = {}
    for (convention, variant), horizon in horizons.items():
        model = textbook.build(schedule, variant, convention, horizon)
        models[f"{convention}-{variant}.{form}"] = model.file_content(form)
    return models

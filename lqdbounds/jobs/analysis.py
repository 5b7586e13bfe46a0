"""All that `lqdbounds solve` does: the LPs, their cross-check, a certificate and model files."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from lqdbounds.core.choices import Convention, ModelFormat, Solver, Variant
from lqdbounds.core.errors import located
from lqdbounds.core.progress import Progress, announce, part, silent
from lqdbounds.core.warn import warn
from lqdbounds.files.config import Config
from lqdbounds.jobs import durations
from lqdbounds.jobs.bounds import Bounds, bounds_from
from lqdbounds.jobs.crosscheck import CrossCheck, cross_check
from lqdbounds.jobs.inputs import as_schedule, cycles_of
from lqdbounds.lp import textbook
from lqdbounds.lp.bracket import direct
from lqdbounds.lp.conventions import check_applies, program_for
from lqdbounds.lp.deadline import Deadline
from lqdbounds.lp.optimise import Optimum, solve_variants
from lqdbounds.model.schedule import Schedule
from lqdbounds.proof.certificate import Certificate
from lqdbounds.proof.evidence import certificate_from
from lqdbounds.simulation.schedule.runs import checked_cycles

CERTIFIED_ROWS = 50_000
"""Up to this many slots with births or deaths, proving the ratios adds a second at most."""


@dataclass(frozen=True)
class Analysis:
    """The `bounds` of each convention, and the `check` that the sound ones have passed."""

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
    deadline = Deadline(time_limit)
    for convention in needed:
        check_applies(schedule, convention)
    if form:
        _check_exportable(schedule)
    announce(3 * len(needed) * durations.lp(schedule, solver) + 4 * durations.run(schedule, cycles))

    solved: dict[Convention, Bounds] = {}
    steps = len(needed) + 1
    for done, convention in enumerate(needed):
        step = part(progress, done, steps, "")
        known = _shared_optima(convention, solved)
        missing = [variant for variant in Variant if variant not in known]
        optima = solve_variants(schedule, missing, convention, solver, gap, deadline, step)
        solved[convention] = bounds_from(schedule, convention, known | optima)
    bounds = [solved[convention] for convention in shown]
    sound = solved[Convention.SOUND]
    models = _models(bounds, form) if form else {}
    check = cross_check(sound, cycles, progress=part(progress, steps - 1, steps, "simulating"))
    if not certificate and schedule.busy_slots > CERTIFIED_ROWS:
        return Analysis(bounds, check, None, models)
    proof = certificate_from(schedule, sound.optima)
    return Analysis(bounds, check, proof if certificate else None, models, proof.claims)


def _shared_optima(
    convention: Convention, solved: dict[Convention, Bounds]
) -> dict[Variant, Optimum]:
    """OPT has one and the same LP in the conventions `sound` and `published`."""
    alike = {Convention.SOUND, Convention.PUBLISHED}
    done = alike & solved.keys()
    if convention not in alike or not done:
        return {}
    return {Variant.OPT: solved[done.pop()].optima[Variant.OPT]}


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

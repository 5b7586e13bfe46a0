"""Config files: YAML to a validated schedule and its options, and back."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from lqdbounds.core import limits
from lqdbounds.core.choices import Convention
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.numbers import whole_number
from lqdbounds.files import plain_yaml
from lqdbounds.files.text import read_text
from lqdbounds.model.harmonic import MOST_STEPS, checked_q, harmonic_schedule
from lqdbounds.model.schedule import Schedule, phi


def _between(low: int, high: int) -> BeforeValidator:
    def read(value: object) -> int:
        if isinstance(value, list | dict):
            raise InputError("expected a whole number, not a list or a mapping")
        number = whole_number(value) if isinstance(value, str) else value
        return limits.whole("the value", number, low, high)

    return BeforeValidator(read)


def _conventions(value: object) -> list[Convention]:
    names = value.split(",") if isinstance(value, str) else value
    if (
        not isinstance(names, list | tuple)
        or not names
        or not all(isinstance(n, str) for n in names)
    ):
        raise InputError(f"expected a list of some of {', '.join(Convention)}")
    return list(dict.fromkeys(Convention(name.strip().lower()) for name in names))


Count = Annotated[int, _between(0, limits.QUEUES)]


class PhaseConfig(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    slots: Annotated[int, _between(1, limits.PERIOD)]
    born: Count = 0
    dying: Count = 0


class HarmonicConfig(BaseModel):
    """The arguments of `harmonic_schedule`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    q: Annotated[str, BeforeValidator(lambda value: str(checked_q(value)))]
    steps: Annotated[int, _between(0, MOST_STEPS)]
    first: Annotated[int | None, _between(1, limits.PERIOD)] = None
    p: Annotated[int | None, _between(1, limits.PERIOD)] = None


class Config(BaseModel):
    """A schedule, given by `k`, `phases` or `harmonic`, and how to solve and simulate it."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    buffer: Annotated[int, _between(1, limits.BUFFER)]
    k: Annotated[int | None, _between(1, limits.PERIOD)] = None
    phases: list[PhaseConfig] | None = None
    base: Count = 0
    conventions: Annotated[list[Convention], BeforeValidator(_conventions)] = [Convention.SOUND]
    cycles: Annotated[int | None, _between(1, limits.RUN_SLOTS)] = None
    harmonic: HarmonicConfig | None = None
    ports: Annotated[int | None, _between(1, limits.QUEUES)] = None

    @property
    def schedule(self) -> Schedule:
        """The schedule that the fields describe."""
        if self.k is not None:
            return phi(self.k, self.buffer, self.ports)
        if self.harmonic is not None:
            shape = harmonic_schedule(buffer=self.buffer, **self.harmonic.model_dump())
            return replace(shape, ports=self.ports)
        phases = [(phase.slots, phase.born, phase.dying) for phase in self.phases or []]
        return Schedule(self.buffer, phases, self.base, self.ports)

    def model_copy(
        self, *, update: Mapping[str, Any] | None = None, deep: bool = False
    ) -> "Config":
        """A copy with `update` laid over it. Unlike pydantic's own, it is validated."""
        fields = self.model_dump(exclude_none=True) | dict(update or {})
        return make_config({key: value for key, value in fields.items() if value is not None})

    @model_validator(mode="after")
    def _describes_a_schedule(self) -> Self:
        given = [key for key in ("k", "phases", "harmonic") if getattr(self, key) is not None]
        if len(given) != 1:
            extra = f", not both `{given[0]}` and `{given[1]}`" if given else ""
            raise InputError(f"give either `k` or `phases` or `harmonic`{extra}")
        if self.phases is None and self.base:
            raise InputError(f"`base` goes with `phases`, not with `{given[0]}`")
        schedule = self.schedule
        for convention in self.conventions:
            convention.check_applies(schedule.is_phi)
        return self


def load_config(path: str | PathLike[str]) -> Config:
    """Read a config file. An InputError names the file, the place and the cause.

    Args:
        path: A YAML file, as docs/using/formats.md describes it.
    """
    with located(path):
        return make_config(*plain_yaml.parse(read_text(Path(path), limits.CONFIG_BYTES)))


def make_config(data: object, lines: dict[plain_yaml.Place, int] | None = None) -> Config:
    try:
        return Config.model_validate(data)
    except ValidationError as invalid:
        # A misspelt key also makes the right one go missing: report the misspelling.
        errors = invalid.errors(include_url=False, include_input=False)
        error = min(errors, key=lambda error: error["type"] != "extra_forbidden")
        raise InputError(_describe(dict(error), lines or {})) from None


def _describe(error: dict[str, Any], lines: dict[plain_yaml.Place, int]) -> str:
    place = error["loc"]
    kind = error["type"]
    if kind == "extra_forbidden":
        inner = PhaseConfig if place[0] == "phases" else HarmonicConfig
        known = list((inner if len(place) > 1 else Config).model_fields)
        close = get_close_matches(place[-1][:40], known, 1)
        hint = f"did you mean `{close[0]}`?" if close else f"the keys are {', '.join(known)}"
        named = place[:-1]
        cause = f"unknown key {excerpt(place[-1])}; {hint}"
    elif kind == "missing":
        place = named = place[:-1]
        cause = f"`{error['loc'][-1]}` is missing"
    elif kind == "value_error":
        named = place
        cause = str(error["ctx"]["error"])
    else:
        wanted = "a list of phases" if kind == "list_type" else "`key: value` pairs"
        named = place
        cause = f"expected {wanted}"
    words = [f"line {lines[place]}"] if place and place in lines else []
    in_phase = len(named) > 1 and named[0] == "phases"
    words += [f"phase {named[1] + 1}", *named[2:]] if in_phase else named
    return ": ".join([*words, cause])


def config_text(schedule: Schedule, comment: str) -> str:
    """A config file for `schedule`, under a comment."""
    lines = [f"# {line}" for line in comment.splitlines()]
    lines += [f"{key}: {value}" for key, value in schedule.as_dict().items() if key != "phases"]
    lines.append("phases:")
    for phase in schedule.phases:
        pairs = ", ".join(f"{key}: {value}" for key, value in phase._asdict().items() if value)
        lines.append(f"  - {{{pairs}}}")
    return "\n".join(lines) + "\n"

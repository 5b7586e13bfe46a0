"""Config files: YAML to a validated schedule and its options, and back."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from lqdbounds.core import limits
from lqdbounds.core.choices import Convention
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.files import plain_yaml
from lqdbounds.files.text import read_text
from lqdbounds.files.validation import Section, between, checked
from lqdbounds.model.harmonic import MOST_STEPS, checked_q, harmonic_schedule
from lqdbounds.model.schedule import Schedule, phi


def _conventions(value: object) -> list[Convention]:
    names = value.split(",") if isinstance(value, str) else value
    if (
        not isinstance(names, list | tuple)
        or not names
        or not all(isinstance(n, str) for n in names)
    ):
        raise InputError(f"expected a list of some of {', '.join(Convention)}")
    return list(dict.fromkeys(Convention(name.strip().lower()) for name in names))


Count = Annotated[int, between(0, limits.QUEUES)]


class PhaseConfig(Section):
    slots: Annotated[int, between(1, limits.PERIOD)]
    born: Count = 0
    dying: Count = 0


class HarmonicConfig(Section):
    """The arguments of `harmonic_schedule`."""

    q: Annotated[str, BeforeValidator(lambda value: str(checked_q(value)))]
    steps: Annotated[int, between(0, MOST_STEPS)]
    first: Annotated[int | None, between(1, limits.PERIOD)] = None
    p: Annotated[int | None, between(1, limits.PERIOD)] = None


class Config(Section):
    """A schedule, given by `k`, `phases` or `harmonic`, and how to solve and simulate it.

    Example:
        >>> import lqdbounds as lb
        >>> config = lb.Config(k=30, buffer=272)
        >>> config.schedule == lb.phi(30, 272)
        True
    """

    buffer: Annotated[int, between(1, limits.BUFFER)]
    k: Annotated[int | None, between(1, limits.PERIOD)] = None
    phases: list[PhaseConfig] | None = None
    base: Count = 0
    conventions: Annotated[list[Convention], BeforeValidator(_conventions)] = Field(
        [Convention.SOUND]
    )
    cycles: Annotated[int | None, between(1, limits.RUN_SLOTS)] = None
    harmonic: HarmonicConfig | None = None
    ports: Annotated[int | None, between(1, limits.QUEUES)] = None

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
        path: A YAML file, as docs/reference.md describes it.

    Example:
        >>> import lqdbounds as lb
        >>> config = lb.load_config("configs/k300.yaml")  # from `lqdbounds examples --copy .`
        >>> config.k, config.buffer
        (300, 27272)
    """
    with located(path):
        return make_config(*plain_yaml.parse(read_text(Path(path), limits.CONFIG_BYTES)))


def make_config(data: object, lines: dict[plain_yaml.Place, int] | None = None) -> Config:
    if isinstance(data, dict) and "workload" in data:
        raise InputError(
            "this is a workload and not a schedule; `simulate`, `trace` and `load_trace` take it"
        )
    return checked(Config, data, lines)


def config_text(schedule: Schedule, comment: str) -> str:
    """A config file for `schedule`, under a comment."""
    lines = [f"# {line}" for line in comment.splitlines()]
    lines += [f"{key}: {value}" for key, value in schedule.as_dict().items() if key != "phases"]
    lines.append("phases:")
    for phase in schedule.phases:
        pairs = ", ".join(f"{key}: {value}" for key, value in phase._asdict().items() if value)
        lines.append(f"  - {{{pairs}}}")
    return "\n".join(lines) + "\n"


def as_schedule(instance: Schedule | Config) -> Schedule:
    if isinstance(instance, Config):
        return instance.schedule
    if not isinstance(instance, Schedule):
        raise InputError(f"expected a Schedule or a Config, not {excerpt(instance)}")
    return instance


def cycles_of(instance: object, cycles: int | None) -> int | None:
    """The periods that were asked for: by the argument, or else by a config."""
    return instance.cycles if cycles is None and isinstance(instance, Config) else cycles

"""A workload's config, and the runs that its lists ask for."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from lqdbounds.core import limits, units
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.numbers import as_decimal
from lqdbounds.files import plain_yaml
from lqdbounds.files.plain_yaml import Place
from lqdbounds.files.text import decoded
from lqdbounds.files.traffic.source import Source
from lqdbounds.files.validation import Section, between, checked
from lqdbounds.files.workloads.distribution import UNITS

HEAVIEST_LOAD = 10
"""A larger one is probably meant in percent."""
LISTS = {
    "seed": ("workload", "seed"),
    "load": ("workload", "flows", "load"),
    "bytes": ("workload", "incast", "bytes"),
    "senders": ("workload", "incast", "senders"),
}
"""The keys that may have a list, and where each stands."""
MOST_RUNS = 100_000


def _positive(value: object) -> float:
    number = as_decimal(str(value).strip())
    if number is None or not 0 < float(number) < 1e18:
        raise InputError(f"expected a number above 0, not {excerpt(value)}")
    return float(number)


def _load(value: object) -> float:
    text = str(value).strip()
    load = _positive(text[:-1]) / 100 if text.endswith("%") else _positive(value)
    if load > HEAVIEST_LOAD:
        raise InputError(f"it is at most {HEAVIEST_LOAD}; write 60% of a port's rate as 0.6")
    return load


def _duration(value: object) -> Fraction:
    span = units.span("it", str(value))
    if not span.in_seconds:
        raise InputError(f"{excerpt(value)} needs a unit, as in 20ms")
    return span.amount


def _file(value: object) -> Path:
    if not isinstance(value, str | PathLike) or not str(value) or "\0" in str(value):
        raise InputError("expected the path of a distribution of flow sizes")
    return Path(value)


def _unit(value: object) -> str:
    for unit in UNITS:
        if str(value).strip().lower() == unit.lower():
            return unit
    raise InputError(f"expected bytes, kB or packets, not {excerpt(value)}")


def _bytes(value: object) -> int:
    return units.whole_bytes(value, limits.PACKETS)


class Flows(Section):
    sizes: Annotated[Path, BeforeValidator(_file)]
    load: Annotated[float, BeforeValidator(_load)]
    unit: Annotated[str, BeforeValidator(_unit)] | None = None
    window: Annotated[int, BeforeValidator(_bytes)] | None = None


class Incast(Section):
    per_second: Annotated[float, BeforeValidator(_positive)]
    senders: Annotated[int, between(1, limits.TRACE_ROWS)]
    bytes: Annotated[int, BeforeValidator(_bytes)]


class Workload(Section, arbitrary_types_allowed=True):
    ports: Annotated[int, between(1, limits.POLICY_QUEUES)]
    rate: Annotated[Fraction, BeforeValidator(lambda rate: units.bits_per_second(rate, "it"))]
    duration: Annotated[Fraction, BeforeValidator(_duration)]
    seed: Annotated[int, between(0, 2**64 - 1)] = 0
    flows: Flows | None = None
    incast: Incast | None = None

    @model_validator(mode="after")
    def _has_traffic(self) -> Self:
        if not self.flows and not self.incast:
            raise InputError("give `flows`, `incast` or both")
        return self


class WorkloadConfig(Section):
    workload: Workload


@dataclass(frozen=True)
class Plan:
    """The runs that a config asks for: one for each of its `seeds` and each of the `values` of one
    `key`. If it has no lists, that is just the `first`."""

    first: Workload
    folder: Path
    """Where the path of the sizes starts."""
    seeds: tuple[int, ...]
    key: str | None
    values: tuple[float, ...]
    has_lists: bool

    def workload(self, seed: int, value: float | None) -> Workload:
        """That of one run."""
        changes: dict[str, object] = {"seed": seed}
        if self.key:
            _, section, _ = LISTS[self.key]
            changes[section] = getattr(self.first, section).model_copy(update={self.key: value})
        return self.first.model_copy(update=changes)


def plan_of(config: Source | Mapping[str, Any], ports: int | None) -> Plan:
    """Check a config, from a file or a dict. `ports` takes the place of its own."""
    lines: Mapping[Place, int] = {}
    data: Any = config
    folder = Path()
    if isinstance(config, Source):
        text = next(config.blocks(limits.CONFIG_BYTES + 1), b"")
        limits.within("the size of the config", len(text), limits.CONFIG_BYTES)
        data, lines = plain_yaml.parse(decoded(text))
        folder = config.path.parent

    lists = dict(_lists_in(data, ()))
    _check_lists(lists, lines)
    for place, entries in lists.items():
        data = _with_value(data, place, entries[0])
    first = checked(WorkloadConfig, data, lines).workload
    if ports is not None:
        ports = limits.whole("--ports", ports, 1, limits.POLICY_QUEUES)
        first = first.model_copy(update={"ports": ports})
    values = {place[-1]: _values(data, place, entries, lines) for place, entries in lists.items()}
    seeds = values.pop("seed", (first.seed,))
    if not values:
        return Plan(first, folder, seeds, key=None, values=(), has_lists=bool(lists))
    key, of_key = values.popitem()
    return Plan(first, folder, seeds, str(key), tuple(sorted(of_key)), has_lists=True)


def _lists_in(data: Any, place: Place) -> Iterator[tuple[Place, list[Any]]]:
    """Each list in a config, with its place. From Python, any sequence will do."""
    if isinstance(data, Mapping) and len(place) < len(LISTS["load"]):
        for key, value in data.items():
            yield from _lists_in(value, (*place, key))
    elif len(place) > 1 and isinstance(data, list | tuple | range | np.ndarray):
        yield place, list(data)


def _check_lists(lists: Mapping[Place, list[Any]], lines: Mapping[Place, int]) -> None:
    """A figure has one axis, so only one key beside `seed` may vary."""
    varied = [place for place in lists if place != LISTS["seed"]]
    for place, entries in lists.items():
        with located(_where(place, lines)):
            if place not in LISTS.values():
                raise InputError(
                    "only `seed`, and one of `load`, `bytes` and `senders`, take a list"
                )
            if not entries:
                raise InputError("the list is empty")
            if place in varied[1:]:
                raise InputError(
                    f"`{varied[0][-1]}` is a list already, and only one key beside `seed` may be; "
                    "run one config for each value of the other"
                )
    limits.within("the number of runs", prod(map(len, lists.values())), MOST_RUNS)


def _values(data: Any, place: Place, entries: list[Any], lines: Mapping[Place, int]) -> Any:
    """The entries of a list, each checked as if it stood alone."""
    read = attrgetter(".".join(map(str, place)))
    values = []
    for entry in entries:
        config = checked(WorkloadConfig, _with_value(data, place, entry), lines)
        values.append(read(config))
    value, times = Counter(values).most_common(1)[0]
    if times > 1:  # a repeated seed would understate the standard error
        raise InputError(f"{_where(place, lines)}: {value} is repeated")
    return tuple(values)


def _with_value(data: Any, place: Place, value: object) -> Any:
    """A copy of the config that has this value at this place."""
    if not place:
        return value
    return {**data, place[0]: _with_value(data[place[0]], place[1:], value)}


def _where(place: Place, lines: Mapping[Place, int]) -> str:
    """A place, as a message names it."""
    keys = ": ".join(excerpt(key).strip("'") for key in place)
    return f"line {lines[place]}: {keys}" if place in lines else keys

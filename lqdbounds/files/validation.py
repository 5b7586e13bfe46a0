"""Checking a config with pydantic, and saying in one line what is wrong."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.numbers import whole_number
from lqdbounds.files.plain_yaml import Place


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


S = TypeVar("S", bound=Section)


def between(low: int, high: int) -> BeforeValidator:
    """A whole number, as people write it."""

    def read(value: object) -> int:
        if isinstance(value, list | dict):
            raise InputError("expected a whole number, not a list or a mapping")
        number = whole_number(value) if isinstance(value, str) else value
        return limits.whole("the value", number, low, high)

    return BeforeValidator(read)


def checked(model: type[S], data: object, lines: Mapping[Place, int] | None = None) -> S:
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        # A misspelt key also makes the right one go missing: report the misspelling.
        errors = invalid.errors(include_url=False, include_input=False)
        error = min(errors, key=lambda error: error["type"] != "extra_forbidden")
        raise InputError(_describe(model, dict(error), lines or {})) from None


def _keys_at(model: type[Section], place: Place) -> list[str]:
    for key in place:
        if isinstance(key, str):
            kind: Any = model.model_fields[key].annotation
            while get_args(kind):  # into a list, or what may be None
                kind = get_args(kind)[0]
            model = kind
    return list(model.model_fields)


def _describe(model: type[Section], error: dict[str, Any], lines: Mapping[Place, int]) -> str:
    place = error["loc"]
    named = place
    kind = error["type"]
    if kind == "extra_forbidden":
        named = place[:-1]
        known = _keys_at(model, named)
        close = get_close_matches(place[-1][:40], known, 1)
        hint = f"did you mean `{close[0]}`?" if close else f"the keys are {', '.join(known)}"
        cause = f"unknown key {excerpt(place[-1])}; {hint}"
    elif kind == "missing":
        cause = f"`{place[-1]}` is missing"
        place = named = place[:-1]
    elif kind == "value_error":
        cause = str(error["ctx"]["error"])
    elif kind == "list_type":
        cause = "expected a list of phases"
    else:
        cause = "expected `key: value` pairs"
    words = [f"line {lines[place]}"] if place and place in lines else []
    in_phase = len(named) > 1 and named[0] == "phases"
    words += [f"phase {named[1] + 1}", *named[2:]] if in_phase else named
    return ": ".join([*words, cause])

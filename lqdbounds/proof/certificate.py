"""Certificates and verdicts as plain objects. Nothing heavy is imported: `verify` starts fast."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from lqdbounds.errors import InputError
from lqdbounds.files.atomic import write_files
from lqdbounds.proof import checker


@dataclass(frozen=True)
class Certificate:
    """A certificate that the exact checker has accepted."""

    claims: dict[str, str]
    data: dict[str, Any] = field(repr=False)

    def to_json(self) -> str:
        """One top-level key a line, so that the claims can be read at the top of the file."""
        lines = [
            f'"{key}":{json.dumps(value, separators=(",", ":"))}'
            for key, value in self.data.items()
        ]
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def save(self, path: str | PathLike[str]) -> None:
        write_files({Path(path): self.to_json()})


@dataclass(frozen=True)
class Verdict:
    """`claims` holds what has been proved: every claim if `valid`, else none and a `reason`."""

    valid: bool
    claims: dict[str, str]
    reason: str = ""


def verify(certificate: Certificate | Mapping[str, Any] | str | PathLike[str]) -> Verdict:
    """Check a certificate or its file. What is no certificate at all raises an InputError."""
    place = fspath(certificate) if isinstance(certificate, str | PathLike) else "certificate"
    try:
        if isinstance(certificate, Certificate):
            return Verdict(True, checker.check(certificate.data))
        data = dict(certificate) if isinstance(certificate, Mapping) else checker.load(place)
        return Verdict(True, checker.check(data))
    except checker.Malformed as error:
        raise InputError(f"{place}: {error}") from None
    except checker.Rejected as error:
        return Verdict(False, {}, f"{place}: {error}")

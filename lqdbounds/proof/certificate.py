"""Certificates and verdicts as plain objects. Nothing heavy is imported: `verify` starts fast."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from lqdbounds.core.errors import CheckError, InputError
from lqdbounds.core.numbers import switch_words
from lqdbounds.files.atomic import write_files
from lqdbounds.proof import checker


@dataclass(frozen=True)
class Certificate:
    """A certificate that the exact checker has accepted.

    Example:
        >>> import lqdbounds as lb
        >>> certificate = lb.certify(lb.phi(4, 6))
        >>> certificate.buffer, sorted(certificate.claims)
        (6, ['lqd', 'lqd_any_ties', 'online'])
        >>> certificate.save("proof.json")
    """

    claims: dict[str, str]
    data: dict[str, Any] = field(repr=False)

    @property
    def buffer(self) -> int | None:
        """The buffer size that the claims are about; None for a supremum over all switches."""
        return self.data.get("buffer")

    @property
    def ports(self) -> int | None:
        """The number of ports that the claims are about; None if they take as many as they need."""
        return self.data.get("ports")

    @property
    def is_upper_bound(self) -> bool:
        """Whether it is that of Theorem G. All others prove lower bounds."""
        return bool(self.data["format"] == checker.UPPER)

    @property
    def switch(self) -> str:
        """What the claims are about, in words."""
        if self.buffer is None:
            return "the supremum over all switches"
        return switch_words(self.buffer, self.ports)

    def __repr__(self) -> str:
        return f"Certificate(claims={self.claims}, buffer={self.buffer}, ports={self.ports})"

    def to_json(self) -> str:
        """One top-level key a line, so that the claims can be read at the top of the file."""
        lines = [
            f'"{key}":{json.dumps(value, separators=(",", ":"))}'
            for key, value in self.data.items()
        ]
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the certificate to the file `path`."""
        write_files({Path(path): self.to_json()})


@dataclass(frozen=True)
class Verdict:
    """`claims` holds what has been proved: every claim if `valid`, else none and a `reason`.

    Example:
        >>> import lqdbounds as lb
        >>> verdict = lb.verify(lb.certify(lb.phi(4, 6)))
        >>> verdict.valid, verdict.buffer
        (True, 6)
    """

    valid: bool
    claims: dict[str, str]
    reason: str = ""
    buffer: int | None = None
    ports: int | None = None
    """The switch that the claims are about. No `buffer` means a supremum over all switches, and no
    `ports` as many as the input needs."""


def load_certificate(path: str | PathLike[str]) -> Certificate:
    """Read a certificate file. One that does not prove its claims raises a CheckError.

    Args:
        path: The file.

    Example:
        >>> import lqdbounds as lb
        >>> lb.certify(lb.phi(4, 6), "online").save("proof.json")
        >>> lb.load_certificate("proof.json").claims
        {'online': '1.04166666'}
    """
    with _explained(fspath(path)):
        data = checker.load(fspath(path))
        return Certificate(checker.check(data), data)


def verify(certificate: Certificate | Mapping[str, Any] | str | PathLike[str]) -> Verdict:
    """Check a certificate or its file. What is no certificate at all raises an InputError.

    Args:
        certificate: A `Certificate`, a parsed certificate file, or the path of one.

    Example:
        >>> import lqdbounds as lb
        >>> lb.certify(lb.phi(4, 6), "online").save("proof.json")
        >>> lb.verify("proof.json").claims
        {'online': '1.04166666'}
    """
    try:
        if isinstance(certificate, str | PathLike):
            return verdict_on(load_certificate(certificate))
        data = certificate.data if isinstance(certificate, Certificate) else certificate
        with _explained("certificate"):
            plain: Any = dict(data) if isinstance(data, Mapping) else data
            return verdict_on(Certificate(checker.check(plain), plain))
    except CheckError as error:
        return Verdict(False, {}, str(error))


def verdict_on(accepted: Certificate) -> Verdict:
    return Verdict(True, accepted.claims, "", accepted.buffer, accepted.ports)


@contextmanager
def _explained(place: str) -> Iterator[None]:
    """Turn the checker's own errors into the package's."""
    try:
        yield
    except checker.Malformed as error:
        raise InputError(f"{place}: {error}") from None
    except checker.Rejected as error:
        raise CheckError(f"{place}: not proved: {error}") from None

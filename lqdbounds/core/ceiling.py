"""The least upper bound that our theorems give for LQD on a switch, in exact arithmetic.

Both are about whole packets and any ties, and hold on every finite input. Neither covers
`fractional` ties. See docs/mathematics/port-bound.md and docs/mathematics/constant-buffer.md.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from lqdbounds.core.errors import CheckError
from lqdbounds.core.rounding import upper_text

EVERY_SWITCH = Fraction("1.574")
LARGE_BUFFER = Fraction("1.56")
DEBT = Fraction("0.15")
"""The constants of Theorem G. A test ties them to its certificate and to its statement in Coq."""
MOST_PORTS = 128
"""ρ_N rises with N, and from here on it is above Theorem G's bound."""


class Ceiling(NamedTuple):
    bound: Fraction
    theorem: str
    """The letter of the theorem that gives it."""


@cache
def port_bound(ports: int) -> Fraction:
    """Theorem F's ρ_N."""
    tail = Fraction(0)  # 1/(k + 1) + … + 1/N
    largest = Fraction(0)
    for k in range(ports, 0, -1):
        largest = max(largest, Fraction(k, ports) * tail)
        tail += Fraction(1, k)
    return 1 / (1 - largest)


def ceiling(ports: int | None = None, buffer: int | None = None) -> Ceiling:
    """None stands for any number of ports, or any constant buffer."""
    known = [Ceiling(EVERY_SWITCH, "G")]
    if ports and ports <= MOST_PORTS:
        known.append(Ceiling(port_bound(ports), "F"))
    if ports and buffer and buffer > ports:
        places = (buffer - 1) // ports  # ⌈B/N⌉ − 1
        known.append(Ceiling(LARGE_BUFFER + DEBT / places, "G"))
    return min(known)


def check_ceiling(opt: int | float, lqd: int | float, ports: int | None, buffer: int) -> None:
    """Raise CheckError if the totals of a run with whole packets break a theorem."""
    bound, theorem = ceiling(ports, buffer)
    if opt > bound * Fraction(lqd):
        raise CheckError(
            f"OPT sends {opt} packets and LQD {lqd}, a ratio above {upper_text(bound)}: Theorem "
            f"{theorem} forbids that, so this is a bug in lqdbounds"
        )

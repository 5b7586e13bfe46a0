"""The constants of our theorems, over all switches or for a given one."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from lqdbounds.core import limits
from lqdbounds.core.ceiling import ceiling
from lqdbounds.core.choices import Objective, checked_objectives
from lqdbounds.core.rounding import cut, ratio_text, upper_text
from lqdbounds.core.warn import unused
from lqdbounds.model.harmonic import best_exponents
from lqdbounds.proof import checker
from lqdbounds.proof.certificate import Certificate

CLOSEST = 9
"""The last q is 1 + 10^-9. It loses 0.48 · 10^-9 against the limit, which is no printed decimal."""
CLAIMS = {Objective.LQD: ("lqd", "lqd_any_ties"), Objective.ONLINE: ("online",)}


@dataclass(frozen=True)
class HarmonicBound:
    """R(q, n, p) by the exact checker, cut to 8 decimals."""

    q: str
    n: int
    p: int
    ratio: float


@dataclass(frozen=True)
class Theorems:
    """No online policy beats `lower` on all switches, and LQD's ratio is never above `upper`.

    With `ports`, and perhaps `buffer`, `upper` is for that switch. `lower` is always a supremum
    over all switches, and says nothing of a given one.

    Example:
        >>> import lqdbounds as lb
        >>> result = lb.theorems()
        >>> result.lower, result.upper
        ('1.54221141', '1.57400000')
    """

    lower: str
    upper: str
    rows: list[HarmonicBound]
    certificate: Certificate
    ports: int | None = None
    buffer: int | None = None
    theorem: str = "G"
    """The letter of the theorem that gives `upper`."""


def theorems(
    objectives: Iterable[Objective | str] = tuple(Objective),
    *,
    ports: int | None = None,
    buffer: int | None = None,
) -> Theorems:
    """Our lower and upper bounds, the lower one as q falls to 1, and a certificate of the last.

    Args:
        objectives: `lqd` gives the claims `lqd` and `lqd_any_ties`; `online` gives `online`.
        ports, buffer: A switch, for which `upper` is then the least that our theorems give.

    Example:
        >>> import lqdbounds as lb
        >>> result = lb.theorems(ports=3)
        >>> result.upper, result.theorem
        ('1.38461539', 'F')
    """
    if ports is None:
        unused("without --ports", buffer=buffer)
        buffer = None
    else:
        ports = limits.whole("ports", ports, 1, limits.QUEUES)
    if buffer is not None:
        buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    upper, theorem = ceiling(ports, buffer)

    rows = [best_bound(f"1.{1:0{digits}}") for digits in range(1, CLOSEST + 1)]
    best = rows[-1]
    lower = ratio_text(best.ratio)
    claims = {name: lower for each in checked_objectives(objectives) for name in CLAIMS[each]}
    data = {"format": checker.HARMONIC, "claims": claims, "q": best.q, "n": best.n, "p": best.p}
    certificate = Certificate(checker.check(data), data)
    return Theorems(lower, upper_text(upper), rows, certificate, ports, buffer, theorem)


harmonic = theorems
"""The first name of `theorems`."""


def best_bound(q: str) -> HarmonicBound:
    n, p = best_exponents(Fraction(q))
    return HarmonicBound(q, n, p, cut(*checker.harmonic_totals({"q": q, "n": n, "p": p})))

"""Other people's figures, with their sources. They are labelled comparisons, never results.

docs/mathematics/published.md lists them for readers, and a test keeps the two alike.
"""

from fractions import Fraction
from typing import NamedTuple


class Published(NamedTuple):
    figure: str
    holds_for: str
    source: str

    def __str__(self) -> str:
        return f"{self.figure} for {self.holds_for} ({self.source})"


_LATEST = "arXiv 2609.19157, September 2026"
LQD_LOWER = Published("1.46929591", "LQD with any deterministic online rule for ties", _LATEST)
LQD_UPPER = Published("1.683652", "LQD with any rule for ties", _LATEST)
ONLINE_LOWER = Published("1.41421356", "deterministic policies", "arXiv 1907.04399, July 2019")
"""√2, cut."""
_HAHNE = "Hahne, Kesselman and Mansour, 2001"
TWO_PORTS_LOWER = Published("4/3", "deterministic policies from 2 ports on, as B grows", _HAHNE)
SHARING_UPPER = Published("N + 1", "Complete Sharing", _HAHNE)
THRESHOLDS_LOWER = Published("of order √(N / log N)", "Dynamic Thresholds", _HAHNE)
THRESHOLDS_UPPER = Published("of order N", "Dynamic Thresholds", _HAHNE)
LQD_TWO_PORTS = Published(
    "(4B − 4)/(3B − 2)", "LQD on 2 ports with even B", "IEICE Transactions E91-D(8), 2008"
)
LQD_THREE_PORTS = Published("1.5", "LQD on 3 ports", "Matsakis, CEUR Vol-1548, 2016")
HARMONIC_UPPER = Published(
    "ln N + 2", "Harmonic with thresholds that are not rounded", "Kesselman and Mansour, 2004"
)
"""It is false for whole packets in a small buffer: 5 ports with B = 5 have the ratio 5."""
FOLLOW_LQD_LOWER = Published("(N + 1)/2", "FollowLQD, as B grows", "arXiv 2401.02801, January 2024")


def lower_bound_beside(claim: str) -> Published:
    """The best published lower bound to compare a certificate's claim with."""
    return ONLINE_LOWER if claim == "online" else LQD_LOWER


def policy_bound(name: str, ports: int, buffer: int) -> tuple[str, Published] | None:
    """What is published of a shipped policy's ratio on this switch, and where."""
    if name == "follow-lqd":
        return f"≥ {Fraction(ports + 1, 2)}", FOLLOW_LQD_LOWER
    if name == "complete-sharing":
        return f"≤ {ports + 1}", SHARING_UPPER
    if name != "lqd":
        return None
    if ports == 2 and buffer % 2 == 0:
        return f"= {Fraction(4 * buffer - 4, 3 * buffer - 2)}", LQD_TWO_PORTS
    best = LQD_THREE_PORTS if ports <= 3 else LQD_UPPER
    return f"≤ {best.figure}", best

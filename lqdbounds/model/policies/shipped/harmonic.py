"""Harmonic, by Kesselman and Mansour."""

from functools import lru_cache
from math import log

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision


class Harmonic(BuiltIn):
    """Accept a packet if, for each k, the k longest queues then hold at most
    B (1 + 1/2 + … + 1/k) / (1 + ln N), on a switch of N ports (Kesselman and Mansour)."""

    def decision(self, ports: int, buffer: int) -> Decision:
        return Decision.of(Code.PREFIX, _limits(ports, buffer))

    def steps(self, ports: int, buffer: int) -> tuple[int, ...]:
        """Rounding can make them rise, which Theorem C allows."""
        return tuple(np.diff(_limits(ports, buffer), prepend=0).tolist())


@lru_cache(4)  # the adversary asks in every slot
def _limits(ports: int, buffer: int) -> Ints:
    limits.within("the number of ports for Harmonic", ports, limits.POLICY_QUEUES)
    harmonic_numbers = np.cumsum(1 / np.arange(1, ports + 1))
    return (harmonic_numbers * buffer / (1 + log(ports))).astype(np.int64)

"""Harmonic, by Kesselman and Mansour."""

from functools import lru_cache
from math import log

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision


class Harmonic(BuiltIn):
    """Harmonic, by Kesselman and Mansour (2004): the k-th longest queue gets a share of about 1/k.

    On N ports with a buffer of B packets, it accepts a packet if afterwards, for each k, the k
    longest queues hold at most B (1 + 1/2 + … + 1/k) / (1 + ln N) packets. It never pushes one out,
    and has no parameters.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(lb.Harmonic(), burst, buffer=12)
        10
    """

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

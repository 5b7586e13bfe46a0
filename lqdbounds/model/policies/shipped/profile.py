"""A profile: the policy without push-out of docs/mathematics/profiles.md."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.decisions import Code, Decision
from lqdbounds.model.policies.guarantee import good_steps


class Profile(BuiltIn):
    """Our policy without push-out that has a proved guarantee: a vector of thresholds.

    It accepts a packet if afterwards, for each k, the k longest queues hold at most s_1 + … + s_k
    packets. docs/mathematics/profiles.md proves its guarantee, which is not peer-reviewed.

    Args:
        steps: The whole numbers s_1 ≥ … ≥ s_N ≥ 0, one for each port, which must fit in the buffer
            together. By default it finds steps with a good guarantee for each switch.

    Example:
        >>> import lqdbounds as lb
        >>> lb.Profile().steps(ports=3, buffer=12)
        (8, 2, 2)
        >>> lb.worst_case(lb.Profile([8, 2, 2]), ports=3, buffer=12).upper
        '2.50000000'
    """

    def __init__(self, steps: Iterable[int] | None = None) -> None:
        self.given = None if steps is None else _checked(steps)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({list(self.given) if self.given else ''})"

    def steps(self, ports: int, buffer: int) -> tuple[int, ...]:
        """Its steps on a switch."""
        if self.given is None:
            return good_steps(ports, buffer)
        if len(self.given) != ports:
            raise InputError(
                f"a profile needs a step for each port, not {len(self.given)} for {ports} ports"
            )
        if sum(self.given) > buffer:
            raise InputError(
                f"the profile's steps add up to {sum(self.given)}, which does not fit in a buffer "
                f"of {buffer}"
            )
        return self.given

    def decision(self, ports: int, buffer: int) -> Decision:
        return Decision.of(Code.PREFIX, np.cumsum(self.steps(ports, buffer)))


def _checked(steps: Iterable[int]) -> tuple[int, ...]:
    is_list = isinstance(steps, Iterable) and not isinstance(steps, str | set | dict)
    whole = tuple(limits.whole("a step", s, 0, limits.BUFFER) for s in steps) if is_list else ()
    if not whole:
        raise InputError(f"a profile is a list of steps, as in [8, 2, 2]; not {excerpt(steps)}")
    for k, (before, size) in enumerate(pairwise(whole), 2):
        if size > before:
            raise InputError(f"a profile must not rise, but step {k} is {size} after {before}")
    return whole

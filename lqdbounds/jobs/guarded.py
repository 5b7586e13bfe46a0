"""The public form of a guard."""

from dataclasses import replace
from fractions import Fraction

from lqdbounds.jobs.inputs import named_policy
from lqdbounds.model.policies.guard import Guard
from lqdbounds.model.policies.interface import AnyPolicy, NamedPolicy


class Guarded(Guard):
    """A policy that is overruled just often enough to have a competitive ratio of at most `ratio`.

    The guard keeps a part of the buffer in reserve. It accepts each packet that fits in there,
    rejects each that would cut into it, and leaves all others to the policy, which is asked about
    every packet. The guarantee assumes nothing of the policy. See docs/mathematics/guard.md.

    Args:
        policy: A policy that does not push out, or its name as `--policy` takes it.
        ratio: The competitive ratio. One that a switch does not allow is refused when the policy
            is run there, with the least one that it does.

    Example:
        >>> import lqdbounds as lb
        >>> lb.worst_case("complete-sharing", ports=4, buffer=8).exact
        Fraction(4, 1)
        >>> case = lb.worst_case(lb.Guarded("complete-sharing", 3), ports=4, buffer=8)
        >>> case.exact, case.upper
        (Fraction(19, 9), '3.00000000')
    """

    def __init__(
        self, policy: AnyPolicy | NamedPolicy | str, ratio: float | str | Fraction
    ) -> None:
        named = named_policy(policy)
        super().__init__(named.policy, ratio, named.label)
        number = self.ratio.numerator if self.ratio.denominator == 1 else float(self.ratio)
        self.naming = replace(named, policy=None, original=None, guard=number)  # type: ignore[arg-type]
        self.is_loaded = named.original is not None

    def __repr__(self) -> str:
        return f"Guarded({self.naming.name}, {self.naming.guard})"

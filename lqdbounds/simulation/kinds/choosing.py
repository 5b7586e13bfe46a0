"""The one place that decides a policy's kind."""

from collections.abc import Iterator
from contextlib import contextmanager

from lqdbounds.core import limits
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.progress import Progress, silent
from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.guard import Guard
from lqdbounds.model.policies.interface import AnyPolicy, NamedPolicy
from lqdbounds.model.policies.refusals import why_no_policy
from lqdbounds.model.policies.rule import Rule
from lqdbounds.model.policies.shipped.lqd import LQD
from lqdbounds.model.policies.variables import is_own
from lqdbounds.model.trace import Trace
from lqdbounds.simulation.kinds.built_in import BuiltInKind, LQDKind
from lqdbounds.simulation.kinds.keep import KeepKind
from lqdbounds.simulation.kinds.kind import Kind


def kind_of(policy: AnyPolicy) -> Kind:
    if isinstance(policy, Guard):
        kind = kind_of(policy.policy)
        kind.guard = policy
        return kind
    if isinstance(policy, Rule):
        from lqdbounds.simulation.kinds.rule import RuleKind  # the compiler takes long to import

        return RuleKind(policy)
    if isinstance(policy, BuiltIn) and _is_as_shipped(policy):
        return LQDKind(policy) if type(policy) is LQD else BuiltInKind(policy)
    return KeepKind(policy)


def _is_as_shipped(policy: BuiltIn) -> bool:
    """One that a user has derived or changed is a `keep` policy like any other."""
    is_changed = {"keep", "push_out", "decision", "steps"} & vars(policy).keys()
    return is_own(type(policy).__module__) and not is_changed


@contextmanager
def started(named: NamedPolicy) -> Iterator[Kind]:
    """The policy for one run."""
    with named.started() as policy:
        yield kind_of(policy)


def policy_total(policy: AnyPolicy, trace: Trace, buffer: int, progress: Progress = silent) -> int:
    """The packets that the policy sends, the final drain included.

    Args:
        policy: The policy.
        trace: The arrivals.
        buffer: The buffer size B, in packets.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Trace.from_rows([(1, "a", 12), (1, "b", 12)])
        >>> lb.policy_total(lb.DynamicThresholds(alpha=0.5), burst, buffer=12)
        7
    """
    if lack := why_no_policy(policy):
        raise InputError(f"{excerpt(policy)} is no policy: {lack}")
    return kind_of(policy).total(trace, limits.whole("buffer", buffer, 1, limits.BUFFER), progress)

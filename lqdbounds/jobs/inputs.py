"""The policies that a job is given, in each form that a user may have them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.files.policy_code import load_policy
from lqdbounds.model.policies.guard import Guard
from lqdbounds.model.policies.interface import AnyPolicy, NamedPolicy, title_of
from lqdbounds.model.policies.refusals import why_no_policy
from lqdbounds.model.policies.shipped import SHIPPED

Policies = Mapping[str, AnyPolicy] | Iterable[AnyPolicy | NamedPolicy | str]
"""Policies by name, or a list of policies and of names as `--policy` takes them."""


def named_policy(policy: AnyPolicy | NamedPolicy | str, ties: Ties = Ties.OLDEST) -> NamedPolicy:
    if isinstance(policy, str):
        return load_policy(policy, ties)
    if isinstance(policy, NamedPolicy):
        return policy
    if isinstance(policy, Guard):
        named: NamedPolicy = replace(policy.naming, policy=policy)
        return named.with_clean_starts() if policy.is_loaded else named
    if lack := why_no_policy(policy):
        raise InputError(f"{excerpt(policy)} is no policy: {lack}")
    has_repr = type(policy).__repr__ is not object.__repr__
    return NamedPolicy(
        repr(policy) if has_repr else type(policy).__name__, policy, title=title_of(policy)
    )


def named_policies(policies: Policies, ties: Ties = Ties.OLDEST) -> list[NamedPolicy]:
    """A policy that is named twice runs once. Two objects that print alike are numbered."""
    if isinstance(policies, Mapping):
        return [
            replace(named_policy(each), name=name, parameters={}, title="", guard=None)
            for name, each in policies.items()
        ]
    found: dict[str, NamedPolicy] = {}
    for given in [policies] if isinstance(policies, str) else policies:
        each = named_policy(given, ties)
        if each.call in found and not isinstance(given, str | NamedPolicy):
            each = replace(each, name=f"{each.name} #{len(found) + 1}", title="")
        if each.title in SHIPPED or any(each.label == other.label for other in found.values()):
            each = replace(each, title="")  # its own name would not tell it apart
        found.setdefault(each.call, each)
    return list(found.values())

"""Objects that are no policy, or would not do what they say."""

from lqdbounds.model.policies.built_in import BuiltIn
from lqdbounds.model.policies.guard import Guard
from lqdbounds.model.policies.interface import Policy
from lqdbounds.model.policies.rule import METHODS, SET_UP, Rule, has_method


def why_no_policy(value: object) -> str:
    """What is wrong with `value` as a policy, or "" if nothing is."""
    if isinstance(value, Guard):
        return ""
    if isinstance(value, Rule):
        return _why_no_rule(value)
    if isinstance(value, type) or not isinstance(value, Policy):
        return "it must be a `lqdbounds.Rule`, or have `push_out` and a method `keep(view)`"
    if isinstance(value, BuiltIn):
        for name in (*METHODS, *SET_UP):
            if callable(getattr(value, name, None)):
                return (
                    f"its `{name}` would never be called, since its base class decides in "
                    "`keep(view)`; derive it from `lqdbounds.Rule` instead"
                )
    return ""


def _why_no_rule(rule: Rule) -> str:
    if isinstance(rule, BuiltIn):
        return "it is both a `lqdbounds.Rule` and a shipped policy that decides in `keep(view)`"
    if not has_method(rule, "accept"):
        return "a Rule needs a method `accept(switch, port)`"
    return ""

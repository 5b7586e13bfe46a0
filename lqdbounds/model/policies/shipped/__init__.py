"""The shipped policies, one to a file. This list imports none of them, so `--help` can read it."""

from pkgutil import resolve_name

SHIPPED = {
    "lqd": "lqd:LQD",
    "complete-sharing": "complete_sharing:CompleteSharing",
    "complete-partitioning": "complete_partitioning:CompletePartitioning",
    "dynamic-thresholds": "dynamic_thresholds:DynamicThresholds",
    "harmonic": "harmonic:Harmonic",
    "follow-lqd": "follow_lqd:FollowLQD",
    "abm": "abm:ABM",
    "occamy": "occamy:Occamy",
    "profile": "profile:Profile",
}
"""For each name that `--policy` takes, the file and the class. The order sets their colours."""


def shipped_class(name: str) -> type:
    found: type = resolve_name(f"{__name__}.{SHIPPED[name]}")
    return found


def shipped_name(policy: object) -> str:
    """The name for `--policy` of this very class, whatever it is labelled; "" for any other."""
    return next((name for name in SHIPPED if type(policy) is shipped_class(name)), "")

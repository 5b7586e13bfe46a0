"""What a header says beyond the roles of its columns: a unit, or a second kind of queue."""

import re
from dataclasses import replace

from lqdbounds.core.errors import InputError, excerpt
from lqdbounds.core.warn import warn
from lqdbounds.files.traffic.tables import roles
from lqdbounds.files.traffic.tables.layout import Layout

TIME_UNITS = {
    "time_ms": r"ms|msecs?|millis?|millisec\w*",
    "time_us": r"[uµμ]s|[uµμ]secs?|micros?|microsec\w*",
    "time_ns": r"ns|nsecs?|nanos?|nanosec\w*",
}
"""For each role, the words for its unit."""
SECONDS = r"s|secs?|seconds?"
OTHER_TIMES = r"ps|psecs?|picos\w*|mins|minutes|hours|cycles|ticks"
OTHER_SIZES = r"[kmg]i?b|[kmg]bytes|(kilo|mega)bytes|[kmg]?bits"
PORT = re.compile(r"((egress|out|output|switch)[ _.-]?)?port([ _.-]?(id|no|number))?|egress")


def heeded(layout: Layout, has_columns: bool) -> Layout:
    """The layout with the unit of time that its header names. Refuse or warn where we must."""
    if not has_columns:
        _refuse_port_beside_queue(layout)
    if _word_in(layout, "bytes", OTHER_SIZES):
        _warn_of_unit(layout, "bytes", "bytes")
    clock = roles.clock(layout.roles)
    if clock == "slot":
        return layout
    if _word_in(layout, clock, OTHER_TIMES):
        _warn_of_unit(layout, clock, f"`{clock}`")
    named = [role for role, words in TIME_UNITS.items() if _word_in(layout, clock, words)]
    if len(named) != 1 or named == [clock] or _word_in(layout, clock, SECONDS):
        return layout  # "sec.usec" is in seconds
    if clock != "time":
        _warn_of_unit(layout, clock, f"`{clock}`")
        return layout
    renamed = {named[0] if role == clock else role: at for role, at in layout.roles.items()}
    return replace(layout, roles=renamed)


def _word_in(layout: Layout, role: str, words: str) -> bool:
    """Whether a role's header has one of the words, as in `Time (us)`, `t_us` or `timeUs`."""
    if not layout.header(role):
        return False
    name = layout.names[layout.roles[role]]
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower()
    name = re.sub(r"^(timestamp|time)(?!s\b|stamp)", r"\1 ", name)
    name = re.sub(r"(milli|micro|nano)\W*_?sec", r"\1sec", name)
    name = re.sub(r"\bns.?[23]", "", name)  # the simulators
    return any(re.fullmatch(words, word) for word in re.split(r"[\W_]+", name))


def _warn_of_unit(layout: Layout, role: str, read_as: str) -> None:
    warn(
        f"the header {layout.name(layout.roles[role])} names another unit, but its column is "
        f"read as {read_as}; convert the column, or check --columns"
    )


def _refuse_port_beside_queue(layout: Layout) -> None:
    """A switch's log numbers the queues within each port. Our queues are its ports."""
    port = next((name for name in layout.names if PORT.fullmatch(name.lower())), None)
    if port and layout.header("queue") == "queue":
        positions = {role: column + 1 for role, column in layout.roles.items()}
        positions["queue"] = layout.names.index(port) + 1
        flag = ",".join(f"{role}={position}" for role, position in positions.items())
        raise InputError(
            f"the header has both {excerpt(port)} and `queue`, and our model has one queue for "
            f"each port. Say which column to use: for the port, that is --columns {flag}"
        )

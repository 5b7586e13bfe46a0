"""The flow lists of packet simulators: a count, and then a row of numbers for each flow."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from lqdbounds.files.traffic.tables.roles import Roles

Numbers = Sequence[Decimal]
PRIORITIES = 256
LONGEST_RUN = 1000
"""Seconds. Flows of fewer bytes than this, and than their own start, are no flows."""


class Form(NamedTuple):
    """The columns of one simulator's flow list."""

    kind: str
    names: Sequence[str]
    roles: Roles
    fits: Callable[[Sequence[Numbers]], bool]
    """Whether rows of the right width are of this form."""


def _start_and_stop(rows: Sequence[Numbers]) -> bool:
    """Whether the last two columns are times, and not HPCC's bytes and start."""
    in_order = all(start <= stop and start < LONGEST_RUN for *_, start, stop in rows)
    return in_order or any(start % 1 for *_, start, _ in rows if start < LONGEST_RUN)


FORMS = (
    Form(
        "an ns3-rdma flow list",
        ("source", "destination", "priority", "packets", "start", "stop"),
        {"time": 4, "queue": 1, "packets": 3, "stop": 5},
        _start_and_stop,
    ),
    Form(
        "an HPCC flow list",
        ("source", "destination", "priority", "port", "bytes", "start"),
        {"time": 5, "queue": 1, "bytes": 4},
        lambda rows: True,
    ),
    Form(
        "an HPCC flow list without ports",
        ("source", "destination", "priority", "bytes", "start"),
        {"time": 4, "queue": 1, "bytes": 3},
        lambda rows: all(priority < PRIORITIES for _, _, priority, *_ in rows),
    ),
)
"""The first that fits is taken."""


def form_of(rows: Sequence[Numbers]) -> Form | None:
    """For rows of one width."""
    return next((f for f in FORMS if len(f.names) == len(rows[0]) and f.fits(rows)), None)

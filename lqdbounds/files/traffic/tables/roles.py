"""The roles that a column can have, and the headers that are known to mean them."""

import re
from collections.abc import Mapping, Sequence

from lqdbounds.core.errors import InputError, excerpt

Columns = Mapping[str, str | int]
"""For each role a header, or a position from 1."""
Roles = Mapping[str, int]
"""For each role a column, from 0."""

EXAMPLE = "time=1,queue=2,bytes=3"
PER_SECOND = {"time": 1, "time_ms": 10**3, "time_us": 10**6, "time_ns": 10**9}
CLOCKS = ("slot", *PER_SECOND)
SIZES = ("packets", "bytes")
SECOND_QUEUE = "IPv6 queue"
"""tshark puts IPv6 addresses in a column of their own, which is used where the first is empty."""

HEADERS = {
    "slot": ["slot"],
    "time": ["time", "timestamp", "time_s", "seconds"],
    **{unit: [unit, unit.replace("time", "timestamp")] for unit in list(PER_SECOND)[1:]},
    "queue": ["queue", "destination", "dst", "dest", "dst_ip", "ip_dst"],
    "packets": ["packets"],
    "bytes": ["bytes", "length", "len", "size"],
}
"""Of these, only one may be present for a role."""
TSHARK_FIELDS = {
    "time": [
        "frame.time_epoch",
        "frame.time_relative",
        "frame.time_utc",
        "frame.time",
        "_ws.col.time",
        "_ws.col.cls_time",
    ],
    "queue": ["ip.dst", "ipv6.dst", "_ws.col.destination", "_ws.col.def_dst", "eth.dst"],
    "bytes": ["frame.len", "_ws.col.length", "ip.len"],
}
"""Of these, the first that is present is taken."""
TSHARK_FIELD = re.compile(r"(frame|ip|ipv6|eth|_ws)\.[\w.]+")
ROW_NUMBERS = ("no.", "frame.number", "_ws.col.no.")
"""The headers under which Wireshark and tshark number their rows."""


def parse(columns: str | Columns | None) -> Columns:
    """Read `time=1,queue=dst`, and check that the roles go together."""
    if columns is None:
        return {}
    if isinstance(columns, str):
        pairs = [part.partition("=")[::2] for part in columns.split(",")]
    else:
        pairs = [(str(role), str(column)) for role, column in columns.items()]
    found: dict[str, str | int] = {}
    for role, column in ((role.strip().lower(), column.strip()) for role, column in pairs):
        if role not in (*CLOCKS, "queue", *SIZES) or role in found or not column:
            raise InputError(
                "--columns gives each of the roles slot or time, queue, and packets or bytes "
                f"once, as in {EXAMPLE}; not {excerpt(f'{role}={column}')}"
            )
        found[role] = int(column) if re.fullmatch("[0-9]{1,9}", column) else column
    if len(found.keys() & set(CLOCKS)) != 1 or found.keys() >= set(SIZES):
        raise InputError("--columns needs either slot or time, and takes either packets or bytes")
    return found


def resolve(columns: Columns, names: Sequence[str], width: int) -> Roles:
    """Find the columns that the user has named, in a table with these `names` in its header."""
    lower = [name.lower() for name in names]
    roles = {}
    for role, column in columns.items():
        if isinstance(column, str) and lower.count(column.lower()) > 1:
            raise InputError(f"the column `{excerpt(column)[1:-1]}` is repeated")
        if isinstance(column, str) and column.lower() not in lower:
            present = f"; the header has {', '.join(map(excerpt, names[:8]))}" if names else ""
            raise InputError(f"there is no column {excerpt(column)}{present}")
        if isinstance(column, int) and not 1 <= column <= width:
            raise InputError(f"there is no column {column}: they count from 1 to {width}")
        roles[role] = lower.index(column.lower()) if isinstance(column, str) else column - 1
    if len(set(roles.values())) < len(roles):
        raise InputError("--columns gives one column two roles")
    return roles


def recognise(names: Sequence[str]) -> Roles | None:
    """The roles of a header that leaves no doubt."""
    lower = [name.lower() for name in names]
    roles = {}
    for role, headers in HEADERS.items():
        found = [column for column, name in enumerate(lower) if name in headers]
        if len(found) > 1:
            return None
        found += [lower.index(name) for name in TSHARK_FIELDS.get(role, []) if name in lower]
        if found:
            roles[role] = found[0]
    if "queue" not in roles or len(roles.keys() & set(CLOCKS)) != 1:
        return None
    sizes = len(roles.keys() & set(SIZES))
    if sizes > 1 or (not sizes and len(names) > 2):
        return None
    if lower[roles["queue"]] == "ip.dst" and "ipv6.dst" in lower:
        roles[SECOND_QUEUE] = lower.index("ipv6.dst")
    return roles


def clock(roles: Roles) -> str:
    """The role that gives the slot or the time."""
    return next(role for role in roles if role in CLOCKS)

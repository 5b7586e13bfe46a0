"""An input in a few lines of words. Ports and slots count from 1."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from lqdbounds.searching.inputs.adaptive import BY_NUMBER, LONGEST_FIRST, SHORTEST_FIRST, Adaptive
from lqdbounds.searching.inputs.candidate import Candidate
from lqdbounds.searching.inputs.patterns import ALWAYS, Feed, Pattern

MOST_PARTS = 6
ORDERS = {
    LONGEST_FIRST: "from the policy's longest queue to its shortest",
    SHORTEST_FIRST: "from the policy's shortest queue to its longest",
    BY_NUMBER: "in turn",
}


def in_words(candidate: Candidate, ports: int) -> str:
    if isinstance(candidate, Adaptive):
        return (
            f"{_rhythm(candidate.every, candidate.rounds)}: {_ports(0, candidate.width, ports)}, "
            f"{ORDERS[candidate.order]}, get packets until one is rejected or the buffer is full; "
            f"then each gets what it lacks of {_counted(candidate.share, 'packet')}"
        )
    pattern = candidate.pattern
    parts = [_feed(feed, pattern, ports) for feed in pattern.feeds]
    text = f"{_rhythm(pattern.period, candidate.laps)}: {_joined(parts)}"
    if pattern.shift and candidate.laps > 1:
        text += f". Each time the ports move on by {pattern.shift}"
    return text


def cycle_in_words(lead: int, cycle: Sequence[Iterable[int]]) -> str:
    """For the cycle of an exact ratio: the ports of the packets of each slot."""
    slots = []
    for ports in cycle:
        rows = [(port + 1, len(list(same))) for port, same in groupby(ports)]
        slots.append(", ".join(f"port {port} gets {packets}" for port, packets in rows))
    parts = []
    first = 1
    for arrivals, same in groupby(slots):
        last = first + len(list(same)) - 1
        when = f"slot {first}" if first == last else f"each of the slots {first} to {last}"
        if arrivals:
            parts.append(f"in {when}, {arrivals}")
        first = last + 1
    start = f"after a lead of {_counted(lead, 'slot')}, " if lead else ""
    return f"{start}every {_slots(len(cycle))}: {_joined(parts)}"


def _counted(number: int, thing: str) -> str:
    return f"{number} {thing}" if number == 1 else f"{number} {thing}s"


def _slots(number: int) -> str:
    return "slot" if number == 1 else f"{number} slots"


def _rhythm(period: int, laps: int) -> str:
    return "once" if laps == 1 else f"every {_slots(period)}, {laps} times"


def _joined(parts: list[str]) -> str:
    text = "; then ".join(parts[:MOST_PARTS])
    if len(parts) > MOST_PARTS:
        text += f"; and {_counted(len(parts) - MOST_PARTS, 'more part')}, which the trace shows"
    return text


def _ports(first: int, width: int, ports: int) -> str:
    last = (first + width - 1) % ports
    if width == 1:
        return f"port {first + 1}"
    if last < first:
        return f"ports {first + 1} to {ports} and 1 to {last + 1}"
    return f"ports {first + 1} to {last + 1}"


def _feed(feed: Feed, pattern: Pattern, ports: int) -> str:
    who = _ports(feed.port, feed.width, ports)
    packets = _counted(feed.packets, "packet")
    text = f"{who} gets {packets}" if feed.width == 1 else f"{who} in turn get {packets} each"
    times = pattern.times(feed)
    if times > 1:
        text += f" every {_slots(feed.every)}"
        if feed.times != ALWAYS or feed.start:
            text += f", {times} times"
    if feed.start:
        text += f", from slot {feed.start + 1}" if times > 1 else f" in slot {feed.start + 1}"
    if feed.stagger and feed.width > 1:
        text += f", each {_counted(feed.stagger, 'slot')} after the port before"
    return text

"""Dropping from a pattern what does not matter to its ratio."""

from collections.abc import Iterator

from lqdbounds.searching.inputs.candidate import Repeated
from lqdbounds.searching.inputs.climber import LONG_SECONDS, Climber, Scored
from lqdbounds.searching.inputs.judge import Judge
from lqdbounds.searching.inputs.patterns import ALWAYS, Feed, Pattern

TOLERATED = 5e-4
"""The share of the ratio that a plainer input may cost."""


def tidied(judge: Judge, found: Scored[Repeated], least: float, climber: Climber) -> Repeated:
    """A plainer input, whose ratio is nearly the same and at `least` so much."""
    stop = climber.spent + LONG_SECONDS
    first = climber.short_run(judge, found.candidate, LONG_SECONDS)
    if first is None:
        return found.candidate
    pattern = first.candidate.pattern
    tried = {pattern}
    while climber.goes_on(stop):
        plainer = next((each for each in _plainer(pattern, judge) if each not in tried), None)
        if plainer is None:
            break
        tried.add(plainer)
        new = climber.run(judge, first.candidate._replace(pattern=plainer))
        if new and new.ratio >= first.ratio * (1 - TOLERATED / 2):
            pattern = plainer
    if pattern == first.candidate.pattern:
        return found.candidate
    new = climber.run(judge, found.candidate._replace(pattern=pattern))
    is_as_bad = new and new.ratio >= max(found.ratio * (1 - TOLERATED), least)
    return new.candidate if new and is_as_bad else found.candidate


def _plainer(pattern: Pattern, judge: Judge) -> Iterator[Pattern]:
    """First with fewer feeds, and then with plainer ones."""
    feeds = pattern.feeds
    for place in range(len(feeds) if len(feeds) > 1 else 0):
        yield pattern._replace(feeds=feeds[:place] + feeds[place + 1 :])
    for place in range(len(feeds) - 1):
        first, second = feeds[place : place + 2]
        if first.port + first.width == second.port and first.width + second.width <= judge.ports:
            for like in (first, second):
                both = like._replace(port=first.port, width=first.width + second.width)
                yield pattern._replace(feeds=(*feeds[:place], both, *feeds[place + 2 :]))
    yield pattern._replace(shift=0)
    for place, feed in enumerate(feeds):
        for other in _plainer_feeds(feed, judge.buffer):
            yield pattern._replace(feeds=(*feeds[:place], other, *feeds[place + 1 :]))


def _plainer_feeds(feed: Feed, buffer: int) -> Iterator[Feed]:
    yield feed._replace(stagger=0)
    yield feed._replace(start=0)
    yield feed._replace(times=1, every=1)
    if feed.times > 1:
        yield feed._replace(times=ALWAYS)
    if feed.packets > buffer // 2:
        yield feed._replace(packets=buffer)

"""Random changes to a pattern."""

from collections.abc import Callable
from math import exp
from random import Random

from lqdbounds.searching.inputs.patterns import ALWAYS, Feed, Pattern


class Mover:
    """Each move changes the `feeds`, mostly the `chosen` one, or the `period` or the `shift`."""

    def __init__(self, pattern: Pattern, ports: int, buffer: int, rng: Random) -> None:
        self.ports = ports
        self.buffer = buffer
        self.rng = rng
        self.period = pattern.period
        self.shift = pattern.shift
        self.feeds = list(pattern.feeds)
        self.place = rng.randrange(len(self.feeds))
        self.chosen = self.feeds[self.place]

    def _up_to(self, most: int) -> int:
        """From 1 to `most`, evenly in the logarithm: small steps polish, and large ones explore."""
        return int((most + 1) ** self.rng.random())

    def _step(self, most: int) -> int:
        return self._up_to(most) * self.rng.choice((-1, 1))

    def _nudged(self, value: int) -> int:
        return value + self._step(value // 2 + 1)

    def _set(self, **changes: int) -> None:
        self.feeds[self.place] = self.chosen._replace(**changes)

    def start(self) -> None:
        self._set(start=self.chosen.start + self._step(self.period // 2 + 1))

    def packets(self) -> None:
        flood = self.rng.random() < 0.1
        self._set(packets=self.buffer if flood else self._nudged(self.chosen.packets))

    def equal_packets(self) -> None:
        old = self.chosen.packets
        new = self._nudged(old)
        self.feeds = [f._replace(packets=new) if f.packets == old else f for f in self.feeds]

    def times(self) -> None:
        fitting = max(self.period // self.chosen.every, 1)
        times = self.chosen.times or fitting
        self._set(times=self.rng.choice([ALWAYS, 1, *[max(self._nudged(times), 1)] * 4]))

    def rhythm(self) -> None:
        """Other gaps between a feed's bursts, at the same rate or with the same bursts."""
        feed = self.chosen
        every = max(self.rng.choice([self._nudged(feed.every), self._up_to(self.period)]), 1)
        packets = self.rng.choice([feed.packets, feed.packets * every // feed.every])
        self._set(every=every, packets=packets)

    def stagger(self) -> None:
        self._set(stagger=self.chosen.stagger + self._step(self.period // self.chosen.width + 1))

    def port(self) -> None:
        self._set(port=self.rng.randrange(self.ports))

    def border(self) -> None:
        """Move the border between two groups of ports, in every feed that has it."""
        border = self.chosen.port + self.chosen.width
        step = self._step(self.chosen.width // 2 + 1)
        for i, feed in enumerate(self.feeds):
            if feed.port + feed.width == border:
                self.feeds[i] = feed._replace(width=feed.width + step)
            elif feed.port == border:
                self.feeds[i] = feed._replace(port=border + step, width=feed.width - step)

    def split(self) -> None:
        """Let some of a feed's ports go their own way, and start them on it."""
        feed = self.chosen
        if feed.width > 1:
            first = self.rng.choice([1, feed.width - 1, self.rng.randrange(1, feed.width)])
            start = feed.start + first * feed.stagger
            rest = feed._replace(port=feed.port + first, start=start, width=feed.width - first)
            self.feeds[self.place : self.place + 1] = [feed._replace(width=first), rest]
            self.place += self.rng.randrange(2)
            self.chosen = self.feeds[self.place]
        self.rng.choice([self.start, self.packets, self.times])()

    def event(self) -> None:
        """A moment moves, and with it all that starts or ends then on this port."""
        moment = self.rng.choice([self.chosen.start, _last_slot(self.chosen)])
        step = self._step(self.period // 2 + 1)
        for i, feed in enumerate(self.feeds):
            if feed.port == self.chosen.port and feed.times != ALWAYS:
                start = feed.start + step if feed.start == moment else feed.start
                last = _last_slot(feed) + step if _last_slot(feed) == moment else _last_slot(feed)
                times = max((last - start) // feed.every + 1, 1)
                self.feeds[i] = feed._replace(start=start, times=times)

    def new_period(self) -> None:
        self.period = self._nudged(self.period)

    def stretch(self) -> None:
        """All of time; and half the time the packets too, so that the rates stay."""
        factor = exp(self.rng.gauss(0, 0.2))
        more = self.rng.choice([1, factor])
        self.period = round(self.period * factor)
        for i, feed in enumerate(self.feeds):
            start = round(feed.start * factor)
            feed = feed._replace(start=start, stagger=round(feed.stagger * factor))
            if feed.every > 1 or feed.times == 1:
                feed = feed._replace(
                    every=round(feed.every * factor), packets=round(feed.packets * more)
                )
            elif feed.times != ALWAYS:
                feed = feed._replace(times=max(round(feed.times * factor), 1))
            self.feeds[i] = feed

    def lengthen(self) -> None:
        """Several laps as one, in which the chosen feed comes only once."""
        laps = self.rng.randint(2, 4)
        for i, feed in enumerate(self.feeds):
            if feed.times == 1 and i != self.place:
                self.feeds[i] = feed._replace(times=ALWAYS, every=self.period)
        self.period *= laps

    def new_shift(self) -> None:
        self.shift = self.rng.choice([0, 1, self.chosen.width, self._step(self.ports)])

    def remove(self) -> None:
        if len(self.feeds) > 1:
            del self.feeds[self.place]

    def reorder(self) -> None:
        del self.feeds[self.place]
        self._insert(self.chosen)

    def echo(self) -> None:
        """The chosen feed once more, at another time."""
        self._insert(self.chosen._replace(start=self.rng.randrange(self.period)))

    def add(self) -> None:
        """A burst or a trickle, for the chosen feed's ports or for any one."""
        feed = self.chosen
        port, width = self.rng.choice(
            [(feed.port, feed.width), (self.rng.randrange(self.ports), 1)]
        )
        start = self.rng.choice([feed.start, self.rng.randrange(self.period)])
        burst = Feed(port, start, 1, self.rng.choice([self.buffer, self._up_to(self.buffer)]))
        trickle = Feed(
            port, start, self.rng.choice([ALWAYS, self._up_to(self.period)]), self._up_to(3)
        )
        self._insert(self.rng.choice([burst, burst, trickle])._replace(width=width))

    def _insert(self, feed: Feed) -> None:
        self.feeds.insert(self.rng.randint(0, len(self.feeds)), feed)


def _last_slot(feed: Feed) -> int:
    return feed.start + max(feed.times - 1, 0) * feed.every


WEIGHTS: dict[Callable[[Mover], None], int] = {
    Mover.start: 12,
    Mover.packets: 12,
    Mover.equal_packets: 4,
    Mover.times: 6,
    Mover.rhythm: 6,
    Mover.stagger: 4,
    Mover.port: 2,
    Mover.border: 5,
    Mover.split: 8,
    Mover.event: 8,
    Mover.new_period: 5,
    Mover.stretch: 6,
    Mover.lengthen: 2,
    Mover.new_shift: 3,
    Mover.remove: 7,
    Mover.reorder: 5,
    Mover.echo: 3,
    Mover.add: 8,
}
"""Found by trial."""
ANOTHER = 0.3
"""The chance of one more move on top: some gains need two changes at once."""


def changed(pattern: Pattern, ports: int, buffer: int, rng: Random) -> Pattern:
    """A random neighbour."""
    while True:
        mover = Mover(pattern, ports, buffer, rng)
        (move,) = rng.choices(list(WEIGHTS), list(WEIGHTS.values()))
        move(mover)
        earliest = min(feed.start for feed in mover.feeds)
        feeds = tuple(feed._replace(start=feed.start - earliest) for feed in mover.feeds)
        new = Pattern(mover.period, mover.shift, feeds).within(ports, buffer)
        if new != pattern and rng.random() >= ANOTHER:
            return new
        pattern = new

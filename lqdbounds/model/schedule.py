"""Schedules: periodic instances in which every live queue receives B packets in each slot."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints, ranges
from lqdbounds.core.errors import InputError, located
from lqdbounds.core.numbers import switch_words


class Phase(NamedTuple):
    """In each of `slots` slots, `born` queues start and the `dying` oldest are fed a last time.

    Example:
        >>> import lqdbounds as lb
        >>> burst = lb.Phase(slots=1, born=4, dying=1)
        >>> lb.Schedule(6, [burst, lb.Phase(slots=3, dying=1)]) == lb.phi(4, 6)
        True
    """

    slots: int
    born: int = 0
    dying: int = 0


class Events(NamedTuple):
    """The slots of a period (from 0) with births or deaths, and their m_t and b_t."""

    period: int
    time: Ints
    dying: Ints
    live: Ints


class Parts(NamedTuple):
    """Queues that die together and are fed again together, in the order of their deaths.

    `count` of them die in the slot `time` (from 0), and each can send `cap` before it is fed again.
    """

    time: Ints
    count: Ints  # type: ignore[assignment]
    cap: Ints


@dataclass(frozen=True, init=False)
class Schedule:
    """A periodic input in which every live queue receives B packets in each slot.

    Args:
        buffer: The buffer size B, in packets.
        phases: One period, as triples (slots, born, dying); see `Phase`.
        base: The number of queues that are live at the start.
        ports: The number of ports N, if it is limited. The j-th queue to die hands its port to the
            (j + N)-th to be born, the base included.

    Example:
        >>> import lqdbounds as lb
        >>> pulse = lb.Schedule(600, [(1, 40, 15), (25, 0, 1), (15, 0, 0)], base=15)
        >>> pulse.period, pulse.deaths
        (41, 40)
    """

    buffer: int
    phases: tuple[Phase, ...]
    base: int
    ports: int | None

    def __init__(
        self, buffer: int, phases: Sequence[Sequence[int]], base: int = 0, ports: int | None = None
    ) -> None:
        object.__setattr__(self, "buffer", limits.whole("buffer", buffer, 1, limits.BUFFER))
        object.__setattr__(self, "base", limits.whole("base", base, 0, limits.QUEUES))
        checked = []
        live = self.base
        for number, phase in enumerate(phases, 1):
            with located(f"phase {number}"):
                checked.append(_checked_phase(phase))
                slots, born, dying = checked[-1]
                live += slots * (born - dying)
                if live < 0:
                    raise InputError(f"more queues die than are live ({-live} too many)")
        object.__setattr__(self, "phases", tuple(checked))
        limits.within("the period", self.period, limits.PERIOD)
        births = self.deaths + live - self.base
        if births != self.deaths:
            raise InputError(f"phases: births ({births}) differ from deaths ({self.deaths})")
        if births == 0:
            raise InputError("phases: at least one queue must be born and die in a period")
        limits.within("the number of births in a period", births, limits.QUEUES)
        if ports is not None:
            ports = limits.whole("ports", ports, 1, limits.QUEUES)
            self._check_fits(ports)
        object.__setattr__(self, "ports", ports)

    def _check_fits(self, ports: int) -> None:
        live = self.base
        start = 1
        for slots, born, dying in self.phases:
            fed = live + born
            rise = born - dying
            # The first slot of the phase, from 0, that feeds too many.
            if fed > ports:
                late = 0
            elif rise > 0:
                late = (ports - fed) // rise + 1
            else:
                late = slots
            if late < slots:
                raise InputError(
                    f"slot {start + late}: {fed + late * rise} queues are fed at once, but there "
                    f"are only {ports} ports; the schedule needs {self.peak}"
                )
            live = live + slots * rise
            start = start + slots

    @property
    def period(self) -> int:
        """Slots in one period."""
        return sum(phase.slots for phase in self.phases)

    @property
    def deaths(self) -> int:
        """Queues that die in one period."""
        return sum(phase.slots * phase.dying for phase in self.phases)

    @property
    def peak(self) -> int:
        """The most queues that receive packets in one slot."""
        live = self.base
        peak = self.base
        for slots, born, dying in self.phases:
            peak = max(peak, live + born + (slots - 1) * max(born - dying, 0))
            live += slots * (born - dying)
        return peak

    @property
    def busy_slots(self) -> int:
        """Slots of a period with births or deaths."""
        return sum(phase.slots for phase in self.phases if phase.born or phase.dying)

    @property
    def is_phi(self) -> bool:
        """Whether this is Φ_k, with k its period."""
        first, *rest = self.phases
        if self.base or first != Phase(slots=1, born=self.period, dying=1):
            return False
        return all(phase.born == 0 and phase.dying == 1 for phase in rest)

    @property
    def switch(self) -> str:
        """The switch that this schedule is for, in words."""
        return switch_words(self.buffer, self.ports)

    def events(self) -> Events:
        """The schedule without its quiet slots."""
        slots, born, dying = np.array(self.phases, dtype=np.int64).T
        busy = np.where(born + dying > 0, slots, 0)
        time = ranges(np.cumsum(slots) - slots, busy)
        live = self.base + np.cumsum(np.repeat(born - dying, busy))
        return Events(self.period, time, np.repeat(dying, busy), live)

    def parts(self) -> Parts:
        """The deaths of a period, split by when their ports are fed again. No cap is above B."""
        _, time, dying, live = self.events()
        if self.ports is None:
            rows = np.flatnonzero(dying)
            return Parts(time[rows], dying[rows], np.full(len(rows), self.buffer))
        deaths = np.cumsum(dying)
        total = self.deaths
        shift = self.ports - self.base
        births = deaths + live - self.base
        # Death j hands its port to birth j + shift. A part begins where either changes its slot.
        first = np.union1d(deaths % total, (births - shift) % total)
        laps, heir = np.divmod(first + shift, total)
        died = time[deaths.searchsorted(first, "right")]
        fed = time[births.searchsorted(heir, "right")]
        # More laps than these give a cap above B anyway, and could overflow.
        again = fed + np.minimum(laps, self.buffer // self.period + 2) * self.period
        return Parts(died, np.diff(first, append=total), np.minimum(again - died, self.buffer))

    def per_slot(self) -> tuple[Ints, Ints]:
        """The paper's m_t (dying queues) and b_t (live queues that are not dying)."""
        slots, born, dying = np.array(self.phases, dtype=np.int64).T
        return np.repeat(dying, slots), self.base + np.cumsum(np.repeat(born - dying, slots))

    def lifetimes(self, cycles: int) -> tuple[Ints, Ints]:
        """The first and last slot (from 1) in which each queue of a run is fed, oldest first."""
        slots, born, dying = np.tile(np.array(self.phases, dtype=np.int64), (cycles, 1)).T
        slot = np.arange(1, slots.sum() + 1)
        births = slot.repeat(born.repeat(slots))
        deaths = slot.repeat(dying.repeat(slots))
        # The oldest die first, so the base comes before all births, and as many outlive the run.
        return np.append(np.full(self.base, 1), births), np.append(
            deaths, np.full(self.base, slot[-1])
        )

    def scaled(self, buffer: int) -> Schedule:
        """The schedule with another buffer, and its counts scaled alike and rounded.

        Running totals are rounded, so a rate below one queue a slot becomes a death now and then.
        """
        buffer = limits.whole("the new buffer", buffer, 1, self.buffer)
        slots, born, dying = np.array(self.phases, dtype=np.int64).T
        share = buffer / self.buffer
        births, deaths = (np.rint(np.cumsum(x.repeat(slots)) * share) for x in (born, dying))
        counts = np.diff(np.column_stack([births, deaths]).astype(np.int64), axis=0, prepend=0)
        # A phase starts in each slot whose counts differ from those of the slot before.
        starts = np.flatnonzero(np.diff(counts, axis=0, prepend=-1).any(axis=1))
        phases = np.column_stack([np.diff(starts, append=self.period), counts[starts]])
        base = max(round(self.base * share), int((deaths - births).max()))
        small = Schedule(buffer, phases.tolist(), base)
        if self.ports is None:
            return small
        return replace(small, ports=min(max(round(self.ports * share), small.peak), self.ports))

    def as_dict(self) -> dict[str, Any]:
        """The keys that describe this schedule in a config or a certificate."""
        phases = [phase._asdict() for phase in self.phases]
        ports = {"ports": self.ports} if self.ports else {}
        return {"buffer": self.buffer, **ports, "base": self.base, "phases": phases}


def _checked_phase(phase: Sequence[int]) -> Phase:
    if not isinstance(phase, Sequence | np.ndarray) or not 1 <= len(phase) <= 3:
        raise InputError("a phase is (slots, born, dying)")
    slots, born, dying = Phase(*phase)
    return Phase(
        limits.whole("slots", slots, 1, limits.PERIOD),
        limits.whole("born", born, 0, limits.QUEUES),
        limits.whole("dying", dying, 0, limits.QUEUES),
    )


def joined_phases(phases: Iterable[Phase]) -> list[Phase]:
    """The same slots in fewer phases: none is empty, and neighbours differ."""
    joined: list[Phase] = []
    for phase in phases:
        if joined and (joined[-1].born, joined[-1].dying) == (phase.born, phase.dying):
            joined[-1] = phase._replace(slots=joined[-1].slots + phase.slots)
        elif phase.slots:
            joined.append(phase)
    return joined


def phi(k: int, buffer: int, ports: int | None = None) -> Schedule:
    """The paper's Φ_k: k queues start together, and one dies in each of k slots.

    Args:
        k: The number of queues, and of slots in a period.
        buffer: The buffer size B, in packets.
        ports: The number of ports, if it is limited.

    Example:
        >>> import lqdbounds as lb
        >>> lb.phi(4, buffer=6).phases
        (Phase(slots=1, born=4, dying=1), Phase(slots=3, born=0, dying=1))
    """
    k = limits.whole("k", k, 1, limits.PERIOD)
    rest = [Phase(k - 1, 0, 1)] if k > 1 else []
    return Schedule(buffer, [Phase(1, k, 1), *rest], ports=ports)


def buffer_for(k: int, load: float) -> int:
    """The largest B with k²/B at least `load`, a decimal such as 3.3."""
    return max(int(k * k / Fraction(f"{load:.12g}")), 1)

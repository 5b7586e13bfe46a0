"""The schedules that a search can reach from a start, as a function of real-valued genes.

Two scalings leave a ratio almost unchanged: multiplying all counts and the buffer by one factor,
and stretching time by s and the buffer by s² at the same rates. So a shape holds counts as shares
of the buffer, can be laid out on any period, and is rounded on a buffer large enough to hide it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lqdbounds.core import limits
from lqdbounds.core.arrays import Floats
from lqdbounds.model.schedule import Phase, Schedule, joined_phases

SEED_SHARE = 0.02
"""A count that starts at zero grows in steps of this share of the live queues."""
QUIET_WEIGHT = 0.1
"""A phase without births or deaths gains less from being split."""
GRAIN = 1000
"""The buffer is this many times the squared period, so that even the lowest rate rounds well."""


@dataclass(frozen=True)
class Shape:
    """Phases with real lengths and totals. A `burst` stays one slot long at every period.

    Each gene scales one length or total by its exponential. Births stay in the phases that have
    them at the start, and are scaled to equal the deaths; a base is added if one is needed.
    """

    period: int
    burst: NDArray[np.bool_]
    length: Floats
    born: Floats
    dying: Floats
    live: Floats
    base: float

    @staticmethod
    def around(start: Schedule, period: int, phases: int) -> Shape:
        """Stretch `start` to `period`, and halve its busiest phases until there are `phases`."""
        slots, born, dying = np.array(start.phases, dtype=float).T
        burst = (slots == 1) & (slots > 1).any()
        if not (burst & (born > 0)).any():  # a place for the births that rounding leaves over
            slots = np.append(1, slots)
            born = np.append(1e-9, born)  # not zero, so that it has a gene
            dying = np.append(0, dying)
            burst = np.append(True, burst)
        while len(slots) < phases:
            growth = slots * (born - dying)
            live_in_middle = start.base + np.cumsum(growth) - growth / 2
            packets = slots * (np.abs(live_in_middle) + 1) * np.where(born + dying, 1, QUIET_WEIGHT)
            busiest = np.argmax(np.where(burst, 0, packets))
            slots[busiest] /= 2
            slots, born, dying, burst = (
                np.insert(x, busiest, x[busiest]) for x in (slots, born, dying, burst)
            )
        share = start.period / period / start.buffer
        live = start.base + np.cumsum(slots * (born - dying)) + slots * dying
        live = np.maximum(live, SEED_SHARE * live.min(initial=start.peak, where=live > 0.5))
        return Shape(
            period=period,
            burst=burst,
            length=slots,
            born=share * slots * born,
            dying=share * slots * dying,
            live=share * live,
            base=share * start.base,
        )

    @property
    def dimension(self) -> int:
        """Genes: the buffer, the base, then deaths, lengths and births by phase."""
        return 2 + len(self.dying) + int((~self.burst).sum()) + int((self.born > 0).sum())

    def without_deaths(self, genes: Floats, phase: int) -> Floats:
        """`genes`, changed so that no queue dies in `phase`."""
        return np.where(np.arange(len(genes)) == 2 + phase, -np.inf, genes)

    def schedule(self, genes: Floats) -> Schedule:
        """The whole-number schedule for `genes`; all zeros give the stretched start."""
        stretchy = ~self.burst
        factors = np.exp(np.clip(genes, -20, 20))
        borders = np.cumsum([2, len(self.dying), stretchy.sum()])
        (room, more_base), more_dying, longer, more_born = np.split(factors, borders)
        buffer = min(GRAIN * self.period**2, limits.BUFFER)
        scale = buffer / room

        # Every phase keeps at least one slot, and the rest go by length.
        ends = np.cumsum(self.length[stretchy] * longer)
        ends = np.rint(ends / ends[-1] * (self.period - len(self.dying))).astype(np.int64)
        slots = np.ones(len(self.dying), np.int64)
        slots[stretchy] += np.diff(ends, prepend=0)

        dying = _whole(scale * _grow(self.dying, self.live, more_dying) / slots, buffer // slots)
        deaths = int((slots * dying).sum())

        # Births are rounded down, and the largest burst makes up the rest.
        births = self.born.copy()
        births[births > 0] *= more_born
        born = np.floor(births / births.sum() * deaths * (1 - 1e-12) / slots).astype(np.int64)
        born[np.argmax(births * self.burst)] += deaths - (slots * born).sum()

        # The base must be large enough that no more die than are live.
        base = int(_whole(scale * _grow(self.base, self.live[-1], more_base), buffer))
        base = max(base, -int(np.cumsum(slots * (born - dying)).min()))

        phases = map(Phase._make, np.column_stack([slots, born, dying]).tolist())
        return Schedule(buffer, joined_phases(phases), base)


def _grow(amount: Floats | float, live: Floats | float, factor: Floats) -> Floats:
    """Scale `amount` in such a way that it can both leave zero and reach it."""
    seed = SEED_SHARE * live
    return np.maximum((amount + seed) * factor - seed, 0)


def _whole(count: Floats, most: NDArray[np.int64] | int) -> NDArray[np.int64]:
    return np.rint(np.minimum(count, most)).astype(np.int64)

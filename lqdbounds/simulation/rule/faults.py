"""Saying what went wrong in a run of a rule, and in which state."""

import time
from typing import Any, Protocol

import numpy as np

from lqdbounds.core.errors import CheckError, InputError, LqdboundsError, describe_failure, excerpt
from lqdbounds.core.progress import Progress, log
from lqdbounds.model.policies.rule import Rule
from lqdbounds.simulation.rule import loop
from lqdbounds.simulation.rule.frame import BUFFER, NOT_A_PORT, PORT, PORTS, SLOT
from lqdbounds.simulation.rule.loop import Run
from lqdbounds.simulation.rule.prepared import Prepared

IN_METHOD = {loop.IN_ACCEPT: "accept", loop.IN_EVICT: "evict", loop.IN_AFTER_SLOT: "after_slot"}
SHOWN = 12
"""Numbers of a list, and attributes of a rule, that a message shows."""
STALL_SECONDS = 5
"""Far longer than any method should take for one packet."""


def error_for(fault: int, state: Run, prepared: Prepared) -> LqdboundsError:
    port = int(state.frame[PORT])
    if fault == loop.LONG_PAUSE:
        if prepared.hooks is None:
            reason = "runs in Python"
        elif prepared.hooks.slots_repeat:
            reason = "changes a state that does not come to repeat"
        else:
            reason = "uses the slot, the packet's number or chance"
        return InputError(
            f"slot {state.frame[SLOT]}: the rule's `after_slot` {reason}, so it cannot be skipped "
            f"in a pause of over {loop.LONGEST_PAUSE:,} slots; shorten the pause"
        )
    if fault == loop.NO_SUCH_PORT:
        answer = "something else" if port == NOT_A_PORT else port
        cause = f"must evict from a port 0 to {state.frame[PORTS] - 1}, or None; not from {answer}"
    elif fault == loop.EMPTY_QUEUE:
        cause = f"evicts from the empty queue of port {port}; `evict` must end by returning None"
    else:
        cause = "overfills the buffer: `evict` returned None while `free` was -1"
    return _blame(cause, state, prepared)


def failure(error: BaseException, state: Run, prepared: Prepared) -> CheckError:
    return _blame(f"failed: {describe_failure(error)}", state, prepared)


def _blame(cause: str, state: Run, prepared: Prepared) -> CheckError:
    seen = [f"buffer {state.frame[BUFFER]}", f"sizes {_shown(state.sizes)}"]
    for name in prepared.state_names[:SHOWN]:
        seen.append(f"{name.lstrip('_')} {_shown(getattr(prepared.rule, name, None))}")
    return CheckError(f"slot {state.frame[SLOT]}: the rule {cause}; it saw {', '.join(seen)}")


def _shown(value: Any) -> str:
    if not isinstance(value, np.ndarray | np.generic):
        return excerpt(value)
    if not value.ndim:
        return str(value)
    more = ", ..." if value.size > SHOWN else ""
    return f"[{', '.join(map(str, value.ravel()[:SHOWN]))}{more}]"


class _Counting(Protocol):
    rule: Rule

    @property
    def calls(self) -> int: ...


class StallWatch:
    """A `Progress` that also says, once, if the rule has long been inside one call."""

    def __init__(self, running: _Counting, progress: Progress) -> None:
        self.running = running
        self.progress = progress
        self.calls = 0
        self.since = time.monotonic()

    def __call__(self, share: float, status: str) -> None:
        if self.running.calls != self.calls or not self.calls:  # before any call, numba compiles
            self.calls = self.running.calls
            self.since = time.monotonic()
        elif time.monotonic() - self.since > STALL_SECONDS:
            self.since = float("inf")
            # A worker would hold back a warning until its task ends, which this one may never do.
            log.warning(
                f"A method of {type(self.running.rule).__name__} has not returned for "
                f"{STALL_SECONDS} seconds. If it loops for ever, stop with Ctrl-C."
            )
        self.progress(share, status)

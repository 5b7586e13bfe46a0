"""What the loop and a rule's methods share: a *frame* of numbers, and the switch made of it."""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload_method

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel

PORTS, BUFFER, FREE, MEMORY, SLOT, PACKET, CHANCE, ACTIVE, CALLS, LAST_CALL, PORT = range(11)
"""Entries of the frame. MEMORY is the length of the memory, CHANCE the state of `switch.random()`,
and ACTIVE the number of listed queues. CALLS counts the calls of methods, and the run stops just
before the LAST_CALL. PORT is that of the latest packet or eviction."""
FRAME_LENGTH = 11

ACCEPT, EVICT, AFTER_SLOT = range(3)
METHODS = ("accept", "evict", "after_slot")

NO_PORT = -(2**63)
NOT_A_PORT = NO_PORT + 1
FAILED = NO_PORT + 2
"""What a method answers beside a truth value or a port: None, something else, an exception."""


class PureSwitch(NamedTuple):
    """Code that compiles against this cannot see the slot, the packet's number or chance."""

    ports: int
    buffer: int
    free: int
    sizes: Ints
    memory: Ints


class FullSwitch(NamedTuple):
    ports: int
    buffer: int
    free: int
    sizes: Ints
    memory: Ints
    slot: int
    packet: int
    chance: Ints

    def random(self) -> float:
        return next_random(self.chance)


@overload_method(types.NamedTuple, "random", strict=False)  # type: ignore[untyped-decorator]
def _compiled_random(switch: Any) -> Any:
    if switch.instance_class is FullSwitch:
        return lambda switch: next_random(switch.chance)
    return None


@kernel
def next_random(chance: Ints) -> float:
    """SplitMix64. Its whole state is one number, so compiled and plain rules can share it."""
    state = np.uint64(chance[0]) + np.uint64(0x9E3779B97F4A7C15)
    chance[0] = np.int64(state)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    state ^= state >> np.uint64(31)
    return float(state >> np.uint64(11)) / 2.0**53

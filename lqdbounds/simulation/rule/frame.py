"""What the loop and a rule's methods share: a *frame* of numbers."""

import numpy as np

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel

# The entries of the frame.
PORTS = 0
BUFFER = 1
FREE = 2
SLOT = 3
PACKET = 4
CHANCE = 5
"""The state of `switch.random()`."""
ACTIVE = 6
"""The number of queues that are listed as holding packets."""
CALLS = 7
"""Of the rule's methods, so far."""
LAST_CALL = 8
"""The run stops just before the call with this number, so that Python can make it."""
PORT = 9
"""That of the latest packet or eviction."""
SIZES = 10
FIELDS = 11
"""For machine code, the addresses of the queue sizes and of the table of the rule's attributes."""
OVERRULED = 12
"""The packets on which a guard's answer was not the rule's."""
FRAME_LENGTH = 13

NO_PORT = -(2**63)
NOT_A_PORT = NO_PORT + 1
FAILED = NO_PORT + 2
"""What a method answers beside a truth value or a port: None, something else, an exception."""


@kernel
def next_random(chance: Ints) -> float:
    """SplitMix64. Its whole state is one number, so compiled and plain rules can share it."""
    state = np.uint64(chance[0]) + np.uint64(0x9E3779B97F4A7C15)
    chance[0] = np.int64(state)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    state ^= state >> np.uint64(31)
    return float(state >> np.uint64(11)) / 2.0**53

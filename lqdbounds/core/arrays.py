"""The two array types that the package computes with, and an idiom for them."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


def ranges(first: Ints, length: Ints) -> Ints:
    """first[0], first[0] + 1, … for length[0] numbers; then the same for each further pair."""
    places = np.cumsum(length) - length
    numbers = np.repeat(first - places, length)
    numbers += np.arange(len(numbers))
    return numbers

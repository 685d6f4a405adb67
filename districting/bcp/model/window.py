"""A range of district weights."""

from typing import NamedTuple

import numpy as np

from districting._arrays import Ints


class Window(NamedTuple):
    """The district weights that count as balanced, both ends included."""

    low: int
    high: int

    @classmethod
    def even(cls, total: int, k: int) -> "Window":
        return cls(total // k, -(-total // k))

    @classmethod
    def around(cls, loads: Ints) -> "Window":
        return cls(int(loads.min()), int(loads.max()))

    def widened_to(self, other: "Window") -> "Window":
        return Window(min(self.low, other.low), max(self.high, other.high))

    def holds(self, loads: Ints) -> bool:
        return bool(self.low <= loads.min() and loads.max() <= self.high)

    def misses(self, loads: Ints) -> Ints:
        """How far outside each load is.

        >>> Window(4, 6).misses(np.array([1, 5, 7])).tolist()
        [3, 0, 1]
        """
        return np.maximum(0, np.maximum(self.low - loads, loads - self.high))

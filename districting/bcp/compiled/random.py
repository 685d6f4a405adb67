"""Random numbers for kernels: Knuth's 64-bit linear congruential generator, seeded from NumPy's."""

import numpy as np
from numpy.typing import NDArray

from districting.bcp.compiled.kernels import inner

Random = NDArray[np.uint64]
"""The generator's state, in an array of one number."""


def seeded(rng: np.random.Generator) -> Random:
    return rng.integers(1, 2**63, 1, dtype=np.uint64)


@inner
def below(random: Random, end: int) -> int:
    """A whole number from 0 to `end` - 1."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(random[0] >> np.uint64(33)) * end >> 31)


@inner
def uniform(random: Random) -> float:
    """A number in (0, 1]."""
    return (below(random, 2**31) + 1) * 2.0**-31

"""A difference, how far chance may have moved it, and whether it is clear."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from districting._arrays import Floats, Ints
from districting.response.figures import FEWEST_CALLS

STRETCHES = 16
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Change:
    """A figure of the proposed districts less that of the current ones, with its interval."""

    difference: float
    low: float
    high: float

    @property
    def is_clear(self) -> bool:
        return self.low > _ROUNDING or self.high < -_ROUNDING

    @property
    def is_nil(self) -> bool:
        """Whether no call fared any differently."""
        return max(-self.low, self.high) <= _ROUNDING

    def as_dict(self) -> dict[str, Any]:
        return asdict(self) | {"clear": self.is_clear}


class Estimate(NamedTuple):
    difference: float
    error: float
    stretches: int
    """How many the standard error is taken from."""

    def change(self, risk: float) -> Change:
        """With an interval that misses the true difference with this chance."""
        reach = stdtrit(self.stretches - 1, 1 - risk / 2) * self.error
        return Change(float(self.difference), float(self.difference - reach), float(self.difference + reach))

    @property
    def p_value(self) -> float:
        return float(2 * stdtr(self.stretches - 1, -abs(self.difference) / max(self.error, _ROUNDING)))


def mean_gaps(gaps: Floats, group: Ints, stretch: Ints) -> dict[int, Estimate]:
    """The mean of each group's gaps, with a cluster-robust error."""
    slot = group * STRETCHES + stretch
    size = (group.max(initial=0) + 1) * STRETCHES
    sums, counts = (np.bincount(slot, amounts, size).reshape(-1, STRETCHES) for amounts in (gaps, None))
    used = np.count_nonzero(counts, axis=1)
    known = np.flatnonzero((counts.sum(axis=1) >= FEWEST_CALLS) & (used > 1) & np.isfinite(sums).all(axis=1))
    sums = sums[known]
    counts = counts[known]
    used = used[known]
    mean = sums.sum(axis=1) / counts.sum(axis=1)
    error = np.sqrt(np.square(sums - mean[:, None] * counts).sum(axis=1) * used / (used - 1)) / counts.sum(axis=1)
    return {int(i): Estimate(*row) for i, *row in zip(known, mean, error, used, strict=True)}


def discoveries(estimates: Sequence[Estimate], risk: float) -> tuple[Change, ...]:
    """Changes of which only this share of the clear ones are false, by Benjamini and Hochberg's rule.

    Where nothing changed, `risk` is the chance that any is clear.
    """
    limits = risk * np.arange(1, len(estimates) + 1) / len(estimates)
    passed = np.sort([estimate.p_value for estimate in estimates]) <= limits
    each = limits[passed].max(initial=limits[0])
    return tuple(estimate.change(each) for estimate in estimates)

"""Further measures that each district should keep near their means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.model.constraints import Measure
from districting.errors import InputError

MISS_COST = 10
"""Missing by a whole mean costs at least this many districts' borders."""
LEAST_MISS = 0.5
"""Added to any miss, so that a plan that meets a measure beats a neater one that nearly does."""
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Measures:
    amounts: Floats
    """A column for each measure, in mean districts."""
    low: Floats
    high: Floats
    border: float
    """What a typical district's border costs."""

    @classmethod
    def of(cls, measures: Sequence[Measure], n: int, k: int, border: float) -> "Measures":
        amounts = np.column_stack([_in_mean_districts(measure, n, k) for measure in measures])
        margins = np.array([measure.percent for measure in measures]) / 100
        return cls(amounts, np.where(margins < 1, 1 - margins, -np.inf), 1 + margins, border)

    def merged(self, clusters: Ints, n: int) -> "Measures":
        return replace(self, amounts=column_sums(self.amounts, clusters + 1, n + 1)[1:])

    def misses(self, labels: Ints) -> Floats:
        """How far each district (a row) is outside the range of each measure."""
        totals = column_sums(self.amounts, labels, int(labels.max()) + 1)
        return np.maximum(np.maximum(self.low - totals, totals - self.high) - ROUNDING, 0)

    def cost(self, labels: Ints) -> int:
        misses = self.misses(labels)
        # The square keeps one district from taking the whole of a miss that cannot be avoided.
        return int(MISS_COST * self.border * (LEAST_MISS * (misses > 0) + misses + 10 * misses**2).sum())


def column_sums(amounts: Floats, labels: Ints, k: int) -> Floats:
    return np.column_stack([np.bincount(labels, column, k) for column in amounts.T]).astype(np.float64)


def is_allowed(deviation: float, percent: float) -> bool:
    """`deviation` is a share of the mean."""
    return abs(deviation) <= percent / 100 + ROUNDING


def unmet_measures(measures: Sequence[Measure], labels: Ints, k: int) -> dict[str, str]:
    """The name of each measure that the plan misses, with a sentence for the planner."""
    notes = {}
    for measure in measures:
        amounts = _in_mean_districts(measure, len(labels), k)
        totals = np.bincount(labels, amounts, k)
        furthest = float(totals[np.abs(totals - 1).argmax()] - 1)
        if is_allowed(furthest, measure.percent):
            continue
        why = "was not met, though it is not proven impossible"
        if not is_allowed(max(0.0, amounts.max() - 1), measure.percent):
            why = f"cannot be met: one unit alone holds {amounts.max():.0%} of a mean district's share"
        notes[measure.name] = (
            f"The limit of {measure.percent:g}% on {measure.name} {why}. The furthest district is "
            f"{abs(furthest):.1%} {'above' if furthest > 0 else 'below'} the mean. Allow more, or raise --tolerance."
        )
    return notes


def _in_mean_districts(measure: Measure, n: int, k: int) -> Floats:
    amounts = np.asarray(measure.amounts, dtype=np.float64)
    if amounts.shape != (n,) or not (amounts >= 0).all() or not 0 < amounts.sum() < math.inf:
        raise InputError(f"The measure {measure.name} needs an amount of 0 or more for each of {n} units, not all 0.")
    if not 0 <= measure.percent < math.inf:
        raise InputError(f"The limit on {measure.name} is {measure.percent}. Give a percentage, 0 or more.")
    return amounts / amounts.sum() * k

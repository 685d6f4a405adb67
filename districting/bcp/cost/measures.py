"""Further measures that each district should keep near their means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.cost.prices import PRICES
from districting.bcp.graphs.graph import Graph, Term
from districting.bcp.graphs.guides import ROUNDING, Limits
from districting.bcp.model.constraints import Measure
from districting.errors import InputError


@dataclass(frozen=True, eq=False)
class Measures(Term):
    limits: Limits

    @classmethod
    def of(cls, measures: Sequence[Measure], n: int, k: int, border: float) -> "Measures":
        amounts = np.column_stack([_in_mean_districts(measure, n, k) for measure in measures])
        margins = np.array([measure.percent for measure in measures]) / 100
        return cls(Limits(amounts, np.where(margins < 1, 1 - margins, -np.inf), 1 + margins, border))

    def cost(self, graph: Graph, labels: Ints) -> int:
        misses = self.limits.misses(labels)
        charged = (
            PRICES.least_miss * (misses > 0)
            + misses
            + PRICES.squared_miss * misses * np.minimum(misses, PRICES.far_miss)
        )
        return int(PRICES.miss * self.limits.border * charged.sum())

    def merged(self, clusters: Ints, n: int) -> Self:
        return replace(self, limits=self.limits.merged(clusters, n))

    @property
    def guide(self) -> Limits:
        return self.limits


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
        remedy = "Try another --seed or more --effort, allow more, or raise --tolerance"
        if not is_allowed(max(0.0, amounts.max() - 1), measure.percent):
            why = f"cannot be met: one unit alone holds {amounts.max():.0%} of a mean district's share"
            remedy = "Allow more, or use smaller units"
        notes[measure.name] = (
            f"The limit of {measure.percent:g}% on {measure.name} {why}. The furthest district is "
            f"{abs(furthest):.1%} {'above' if furthest > 0 else 'below'} the mean. {remedy}."
        )
    return notes


def _in_mean_districts(measure: Measure, n: int, k: int) -> Floats:
    amounts = np.asarray(measure.amounts, dtype=np.float64)
    if amounts.shape != (n,) or not (amounts >= 0).all() or not 0 < amounts.sum() < math.inf:
        raise InputError(f"The measure {measure.name} needs an amount of 0 or more for each of {n} units, not all 0.")
    if not 0 <= measure.percent < math.inf:
        raise InputError(f"The limit on {measure.name} is {measure.percent}. Give a percentage, 0 or more.")
    return amounts / amounts.sum() * k

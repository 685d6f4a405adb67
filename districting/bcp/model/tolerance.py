"""The window that a tolerance allows, what is left of it where it cannot be met, and why."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from districting._arrays import Bools, Ints
from districting.bcp.model.constraints import Constraints, describe
from districting.bcp.model.instance import Instance
from districting.bcp.model.window import Window


def window_for(total: int, k: int, percent: float) -> Window:
    """The whole weights within `percent` of the mean.

    >>> window_for(1000, 4, 10)
    Window(low=225, high=275)
    """
    mean = Fraction(total, k)
    margin = Fraction(str(percent)) / 100
    return Window(max(0, math.ceil(mean * (1 - margin))), min(total, math.floor(mean * (1 + margin))))


@dataclass(frozen=True)
class Tolerance:
    """A district's deviation is |k * load - total|: its distance from the mean, in whole numbers."""

    total: int
    k: int
    percent: float

    @property
    def window(self) -> Window:
        return window_for(self.total, self.k, self.percent)

    def deviation(self, loads: Ints) -> int:
        return max(self.total - self.k * int(loads.min()), self.k * int(loads.max()) - self.total)

    def window_at(self, deviation: int) -> Window:
        return Window(max(0, -((deviation - self.total) // self.k)), (self.total + deviation) // self.k)

    def for_the_rest(self, total: int, count: int, nearest: Window) -> Window:
        """The tolerance about the own mean of `count` districts, cut so that none strays beyond the `nearest` plan.

        If their mean is near enough to the whole area's, they keep the tolerance as it was asked for, too.
        """
        half = window_for(self.total, self.k, self.percent / 2)
        limits = self.window if half.low * count <= total <= half.high * count else nearest
        own = window_for(total, count, self.percent)
        return Window(max(own.low, limits.low), min(own.high, limits.high)).widened_to(Window.even(total, count))

    def outliers(self, loads: Ints) -> Bools:
        """The districts to leave out, the furthest first, until the rest comply or are as near to their own mean.

        >>> Tolerance(200, 4, 10).outliers(np.array([31, 110, 29, 30])).tolist()
        [False, True, False, False]
        """
        rest = np.argsort(loads, kind="stable")
        while not self.window.holds(loads[rest]):
            if window_for(int(loads[rest].sum()), len(rest), self.percent).holds(loads[rest]):
                break
            rest = rest[:-1] if loads[rest[0]] + loads[rest[-1]] >= 2 * loads[rest].mean() else rest[1:]
        return ~np.isin(np.arange(len(loads)), rest)


def explain_miss(
    instance: Instance,
    constraints: Constraints,
    tolerance: Tolerance,
    loads: Ints,
    clusters: Ints,
    part_totals: Sequence[int],
    upper_bound: int,
    refuted: bool,
) -> str:
    """One note on a missed tolerance. `clusters` numbers the sets of vertices that must stay together."""
    k = tolerance.k
    mean = tolerance.total / tolerance.k
    low, high = tolerance.window
    together = np.bincount(clusters, instance.weights)
    unfit = [total for total in part_totals if (high and -(-total // high) * low > total) or total < low]
    if low * k > tolerance.total or high * k < tolerance.total:
        why = "cannot be met: the weights are whole numbers, and do not divide that evenly"
    elif together.max() > high:
        culprit = describe(instance, constraints, int(np.argmax(clusters == together.argmax())))
        why = f"cannot be met: {culprit} alone holds {together.max() / mean:.1%} of a mean district's workload"
    elif unfit:
        why = f"cannot be met: a division or cut-off part holds the workload of {unfit[0] / mean:.2f} mean districts"
    elif upper_bound < low:
        why = f"cannot be met: in every plan some district is at least {1 - upper_bound / mean:.1%} below the mean"
    elif refuted:
        why = "cannot be met: every way to draw the districts has been ruled out"
    else:
        why = "was not met, though it is not proven impossible"
    rest = loads[~tolerance.outliers(loads)]
    others = ""
    if 1 < len(rest) < k and rest.any():
        others = f", and all but {k - len(rest)} within {np.abs(rest / rest.mean() - 1).max():.2%} of their own mean"
    return (
        f"The tolerance of {tolerance.percent:g}% {why}. In this plan the districts are within "
        f"{np.abs(loads / mean - 1).max():.2%} of the mean{others}. Allow more, change k, or use smaller units."
    )

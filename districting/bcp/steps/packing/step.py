"""Narrow the gap from both sides by set packing: lower the bound, and raise the lightest district."""

from functools import cache

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.graph import district_loads
from districting.bcp.parts.part import Territory
from districting.bcp.proofs.bounds import Bound
from districting.bcp.steps.packing.exhaust import exhaust
from districting.bcp.steps.packing.groups import lift
from districting.bcp.steps.packing.prices import prices_for
from districting.bcp.steps.redrawing.step import can_polish

MOST_UNITS, MOST_UNITS_PER_DISTRICT = 5000, 32
FEWEST_DISTRICTS = 6
"""Exact redrawing reaches most of a plan with fewer, and does more with the same time."""
ROUNDS = (1 / 16, 1 / 4, 1)
"""Shares of the work. Short rounds come first, since what one side seeks at length the other may soon rule out."""


def suits_packing(part: Territory) -> bool:
    is_small = len(part.graph.weights) <= min(MOST_UNITS, MOST_UNITS_PER_DISTRICT * part.k)
    return is_small and part.k >= FEWEST_DISTRICTS and part.settings.method == "auto"


def narrow_gap(part: Territory, work: int) -> None:
    gap = _Gap(part)
    for share in ROUNDS:
        before = gap.bound - gap.lightest
        gap.lower_bound(int(share * work / 2))
        gap.raise_plan(int(share * work))
        part.still_gaining = gap.bound - gap.lightest < before
        part.on_round(share, part.loads)


class _Gap:
    """Weights are counted in their common factor.

    Packing knows of no constraint. Its bounds hold under any, but its plans are used only where there is none.
    """

    def __init__(self, part: Territory) -> None:
        self._part, self._unit, self._stop = part, max(1, int(np.gcd.reduce(part.graph.weights))), part.stop.flag
        self._graph = part.graph._replace(weights=part.graph.weights // self._unit)
        self._may_draw = can_polish(part) and bool(part.graph.stations.all())
        self._rng = np.random.default_rng([part.settings.seed, part.k])
        self._prices = cache(lambda low: prices_for(self._graph, low, self._stop))
        self._labels = part.seen_labels

    @property
    def lightest(self) -> int:
        return int(district_loads(self._graph, self._labels, self._part.k).min())

    @property
    def bound(self) -> int:
        return self._part.bound.value // self._unit

    def lower_bound(self, work: int) -> None:
        """Rule out weights from the top, in strides that grow while that succeeds."""
        stride, doubtful = 1, self.lightest
        while doubtful < self.bound and not self._stop[0]:
            low = max(doubtful + 1, self.bound + 1 - stride)
            allowed = work if low == self.bound else work // 16
            plan, is_sure = exhaust(self._graph, self._part.k, low, self._prices(low), work=allowed, stop=self._stop)
            if is_sure:
                self._part.tighten(Bound((low - 1) * self._unit, "set packing over connected districts"))
            elif plan is not None and self._may_draw:
                self._take(plan)
            stride, doubtful = (2 * stride, doubtful) if is_sure else (1, max(low, self.lightest))

    def raise_plan(self, work: int) -> None:
        """Ask for half of what is missing, and for less after a failure."""
        hope = self.bound
        while self._may_draw and self.lightest < hope and work > 0 and not self._stop[0]:
            low = (self.lightest + hope + 1) // 2
            allowed, prices = work if low == self.lightest + 1 else work // 3 + 1, self._prices(low)
            plan, spent = lift(self._graph, self._labels, low, prices, work=allowed, rng=self._rng, stop=self._stop)
            self._take(plan)
            work, hope = work - spent, hope if self.lightest >= low else low - 1

    def _take(self, plan: Ints) -> None:
        """A plan with fewer light districts is a better start, even while its lightest is no heavier."""
        self._labels = plan
        if self.lightest * self._unit > self._part.loads.min():
            self._part.is_polished |= self._part.offer(plan)

"""The steps that redraw exactly. Each goes on until its aim is reached, or its work is spent or no longer pays."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.graphs.graph import Graph, common_factor, district_loads
from districting.bcp.model.window import Window
from districting.bcp.parts.part import Part
from districting.bcp.proofs.bounds import fair_share
from districting.bcp.steps.redrawing.tuning import REDRAWING
from districting.bcp.steps.redrawing.walks import Redrawer
from districting.bcp.steps.step import Context, Result


class Meeting:
    """Aim at the tolerated window, and failing that at ever less wide ones around it."""

    def supports(self, part: Part) -> bool:
        return part.tolerated is not None

    def run(self, part: Part, work: int, context: Context) -> Result:
        assert part.tolerated is not None
        mending = _Mending(part, work, context)
        window = Window(-(-part.tolerated.low // mending.unit), part.tolerated.high // mending.unit)
        room = 0
        before = mending.total
        while not window.holds(mending.loads) and window.low - room <= window.high + room:
            mending.labels = part.better(mending.labels, mending.towards(Window(window.low - room, window.high + room)))
            miss = int(window.misses(mending.loads).max())
            if miss >= before:
                break
            room = miss - _rung(miss)
            before = miss
        return Result(mending.labels, still_gaining=mending.is_spent)


class Raising:
    """Raise the lightest district towards the bound, through ever narrower windows."""

    def supports(self, part: Part) -> bool:
        return part.tolerated is None

    def run(self, part: Part, work: int, context: Context) -> Result:
        mending = _Mending(part, work, context)
        bound = part.bound.value // mending.unit
        while (lightest := int(mending.loads.min())) < bound:
            low = lightest + _rung(bound - lightest)
            labels = mending.towards(Window(low, mending.total - (part.k - 1) * low))
            if district_loads(mending.graph, labels, part.k).min() <= lightest:
                break
            mending.labels = labels
        return Result(mending.labels, still_gaining=mending.is_spent)


class Evening:
    """Lower the heaviest district. A unit that is heavier than the window just fills it, so the rest still even out."""

    def supports(self, part: Part) -> bool:
        return part.tolerated is None

    def run(self, part: Part, work: int, context: Context) -> Result:
        mending = _Mending(part, work, context)
        weights = mending.graph.weights
        low = int(mending.loads.min())
        even = fair_share(weights, part.k)
        high = mending.total
        while True:
            high = min(high, int(np.bincount(mending.labels, np.minimum(weights, even)).max()))
            high -= _rung(high - even)
            capped = np.minimum(weights, high)
            if high < max(low, 1) or capped.sum() > high * part.k:
                break
            labels = mending.towards(Window(low, high), capped)
            if not Window(low, high).holds(np.bincount(labels, capped)):
                break
            if part.imbalance(labels) <= part.imbalance(mending.labels):
                mending.labels = labels
        return Result(mending.labels)


class Shortening:
    """Shorten the boundaries within the tolerated window, or else within the range that the districts have."""

    def supports(self, part: Part) -> bool:
        return not part.graph.has_current

    def run(self, part: Part, work: int, context: Context) -> Result:
        graph, window = (part.graph, part.tolerated) if part.tolerated else _with_full_hot_spots(part)
        redrawer = Redrawer(graph, part.k, context.rng, context.stop.flag)
        best = part.labels
        gained = 0
        for labels in redrawer.shorten(graph, best, window):
            if window.holds(district_loads(graph, labels, part.k)) and part.better(best, labels) is labels:
                best = labels
                gained = redrawer.work
            if redrawer.work >= min(work, gained + int(REDRAWING.patience * work)):
                break
        return Result(best)


class _Mending:
    """A plan on its way through windows, on one allowance of work. Weights are counted in their common factor."""

    def __init__(self, part: Part, work: int, context: Context) -> None:
        self.unit = common_factor(part.graph)
        self.graph = part.graph._replace(weights=part.graph.weights // self.unit)
        self.total = int(self.graph.weights.sum())
        self.labels = part.labels
        self._work = work
        self._progress = context.progress
        self._redrawer = Redrawer(self.graph, part.k, context.rng, context.stop.flag)

    @property
    def loads(self) -> Ints:
        return district_loads(self.graph, self.labels, self._redrawer.k)

    @property
    def is_spent(self) -> bool:
        return self._redrawer.work >= self._work

    def towards(self, window: Window, weights: Ints | None = None) -> Ints:
        """The plan that comes nearest to the window, by the graph's weights or by these."""
        self._progress(self._redrawer.work / self._work, self.labels)
        graph = self.graph if weights is None else self.graph._replace(weights=weights)
        patience = int(REDRAWING.patience * self._work)
        return self._redrawer.mend(graph, self.labels, window, patience=patience, end=self._work)


def _with_full_hot_spots(part: Part) -> tuple[Graph, Window]:
    """The range of the districts that hold no hot spot, and weights by which the others are at its top."""
    labels = part.labels
    loads = part.loads
    weights = part.graph.weights.copy()
    steps = weights // common_factor(part.graph)
    hot = np.flatnonzero(steps > fair_share(steps, part.k) + 1)
    window = Window(int(loads.min()), int(np.delete(loads, labels[hot]).max(initial=loads.min())))
    for v in hot:
        taken = min(weights[v], max(0, loads[labels[v]] - window.high))
        weights[v] -= taken
        loads[labels[v]] -= taken
    return part.graph._replace(weights=weights), window


def _rung(gap: int) -> int:
    return max(1, gap // REDRAWING.rungs)

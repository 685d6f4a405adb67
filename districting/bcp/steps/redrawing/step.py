"""The last units of balance, by redrawing neighbouring districts exactly. Each window is a little narrower."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.graph import Graph, district_loads
from districting.bcp.model.tolerance import within
from districting.bcp.parts.part import Territory
from districting.bcp.proofs.bounds import fair_share
from districting.bcp.steps.annealing.target import Window
from districting.bcp.steps.redrawing.walks import Redrawer

RUNGS = 4
"""Each window asks for this part of what is still missing."""


def can_polish(part: Territory) -> bool:
    """Redrawing knows of stations, but not of fixed units or further measures."""
    return part.k > 1 and not part.graph.has_fixed and not part.graph.terms.measures


class Polisher:
    """Each method goes on until its aim is reached, its `work` is spent, or half of that brings no gain."""

    def __init__(self, part: Territory) -> None:
        self._part, self._unit = part, max(1, int(np.gcd.reduce(part.graph.weights)))
        self._graph = part.graph._replace(weights=part.graph.weights // self._unit)
        self._total = int(self._graph.weights.sum())
        rng = np.random.default_rng([part.settings.seed, part.k])
        self._redrawer = Redrawer(part.k, len(part.graph.weights), rng, part.stop.flag)
        self._end = self._work = 0

    def raise_lightest(self, work: int) -> None:
        part = self._begin(work)
        while not part.proven:
            lightest = int(self._loads(self._graph).min())
            low = lightest + _rung(part.bound.value // self._unit - lightest)
            labels = self._mend(self._graph, Window(low, self._total - (part.k - 1) * low))
            part.still_gaining = self._redrawer.work >= self._end
            if district_loads(self._graph, labels, part.k).min() <= lightest or not part.offer(labels):
                return

    def lower_heaviest(self, work: int) -> None:
        """A unit that is heavier than the window just fills it, so the other districts go on to even out."""
        part, weights = self._begin(work), self._graph.weights
        low, even, high = int(self._loads(self._graph).min()), fair_share(weights, part.k), self._total
        while True:
            high = min(high, int(self._loads(self._graph._replace(weights=np.minimum(weights, even))).max()))
            high -= _rung(high - even)
            graph = self._graph._replace(weights=np.minimum(weights, high))
            if high < max(low, 1) or graph.weights.sum() > high * part.k:
                return
            labels = self._mend(graph, Window(low, high))
            if not within(district_loads(graph, labels, part.k), Window(low, high)):
                return
            part.offer(labels, whatever_the_cost=True)

    def meet(self, tolerated: Window, work: int) -> None:
        """Aim at the window itself, and failing that at ever less wide ones around it."""
        part, window = self._begin(work), Window(-(-tolerated.low // self._unit), tolerated.high // self._unit)
        room, before = 0, self._total
        while not part.tolerable and window.low - room <= window.high + room:
            part.offer(self._mend(self._graph, Window(window.low - room, window.high + room)))
            loads, part.still_gaining = self._loads(self._graph), self._redrawer.work >= self._end
            miss = int(max(window.low - loads.min(), loads.max() - window.high))
            if not 0 < miss < before:
                return
            room, before = miss - _rung(miss), miss

    def shorten(self, work: int) -> None:
        """Within the tolerated window, or else within the range that the districts have."""
        part, gained = self._begin(work), self._redrawer.work
        graph, window = (part.graph, part.tolerated) if part.tolerated else self._with_full_hot_spots()
        for labels in self._redrawer.shorten(graph, part.seen_labels, window):
            if within(district_loads(graph, labels, part.k), window) and part.offer(labels):
                gained = self._redrawer.work
            if self._redrawer.work >= min(self._end, gained + work // 2):
                return

    def _with_full_hot_spots(self) -> tuple[Graph, Window]:
        """The range of the districts that hold no hot spot, and weights by which the others are at its top."""
        graph, labels, loads = self._part.graph, self._part.seen_labels, self._loads(self._part.graph)
        hot = np.flatnonzero(self._graph.weights > fair_share(self._graph.weights, self._part.k) + 1)
        window = Window(int(loads.min()), int(np.delete(loads, labels[hot]).max(initial=loads.min())))
        weights = graph.weights.copy()
        for v in hot:
            weights[v] -= (taken := min(weights[v], max(0, loads[labels[v]] - window.high)))
            loads[labels[v]] -= taken
        return graph._replace(weights=weights), window

    def _begin(self, work: int) -> Territory:
        self._end, self._work = self._redrawer.work + work, work
        return self._part

    def _loads(self, graph: Graph) -> Ints:
        return district_loads(graph, self._part.seen_labels, self._part.k)

    def _mend(self, graph: Graph, window: Window) -> Ints:
        part = self._part
        part.on_round(min(1.0, 1 - (self._end - self._redrawer.work) / max(1, self._work)), part.loads)
        labels = self._redrawer.mend(graph, part.seen_labels, window, patience=self._work // 2, end=self._end)
        part.is_polished |= labels is not part.seen_labels
        return labels


def _rung(gap: int) -> int:
    return max(1, gap // RUNGS)

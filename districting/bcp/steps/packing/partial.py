"""Plans that are drawn one district after another. A vertex that is still free has the label -1."""

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import allocating
from districting.bcp.graphs.fixed import aligned
from districting.bcp.graphs.graph import Graph, edges_of
from districting.bcp.graphs.grow import grow
from districting.bcp.graphs.guides import ROUNDING
from districting.bcp.model.instance import pieces_of
from districting.bcp.steps.packing.sets import GONE, LEAST_PRICE, UNSEEN, WORK, Demand, Sets
from districting.bcp.steps.packing.tuning import SETUP


class Partial:
    """What it takes to go on with a partial plan of k districts of at least `low`, in a connected graph."""

    def __init__(self, graph: Graph, k: int, low: int, prices: Floats, *, rows: int) -> None:
        self.graph = graph
        self.k = k
        self.low = low
        self.weights = np.minimum(graph.weights, low)
        self.prices = prices
        self.sets = Sets.of(graph, self.weights, prices, rows)
        self._has_fixed = graph.has_fixed
        self._least_rate = float((prices[self.weights > 0] / self.weights[self.weights > 0]).min(initial=1.0))

    @property
    def is_open(self) -> bool:
        """Whether weights and prices both leave room for k districts."""
        return bool(self.weights.sum() >= self.k * self.low and self.prices.sum() >= self.k * LEAST_PRICE)

    def begin(self, labels: Ints, edge_price: float = 0.0) -> Demand:
        """Set `sets` to look for the next district of this plan."""
        free = labels < 0
        others = self.k - int(labels.max()) - 2
        self.sets.marks[:] = np.where(free, UNSEEN, GONE)
        self.sets.counters[WORK] += SETUP.for_a_district + SETUP.for_a_vertex * len(labels)
        high = int(self.weights @ free) - others * self.low
        dearest = float(self.prices @ free) - others * LEAST_PRICE
        if limits := self.graph.terms.limits:
            left = free @ limits.amounts
            self.sets.floors[:] = np.maximum(limits.low, left - others * limits.high) - ROUNDING
            self.sets.ceilings[:] = np.minimum(limits.high, left - others * limits.low) + ROUNDING
        most_stations = int(np.count_nonzero(self.graph.stations[free])) - others
        needs_owner = self._has_fixed and len(np.unique(self.graph.fixed[free & (self.graph.fixed >= 0)])) > others
        return Demand(self.low, high, dearest, self._least_rate, others, edge_price, most_stations, needs_owner)

    def finished(self, labels: Ints) -> Ints:
        """The heaviest piece that k - 1 districts leave is the last. Any other goes to its neighbours."""
        pieces = pieces_of(edges_of(self.graph), labels)
        last = pieces == np.bincount(pieces, self.weights * (labels < 0)).argmax()
        return grow(self.graph, np.where(last, self.k - 1, labels), np.ones(self.k))


def lawful(graph: Graph, plan: Ints, before: Ints) -> Ints | None:
    """The plan, numbered as its fixed vertices say, if it keeps the constraints and is no further from the limits."""
    k = int(before.max()) + 1
    if not np.bincount(plan, graph.stations, k).all() or graph.miss_cost(plan) > graph.miss_cost(before):
        return None
    return aligned(graph, plan, k)


@allocating
def leeway(graph: Graph, free: NDArray[np.bool_], lightness: Floats, length: int) -> Floats:
    """A cheap stand-in for the number of sets that hold each vertex: its free walks, where heavy ones count less."""
    walks = np.zeros(len(free))
    longer = np.zeros(len(free))
    for _ in range(length + 1):
        for v in range(len(free)):
            if free[v]:
                total = 1.0
                for arc in range(graph.first[v], graph.edge_end[v]):
                    total += walks[graph.heads[arc]]
                longer[v] = total * lightness[v]
        walks, longer = longer, walks
    for v in range(len(free)):
        if not free[v]:
            walks[v] = np.inf
    return walks

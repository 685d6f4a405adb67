"""One move: take a district and a few of its neighbours, and give them their best split."""

from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import inner, kernel
from districting.bcp.compiled.random import below
from districting.bcp.graphs.graph import Graph, district_loads
from districting.bcp.graphs.guides import Limits
from districting.bcp.model.window import Window
from districting.bcp.steps.redrawing.nodes import UNSEEN, Scratch, anchor, list_district, number_nodes, sum_nodes
from districting.bcp.steps.redrawing.splits import MOST_DISTRICTS, MOST_NODES, NodeGroup, split, total_amount
from districting.bcp.steps.redrawing.tuning import REDRAWING


class Walk(NamedTuple):
    """A plan under change. Each district pays its price for each unit of weight outside `low` to `high`."""

    labels: Ints
    loads: Ints
    prices: Floats
    low: int
    high: int
    districts: Ints
    """Those of the move at hand."""

    # The graph's limits. No move takes a district further outside one.
    amounts: Floats
    floors: Floats
    ceilings: Floats

    @classmethod
    def of(cls, graph: Graph, labels: Ints, k: int, window: Window) -> "Walk":
        limits = graph.terms.limits or Limits.none(graph.n)
        return cls(
            labels=labels.copy(),
            loads=district_loads(graph, labels, k),
            prices=np.ones(k),
            low=int(window.low),
            high=int(window.high),
            districts=np.zeros(MOST_DISTRICTS, dtype=np.int64),
            amounts=np.ascontiguousarray(limits.amounts),
            floors=limits.low,
            ceilings=limits.high,
        )

    def misses(self) -> Ints:
        return Window(self.low, self.high).misses(self.loads)


@kernel
def redraw(
    graph: Graph, walk: Walk, scratch: Scratch, group: NodeGroup, district: int, k: int, singles: int, slack: float
) -> int:
    """Split a district and k - 1 others anew, with up to `singles` vertices free to move alone. Return the work."""
    labels = walk.labels
    size = _gather(graph, walk, scratch, district, k)
    count = number_nodes(graph, labels, scratch, size, singles)
    work = 12 * size
    if count <= MOST_NODES:
        sum_nodes(graph, walk.amounts, scratch, size, count, group)
        for place in range(k):
            _describe(graph, walk, scratch, size, group, place)
        work += split(group, k, walk.low, walk.high, slack, REDRAWING.most_branches)
    for index in range(size):
        v = scratch.members[index]
        for place in range(k if count <= MOST_NODES else 0):
            if group.best[place] >> scratch.nodes[v] & 1:
                walk.loads[labels[v]] -= graph.weights[v]
                labels[v] = walk.districts[place]
                walk.loads[labels[v]] += graph.weights[v]
        scratch.nodes[v] = UNSEEN
    return work


@inner
def _describe(graph: Graph, walk: Walk, scratch: Scratch, size: int, group: NodeGroup, place: int) -> None:
    """Tell the group what one of its districts holds, and what it must keep."""
    district = walk.districts[place]
    group.prices[place] = walk.prices[district]
    group.anchors[place] = anchor(graph, walk.labels, scratch, size, district)
    group.staying[place] = 1 << group.anchors[place]
    group.present[place] = 0
    for index in range(size):
        v = scratch.members[index]
        if walk.labels[v] == district:
            group.present[place] |= 1 << scratch.nodes[v]
            group.staying[place] |= (graph.fixed[v] >= 0) << scratch.nodes[v]
    for column in range(len(walk.floors)):
        total = total_amount(group, group.present[place], column)
        group.floors[place, column] = min(walk.floors[column], total)
        group.ceilings[place, column] = max(walk.ceilings[column], total)


@inner
def _gather(graph: Graph, walk: Walk, scratch: Scratch, district: int, k: int) -> int:
    """List k connected districts, the dearest first, and their vertices. Return the number of vertices."""
    size = 0
    start = below(scratch.random, len(walk.labels))
    while walk.labels[start] != district:
        start = below(scratch.random, len(walk.labels))
    for count in range(k):
        if count:
            start = _cheap_neighbour(graph, walk, scratch, size)
        size = list_district(graph, walk.labels, scratch, size, start)
        place = count
        while place and walk.prices[walk.districts[place - 1]] < walk.prices[walk.labels[start]]:
            walk.districts[place] = walk.districts[place - 1]
            place = place - 1
        walk.districts[place] = walk.labels[start]
    return size


@inner
def _cheap_neighbour(graph: Graph, walk: Walk, scratch: Scratch, size: int) -> int:
    """A vertex beside the members: of two drawn at random, that of the cheaper district."""
    best = -1
    picks = 2
    while picks:
        v = scratch.members[below(scratch.random, size)]
        u = graph.heads[graph.first[v] + below(scratch.random, graph.edge_end[v] - graph.first[v])]
        if scratch.nodes[u] == UNSEEN:
            picks -= 1
            if best < 0 or walk.prices[walk.labels[u]] < walk.prices[walk.labels[best]]:
                best = u
    return best

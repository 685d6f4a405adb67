"""Grow connected districts from seeds."""

import heapq

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import allocating, inner
from districting.bcp.graphs.graph import Graph


@allocating
def grow(graph: Graph, seeds: Ints, sizes: Floats) -> Ints:
    """Give out the vertices labelled -1, breadth first, always to the district that is furthest from its size."""
    labels = seeds.copy()
    loads = np.zeros_like(sizes)
    # Each district's frontier is a linked list of arcs.
    fronts = np.full(len(sizes), -1)
    backs = np.full(len(sizes), -1)
    after = np.full_like(graph.heads, -1)
    for v in range(len(labels)):
        if labels[v] >= 0:
            loads[labels[v]] += graph.weights[v]
            _extend(graph, v, labels[v], fronts, backs, after)
    waiting = [(0.0, district) for district in range(len(sizes))]
    while waiting:
        district = heapq.heappop(waiting)[1]
        while fronts[district] >= 0 and labels[graph.heads[fronts[district]]] >= 0:
            fronts[district] = after[fronts[district]]
        if fronts[district] >= 0:
            v = graph.heads[fronts[district]]
            labels[v] = district
            loads[district] += graph.weights[v] + 0.01
            _extend(graph, v, district, fronts, backs, after)
            heapq.heappush(waiting, (loads[district] / (sizes[district] + 1), district))
    return labels


@inner
def _extend(graph: Graph, v: int, district: int, fronts: Ints, backs: Ints, after: Ints) -> None:
    for arc in range(graph.first[v], graph.edge_end[v]):
        if fronts[district] < 0:
            fronts[district] = arc
        else:
            after[backs[district]] = arc
        backs[district] = arc

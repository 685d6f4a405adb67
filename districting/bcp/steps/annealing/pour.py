"""Send weight a long way at once. Single moves cannot feel their way over a bridge or through empty land."""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra, minimum_spanning_tree

from districting._arrays import Ints
from districting.bcp.effort import MOST_REDRAWN_WHOLE, has_few_units
from districting.bcp.model.graph import Graph, district_loads, edges_of, induced
from districting.bcp.model.instance import adjacency, components
from districting.bcp.steps.annealing.target import grain

_Mask = NDArray[np.bool_]


def can_pour(graph: Graph, k: int) -> bool:
    """It knows of no constraint. A few districts are drawn afresh instead, and small ones redrawn exactly."""
    is_plain = graph.stations.all() and not graph.has_fixed and not graph.move_costs.any() and not graph.terms.measures
    return bool(is_plain) and k > MOST_REDRAWN_WHOLE and not has_few_units(graph, k)


def pour(graph: Graph, labels: Ints, k: int) -> Ints:
    """Along a tree of the longest boundaries, each district trades with its parent until it has about its share."""
    labels, pairs = labels.copy(), labels[edges_of(graph)]
    pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]])
    tree = minimum_spanning_tree(csr_array((-np.ones(len(pairs)), pairs.T), shape=(k, k)))
    order, parents = breadth_first_order(tree, 0, directed=False)
    loads, least = district_loads(graph, labels, k), grain(graph, labels, k)
    for place in range(k - 1, 0, -1):
        child = order[place]
        spare, parent = loads[child] - loads[order[: place + 1]].mean(), parents[child]
        if abs(spare) > least[child]:
            giver, taker = (child, parent) if spare > 0 else (parent, child)
            vertices = np.flatnonzero((labels == giver) | (labels == taker))
            moved = vertices[_strip(induced(graph, vertices), labels[vertices] == giver, abs(spare))]
            labels[moved], weight = taker, graph.weights[moved].sum()
            loads[[giver, taker]] += -weight, weight
    return labels


def _strip(pair: Graph, gives: _Mask, amount: float) -> _Mask:
    """The giver's vertices nearest to the other district, with what they cut off, to about this weight."""
    n, edges = len(gives), edges_of(pair)
    taken = np.flatnonzero(~gives)
    steps = dijkstra(adjacency(n, edges), directed=False, indices=taken, min_only=True, unweighted=True)
    if not np.isfinite(steps).all():  # an earlier trade has parted the two
        return np.zeros_like(gives)
    places = np.argsort(np.argsort(steps, kind="stable"))

    def strip(end: int) -> _Mask:
        pieces = components(n, edges[places[edges].min(axis=1) >= end])
        return gives & (pieces != np.bincount(pieces, (pair.weights + 1e-3) * (places >= end)).argmax())

    ends = range(len(taken), n)
    first = bisect_left(ends, amount, key=lambda end: int(pair.weights @ strip(end)))
    return min(map(strip, ends[max(0, first - 1) : first + 1]), key=lambda moved: abs(pair.weights @ moved - amount))

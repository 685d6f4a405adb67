"""Send weight a long way at once. Single moves cannot feel their way over a bridge or through empty land."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra, minimum_spanning_tree

from districting._arrays import Bools, Ints
from districting.bcp.graphs.contraction import induced
from districting.bcp.graphs.graph import Graph, cut_pairs, district_loads, edges_of
from districting.bcp.model.instance import adjacency, components
from districting.bcp.model.window import Window
from districting.bcp.parts.part import Part
from districting.bcp.steps.annealing.scales import grain
from districting.bcp.steps.annealing.simplified import Simplified
from districting.bcp.steps.step import Context, Result


@dataclass(frozen=True)
class Pouring:
    """Pour, balance what that leaves, and do both again."""

    fewest_districts: int = 13
    """Fewer are drawn afresh all at once instead."""
    pours: int = 6
    idle_pours: int = 2
    """It ends after this many in a row that gain nothing."""

    def supports(self, part: Part) -> bool:
        """Districts of few units are redrawn exactly instead, and current ones should stay in place."""
        return part.k >= self.fewest_districts and not part.has_few_units and not part.graph.has_current

    def run(self, part: Part, work: int, context: Context) -> Result:
        simplified = Simplified.of(part)
        search = simplified.search(context)
        labels = search.labels
        idle = 0
        for _ in range(self.pours):
            if search.is_balanced or idle == self.idle_pours or context.stop.due:
                break
            before = Window.around(search.loads)
            labels = search.mend(pour(simplified.graph, labels, part.k), work // self.pours)
            idle = idle + 1 if Window.around(search.loads) == before else 0
        return simplified.result(search, still_gaining=not idle and not search.is_balanced)


def pour(graph: Graph, labels: Ints, k: int) -> Ints:
    """Along a tree of the longest boundaries, each district trades with its parent until it has about its share."""
    labels = labels.copy()
    pairs = np.sort(cut_pairs(edges_of(graph), labels))
    tree = minimum_spanning_tree(csr_array((-np.ones(len(pairs)), pairs.T), shape=(k, k)))
    order, parents = breadth_first_order(tree, 0, directed=False)
    loads = district_loads(graph, labels, k)
    least = grain(graph, labels, k)
    for place in range(k - 1, 0, -1):
        child = order[place]
        spare = loads[child] - loads[order[: place + 1]].mean()
        parent = parents[child]
        if abs(spare) > least[child]:
            giver, taker = (child, parent) if spare > 0 else (parent, child)
            vertices = np.flatnonzero((labels == giver) | (labels == taker))
            moved = vertices[_strip(induced(graph, vertices), labels[vertices] == giver, abs(spare))]
            labels[moved] = taker
            weight = graph.weights[moved].sum()
            loads[[giver, taker]] += -weight, weight
    return labels


def _strip(pair: Graph, gives: Bools, amount: float) -> Bools:
    """The giver's vertices nearest to the other district, with what they cut off, to about this weight.

    The strip stops short of a fixed vertex, and of the giver's last station.
    """
    n = len(gives)
    edges = edges_of(pair)
    taken = np.flatnonzero(~gives)
    steps = dijkstra(adjacency(n, edges), directed=False, indices=taken, min_only=True, unweighted=True)
    if not np.isfinite(steps).all():  # an earlier trade has parted the two
        return np.zeros_like(gives)
    places = np.argsort(np.argsort(steps, kind="stable"))

    def strip(end: int) -> Bools:
        pieces = components(n, edges[places[edges].min(axis=1) >= end])
        return gives & (pieces != np.bincount(pieces, (pair.weights + 1e-3) * (places >= end)).argmax())

    def weight_of(moved: Bools) -> float:
        is_allowed = (pair.fixed[moved] < 0).all() and pair.stations[gives & ~moved].any()
        return int(pair.weights @ moved) if is_allowed else math.inf

    ends = range(len(taken), n)
    first = bisect_left(ends, amount, key=lambda end: weight_of(strip(end)))
    strips = [np.zeros_like(gives), *map(strip, ends[max(0, first - 1) : first + 1])]
    return min(strips, key=lambda moved: abs(weight_of(moved) - amount))

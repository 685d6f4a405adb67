"""Make a graph, and smaller ones from it."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.compiled.kernels import kernel
from districting.bcp.graphs.graph import Graph, Terms


def from_pairs(weights: Ints, pairs: Ints, costs: Ints, edge_count: int, *, touching: Ints | None = None) -> Graph:
    """The graph of the given pairs, of which the first `edge_count` are edges. A pair may come twice."""
    n = len(weights)
    tails = pairs.ravel()
    heads = pairs[:, ::-1].ravel()
    order = np.argsort(tails, kind="stable")
    first = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=n))])
    edge_end = first[:-1] + np.bincount(tails[: 2 * edge_count], minlength=n)
    ones = np.ones(n, dtype=np.int64)
    touching = np.ones_like(costs) if touching is None else touching
    graph = Graph(
        first=first,
        edge_end=edge_end,
        heads=heads[order],
        costs=np.repeat(costs, 2)[order],
        touching=np.repeat(touching, 2)[order],
        weights=weights.copy(),
        stations=ones,
        current=-ones,
        move_costs=0 * ones,
        moments=np.zeros((n, 4)),
        fixed=-ones,
        fixed_labels=ones[:0],
        terms=Terms(),
    )
    return contract(graph, np.arange(n))


def induced(graph: Graph, vertices: Ints) -> Graph:
    clusters = np.full(len(graph.weights), -1)
    clusters[vertices] = np.arange(len(vertices))
    return _merge(graph, clusters, vertices)


def contract(graph: Graph, clusters: Ints) -> Graph:
    """Merge the vertices of each cluster, numbered from 0 with no gap, into one."""
    return _merge(graph, clusters, clusters.argsort(kind="stable"))


def coarse_labels(labels: Ints, clusters: Ints) -> Ints:
    """Labels for a contracted graph: each cluster takes that of one member."""
    coarse = np.empty(clusters.max() + 1, dtype=np.int64)
    coarse[clusters] = labels
    return coarse


def renumbered(graph: Graph, districts: Ints) -> Graph:
    """The graph whose current and fixed districts are numbered by their place among these. The rest become -1."""
    places = np.full(max(graph.current.max(), graph.fixed.max(), districts.max(initial=0)) + 2, -1)
    places[districts] = np.arange(len(districts))
    return graph._replace(current=places[graph.current], fixed=places[graph.fixed])


def _merge(graph: Graph, clusters: Ints, members: Ints) -> Graph:
    """`members` are the vertices that are in a cluster, in the order of their clusters."""
    n = int(clusters[members[-1]]) + 1
    arcs = int((graph.first[members + 1] - graph.first[members]).sum()) if len(members) < graph.n else len(graph.heads)
    heads, costs, touching = np.zeros((3, arcs), dtype=np.int64)
    edge_end, weights, stations, current, move_costs, fixed, slots = np.zeros((7, n), dtype=np.int64)
    first = np.zeros(n + 1, dtype=np.int64)
    rest = weights, stations, current, move_costs, np.zeros((n, 4)), fixed, graph.fixed_labels
    terms = graph.terms.merged(clusters, n)
    end = _fill(graph, clusters, members, Graph(first, edge_end, heads, costs, touching, *rest, terms), slots)
    return Graph(first, edge_end, heads[:end], costs[:end], touching[:end], *rest, terms)


@kernel
def _fill(graph: Graph, clusters: Ints, members: Ints, merged: Graph, slots: Ints) -> int:
    """Return the number of arcs. `slots` holds, for each cluster, the place of the latest arc to it."""
    for c in range(len(slots)):
        slots[c] = merged.fixed[c] = -1
    end = last = 0
    for c in range(len(slots)):
        start = last
        costliest = -1
        while last < len(members) and clusters[members[last]] == c:
            v = members[last]
            last += 1
            merged.weights[c] += graph.weights[v]
            merged.stations[c] += graph.stations[v]
            merged.move_costs[c] += graph.move_costs[v]
            merged.fixed[c] = max(merged.fixed[c], graph.fixed[v])
            for column in range(4):
                merged.moments[c, column] += graph.moments[v, column]
            if graph.move_costs[v] > costliest:
                costliest = graph.move_costs[v]
                merged.current[c] = graph.current[v]
        for joining in (True, False):
            for index in range(start, last):
                v = members[index]
                begin = graph.first[v] if joining else graph.edge_end[v]
                for arc in range(begin, graph.edge_end[v] if joining else graph.first[v + 1]):
                    head = clusters[graph.heads[arc]]
                    if head < 0 or head == c:
                        continue
                    if slots[head] < merged.first[c]:
                        slots[head] = end
                        merged.heads[end] = head
                        end += 1
                    merged.costs[slots[head]] += graph.costs[arc]
                    merged.touching[slots[head]] |= graph.touching[arc]
            if joining:
                merged.edge_end[c] = end
        merged.first[c + 1] = end
    return end


def group_of(graph: Graph, labels: Ints, districts: Ints) -> tuple[Graph, Ints, Ints]:
    """Some districts as a graph of their own, its vertices, and their labels: each district's place among these."""
    places = np.full(labels.max() + 1, -1)
    places[districts] = np.arange(len(districts))
    vertices = np.flatnonzero(places[labels] >= 0)
    own = graph if len(vertices) == len(labels) else induced(graph, vertices)
    return renumbered(own, districts), vertices, places[labels[vertices]]

"""Make a plan of the current districts, which may be in pieces, too few or too many."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from districting._arrays import Ints
from districting.bcp.graphs.graph import Graph, edges_of
from districting.bcp.graphs.grow import grow
from districting.bcp.graphs.join import join
from districting.bcp.model.instance import adjacency, pieces_of


def from_current(graph: Graph, k: int, rng: np.random.Generator) -> Ints:
    """The current districts as a plan. With fixed vertices, they may be tangled."""
    current = with_stations_reached(graph)
    return join(graph, k, current, rng) if graph.has_fixed else regrown(graph._replace(current=current), k)


def with_stations_reached(graph: Graph) -> Ints:
    """The current districts. One that has no station takes the shortest way to a spare one, and so keeps its ground."""
    current = graph.current.copy()
    for district in np.setdiff1d(current[current >= 0], current[graph.stations > 0]):
        owners = current + 1
        is_spare = (graph.stations > 0) & ((np.bincount(owners, graph.stations > 0)[owners] > 1) | (current < 0))
        is_open = (current == district) | ((graph.fixed < 0) & (is_spare | (graph.stations == 0)))
        edges = edges_of(graph)
        ways = adjacency(graph.n, edges[is_open[edges].all(axis=1)])
        own = np.flatnonzero(current == district)
        steps, before, _ = dijkstra(
            ways, directed=False, indices=own, unweighted=True, min_only=True, return_predecessors=True
        )
        steps[~is_spare] = np.inf
        v = int(steps.argmin()) if np.isfinite(steps).any() else -1
        while v >= 0:
            current[v] = district
            v = before[v]
    return current


def regrown(graph: Graph, k: int) -> Ints:
    """The current districts, made connected and brought to k in number, each with a station."""
    pieces = pieces_of(edges_of(graph), graph.current)
    labels = np.full_like(pieces, -1)
    kept = np.bincount(pieces, graph.move_costs + 1) * (np.bincount(pieces, graph.stations) > 0)
    for district in range(k):
        own = np.unique(pieces[graph.current == district])
        if kept[own].any():
            labels[pieces == own[kept[own].argmax()]] = district
    for district in np.setdiff1d(np.arange(k), labels):
        labels = _seed_district(graph, grow(graph, labels, np.ones(k)), district)
    return grow(graph, labels, np.ones(k))


def _seed_district(graph: Graph, labels: Ints, district: int) -> Ints:
    """Seed a new district on a station that the heaviest district can spare, or on any if there is none yet."""
    stations = np.flatnonzero(graph.stations)
    owners = labels[stations]
    spare = np.bincount(owners + 1)[owners + 1] > 1
    pressure = np.bincount(labels + 1, graph.weights + 1)[owners + 1] * spare
    chosen = stations[np.where(owners < 0, np.inf, pressure).argmax()]
    donor = labels[chosen]
    labels = labels.copy()
    if donor >= 0:  # the rest of the donor is grown again, since the seed may have cut it in two
        labels[labels == donor] = -1
        labels[stations[(owners == donor) & (stations != chosen)][-1]] = donor
    labels[chosen] = district
    return labels

"""Make a plan of the current districts, which may be in pieces, too few or too many."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.graphs.graph import Graph, edges_of
from districting.bcp.graphs.grow import grow
from districting.bcp.graphs.join import join
from districting.bcp.model.instance import pieces_of


def from_current(graph: Graph, k: int, rng: np.random.Generator) -> Ints:
    """The current districts as a plan. With fixed vertices, they may be tangled."""
    return join(graph, k, graph.current, rng) if graph.has_fixed else regrown(graph, k)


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

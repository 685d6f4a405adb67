"""The cost by which equally balanced plans are ranked."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.compiled.kernels import allocating
from districting.bcp.model.graph import UNIT_COST, Graph

PIECE_COST = 4 * UNIT_COST
"""For each piece of a district that only a tunnel or an overpass reaches."""


def total_cost(graph: Graph, labels: Ints) -> int:
    """Boundaries, moves and terms, which single moves also see, and for a real place its sprawl and stray pieces."""
    cost = _boundaries_and_moves(graph, labels) + graph.terms.cost(labels)
    if graph.is_on_ground:
        cost += _inertia(graph, labels) + PIECE_COST * (_ground_pieces(graph, labels) - int(labels.max()) - 1)
    return cost


@allocating
def _boundaries_and_moves(graph: Graph, labels: Ints) -> int:
    cost = 0
    for v in range(len(labels)):
        if labels[v] != graph.current[v]:
            cost += graph.move_costs[v]
        for arc in range(graph.first[v], graph.first[v + 1]):
            if labels[graph.heads[arc]] > labels[v]:
                cost += graph.costs[arc]
    return cost


def _inertia(graph: Graph, labels: Ints) -> int:
    mass, x, y, squares = (np.bincount(labels, column) for column in graph.moments.T)
    return int((squares - (x * x + y * y) / mass).sum())


@allocating
def _ground_pieces(graph: Graph, labels: Ints) -> int:
    seen, stack, pieces = np.zeros_like(labels), np.zeros_like(labels), 0
    for root in range(len(labels)):
        if seen[root]:
            continue
        seen[root], stack[0], size, pieces = 1, root, 1, pieces + 1
        while size:
            size -= 1
            v = stack[size]
            for arc in range(graph.first[v], graph.first[v + 1]):
                u = graph.heads[arc]
                if graph.touching[arc] and labels[u] == labels[v] and not seen[u]:
                    seen[u], stack[size] = 1, u
                    size += 1
    return pieces

"""The pieces of districts that only a tunnel or an overpass reaches."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.compiled.kernels import allocating
from districting.bcp.cost.prices import PRICES
from districting.bcp.graphs.graph import Graph, Term


class StrayPieces(Term):
    def cost(self, graph: Graph, labels: Ints) -> int:
        return PRICES.stray_piece * (_ground_pieces(graph, labels) - int(labels.max()) - 1)


@allocating
def _ground_pieces(graph: Graph, labels: Ints) -> int:
    seen = np.zeros_like(labels)
    stack = np.zeros_like(labels)
    pieces = 0
    for root in range(len(labels)):
        if seen[root]:
            continue
        seen[root] = 1
        stack[0] = root
        size = 1
        pieces += 1
        while size:
            size -= 1
            v = stack[size]
            for arc in range(graph.first[v], graph.first[v + 1]):
                u = graph.heads[arc]
                if graph.touching[arc] and labels[u] == labels[v] and not seen[u]:
                    seen[u] = 1
                    stack[size] = u
                    size += 1
    return pieces

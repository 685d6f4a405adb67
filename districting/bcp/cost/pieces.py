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
    seen, stack, pieces = np.zeros_like(labels), np.zeros_like(labels), 0
    for root in range(len(labels)):
        if seen[root]:
            continue
        seen[root], stack[0], size = 1, root, 1
        pieces += 1
        while size:
            size -= 1
            v = stack[size]
            for arc in range(graph.first[v], graph.first[v + 1]):
                u = graph.heads[arc]
                if graph.touching[arc] and labels[u] == labels[v] and not seen[u]:
                    seen[u], stack[size] = 1, u
                    size += 1
    return pieces

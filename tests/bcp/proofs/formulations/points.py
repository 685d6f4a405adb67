"""The feasible points of the cut formulation, enumerated with none of the solver's code."""

from itertools import product

import networkx as nx
import numpy as np


def to_graph(instance):
    graph = nx.empty_graph(instance.n)
    graph.add_edges_from(instance.edges.tolist())
    return graph


def feasible_points(instance, k):
    """Every x[point, class, vertex] with disjoint, connected classes in order of weight. Classes may be empty."""
    graph, n = to_graph(instance), instance.n
    subsets = ([v for v in graph if mask >> v & 1] for mask in range(1 << n))
    connected = np.array([not members or nx.is_connected(graph.subgraph(members)) for members in subsets])
    labels = np.array(list(product(range(-1, k), repeat=n)))
    x = (labels[:, None, :] == np.arange(k)[:, None]).astype(np.int64)
    return x[connected[x @ (1 << np.arange(n))].all(axis=1) & (np.diff(x @ instance.weights) >= 0).all(axis=1)]

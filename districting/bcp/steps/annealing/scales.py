"""The sizes by which annealing measures weight and cost on a graph."""

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.graphs.graph import Graph


def grain(graph: Graph, labels: Ints, k: int) -> Floats:
    """The weight of a typical move in each district: a hot spot's vertices are far heavier than a suburb's."""
    weights = graph.weights.astype(np.float64)
    local = np.bincount(labels, weights**2, k) / np.maximum(np.bincount(labels, weights, k), 1)
    return np.maximum(local, max(weights.sum() / graph.n / 2, 1.0))


def cost_unit(graph: Graph) -> float:
    """The scale of temperatures: a third of a typical vertex's perimeter, which is one street at a T-junction."""
    return max(float(graph.costs.sum()) / len(graph.weights) / 3, 1.0)

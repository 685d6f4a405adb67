"""What the search aims at, and how it ranks plans."""

from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.cost.total import total_cost
from districting.bcp.model.graph import Graph, district_loads


class Window(NamedTuple):
    """The district weights that count as balanced, both ends included."""

    low: int
    high: int

    @classmethod
    def even(cls, total: int, k: int) -> "Window":
        return cls(total // k, -(-total // k))

    def widened_to(self, other: "Window") -> "Window":
        return Window(min(self.low, other.low), max(self.high, other.high))


class Rank(NamedTuple):
    """Lower is better, field by field."""

    shortfall: int
    excess: int
    cost: int

    @property
    def balanced(self) -> bool:
        return self.shortfall == self.excess == 0


def rank(graph: Graph, labels: Ints, k: int, window: Window) -> Rank:
    loads = district_loads(graph, labels, k)
    shortfall, excess = max(0, window.low - int(loads.min())), max(0, int(loads.max()) - window.high)
    return Rank(shortfall, excess, total_cost(graph, labels))


def grain(graph: Graph, labels: Ints, k: int) -> Floats:
    """The weight of a typical move in each district: a hot spot's vertices are far heavier than a suburb's."""
    weights = graph.weights.astype(np.float64)
    local = np.bincount(labels, weights**2, k) / np.maximum(np.bincount(labels, weights, k), 1)
    return np.maximum(local, max(weights.mean() / 2, 1.0))


def cost_unit(graph: Graph) -> float:
    """The scale of temperatures: a third of a typical vertex's perimeter, which is one street at a T-junction."""
    return max(float(graph.costs.sum()) / len(graph.weights) / 3, 1.0)

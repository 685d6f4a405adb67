"""How plans rank: by their balance first, and then by their cost."""

from typing import NamedTuple

from districting._arrays import Ints
from districting.bcp.graphs.graph import Graph, district_loads
from districting.bcp.model.window import Window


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
    shortfall = max(0, window.low - int(loads.min()))
    excess = max(0, int(loads.max()) - window.high)
    return Rank(shortfall, excess, graph.cost(labels))

"""The ground that leaves its current district."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.cost.prices import PRICES
from districting.bcp.graphs.graph import Graph, Term
from districting.bcp.model.constraints import Constraints

DEAREST_MOVE = 2**32


class Moves(Term):
    def cost(self, graph: Graph, labels: Ints) -> int:
        return int(graph.move_costs @ (labels != graph.current))


def with_current(graph: Graph, constraints: Constraints, k: int, *, rebalance: bool, is_guarded: bool) -> Graph:
    """The graph with its `current` districts and `move_costs`. `is_guarded` if sound shapes are a condition."""
    current = np.array(constraints.current, dtype=np.int64)
    if constraints.fixed is not None:  # then these are the plan's own labels
        current[current >= k] = -1
    else:
        current = np.unique(np.append(current, -1), return_inverse=True)[1][:-1] - 1
    typical = PRICES.move_when_rebalancing if rebalance else PRICES.move / np.sqrt(graph.n / k)
    typical *= PRICES.guarded_moves if is_guarded else 1
    costs = np.ones(graph.n) if constraints.move_costs is None else np.asarray(constraints.move_costs)
    scaled = np.clip(np.ceil(costs * typical / np.median(costs[costs > 0])), 1, DEAREST_MOVE)
    return graph._replace(current=current, move_costs=scaled.astype(np.int64))

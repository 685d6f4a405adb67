"""The weights and the window that the search is given, and how its plans rank on the true weights."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.graph import Graph, district_loads
from districting.bcp.proofs.bounds import fair_share
from districting.bcp.steps.annealing.target import Rank, Window, rank


def aim(graph: Graph, k: int, tolerated: Window | None) -> tuple[Graph, Window]:
    if tolerated is not None:
        return graph, tolerated
    # A vertex heavier than a fair share counts as just full, so that the other districts balance among themselves.
    weights = graph.weights // max(1, np.gcd.reduce(graph.weights))
    weights = np.minimum(weights, fair_share(weights, k) + 1)
    return graph._replace(weights=weights), Window.even(int(weights.sum()), k)


def with_full_hot_spot(graph: Graph, labels: Ints, k: int, hot_spot: int) -> Graph:
    """Make a capped vertex's district look as heavy as any, since all that it gains would add to the true heaviest."""
    loads, weights = district_loads(graph, labels, k), graph.weights.copy()
    if weights[hot_spot] > weights.sum() // k:
        weights[hot_spot] += loads.max() - loads[labels[hot_spot]]
    return graph._replace(weights=weights)


def true_rank(graph: Graph, labels: Ints, k: int, tolerated: Window | None) -> Rank:
    """With no tolerance, every gain of the lightest district and every loss of the heaviest counts."""
    return rank(graph, labels, k, tolerated or Window(int(graph.weights.sum()), 0))

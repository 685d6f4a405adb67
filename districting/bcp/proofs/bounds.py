"""Bounds on the lightest and the heaviest district that need no search."""

from typing import NamedTuple

import numpy as np

from districting._arrays import Ints
from districting.bcp.graphs.contraction import contract
from districting.bcp.graphs.cut_vertices import SearchTree, absorb_hanging, most_districts, search_tree
from districting.bcp.graphs.fixed import fixed_bound
from districting.bcp.graphs.graph import Graph, common_factor, edges_of


class Bound(NamedTuple):
    value: int
    proof: str


def tightest(*bounds: Bound) -> Bound:
    """The lowest bound; among equals, the first."""
    return min(bounds, key=lambda bound: bound.value)


def bound_for(graph: Graph, k: int) -> Bound:
    """The combinatorial bound, once the pieces that hold no station have joined their cut vertices."""
    fixed = [Bound(fixed_bound(graph, k), "what the fixed units leave")] if graph.has_fixed else []
    if graph.has_stations:
        graph = contract(graph, absorb_hanging(graph, search_tree(graph), 0))
    weights = graph.weights
    tree = search_tree(graph)
    heaviest_first = np.sort(graph.weights)[::-1]
    bound = tightest(
        Bound(int(weights.sum()) // k, "the total weight divided by k"),
        Bound(fair_share(weights, k), "the weight left once the heaviest units have a district each"),
        Bound(int(heaviest_first[: len(weights) // k].sum()), "the most that the district of fewest units can weigh"),
        *fixed,
    )
    bound = tightest(bound, Bound(_hanging_bound(weights, tree, k, bound.value), "pieces that hang off one unit"))
    step = common_factor(graph)
    return tightest(bound, Bound(bound.value // step * step, f"{bound.proof}, and all weights are multiples of {step}"))


def fair_share(weights: Ints, k: int) -> int:
    """The least, over j, of what is left without the j heaviest vertices, shared among k - j districts.

    >>> fair_share(np.array([100, 3, 3, 2, 2]), 3)
    5
    """
    taken = np.concatenate([[0], np.cumsum(np.sort(weights)[::-1][: k - 1])])
    return int(((weights.sum() - taken) // np.arange(k, 0, -1)).min())


def heaviest_at_least(graph: Graph, tree: SearchTree, lightest: int) -> int:
    """If all districts weigh `lightest`, each vertex takes what hangs off it, and a neighbour if it is too light."""
    weights = graph.weights
    pairs = edges_of(graph)
    partner = np.full_like(weights, weights.max())
    np.minimum.at(partner, pairs.ravel(), weights[pairs[:, ::-1].ravel()])
    paired = (weights + partner * (weights < lightest)).max() if len(pairs) else 0
    return int(max(paired, np.bincount(absorb_hanging(graph, tree, lightest), weights).max()))


def _hanging_bound(weights: Ints, tree: SearchTree, k: int, high: int) -> int:
    low = 0
    trial = high
    while low < high:
        if most_districts(tree, weights, trial) >= k:
            low = trial
        else:
            high = trial - 1
        trial = (low + high + 1) // 2
    return high

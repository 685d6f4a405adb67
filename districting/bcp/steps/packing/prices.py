"""Prices for the vertices, such that every connected set of a district's weight costs at least 1.

Their sum then bounds the number of districts. A vertex's share of that weight is one such price. Lower sums come from
the dual of set packing's linear relaxation, by column generation: heavy vertices that no neighbour tops up without
waste are worth less than their weight.
"""

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.graphs.graph import Graph
from districting.bcp.steps.packing.sets import COMPLETE, GONE, LEAST_PRICE, NO_LIMIT, UNSEEN, Demand, Sets, find_sets
from districting.bcp.steps.packing.tuning import PRICING

TOO_CHEAP = (1 + LEAST_PRICE) / 2


def prices_for(graph: Graph, low: int, *, work: int, stop: Ints) -> Floats:
    """If the work runs out first, they are the plain shares."""
    weights = np.minimum(graph.weights, low)
    shares = weights / low
    floors = np.where((shares <= PRICING.light) | (shares == 1), shares, 0.0)
    if (floors == shares).all():
        return shares
    from pyscipopt import LP  # it takes a while to import, and most runs never need it

    n = len(weights)
    sets = Sets.of(graph, weights, floors.copy(), PRICING.sets_per_root)
    program = LP(sense="maximize")
    program.addRows([[]] * n, [-program.infinity()] * n, [1.0] * n)
    for _ in range(PRICING.most_rounds):
        columns = _too_cheap(graph, sets, low, work, stop)
        if stop[0] or sets.work > work:
            break
        if not columns:
            return sets.prices
        gains = [min(1.0, shares[column].sum()) - floors[column].sum() for column in columns]
        program.addCols([[(v, 1.0) for v in column.tolist()] for column in columns], gains)
        program.solve(dual=False)
        sets.prices[:] = floors + np.abs(program.getDual())
    return shares


def _too_cheap(graph: Graph, sets: Sets, low: int, work: int, stop: Ints) -> list[Ints]:
    """Sets that cost under 1, each found from its vertex of the lowest rate.

    A vertex whose sets are too many to go through comes as a set by itself, which raises it to its full share.
    """
    roots = np.flatnonzero(sets.prices < TOO_CHEAP * sets.weights / low)
    rates = sets.prices[roots] / sets.weights[roots]
    columns: list[Ints] = []
    sets.marks[:] = UNSEEN
    for rate, root in sorted(zip(rates.tolist(), roots.tolist(), strict=True)):
        if stop[0] or sets.work > work:
            break
        sets.scores[:] = TOO_CHEAP
        outcome = find_sets(graph, sets, root, Demand(low, 2 * low, 1.0, rate), NO_LIMIT, PRICING.work_per_root)
        found = [np.flatnonzero(row) for row in sets.found[sets.scores < TOO_CHEAP]]
        columns += found if found or outcome == COMPLETE else [np.array([root])]
        sets.marks[root] = GONE
    return columns

"""Try every plan, always going on from a vertex that few districts could hold. One tight corner can rule out all."""

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Floats, Ints
from districting.bcp.graphs.graph import Graph
from districting.bcp.proofs.enumeration import Enumerated
from districting.bcp.steps.packing.partial import Partial, leeway
from districting.bcp.steps.packing.sets import COMPLETE, NO_LIMIT, find_sets
from districting.bcp.steps.packing.tuning import BRANCHING


def exhaust(graph: Graph, k: int, low: int, prices: Floats, *, work: int, stop: Ints) -> Enumerated:
    """A plan whose districts all weigh at least `low`, or else whether there is surely none."""
    partial = Partial(graph, k, low, prices, rows=BRANCHING.most_branches)
    if not partial.is_open:
        return Enumerated(None, True)
    lightness = np.exp(-partial.weights / partial.weights.mean())
    waiting = [np.full(len(prices), -1)]
    seen = set()
    trouble = np.ones(len(prices))  # a vertex that left few choices in one branch is likely to in the next
    while waiting:
        labels = waiting.pop()
        drawn = int(labels.max()) + 1
        if drawn == k - 1:
            return Enumerated(partial.finished(labels), False)
        if (key := (drawn, np.packbits(labels < 0).tobytes())) in seen:
            continue
        seen.add(key)
        roots = np.argsort(leeway(graph, labels < 0, lightness, BRANCHING.walk_length) / trouble, kind="stable")[
            : BRANCHING.candidates
        ]
        choice = _fewest_branches(partial, labels, roots[labels[roots] < 0].tolist(), work, stop)
        if choice is None:
            return Enumerated(None, False)
        root, branches = choice
        trouble[root] += 1 / (1 + len(branches))
        waiting += [np.where(district, drawn, labels) for district in branches]
    return Enumerated(None, True)


def _fewest_branches(
    partial: Partial, labels: Ints, roots: list[int], end: int, stop: Ints
) -> tuple[int, NDArray[np.bool_]] | None:
    """A root and all its sets, the cheapest last. The roots race, with ever more work, for the fewest."""
    sets = partial.sets
    demand = partial.begin(labels)
    probe = BRANCHING.first_probe
    fewest = None
    count = BRANCHING.most_branches
    while roots and (fewest is None or probe < BRANCHING.branch_work * count / (labels.max() + 2)):
        for root in roots.copy():
            if sets.work >= end or stop[0]:
                return None
            sets.scores[:] = np.inf
            outcome = find_sets(partial.graph, sets, root, demand, NO_LIMIT, min(probe, end - sets.work))
            found = int(np.isfinite(sets.scores).sum())
            if outcome == COMPLETE and found < count:
                fewest = (root, sets.found[np.argsort(sets.scores, kind="stable")[:found][::-1]])
                count = found
            if found >= count:
                roots.remove(root)
            if not count:
                return fewest
        probe *= BRANCHING.probe_growth
    return fewest

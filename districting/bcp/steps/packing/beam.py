"""Beam search: draw the district of the tightest corner, and keep the plans of least waste and shortest boundaries."""

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.graphs.graph import Graph
from districting.bcp.steps.packing.partial import Partial, lawful, leeway
from districting.bcp.steps.packing.sets import TOO_RAGGED, find_sets
from districting.bcp.steps.packing.tuning import BEAM

_Beam = list[tuple[float, Ints]]


def beam_search(
    graph: Graph, before: Ints, low: int, prices: Floats, *, width: int, rng: np.random.Generator, stop: Ints
) -> tuple[Ints | None, int]:
    """A plan in place of `before` whose districts all weigh at least `low`, if one turns up, and the work it took."""
    k = int(before.max()) + 1
    partial = Partial(graph, k, low, prices, rows=max(4, width // 2))
    edge_price = (max(0.0, prices.sum() - k) + 1 / low) / k / rng.uniform(*BEAM.edges_per_spare)
    shyness = rng.uniform(*BEAM.weight_shyness) * rng.uniform(0.9, 1.1, len(prices))
    lightness = np.exp(-shyness * partial.weights / partial.weights.mean())
    length = int(rng.integers(*BEAM.walk_lengths))
    beam = [(0.0, np.full(len(prices), -1))]
    for _ in range(k - 1):
        children: dict[bytes, tuple[float, Ints]] = {}
        end = partial.sets.work + width * BEAM.work_per_plan
        cutoff = np.inf
        for score, labels in beam:
            if stop[0] or (children and partial.sets.work >= end):
                break
            root = int(leeway(graph, labels < 0, lightness, length).argmin())
            for added, child in _next_districts(partial, labels, root, edge_price, cutoff - score):
                if score + added < children.get(key := (child < 0).tobytes(), (np.inf,))[0]:
                    children[key] = score + added, child
            if len(children) >= width:
                cutoff = sorted(total for total, _ in children.values())[width - 1]
        beam = sorted(children.values(), key=lambda plan: plan[0])[:width]
    plans = (lawful(graph, partial.finished(labels), before) for _, labels in beam)
    return next((plan for plan in plans if plan is not None), None), partial.sets.work


def _next_districts(partial: Partial, labels: Ints, root: int, edge_price: float, cutoff: float) -> _Beam:
    """The best under the cutoff. Ever more ragged ones are tried, so that the work goes to compact ones first."""
    sets = partial.sets
    demand = partial.begin(labels, edge_price)
    district = labels.max() + 1
    end = sets.work + BEAM.most_work_per_plan
    most_cut = BEAM.first_cut
    outcome = TOO_RAGGED
    found: dict[bytes, float] = {}
    while outcome == TOO_RAGGED:
        sets.scores[:] = cutoff
        outcome = find_sets(partial.graph, sets, root, demand, most_cut, end - sets.work)
        found |= {sets.found[row].tobytes(): sets.scores[row] for row in np.flatnonzero(sets.scores < cutoff)}
        most_cut += 2 + most_cut // 8
    return [(score, np.where(np.frombuffer(members, np.bool_), district, labels)) for members, score in found.items()]

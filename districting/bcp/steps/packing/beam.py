"""Beam search: draw the district of the tightest corner, and keep the plans of least waste and shortest boundaries."""

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.model.graph import Graph
from districting.bcp.steps.packing.partial import Packing, leeway
from districting.bcp.steps.packing.sets import TOO_RAGGED, find_sets

WORK_PER_PLAN, MOST_WORK_PER_PLAN = 20_000, 100_000
FIRST_CUT = 8
# Where a search starts and what it spares decide its luck, so each one draws these anew.
EDGES_PER_SPARE = (1.5, 4.5)
"""How many cut edges it is worth to save a district's share of the spare weight."""
WEIGHT_SHYNESS, WALK_LENGTHS = (0.4, 1.1), (4, 11)

_Beam = list[tuple[float, Ints]]


def beam_search(
    graph: Graph, k: int, low: int, prices: Floats, *, width: int, rng: np.random.Generator, stop: Ints
) -> tuple[Ints | None, int]:
    """A plan whose districts all weigh at least `low`, if one turns up, and the work that it took."""
    packing = Packing(graph, k, low, prices, rows=max(4, width // 2))
    edge_price = (max(0.0, prices.sum() - k) + 1 / low) / k / rng.uniform(*EDGES_PER_SPARE)
    shyness = rng.uniform(*WEIGHT_SHYNESS) * rng.uniform(0.9, 1.1, len(prices))
    lightness, length = np.exp(-shyness * packing.weights / packing.weights.mean()), int(rng.integers(*WALK_LENGTHS))
    beam = [(0.0, np.full(len(prices), -1))]
    for _ in range(k - 1):
        children: dict[bytes, tuple[float, Ints]] = {}
        end, cutoff = packing.sets.work + width * WORK_PER_PLAN, np.inf
        for score, labels in beam:
            if stop[0] or (children and packing.sets.work >= end):
                break
            root = int(leeway(graph, labels < 0, lightness, length).argmin())
            for added, child in _next_districts(packing, labels, root, edge_price, cutoff - score):
                if score + added < children.get(key := (child < 0).tobytes(), (np.inf,))[0]:
                    children[key] = score + added, child
            if len(children) >= width:
                cutoff = sorted(total for total, _ in children.values())[width - 1]
        beam = sorted(children.values(), key=lambda plan: plan[0])[:width]
    return packing.finished(beam[0][1]) if beam else None, packing.sets.work


def _next_districts(packing: Packing, labels: Ints, root: int, edge_price: float, cutoff: float) -> _Beam:
    """The best under the cutoff. Ever more ragged ones are tried, so that the work goes to compact ones first."""
    sets, demand, district = packing.sets, packing.begin(labels, edge_price), labels.max() + 1
    end, most_cut, outcome = sets.work + MOST_WORK_PER_PLAN, FIRST_CUT, TOO_RAGGED
    found: dict[bytes, float] = {}
    while outcome == TOO_RAGGED:
        sets.scores[:] = cutoff
        outcome = find_sets(packing.graph, sets, root, demand, most_cut, end - sets.work)
        found |= {sets.found[row].tobytes(): sets.scores[row] for row in np.flatnonzero(sets.scores < cutoff)}
        most_cut += 2 + most_cut // 8
    return [(score, np.where(np.frombuffer(members, np.bool_), district, labels)) for members, score in found.items()]

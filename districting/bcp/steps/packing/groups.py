"""Bring every district up to a weight, by drawing ever larger groups around one that is too light."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from districting._arrays import Floats, Ints
from districting.bcp.graphs.contraction import group_of
from districting.bcp.graphs.graph import Graph, district_loads, edges_of
from districting.bcp.steps.packing.beam import beam_search
from districting.bcp.steps.packing.tuning import BEAM, SETUP


def lift(
    graph: Graph, labels: Ints, low: int, prices: Floats, *, work: int, rng: np.random.Generator, stop: Ints
) -> tuple[Ints, int]:
    """The plan with as few districts under `low` as the work allows, and the work spent. The lightest loses nothing."""
    labels = labels.copy()
    k = int(labels.max()) + 1
    edges = edges_of(graph)
    size = float(BEAM.first_group)
    centre = 0
    done = 0
    while len(light := np.flatnonzero(district_loads(graph, labels, k) < low)) and done < work and not stop[0]:
        centre = int(rng.choice(light)) if size == BEAM.first_group else centre
        group = _around(centre, labels[edges], np.bincount(labels, prices).astype(float) - 1, size, rng)
        own, vertices, before = group_of(graph, labels, group)
        width = min(int(BEAM.narrow * max(1, size / k) ** 2), BEAM.wide)
        drawn, spent = beam_search(own, before, low, prices[vertices], width=width, rng=rng, stop=stop)
        done += spent + SETUP.for_a_group
        if drawn is None:
            size = BEAM.first_group if size > min(3 * k, BEAM.last_group) else max(size, len(group)) * BEAM.group_growth
        else:
            labels[vertices] = group[drawn]
            size = BEAM.first_group
    return labels, done


def _around(centre: int, pairs: Ints, spare: Floats, size: float, rng: np.random.Generator) -> Ints:
    """The nearest districts: at least `size` of them, and enough to have something to spare between them."""
    k = len(spare)
    beside = csr_array((np.ones(len(pairs)), pairs.T), shape=(k, k))
    beside.data[:] = rng.uniform(0.5, 1.5, beside.nnz)
    nearest = np.argsort(dijkstra(beside, directed=False, indices=centre))
    is_enough = (np.cumsum(spare[nearest]) > -1e-9) & (np.arange(1, k + 1) >= size)
    return nearest[: is_enough.argmax() + 1] if is_enough.any() else nearest

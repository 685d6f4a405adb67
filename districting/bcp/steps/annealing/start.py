"""Draw districts of about the right weight: from nothing, around fixed vertices, or from a start."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from districting._arrays import Ints
from districting.bcp.graphs.contraction import induced
from districting.bcp.graphs.fixed import matched
from districting.bcp.graphs.graph import Graph, district_loads, edges_of
from districting.bcp.graphs.grow import grow
from districting.bcp.graphs.join import join
from districting.bcp.model.instance import adjacency
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing.multilevel import coarsen, shape
from districting.bcp.steps.annealing.scales import cost_unit
from districting.bcp.steps.annealing.state import Task
from districting.bcp.steps.annealing.tuning import STARTS


def draw(graph: Graph, k: int, window: Window, task: Task, *, start: Ints | None = None, depth: int = 64) -> Ints:
    """Compact districts that are nearly within the window. With fixed vertices and no start, it may be tangled."""
    melt = False
    if start is None and _suits_halving(graph, k):
        start = _by_halving(graph, k, task)
        if graph.has_fixed:
            sketch = matched(start, graph.fixed, np.ones(graph.n), k)
            start = join(graph, k, sketch, task.rng)
            melt = bool((start != sketch).any())
    elif start is None and graph.has_fixed:
        start = join(graph, k, _grown(graph, k, task), task.rng)
        melt = True
    if start is not None and task.stop[0]:
        return start
    low, high = (np.full(k, float(end)) for end in window)
    return shape(graph, low, high, task, start=start, depth=depth, melt=melt)


def _suits_halving(graph: Graph, k: int) -> bool:
    """It knows of no constraint, so there must be many districts that have none."""
    unfixed = k - len(np.unique(graph.fixed[graph.fixed >= 0]))
    return unfixed > STARTS.most_grown_at_once and not graph.has_stations


def _grown(graph: Graph, k: int, task: Task) -> Ints:
    """Districts around the fixed vertices, which may be in pieces."""
    unfixed = np.setdiff1d(np.arange(k), graph.fixed)
    seeds = _with_nearest_stations(graph, task.rng)
    free = np.flatnonzero((graph.stations > 0) & (seeds < 0))
    chosen = free[np.argsort(task.rng.exponential(size=len(free)) / (graph.weights[free] + 0.01))[: len(unfixed)]]
    seeds[chosen] = unfixed[: len(chosen)]
    return grow(graph, seeds, np.ones(k))


def _with_nearest_stations(graph: Graph, rng: np.random.Generator) -> Ints:
    """The fixed labels, and a station for each of their districts that has none: about the nearest ones, in all."""
    seeds = graph.fixed.copy()
    needy = np.setdiff1d(seeds[seeds >= 0], seeds[graph.stations > 0])
    if not len(needy):
        return seeds
    from scipy.optimize import linear_sum_assignment  # slow to import, and most runs never need it

    free = np.flatnonzero((graph.stations > 0) & (seeds < 0))
    edges = adjacency(graph.n, edges_of(graph))
    steps = [
        dijkstra(edges, directed=False, indices=np.flatnonzero(seeds == district), unweighted=True, min_only=True)[free]
        for district in needy
    ]
    rows, columns = linear_sum_assignment((steps * rng.uniform(1, STARTS.station_noise, np.shape(steps))) ** 2)
    seeds[free[columns]] = needy[rows]
    return seeds


def _by_halving(graph: Graph, k: int, task: Task) -> Ints:
    plain = graph._replace(
        fixed=np.full_like(graph.fixed, -1), terms=graph.terms.where(lambda term: term.guide is None)
    )
    levels = coarsen(plain, k, STARTS.vertices_per_district * k, task)
    most_tries = min(max(1, task.allowance // (k * STARTS.halving_work)), STARTS.most_halvings)
    labels = _halve(levels[-1].graph, k, most_tries, task)
    for level in reversed(levels):
        labels = labels[level.clusters]
    return labels


def _halve(graph: Graph, k: int, most_tries: int, task: Task) -> Ints:
    n = len(graph.weights)
    if k == 1 or k == n:
        return np.arange(n) % k
    if task.stop[0]:  # out of time: grow them all at once
        return shape(graph, np.ones(k), np.ones(k), task)
    tries = (_split(graph, k, task) for _ in range(min(most_tries, 1 + n // STARTS.vertices_per_halving)))
    _, sides, first_share = min(tries, key=lambda split: split[0])
    labels = np.empty_like(sides)
    for side, share, offset in ((0, first_share, 0), (1, k - first_share, first_share)):
        vertices = np.flatnonzero(sides == side)
        labels[vertices] = offset + _halve(induced(graph, vertices), share, most_tries, task)
    return labels


def _split(graph: Graph, k: int, task: Task) -> tuple[float, Ints, int]:
    """Two sides, how poor they are, and the first one's number of districts."""
    mean = max(int(graph.weights.sum()), 1) / k
    sizes = mean * np.array([k // 2, k - k // 2])
    sides = shape(graph, sizes, sizes, task)
    # A bottleneck may have forced another ratio, and then the districts are shared out to suit it.
    load = int(district_loads(graph, sides, 2)[0])
    count = int((sides == 0).sum())
    share = int(np.clip(round(load / mean), max(1, k - len(sides) + count), min(k - 1, count)))
    error = abs(load / mean - share)
    return (graph.cost(sides) + cost_unit(graph)) * (1 + STARTS.uneven_halves * error), sides, share

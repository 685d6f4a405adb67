"""First plans: from nothing, or from the current districts."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.cost.terms import Terms
from districting.bcp.cost.total import total_cost
from districting.bcp.model.fixed import matched
from districting.bcp.model.graph import Graph, district_loads, edges_of, induced
from districting.bcp.model.instance import pieces_of
from districting.bcp.steps.annealing.grow import grow
from districting.bcp.steps.annealing.join import join
from districting.bcp.steps.annealing.multilevel import coarsen, shape
from districting.bcp.steps.annealing.state import Task
from districting.bcp.steps.annealing.target import Window, cost_unit

MOST_GROWN_AT_ONCE = 8
"""Random seeds for more districts than this lie too unevenly."""
HALVING_TRIES = 6
VERTICES_PER_HALVING_TRY = 60
VERTICES_PER_HALVED_DISTRICT = 80


def draw(graph: Graph, k: int, window: Window, task: Task, *, start: Ints | None = None, depth: int = 64) -> Ints:
    """Compact districts that are nearly within the window. With fixed vertices and no start, it may be tangled."""
    melt = start is None and graph.has_fixed
    if melt:
        start = join(graph, k, _sketch(graph, k, task), task.rng)
    elif start is None and k > MOST_GROWN_AT_ONCE and graph.stations.all():
        start = _by_halving(graph, k, task)
    if start is not None and task.stop[0]:
        return start
    low, high = (np.full(k, float(end)) for end in window)
    return shape(graph, low, high, task, start=start, depth=depth, melt=melt)


def from_current(graph: Graph, k: int) -> Ints:
    """The current districts, made connected and brought to k in number, each with a station."""
    pieces = pieces_of(edges_of(graph), graph.current)
    labels = np.full_like(pieces, -1)
    kept = np.bincount(pieces, graph.move_costs + 1) * (np.bincount(pieces, graph.stations) > 0)
    for district in range(k):
        own = np.unique(pieces[graph.current == district])
        if kept[own].any():
            labels[pieces == own[kept[own].argmax()]] = district
    for district in np.setdiff1d(np.arange(k), labels):
        labels = _seed_district(graph, grow(graph, labels, np.ones(k)), district)
    return grow(graph, labels, np.ones(k))


def _seed_district(graph: Graph, labels: Ints, district: int) -> Ints:
    """Seed a new district on a station that the heaviest district can spare, or on any if there is none yet."""
    stations = np.flatnonzero(graph.stations)
    owners = labels[stations]
    spare = np.bincount(owners + 1)[owners + 1] > 1
    pressure = np.bincount(labels + 1, graph.weights + 1)[owners + 1] * spare
    chosen = stations[np.where(owners < 0, np.inf, pressure).argmax()]
    labels, donor = labels.copy(), labels[chosen]
    if donor >= 0:  # the rest of the donor is grown again, since the seed may have cut it in two
        labels[labels == donor] = -1
        labels[stations[(owners == donor) & (stations != chosen)][-1]] = donor
    labels[chosen] = district
    return labels


def _sketch(graph: Graph, k: int, task: Task) -> Ints:
    """Districts around the fixed vertices, which may be in pieces."""
    unfixed = np.setdiff1d(np.arange(k), graph.fixed)
    if len(unfixed) > MOST_GROWN_AT_ONCE and graph.stations.all():
        return matched(_by_halving(graph, k, task), graph.fixed, np.ones(len(graph.fixed)), k)
    seeds, free = graph.fixed.copy(), np.flatnonzero((graph.stations > 0) & (graph.fixed < 0))
    chosen = free[np.argsort(task.rng.exponential(size=len(free)) / (graph.weights[free] + 0.01))[: len(unfixed)]]
    seeds[chosen] = unfixed[: len(chosen)]
    return grow(graph, seeds, np.ones(k))


def _by_halving(graph: Graph, k: int, task: Task) -> Ints:
    plain = graph._replace(fixed=np.full_like(graph.fixed, -1), terms=Terms())
    levels = coarsen(plain, k, VERTICES_PER_HALVED_DISTRICT * k, task)
    labels = _halve(levels[-1].graph, k, task)
    for level in reversed(levels):
        labels = labels[level.clusters]
    return labels


def _halve(graph: Graph, k: int, task: Task) -> Ints:
    n = len(graph.weights)
    if k == 1 or k == n:
        return np.arange(n) % k
    if task.stop[0]:  # out of time: grow them all at once
        return shape(graph, np.ones(k), np.ones(k), task)
    tries = (_split(graph, k, task) for _ in range(min(HALVING_TRIES, 1 + n // VERTICES_PER_HALVING_TRY)))
    _, sides, first_share = min(tries, key=lambda split: split[0])
    labels = np.empty_like(sides)
    for side, share, offset in ((0, first_share, 0), (1, k - first_share, first_share)):
        vertices = np.flatnonzero(sides == side)
        labels[vertices] = offset + _halve(induced(graph, vertices), share, task)
    return labels


def _split(graph: Graph, k: int, task: Task) -> tuple[float, Ints, int]:
    """Two sides, how poor they are, and the first one's number of districts."""
    mean = max(int(graph.weights.sum()), 1) / k
    sizes = mean * np.array([k // 2, k - k // 2])
    sides = shape(graph, sizes, sizes, task)
    # A bottleneck may have forced another ratio, and then the districts are shared out to suit it.
    load, count = int(district_loads(graph, sides, 2)[0]), int((sides == 0).sum())
    share = int(np.clip(round(load / mean), max(1, k - len(sides) + count), min(k - 1, count)))
    error = abs(load / mean - share)
    return (total_cost(graph, sides) + cost_unit(graph)) * (1 + 4 * error), sides, share

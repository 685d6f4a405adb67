"""Mend the current plan where it is out of balance, and leave the rest of it alone."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from districting._arrays import Bools, Ints
from districting.bcp.model.graph import Graph, district_loads, edges_of, induced, renumbered
from districting.bcp.model.instance import components
from districting.bcp.model.stop import Stop
from districting.bcp.steps.annealing.join import join
from districting.bcp.steps.annealing.search import Search
from districting.bcp.steps.annealing.target import Window
from districting.bcp.steps.restoring import restore

WORK_PER_VERTEX = 2000
MOST_WORK = 40_000_000
ATTEMPTS = 3
"""A district is given up after this many regions that had room for it."""


def rebalance(graph: Graph, k: int, window: Window, *, seed: int, stop: Stop, pool: Executor) -> Ints:
    """Search the districts around each miss, and a further ring of them for as long as that is not enough."""
    labels = join(graph, k, graph.current, np.random.default_rng(seed), rounds=200)
    graph, pairs = _without_lost_causes(graph, labels, k, window), edges_of(graph)
    pairs = pairs[(graph.fixed[pairs] < 0).any(axis=1)]
    attempts, rings = np.zeros(k, dtype=np.int64), 0
    while (missing := _missing(graph, labels, k, window) & (attempts < ATTEMPTS)).any() and not stop.due:
        rings += 1
        loads = district_loads(graph, labels, k)
        for districts, can_grow in _regions(labels[pairs], missing, rings):
            has_room = window.low * len(districts) <= loads[districts].sum() <= window.high * len(districts)
            if can_grow and not has_room:
                continue
            attempts[districts] += 1 if has_room else ATTEMPTS
            if len(districts) > 1:
                labels = _mended(graph, labels, districts, window, seed + rings, stop, pool)
    return labels


def _without_lost_causes(graph: Graph, labels: Ints, k: int, window: Window) -> Graph:
    """A district counts as just full if one free vertex of it is too heavy, or all its fixed ones together are."""
    weights = np.minimum(graph.weights, window.high)
    hot = (graph.weights > window.high) & (graph.fixed < 0)
    weights[hot] = np.maximum(window.high - np.bincount(labels, weights * ~hot, k)[labels[hot]], window.high // 2)
    held = np.bincount(graph.fixed + 1, weights, k + 1)[graph.fixed + 1]
    too_heavy = (graph.fixed >= 0) & (held > window.high)
    weights[too_heavy] = weights[too_heavy] * (window.high / held[too_heavy])
    return graph._replace(weights=weights)


def _missing(graph: Graph, labels: Ints, k: int, window: Window) -> Bools:
    loads = district_loads(graph, labels, k)
    missing: Bools = (loads < window.low) | (loads > window.high)
    return missing | graph.terms.measures.misses(labels).any(axis=1) if graph.terms.measures else missing


def _regions(beside: Ints, missing: Bools, rings: int) -> Iterator[tuple[Ints, bool]]:
    """The connected sets of districts within some rings of a missing one, and whether each has a neighbour left."""
    beside = beside[beside[:, 0] != beside[:, 1]]
    near = missing.copy()
    for _ in range(rings):
        used = beside[near[beside].any(axis=1)]
        near[used] = True
    regions = components(len(near), used)
    for region in np.unique(regions[missing]):
        inside = regions == region
        yield np.flatnonzero(inside), bool((inside[beside[:, 0]] != inside[beside[:, 1]]).any())


def _mended(graph: Graph, labels: Ints, districts: Ints, window: Window, seed: int, stop: Stop, pool: Executor) -> Ints:
    vertices, k = np.flatnonzero(np.isin(labels, districts)), len(districts)
    region, start = renumbered(induced(graph, vertices), districts), np.searchsorted(districts, labels[vertices])
    # As for a whole district, moving the patch that is needed should cost about as much as three of its sides.
    # At a higher price, districts would reach for hot spots with tendrils.
    loads = district_loads(region, start, k)
    miss = max(np.maximum(window.low - loads, 0).sum(), np.maximum(loads - window.high, 0).sum())
    patch = np.clip(miss * len(vertices) / max(loads.sum(), 1), 2, max(2, len(vertices) / k))
    region = region._replace(move_costs=np.ceil(region.move_costs * np.sqrt(2 / patch)).astype(np.int64))
    work = min(WORK_PER_VERTEX * len(vertices), MOST_WORK)
    search = Search(region, k, window, start=start, seed=seed, stop=stop, pool=pool)
    for _ in search.balance(4 * work):
        pass
    for _ in search.compact(work):
        pass
    reached = window.widened_to(Window(int(search.loads.min()), int(search.loads.max())))
    labels = labels.copy()
    labels[vertices] = districts[restore(region, search.labels, k, reached)]
    return labels

"""Shape districts on coarse copies of the graph first, where one move carries a whole neighbourhood."""

import functools
from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import allocating
from districting.bcp.cost.terms import Terms
from districting.bcp.model.graph import Graph, coarse_labels, contract
from districting.bcp.steps.annealing.anneal import anneal
from districting.bcp.steps.annealing.grow import grow
from districting.bcp.steps.annealing.state import State, Task
from districting.bcp.steps.annealing.target import cost_unit

# Temperatures, and the penalty for being one typical vertex out of balance, in cost units.
MOLTEN, HOT, COOL = 1.0, 0.45, 0.15
STIFFNESS = 0.15
PASSES = 60

VERTICES_PER_DISTRICT = 16
"""Coarsening stops at about this many."""


class Level(NamedTuple):
    graph: Graph
    clusters: Ints
    """For each vertex of the next finer graph, its vertex in this one."""


def shape(
    graph: Graph,
    low: Floats,
    high: Floats,
    task: Task,
    *,
    start: Ints | None = None,
    depth: int = 64,
    melt: bool = False,
) -> Ints:
    """Compact districts that weigh about `low` to `high`, drawn afresh or from a start, over `depth` coarser graphs.

    `melt` treats the start as no better than a fresh one.
    """
    k = len(low)
    levels = coarsen(graph, k, VERTICES_PER_DISTRICT * k, task, labels=start, depth=depth)
    coarsest = levels[-1].graph
    if start is None:
        labels = grow(coarsest, _seeds(coarsest, k, task.rng), high)
    else:
        labels = functools.reduce(coarse_labels, (level.clusters for level in levels), start)
    state = None
    for level, clusters in reversed(levels):
        unit = cost_unit(level)
        coarser, state = state, task.state(level, labels, low, high, STIFFNESS * unit)
        if coarser is not None:
            _carry_prices(coarser, state)
        elif start is None or melt:
            _anneal(level, state, 2 * PASSES, MOLTEN * unit, HOT * unit, stiffening=1.0)
        _anneal(level, state, PASSES, HOT * unit, COOL * unit, stiffening=3.0)
        if level is graph:
            _anneal(level, state, PASSES // 2, 1.5 * COOL * unit, COOL * unit / 2, stiffening=10.0)
        labels = state.labels[clusters]
        task.count(level, state)
    return labels


def _carry_prices(coarser: State, state: State) -> None:
    state.shift[:] = coarser.shift * coarser.stiffness / state.stiffness
    if coarser.extras and state.extras:
        state.extras.shift[:] = coarser.extras.shift * coarser.extras.stiffness / state.extras.stiffness


def _anneal(graph: Graph, state: State, passes: int, hot: float, cold: float, stiffening: float) -> None:
    """Anneal, and then serve each district from the site that suits its new shape."""
    anneal(graph, state, passes, hot, cold, stiffening)
    if graph.terms.drive and state.extras:
        state.extras.pulls[:] = graph.terms.drive.pulls(state.labels, len(state.loads))


def coarsen(graph: Graph, k: int, size: int, task: Task, *, labels: Ints | None = None, depth: int = 64) -> list[Level]:
    """The graph and ever coarser copies, down to about `size` vertices. No cluster spans two labels."""
    levels = [Level(graph, np.arange(len(graph.weights)))]
    heaviest = int(2.5 * graph.weights.sum() / size)
    sides = np.zeros_like(graph.weights) if labels is None else labels
    # Clusters are too ragged for their corners to count.
    graph = graph._replace(terms=Terms(None, graph.terms.drive, graph.terms.measures))
    while (n := len(graph.weights)) > size and len(levels) <= depth and not task.stop[0]:
        clusters = _match(graph, sides, task.rng.permutation(n), task.rng.random(n), heaviest)
        graph, sides = contract(graph, clusters), coarse_labels(sides, clusters)
        if len(graph.weights) > 0.95 * n or np.count_nonzero(graph.stations) < k:
            break
        levels.append(Level(graph, clusters))
    return levels


@allocating
def _match(graph: Graph, sides: Ints, order: Ints, noise: Floats, heaviest: int) -> Ints:
    """Pair vertices along the edges that hold most of their perimeter, which keeps the clusters round."""
    perimeters, mates = np.ones_like(noise), np.full_like(order, -1)
    for v in range(len(order)):
        for arc in range(graph.first[v], graph.first[v + 1]):
            perimeters[v] += graph.costs[arc]
    for v in order:
        if mates[v] >= 0:
            continue
        mate, best = v, -1.0
        for arc in range(graph.first[v], graph.edge_end[v]):
            u = graph.heads[arc]
            alike = sides[u] == sides[v] and graph.current[u] == graph.current[v] and graph.fixed[u] == graph.fixed[v]
            if mates[u] < 0 and alike and graph.weights[u] + graph.weights[v] <= heaviest:
                appeal = graph.costs[arc] / perimeters[u] * (2 + noise[u])
                if appeal > best:
                    mate, best = u, appeal
        mates[v], mates[mate] = mate, v
    clusters, count = np.full_like(order, -1), 0
    for v in range(len(order)):
        if clusters[v] < 0:
            clusters[v] = clusters[mates[v]] = count
            count += 1
    return clusters


def _seeds(graph: Graph, k: int, rng: np.random.Generator) -> Ints:
    """Labels for k stations, drawn by weight, and -1 elsewhere."""
    stations = np.flatnonzero(graph.stations)
    waits = rng.exponential(size=len(stations)) / (graph.weights[stations] + 0.01)
    labels = np.full(len(graph.weights), -1)
    labels[stations[np.argsort(waits)[:k]]] = np.arange(k)
    return labels

"""Shape districts on coarse copies of the graph first, where one move carries a whole neighbourhood."""

import functools
from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import allocating
from districting.bcp.graphs.contraction import coarse_labels, contract
from districting.bcp.graphs.graph import Graph
from districting.bcp.graphs.grow import grow
from districting.bcp.steps.annealing.anneal import anneal
from districting.bcp.steps.annealing.extras import summed_pulls
from districting.bcp.steps.annealing.scales import cost_unit
from districting.bcp.steps.annealing.state import State, Task
from districting.bcp.steps.annealing.tuning import SHAPING, Cooling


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
    per_district = SHAPING.quick_vertices_per_district if task.is_quick else SHAPING.vertices_per_district
    levels = coarsen(graph, k, per_district * k, task, labels=start, depth=depth)
    coarsest = levels[-1].graph
    if start is None:
        labels = grow(coarsest, _seeds(coarsest, k, task.rng), high)
    else:
        labels = functools.reduce(coarse_labels, (level.clusters for level in levels), start)
    state = None
    for level, clusters in reversed(levels):
        unit = cost_unit(level)
        coarser = state
        state = task.state(level, labels, low, high, SHAPING.stiffness * unit)
        if coarser is not None:
            _carry_prices(coarser, state)
        elif start is None or melt:
            _anneal(level, state, SHAPING.melting, unit)
        _anneal(level, state, SHAPING.cooling, unit)
        if level is graph:
            _anneal(level, state, SHAPING.freezing, unit)
        labels = state.labels[clusters]
        task.count(level, state)
    return labels


def _carry_prices(coarser: State, state: State) -> None:
    state.shift[:] = coarser.shift * coarser.stiffness / state.stiffness
    if coarser.extras and state.extras:
        state.extras.shift[:] = coarser.extras.shift * coarser.extras.stiffness / state.extras.stiffness


def _anneal(graph: Graph, state: State, cooling: Cooling, unit: float) -> None:
    """Anneal, and then bring the pulls up to date with the new shapes."""
    anneal(graph, state, cooling.passes, cooling.hot * unit, cooling.cold * unit, cooling.stiffening)
    if graph.terms.pulls and state.extras:
        state.extras.pulls[:] = summed_pulls(graph.terms, state.labels, len(state.loads))


def coarsen(graph: Graph, k: int, size: int, task: Task, *, labels: Ints | None = None, depth: int = 64) -> list[Level]:
    """The graph and ever coarser copies, down to about `size` vertices. No cluster spans two labels."""
    levels = [Level(graph, np.arange(len(graph.weights)))]
    heaviest = int(SHAPING.heaviest_cluster * graph.weights.sum() / size)
    sides = np.zeros_like(graph.weights) if labels is None else labels
    graph = graph._replace(terms=graph.terms.where(lambda term: not term.is_fine))
    while (n := len(graph.weights)) > size and len(levels) <= depth and not task.stop[0]:
        clusters = _match(graph, sides, task.rng.permutation(n), task.rng.random(n), heaviest)
        graph = contract(graph, clusters)
        sides = coarse_labels(sides, clusters)
        if len(graph.weights) > SHAPING.least_shrinking * n or np.count_nonzero(graph.stations) < k:
            break
        levels.append(Level(graph, clusters))
    return levels


@allocating
def _match(graph: Graph, sides: Ints, order: Ints, noise: Floats, heaviest: int) -> Ints:
    """Pair vertices along the edges that hold most of their perimeter, which keeps the clusters round."""
    perimeters = np.ones_like(noise)
    mates = np.full_like(order, -1)
    for v in range(len(order)):
        for arc in range(graph.first[v], graph.first[v + 1]):
            perimeters[v] += graph.costs[arc]
    for v in order:
        if mates[v] >= 0:
            continue
        mate = v
        best = -1.0
        for arc in range(graph.first[v], graph.edge_end[v]):
            u = graph.heads[arc]
            alike = sides[u] == sides[v] and graph.current[u] == graph.current[v] and graph.fixed[u] == graph.fixed[v]
            if mates[u] < 0 and alike and graph.weights[u] + graph.weights[v] <= heaviest:
                appeal = graph.costs[arc] / perimeters[u] * (2 + noise[u])
                if appeal > best:
                    mate = u
                    best = appeal
        mates[v] = mate
        mates[mate] = v
    clusters = np.full_like(order, -1)
    count = 0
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

"""Make a sketch into a plan in which the fixed vertices of each district are joined.

Disjoint trees are hard to find in general. As in the routing of circuits, the districts take their cheapest trees in
turn, and a vertex that several of them want gets dearer until all but one go round.
"""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import allocating
from districting.bcp.graphs.fixed import TangledError
from districting.bcp.graphs.graph import Graph, district_loads, edges_of
from districting.bcp.graphs.grow import grow
from districting.bcp.model.instance import adjacency, pieces_of


class JoiningTuning(NamedTuple):
    rounds: int = 60
    rounds_with_homes: int = 12
    """After these, a district that is still in another's way may give up the bulk of its sketch."""
    own_ground: float = 0.05
    """What a vertex costs the district that the sketch gives it to, against any other."""
    toll_rise: float = 1.5
    """With each round, for a vertex that another district uses."""


JOINING = JoiningTuning()


def join(graph: Graph, k: int, sketch: Ints, rng: np.random.Generator, *, rounds: int = JOINING.rounds) -> Ints:
    """The plan keeps what it can of the sketch, whose districts may be in pieces or missing. -1 is in none."""
    pairs = edges_of(graph)
    sketch = np.where(graph.fixed >= 0, graph.fixed, sketch)
    pieces = pieces_of(pairs, sketch)
    if sketch.min() >= 0 and pieces.max() == k - 1 and np.bincount(sketch, graph.stations, k).all():
        return sketch
    trees = _negotiate(graph, sketch, _homes(graph, k, pairs, sketch, pieces, rng), rng, rounds)
    for district, tree in enumerate(trees):
        sketch[tree] = district
    pieces = pieces_of(pairs, sketch)
    return grow(graph, np.where(np.isin(pieces, pieces[[tree[0] for tree in trees]]), sketch, -1), np.ones(k))


def _homes(graph: Graph, k: int, pairs: Ints, sketch: Ints, pieces: Ints, rng: np.random.Generator) -> Ints:
    """For each district, a station deep in its largest piece, or -1. A new district gets one where work is heavy."""
    n = len(sketch)
    stations = np.flatnonzero(graph.stations)
    borders = np.unique(pairs[sketch[pairs[:, 0]] != sketch[pairs[:, 1]]])
    depths = dijkstra(adjacency(n, pairs), directed=False, indices=borders, unweighted=True, min_only=True)
    sizes = np.bincount(pieces, graph.move_costs + 1)[pieces]
    best_first = stations[np.lexsort((-depths[stations], -sizes[stations]))]
    districts, places = np.unique(sketch[best_first], return_index=True)
    homes = np.full(k + 1, -1)  # the last place is for the vertices in no district
    homes[districts] = best_first[places]
    spare = np.setdiff1d(stations[graph.fixed[stations] < 0], homes[:k])
    crowding = (district_loads(graph, sketch + 1, k + 1)[sketch[spare] + 1] + 1.0) ** 4
    new = np.setdiff1d(np.arange(k), sketch)[: len(spare)]
    homes[new] = spare[np.argsort(rng.exponential(size=len(spare)) / crowding)[: len(new)]]
    return homes[:k]


def _negotiate(graph: Graph, sketch: Ints, homes: Ints, rng: np.random.Generator, rounds: int) -> list[Ints]:
    n = len(sketch)
    k = len(homes)
    trees = [np.zeros(0, dtype=np.int64)] * k
    waiting = np.arange(k)
    users = np.zeros(n)
    history = np.ones(n)
    for done in range(rounds):
        for district in rng.permutation(waiting):
            users[trees[district]] -= 1
            tolls = (
                np.where(sketch == district, JOINING.own_ground, 1) * history
                + users * history * JOINING.toll_rise**done
            )
            home = int(homes[district]) if done < JOINING.rounds_with_homes else -1
            trees[district] = _cheapest_tree(graph, district, home, tolls)
            users[trees[district]] += 1
        shared = users > 1
        waiting = np.flatnonzero([shared[tree].any() for tree in trees])
        if not len(waiting):
            return trees
        history[shared] *= rng.uniform(1, 2, shared.sum())
    raise TangledError(graph, waiting)


def _cheapest_tree(graph: Graph, district: int, home: int, tolls: Floats) -> Ints:
    wanted = graph.fixed == district
    if not wanted.any():
        stations = np.flatnonzero((graph.stations > 0) & (graph.fixed < 0))
        if not len(stations):
            raise TangledError(graph, np.array([district]))
        at_home = home >= 0 and tolls[home] <= 1
        return np.array([home if at_home else stations[tolls[stations].argmin()]])
    root = int(wanted.argmax())
    if home >= 0:
        wanted[home] = True
    tree = np.flatnonzero(_grow_tree(graph, root, wanted.astype(np.int64), int(wanted.sum()), tolls))
    if not graph.stations[tree].any() or (graph.fixed[tree] == district).sum() < (graph.fixed == district).sum():
        raise TangledError(graph, np.array([district]))
    return tree


@allocating
def _grow_tree(graph: Graph, root: int, wanted: Ints, missing: int, tolls: Floats) -> Ints:
    """Add the cheapest path to a wanted vertex, again and again, and to a station. Return a flag for each vertex."""
    in_tree = np.zeros_like(wanted)
    parents = np.full_like(wanted, -1)
    costs = np.full_like(tolls, np.inf)
    stations = 0
    costs[root] = 0.0
    waiting = [(0.0, root)]
    while waiting and (missing or not stations):
        cost, v = heapq.heappop(waiting)
        if cost > costs[v]:
            continue
        if not in_tree[v] and (wanted[v] or (graph.stations[v] and not stations)):
            while v >= 0 and not in_tree[v]:
                in_tree[v] = 1
                costs[v] = 0.0
                missing -= wanted[v]
                stations += graph.stations[v]
                heapq.heappush(waiting, (0.0, v))
                v = parents[v]
            continue
        for arc in range(graph.first[v], graph.edge_end[v]):
            u = graph.heads[arc]
            if (graph.fixed[u] < 0 or wanted[u]) and cost + tolls[u] < costs[u]:
                costs[u] = cost + tolls[u]
                parents[u] = v
                heapq.heappush(waiting, (costs[u], u))
    return in_tree

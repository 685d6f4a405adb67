"""Small seeded graphs, and a brute-force optimum that shares no code with the solver."""

from functools import cache

import networkx as nx
import numpy as np

from districting.bcp.cost.borders import Borders
from districting.bcp.cost.moves import Moves
from districting.bcp.graphs.contraction import from_pairs
from districting.bcp.graphs.graph import UNIT_COST, Terms
from districting.bcp.model.instance import Instance


def from_graph(graph, weights):
    return Instance.from_edges(weights, list(nx.convert_node_labels_to_integers(graph).edges))


def small_instance(seed, max_n=9):
    """A star, path, cycle, tree, grid, barbell or denser graph, with zero, equal, skewed or plain weights."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, max_n + 1))
    tree = nx.random_labeled_tree(n, seed=seed)
    graph = [
        nx.star_graph(n - 1),
        nx.path_graph(n),
        nx.cycle_graph(n),
        tree,
        nx.grid_2d_graph(2 + n // 9, max(1, n // (2 + n // 9))),
        nx.barbell_graph(max(2, n // 3), max(0, n - 2 * max(2, n // 3))),
        nx.compose(tree, nx.gnp_random_graph(n, 0.2, seed=seed)),
        nx.compose(tree, nx.gnp_random_graph(n, 0.7, seed=seed)),
    ][seed % 8]
    n = len(graph)
    weights = [
        rng.integers(1, 100, n),
        rng.integers(0, 2, n) * rng.integers(0, 20, n),
        np.full(n, rng.integers(0, 4)),
        2 ** rng.integers(0, 10, n),
        rng.integers(1000, 5000, n),
    ][seed % 5]
    return from_graph(graph, weights)


def planted(side, seed):
    """A grid that 2 by 3 tiles of equal weight cover, so the mean is the optimum."""
    rng, weights = np.random.default_rng(seed), np.zeros((2 * side, 3 * side), dtype=np.int64)
    for row, column in np.ndindex(side, side):
        tile = rng.multinomial(60, rng.dirichlet(np.full(6, 2.0)))
        weights[2 * row : 2 * row + 2, 3 * column : 3 * column + 3] = tile.reshape(2, 3)
    return from_graph(nx.grid_2d_graph(*weights.shape), weights.ravel())


def brute_force(instance, k, stations=None):
    """The best weight of a lightest district, or -1 if there is no plan."""
    graph = nx.empty_graph(instance.n)
    graph.add_edges_from(instance.edges.tolist())
    weight = {}
    for mask in range(1, 1 << instance.n):
        members = [v for v in graph if mask >> v & 1]
        if (stations is None or stations[members].any()) and nx.is_connected(graph.subgraph(members)):
            weight[mask] = int(instance.weights[members].sum())

    @cache
    def best(left, parts):
        if parts == 1:
            return weight.get(left, -1)
        firsts = (mask for mask in weight if mask & left == mask and mask & left & -left)
        return max((min(weight[mask], best(left ^ mask, parts - 1)) for mask in firsts), default=-1)

    return best((1 << instance.n) - 1, k)


def load_ranges(instance, k):
    """The lightest and the heaviest district of every plan."""
    graph = nx.empty_graph(instance.n)
    graph.add_edges_from(instance.edges.tolist())
    sets = ([v for v in graph if mask >> v & 1] for mask in range(1, 1 << instance.n))
    weight = {
        sum(1 << v for v in s): int(instance.weights[s].sum()) for s in sets if nx.is_connected(graph.subgraph(s))
    }

    @cache
    def ranges(left, parts):
        if parts == 1:
            return {(weight[left], weight[left])} if left in weight else set()
        firsts = [(mask, w) for mask, w in weight.items() if mask & left == mask and mask & left & -left]
        return {(min(w, a), max(w, b)) for mask, w in firsts for a, b in ranges(left ^ mask, parts - 1)}

    return ranges((1 << instance.n) - 1, k)


def compiled_graph(instance):
    """The solver's own form of an instance, with every edge at the same cost."""
    edges = instance.edges
    return from_pairs(instance.weights, edges, np.full(len(edges), UNIT_COST), len(edges))._replace(
        terms=Terms(Borders(), Moves())
    )


def grid(rows, columns, weights=None):
    """Vertex `row * columns + column`, at x = column and y = row."""
    pairs = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)).edges)
    xy = np.column_stack(np.divmod(np.arange(rows * columns), columns))[:, ::-1]
    return Instance.from_edges(np.ones(rows * columns) if weights is None else weights, pairs, xy=xy * 1000)


def grid_straights(rows, columns):
    """Both streets run straight on through each crossing of a grid of blocks."""
    at = np.arange(rows * columns).reshape(rows, columns)
    a, b, c, d = (corner.ravel() for corner in (at[:-1, :-1], at[:-1, 1:], at[1:, :-1], at[1:, 1:]))
    return np.vstack([np.column_stack([a, b, c, d]), np.column_stack([a, c, b, d])])

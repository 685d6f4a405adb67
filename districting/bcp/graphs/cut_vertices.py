"""What cut vertices force: pieces that cannot stand alone, and a limit on the number of districts."""

from typing import NamedTuple

import numpy as np

from districting._arrays import Ints
from districting.bcp.compiled.kernels import allocating
from districting.bcp.graphs.graph import Graph


class SearchTree(NamedTuple):
    """A depth-first tree of a connected graph."""

    order: Ints
    """Parents come before their children."""
    parents: Ints
    hangs: Ints
    """1 where the parent alone joins a vertex's subtree to the rest."""


def search_tree(graph: Graph) -> SearchTree:
    """Rooted at the centre of weight, so that every light hanging piece is a subtree."""
    tree = _depth_first(graph, 0)
    below = _subtree_sums(tree, graph.weights)
    heavy = tree.order[2 * below[tree.order] > below[0]]
    return _depth_first(graph, int(heavy[-1])) if len(heavy) else tree


def absorb_hanging(graph: Graph, tree: SearchTree, lightest: int) -> Ints:
    """Clusters that join each hanging piece to its cut vertex, if it has no station or weighs under `lightest`.

    No plan whose districts all weigh at least `lightest` splits a cluster.
    """
    needy = (_subtree_sums(tree, graph.weights) < lightest) | (_subtree_sums(tree, graph.stations) == 0)
    return np.unique(_anchors(tree, tree.hangs * needy), return_inverse=True)[1]


@allocating
def most_districts(tree: SearchTree, weights: Ints, lightest: int) -> int:
    """An upper bound on the number of districts of at least this weight; exact on trees.

    Each biconnected piece is taken as freely divisible, but no vertex gives a district more than it needs,
    and a hanging piece passes what it has left over to its cut vertex alone.
    """
    own = weights.copy()
    passed = np.zeros_like(weights)
    count = 0
    for v in tree.order[::-1]:
        total = min(own[v], lightest) + passed[v]
        if tree.parents[v] < 0:
            count += total // lightest
        elif tree.hangs[v]:
            count += total // lightest
            own[tree.parents[v]] += total % lightest
        else:
            passed[tree.parents[v]] += total
    return count


@allocating
def _depth_first(graph: Graph, root: int) -> SearchTree:
    order = np.zeros_like(graph.weights)
    parents = np.full_like(graph.weights, -1)
    hangs = np.zeros_like(graph.weights)
    rank = parents.copy()
    low = order.copy()
    next_arc = graph.first.copy()
    v = root
    count = 1
    order[0] = root
    rank[root] = 0
    while v >= 0:
        if next_arc[v] < graph.edge_end[v]:
            u = graph.heads[next_arc[v]]
            next_arc[v] += 1
            if rank[u] < 0:
                order[count] = u
                parents[u] = v
                rank[u] = count
                low[u] = count
                v = u
                count = count + 1
            else:
                low[v] = min(low[v], rank[u])
        else:
            child = v
            v = parents[v]
            if v >= 0:
                hangs[child] = low[child] >= rank[v]
                low[v] = min(low[v], low[child])
    return SearchTree(order, parents, hangs)


@allocating
def _subtree_sums(tree: SearchTree, values: Ints) -> Ints:
    sums = values.copy()
    for v in tree.order[:0:-1]:
        sums[tree.parents[v]] += sums[v]
    return sums


@allocating
def _anchors(tree: SearchTree, absorbed: Ints) -> Ints:
    anchors = tree.order.copy()
    anchors[tree.order[0]] = tree.order[0]
    for v in tree.order[1:]:
        parent = tree.parents[v]
        anchors[v] = anchors[parent] if absorbed[v] or anchors[parent] != parent else v
    return anchors

"""Evens out neighbouring classes by exchanging subtrees.

Hanging a subtree on a vertex of another class changes one chosen arc of the flow model. Both classes stay connected,
and each keeps the station at its root.
"""

from typing import NamedTuple

import numpy as np

from districting._arrays import Bools, Ints
from districting.bcp.compiled.kernels import allocating


class Adjacency(NamedTuple):
    """The neighbours of v are `heads[first[v]:first[v + 1]]`."""

    first: Ints
    heads: Ints
    weights: Ints
    stations: Bools


class _Tree(NamedTuple):
    """A spanning tree of one class. The subtree of v has the places from `place[v]` to just before `end[v]`."""

    order: Ints
    """The class's vertices, each parent before its children."""
    place: Ints
    """-1 outside the class."""
    end: Ints
    carried: Ints
    """The weight of each subtree."""


@allocating
def exchange(
    adjacency: Adjacency, labels: Ints, k: int, steps: int, further_swaps: int, rng: np.random.Generator
) -> None:
    """Even out `steps` random pairs of neighbouring classes, in place. No pair ends further apart than it began."""
    for _ in range(steps):
        one = int(rng.random() * k)
        other = _neighbouring_class(adjacency, labels, one, rng)
        trial = labels.copy()
        before, after = _swap_best(adjacency, trial, one, other, rng)
        for _ in range(further_swaps):
            if after > before:
                after = _swap_best(adjacency, trial, one, other, rng)[1]
        if after <= before:
            for v in range(len(labels)):
                labels[v] = trial[v]


@allocating
def _neighbouring_class(adjacency: Adjacency, labels: Ints, own: int, rng: np.random.Generator) -> int:
    """The class beyond a random edge of the border."""
    found = own
    count = 0
    for v in range(len(labels)):
        if labels[v] == own:
            for arc in range(adjacency.first[v], adjacency.first[v + 1]):
                if labels[adjacency.heads[arc]] != own:
                    count += 1
                    if rng.random() * count < 1:
                        found = labels[adjacency.heads[arc]]
    return found


@allocating
def _swap_best(adjacency: Adjacency, labels: Ints, one: int, other: int, rng: np.random.Generator) -> tuple[int, int]:
    """Move the subtree, or the one from each side, that leaves the least gap. Gives the gap before and after."""
    ours = _random_tree(adjacency, labels, one, rng)
    theirs = _random_tree(adjacency, labels, other, rng)
    given = _offers(adjacency, ours, theirs)
    taken = _offers(adjacency, theirs, ours)
    gap = ours.carried[ours.order[0]] - theirs.carried[theirs.order[0]]
    least = 2**62
    best_given = 0
    best_taken = 0
    for i in range(len(given)):
        for j in range(1 if i == 0 else 0, len(taken)):
            left = abs(gap - 2 * (given[i, _WEIGHT] - taken[j, _WEIGHT]))
            # Neither subtree may hang on a vertex that leaves with the other.
            if (
                left < least
                and not given[i, _START] <= taken[j, _HOOK] < given[i, _END]
                and not taken[j, _START] <= given[i, _HOOK] < taken[j, _END]
            ):
                least = left
                best_given = i
                best_taken = j
    for v in ours.order:
        if given[best_given, _START] <= ours.place[v] < given[best_given, _END]:
            labels[v] = other
    for v in theirs.order:
        if taken[best_taken, _START] <= theirs.place[v] < taken[best_taken, _END]:
            labels[v] = one
    return abs(gap), least


# The columns of an offer: the subtree's weight and range of places, and the place in the other tree to hang it on.
_WEIGHT, _START, _END, _HOOK = range(4)


@allocating
def _offers(adjacency: Adjacency, tree: _Tree, other: _Tree) -> Ints:
    """A row for the empty subtree, then one for each subtree whose top has a neighbour in the other tree."""
    offers = np.full((len(tree.order), 4), -1, dtype=np.int64)
    offers[0, _WEIGHT] = 0
    count = 1
    for v in tree.order[1:]:
        for arc in range(adjacency.first[v], adjacency.first[v + 1]):
            if other.place[adjacency.heads[arc]] >= 0:
                offers[count, _WEIGHT] = tree.carried[v]
                offers[count, _START] = tree.place[v]
                offers[count, _END] = tree.end[v]
                offers[count, _HOOK] = other.place[adjacency.heads[arc]]
                count += 1
                break
    return offers[:count]


@allocating
def _random_tree(adjacency: Adjacency, labels: Ints, own: int, rng: np.random.Generator) -> _Tree:
    """Grow a tree from a random station of the class, each time from a random vertex of its frontier."""
    n = len(labels)
    order = np.full(n, -1, dtype=np.int64)
    parent = np.full(n, -1, dtype=np.int64)
    count = 0
    for v in range(n):
        if labels[v] == own and adjacency.stations[v]:
            order[count] = v
            count += 1
    root = order[int(rng.random() * count)]
    order[0] = root
    parent[root] = root
    grown = 0
    count = 1
    while grown < count:
        pick = grown + int(rng.random() * (count - grown))
        v = order[pick]
        order[pick] = order[grown]
        order[grown] = v
        grown += 1
        for arc in range(adjacency.first[v], adjacency.first[v + 1]):
            u = adjacency.heads[arc]
            if labels[u] == own and parent[u] < 0:
                parent[u] = v
                order[count] = u
                count += 1
    return _measured(order[:count], parent, adjacency.weights)


@allocating
def _measured(order: Ints, parent: Ints, weights: Ints) -> _Tree:
    """Weigh each subtree, and number the vertices so that its places are consecutive."""
    carried = weights.copy()
    size = np.full(len(weights), 1, dtype=np.int64)
    for v in order[:0:-1]:
        carried[parent[v]] += carried[v]
        size[parent[v]] += size[v]
    place = np.full(len(weights), -1, dtype=np.int64)
    end = np.full(len(weights), 1, dtype=np.int64)  # grows as the children get their places
    place[order[0]] = 0
    for v in order[1:]:
        place[v] = end[parent[v]]
        end[parent[v]] += size[v]
        end[v] = place[v] + 1
    return _Tree(order, place, end, carried)

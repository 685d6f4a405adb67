"""Separator inequalities x[u] + x[v] - x(S) <= 1 for one class.

The separation is exact with few flows, because a violated S weighs less than x[u] and x[v], and so holds no vertex
with a value as high as either. Hence u can be a vertex of greatest value, and v need not be tried if a path that
never rises leads to it from a vertex that was. At an integer point this leaves one v for each component, and no flow.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from districting._arrays import Bools, Floats, Ints
from districting.bcp.model.instance import Instance

_EMPTY = 1e-9
_UNSEEN = -1


class Network(NamedTuple):
    """The graph with vertex v split into an entry 2v and an exit 2v + 1, joined by arc 2v. Arc a ^ 1 reverses a."""

    first: Ints
    arcs: Ints
    """The arcs that leave node p are `arcs[first[p]:first[p + 1]]`."""
    heads: Ints


def split_network(instance: Instance) -> Network:
    vertices = np.arange(instance.n)
    u, v = instance.edges.T
    tails = np.concatenate([2 * vertices, 2 * u + 1, 2 * v + 1])
    heads = np.concatenate([2 * vertices + 1, 2 * v, 2 * u])
    tails, heads = np.column_stack([tails, heads]).ravel(), np.column_stack([heads, tails]).ravel()
    return Network(np.concatenate([[0], np.cumsum(np.bincount(tails))]), np.argsort(tails, kind="stable"), heads)


@njit(cache=True, nogil=True)
def violated_separators(
    first: Ints, heads: Ints, network: Network, x: Floats, margin: float, limit: int
) -> list[tuple[int, int, Ints]]:
    """Up to `limit` triples (u, v, minimal separator), violated by more than `margin`. Empty only if none is."""
    found: list[tuple[int, int, Ints]] = []
    u = int(np.argmax(x))
    tried = np.zeros(len(x), dtype=np.bool_)
    _mark_downhill(first, heads, x, u, tried)
    while len(found) < limit:
        v = _highest_untried(x, tried)
        if v < 0 or x[u] + x[v] - 1 <= margin:
            break
        _mark_downhill(first, heads, x, v, tried)
        cut = _vertex_cut(network, x, v, u, x[u] + x[v] - 1 - margin)
        if cut.any():
            minimal = border(first, heads, border(first, heads, cut, v), u)
            found.append((u, v, np.flatnonzero(minimal)))
    return found


@njit(cache=True)
def border(first: Ints, heads: Ints, blocked: Bools, start: int) -> Bools:
    """The blocked vertices next to the component of `start`. Taken from both ends, it makes a separator minimal."""
    seen = np.zeros(len(blocked), dtype=np.bool_)
    touched = np.zeros(len(blocked), dtype=np.bool_)
    seen[start] = True
    stack = [start]
    while stack:
        v = stack.pop()
        for z in heads[first[v] : first[v + 1]]:
            if blocked[z]:
                touched[z] = True
            elif not seen[z]:
                seen[z] = True
                stack.append(z)
    return touched


@njit(cache=True)
def _highest_untried(x: Floats, tried: Bools) -> int:
    best = -1
    for v in range(len(x)):
        if not tried[v] and (best < 0 or x[v] > x[best]):
            best = v
    return best


@njit(cache=True)
def _mark_downhill(first: Ints, heads: Ints, x: Floats, start: int, tried: Bools) -> None:
    tried[start] = True
    stack = [start]
    while stack:
        v = stack.pop()
        for z in heads[first[v] : first[v + 1]]:
            if not tried[z] and x[z] <= x[v] + _EMPTY:
                tried[z] = True
                stack.append(z)


@njit(cache=True)
def _vertex_cut(network: Network, x: Floats, source: int, sink: int, enough: float) -> Bools:
    """The minimum vertex cut nearest the source, with capacities x, or no vertex if `enough` can flow."""
    n = len(x)
    residual = np.zeros(len(network.heads))
    for pair in range(len(residual) // 2):
        residual[2 * pair] = x[pair] if pair < n else np.inf
    cut = np.zeros(n, dtype=np.bool_)
    while enough > 0:
        arc_into = _search(network, residual, 2 * source + 1, 2 * sink)
        if arc_into[2 * sink] == _UNSEEN:
            for z in range(n):
                cut[z] = arc_into[2 * z] != _UNSEEN and arc_into[2 * z + 1] == _UNSEEN
            break
        enough -= _augment(network, residual, arc_into, 2 * source + 1, 2 * sink)
    return cut


@njit(cache=True)
def _search(network: Network, residual: Floats, source: int, sink: int) -> Ints:
    """The arc by which a breadth-first search of the residual network enters each node."""
    first, arcs, heads = network
    arc_into = np.full(len(first) - 1, _UNSEEN)
    arc_into[source] = len(residual)
    queue = np.empty(len(arc_into), dtype=np.int64)
    queue[0], done, size = source, 0, 1
    while done < size and arc_into[sink] == _UNSEEN:
        node = queue[done]
        done += 1
        for position in range(first[node], first[node + 1]):
            arc = arcs[position]
            head = heads[arc]
            if residual[arc] > _EMPTY and arc_into[head] == _UNSEEN:
                arc_into[head] = arc
                queue[size] = head
                size += 1
    return arc_into


@njit(cache=True)
def _augment(network: Network, residual: Floats, arc_into: Ints, source: int, sink: int) -> float:
    path = []
    amount, node = np.inf, sink
    while node != source:
        path.append(arc_into[node])
        amount = min(amount, residual[arc_into[node]])
        node = network.heads[arc_into[node] ^ 1]
    for arc in path:
        residual[arc] -= amount
        residual[arc ^ 1] += amount
    return amount

"""Neighbouring districts as a few dozen nodes: single vertices near their boundaries, and the pieces that are left."""

from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import inner
from districting.bcp.compiled.random import Random, below, seeded
from districting.bcp.graphs.graph import Graph
from districting.bcp.steps.redrawing.splits import NodeGroup

UNSEEN = -3
LISTED = -2
CANDIDATE = -1


class Scratch(NamedTuple):
    members: Ints
    """The vertices of the districts."""
    nodes: Ints
    """Each member's node. Every other vertex is UNSEEN."""
    queue: Ints
    random: Random

    @classmethod
    def of_size(cls, n: int, rng: np.random.Generator) -> "Scratch":
        members, queue = np.zeros((2, n), dtype=np.int64)
        return cls(members, np.full(n, UNSEEN, dtype=np.int64), queue, seeded(rng))


@inner
def list_district(graph: Graph, labels: Ints, scratch: Scratch, size: int, start: int) -> int:
    """Add the district of vertex `start` to the `size` members so far. Return their new number."""
    scratch.members[size] = start
    scratch.nodes[start] = LISTED
    done = size
    size = size + 1
    while done < size:
        v = scratch.members[done]
        done += 1
        for arc in range(graph.first[v], graph.edge_end[v]):
            u = graph.heads[arc]
            if scratch.nodes[u] == UNSEEN and labels[u] == labels[start]:
                scratch.members[size] = u
                scratch.nodes[u] = LISTED
                size += 1
    return size


@inner
def number_nodes(graph: Graph, labels: Ints, scratch: Scratch, size: int, singles: int) -> int:
    """Pick single vertices outwards from the boundary, and make a node of each piece that is left. Return the count."""
    waiting = count = 0
    for index in range(size):
        v = scratch.members[index]
        for arc in range(graph.first[v], graph.edge_end[v]):
            u = graph.heads[arc]
            if scratch.nodes[v] == LISTED and scratch.nodes[u] != UNSEEN and labels[u] != labels[v]:
                scratch.queue[waiting] = v
                scratch.nodes[v] = CANDIDATE
                waiting += 1
    while waiting and count < singles:
        index = below(scratch.random, waiting)
        v = scratch.queue[index]
        waiting = waiting - 1
        scratch.queue[index] = scratch.queue[waiting]
        scratch.nodes[v] = count
        count += 1
        for arc in range(graph.first[v], graph.edge_end[v]):
            u = graph.heads[arc]
            if scratch.nodes[u] == LISTED:
                scratch.queue[waiting] = u
                scratch.nodes[u] = CANDIDATE
                waiting += 1
    for index in range(size):
        if scratch.nodes[scratch.members[index]] < 0:
            _fill_piece(graph, labels, scratch, scratch.members[index], count)
            count += 1
    return count


@inner
def _fill_piece(graph: Graph, labels: Ints, scratch: Scratch, start: int, node: int) -> None:
    scratch.queue[0] = start
    scratch.nodes[start] = node
    waiting = 1
    while waiting:
        waiting -= 1
        v = scratch.queue[waiting]
        for arc in range(graph.first[v], graph.edge_end[v]):
            u = graph.heads[arc]
            if scratch.nodes[u] < 0 and labels[u] == labels[v]:
                scratch.queue[waiting] = u
                scratch.nodes[u] = node
                waiting += 1


@inner
def sum_nodes(graph: Graph, amounts: Floats, scratch: Scratch, size: int, count: int, group: NodeGroup) -> None:
    for a in range(count):
        group.weights[a] = group.joined[a] = group.beside[a] = 0
        for b in range(count):
            group.costs[a, b] = 0
        for column in range(amounts.shape[1]):
            group.amounts[a, column] = 0.0
    for index in range(size):
        v = scratch.members[index]
        a = scratch.nodes[v]
        group.weights[a] += graph.weights[v]
        for column in range(amounts.shape[1]):
            group.amounts[a, column] += amounts[v, column]
        for arc in range(graph.first[v], graph.first[v + 1]):
            b = scratch.nodes[graph.heads[arc]]
            if b >= 0 and b != a:
                group.costs[a, b] += graph.costs[arc]
                group.beside[a] |= 1 << b
                group.joined[a] |= (arc < graph.edge_end[v]) << b


@inner
def anchor(graph: Graph, labels: Ints, scratch: Scratch, size: int, district: int) -> int:
    """A node that stays in the district and so keeps it a station: that of a random station, mostly an inner one."""
    chosen = -1
    seen = 0
    for index in range(size):
        v = scratch.members[index]
        if labels[v] == district and graph.stations[v]:
            seen += 1
            if below(scratch.random, seen) < 2:
                chosen = max(chosen, scratch.nodes[v]) if below(scratch.random, 2) else scratch.nodes[v]
    return chosen

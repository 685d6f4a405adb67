"""Fold a department's constraints into the graph."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.graphs.contraction import contract, renumbered
from districting.bcp.graphs.fixed import check_fixed
from districting.bcp.graphs.graph import Graph
from districting.bcp.model.constraints import Constraints, describe, district_name
from districting.bcp.model.instance import Instance, components, pieces_of
from districting.errors import ConflictError


def fold_constraints(graph: Graph, instance: Instance, constraints: Constraints, k: int) -> tuple[Graph, Ints]:
    """The graph with stations and fixed vertices, and each vertex's number in it.

    Each group becomes one vertex, and so do fixed vertices of one district that lie together.
    """
    if constraints.stations is not None:
        graph = graph._replace(stations=(np.asarray(constraints.stations) != 0).astype(np.int64))
    if constraints.groups is None and constraints.fixed is None:
        return graph, np.arange(instance.n)
    clusters = np.arange(instance.n)
    if constraints.groups is not None:
        clusters = _group_clusters(instance, np.asarray(constraints.groups), constraints)
    if constraints.fixed is None:
        return contract(graph, clusters), clusters
    fixed = _fixed_clusters(instance, constraints, clusters)[clusters]
    clusters = pieces_of(instance.edges, np.where(fixed >= 0, fixed, k + clusters))
    if constraints.current is not None:
        graph = graph._replace(current=np.where(fixed >= 0, fixed, graph.current))
    graph = contract(graph._replace(fixed=fixed), clusters)
    if graph.has_fixed:
        check_fixed(instance, constraints, graph, clusters, k)
    return graph, clusters


def with_largest_current(graph: Graph, k: int) -> Graph:
    """Keep k districts, numbered from 0: the fixed ones, then the largest current ones. The rest must move anyway."""
    sizes = np.bincount(graph.current + 1, graph.move_costs)[1:]
    largest = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    held = np.unique(graph.fixed[graph.fixed >= 0])
    kept = np.concatenate([held, largest[~np.isin(largest, held)]])[:k]
    return renumbered(graph, kept)._replace(fixed_labels=held)


def _group_clusters(instance: Instance, groups: Ints, constraints: Constraints) -> Ints:
    first, second = groups[instance.edges].T
    clusters = components(instance.n, instance.edges[(first == second) & (first >= 0)])
    pieces = np.unique(np.column_stack([groups, clusters])[groups >= 0], axis=0)
    split = pieces[1:][pieces[1:, 0] == pieces[:-1, 0]]
    if len(split):
        name = describe(instance, constraints, int(np.argmax(clusters == split[0, 1])))
        raise ConflictError(f"There is more than one piece to {name}. Join the pieces, or list them separately.")
    return clusters


def _fixed_clusters(instance: Instance, constraints: Constraints, clusters: Ints) -> Ints:
    """Fixing one vertex of a group fixes all of it."""
    fixed = np.asarray(constraints.fixed, dtype=np.int64)
    shared = np.full(clusters.max() + 1, -1)
    np.maximum.at(shared, clusters, fixed)
    if len(torn := np.flatnonzero((fixed >= 0) & (fixed != shared[clusters]))):
        v = int(torn[0])
        a, b = (district_name(constraints, label) for label in (fixed[v], shared[clusters[v]]))
        raise ConflictError(
            f"Districts {a} and {b} both have fixed units in {describe(instance, constraints, v)}. "
            "Fix them in one district, or do not keep that area whole."
        )
    return shared

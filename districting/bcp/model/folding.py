"""Fold a department's constraints into the graph."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.fixed import check_fixed, district_name
from districting.bcp.model.graph import UNIT_COST, Graph, contract, renumbered
from districting.bcp.model.instance import MAX_TOTAL_WEIGHT, Instance, components, pieces_of
from districting.errors import ConflictError, InputError

MOVE_COST = 3 * UNIT_COST
"""Moving a whole square district costs as much as three of its sides, whatever the size of the units.

Much more, and districts reach for the hot spots next door with tendrils, which move little ground.
"""
REBALANCE_MOVE_COST = 2 * UNIT_COST
"""For a typical vertex, when only a couple need move. A planner who has drawn the shapes wants to keep them."""
DEAREST_MOVE = 2**32


def check_constraints(instance: Instance, constraints: Constraints, k: int) -> None:
    for name in ("groups", "stations", "current", "move_costs", "fixed"):
        values = getattr(constraints, name)
        if values is not None and np.shape(values) != (instance.n,):
            raise InputError(f"Constraints.{name} needs one value for each of the {instance.n} vertices.")
    if constraints.current is not None and not _are_labels(constraints.current, MAX_TOTAL_WEIGHT):
        raise InputError("Constraints.current must be whole numbers from 0, or -1 for a vertex in no district.")
    if constraints.fixed is not None and not _are_labels(constraints.fixed, k):
        raise InputError(f"Constraints.fixed must be labels from 0 to {k - 1}, or -1 for a free vertex.")
    if constraints.current is not None and constraints.move_costs is not None:
        costs = np.asarray(constraints.move_costs)
        if not (costs.min() >= 0 and 0 < costs.max() < MAX_TOTAL_WEIGHT):
            raise InputError("Constraints.move_costs must be finite, 0 or more, under 2^53, and not all 0.")


def fold_constraints(graph: Graph, instance: Instance, constraints: Constraints, k: int) -> tuple[Graph, Ints]:
    """The graph with stations, current districts and fixed vertices, and each vertex's number in it.

    Each group becomes one vertex, and so do fixed vertices of one district that lie together.
    """
    if constraints.stations is not None:
        graph = graph._replace(stations=(np.asarray(constraints.stations) != 0).astype(np.int64))
    if constraints.current is not None:
        graph = _with_current(graph, constraints, k)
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


def describe(instance: Instance, constraints: Constraints, v: int) -> str:
    """What to call a vertex, or the group that it belongs to."""
    group = -1 if constraints.groups is None else int(constraints.groups[v])
    if group < 0:
        return f"unit {instance.names[v]}"
    if group < len(constraints.group_names):
        return f"the area kept whole as {constraints.group_names[group]}"
    return f"the area kept whole around unit {instance.names[v]}"


def _group_clusters(instance: Instance, groups: Ints, constraints: Constraints) -> Ints:
    first, second = groups[instance.edges].T
    clusters = components(instance.n, instance.edges[(first == second) & (first >= 0)])
    pieces = np.unique(np.column_stack([groups, clusters])[groups >= 0], axis=0)
    split = pieces[1:][pieces[1:, 0] == pieces[:-1, 0]]
    if len(split):
        name = describe(instance, constraints, int(np.argmax(clusters == split[0, 1])))
        raise ConflictError(f"There is more than one piece to {name}. Join the pieces, or list them separately.")
    return clusters


def _are_labels(values: Ints, end: int) -> bool:
    values = np.asarray(values)
    return values.dtype.kind in "biuf" and bool(((values >= -1) & (values < end) & (values % 1 == 0)).all())


def _with_current(graph: Graph, constraints: Constraints, k: int) -> Graph:
    n, current = len(graph.weights), np.array(constraints.current, dtype=np.int64)
    costs = np.ones(n) if constraints.move_costs is None else np.asarray(constraints.move_costs)
    if constraints.is_rebalance:
        typical, current = REBALANCE_MOVE_COST, np.where(current < k, current, -1)
    else:
        typical, current = (
            MOVE_COST / np.sqrt(n / k),
            np.unique(np.append(current, -1), return_inverse=True)[1][:-1] - 1,
        )
    scaled = np.clip(np.ceil(costs * typical / np.median(costs[costs > 0])), 1, DEAREST_MOVE)
    return graph._replace(current=current, move_costs=scaled.astype(np.int64))


def _fixed_clusters(instance: Instance, constraints: Constraints, clusters: Ints) -> Ints:
    """Fixing one vertex of a group fixes all of it."""
    fixed, shared = np.asarray(constraints.fixed, dtype=np.int64), np.full(clusters.max() + 1, -1)
    np.maximum.at(shared, clusters, fixed)
    if len(torn := np.flatnonzero((fixed >= 0) & (fixed != shared[clusters]))):
        v = int(torn[0])
        a, b = (district_name(constraints, label) for label in (fixed[v], shared[clusters[v]]))
        raise ConflictError(
            f"Districts {a} and {b} both have fixed units in {describe(instance, constraints, v)}. "
            "Fix them in one district, or do not keep that area whole."
        )
    return shared

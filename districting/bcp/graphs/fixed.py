"""Vertices that must stay in given districts: their conflicts, their bound, and the labels that they decide."""

import numpy as np

from districting._arrays import Floats, Ints
from districting._words import count, listing
from districting.bcp.graphs.graph import Graph, edges_of
from districting.bcp.model.constraints import Constraints, district_name
from districting.bcp.model.instance import Instance, components, pieces_of
from districting.errors import ConflictError


class TangledError(Exception):
    """No way was found to join these fixed vertices' districts, each with a station, and leave room for the rest."""

    def __init__(self, graph: Graph, districts: Ints) -> None:
        self.labels = graph.fixed_labels[districts[districts < len(graph.fixed_labels)]]


def check_fixed(instance: Instance, constraints: Constraints, graph: Graph, clusters: Ints, k: int) -> None:
    """Name the conflicts that need no search. `graph` has a vertex for each of the clusters."""
    fixed = graph.fixed
    pairs = edges_of(graph)
    pieces = pieces_of(pairs, fixed)
    arcs = np.vstack([pairs, pairs[:, ::-1]])
    arcs = arcs[(fixed[arcs[:, 0]] >= 0) & (fixed[arcs[:, 1]] < 0)]
    stationed = np.bincount(pieces, graph.stations) > 0
    for district in np.unique(fixed[fixed >= 0]):
        own = np.flatnonzero(fixed == district)
        if len(own) == 1 and graph.stations[own[0]]:
            continue
        reach = components(len(stationed), pieces[arcs[fixed[arcs[:, 0]] == district]])
        home = reach[pieces[own[0]]]
        name = district_name(constraints, district)
        if len(cut_off := own[reach[pieces[own]] != home]):
            a, b = (instance.names[np.argmax(clusters == v)] for v in (own[0], cut_off[0]))
            raise ConflictError(
                f"Units {a} and {b} are both fixed in district {name}, but every way between them crosses another "
                "district's fixed units, or a barrier if there is one. Free some of those units, or one of these two. "
                "A table that gives every unit a district is measured as it is, pieces and all."
            )
        if not stationed[reach == home].any():
            raise ConflictError(
                f"District {name} cannot reach a station from its fixed units. Free some units, or add a station."
            )
    fewest, most = district_range(graph)
    if most < k:
        room = "stations" if graph.has_stations else "free units"
        raise ConflictError(
            f"The fixed units are in {count(fewest, 'district')}, and leave {room} for at most {most} in all, "
            f"but k is {k}. Lower k, or free some units."
        )
    parts = components(len(fixed), pairs)
    if fewest + (bare := len(np.setdiff1d(parts, parts[fixed >= 0]))) > k:
        raise ConflictError(
            f"The fixed units are in {count(fewest, 'district')}, which cannot reach {count(bare, 'separate part')} "
            f"of the area, but k is {k}. Raise k, or free some units."
        )


def tangle_conflict(constraints: Constraints, labels: Ints) -> ConflictError:
    names = listing(district_name(constraints, label) for label in labels)
    whose = f" of {'districts' if len(labels) > 1 else 'district'} {names}" if names else ""
    room = "the other districts" if constraints.stations is None else "each district to reach a station"
    return ConflictError(
        f"No way was found to join the fixed units{whose} that leaves room for {room}. "
        "Free some of them, or also fix the units that should join them."
    )


def district_range(graph: Graph) -> tuple[int, int]:
    """No plan of this graph has fewer or more districts."""
    held = np.unique(graph.fixed[graph.fixed >= 0])
    served = np.unique(graph.fixed[(graph.fixed >= 0) & (graph.stations > 0)])
    return max(1, len(held)), len(served) + int(np.count_nonzero(graph.stations[graph.fixed < 0]))


def fixed_bound(graph: Graph, k: int) -> int:
    """A district can gain only the free ground that it reaches, and the lightest ones must share the free weight."""
    fixed = graph.fixed
    pairs = edges_of(graph)
    held = np.unique(fixed[fixed >= 0])
    free = fixed < 0
    own = np.bincount(fixed[~free], graph.weights[~free]).astype(np.int64)
    pieces = pieces_of(pairs, fixed)
    arcs = np.vstack([pairs, pairs[:, ::-1]])
    tails, heads = arcs[~free[arcs[:, 0]] & free[arcs[:, 1]]].T
    districts, beside = np.divmod(np.unique(fixed[tails] * len(fixed) + pieces[heads]), len(fixed))
    reach = own + np.bincount(districts, np.bincount(pieces, graph.weights)[beside], len(own)).astype(np.int64)
    lightest_first = np.concatenate([np.zeros(max(0, k - len(held)), dtype=np.int64), np.sort(own[held])])
    levels = (lightest_first.cumsum() + graph.weights[free].sum()) // np.arange(1, len(lightest_first) + 1)
    return int(min(reach[held].min(), levels.min()))


def aligned(graph: Graph, labels: Ints, k: int) -> Ints | None:
    """The same plan, numbered as the fixed vertices say, or None if no numbering suits them."""
    if not graph.has_fixed or keeps(graph.fixed, labels):
        return labels
    labels = matched(labels, graph.fixed, np.ones(len(labels)), k)
    return labels if keeps(graph.fixed, labels) else None


def with_given_labels(labels: Ints, constraints: Constraints, k: int) -> Ints:
    """Number the districts as their fixed vertices say, and the rest after the current ones that they overlap most."""
    if constraints.fixed is None:
        return labels
    fixed = np.asarray(constraints.fixed, dtype=np.int64)
    current = fixed if constraints.current is None else np.asarray(constraints.current, dtype=np.int64)
    sizes = np.ones(len(labels)) if constraints.move_costs is None else np.asarray(constraints.move_costs)
    shares = sizes / (2 * sizes.sum()) + 0.25 / len(labels) if sizes.any() else np.zeros(len(labels))
    return matched(labels, np.where(fixed >= 0, fixed, current), np.where(fixed >= 0, 1, shares), k)


def matched(labels: Ints, wanted: Ints, sizes: Floats, k: int) -> Ints:
    """The same plan, numbered so that the vertices that get their wanted label have the greatest total size."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and most runs never need it

    known = (wanted >= 0) & (wanted < k)
    overlaps = np.bincount(labels[known] * k + wanted[known], sizes[known], k * k).reshape(k, k)
    numbers: Ints = linear_sum_assignment(overlaps, maximize=True)[1].astype(np.int64)
    return numbers[labels]


def keeps(fixed: Ints, labels: Ints) -> bool:
    return bool(((fixed < 0) | (fixed == labels)).all())

"""From a solution of either model, which may leave out vertices or whole classes, to a partition."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from districting._arrays import Bools, Ints
from districting.bcp.model.instance import Instance, adjacency


def complete(instance: Instance, classes: Ints, k: int, stations: Bools | None = None) -> Ints:
    """Give each vertex of class -1 to the nearest class. Classes stay connected and none gets lighter.

    >>> path = Instance.from_edges([1, 0, 0, 1], [(0, 1), (1, 2), (2, 3)])
    >>> complete(path, np.array([0, -1, -1, 1]), 2).tolist()
    [0, 0, 1, 1]
    """
    if len(np.unique(classes[classes >= 0])) < k:
        # With an empty class the solution is worth 0, so any partition is as good.
        seeds = np.arange(instance.n) if stations is None else np.flatnonzero(stations)
        classes = np.full(instance.n, -1)
        classes[seeds[np.arange(k) * len(seeds) // k]] = np.arange(k)
    _, _, nearest = shortest_path_forest(instance.n, instance.edges, np.flatnonzero(classes >= 0))
    return classes[nearest]


def shortest_path_forest(n: int, edges: Ints, roots: Ints) -> tuple[Ints, Ints, Ints]:
    """Each vertex's depth, parent (negative for a root) and root. Every vertex must be within reach of a root."""
    depth, parent, root = dijkstra(
        adjacency(n, edges), directed=False, indices=roots, unweighted=True, min_only=True, return_predecessors=True
    )
    return depth.astype(np.int64), parent.astype(np.int64), root.astype(np.int64)

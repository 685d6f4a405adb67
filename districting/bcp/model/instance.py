"""A vertex-weighted graph."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from districting._arrays import Floats, Ints
from districting.errors import InputError

# Sums of weights stay exact in the doubles that SCIP and the search compare.
MAX_TOTAL_WEIGHT = 2**53


@dataclass(frozen=True, eq=False)
class Instance:
    """A simple undirected graph on vertices 0..n-1 with whole, non-negative weights. Make one with `from_edges`."""

    weights: Ints
    edges: Ints
    """One row (u, v) an edge, with u < v, sorted."""
    names: tuple[str, ...]
    xy: Floats | None = None
    """Where to draw each vertex: longitude and latitude for a real place."""
    border_lengths: Floats | None = None
    """For polygons, the length of the border that each edge crosses."""

    @classmethod
    def from_edges(
        cls,
        weights: ArrayLike,
        edges: ArrayLike,
        *,
        names: tuple[str, ...] | None = None,
        xy: ArrayLike | None = None,
        border_lengths: ArrayLike | None = None,
    ) -> "Instance":
        """Check the arrays, drop loops and merge parallel edges.

        >>> Instance.from_edges([3, 1, 2], [(1, 0), (0, 1), (1, 2), (2, 2)]).edges.tolist()
        [[0, 1], [1, 2]]
        """
        whole = _whole_weights(weights)
        n = len(whole)
        pairs = np.asarray(edges, dtype=np.int64)
        if pairs.size and (pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.min() < 0 or pairs.max() >= n):
            raise InputError(f"Each edge must be a pair of vertex numbers from 0 to {n - 1}.")
        pairs = np.sort(pairs.reshape(-1, 2), axis=1)
        names = tuple(map(str, range(n))) if names is None else tuple(names)
        if len(set(names)) != n or len(names) != n or tuple(" ".join(names).split()) != names:
            raise InputError("Give each vertex one name of its own, with no space in it.")
        points = None if xy is None else np.asarray(xy, dtype=np.float64)
        if points is not None and (points.shape != (n, 2) or not np.isfinite(points).all()):
            raise InputError("Give each vertex one finite x and y, or leave the positions out.")
        proper = pairs[:, 0] != pairs[:, 1]
        keys, merged = np.unique(pairs[proper, 0] * n + pairs[proper, 1], return_inverse=True)
        lengths = None
        if border_lengths is not None:
            lengths = np.asarray(border_lengths, dtype=np.float64)
            if lengths.shape != proper.shape or not (np.isfinite(lengths) & (lengths >= 0)).all():
                raise InputError("Give each edge one border length of 0 or more, or leave the lengths out.")
            lengths = np.bincount(merged, lengths[proper], len(keys)).astype(np.float64)
        return cls(whole, np.column_stack(np.divmod(keys, n)), names, points, lengths)

    @property
    def n(self) -> int:
        return len(self.weights)

    @property
    def total_weight(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def neighbours(self) -> tuple[Ints, Ints]:
        """`(first, heads)`: the neighbours of v are `heads[first[v]:first[v + 1]]`."""
        matrix = adjacency(self.n, np.vstack([self.edges, self.edges[:, ::-1]]))
        return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)

    @cached_property
    def is_geographic(self) -> bool:
        """Whether the positions read as the longitudes and latitudes of one city, and not as a mere drawing."""
        if self.xy is None or not len(self.edges) or (np.abs(self.xy) > (180, 90)).any():
            return False
        extent = np.ptp(self.xy, axis=0).max()
        edge_degrees = np.median(np.hypot(*(self.xy[self.edges[:, 0]] - self.xy[self.edges[:, 1]]).T))
        # Graph layouts sit around the origin, where there is only sea.
        return bool(0 < extent < 5 and edge_degrees < 0.2 and np.abs(self.xy.mean(axis=0)).max() > 3)


def adjacency(n: int, arcs: Ints) -> csr_array:
    return csr_array((np.ones(len(arcs), dtype=np.bool_), (arcs[:, 0], arcs[:, 1])), shape=(n, n))


def components(n: int, edges: Ints) -> Ints:
    """The number of each vertex's connected component, counted from 0."""
    return connected_components(adjacency(n, edges), directed=False)[1].astype(np.int64)


def pieces_of(pairs: Ints, labels: Ints) -> Ints:
    """The number of each vertex's piece, where a pair joins its two ends only if their labels are equal."""
    return components(len(labels), pairs[labels[pairs[:, 0]] == labels[pairs[:, 1]]])


def _whole_weights(weights: ArrayLike) -> Ints:
    values = np.asarray(weights, dtype=np.float64)
    if values.ndim != 1 or not len(values):
        raise InputError("An instance needs a list of weights, one for each vertex, and at least one vertex.")
    if not (np.isfinite(values) & (values >= 0) & (values == np.floor(values))).all():
        raise InputError("Weights must be whole numbers of 0 or more. Scale and round them first.")
    if values.sum() >= MAX_TOTAL_WEIGHT:
        raise InputError("The weights add up to more than 2^53. Divide them by a common factor and round.")
    return values.astype(np.int64)

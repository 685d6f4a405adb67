"""What a boundary costs: the edges that it cuts and its length on the ground."""

from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, QhullError

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import kernel
from districting.bcp.cost.prices import PRICES
from districting.bcp.graphs.contraction import from_pairs
from districting.bcp.graphs.graph import UNIT_COST, Graph, Term
from districting.bcp.model.instance import Instance
from districting.bcp.model.stop import Stop

POINTS_PER_STRIP = 30_000

Points = NDArray[np.complex128]


class Borders(Term):
    """The cost of each arc between two districts."""

    def cost(self, graph: Graph, labels: Ints) -> int:
        return _cut_cost(graph, labels)


@kernel
def _cut_cost(graph: Graph, labels: Ints) -> int:
    cost = 0
    for v in range(len(labels)):
        for arc in range(graph.first[v], graph.first[v + 1]):
            if labels[graph.heads[arc]] > labels[v]:
                cost += graph.costs[arc]
    return cost


def bordered_graph(
    instance: Instance, points: Points | None, stop: Stop, pool: Executor, *, exact: bool, factors: Floats | None
) -> Graph:
    """Polygons pay for their shared borders.

    Intersections pay for cut streets and for the borders between their Voronoi cells. Streets alone would let
    districts mix through an overpass, or wander through a park, for nothing.
    """
    edge_count = len(instance.edges)
    pairs = instance.edges
    shares = np.ones(edge_count)
    touching = None
    if instance.border_lengths is not None and instance.border_lengths.any():
        shares = instance.border_lengths / instance.border_lengths.mean()
    elif points is not None:
        beside, lengths = _voronoi_borders(points, instance.edges, stop, pool)
        if lengths.any():
            ground = PRICES.ground_share_when_exact if exact else PRICES.ground_share
            pairs = np.vstack([pairs, beside])
            shares = np.concatenate([shares * (1 - ground), lengths * (ground * edge_count / lengths.sum())])
            touching = np.repeat([0, 1], [edge_count, len(beside)])
    if factors is not None:
        shares[:edge_count] *= factors
    costs = np.rint(shares * UNIT_COST).astype(np.int64)
    return from_pairs(instance.weights, pairs, costs, edge_count, touching=touching)


def flattened(degrees: Floats) -> Points:
    centre = degrees.mean(axis=0)
    return (degrees[:, 0] - centre[0]) * np.cos(np.radians(centre[1])) + 1j * (degrees[:, 1] - centre[1])


def _voronoi_borders(points: Points, edges: Ints, stop: Stop, pool: Executor) -> tuple[Ints, Floats]:
    """The pairs of vertices whose cells meet, and the lengths. Strips are triangulated apart, to share the cores."""
    reach = 4 * float(np.quantile(np.abs(points[edges[:, 0]] - points[edges[:, 1]]), 0.95))
    cuts = np.sort(points.real)[POINTS_PER_STRIP::POINTS_PER_STRIP]

    def strip(west: float, east: float) -> tuple[Ints, Floats]:
        near = np.flatnonzero((west - reach <= points.real) & (points.real <= east + reach) & (not stop.due))
        pairs, lengths = _cell_borders(points[near], reach)
        middles = points[near[pairs]].real.mean(axis=1)
        own = (west <= middles) & (middles < east)
        return near[pairs[own]], lengths[own]

    pairs, lengths = zip(*pool.map(strip, [-np.inf, *cuts], [*cuts, np.inf]), strict=True)
    return np.concatenate(pairs), np.concatenate(lengths)


def _cell_borders(points: Points, reach: float) -> tuple[Ints, Floats]:
    """Cells further apart than `reach`, as across a bay, do not meet."""
    try:
        triangles = Delaunay(np.column_stack([points.real, points.imag])).simplices.astype(np.int64)
    except (QhullError, ValueError):  # too few points, or all on one line
        return np.zeros((0, 2), dtype=np.int64), np.zeros(0)
    a, b, apex = (np.roll(triangles, shift, axis=1).ravel() for shift in range(3))
    span = np.abs(points[a] - points[b])
    # Each triangle adds half the side times the cotangent of the opposite angle. Slivers on the hull are clipped.
    turn = (points[a] - points[apex]) * np.conj(points[b] - points[apex])
    halves = np.clip(span / 2 * turn.real / np.maximum(np.abs(turn.imag), 1e-30), -reach / 2, reach / 2)
    near = span < reach
    n = len(points)
    keys, side = np.unique((np.minimum(a, b) * n + np.maximum(a, b))[near], return_inverse=True)
    lengths = np.bincount(side, halves[near]).astype(np.float64)
    real = lengths > reach / 2000
    return np.column_stack(np.divmod(keys[real], n)), lengths[real]

"""What a boundary costs: the edges that it cuts and its length on the ground."""

from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, QhullError

from districting._arrays import Floats, Ints
from districting.bcp.model.graph import UNIT_COST, Graph, from_pairs
from districting.bcp.model.instance import Instance
from districting.bcp.model.stop import Stop

GROUND_SHARE = 0.35
"""For intersections, the share of the cost that is length. The rest counts cut streets."""
GROUND_SHARE_WHEN_EXACT = 0.5
"""Exact balance tempts districts to reach along a street for the weight that they lack."""
SPRAWL_SHARE = 0.5
"""What the inertia of round districts costs, relative to their boundaries."""
POINTS_PER_STRIP = 30_000

Points = NDArray[np.complex128]


def costed_graph(
    instance: Instance, k: int, stop: Stop, pool: Executor, *, exact: bool, factors: Floats | None = None
) -> Graph:
    """Polygons pay for their shared borders.

    Intersections pay for cut streets and for the borders between their Voronoi cells. Streets alone would let
    districts mix through an overpass, or wander through a park, for nothing.
    """
    points = flattened(instance.xy) if instance.xy is not None and instance.is_geographic else None
    edge_count = len(instance.edges)
    pairs, shares, touching = instance.edges, np.ones(edge_count), None
    if instance.border_lengths is not None and instance.border_lengths.any():
        shares = instance.border_lengths / instance.border_lengths.mean()
    elif points is not None:
        beside, lengths = _voronoi_borders(points, instance.edges, stop, pool)
        if lengths.any():
            ground = GROUND_SHARE_WHEN_EXACT if exact else GROUND_SHARE
            pairs = np.vstack([pairs, beside])
            shares = np.concatenate([shares * (1 - ground), lengths * (ground * edge_count / lengths.sum())])
            touching = np.repeat([0, 1], [edge_count, len(beside)])
    if factors is not None:
        shares[:edge_count] *= factors
    costs = np.rint(shares * UNIT_COST).astype(np.int64)
    graph = from_pairs(instance.weights, pairs, costs, edge_count, touching=touching)
    return graph if points is None else graph._replace(moments=_moments(points, k))


def flattened(degrees: Floats) -> Points:
    centre = degrees.mean(axis=0)
    return (degrees[:, 0] - centre[0]) * np.cos(np.radians(centre[1])) + 1j * (degrees[:, 1] - centre[1])


def _moments(points: Points, k: int) -> Floats:
    """Short boundaries alone would allow a dumbbell, or one district around another. Both have much inertia."""
    squares = points.real**2 + points.imag**2
    # Round districts have about 1/k of the whole area's inertia, and boundaries of about sqrt(nk) edges.
    mass = SPRAWL_SHARE * UNIT_COST * np.sqrt(len(points) * k) * k / squares.sum()
    return mass * np.column_stack([np.ones(len(points)), points.real, points.imag, squares])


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
    near, n = span < reach, len(points)
    keys, side = np.unique((np.minimum(a, b) * n + np.maximum(a, b))[near], return_inverse=True)
    lengths = np.bincount(side, halves[near]).astype(np.float64)
    real = lengths > reach / 2000
    return np.column_stack(np.divmod(keys[real], n)), lengths[real]

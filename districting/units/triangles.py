"""Delaunay triangulations that work for any distinct points, even one, or all in a line."""

import numpy as np
from scipy.spatial import Delaunay

from districting._arrays import Floats, Ints


def triangulate(xy: Floats, *, clearance: float = 1000.0) -> tuple[Floats, Ints, Ints]:
    """The points, followed by four far corners; each triangle's points; and the triangle opposite each of those.

    Any place within `clearance` of the points' bounding box is nearer to one of them than to a corner.
    """
    middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
    reach = 3 * (np.ptp(xy, axis=0).max() + clearance)
    points = np.vstack([xy, middle + reach * np.array([(-1, -1), (1.1, -1), (1, 1.2), (-1, 1)])])
    # A fixed wobble of under a millimetre settles the ties of a perfect grid, on which Qhull is slow.
    wobble = np.random.default_rng(0).uniform(-1e-4, 1e-4, points.shape)
    mesh = Delaunay(points - middle + wobble, qhull_options="Qbb Qc Qz Q12 Q5")  # Q5 skips a check that we do not read
    return points + wobble, mesh.simplices.astype(np.int64), mesh.neighbors.astype(np.int64)


def circumcentres(triangles: Floats) -> Floats:
    b = triangles[:, 1] - triangles[:, 0]
    c = triangles[:, 2] - triangles[:, 0]
    b_squared = (b**2).sum(axis=1)
    c_squared = (c**2).sum(axis=1)
    offsets = np.column_stack([c[:, 1] * b_squared - b[:, 1] * c_squared, b[:, 0] * c_squared - c[:, 0] * b_squared])
    return triangles[:, 0] + offsets / (2 * (b[:, 0] * c[:, 1] - b[:, 1] * c[:, 0]))[:, None]


def near_pairs(xy: Floats) -> Ints:
    """The Delaunay edges. They hold the shortest way to join any groups of the points."""
    corners = triangulate(xy)[1]
    pairs = np.vstack([corners[:, :2], corners[:, 1:], corners[:, [2, 0]]])
    return pairs[(pairs[:, 0] < pairs[:, 1]) & (pairs[:, 1] < len(xy))]

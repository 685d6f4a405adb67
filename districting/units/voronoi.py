"""The faces of a Voronoi diagram within an area, where several sites may have one owner."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.bcp.model.instance import components
from districting.units.coverage import GRID_M, LONGEST_SEGMENT_M, cut_into_faces, densify, inner_points, union
from districting.units.triangles import circumcentres, triangulate

_CROWDED_M = 0.1


def voronoi_faces(sites: Floats, owners: Ints, area: BaseGeometry) -> tuple[Geometries, Ints, BaseGeometry]:
    """A coverage of the area, the owner of each face, and the area with the vertices of those faces.

    Nearly all faces are read off the triangulation. Cutting the area along ridges is far slower, and is kept for those
    at its edge and those that rounding has tangled.
    """
    box = np.reshape(area.bounds, (2, 2))
    points, corners, neighbours = triangulate(sites, clearance=float(np.ptp(box, axis=0).max()))
    # Side s of a triangle is opposite corner s. A ridge leaves through it with corner s + 2 on its left.
    owner = np.append(owners, [-1] * 4)[corners]
    triangle, side = np.nonzero((np.roll(owner, -2, axis=1) != np.roll(owner, -1, axis=1)) & (neighbours >= 0))
    left = owner[triangle, (side + 2) % 3]
    right = owner[triangle, (side + 1) % 3]
    beyond = neighbours[triangle, side]
    centres = _spread(circumcentres(points[corners]), np.column_stack([triangle, beyond]))
    ridges = centres[np.column_stack([triangle, beyond])]

    owned = left >= 0
    faces, labels = _rings(triangle[owned], beyond[owned], left[owned], ridges[owned, 0])
    plain = _is_plain(faces, labels, area, left, right, ridges)
    cutting = (left > right) & (right >= 0) & ~(plain[left] & plain[right]) & (ridges[:, 0] != ridges[:, 1]).any(axis=1)
    lines = shapely.clip_by_rect(shapely.linestrings(ridges[cutting]), *(box[0] - 10), *(box[1] + 10))
    others = cut_into_faces(area, densify(lines))
    inner = inner_points(others)
    faces = faces[plain[labels]]
    labels = labels[plain[labels]]
    # The cut also leaves the plain faces, in large lumps.
    rest = np.delete(np.arange(len(others)), shapely.STRtree(faces).query(shapely.points(inner), "intersects")[0])
    nearest = KDTree(sites, balanced_tree=False).query(inner[rest])[1]
    return np.append(faces, others[rest]), np.append(labels, owners[nearest]), union(others)


def _spread(centres: Floats, ridges: Ints) -> Floats:
    """The centres on the grid, with both ends of a very short ridge in one place, lest rounding tangle them."""
    short = np.hypot(*(centres[ridges[:, 0]] - centres[ridges[:, 1]]).T) < _CROWDED_M
    group = components(len(centres), ridges[short])
    leader = np.empty(len(centres), dtype=np.int64)
    leader[group] = np.arange(len(centres))
    # Divided as GEOS does it, so that a vertex is the same number whether or not it passes through a cut.
    return np.round(centres[leader[group]] * (1 / GRID_M)) / (1 / GRID_M)


def _rings(triangle: Ints, beyond: Ints, left: Ints, xy: Floats) -> tuple[Geometries, Ints]:
    """The ridges joined into polygons, or None for a hole, with the owner of each."""
    # An owner's border leaves a triangle at most once, which says what ridge comes next.
    size = int(left.max()) + 1
    keys = triangle * size + left
    order = np.argsort(keys, kind="stable")
    onward = order[np.searchsorted(keys[order], beyond * size + left)]
    ring = components(len(keys), np.column_stack([np.arange(len(keys)), onward]))
    _, first, sizes = np.unique(ring, return_index=True, return_counts=True)
    starts = np.cumsum(sizes) - sizes
    walk = np.empty(len(keys), dtype=np.int64)
    at = first
    walking = np.arange(len(first))
    for step in range(int(sizes.max())):
        walk[starts[walking] + step] = at
        going_on = sizes[walking] > step + 1
        at = onward[at[going_on]]
        walking = walking[going_on]
    distinct = (xy[walk] != xy[onward[walk]]).any(axis=1)
    walk = walk[distinct | (np.bincount(ring[walk], distinct) < 3)[ring[walk]]]
    ends = np.flatnonzero(np.diff(ring[walk], append=-1)) + 1
    closed = np.insert(walk, ends, walk[np.append(0, ends[:-1])])
    offsets = np.append(0, ends) + np.arange(len(ends) + 1), np.arange(len(ends) + 1)
    faces = shapely.from_ragged_array(shapely.GeometryType.POLYGON, xy[closed], offsets)
    tails = xy - xy[first][ring]
    heads = xy[onward] - xy[first][ring]
    anticlockwise = np.bincount(ring, tails[:, 0] * heads[:, 1] - tails[:, 1] * heads[:, 0]) > 0
    faces[~anticlockwise] = None
    return faces, left[first]


def _is_plain(faces: Geometries, labels: Ints, area: BaseGeometry, left: Ints, right: Ints, ridges: Floats) -> Bools:
    """For each owner, whether its faces can stand as they are. The last entry is for the far corners."""
    plain = np.ones(int(labels.max()) + 2, dtype=np.bool_)
    plain[labels[~shapely.is_valid(faces)]] = False
    plain[left[~plain[right]]] = False
    plain[left[np.hypot(*(ridges[:, 0] - ridges[:, 1]).T) > LONGEST_SEGMENT_M - 1]] = False
    inland = area.buffer(-1.0, join_style="mitre")
    shapely.prepare(inland)
    plain[labels[~shapely.contains_properly(inland, faces)]] = False
    return plain

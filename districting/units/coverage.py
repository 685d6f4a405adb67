"""Coverages: polygons that share their borders vertex for vertex, with no overlap.

Every kind of unit is made the same way. Lines cut the study area into faces, each face gets a unit's number, and the
faces of one number are dissolved. So the result is a valid coverage whatever the lines were.
"""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.bcp.model.instance import components, pieces_of

GRID_M = 0.01
# Short segments stay straight, and so clear of their neighbours, when they are projected back to degrees.
LONGEST_SEGMENT_M = 250.0


def cut_into_faces(area: BaseGeometry, lines: Geometries) -> Geometries:
    """The faces into which the lines cut the area, from west to east."""
    drawn = shapely.multilinestrings(shapely.get_parts(np.append(lines, area.boundary)))
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(drawn, grid_size=GRID_M)]))
    xy = inner_points(faces)
    shapely.prepare(area)
    order = np.lexsort(xy.T[::-1])
    return faces[order[shapely.contains_xy(area, *xy[order].T)]]


def densify(geometry: Any) -> Any:
    """Break up the long segments of one geometry or an array of them."""
    return segmentized(geometry, LONGEST_SEGMENT_M)


def tidy(area: BaseGeometry) -> BaseGeometry:
    """A study area on the grid, with no long segment."""
    return shapely.set_precision(shapely.set_precision(densify(area), GRID_M), 0)


def segmentized(geometry: Any, step: float) -> Any:
    # GEOS fails on a line of no length.
    return shapely.segmentize(np.where(shapely.length(geometry) > 0, geometry, shapely.LineString()), step)


def inner_points(polygons: Geometries) -> Floats:
    return shapely.get_coordinates(shapely.point_on_surface(polygons))


def middles(polygons: Geometries) -> Floats:
    """The centroid of each polygon where it is inside, or else another point that is."""
    centroids = shapely.get_coordinates(shapely.centroid(polygons))
    return np.where(shapely.contains_xy(polygons, *centroids.T)[:, None], centroids, inner_points(polygons))


def nearest(geometries: Geometries, others: Geometries) -> Ints:
    """For each of the others, the first of the geometries nearest to it."""
    other, geometry = shapely.STRtree(geometries).query_nearest(others)
    found = np.full(len(others), len(geometries))
    np.minimum.at(found, other, geometry)
    return found


def _ring_segments(cells: Geometries) -> tuple[Floats, Ints]:
    """The segments round each cell in turn, anticlockwise: their ends, and the cells on their left and right."""
    _, xy, offsets = shapely.to_ragged_array(shapely.orient_polygons(cells), include_z=False)
    owner = np.arange(len(cells))
    for starts in offsets[::-1]:
        owner = np.repeat(owner, np.diff(starts))
    begins = np.append((xy[:-1] != xy[1:]).any(axis=1), False)
    begins[offsets[0][1:] - 1] = False
    starts = np.flatnonzero(begins)
    ends = np.stack([xy[starts], xy[starts + 1]], axis=1)
    left = owner[starts]
    # The two sides of a border have the same middle, and no other segment of a coverage does.
    middles = ends.sum(axis=1) @ (1, 1j)
    order = np.argsort(middles, kind="stable")
    twins = np.flatnonzero(middles[order[:-1]] == middles[order[1:]])
    right = np.full(len(left), -1)
    right[order[twins]] = left[order[twins + 1]]
    right[order[twins + 1]] = left[order[twins]]
    return ends, np.column_stack([left, right])


def border_segments(cells: Geometries) -> tuple[Floats, Ints]:
    """Each segment of a coverage once: its two ends, and the cells on its left and right (-1 for none)."""
    ends, sides = _ring_segments(cells)
    once = (sides[:, 0] < sides[:, 1]) | (sides[:, 1] < 0)
    return ends[once], sides[once]


def border_lines(cells: Geometries) -> tuple[Geometries, Ints]:
    """The borders that cells share, as lines, and the cells on the left and right of each."""
    ends, sides = border_segments(cells)
    ends = ends[sides[:, 1] >= 0]
    sides = sides[sides[:, 1] >= 0]
    if not len(ends):
        return np.empty(0, dtype=object), sides
    breaks = (sides[1:] != sides[:-1]).any(axis=1) | (ends[1:, 0] != ends[:-1, 1]).any(axis=1)
    first = np.flatnonzero(np.append(True, breaks))
    line = np.append(0, np.cumsum(breaks))
    xy = np.insert(ends[:, 1], first, ends[first, 0], axis=0)
    return shapely.linestrings(xy, indices=np.insert(line, first, line[first])), sides[first]


def shared_borders(cells: Geometries) -> tuple[Ints, Floats]:
    """The pairs of cells that share a border, sorted, and the length of each border."""
    ends, sides = border_segments(cells)
    inner = (sides >= 0).all(axis=1)
    return sum_by_pair(sides[inner], np.hypot(*(ends[inner, 0] - ends[inner, 1]).T))


def sum_by_pair(pairs: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The distinct unordered pairs of different numbers, sorted, and the sum of the values of each."""
    proper = pairs[:, 0] != pairs[:, 1]
    keys, which = np.unique(pair_keys(pairs[proper]), return_inverse=True)
    return np.column_stack(np.divmod(keys, 2**31)), np.bincount(which, values[proper], len(keys)).astype(np.float64)


def pair_keys(pairs: Ints) -> Ints:
    return pairs.min(axis=1).astype(np.int64) * 2**31 + pairs.max(axis=1)


def square_keys(xy: Floats, side: float) -> Floats:
    """A number for the square of this side that holds each point."""
    return np.floor(xy / side) @ (2.0**26, 1)


def best_of_each(groups: Ints, scores: Floats) -> Ints:
    """The position of the highest score in each group that occurs, in the order of the groups."""
    order = np.lexsort((-scores, groups))
    return order[np.unique(groups[order], return_index=True)[1]]


def joined_to(anchors: Bools, labels: Ints, pairs: Ints) -> Bools:
    """Which faces reach an anchor through faces of their own label."""
    piece = pieces_of(pairs, labels)
    return np.isin(piece, piece[anchors])


def absorb(labels: Ints, pairs: Ints, lengths: Floats) -> Ints:
    """Give each face labelled -1 the label across its longest border, in waves. What none reaches stays -1.

    `lengths` may have two rows: as the first face of each pair sees the border, and as the second does.
    """
    labels = labels.copy()
    face, neighbour = np.vstack([pairs, pairs[:, ::-1]]).T
    length = np.broadcast_to(lengths, (2, len(pairs))).ravel()
    longest = np.zeros(len(labels))
    np.maximum.at(longest, face, length)
    while True:
        waiting = labels[face] < 0
        face = face[waiting]
        neighbour = neighbour[waiting]
        length = length[waiting]
        offered = labels[neighbour] >= 0
        if not offered.any():
            return labels
        # A face that meets a label only at its tip waits for a better offer, while there may be one.
        strong = offered & (length >= longest[face] / 4)
        offers = np.flatnonzero(strong if strong.any() else offered)
        best = offers[best_of_each(face[offers], length[offers])]
        labels[face[best]] = labels[neighbour[best]]


def with_islets(faces: Geometries, labels: Ints, pairs: Ints) -> Ints:
    """Give each island of faces labelled -1, whole, the nearest label."""
    labels = labels.copy()
    bare = np.flatnonzero(labels < 0)
    if len(bare):
        islet = np.unique(components(len(faces), pairs)[bare], return_inverse=True)[1]
        owned = np.flatnonzero(labels >= 0)
        labels[bare] = labels[owned[nearest(faces[owned], dissolve(faces[bare], islet))]][islet]
    return labels


def dissolve(faces: Geometries, labels: Ints) -> Geometries:
    """One geometry for each label that occurs, in the order of the labels."""
    order = np.argsort(labels, kind="stable")
    _, starts, sizes = np.unique(labels[order], return_index=True, return_counts=True)
    cells = faces[order[starts]]
    for cell in np.flatnonzero(sizes > 1):
        cells[cell] = union(faces[order[starts[cell] : starts[cell] + sizes[cell]]])
    return cells


def union(cells: Geometries) -> BaseGeometry:
    """The union of cells of a coverage, with their vertices."""
    merged = shapely.coverage_union_all(cells)
    # Where cells meet at a point only, the fast union can leave a ring that touches itself.
    return merged if merged.is_valid else shapely.union_all(cells)


def without_holes(area: BaseGeometry) -> BaseGeometry:
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(area))))

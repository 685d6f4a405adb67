"""Which polygon holds each point. Polygons and points may be in any one coordinate system."""

import numpy as np
import shapely

from districting._arrays import Floats, Geometries, Ints
from districting.units.coverage import best_of_each, nearest


def locate(polygons: Geometries, xy: Floats) -> Ints:
    """Each point's one polygon, or -1.

    A point on a shared border or corner goes to the first of its polygons, and one in an overlap to the smallest.

    >>> boxes = shapely.box([0, 3, 4], 0, [3, 7, 5], 1)
    >>> locate(boxes, np.array([(3, 0.5), (4.5, 0.5), (6, 0.5), (9, 0.5)])).tolist()
    [0, 2, 1, -1]
    """
    point, polygon = _holdings(polygons, xy)
    found = np.full(len(xy), -1, dtype=np.int64)
    found[point] = polygon
    point, polygon = _shared(point, polygon)
    in_overlap = np.isin(point, _in_interiors(polygons, xy, point, polygon))
    best = best_of_each(point, np.where(in_overlap, -shapely.area(polygons)[polygon], 0))
    found[point[best]] = polygon[best]
    return found


def locate_or_nearest(polygons: Geometries, xy: Floats) -> Ints:
    """As `locate`, but a point outside every polygon goes to the nearest."""
    found = locate(polygons, xy)
    found[found < 0] = nearest(polygons, shapely.points(xy[found < 0]))
    return found


def count_in_overlaps(polygons: Geometries, xy: Floats) -> int:
    """How many of the points are in the interior of more than one polygon."""
    inside = _in_interiors(polygons, xy, *_shared(*_holdings(polygons, xy)))
    return int(np.count_nonzero(np.bincount(inside) > 1))


def members(polygons: Geometries, xy: Floats) -> list[Ints]:
    """For each polygon, the points inside it or on its border, from west to east. A point may be in several."""
    by_x = np.argsort(xy[:, 0], kind="stable")
    x = xy[by_x, 0]
    y = xy[by_x, 1]
    west, south, east, north = shapely.bounds(polygons).T
    starts = np.searchsorted(x, west)
    stops = np.searchsorted(x, east, side="right")
    shapely.prepare(polygons)
    found = []
    for polygon, start, stop, low, high in zip(polygons, starts, stops, south, north, strict=True):
        strip = y[start:stop]
        near = start + np.flatnonzero((strip >= low) & (strip <= high))
        found.append(by_x[near[shapely.intersects_xy(polygon, x[near], y[near])]] if len(near) else near)
    shapely.destroy_prepared(polygons)  # a city's cells would hold on to much memory
    return found


def totals(owner: Ints, amounts: Floats | None, k: int) -> Floats:
    """The sum of the amounts, or the count, for each of k owners. Owner -1 is left out."""
    return np.bincount(owner + 1, amounts, k + 1)[1:].astype(np.float64)


def _holdings(polygons: Geometries, xy: Floats) -> tuple[Ints, Ints]:
    """Each pair of a point and a polygon that holds it, in the order of the polygons."""
    held = members(polygons, xy)
    polygon = np.repeat(np.arange(len(polygons)), [len(points) for points in held])
    return np.concatenate([polygon[:0], *held]), polygon


def _shared(point: Ints, polygon: Ints) -> tuple[Ints, Ints]:
    """The pairs whose point has several polygons."""
    is_shared = np.bincount(point)[point] > 1
    return point[is_shared], polygon[is_shared]


def _in_interiors(polygons: Geometries, xy: Floats, point: Ints, polygon: Ints) -> Ints:
    """The point of each pair in which it is off the polygon's border."""
    involved = polygons[np.unique(polygon)]
    shapely.prepare(involved)
    return point[shapely.contains_xy(polygons[polygon], *xy[point].T)]

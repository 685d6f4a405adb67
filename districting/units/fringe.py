"""Short cuts from the outermost streets to the edge of the study area.

Without them the ground outside those streets would be one long block, wrapped around many others.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from districting._arrays import Bools, Floats, Geometries

_SPACING = 15.0
"""A cut is off the streets, so one that is a metre longer than the margin must be this much farther from others."""
_EDGE_STEP_M = 5.0
_OVERSHOOT_M = 0.05
_SHARE_OF_EXTENT = 0.5


def fringe_cuts(area: BaseGeometry, lines: Geometries, margin: float) -> Geometries:
    """Lines from junctions straight to the edge that cross no street: all the short ones, and long ones sparingly."""
    tips = np.vstack([shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1)])
    tips = np.unique(tips[shapely.contains_xy(area, *tips.T)], axis=0)
    feet = _nearest_on_edge(area, tips)
    lengths = np.hypot(*(feet - tips).T)
    tips, feet, lengths = (values[lengths > _EDGE_STEP_M] for values in (tips, feet, lengths))
    step = (feet - tips) / lengths[:, None] * _OVERSHOOT_M
    clear = _cross_nothing(tips + step, feet, lines)
    tips, feet, lengths, step = (values[clear] for values in (tips, feet, lengths, step))
    extent = np.sqrt(area.area)
    chosen = _sparse(feet, np.clip(_SPACING * (lengths - 1.5 * margin), margin, _SHARE_OF_EXTENT * extent), lengths)
    return shapely.linestrings(np.stack([tips, feet + step], axis=1)[chosen])


def _nearest_on_edge(area: BaseGeometry, xy: Floats) -> Floats:
    """The nearest of the points, a few metres apart, along the edge."""
    edge = shapely.get_coordinates(shapely.segmentize(area.boundary, _EDGE_STEP_M))
    return edge[KDTree(edge).query(xy)[1]]


def _cross_nothing(starts: Floats, ends: Floats, lines: Geometries) -> Bools:
    """Which cuts cross none of the lines.

    Each is tested in growing lengths: most meet a street at once, and a long one has many streets in its box.
    """
    tree = shapely.STRtree(lines)
    lengths = np.hypot(*(ends - starts).T)
    clear = np.ones(len(starts), dtype=np.bool_)
    for reach in (100.0, 400.0, np.inf):
        rows = np.flatnonzero(clear)
        stops = starts[rows] + (ends - starts)[rows] * np.minimum(1, reach / lengths[rows])[:, None]
        cuts = shapely.linestrings(np.stack([starts[rows], stops], axis=1))
        clear[rows[tree.query(cuts, predicate="intersects")[0]]] = False
    return clear


def _sparse(xy: Floats, room: Floats, lengths: Floats) -> list[int]:
    """From the shortest up, each cut that has no chosen one within its room."""
    tree = KDTree(xy)
    taken = np.zeros(len(xy), dtype=np.bool_)
    for cut in np.argsort(lengths.round(1), kind="stable"):
        taken[cut] = not taken[tree.query_ball_point(xy[cut], room[cut])].any()
    return np.flatnonzero(taken).tolist()

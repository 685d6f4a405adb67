"""A set of districts as ground alone, so that their names, order and rounding cannot change a replay."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from pyproj import CRS
from scipy.optimize import linear_sum_assignment

from districting._arrays import Floats, Geometries, Ints
from districting.sources.areas import Areas, polygonal
from districting.sources.projection import DEGREES, project
from districting.units.coverage import square_keys
from districting.units.locating import locate_or_nearest

SAME_BORDER_M = 8.0
"""Borders that are no further apart are one border, drawn twice."""
_KEY_SQUARE_M = 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    """Districts in the order of their keys."""

    names: tuple[str, ...]
    shapes: Geometries
    widened: Geometries
    """The shapes with the streets along their borders."""
    keys: Ints
    """What a district's random draws depend on: its ground, or that of the district that it takes over from."""
    current: "Layout | None" = None
    predecessor: Ints | None = None
    """The current district that each takes over from, or -1."""
    former_names: dict[str, str] = field(default_factory=dict)
    """For each district that is on the same ground as a current one, that one's name."""

    @classmethod
    def of(cls, districts: Areas, crs: CRS) -> "Layout":
        shapes = shapely.normalize(polygonal(project(districts.polygons, DEGREES, crs)))
        centres = shapely.get_coordinates(shapely.centroid(shapes))
        # The size tells a ring from the district inside it.
        keys = square_keys(centres + np.sqrt(shapely.area(shapes))[:, None], _KEY_SQUARE_M).astype(np.int64)
        order = np.lexsort((*centres.T, keys))
        return cls(
            names=tuple(districts.names[i] for i in order),
            shapes=shapes[order],
            widened=shapely.buffer(shapes[order], SAME_BORDER_M, quad_segs=2),
            keys=keys[order],
        )

    def after(self, current: "Layout") -> "Layout":
        """These districts as successors of the current ones. One on the same ground takes its shape too."""
        new, old = _pairs(self.shapes, current.shapes)
        predecessor = np.full(len(self.names), -1)
        predecessor[new] = old
        keys = self.keys.copy()
        keys[new] = current.keys[old]
        is_same = shapely.covers(self.widened[new], current.shapes[old])
        is_same &= shapely.covers(current.widened[old], self.shapes[new])
        shapes = self.shapes.copy()
        shapes[new[is_same]] = current.shapes[old[is_same]]
        widened = self.widened.copy()
        widened[new[is_same]] = current.widened[old[is_same]]
        order = np.lexsort((predecessor, keys))
        return Layout(
            names=tuple(self.names[i] for i in order),
            shapes=shapes[order],
            widened=widened[order],
            keys=keys[order],
            current=current,
            predecessor=predecessor[order],
            former_names={self.names[i]: current.names[j] for i, j in zip(new[is_same], old[is_same], strict=True)},
        )

    def locate(self, xy: Floats) -> Ints:
        """Each point's district. One on a border that has not moved stays on the side where it is today."""
        district = locate_or_nearest(self.shapes, xy)
        if self.current is None or self.predecessor is None:
            return district
        successor = np.full(len(self.current.names), -1)
        successor[self.predecessor[self.predecessor >= 0]] = np.flatnonzero(self.predecessor >= 0)
        heir = successor[self.current.locate(xy)]
        rival = self.predecessor[district]
        moved = np.flatnonzero((heir != district) & (heir >= 0) & (rival >= 0))
        for shapes, owner in ((self.widened, heir), (self.current.widened, rival)):
            shapely.prepare(shapes)
            moved = moved[shapely.intersects_xy(shapes[owner[moved]], *xy[moved].T)]
        district[moved] = heir[moved]
        return district


def _pairs(shapes: Geometries, others: Geometries) -> tuple[Ints, Ints]:
    """Pair the shapes with the others so that the pairs share the most ground."""
    shape, other = shapely.STRtree(others).query(shapes, predicate="intersects")
    shared = np.zeros((len(shapes), len(others)))
    shared[shape, other] = shapely.area(shapely.intersection(shapes[shape], others[other]))
    shape, other = linear_sum_assignment(shared, maximize=True)
    meet = shared[shape, other] > 0
    return shape[meet], other[meet]

"""Replace the zigzag between intersections by the straight lines that a person would draw.

Invariant: no unit changes district, no border cuts more streets than before, and the outline stays as it is.
"""

from dataclasses import dataclass
from statistics import median  # far quicker than NumPy's on a few values

import numpy as np
import shapely
from scipy.spatial import KDTree

from districting._arrays import Bools, Floats, Geometries
from districting.units.coverage import border_segments, densify, dissolve, inner_points
from districting.units.locating import locate
from districting.units.model import Units

# All are in units of the border's usual distance from the nearest intersection.
FURTHEST_SHIFT = 1.5
SHIFT_PER_BEND = 0.1
CLEARANCE = 0.25
# In degrees.
GENTLE_TURN = 50
SQUARE_WITHIN = 7


def straightened(polygons: Geometries, units: Units) -> Geometries:
    """The coverage with straighter inner borders, or as it is if they cannot keep every unit in its district."""
    ends, sides = border_segments(polygons)
    arcs = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.linestrings(ends))))
    first_segments = sum(shapely.get_coordinates(shapely.get_point(arcs, i)) for i in (0, 1))
    inner = np.isin(first_segments @ np.array([1, 1j]), ends[(sides >= 0).all(axis=1)].sum(axis=1) @ np.array([1, 1j]))
    ruler = _Ruler(units, arcs)
    for arc in np.flatnonzero(inner).tolist():
        ruler.straighten(arc)
    arcs[inner] = densify(arcs[inner])
    faces = shapely.get_parts(shapely.polygonize(arcs))
    before = locate(polygons, units.xy)
    face_of_unit = locate(faces, units.xy)
    district = locate(polygons, inner_points(faces))
    district[face_of_unit[face_of_unit >= 0]] = before[face_of_unit >= 0]
    result = dissolve(faces[district >= 0], district[district >= 0])
    sound = (
        len(result) == len(polygons)
        and np.array_equal(np.where(face_of_unit < 0, -1, district[face_of_unit]), before)
        and np.isclose(shapely.area(result).sum(), shapely.area(polygons).sum(), rtol=1e-9)
        and shapely.coverage_is_valid(result)
    )
    return result if sound else polygons


@dataclass(frozen=True)
class _Arc:
    """A border from one meeting of three districts to the next."""

    points: Floats
    room: Floats
    """From each point to the nearest junction."""
    kept: Bools
    others: shapely.Geometry


class _Ruler:
    """Straightens one arc at a time, in place, taking only the shortcuts that keep the invariant."""

    def __init__(self, units: Units, arcs: Geometries) -> None:
        self.arcs = arcs
        self.xy = units.xy
        self.junctions = KDTree(units.xy)
        self.streets = shapely.STRtree(units.streets.geometry.to_numpy())
        # A shortcut stays within its arc's box, so these boxes hold for the straightened arcs too.
        self.boxes = shapely.STRtree(arcs.copy())

    def straighten(self, index: int) -> None:
        points = shapely.get_coordinates(self.arcs[index])
        near = self.boxes.query(self.arcs[index])
        others = shapely.multilinestrings(self.arcs[near[near != index]])
        shapely.prepare(others)
        arc = _Arc(points, self.junctions.query(points)[0], np.ones(len(points), dtype=np.bool_), others)
        self._simplify(arc)
        self._blunt(arc)
        self.arcs[index] = shapely.linestrings(points[arc.kept])

    def _simplify(self, arc: _Arc) -> None:
        """Douglas-Peucker. A shortcut earns its shift by the bends that it saves, so that a neat step stays a step."""
        spans = [(0, len(arc.points) - 1)]
        while spans:
            first, last = spans.pop()
            if last - first < 2:
                continue
            offsets = _distances(arc.points[first + 1 : last], arc.points[first], arc.points[last])
            shift = min(FURTHEST_SHIFT, SHIFT_PER_BEND * len(offsets)) * median(arc.room[first : last + 1].tolist())
            if offsets.max() > shift or not self._take_shortcut(arc, first, last):
                middle = first + 1 + int(offsets.argmax())
                spans += [(first, middle), (middle, last)]

    def _blunt(self, arc: _Arc) -> None:
        """Cut off the sharp corners, which Douglas-Peucker is bound to keep. Square ones stay."""
        corners = np.flatnonzero(arc.kept).tolist()
        i = 1
        while i < len(corners) - 1:
            before, after = np.diff(arc.points[corners[i - 1 : i + 2]] @ np.array([1, 1j]))
            turn = abs(np.angle(after / before, deg=True))
            is_jagged = turn > GENTLE_TURN and abs(turn - 90) > SQUARE_WITHIN
            if is_jagged and self._take_shortcut(arc, corners[i - 1], corners[i + 1]):
                del corners[i]
                i = max(1, i - 1)
            else:
                i += 1

    def _take_shortcut(self, arc: _Arc, first: int, last: int) -> bool:
        if not self._is_clear(arc.points[first : last + 1], arc.room[first : last + 1]):
            return False
        kept = arc.kept.copy()
        kept[first + 1 : last] = False
        line = shapely.linestrings(arc.points[kept])
        chord = arc.points[[first, last]]
        # Other arcs may meet this one only at its ends, so the chord is drawn a hair short.
        meets_another = arc.others.intersects(shapely.linestrings(chord + 1e-6 * (chord[::-1] - chord)))
        if meets_another or not line.is_simple or (line.is_closed and kept.sum() < 4):
            return False
        arc.kept[:] = kept
        return True

    def _is_clear(self, path: Floats, room: Floats) -> bool:
        """Whether the chord of the path keeps each junction on its side and at a distance, and cuts no more streets."""
        start = path[0]
        end = path[-1]
        if (start == end).all():
            return False
        clearance = CLEARANCE * median(room.tolist())
        middle = (start + end) / 2
        near = self.xy[self.junctions.query_ball_point(middle, np.hypot(*(path - middle).T).max() + clearance)]
        if len(near):
            if shapely.intersects_xy(shapely.polygons(np.vstack([path, start])), *near.T).any():
                return False
            distances = _distances(near, start, end)
            # Junctions that the path itself passes as closely are no reason to keep it.
            if (close := distances < clearance).any():
                from_path = shapely.distance(shapely.linestrings(path), shapely.points(near[close]))
                if (distances[close] < 0.8 * from_path).any():
                    return False
        cut = [len(self.streets.query(shapely.linestrings(way), "intersects")) for way in (path[[0, -1]], path)]
        return cut[0] <= cut[1]


def _distances(points: Floats, start: Floats, end: Floats) -> Floats:
    """From each point to a segment."""
    along = end - start
    reach = np.clip((points - start) @ along / max(float(along @ along), 1e-12), 0, 1)
    return np.hypot(*(points - start - reach[:, None] * along).T)

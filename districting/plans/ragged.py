"""The one rule for a ragged district: it is a snake, or has a neck, a hook or an arm, that no ground forces."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from districting._arrays import Geometries

Fault = Literal["snake", "neck", "hook", "arm"]

# Lengths are in sides of a square with the district's area, so that the rule holds at any scale.
SNAKE_WIDTH = 0.4
NECK_WIDTH = 0.2
SHORTEST_ARM = {NECK_WIDTH: 0.45, 0.3: 0.5, SNAKE_WIDTH: 0.9}
"""By its width. Only flanks on other districts count, so an arm along the coast must be twice as long."""
THINNEST_ARM = 1.8
"""Its length over its width, so that a blunt corner is none."""
SMALLEST_LOBE = 0.15
"""The share of the district that lies on each side of a neck."""
LONG_UNIT = 0.4
MOST = 0.6
"""This share of a snake is narrow, a hook wraps round this share of its own area, and a long unit that holds this
share of a fault is its cause."""
_DETAIL = 0.01

PHRASES: dict[Fault, str] = {
    "snake": "is a snake",
    "neck": "has a neck",
    "hook": "is a hook",
    "arm": "has an arm",
}


@dataclass(frozen=True, eq=False)
class Ragged:
    fault: Fault
    place: BaseGeometry
    """The ground at fault, to zoom to."""


def find_ragged(
    shapes: Geometries, area: BaseGeometry, cells: Geometries | None = None, walls: Geometries | None = None
) -> list[Ragged | None]:
    """The worst fault of each district, or None for a sound one. All geometry is in metres.

    `area` is the study area, `cells` are the units, and `walls` are what no district may cross. Each district is
    judged alone, so it is enough to pass those that changed. Of one in pieces, only the largest piece is judged.

    >>> town, body = shapely.box(0, 0, 3000, 3000), shapely.box(0, 0, 1000, 1000)
    >>> armed = body.union(shapely.box(1000, 400, 2000, 500))
    >>> [found and found.fault for found in find_ragged([body, armed], town)]
    [None, 'arm']
    >>> find_ragged([armed], area=armed)  # the arm is a pier
    [None]
    """
    units = shapely.STRtree([] if cells is None else cells)
    closed = shapely.STRtree([] if walls is None else walls)
    return [_Outline(shape, area, units, closed).worst_fault() if shape.area else None for shape in shapes]


class _Outline:
    """One district and the ground around it, without their fine detail."""

    def __init__(self, shape: BaseGeometry, area: BaseGeometry, units: shapely.STRtree, walls: shapely.STRtree) -> None:
        piece = max(shapely.get_parts(shape), key=shapely.area)
        self.side = np.sqrt(piece.area)
        self.detail = _DETAIL * self.side
        self.shape = self._smoothed(piece)
        frame = _grown(self.shape.envelope, self.side / 2)
        self.ground = self._smoothed(area.intersection(frame))
        self.room = self._room(shapely.intersection(walls.geometries[walls.query(frame)], frame))
        self.units = units

    def _room(self, walls: Geometries) -> BaseGeometry:
        """The ground nearby that is on the district's own side of the walls."""
        closed = shapely.union_all(shapely.buffer(shapely.simplify(walls, self.detail), self.detail, quad_segs=1))
        parts = shapely.get_parts(self.ground.difference(closed))
        return shapely.union_all(parts[shapely.intersects(parts, _grown(self.shape, -2 * self.detail))])

    def worst_fault(self) -> Ragged | None:
        narrow = {width: self._narrow(width) for width in SHORTEST_ARM}
        if sum(part.area for part in narrow[SNAKE_WIDTH]) > MOST * self.shape.area:
            return Ragged("snake", self.shape)
        arms = [part for width, parts in narrow.items() for part in parts if self._is_arm(part, SHORTEST_ARM[width])]
        if necks := self._necks(narrow[NECK_WIDTH] + arms):
            return Ragged("neck", necks[0])
        if self._is_hook():
            return Ragged("hook", self.shape)
        return Ragged("arm", max(arms, key=shapely.length)) if arms else None

    def _narrow(self, width: float) -> list[BaseGeometry]:
        """The parts that are narrower than this, although the ground and the units would let them be wider."""
        narrow = self.shape.difference(self._wide(self.shape, width)).intersection(self._wide(self.room, width))
        parts = shapely.get_parts(self._wide(narrow, 2 * _DETAIL))
        return [part for part in parts if part.area and not self._is_one_unit(part)]

    def _is_arm(self, part: BaseGeometry, shortest: float) -> bool:
        others = self.ground.difference(self.shape.buffer(self.detail))
        flanks = part.boundary.intersection(self._wide(others, 4 * _DETAIL).buffer(3 * self.detail))
        # Its perimeter is compared with that of a rectangle of the same area.
        is_thin = part.length**2 > 4 * (THINNEST_ARM + 1) ** 2 / THINNEST_ARM * part.area
        return bool(is_thin and flanks.length - 2 * part.area / part.length > 2 * shortest * self.side)

    def _necks(self, narrow: list[BaseGeometry]) -> list[BaseGeometry]:
        """The narrow parts that hold two lobes together, and the places where two lobes only overlap at a corner."""
        reach = NECK_WIDTH * self.side / 2
        cores = shapely.get_parts(_grown(self.shape, -reach))
        lobes = self._lobes([_grown(core, reach + self.detail) for core in cores])
        corners = [a.intersection(b) for a, b in combinations(lobes, 2) if a.intersects(b)]
        bridges = [part for part in narrow if len(self._lobes(self._without(part))) > 1]
        # A neck on the coast is the coast's doing, since the district has to get round it.
        inland = [neck for neck in bridges + corners if self.ground.contains(neck.buffer(self.detail))]
        room = _grown(self.room, -reach)
        return [neck for neck in inland if shapely.dwithin(room, neck, reach) and not self._is_one_unit(neck)]

    def _lobes(self, parts: Iterable[BaseGeometry]) -> list[BaseGeometry]:
        return [part for part in parts if part.area > SMALLEST_LOBE * self.shape.area]

    def _without(self, part: BaseGeometry) -> Geometries:
        return shapely.get_parts(self.shape.difference(part.buffer(2 * self.detail)))

    def _is_hook(self) -> bool:
        bays = shapely.get_parts(self.shape.convex_hull.intersection(self.room).difference(self.shape))
        wrapped = [bay for bay in bays if bay.area > MOST * self.shape.area and not self._is_one_unit(bay)]
        return bool(wrapped) and not self._is_one_unit(self.shape)

    def _is_one_unit(self, part: BaseGeometry) -> bool:
        cells = self.units.geometries[self.units.query(part, predicate="intersects")]
        cells = cells[2 * shapely.minimum_bounding_radius(cells) > LONG_UNIT * self.side]
        return bool((shapely.area(shapely.intersection(cells, part)) > MOST * part.area).any())

    def _wide(self, shape: BaseGeometry, width: float) -> BaseGeometry:
        """What is left of a shape without all that is narrower than this."""
        reach = width * self.side / 2
        return _grown(_grown(shape, -reach), reach)

    def _smoothed(self, shape: BaseGeometry) -> BaseGeometry:
        """Without wiggles, cracks and small holes, such as a pond or a junction on a flyover."""
        closed = _grown(_grown(shape.simplify(self.detail / 4), self.detail), -self.detail)
        smallest = SMALLEST_LOBE * self.side**2
        filled = [
            shapely.Polygon(part.exterior, [ring for ring in part.interiors if shapely.Polygon(ring).area > smallest])
            for part in shapely.get_parts(closed)
        ]
        return shapely.union_all(filled).simplify(self.detail)


def _grown(shape: BaseGeometry, distance: float) -> BaseGeometry:
    """Square corners stay square, since a street grid is full of them."""
    return shape.buffer(distance, join_style="mitre", mitre_limit=2)

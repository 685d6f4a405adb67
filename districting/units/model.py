"""The pieces that districts are made of."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from districting._arrays import Bools, Floats, Geometries, Ints
from districting._words import count, listing
from districting.sources import Bounds
from districting.sources.projection import DEGREES, bounds_of, project, project_xy
from districting.units.locating import locate
from districting.units.streets import whole_streets, with_all_columns

UnitKind = Literal["intersections", "blocks", "areas"]
FURTHER_LAYERS = ("outskirts", "centrelines", "landmarks")
"""Tables that units may have beside their streets. None is ever empty."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Units:
    """Units 0..n-1, the ground that each stands for, and which are adjacent. All geometry is in `crs`."""

    kind: UnitKind
    crs: CRS
    """A local projection in metres."""
    names: tuple[str, ...]
    """As in `instance.in`: distinct, and without spaces."""
    ids: tuple[str, ...]
    """As the user wrote them."""
    xy: Floats
    """The junction, or a point inside the polygon."""
    edges: Ints
    """One row (u, v) for each adjacent pair, with u < v, sorted. It includes the links."""
    border_lengths: Floats | None
    """For polygons, the metres of border that each edge crosses."""
    links: Ints
    """The rows (u, v) of `edges` that were added to join cut-off pieces and islands."""
    cells: Geometries
    """One polygon or multipolygon a unit. Together they are a valid coverage of `area`."""
    area: BaseGeometry
    """The study area."""
    streets: gpd.GeoDataFrame
    """The streets in the study area, if any. Beside the columns of `Streets.lines` they have the junctions at their
    `start` and `end`, and whether they were `clipped` at the edge of the area."""
    outskirts: gpd.GeoDataFrame | None = None
    """The streets around the study area, and the whole of those that were clipped, with the same columns."""
    centrelines: gpd.GeoDataFrame | None = None
    """Those of `Streets.centrelines` that reach into the study area."""
    landmarks: gpd.GeoDataFrame | None = None
    """Those of `Streets.landmarks` that do."""
    street_ends: Ints | None = None
    """For intersections, the two units that each row of `streets` joins; -1 for an end outside the study area."""
    notes: tuple[str, ...] = ()
    credits: tuple[str, ...] = ()

    @cached_property
    def roads(self) -> gpd.GeoDataFrame:
        """The streets that a car can use, in and around the study area, each whole."""
        return whole_streets(with_all_columns(self.streets), self.outskirts)

    @property
    def further_layers(self) -> dict[str, gpd.GeoDataFrame]:
        """Those of `FURTHER_LAYERS` that these units have."""
        return {name: layer for name in FURTHER_LAYERS if (layer := getattr(self, name)) is not None}

    @property
    def n(self) -> int:
        return len(self.names)

    @property
    def bounds(self) -> Bounds:
        """Of the study area, in degrees."""
        return bounds_of(project(self.area, self.crs, DEGREES))

    @property
    def lonlat(self) -> Floats:
        return project_xy(self.xy, self.crs, DEGREES)

    @property
    def link_lines(self) -> Geometries:
        """A straight line for each link, in degrees."""
        if not len(self.links):
            return np.empty(0, dtype=object)
        return project(shapely.linestrings(self.xy[self.links]), self.crs, DEGREES)

    def to_metres(self, lon: Floats, lat: Floats) -> Floats:
        return project_xy(np.column_stack([lon, lat]), DEGREES, self.crs)

    def holds(self, xy: Floats) -> Bools:
        """Which points are in the study area or on its edge."""
        shapely.prepare(self.area)
        return shapely.intersects_xy(self.area, *xy.T)

    def locate(self, xy: Floats) -> Ints:
        """The unit whose cell holds each point, or -1. A point on a border goes to the first of its units."""
        return locate(self.cells, xy)

    def describe(self, units: Ints) -> str:
        """The first few of these units, so that a planner can find them: by id, or by latitude and longitude."""
        if self.kind == "areas":
            return listing(self.ids[unit] for unit in units)
        return listing((f"{lat:.5f},{lon:.5f}" for lon, lat in project_xy(self.xy[units], self.crs, DEGREES)), most=3)

    @property
    def shapes(self) -> Geometries:
        """What each unit is: its junction, or its polygon."""
        return shapely.points(self.xy) if self.kind == "intersections" else self.cells


def unit_names(ids: tuple[str, ...]) -> tuple[str, ...]:
    """Names that the `.in` format can hold.

    >>> unit_names(("North End", "North_End", "7"))
    ('North_End_2', 'North_End', '7')
    """
    if " ".join(ids).split() == list(ids):
        return ids
    taken = set(ids)
    names = []
    for given in ids:
        name = stem = "_".join(given.split()) or "_"
        copies = 1
        while name != given and name in taken:
            copies += 1
            name = f"{stem}_{copies}"
        taken.add(name)
        names.append(name)
    return tuple(names)


def islet_notes(cells: Geometries) -> tuple[str, ...]:
    """A note on any islets. Cells cut from streets are in one part but for the islets that they were given."""
    islets = int((shapely.get_num_geometries(cells) - 1).sum())
    return (f"Counted with the nearest unit: {count(islets, 'islet')} with no streets to divide.",) if islets else ()

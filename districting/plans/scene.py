"""The ground, the incidents and the cars on which any set of districts is measured."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from districting._arrays import Geometries
from districting.plans.dates import Dates
from districting.response.patrol import Patrol
from districting.response.roads import Roads
from districting.rules.model import Rules
from districting.sources.incidents.model import CAR_HOURS, Incidents
from districting.sources.projection import DEGREES, project
from districting.units.study_area import without_seams

Quantity = Literal["incidents", "weighted incidents", "car-hours", "weight"]
"""What workloads are counted in. A bare instance has only its own weight."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    crs: CRS
    """A local projection in metres, which `area` and `streets` are in."""
    area: BaseGeometry
    cells: Geometries | None = None
    """Those of the units, if districts are made of any."""
    streets: GeoDataFrame | None = None
    landmarks: GeoDataFrame | None = None
    """Railways and water."""
    incidents: Incidents | None = None
    holdout: Incidents | None = None
    bare_quantity: Quantity = "weight"
    """What workloads are counted in when there are no incidents to tell."""
    roads: Roads | None = None
    patrol: Patrol | None = None
    """The cars to replay the calls with."""
    rules: Rules = field(default_factory=Rules)

    @property
    def quantity(self) -> Quantity:
        if self.incidents is None:
            return self.bare_quantity
        if self.weighted_by == CAR_HOURS:
            return "car-hours"
        return "weighted incidents" if self.weighted_by else "incidents"

    @property
    def weighted_by(self) -> str | None:
        """The column or table behind the incidents' weights."""
        return None if self.incidents is None else self.incidents.weighted_by

    @cached_property
    def divisions(self) -> Geometries:
        """Those that reach the area, in metres, without the slivers between the rows that each was joined from."""
        polygons = self.rules.within.polygons if self.rules.within else np.empty(0, dtype=object)
        return np.array([without_seams(shape) for shape in self._nearby(polygons)], dtype=object)

    @cached_property
    def walls(self) -> Geometries:
        """What no district may cross, in metres: the barriers and the outlines of the divisions."""
        barriers = np.array(() if self.rules.barriers is None else self.rules.barriers, dtype=object)
        return np.append(shapely.make_valid(self._nearby(barriers)), shapely.boundary(self.divisions))

    def _nearby(self, geometries: Geometries) -> Geometries:
        near = shapely.intersects(geometries, project(self.area, self.crs, DEGREES).envelope)
        return project(geometries[near], DEGREES, self.crs)

    def chance(self, k: int) -> float | None:
        """How much a mean district's workload varies by chance alone, as a fraction of it: one standard deviation.

        Incidents are taken as independent. Weighted rows with no times may be totals by area, which tell nothing of it.
        """
        if self.incidents is None or (self.weighted_by and self.period is None):
            return None
        weight = self.incidents.weight
        weight = weight[
            shapely.intersects_xy(project(self.area, self.crs, DEGREES), self.incidents.lon, self.incidents.lat)
        ]
        return float(np.sqrt(k * (weight**2).sum()) / weight.sum()) if weight.any() else None

    @cached_property
    def dates(self) -> Dates | None:
        return Dates.of(self.incidents)

    @cached_property
    def holdout_dates(self) -> Dates | None:
        return Dates.of(self.holdout)

    @property
    def period(self) -> tuple[str, str] | None:
        return self.dates.first_and_last if self.dates else None

    @property
    def holdout_period(self) -> tuple[str, str] | None:
        return self.holdout_dates.first_and_last if self.holdout_dates else None

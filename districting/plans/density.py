"""Incident density on a hexagonal grid, coarse enough that no single record shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from districting._arrays import Floats, Geometries
from districting.sources.incidents.model import Incidents
from districting.sources.projection import DEGREES, project

FEWEST_INCIDENTS = 3
NARROWEST_CELL_M = 100.0
INCIDENTS_PER_CELL = 6
CELL_COUNTS = (60, 4000)


@dataclass(frozen=True, eq=False, kw_only=True)
class Density:
    cells: Geometries
    """Hexagons, in degrees. Those with under `FEWEST_INCIDENTS` are left out."""
    per_km2: Floats
    width_m: float


def incident_density(incidents: Incidents, area: shapely.Geometry, crs: CRS) -> Density | None:
    """The density of the incidents inside `area`, which is in `crs`. None if no cell holds enough of them."""
    xy = incidents.in_metres(crs)
    shapely.prepare(area)
    inside = shapely.intersects_xy(area, *xy.T)
    if not inside.any():
        return None
    cells = np.clip(inside.sum() / INCIDENTS_PER_CELL, *CELL_COUNTS)
    width = max(NARROWEST_CELL_M, float(f"{np.sqrt(area.area / cells / (np.sqrt(3) / 2)):.2g}"))
    keys, cell, counts = np.unique(_nearest_centres(xy[inside], width), return_inverse=True, return_counts=True)
    sums = np.bincount(cell, incidents.weight[inside])
    shown = (counts >= FEWEST_INCIDENTS) & (sums > 0)
    if not shown.any():
        return None
    corners = keys[shown, None] + width / np.sqrt(3) * np.exp(1j * np.pi * (np.arange(6) / 3 + 1 / 6))
    hexagons = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    per_km2 = sums[shown] / (shapely.area(hexagons) / 1e6)
    return Density(cells=project(hexagons, crs, DEGREES), per_km2=per_km2, width_m=width)


def _nearest_centres(xy: Floats, width: float) -> Any:
    """The centre of each point's hexagon, as x + iy. The centres are two rectangular grids, half a step apart."""
    step = np.array([width, width * np.sqrt(3)])
    first = np.round(xy / step) * step
    second = (np.floor(xy / step) + 0.5) * step
    centres = np.where((np.hypot(*(xy - first).T) <= np.hypot(*(xy - second).T))[:, None], first, second)
    return centres[:, 0] + 1j * centres[:, 1]

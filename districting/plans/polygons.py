"""District polygons from the units' cells."""

import numpy as np
import shapely
from pyproj import CRS

from districting._arrays import Geometries, Ints
from districting.plans.straightening import straightened
from districting.sources.areas import polygonal
from districting.sources.projection import DEGREES, project
from districting.units.coverage import absorb, dissolve, shared_borders
from districting.units.locating import locate
from districting.units.model import Units


def district_polygons(units: Units, labels: Ints, *, keep_cells: bool = False) -> Geometries:
    """One polygon a label, in metres, together covering the study area with no gap or overlap.

    The ground between intersections belongs to none of them, so unless `keep_cells` their borders are tidied.
    """
    polygons = dissolve(units.cells, labels)
    if units.kind != "intersections" or keep_cells:
        return polygons
    return straightened(_without_strays(polygons, units), units)


def in_degrees(polygons: Geometries, crs: CRS) -> Geometries:
    """The same coverage in degrees. Projection bends it a little, which can make a hair-thin part cross itself."""
    projected = project(polygons, crs, DEGREES)
    if shapely.is_valid(projected).all() and shapely.coverage_is_valid(projected):
        return projected
    return shapely.coverage_clean(polygonal(projected))


def _without_strays(polygons: Geometries, units: Units) -> Geometries:
    """Give each detached part that holds no unit to the district that it borders most."""
    parts, district = shapely.get_parts(polygons, return_index=True)
    anchored = np.isin(np.arange(len(parts)), locate(parts, units.xy))
    anchored |= ~np.isin(district, district[anchored])
    if anchored.all():
        return polygons
    absorbed = absorb(np.where(anchored, district, -1), *shared_borders(parts))
    return dissolve(parts, np.where(absorbed < 0, district, absorbed))

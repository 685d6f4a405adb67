"""The ground to be divided: a given boundary, or an outline that follows the streets."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.errors import InputError
from districting.sources import Bounds
from districting.sources.areas import polygonal
from districting.sources.projection import DEGREES, describe_bounds, local_crs, project, project_xy
from districting.sources.streets import Streets
from districting.sources.streets.model import UNKNOWN
from districting.units.coverage import GRID_M, tidy, without_holes
from districting.units.outline import street_outline, without_scraps
from districting.units.streets import has_addresses, longest_name

OUTSKIRTS_M = 2000.0
"""Streets this near to the study area are kept, since a car may use them."""
MAX_SPAN_KM = 1000
_SEAM_M = 5.0


@dataclass(frozen=True, eq=False)
class Ground:
    """A study area and the streets that reach into it, in metres."""

    crs: CRS
    area: BaseGeometry
    xy: Floats
    """Of every junction, inside or not."""
    ends: Ints
    lines: Geometries
    rows: gpd.GeoDataFrame
    """The rows of `Streets.lines` that `ends` and `lines` stand for."""
    layers: dict[str, Any]
    """The tables for `Units`: its `streets`, which are those rows, and its further layers."""
    notes: tuple[str, ...] = ()


def street_ground(streets: Streets, boundary: BaseGeometry | None, *, margin: float) -> Ground:
    """Project the streets and settle the study area. `margin` is for an outline; a boundary is taken as it is."""
    if streets.boundary is not None:
        boundary = streets.boundary if boundary is None else shapely.intersection(boundary, streets.boundary).buffer(0)
    crs = metric_crs(streets.bounds if boundary is None or boundary.is_empty else boundary.bounds)
    lines = project(streets.lines.geometry.to_numpy(), DEGREES, crs)
    if boundary is None:
        area, scraps = without_scraps(street_outline(streets.lines, lines, margin), streets.lines, lines)
    else:
        area = boundary_in_metres(boundary, crs)
        scraps = lines[:0]
    ground = on_area(streets, area, crs, lines)
    if not shapely.intersects(area, ground.lines).any():
        spans = (
            "" if boundary is None or boundary.is_empty else f", and the boundary {describe_bounds(boundary.bounds)}"
        )
        raise InputError(
            f"No street lies inside the boundary. The streets span {describe_bounds(streets.bounds)}{spans}. "
            "Check that both are of the same place."
        )
    return replace(ground, notes=tuple(_scrap_note(scrap, streets, lines, crs) for scrap in scraps))


def _scrap_note(scrap: BaseGeometry, streets: Streets, lines: Geometries, crs: CRS) -> str:
    lon, lat = project(scrap.representative_point(), crs, DEGREES).coords[0]
    street = longest_name(streets.lines[shapely.intersects(scrap, lines) & has_addresses(streets.lines)].to_crs(crs))
    return (
        f"Left out of the study area: {scrap.area / 1e6:.2f} km² around {street or 'a street'} ({lat:.4f},{lon:.4f}). "
        "The edge of the street file cuts it off, and no street above ground leads to it. "
        "Its incidents count as outside. To include it, give a --boundary."
    )


def on_area(streets: Streets, area: BaseGeometry, crs: CRS, lines: Geometries | None = None) -> Ground:
    """The streets in and around an area. `lines` are those of the streets in metres, if they are at hand."""
    lines = project(streets.lines.geometry.to_numpy(), DEGREES, crs) if lines is None else lines
    shapely.prepare(area)
    near = _within(area, lines, 2 * _SEAM_M)
    # Streets are cut off just beyond the area, so that those along its edge stay whole.
    frame = area.simplify(1.0).buffer(3 * _SEAM_M, quad_segs=2)
    shapely.prepare(frame)
    clipped = near.copy()
    clipped[near] = ~shapely.covers(frame, lines[near]) & (shapely.length(lines[near]) > 0)
    shown = lines.copy()
    shown[clipped] = shapely.line_merge(shapely.intersection(lines[clipped], frame), directed=True)
    around = clipped.copy()
    around[~near] = _within(area.simplify(50.0), lines[~near], OUTSKIRTS_M)
    table = streets.lines[[*UNKNOWN]].assign(start=streets.lines["u"], end=streets.lines["v"])
    further = {
        "outskirts": _layer(table.assign(clipped=False), lines, around, crs),
        "centrelines": _reaching(streets.centrelines, frame, crs),
        "landmarks": _reaching(streets.landmarks, frame, crs),
    }
    layers = {name: layer for name, layer in further.items() if layer is not None and len(layer)}
    layers["streets"] = _layer(table.assign(clipped=clipped), shown, near, crs)
    rows = streets.lines[near]
    xy = project_xy(streets.lonlat, DEGREES, crs)
    return Ground(crs, area, xy, rows[["u", "v"]].to_numpy(), lines[near], rows, layers)


def _within(area: BaseGeometry, lines: Geometries, distance: float) -> Bools:
    shapely.prepare(area)
    near = np.isfinite(shapely.length(lines))
    near[near] = shapely.dwithin(area, lines[near], distance)
    return near


def _reaching(layer: gpd.GeoDataFrame | None, area: BaseGeometry, crs: CRS) -> gpd.GeoDataFrame | None:
    if layer is None:
        return None
    lines = project(layer.geometry.to_numpy(), DEGREES, crs)
    return _layer(layer.drop(columns="geometry"), lines, _within(area, lines, 0.0), crs)


def _layer(table: pd.DataFrame, lines: Geometries, kept: Bools, crs: CRS) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(table[kept].reset_index(drop=True), geometry=lines[kept], crs=crs)


def metric_crs(bounds: Bounds) -> CRS:
    crs = local_crs(bounds)
    west, south, east, north = bounds
    if 111 * max(north - south, (east - west) * np.cos(np.radians((south + north) / 2))) > MAX_SPAN_KM:
        raise InputError(
            f"The study area spans {describe_bounds(bounds)}, which is over {MAX_SPAN_KM:,} km. "
            "Remove stray features, such as any at 0,0, or give a --boundary."
        )
    return crs


def boundary_in_metres(boundary: BaseGeometry, crs: CRS) -> BaseGeometry:
    """The boundary, without the seams that are left when carelessly drawn beats are joined into one."""
    area = _polygons_of(project(shapely.segmentize(boundary, 0.002), DEGREES, crs))
    seams = _polygons_of(narrow_gaps(area, _SEAM_M))
    # On the grid a hairline spike collapses to a line, and a polygon with a line has no boundary.
    return tidy(_polygons_of(shapely.union(area, seams, grid_size=GRID_M)))


def _polygons_of(geometry: BaseGeometry) -> BaseGeometry:
    return polygonal(np.array([geometry]))[0]


def narrow_gaps(area: BaseGeometry, width: float) -> BaseGeometry:
    """The cracks and holes in the area that are at most this wide."""
    closed = area.buffer(width / 2, join_style="mitre").buffer(-width / 2, join_style="mitre")
    gaps = shapely.get_parts(shapely.difference(closed, area))
    # Buffering twice also leaves hairlines along the outside.
    real = ~shapely.is_empty(shapely.buffer(gaps, -GRID_M / 2)) | _is_enclosed(gaps, area)
    return shapely.union_all(shapely.buffer(gaps[real], 2 * GRID_M, join_style="bevel"))


def _is_enclosed(gaps: Geometries, area: BaseGeometry) -> Bools:
    filled = without_holes(area)
    shapely.prepare(filled)
    return shapely.contains(filled, shapely.point_on_surface(gaps))

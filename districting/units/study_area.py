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
from districting.units.coverage import GRID_M, square_keys, tidy, without_holes
from districting.units.outline import street_outline, without_scraps
from districting.units.streets import has_addresses, longest_name

OUTSKIRTS_M = 2000.0
"""Streets this near to the study area are kept, since a car may use them."""
MAX_SPAN_KM = 1000
_SEAM_M = 5.0
_COVERED_SHARE = 0.8
"""The streets of a whole city span this much of it, even if its limits take in some water or open country."""
_PART_MARGIN_M = 50.0
_ENOUGH_INCIDENTS = 200
_BEYOND_M = 500.0
_NOTABLE_BEYOND = 0.2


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


def divisions_with_streets(divisions: BaseGeometry, streets: Streets, notes: list[str]) -> BaseGeometry:
    """The study area that divisions give, in degrees: all their ground, unless the streets are of only a part of it."""
    reach = shapely.multipoints(streets.lonlat).convex_hull
    if divisions.intersection(reach).area >= _COVERED_SHARE * divisions.area:
        return divisions
    ground = street_ground(streets, None, margin=_PART_MARGIN_M)
    covered = _polygons_of(divisions.intersection(_polygons_of(project(ground.area, ground.crs, DEGREES))))
    if covered.is_empty:
        raise InputError(
            f"No street lies in the divisions of --within. The streets span {describe_bounds(streets.bounds)}, and "
            f"the divisions {describe_bounds(divisions.bounds)}. Check that both are of the same place."
        )
    notes.append(
        f"The study area is the {covered.area / divisions.area:.0%} of the divisions' ground that the streets cover. "
        "To plan all of it, give the file of --within as --boundary too."
    )
    notes.extend(ground.notes)
    return covered


def overreach_notes(area: BaseGeometry, incidents_xy: Floats) -> list[str]:
    """A note if the streets' outline goes far beyond the incidents, as when a street file takes in the next towns."""
    if len(incidents_xy) < _ENOUGH_INCIDENTS:
        return []
    sample = incidents_xy[np.unique(square_keys(incidents_xy, _BEYOND_M / 10), return_index=True)[1]]
    beyond = area.difference(shapely.multipoints(sample).convex_hull.buffer(_BEYOND_M)).area / area.area
    if beyond < _NOTABLE_BEYOND:
        return []
    return [
        f"The study area follows the streets, and {beyond:.0%} of it lies beyond the outermost incidents, so the outer "
        "districts take in ground that may not be yours. Give your city limits as --boundary."
    ]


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
    return without_seams(project(shapely.segmentize(boundary, 0.002), DEGREES, crs))


def without_seams(area: BaseGeometry) -> BaseGeometry:
    """An area in metres, without the seams that are left when carelessly drawn beats are joined into one."""
    area = _polygons_of(area)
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

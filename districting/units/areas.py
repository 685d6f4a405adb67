"""A department's own polygons as units."""

import logging

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from districting._arrays import Geometries, Ints
from districting._words import count, listing
from districting.errors import InputError
from districting.sources.areas import Areas, polygonal
from districting.sources.projection import DEGREES, describe_bounds, project
from districting.sources.streets import Streets
from districting.units.coverage import (
    GRID_M,
    absorb,
    best_of_each,
    cut_into_faces,
    densify,
    dissolve,
    inner_points,
    joined_to,
    nearest,
    shared_borders,
    union,
)
from districting.units.model import Units
from districting.units.polygons import gap_width, polygon_units
from districting.units.streets import street_table
from districting.units.study_area import boundary_in_metres, metric_crs, narrow_gaps, on_area

logger = logging.getLogger(__name__)

_LEAST_SHARE = 0.1
"""An area is in the study area if this share of it is, or if it makes up half this share of the study area."""
_NOTABLE_SHARE = 0.05


def area_units(areas: Areas, *, boundary: BaseGeometry | None = None, streets: Streets | None = None) -> Units:
    """The areas, clipped to the boundary (in degrees), with gaps and overlaps mended."""
    logger.info("Finding the borders of %s", count(len(areas.names), "area"))
    if boundary is None and streets is not None:
        boundary = streets.boundary
    crs = metric_crs(areas.bounds if boundary is None else boundary.bounds)
    polygons = polygonal(project(areas.polygons, DEGREES, crs))
    names = np.array(areas.names, dtype=object)
    notes = areas.notes
    if boundary is not None:
        kept, polygons, clip_notes = _clip(polygons, names, boundary_in_metres(boundary, crs))
        if not len(kept):
            raise InputError(
                f"No area lies inside the boundary. The areas span {describe_bounds(areas.bounds)}, and the boundary "
                f"{describe_bounds(boundary.bounds)}. Check that both are of the same place."
            )
        names = names[kept]
        notes += clip_notes
    cells, drawn = _mended(polygons)
    notes += _overlap_notes(polygons, names, cells, drawn)
    layers = {"streets": street_table(np.empty(0, dtype=object), crs)}
    if streets is not None:
        layers = on_area(streets, union(cells), crs).layers
        notes += streets.notes
    credits = streets.credits if streets else ()
    return polygon_units("areas", cells, tuple(names[drawn]), crs=crs, layers=layers, notes=notes, credits=credits)


def _clip(polygons: Geometries, names: Geometries, area: BaseGeometry) -> tuple[Ints, Geometries, tuple[str, ...]]:
    shapely.prepare(area)
    clipped = np.where(shapely.intersects(area, polygons), polygons, shapely.Polygon())
    crossing = shapely.overlaps(area, polygons) | shapely.within(area, polygons)
    clipped[crossing] = polygonal(shapely.intersection(polygons[crossing], area))
    inside = shapely.area(clipped)
    share = inside / shapely.area(polygons)
    kept = (share >= _LEAST_SHARE) | (inside >= _LEAST_SHARE / 2 * area.area)
    notes = []
    if not kept.all():
        notes.append(f"Left out as lying outside the boundary: {count(int((~kept).sum()), 'area')} of {len(kept):,}.")
    if (cut := kept & (share < 1 - _NOTABLE_SHARE)).any():
        notes.append(f"The boundary cuts through {listing(names[cut])}; only the ground inside it counts.")
    return np.flatnonzero(kept), clipped[kept], tuple(notes)


def _mended(polygons: Geometries) -> tuple[Geometries, Ints]:
    """A valid coverage, and the polygon that each cell stands for. Overlaps go to the smaller, gaps to the nearer."""
    width = gap_width(polygons)
    polygons = polygonal(densify(polygons))
    drawn = shapely.union_all(polygons)
    gaps = shapely.get_parts(narrow_gaps(drawn, width))
    area = shapely.union(drawn, shapely.multipolygons(gaps)) if len(gaps) else drawn
    faces = cut_into_faces(area, np.append(shapely.boundary(polygons), _cuts_across(gaps, polygons, width)))
    points = shapely.points(inner_points(faces))
    face, polygon = shapely.STRtree(points).query(polygons, predicate="contains")[::-1]
    smallest = best_of_each(face, -shapely.area(polygons)[polygon].round())
    labels = np.full(len(faces), -1)
    labels[face[smallest]] = polygon[smallest]
    in_gap = labels < 0
    labels[in_gap] = nearest(polygons, points[in_gap])
    # Crumbs that the mending leaves apart from their polygon go to a neighbour.
    pairs, lengths = shared_borders(faces)
    anchors = ~in_gap & (2 * shapely.area(faces) > width / 2 * shapely.length(faces))
    anchors[best_of_each(labels, shapely.area(faces) * ~in_gap)] = True
    settled = absorb(np.where(joined_to(anchors, labels, pairs), labels, -1), pairs, lengths)
    labels = np.where(settled < 0, labels, settled)
    return dissolve(faces, labels), np.unique(labels)


def _cuts_across(gaps: Geometries, polygons: Geometries, width: float) -> Geometries:
    """Lines that break a gap wherever the polygons beside it change, so that it joins only true neighbours."""
    beside = np.unique(shapely.STRtree(polygons).query(gaps, predicate="intersects")[1])
    halos = shapely.buffer(polygons[beside], width / 2, join_style="mitre", mitre_limit=1.5)
    halo, gap = shapely.STRtree(gaps).query(halos, predicate="intersects")
    # One gap may run through the whole layer, so it is cut down to the halo's box first.
    widened = shapely.buffer(gaps, 5 * GRID_M, join_style="bevel")
    boxes = shapely.bounds(halos) + np.array([-1, -1, 1, 1])
    nearby = np.array(
        [shapely.clip_by_rect(widened[g], *boxes[h]) for h, g in zip(halo, gap, strict=True)], dtype=object
    )
    cuts = shapely.get_parts(shapely.intersection(shapely.boundary(halos[halo]), shapely.make_valid(nearby)))
    return cuts[shapely.length(cuts) > 0]


def _overlap_notes(polygons: Geometries, names: Geometries, cells: Geometries, drawn: Ints) -> tuple[str, ...]:
    if len(drawn) < len(polygons):
        raise InputError(
            f"Other areas wholly cover {listing(np.delete(names, drawn))}, and units must not overlap. "
            "Remove the repeated or enclosing polygons, or name with --id a column in which they have one value."
        )
    shrunk = shapely.area(cells) < (1 - _NOTABLE_SHARE) * shapely.area(polygons)
    if not shrunk.any():
        return ()
    return (f"Other areas overlap {listing(names[shrunk])}. Shared ground counts for the smaller area.",)

"""Units laid over other polygons: today's beats, divisions or neighbourhoods."""

from dataclasses import replace

import numpy as np
import shapely

from districting._arrays import Floats, Geometries, Ints
from districting.sources.areas import Areas, polygonal
from districting.sources.projection import DEGREES, project
from districting.units.coverage import (
    absorb,
    best_of_each,
    border_segments,
    cut_into_faces,
    densify,
    dissolve,
    inner_points,
    joined_to,
    middles,
    nearest,
    shared_borders,
    union,
)
from districting.units.links import with_links
from districting.units.locating import locate, locate_or_nearest
from districting.units.model import Units
from districting.units.polygons import adjacent_pairs

_ON_THE_OUTLINE_M = 5.0
"""Zones are drawn along streets, and the junctions on their outlines belong to them."""


def zone_polygons(units: Units, areas: Areas) -> Geometries:
    """The areas in the units' metres. Those far from the study area are left empty."""
    near = shapely.intersects(areas.polygons, shapely.box(*units.bounds).buffer(0.05))
    return polygonal(project(np.where(near, areas.polygons, shapely.Polygon()), DEGREES, units.crs))


def overlaps(cells: Geometries, zones: Geometries) -> tuple[Ints, Ints, Floats]:
    """Each cell and zone that meet, and the area that they share."""
    zones = shapely.make_valid(shapely.simplify(zones, 0.5))
    shapely.prepare(zones)
    zone, cell = shapely.STRtree(cells).query(zones, predicate="intersects")
    shared = shapely.area(cells[cell])
    partly = ~shapely.contains(zones[zone], cells[cell])
    shared[partly] = shapely.area(shapely.intersection(zones[zone[partly]], cells[cell[partly]]))
    return cell, zone, shared


def zone_of(units: Units, zones: Geometries) -> Ints:
    """The zone that holds each junction, or the most of each polygon; -1 where that is outside them all."""
    if units.kind == "intersections":
        found = locate(zones, units.xy)
        outside = np.flatnonzero(found < 0)
        zone, near = shapely.STRtree(units.shapes[outside]).query(zones, "dwithin", _ON_THE_OUTLINE_M)
        best = best_of_each(near, -shapely.distance(zones[zone], shapely.points(units.xy[outside[near]])).round(1))
        found[outside[near[best]]] = zone[best]
        return found
    cell, zone, shared = overlaps(units.cells, zones)
    best = best_of_each(cell, shared.round(1))
    found = np.full(units.n, -1)
    found[cell[best]] = zone[best]
    return np.where(np.bincount(cell, shared, units.n) >= shapely.area(units.cells) / 2, found, -1)


def or_nearest(zone: Ints, units: Units, zones: Geometries) -> Ints:
    """Put the units that have no zone in the nearest of those that have units."""
    present = np.unique(zone[zone >= 0])
    filled = zone.copy()
    filled[zone < 0] = present[nearest(zones[present], shapely.points(units.xy[zone < 0]))]
    return filled


def trim_cells(units: Units, zones: Geometries, zone: Ints) -> Units:
    """Move the borders between cells of different zones onto the zones' own outlines. Zone -1 is all other ground."""
    outlines = shapely.clip_by_rect(shapely.boundary(zones), *units.area.envelope.buffer(10).bounds)
    lines = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(border_segments(units.cells)[0])))
    faces = cut_into_faces(
        units.area, np.append(shapely.get_parts(lines), densify(outlines[~shapely.is_empty(outlines)]))
    )
    points = inner_points(faces)
    owner = locate_or_nearest(units.cells, points)
    if len(np.unique(owner)) < units.n:  # a cell of a few square centimetres did not survive the cutting
        note = "The polygons could not be trimmed to the constraints' outlines. Their units obey them all the same."
        return replace(units, notes=(*units.notes, note))
    face_zone = locate(zones, points)
    # Each unit keeps its best face whatever happens: in its own zone, and holding its point.
    merits = 2.0 * (face_zone == zone[owner]) + shapely.intersects_xy(faces, *units.xy[owner].T)
    anchors = np.zeros(len(faces), dtype=np.bool_)
    anchors[best_of_each(owner, merits + shapely.area(faces) / units.area.area)] = True
    face_zone = np.where(anchors | ~np.isin(face_zone, zone), zone[owner], face_zone)
    pairs, lengths = shared_borders(faces)
    within = face_zone[pairs[:, 0]] == face_zone[pairs[:, 1]]
    labels = np.where(joined_to(anchors, owner, pairs[within]), owner, -1)
    labels = absorb(absorb(labels, pairs[within], lengths[within]), pairs, lengths)
    return _with_cells(units, dissolve(faces, np.where(labels < 0, owner, labels)))


def _with_cells(units: Units, cells: Geometries) -> Units:
    units = replace(units, cells=cells, area=union(cells))
    if units.kind == "intersections":
        return units
    edges, lengths = adjacent_pairs(cells)
    return with_links(replace(units, xy=middles(cells), edges=edges, border_lengths=lengths), units.links)

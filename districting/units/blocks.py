"""The blocks that the streets enclose, as units: every border between districts then follows a street, as a rule."""

import logging

import geopandas as gpd
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from districting._arrays import Geometries
from districting._words import count
from districting.errors import InputError
from districting.sources.streets import Streets
from districting.units.coverage import cut_into_faces, densify
from districting.units.fringe import fringe_cuts
from districting.units.model import Units, islet_notes
from districting.units.polygons import polygon_units
from districting.units.slivers import cuts_across_slivers, without_slivers
from districting.units.streets import in_tunnel
from districting.units.study_area import street_ground

logger = logging.getLogger(__name__)

MARGIN_M = 20.0
"""Holds the incidents on the outermost streets. A border leaves the streets to cross it, so it is narrow."""
LONG_CUT_M = 400.0
_OVERSHOOT_M = 0.05


def block_units(streets: Streets, *, boundary: BaseGeometry | None = None) -> Units:
    """The blocks inside the boundary (in degrees), or within the streets' outline. They cover all of it."""
    ground = street_ground(streets, boundary, margin=MARGIN_M)
    logger.info("Finding the blocks that %s enclose", count(len(ground.lines), "street"))
    lines = densify(ground.lines[~in_tunnel(ground.rows) & (shapely.length(ground.lines) > 0)])
    lines = np.append(lines, fringe_cuts(ground.area, lines, MARGIN_M))
    faces = cut_into_faces(ground.area, lines)
    if len(cuts := _landmark_cuts(faces, ground.layers.get("landmarks"))):
        lines = np.append(lines, cuts)
        faces = cut_into_faces(ground.area, lines)
    lines = np.append(lines, cuts_across_slivers(faces))
    cells = without_slivers(cut_into_faces(ground.area, lines))
    if len(cells) < 2:
        raise InputError(
            "The streets enclose no blocks in the study area. Use --units intersections, or a larger area."
        )
    return polygon_units(
        "blocks",
        cells,
        tuple(f"b{number + 1}" for number in range(len(cells))),
        crs=ground.crs,
        layers=ground.layers,
        notes=streets.notes + ground.notes + islet_notes(cells),
        credits=streets.credits,
    )


def _landmark_cuts(faces: Geometries, landmarks: gpd.GeoDataFrame | None) -> Geometries:
    """Railways and rivers where they run a long way with no street across them. They leave ordinary blocks whole."""
    if landmarks is None:
        return faces[:0]
    inland = landmarks.geometry.to_numpy()[landmarks["kind"] != "coast"]
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(inland))) if len(inland) else inland
    line, face = shapely.STRtree(faces).query(lines, predicate="intersects")
    runs = shapely.get_parts(shapely.intersection(lines[line], shapely.buffer(faces[face], _OVERSHOOT_M)))
    return np.asarray(densify(runs[shapely.length(runs) >= LONG_CUT_M]))

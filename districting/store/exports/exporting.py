"""From a plan folder to an export."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from districting._words import listing
from districting.errors import InputError
from districting.sources.coordinates.crs import parse_crs
from districting.sources.projection import DEGREES, bounds_of, describe_bounds
from districting.store.exports.datum import describe_shift
from districting.store.exports.formats import FORMATS
from districting.store.exports.placing import Destination
from districting.store.exports.tables import PlanTables, read_tables

logger = logging.getLogger(__name__)

_ZONE_MARGIN_DEGREES = 1.0  # a city may straddle the edge of its zone


@dataclass(frozen=True)
class Export:
    files: tuple[Path, ...]
    """What was written: the file that was asked for, and then those that go with it."""
    notes: tuple[str, ...]


def export_plan(plan_folder: str | Path, out: str | Path, *, crs: str | int | CRS | None = None) -> Export:
    """Write a plan's districts, its table of units, and its streets with the beat on each side.

    The format follows the extension of `out`. `crs` is a coordinate system such as "EPSG:3435"; the default is WGS 84.
    """
    path = Path(out).expanduser()
    if (kind := FORMATS.get(path.suffix.lower())) is None:
        raise InputError(f"--out {path} must end in one of {listing(FORMATS, most=len(FORMATS))}.")
    system = DEGREES if crs is None else crs if isinstance(crs, CRS) else parse_crs(str(crs))
    notes = []
    if kind.without_crs and system != DEGREES:
        notes.append(f"--crs was not applied: {kind.without_crs}. For {system.name}, export a .gdb, .gpkg or .shp.")
        system = DEGREES
    tables = _projected(read_tables(Path(plan_folder).expanduser()), system)
    logger.info("Writing %s", path)
    destination = Destination(path)
    with destination.replacing(tables.describe()) as scratch:
        notes += kind.write(tables, scratch)
    return Export(destination.files, (*tables.notes, *notes, *destination.notes))


def _projected(tables: PlanTables, crs: CRS) -> PlanTables:
    bounds = bounds_of(tables.districts.geometry.to_numpy())
    advice = f"The plan is at {describe_bounds(bounds)}. Check the code against a layer of your own."
    if use := crs.area_of_use:
        west, south, east, north = use.bounds
        spans = [(west, east)] if west < east else [(west, 180), (-180, east)]
        meant = shapely.union_all([shapely.box(start, south, end, north) for start, end in spans])
        if meant.distance(shapely.box(*bounds)) > _ZONE_MARGIN_DEGREES:
            raise InputError(f"--crs {crs.name} is meant for {describe_bounds(use.bounds)}. {advice}")
    try:
        projected = tables.to_crs(crs)
    except ProjError:
        projected = None
    if projected is None or not np.isfinite(projected.districts.total_bounds).all():
        raise InputError(f"The plan cannot be put in --crs {crs.name}. {advice}")
    if crs == DEGREES:
        return projected
    places = shapely.get_coordinates(shapely.point_on_surface(tables.districts.geometry.to_numpy()))
    return replace(projected, notes=(describe_shift(crs, places), *projected.notes))

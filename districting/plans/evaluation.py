"""Score any layer of polygons on any incidents."""

from collections.abc import Sequence

import numpy as np
import shapely
from geopandas import GeoDataFrame

from districting._arrays import Geometries
from districting.errors import InputError
from districting.plans.measures import SMALLEST_PIECE_M2, measure_districts
from districting.plans.report import Coverage, Report, pieces_note, report_on
from districting.plans.scene import Scene
from districting.response.patrol import Patrol
from districting.response.roads import Roads
from districting.rules.model import Rules
from districting.sources.areas import Areas, polygonal
from districting.sources.incidents.model import Incidents
from districting.sources.projection import DEGREES, bounds_of, local_crs, project
from districting.units.coverage import without_holes
from districting.units.locating import count_in_overlaps, locate

STREET_MARGIN_M = 300.0


def evaluate_areas(
    areas: Areas,
    incidents: Incidents,
    *,
    holdout: Incidents | None = None,
    streets: GeoDataFrame | None = None,
    patrol: Patrol | None = None,
    rules: Rules | None = None,
    title: str | None = None,
    notes: Sequence[str] = (),
    credits: Sequence[str] = (),
) -> Report:
    """Measure districts on the raw incidents inside them. Each incident counts once, even where polygons overlap."""
    polygons = areas.polygons
    crs = local_crs(bounds_of(polygons))
    shapes = polygonal(project(polygons, DEGREES, crs))
    ground = shapely.union_all(shapes)
    owner = locate(polygons, incidents.lonlat)
    if not (owner >= 0).any():
        raise InputError(
            f"None of the {len(incidents):,} incidents lies in any of the areas. Check that both files are of the "
            "same place, that latitude and longitude are not swapped, and that the filters leave something."
        )
    roads = None
    if streets is not None:
        streets = streets.to_crs(crs)
        roads = Roads.of(streets, crs, ground)
        streets = streets.iloc[np.sort(streets.sindex.query(ground.envelope, "dwithin", distance=STREET_MARGIN_M))]
    scene = Scene(
        crs=crs,
        area=ground,
        streets=streets,
        incidents=incidents,
        holdout=holdout,
        roads=roads,
        patrol=patrol,
        rules=rules or Rules(),
    )
    scorecard = measure_districts(scene, areas.names, polygons)
    overlaps = _overlaps(shapes)
    gaps = _gaps(ground)
    coverage = Coverage(
        incidents_inside=int((owner >= 0).sum()),
        incidents_outside=int((owner < 0).sum()),
        incidents_in_overlaps=count_in_overlaps(polygons, incidents.lonlat),
        overlaps=len(overlaps),
        overlap_km2=float(shapely.area(overlaps).sum() / 1e6),
        gaps=len(gaps),
        gap_km2=float(shapely.area(gaps).sum() / 1e6),
        faults=project(np.concatenate([overlaps, gaps]), crs, DEGREES),
    )
    split = [row.name for row in scorecard.districts if row.pieces > 1]
    notes = (*notes, *areas.notes, *scene.rules.notes, *_coverage_notes(coverage), *pieces_note(split))
    return report_on(scene, scorecard, title=title, names=areas.names, coverage=coverage, notes=notes, credits=credits)


def _overlaps(shapes: Geometries) -> Geometries:
    """The ground common to each pair of polygons that share some."""
    first, second = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    common = shapely.intersection(shapes[first[first < second]], shapes[second[first < second]])
    return polygonal(common[shapely.area(common) >= SMALLEST_PIECE_M2])


def _gaps(ground: shapely.Geometry) -> Geometries:
    holes = shapely.get_parts(without_holes(ground).difference(ground))
    return holes[shapely.area(holes) >= SMALLEST_PIECE_M2]


def _coverage_notes(coverage: Coverage) -> list[str]:
    notes = []
    if coverage.incidents_outside:
        total = coverage.incidents_inside + coverage.incidents_outside
        notes.append(f"Outside every district, and left out: {coverage.incidents_outside:,} of {total:,} incidents.")
    if coverage.overlaps or coverage.incidents_in_overlaps:
        notes.append(
            f"Pairs of districts that overlap: {coverage.overlaps:,}, over {_area(coverage.overlap_km2)}. "
            f"Incidents there: {coverage.incidents_in_overlaps:,}, each counted once, in the smaller district."
        )
    if coverage.gaps:
        notes.append(f"Gaps that the districts enclose: {coverage.gaps:,}, over {_area(coverage.gap_km2)}.")
    return notes


def _area(km2: float) -> str:
    return f"{km2:,.2f} km²" if km2 >= 0.1 else f"{km2 * 1e6:,.0f} m²"

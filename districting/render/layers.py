"""What the map's script draws, as JSON-ready values."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame

from districting._arrays import Geometries
from districting.plans.borders import street_names
from districting.plans.density import Density
from districting.plans.report import Report
from districting.render import figures
from districting.render.encoding import encode, pixels
from districting.render.views import View
from districting.sources.areas import Points
from districting.sources.projection import DEGREES, project

MAIN_ROADS = ("motorway", "trunk", "primary")
THROUGH_ROADS = ("secondary", "tertiary")
STREET_TOLERANCE_M = 1.0
DENSITY_COLOURS = ("#fdeec8", "#fbc57a", "#f28b4b", "#cf4738", "#7d1440")
DENSITY_QUANTILES = (0.4, 0.7, 0.88, 0.97)


def map_layers(report: Report, views: Sequence[View]) -> dict[str, Any]:
    rules = report.scene.rules
    stations = rules.stations or Points((), np.empty(0, dtype=object))
    transfers = report.comparison.transfers if report.comparison else ()
    return {
        "views": {view.key: _districts(view) for view in views},
        "streets": street_layer(report.scene.streets),
        "density": report.density and _density(report.density),
        "transfers": {
            "shapes": _encoded([move.polygon for move in transfers]),
            "moves": [(move.source, move.target, _area(move.area_km2)) for move in transfers],
        },
        "stations": {"shapes": _encoded(stations.points), "names": list(stations.names)},
        "barriers": _encoded(() if rules.barriers is None else rules.barriers),
        "divisions": _encoded(project(report.scene.divisions, report.scene.crs, DEGREES)),
        "links": _encoded(report.links),
        "faults": _encoded(report.coverage.faults if report.coverage else ()),
    }


def density_classes(density: Density) -> list[tuple[float, str]]:
    """The lowest density and the colour of each class."""
    breaks = sorted({float(f"{value:.2g}") for value in np.quantile(density.per_km2, DENSITY_QUANTILES)})
    return list(zip([0.0, *breaks], DENSITY_COLOURS, strict=False))


def _area(km2: float) -> str:
    return f"{figures.amount(km2)} km² ({figures.amount(km2 / figures.KM_PER_MILE**2)} sq mi)"


def _encoded(geometries: Sequence[shapely.Geometry] | Geometries) -> str:
    return encode(np.array(geometries, dtype=object))


def _districts(view: View) -> dict[str, Any]:
    anchors = [_anchor(polygon) for polygon in shapely.transform(view.scorecard.polygons, pixels)]
    return {
        "shapes": encode(view.scorecard.polygons),
        "districts": [card | {"anchor": anchor} for card, anchor in zip(view.cards(), anchors, strict=True)],
    }


def _anchor(polygon: shapely.Geometry) -> list[int]:
    """Where a label goes, and how far it is from the edge: the centroid, unless there is much more room elsewhere."""
    tolerance = np.sqrt(polygon.area) / 50
    rough = polygon.simplify(tolerance)
    radius = shapely.maximum_inscribed_circle(rough, tolerance)
    centre = rough.centroid
    room = rough.boundary.distance(rough.centroid)
    if not rough.contains(centre) or room < 0.75 * radius.length:
        centre = shapely.get_point(radius, 0)
        room = radius.length
    return [round(centre.x), round(centre.y), round(room)]


def street_layer(streets: GeoDataFrame | None) -> dict[str, Any] | None:
    """One geometry for each name and rank, with its pieces joined: a long line is small, and can carry a label."""
    if streets is None or not len(streets):
        return None
    names, name = np.unique(np.array(street_names(streets), dtype=object), return_inverse=True)
    highway = streets["highway"]
    rank = np.select([highway.isin(MAIN_ROADS), highway.isin(THROUGH_ROADS)], [0, 1], 2)
    lines, street = shapely.get_parts(streets.geometry.to_numpy(), return_index=True)
    keys, group = np.unique((rank * len(names) + name)[street], return_inverse=True)
    order = np.argsort(group, kind="stable")
    joined = shapely.line_merge(shapely.multilinestrings(lines[order], indices=group[order]))
    simple = shapely.simplify(joined, STREET_TOLERANCE_M, preserve_topology=False)
    return {
        "shapes": encode(project(simple, streets.crs, DEGREES)),
        "names": names[keys % len(names)].tolist(),
        "ranks": "".join(map(str, keys // len(names))),
    }


def _density(density: Density) -> dict[str, Any]:
    """The layer of density. Only each cell's class reaches the page, never its count."""
    lows, colours = zip(*density_classes(density), strict=True)
    classes = np.searchsorted(lows, density.per_km2, side="right") - 1
    return {"shapes": encode(density.cells), "classes": "".join(map(str, classes)), "colours": colours}

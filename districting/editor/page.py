"""What the browser is sent: the page, its scripts and styles, and the plan as assets/types.d.ts describes it."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

import numpy as np
import shapely
from jinja2 import Environment, PackageLoader, StrictUndefined

from districting._arrays import Geometries
from districting.editor.messages import LONGEST_NAME
from districting.pipeline.reopening import OpenPlan
from districting.plans.measures import Spread
from districting.plans.report import DEFAULT_TITLE
from districting.render import figures
from districting.render.colours import PALETTE, colour_polygons
from districting.render.encoding import encode
from districting.render.layers import street_layer
from districting.render.page import leaflet_file
from districting.render.views import planned_workload_name
from districting.sources.projection import DEGREES, project
from districting.units.coverage import dissolve

_MAP_STYLES = ("base.css", "chart.css", "map.css")
_MAP_SCRIPTS = (
    "dom",
    "geometry",
    "sheet",
    "streets",
    "street_names",
    "street_spelling",
    "street_search",
    "districts",
    "overlays",
    "card",
    "table",
    "paper",
)
_MARKS = {
    "stations": "Stations",
    "barriers": "Barriers",
    "divisions": "Divisions",
    "links": "Links added to cut-off pieces",
}


@cache
def assets() -> dict[str, str]:
    """The editor's own styles and scripts, and those that it shares with the map."""
    own = _names_in(files("districting.editor") / "assets")
    return {name: _text("editor", name) for name in own if name.endswith((".js", ".css"))} | {
        "map.css": "\n".join([leaflet_file("leaflet.css"), *(_text("render", name) for name in _MAP_STYLES)]),
        "map.js": "\n".join([leaflet_file("leaflet.js"), *(_text("render", f"{name}.js") for name in _MAP_SCRIPTS)]),
    }


def html(plan: OpenPlan) -> str:
    study = plan.study
    shapes = _marks(plan)
    loader = PackageLoader("districting.editor", "assets")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.get_template("editor.html").render(
        folder=plan.path.name,
        title=study.recipe.title or DEFAULT_TITLE,
        noun=_noun(plan),
        workload_name=_workload_name(plan),
        has_streets=len(study.units.streets) > 0,
        has_current=study.rules.current is not None,
        marks=[(layer, label) for layer, label in _MARKS.items() if len(shapes[layer])],
        credits=study.units.credits,
        longest_name=LONGEST_NAME,
    )


def content(plan: OpenPlan) -> dict[str, Any]:
    study = plan.study
    constraints = plan.constraints
    units = study.units
    stations = study.rules.stations
    marks = {layer: encode(shapes) for layer, shapes in _marks(plan).items()}
    colours = plan.colours or colour_polygons(project(dissolve(units.cells, plan.labels), units.crs, DEGREES))
    return {
        "noun": _noun(plan),
        "ids": units.ids if units.kind == "areas" else None,
        "shapes": encode(project(units.cells, units.crs, DEGREES)),
        "weights": study.instance.weights.tolist(),
        "areas": shapely.area(units.cells).round(1).tolist(),
        "palette": PALETTE,
        "perIncident": study.weights.per_incident,
        "workloadName": _workload_name(plan),
        "edges": study.instance.edges.ravel().tolist(),
        "labels": plan.labels.tolist(),
        "districts": [
            {"name": name, "colour": colour, "locked": False, "removed": False}
            for name, colour in zip(plan.names, colours, strict=True)
        ],
        "tolerance": _tolerance(plan),
        "groups": None if constraints.groups is None else constraints.groups.tolist(),
        "groupNames": constraints.group_names,
        "stationUnits": None if constraints.stations is None else np.flatnonzero(constraints.stations).tolist(),
        "streets": street_layer(units.streets),
        "stations": {"shapes": marks.pop("stations"), "names": stations.names if stations else ()},
        "lines": marks,
        "credits": units.credits,
    }


def late_content(plan: OpenPlan) -> dict[str, Any]:
    """What is known only once the incidents are read."""
    also = [{**vars(measure), "amounts": measure.amounts.tolist()} for measure in plan.constraints.also]
    return {"missing": plan.missing, "also": also}


def _names_in(folder: Traversable) -> Iterator[str]:
    for entry in folder.iterdir():
        yield from (f"{entry.name}/{name}" for name in _names_in(entry)) if entry.is_dir() else [entry.name]


def _marks(plan: OpenPlan) -> dict[str, Geometries]:
    rules = plan.study.rules
    nothing = np.empty(0, dtype=object)
    return {
        "stations": rules.stations.points if rules.stations else nothing,
        "barriers": nothing if rules.barriers is None else rules.barriers,
        "divisions": project(plan.study.scene.divisions, plan.study.units.crs, DEGREES),
        "links": plan.study.units.link_lines,
    }


def _tolerance(plan: OpenPlan) -> float:
    """The recipe's, or else a round one that the plan meets."""
    if (asked := plan.study.recipe.tolerance) is not None:
        return asked
    furthest = Spread.of(np.bincount(plan.labels, plan.study.instance.weights).tolist()).largest_deviation
    return figures.round_up(max(1.0, 100 * furthest))


def _workload_name(plan: OpenPlan) -> str:
    return planned_workload_name(plan.study.bare_quantity, plan.study.weights.sigma_m)


def _noun(plan: OpenPlan) -> str:
    return plan.study.units.kind.removesuffix("s")


def _text(package: str, name: str) -> str:
    return (files(f"districting.{package}") / "assets" / name).read_text(encoding="utf-8")

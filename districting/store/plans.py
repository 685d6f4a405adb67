"""The data files of a plan folder. docs/formats.md describes them."""

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import shapely
from geopandas import GeoDataFrame

from districting._arrays import Ints
from districting.bcp.instances.in_format import format_instance
from districting.bcp.model.instance import Instance
from districting.plans.report import Report
from districting.plans.study import PlaceStudy
from districting.sources.projection import DEGREES
from districting.store.folder import write_text
from districting.store.geopackage import write_layers
from districting.store.reading import ALSO_PREFIX
from districting.store.spreadsheets import inert
from districting.store.studies import edge_table, streets_with_ends

DATA_FILES = ("assignment.csv", "instance.in", "districts.geojson", "plan.gpkg")


def write_assignment(folder: Path, instance: Instance, labels: Ints, names: Sequence[str]) -> None:
    instance = replace(instance, names=inert(instance.names))
    names = inert(names)
    write_text(folder / "instance.in", format_instance(instance))
    text = io.StringIO()
    rows = zip(instance.names, (names[label] for label in labels), strict=True)
    csv.writer(text, lineterminator="\n").writerows([("unit", "district"), *rows])
    write_text(folder / "assignment.csv", text.getvalue())


def write_polygons(folder: Path, study: PlaceStudy, labels: Ints, report: Report) -> None:
    units = study.units
    districts = report.as_frame()
    districts.geometry = shapely.orient_polygons(districts.geometry.to_numpy())  # as RFC 7946 asks
    collection = {**districts.to_geo_dict(drop_id=True), "credits": list(report.credits)}
    write_text(folder / "districts.geojson", json.dumps(collection, ensure_ascii=False) + "\n")
    columns = {"unit": inert(units.names), "id": units.ids, "district": [report.names[label] for label in labels]}
    weights = {"weight": study.weights.integers, "workload": study.weights.workload}
    measured = {kept.name for kept in report.also}
    measures = {ALSO_PREFIX + name: amounts for name, amounts in study.columns.items() if name in measured}
    cells = GeoDataFrame({**columns, **weights, **measures}, geometry=units.cells, crs=units.crs)
    layers = {"districts": districts, "units": cells, "streets": streets_with_ends(units), **units.further_layers}
    in_degrees = {name: table.to_crs(DEGREES) for name, table in layers.items()}
    write_layers(folder / "plan.gpkg", {**in_degrees, "edges": edge_table(units)}, credits=report.credits)

"""Shapefiles and file geodatabases, with the metadata that ArcGIS shows."""

import itertools
import re
from collections.abc import Iterable
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import pyogrio

from districting.store.exports.esri_parts import check_geodatabase, check_shapefile
from districting.store.exports.tables import PlanTables
from districting.store.exports.text import TextLimit, for_xml
from districting.store.folder import write_text
from districting.store.geopackage import staged
from districting.store.read_back import check_layer, reading_back

_NAME_LENGTH = 10
_SHAPEFILE_TEXT = TextLimit(holder="a Shapefile", most_bytes=254, trims=True)
_SHORT_NAMES = {
    "counted_workload": "counted",
    "holdout_incidents": "hold_incid",
    "holdout_workload": "hold_work",
    "perimeter_km": "perim_km",
    "compactness": "compact",
    "shift_00_08": "shift00_08",
    "shift_08_16": "shift08_16",
    "shift_16_24": "shift16_24",
    "bounding_streets": "bound_sts",
    "waited_share": "waited",
    "cross_district_share": "cross_dist",
}


def write_geodatabase(tables: PlanTables, path: Path) -> list[str]:
    with staged(path) as file:
        for name, layer in tables.layers.items():
            options = {"DOCUMENTATION": _metadata(tables, name), "CREATE_SHAPE_AREA_AND_LENGTH_FIELDS": "YES"}
            # Without Arrow, Pyogrio 0.12 counts the two added fields as its own, and shifts every value along.
            pyogrio.write_dataframe(
                layer, file, layer=name, driver="OpenFileGDB", layer_options=options, use_arrow=True
            )
        with reading_back(path.name):
            for name, layer in tables.layers.items():
                check_layer(file, name, layer)
            check_geodatabase(file, list(tables.layers))
    return []


def write_shapefile(tables: PlanTables, name: str, path: Path) -> list[str]:
    layer, notes = _SHAPEFILE_TEXT.fitted(name, tables.layers[name])
    layer = layer.rename(columns=short_names(layer.columns.drop(layer.geometry.name)))
    with staged(path) as file:
        pyogrio.write_dataframe(layer, file, encoding="UTF-8")
        with reading_back(path.name):
            check_layer(file, name, layer, is_alone=True)
            check_shapefile(file)
    write_text(path.with_name(f"{path.name}.xml"), _metadata(tables, name))
    return notes


def short_names(fields: Iterable[str]) -> dict[str, str]:
    """Distinct names of ten characters at most.

    >>> list(short_names(["district", "response_mean_min", "population_2010", "population_2020"]).values())
    ['district', 'mean_min', 'population', 'populati_2']
    """
    names: dict[str, str] = {}
    for field in fields:
        stem = field.removeprefix("response_")
        stem = _SHORT_NAMES.get(stem) or re.sub(r"\W", "_", stem.lower(), flags=re.ASCII)
        endings = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
        choices = (stem[: _NAME_LENGTH - len(ending)] + ending for ending in endings)
        names[field] = next(choice for choice in choices if choice not in names.values())
    return names


def _metadata(tables: PlanTables, name: str) -> str:
    """The title, description and credits of an item in ArcGIS's catalog."""
    root = Element("metadata", {"xml:lang": "en"})
    SubElement(SubElement(root, "Esri"), "ArcGISFormat").text = "1.0"
    about = SubElement(root, "dataIdInfo")
    SubElement(SubElement(about, "idCitation"), "resTitle").text = for_xml(f"{tables.title}: {name}")
    SubElement(about, "idPurp").text = for_xml(" ".join(tables.describe()))
    SubElement(about, "idCredit").text = for_xml("; ".join(tables.credits))
    return tostring(root, encoding="us-ascii").decode()

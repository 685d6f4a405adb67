"""A writer for each format. It writes a path and the files that go with it, reads them back, and returns notes."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import shapely
from geopandas import GeoDataFrame

from districting.sources.projection import DEGREES
from districting.store.exports.esri import write_geodatabase, write_shapefile
from districting.store.exports.excel import write_workbook
from districting.store.exports.kml import write_kml
from districting.store.exports.tables import PlanTables
from districting.store.folder import write_bytes, write_text
from districting.store.geopackage import write_layers
from districting.store.read_back import check_table, reading_back
from districting.store.spreadsheets import inert

Writer = Callable[[PlanTables, Path], list[str]]
LayerWriter = Callable[[PlanTables, str, Path], list[str]]


@dataclass(frozen=True)
class Format:
    write: Writer
    without_crs: str = ""
    """Why it takes no coordinate system, if it takes none."""


def _geopackage(tables: PlanTables, path: Path) -> list[str]:
    write_layers(path, tables.layers, credits=tables.credits)
    return []


def _in_three_files(write_layer: LayerWriter) -> Writer:
    """For a format of one layer to a file: beats.shp, beats_streets.shp and beats_units.csv."""

    def write(tables: PlanTables, path: Path) -> list[str]:
        notes = write_layer(tables, "districts", path)
        if tables.streets is not None:
            notes += write_layer(tables, "streets", path.with_stem(f"{path.stem}_streets"))
        _write_units(tables.units, path.with_name(f"{path.stem}_units.csv"))
        return notes

    return write


def _write_units(units: GeoDataFrame, path: Path) -> None:
    """Write the table of units as CSV. The byte order mark tells Excel and ArcGIS that it is UTF-8."""
    table = pd.DataFrame({"unit": units["unit"]})
    for column in ("id", "district"):
        names = list(units[column].dropna().unique())
        table[column] = units[column].map(dict(zip(names, inert(names), strict=True)))
    write_bytes(path, table.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig"))
    with reading_back(path.name):
        check_table("units", table, pd.read_csv(path, dtype=str, na_filter=False))


def _geojson(tables: PlanTables, name: str, path: Path) -> list[str]:
    layer = tables.layers[name]
    layer = layer.set_geometry(shapely.orient_polygons(layer.geometry.to_numpy()), crs=DEGREES)  # as RFC 7946 asks
    features = layer.to_geo_dict(drop_id=True)["features"]
    collection = {"type": "FeatureCollection", "name": name, "credits": tables.credits, "features": features}
    write_text(path, json.dumps(collection, ensure_ascii=False, default=str) + "\n")
    with reading_back(path.name):
        check_table(name, layer, GeoDataFrame.from_features(json.loads(path.read_bytes())))
    return []


FORMATS = {
    ".gdb": Format(write_geodatabase),
    ".shp": Format(_in_three_files(write_shapefile)),
    ".gpkg": Format(_geopackage),
    ".geojson": Format(_in_three_files(_geojson), "GeoJSON is always in WGS 84"),
    ".kml": Format(_in_three_files(write_kml), "KML is always in WGS 84"),
    ".kmz": Format(_in_three_files(write_kml), "KMZ is always in WGS 84"),
    ".xlsx": Format(write_workbook, "a workbook holds no shapes"),
}

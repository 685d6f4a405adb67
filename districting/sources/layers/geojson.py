"""Hand GeoJSON, TopoJSON and Esri JSON to GDAL in a form in which it keeps each object and each id."""

import io
import json
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import geopandas as gpd
import pyogrio

Document = dict[str, Any]
_GEOMETRIES = ("Point", "LineString", "Polygon", "GeometryCollection")


def json_layers(text: str) -> dict[str, Callable[[], gpd.GeoDataFrame]]:
    """A reader for each layer, under its name or "". There are none in a plain table of records."""
    parsed: object
    # Parsed here, as GDAL would pass over some damage, and says less about the rest.
    if re.match(r"\s*\x1e|\s*\{[^\n]*\}\s*\n\s*\{", text):  # one feature a line
        parsed = [json.loads(line) for line in text.split("\x1e" if "\x1e" in text else "\n") if line.strip()]
    else:
        parsed = json.loads(text)
    return {
        name: partial(_read, document, text if document is parsed else None)
        for name, document in _documents(parsed).items()
    }


def _documents(parsed: object) -> dict[str, Document]:
    if isinstance(parsed, list) and parsed and all(map(_is_spatial, parsed)):
        return {"": {"type": "FeatureCollection", "features": [row for item in parsed for row in _features(item)]}}
    if not isinstance(parsed, dict):
        return {}
    if parsed.get("type") == "Topology" and isinstance(parsed.get("objects"), dict):
        return {name: parsed | {"objects": {name: _collection(shape)}} for name, shape in parsed["objects"].items()}
    if _is_spatial(parsed) or "features" in parsed:
        return {"": parsed}
    return {name: member for name, member in parsed.items() if _is_spatial(member) and "features" in member}


def _read(document: Document, text: str | None) -> gpd.GeoDataFrame:
    """The document's rows.

    GDAL takes a whole number under "id" for its own row number, so ids are moved among the properties.
    """
    if document.get("type") == "Topology":
        features = next(iter(document["objects"].values())).get("geometries")
    else:
        features = [document] if document.get("type") == "Feature" else document.get("features")
    features = [row for row in features if isinstance(row, dict)] if isinstance(features, list) else []
    row_id = _move_ids(features) if any(row.get("id") is not None for row in features) else None
    text = text if text and not row_id else json.dumps(document)
    frame = pyogrio.read_dataframe(io.BytesIO(text.encode()), on_invalid="fix", DATE_AS_STRING="YES")
    frame.attrs["row_id"] = row_id
    return frame


def _move_ids(features: list[Document]) -> str:
    for row in features:
        if not isinstance(row.get("properties"), dict):
            row["properties"] = {}
    column = "feature_id" if any(key.lower() == "id" for row in features for key in row["properties"]) else "id"
    for row in features:
        if (own := row.pop("id", None)) is not None:
            row["properties"].setdefault(column, str(own))
    return column


def _is_spatial(value: object) -> bool:
    if not isinstance(value, dict) or not {"features", "geometry", "geometries", "coordinates"} & value.keys():
        return False
    return str(value.get("type")).removeprefix("Multi") in ("FeatureCollection", "Feature", *_GEOMETRIES)


def _features(record: Document) -> list[Document]:
    if record["type"] == "FeatureCollection":
        return list(record.get("features") or ())
    return [record if record["type"] == "Feature" else {"type": "Feature", "properties": {}, "geometry": record}]


def _collection(shape: object) -> Document:
    if isinstance(shape, dict) and shape.get("type") == "GeometryCollection":
        return shape
    return {"type": "GeometryCollection", "geometries": [shape]}

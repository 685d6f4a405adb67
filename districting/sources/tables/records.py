"""JSON tables: lists of records, JSON Lines, GeoJSON, and the layouts of Socrata and ArcGIS."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pyarrow as pa

from districting.errors import InputError
from districting.sources.tables.headers import find_header, unique_names
from districting.sources.tables.model import Batches, Table, to_batch

GEOMETRY = "geometry"
_BATCH_ROWS = 50_000
_SEPARATORS = re.compile(r"[\s\x1e]*")


def open_json(text: str, *, name: str, encoding: str) -> Table:
    try:
        documents = list(_documents(text))
        document = documents[0] if len(documents) == 1 else documents
        records = [flatten(record) for record in _find_records(document, name)]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is truncated or is not valid JSON ({error.msg.lower()}: line {error.lineno}, "
            f"column {error.colno}). Download or export it again."
        ) from error
    except RecursionError as error:
        raise InputError(f"{name} is nested too deeply to be a list of incidents.") from error
    return records_table(records, name=name, encoding=encoding, crs=_declared_crs(document))


def records_table(
    records: Sequence[Mapping[str, str]], *, name: str, encoding: str | None = None, crs: str | None = None
) -> Table:
    """A table of flat records, in which a key may be absent."""
    columns = tuple({key: None for record in records for key in record})

    def read(wanted: Sequence[str]) -> Batches:
        for start in range(0, len(records), _BATCH_ROWS):
            batch = records[start : start + _BATCH_ROWS]
            yield pa.table({key: pa.array([record.get(key, "") for record in batch], pa.string()) for key in wanted})

    geometry = GEOMETRY if GEOMETRY in columns else None
    return Table(name=name, format="JSON", columns=columns, read=read, geometry=geometry, crs=crs, encoding=encoding)


def flatten(record: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """One text a key. Nested keys are joined by dots, and a point becomes WKT.

    >>> flatten({"id": 7, "at": {"type": "Point", "coordinates": [-87.6, 41.9]}, "who": {"age": None}})
    {'id': '7', 'at': 'POINT (-87.6 41.9)', 'who.age': ''}
    """
    inner = record.get("properties", record.get("attributes"))
    if isinstance(inner, dict) and not prefix:
        record = {**inner, GEOMETRY: record[GEOMETRY]} if GEOMETRY in record else inner
    flat = {}
    for key, value in record.items():
        column = prefix + key.strip()
        if isinstance(value, str) and value.isascii():
            flat[column] = value
        elif not isinstance(value, dict):
            flat[column] = "" if value is None else str(value).encode(errors="replace").decode()
        elif (shape := _shape(value)) is not None:
            flat[column] = shape
        else:
            flat |= flatten(value, f"{column}.")
    return flat


def _shape(value: Mapping[str, Any]) -> str | None:
    if {"x", "y"} <= value.keys() <= {"x", "y", "z", "m", "spatialReference"}:
        return f"POINT ({value['x']} {value['y']})"
    if "type" not in value or not isinstance(coordinates := value.get("coordinates"), list):
        return None
    if value["type"] == "MultiPoint" and coordinates and isinstance(coordinates[0], list):
        coordinates = coordinates[0]
    is_point = len(coordinates) > 1 and not isinstance(coordinates[0], list)
    return f"POINT ({coordinates[0]} {coordinates[1]})" if is_point else ""


def _documents(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder(strict=False, parse_int=str)
    position = 0
    while (gap := _SEPARATORS.match(text, position)) and gap.end() < len(text):
        document, position = decoder.raw_decode(text, gap.end())
        yield document


def _find_records(document: Any, name: str) -> list[Mapping[str, Any]]:
    if isinstance(document, list):
        if document and all(isinstance(row, list) for row in document):
            return _from_rows(document, None)
        return [record if isinstance(record, dict) else {} for record in document]
    if error := document.get("error"):
        reason = document.get("message") or (error.get("message") if isinstance(error, dict) else error)
        raise InputError(f"{name} holds a service's error, not incidents: {str(reason)[:200]!r}. Download it again.")
    if document.get("exceededTransferLimit") or _dig(document, "properties", "exceededTransferLimit"):
        raise InputError(f"{name} is only one page of an ArcGIS layer. Give the layer's URL to --portal instead.")
    header = _dig(document, "meta", "view", "columns") or document.get("columns") or document.get("fields")
    rows = max(_lists(document, header), key=len, default=[])
    if rows and isinstance(header, list) and all(isinstance(row, list) for row in rows):
        return _from_rows(rows, [str(_dig(column, "name") or _dig(column, "id") or column) for column in header])
    if rows or "features" in document:
        return _find_records(rows, name)
    columns = [list(column.values()) if isinstance(column, dict) else column for column in document.values()]
    if len(columns) > 1 and all(isinstance(column, list) and len(column) == len(columns[0]) for column in columns):
        return [dict(zip(document, row, strict=True)) for row in zip(*columns, strict=True)]  # as pandas and R write
    return [document]


def _lists(document: Mapping[str, Any], header: object) -> Iterator[list[Any]]:
    """The lists of rows in a wrapper such as {"result": {"records": [...]}}."""
    for key, value in document.items():
        if isinstance(value, dict) and key not in ("meta", "schema", GEOMETRY):
            yield from _lists(value, value.get("fields"))
        elif isinstance(value, list) and value and value is not header and isinstance(value[0], dict | list):
            yield value


def _from_rows(rows: list[list[Any]], header: list[str] | None) -> list[Mapping[str, Any]]:
    if header is None:
        texts = [["" if cell is None else str(cell) for cell in row] for row in rows]
        columns, first_row = find_header(texts)
        return to_batch(texts[first_row:], columns, columns).to_pylist()
    columns = unique_names(header)
    return [dict(zip(columns, map(_socrata_location, row), strict=False)) for row in rows]


def _socrata_location(cell: Any) -> Any:
    """A cell, with a place as named coordinates.

    Socrata's rows.json writes a place as [address, latitude, longitude, machine address, needs recoding].
    """
    return {"latitude": cell[1], "longitude": cell[2]} if isinstance(cell, list) and len(cell) == 5 else cell


def _declared_crs(document: Any) -> str | None:
    code = _dig(document, "spatialReference", "latestWkid") or _dig(document, "spatialReference", "wkid")
    if str(code).isdecimal():
        return f"{'ESRI' if int(code) > 32767 else 'EPSG'}:{code}"
    name = _dig(document, "crs", "properties", "name")
    return name if isinstance(name, str) else None


def _dig(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value

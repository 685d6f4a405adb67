"""Recognise a file's format by its content, and open the tables in it."""

import json
import re
import struct
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from districting.errors import InputError
from districting.sources.encoding import decode_file, detect_encoding, mend
from districting.sources.files import first_bytes, unpacked
from districting.sources.tables.choice import names_member, names_part
from districting.sources.tables.dbase import dbf_encoding, recoded, sidecar_of
from districting.sources.tables.delimited import open_delimited
from districting.sources.tables.headers import HEADER_ROWS, find_header
from districting.sources.tables.model import Batches, Table, is_filled, to_batch
from districting.sources.tables.names import quoted
from districting.sources.tables.records import GEOMETRY, flatten, open_json

MAX_JSON_BYTES = 10**9  # JSON is held in memory whole
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SHAPEFILE = b"\x00\x00\x27\x0a"
# A version, a date, and after 32 bytes the name and the type of the first column.
_DBASE = re.compile(rb"[\x02-\x05\x30-\x32\x43\x83\x8b\xcb\xf5].[\0-\x0c][\0-\x1f].{28}[^\0].{10}[A-Z@+]", re.DOTALL)
_LAYERS = (_SHAPEFILE, b"SQLite format 3", b"fgb\x03")
# A comment or a code fence before it is not JSON, but the JSON parser explains that best.
_JSON_START = re.compile(r"((//|/\*|#|```).*\n)?\s*(\x1e?\{|\[\s*([\[{\]]|$))")
_GDAL_ERRORS = (RuntimeError, OSError, pa.ArrowException)
_KNOWN_FORMATS = "CSV, TSV, Excel, JSON, GeoJSON, Parquet, Shapefile or GeoPackage"


class NotATableError(InputError):
    """The file, sheet or layer holds something else. Among others in one archive, it is passed over."""


@contextmanager
def open_tables(
    path: str | Path, *, part: str | None = None, name: str | None = None, encoding: str | None = None
) -> Iterator[tuple[list[Table], list[str]]]:
    """The sheets, layers and archive members of a file, or those named `part`; and the members that are not tables."""
    name = name or Path(path).name
    with unpacked(path) as files:
        folders = [file.parent for file in files]
        named = [file for file in files if part and len(files) > 1 and names_member(part, file, folders)]
        tables = []
        others = []
        offered = []
        for file in named or files:
            member = name if len(files) == 1 else f"{file.name} in {name}"
            try:
                found = [replace(table, part=table.part or file.stem) for table in tables_in(file, member, encoding)]
            except NotATableError:
                if len(named or files) == 1:
                    raise
                found = []
                others.append(member)
            offered += [table.part or "" for table in found]
            tables += [table for table in found if not part or named or names_part(part, file, table.part or "")]
        if part and not tables:
            advice = "To choose rows, use --where." if "=" in part else f"It has {quoted(offered)}."
            raise InputError(f"{name} has no layer, sheet or member named {part!r}. {advice}")
        yield tables, [] if part else others


def kind_of(path: Path) -> Literal["layers", "workbook", "parquet", "json", "markup", "binary", "delimited"]:
    head = first_bytes(path)
    if path.is_dir() or head.startswith(_LAYERS) or _DBASE.match(head):
        return "layers"
    if head.startswith((*_WORKBOOK, b"PAR1")):
        return "workbook" if head.startswith(_WORKBOOK) else "parquet"
    start = mend(head.decode(detect_encoding(path, declared="utf-8"), errors="ignore")).lstrip()
    if _JSON_START.match(start):
        return "json"
    if re.match(r"<[a-zA-Z?!]", start):
        return "markup"
    is_binary = start.startswith("%PDF") or len(re.findall(r"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50
    return "binary" if is_binary else "delimited"


def tables_in(path: Path, name: str, encoding: str | None = None) -> list[Table]:
    """The tables of one plain file."""
    match kind_of(path):
        case "layers":
            return _open_layers(path, name, encoding)
        case "workbook":
            return _open_workbook(path, name)
        case "parquet":
            return [_open_parquet(path, name)]
        case "markup":
            remedy = "If it opens in Excel or QGIS, save it as CSV there."
            raise NotATableError(f"{name} is a web page or XML, not {_KNOWN_FORMATS}. {remedy}")
        case "binary":
            raise NotATableError(f"{name} is not a {_KNOWN_FORMATS} file. Of a Shapefile, name the .shp.")
        case "delimited":
            return [open_delimited(path, name=name, encoding=detect_encoding(path, declared=encoding))]
    if path.stat().st_size > MAX_JSON_BYTES:
        raise InputError(f"{name} is over the limit of 1 GB for JSON. Export it as CSV or Parquet.")
    encoding = detect_encoding(path, declared=encoding)
    return [open_json(decode_file(path, encoding=encoding), name=name, encoding=encoding)]


@contextmanager
def _reporting_damage(name: str, *errors: type[Exception]) -> Iterator[None]:
    try:
        yield
    except errors as error:
        reason = str(error).split(";")[0].rstrip(". \n")
        raise InputError(f"{name} is truncated or damaged ({reason}). Download or export it again.") from error


def _open_workbook(path: Path, name: str) -> list[Table]:
    from python_calamine import CalamineError, CalamineWorkbook

    # Opened from a stream, so that the content decides and not the extension.
    with _reporting_damage(name, CalamineError), path.open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
        sheets = {title: workbook.get_sheet_by_name(title).to_python() for title in workbook.sheet_names}
    sheets = {title: cells for title, cells in sheets.items() if cells}
    return [
        replace(_sheet_table(cells, name if len(sheets) == 1 else f"sheet {title!r} of {name}"), part=title)
        for title, cells in sheets.items()
    ]


def _sheet_table(cells: Sequence[Sequence[object]], name: str) -> Table:
    rows = [list(map(_cell_text, row)) for row in cells]
    columns, first_row = find_header(rows[: 4 * HEADER_ROWS])
    body = [row for row in rows[first_row:] if is_filled(row)]
    return Table(
        name=name,
        format="Excel",
        columns=columns,
        top=rows[:first_row],
        read=lambda names: iter([to_batch(body, columns, names)]),
    )


def _cell_text(cell: object) -> str:
    if type(cell) is date:  # a time that happens to be midnight comes as a date too
        return f"{cell} 00:00:00"
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _open_parquet(path: Path, name: str) -> Table:
    import pyarrow.parquet

    with _reporting_damage(name, pa.ArrowException, OSError, ValueError):
        schema = pyarrow.parquet.read_schema(path)
        geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
    geometry = geo.get("primary_column")
    crs = geo.get("columns", {}).get(geometry, {}).get("crs")

    def read(wanted: Sequence[str]) -> Batches:
        with _reporting_damage(name, pa.ArrowException, OSError), pyarrow.parquet.ParquetFile(path) as file:
            for batch in file.iter_batches(columns=list(wanted)):
                yield pa.table({column: _as_text(batch[column]) for column in wanted})

    columns = tuple(dict.fromkeys(schema.names))
    crs = json.dumps(crs) if isinstance(crs, dict) else crs
    return Table(name=name, format="Parquet", columns=columns, read=read, geometry=geometry, crs=crs)


def _open_layers(path: Path, name: str, encoding: str | None) -> list[Table]:
    import pyogrio

    check_shapefile(path, name, needs=(".shx", ".dbf"))
    if _DBASE.match(first_bytes(path)):
        if path.suffix.lower() != ".dbf":
            raise NotATableError(f"{name} is a dBASE table. Give it a name that ends in .dbf.")
        _check_length(path, name)
    # GDAL warns of matters of form, such as an extension that does not suit the content.
    with _reporting_damage(name, *_GDAL_ERRORS), warnings.catch_warnings(action="ignore"):
        layers = [str(layer) for layer, _ in pyogrio.list_layers(path)]
        return [
            _layer_table(path, layer, name if len(layers) == 1 else f"layer {layer!r} of {name}", encoding)
            for layer in layers
        ]


def check_shapefile(path: Path, name: str, *, needs: Sequence[str]) -> None:
    """Refuse a Shapefile with a part missing or cut short. GDAL would read what is left without complaint."""
    if first_bytes(path, 4) != _SHAPEFILE:
        return
    parts = {part.suffix.lower(): part for part in path.parent.iterdir() if part.stem.lower() == path.stem.lower()}
    if missing := [suffix for suffix in needs if suffix not in parts]:
        raise InputError(f"{name} is a Shapefile without its {' and '.join(missing)}. Keep its files together.")
    for part in (path, *(parts[suffix] for suffix in needs)):
        _check_length(part, name)


def _check_length(part: Path, name: str) -> None:
    head = first_bytes(part, 28).ljust(28, b"\0")
    records, start, width = struct.unpack_from("<IHH", head, 4)
    size = start + records * width if part.suffix.lower() == ".dbf" else 2 * int.from_bytes(head[24:], "big")
    if part.stat().st_size < max(size, 32):
        raise InputError(f"{name} is truncated: {part.name} is shorter than it declares. Copy it again.")


def _layer_table(path: Path, layer: str, name: str, encoding: str | None) -> Table:
    import pyogrio

    # A .dbf is read as Latin-1, which hands over each byte as it is, and decoded here.
    dbf = sidecar_of(path, ".dbf") if first_bytes(path, 4) == _SHAPEFILE or path.suffix.lower() == ".dbf" else None
    page, is_guess = dbf_encoding(dbf, encoding) if dbf else (None, False)
    options = {"layer": layer, "encoding": page and "ISO-8859-1"}
    info = pyogrio.read_info(path, **options)
    fields = {recoded(name, page) if page else name: name for name in map(str, info["fields"]) if name != GEOMETRY}
    geometry = GEOMETRY if info["geometry_type"] else None

    def read(wanted: Sequence[str]) -> Batches:
        with _reporting_damage(name, *_GDAL_ERRORS), warnings.catch_warnings(action="ignore"):
            columns = [fields[column] for column in wanted if column in fields]
            meta, table = pyogrio.read_arrow(path, columns=columns, datetime_as_string=True, **options)
        stored = fields | {GEOMETRY: meta["geometry_name"] or "wkb_geometry"}
        for batch in table.to_batches():
            yield pa.table({column: _decoded(_as_text(batch[stored[column]]), page) for column in wanted})

    return Table(
        name=name,
        part=layer,
        format="dBASE" if dbf and not geometry else info["driver"],
        columns=(*fields, geometry) if geometry else tuple(fields),
        read=read,
        geometry=geometry,
        crs=info["crs"],
        encoding=page if is_guess else None,
    )


def _decoded(cells: pa.Array, page: str | None) -> pa.Array:
    if page is None or pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        return cells
    coded = cells.dictionary_encode()
    return pa.array([recoded(text, page) for text in coded.dictionary.to_pylist()]).take(coded.indices)


def _as_text(values: pa.Array) -> pa.Array:
    if isinstance(values, pa.ExtensionArray):
        values = values.storage
    if pa.types.is_binary(values.type) or pa.types.is_large_binary(values.type):
        return _points_as_text(values)
    if pa.types.is_nested(values.type):
        cells = (flatten({"": cell}) for cell in values.to_pylist())
        return pa.array([cell.get("", str(cell)) for cell in cells], pa.string())
    if pa.types.is_floating(values.type):
        with suppress(pa.ArrowInvalid):  # a long id would be written as 2.02e+11
            values = values.cast(pa.int64())
    text = pc.fill_null(values.cast(pa.string()), "")
    try:
        text.validate(full=True)
    except pa.ArrowInvalid:  # text that is not the UTF-8 that its format promises
        return pa.array([mend(cell.decode(errors="surrogateescape")) for cell in text.cast(pa.binary()).to_pylist()])
    return text


def _points_as_text(wkb: pa.Array) -> pa.Array:
    import shapely

    shapes = shapely.from_wkb(wkb.to_numpy(zero_copy_only=False), on_invalid="ignore")
    points = shapely.get_geometry(shapes, 0)
    points[shapely.is_empty(points)] = None
    x = shapely.get_x(points)
    y = shapely.get_y(points)
    x_text, y_text = (pa.array(axis, mask=np.isnan(axis)).cast(pa.string()) for axis in (x, y))
    return pc.fill_null(pc.binary_join_element_wise("POINT (", x_text, " ", y_text, ")", ""), "")

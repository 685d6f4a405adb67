"""Say what is understood of a street file, without making a plan."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from districting.sources.files import first_bytes, unpacked
from districting.sources.layers.choice import named
from districting.sources.layers.offers import list_offers
from districting.sources.layers.read import Where, attribute_columns
from districting.sources.streets.centrelines import from_centrelines
from districting.sources.streets.columns import read_columns
from districting.sources.streets.model import Streets
from districting.sources.streets.read import network_format, open_streets
from districting.sources.streets.tags import KMH_PER_MPH, MAJOR
from districting.sources.tables.formats import kind_of
from districting.sources.tables.roles import Role, TableInspection

_TAGS = {"name": "name", "class": "highway", "speed": "maxspeed", "oneway": "oneway", "tunnel": "tunnel", "id": "id"}
_FIRST_SHAPE = re.compile(
    rb'(?P<line>LineString"|<LineString|"paths"\s*:|LINESTRING[ ZM]*\()|Point"|<Point|POINT[ ZM]*\(', re.IGNORECASE
)
_HEAD_BYTES = 1 << 18


def inspect_streets(
    path: str | Path,
    *,
    layer: str | None = None,
    where: Where | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    street_columns: Sequence[str] = (),
) -> TableInspection:
    """Each role's column, unit and runners-up, and what they add up to, for any file that `read_streets` takes."""
    found = open_streets(path, layer=layer, where=where, crs=crs, encoding=encoding, street_columns=street_columns)
    if isinstance(found, Streets):
        streets = found
        table = found.lines
        headings = tuple(_TAGS.values())
        roles = tuple(Role(name=role, column=tag) for role, tag in _TAGS.items())
    else:
        columns = read_columns(found, str(path), street_columns, asks=False)
        streets = from_centrelines(found, str(path), columns)
        table = columns.table
        headings = tuple(attribute_columns(found))
        roles = tuple(columns.roles.values())
    facts = _facts(table, is_layer=not isinstance(found, Streets)) | {"Junctions": f"{len(streets.junction_ids):,}"}
    return TableInspection(
        kind="streets", rows=len(table), columns=headings, roles=roles, facts=facts, notes=streets.notes
    )


def holds_streets(path: str | Path, *, layer: str | None = None) -> bool:
    """Whether a file is a street network, or has lines and no points. No rows are read to tell."""
    with unpacked(path) as files:
        if any(map(network_format, files)):
            return True
        stored = [file for file in files if file.suffix.lower() in (".shp", ".gpkg", ".gdb", ".fgb")]
        if not stored:
            return any(map(_starts_with_a_line, files))
        offers = list_offers(stored, source=str(path), encoding=None)
        groups = named(offers, layer, str(path)) if layer else [offers]
        dimensions = {offer.dimension for group in groups for offer in group}
        return 1 in dimensions and 0 not in dimensions


def _starts_with_a_line(file: Path) -> bool:
    if kind_of(file) == "parquet":
        try:
            head = (pyarrow.parquet.read_schema(file).metadata or {}).get(b"geo", b"")
        except (pa.ArrowException, OSError):  # whoever reads it will say what is wrong
            return False
    else:
        head = first_bytes(file, _HEAD_BYTES).replace(b"\0", b"")
    found = _FIRST_SHAPE.search(head)
    return bool(found and found["line"])


def _facts(table: pd.DataFrame, *, is_layer: bool) -> dict[str, str]:
    def share(rows: pd.Series) -> str:
        return f"{int(rows.sum()):,} of {len(table):,}"

    classes = table["highway"][table["highway"] != ""].value_counts()
    kmh = table["kmh"].dropna()
    # A network's stretches run whichever way they were met in reading it.
    against = f"; {int((table['oneway'] < 0).sum()):,} against the line" * is_layer
    limits = share(table["kmh"].notna())
    if len(kmh):
        limits += f", typically {kmh.median() / KMH_PER_MPH:.0f} mph ({kmh.median():.0f} km/h)"
    return {
        "Named": share(table["name"] != ""),
        "Classes": ", ".join(f"{name} {rows:,}" for name, rows in classes.items()) or "none",
        "Major": share(table["highway"].str.removesuffix("_link").isin(MAJOR)),
        "Speed limits": limits,
        "One-way": share(table["oneway"] != 0) + against,
        "Tunnels": share(table["tunnel"]),
        "With an id": share(table["street_id"] != ""),
    }

"""List the layers that a user's files hold, and read any one of them as it is stored."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from districting.errors import InputError
from districting.sources.encoding import decode_file
from districting.sources.files import first_bytes
from districting.sources.layers.geojson import json_layers
from districting.sources.layers.shapefile import read_shapefile
from districting.sources.tables.formats import check_shapefile, kind_of, tables_in
from districting.sources.tables.location import find_location
from districting.sources.tables.model import WKT, Table, sample_table
from districting.sources.tables.names import quoted

_FORMATS = "Shapefile, GeoPackage, GeoJSON, GeoParquet, KML, or CSV with coordinates or WKT"
_LAYER_SUFFIXES = (".shp", ".gpkg", ".gdb", ".fgb", ".kml", ".gml", ".geojson", ".topojson", ".parquet")
_DAMAGE = (DataSourceError, DataLayerError, ValueError, LookupError, OSError, RecursionError, shapely.GEOSException)
_DIMENSIONS = {"Point": 0, "LineString": 1, "Polygon": 2}


class NotALayerError(InputError):
    """The file or sheet holds something else. Among others, it is passed over."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Offer:
    """A layer, folder, object, sheet or archive member."""

    name: str
    file: Path
    read: Callable[[], gpd.GeoDataFrame]
    holders: tuple[str, ...] = ()  # the archive's folder, the member and the KML folders that it lies in
    folders: tuple[str, ...] = ()  # the KML folders alone
    dimension: int | None = None  # of its shapes, if the file declares that
    is_kml: bool = False

    @property
    def title(self) -> str:
        """What to call it in a message. For a member that is no layer, its extension says most."""
        return self.file.name if self.name == self.file.stem else self.name


def list_offers(files: Sequence[Path], *, source: str, encoding: str | None) -> list[Offer]:
    """The layers in the files, each under a name of its own that can follow the colon of FILE:NAME."""
    offers = []
    for file in files:
        label = source if len(files) == 1 else f"{file.name} in {source}"
        try:
            found = _offers_in(file, label, encoding) or [_refusal(file, _not_a_layer(label))]
        except InputError as error:
            is_damaged = len(files) == 1 or file.suffix.lower() in _LAYER_SUFFIXES
            found = [_refusal(file, error if is_damaged else NotALayerError(str(error)))]
        is_at_top = len(files) == 1 or re.fullmatch(r"tmp\w{8}", file.parent.name)  # where it was unpacked
        holders = (*([] if is_at_top else [file.parent.name]), file.name, file.stem)
        offers += [replace(offer, holders=(*holders, *offer.folders)) for offer in found]
    return _distinct(offers)


def _distinct(offers: list[Offer]) -> list[Offer]:
    qualifiers: list[Callable[[Offer], str]] = [
        lambda offer: offer.file.name if offer.name == offer.file.stem else f"{offer.holders[-1]}/{offer.name}",
        lambda offer: offer.name if offer.holders[0] == offer.file.name else f"{offer.holders[0]}/{offer.name}",
    ]
    names = [offer.name for offer in offers]
    for qualify in (*qualifiers, lambda offer: f"{offer.name} ({offers.index(offer) + 1})"):
        uses = Counter(name.casefold() for name in names)
        names = [
            qualify(offer) if uses[name.casefold()] > 1 else name for offer, name in zip(offers, names, strict=True)
        ]
    return [
        replace(offer, name=" ".join(re.sub("[:=]", " ", name).split()), holders=(*offer.holders, offer.name))
        for offer, name in zip(offers, names, strict=True)
    ]


def _refusal(file: Path, error: InputError) -> Offer:
    def read() -> gpd.GeoDataFrame:
        raise error

    return Offer(name=file.stem, file=file, read=read)


def _offers_in(file: Path, label: str, encoding: str | None) -> list[Offer]:
    def offer(name: str, read: Callable[[], gpd.GeoDataFrame]) -> Offer:
        return Offer(name=name or file.stem, file=file, read=_reading(file, label)(read))

    kind = kind_of(file)
    with _reading(file, label):
        if kind == "parquet" and b"geo" in (pyarrow.parquet.read_schema(file).metadata or {}):
            return [offer("", partial(_read_parquet, file))]
        if kind == "json" and (found := json_layers(decode_file(file, encoding=encoding))):
            return [offer(name, read) for name, read in found.items()]
        if kind in ("delimited", "workbook", "parquet", "json"):
            tables = tables_in(file, label, encoding)
            return [offer(_sheet_name(table), partial(_read_table, table)) for table in tables]
        if kind == "markup" and b"<kml" in first_bytes(file).replace(b"\0", b""):
            content = _as_utf8(file, encoding)
            # A document with no name is given that of pyogrio's file in memory.
            names = [re.sub(r"^pyogrio_\w{32}$", "", name) for name, _ in pyogrio.list_layers(content)]
            offers = [offer(name, partial(_read_stored, content, place)) for place, name in enumerate(names)]
            return _in_folders(offers, content)
        check_shapefile(file, label, needs=[".shx"])
        layers = [(str(name), str(shape)) for name, shape in pyogrio.list_layers(file) if shape]
    if file.suffix.lower() == ".shp":
        offers = [offer("", partial(read_shapefile, file, name=Path(label).name, encoding=encoding)) for _ in layers]
    else:
        offers = [offer(name, partial(_read_stored, file, name)) for name, _ in layers]
    shapes = (shape.removeprefix("Multi").split()[0] for _, shape in layers)
    return [replace(one, dimension=_DIMENSIONS.get(shape)) for one, shape in zip(offers, shapes, strict=True)]


def _as_utf8(file: Path, encoding: str | None) -> bytes:
    """A KML file's content in UTF-8. GDAL reads KML in no Windows code page, even one that the file declares."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["']((?:windows|cp|iso)[-\d]+)""", first_bytes(file), re.IGNORECASE)
    text = decode_file(file, encoding=declared[1].decode() if declared else encoding)
    return re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()


def _in_folders(offers: list[Offer], content: bytes) -> list[Offer]:
    """The layers, each with the KML folders that it lies in.

    GDAL lists nested folders side by side, in their order, and numbers those of one name.
    """
    chains: dict[str, list[tuple[str, ...]]] = {}

    def visit(element: ElementTree.Element, above: tuple[str, ...]) -> None:
        for child in element:
            if child.tag.rpartition("}")[2] in ("Folder", "Document"):
                name = (child.findtext("{*}name") or "").strip()
                chains.setdefault(name, []).append(above)
                visit(child, (*above, name) if name else above)

    try:
        visit(ElementTree.fromstring(content), ())
    except (ElementTree.ParseError, ValueError, RecursionError):  # the folders can still be named one by one
        chains.clear()
    names = [re.sub(r" \(#\d+\)$", "", offer.name) for offer in offers]
    return [
        replace(offer, name=name, is_kml=True, folders=chains[name].pop(0) if chains.get(name) else ())
        for offer, name in zip(offers, names, strict=True)
    ]


def _read_stored(file: Path | bytes, layer: str | int) -> gpd.GeoDataFrame:
    """A layer's rows. A database's key, which may well be the beat's number, is kept as a column."""
    frame = pyogrio.read_dataframe(file, layer=layer, on_invalid="fix", fid_as_index=True)
    key = pyogrio.read_info(file, layer=layer)["fid_column"]
    layer_frame = gpd.GeoDataFrame(frame.reset_index(drop=True))  # first, since pandas 2 drops attrs here
    if key and key not in frame:
        layer_frame[key] = frame.index
        layer_frame.attrs["row_id"] = key
    return layer_frame


def _read_parquet(file: Path) -> gpd.GeoDataFrame:
    frame = gpd.read_parquet(file)
    return frame.reset_index(drop=not all(name and name not in frame for name in frame.index.names))


def _sheet_name(table: Table) -> str:
    match = re.match(r"""sheet (['"])(.*?)\1 of """, table.name)
    return match[2] if match else ""


def _read_table(table: Table) -> gpd.GeoDataFrame:
    """A column of WKT, or coordinates in any layout that incidents may have."""
    frame = pd.DataFrame(table.cells(), dtype=object).map(str.strip)
    sample = sample_table(table)
    if used := [name for name in table.columns if sample.share(name, re.compile(WKT, re.IGNORECASE).match)][:1]:
        geometry = shapely.from_wkt(frame[used[0]].to_numpy(), on_invalid="ignore")
        broken = shapely.is_missing(geometry) & (frame[used[0]] != "")
        fault = "is a truncated or damaged geometry"
    elif location := find_location(table, sample):
        used = list(location.columns)
        xy = np.column_stack(location.read(pa.table(table.cells())))
        geometry = shapely.points(xy)
        broken = ~np.isfinite(xy).all(axis=1)
        fault = "is not two plain numbers"
    else:
        raise _not_a_layer(table.name)
    for cells in frame.loc[broken, used].to_numpy():
        raise InputError(f"{table.name} has a row whose position, {quoted(list(cells))}, {fault}.")
    return gpd.GeoDataFrame(frame.drop(columns=used), geometry=geometry)


def _not_a_layer(label: str) -> NotALayerError:
    return NotALayerError(
        f"{label} is not a GIS layer, nor a table with latitude and longitude columns or a column of WKT. "
        "Give a Shapefile, GeoPackage, GeoJSON or GeoParquet file."
    )


@contextmanager
def _reading(file: Path, label: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL warns of each oddity that it has already mended
            yield
    except InputError:
        raise
    except _DAMAGE as error:
        detail = str(error).replace(str(file), file.name).split(";")[0].partition("\n")[0][:200].rstrip(".")
        raise InputError(f"{label} is truncated, damaged or not a GIS layer ({detail}). Give a {_FORMATS}.") from error

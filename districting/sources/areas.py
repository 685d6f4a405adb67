"""A department's own geography: named areas, a boundary, lines and points."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from districting._arrays import Floats, Geometries
from districting._words import count, listing, natural_key
from districting.errors import InputError
from districting.sources import Bounds
from districting.sources.layers.read import Where, as_text, attribute_columns, find_column, read_layer
from districting.sources.projection import bounds_of
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import Spellings
from districting.sources.tables.numbers import decimal_mark, parse_number

logger = logging.getLogger(__name__)

# Best first: what a police unit is called, then any name, then any number.
_NAME_HINTS = (
    r"^(district|beat|name)$",
    r"beat|repdist|station",
    r"precinct|prec$|dist|division|sector|zone|neighbo|ward|tract",
    r"name|nome|nombre|label|title",
    r"id$|code|num",
)
_BOOKKEEPING = re.compile(r"^:|^shape|objectid|globalid|^fid$|^(area|perimeter)$", re.IGNORECASE)
_MOSTLY_DISTINCT = 0.8
_LONGEST_NAME = 60


@dataclass(frozen=True, eq=False)
class Areas:
    """Valid polygons or multipolygons in degrees, each with a name of its own."""

    names: tuple[str, ...]
    polygons: Geometries
    notes: tuple[str, ...] = ()
    amounts: Mapping[str, Floats] = field(default_factory=dict)  # each column of numbers, summed; NaN for a blank
    column: str | None = None  # that the names are from
    blanks: tuple[str, ...] = ()  # the names that were made up for rows with none
    unassigned: tuple[BaseGeometry, ...] = ()  # the layer's ground that is in no area

    @cached_property
    def union(self) -> BaseGeometry:
        """All the layer's ground."""
        return shapely.union_all([*self.polygons, *self.unassigned])

    @property
    def bounds(self) -> Bounds:
        return bounds_of(self.polygons)


@dataclass(frozen=True, eq=False)
class Points:
    """Named points in degrees."""

    names: tuple[str, ...]
    points: Geometries
    notes: tuple[str, ...] = ()


def read_areas(
    path: str | Path,
    *,
    id_column: str | None = None,
    id_flag: str | None = None,
    layer: str | None = None,
    where: Where | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> Areas:
    """Read polygons, in the order of their names. Rows with the same value in `id_column` make one area.

    Without `id_column` every row is an area, named after the likeliest column. `id_flag` is how a user chooses another.
    """
    frame = read_layer(path, "polygons", layer=layer, where=where, crs=crs, encoding=encoding)
    file = Path(path).name
    notes = list(frame.attrs["notes"])
    column = _name_column(frame) if id_column is None else find_column(frame, id_column, str(path))
    own_columns = set(attribute_columns(frame)) - {frame.attrs["row_id"], frame.attrs["part"]}
    if id_column is None and id_flag and own_columns - {column}:
        named = f"named after its column {column}" if column else "numbered, as no column tells them apart"
        notes.append(f"The areas of {file} are {named}; {id_flag} chooses {'another' if column else 'a column'}.")
    names = _names(frame, column) if id_column else _names_by_part(frame, column)
    polygons = polygonal(frame.geometry.to_numpy())
    flat = shapely.is_empty(polygons)
    if flat.all():
        raise InputError(f"The polygons of {path} have no area.")
    if skipped := frame.attrs["skipped"] + int(flat.sum()):
        notes.append(f"Left out of {file}: {count(skipped, 'row')} without a polygon.")
    rows = pd.Series(polygons[~flat]).groupby(np.array(names, dtype=object)[~flat]).agg(list)
    if repeated := [name for name, parts in rows.items() if len(parts) > 1 and id_column is None]:
        notes.append(f"Rows of {file} with the same {column} count as one area: {listing(repeated)}.")
    ordered = sorted(rows.index, key=natural_key)
    merged = [parts[0] if len(parts) == 1 else shapely.union_all(parts) for parts in rows[ordered]]
    area = pd.Index(ordered).get_indexer(pd.Index(names)[~flat])
    amounts = {
        name: np.bincount(area, numbers[~flat], len(ordered)).astype(np.float64)
        for name in attribute_columns(frame)
        if (numbers := _numbers(frame[name])) is not None
    }
    if alike := [" and ".join(map(repr, names)) for names in Spellings(ordered).lookalikes]:
        notes.append(f"Separate areas of {file}, though their names differ only in spelling: {'; '.join(alike[:6])}.")
    texts = as_text(frame[column]) if column else names
    blanks = tuple(name for name, text in zip(names, texts, strict=True) if not text)
    own_column = None if column == frame.attrs["row_id"] else column
    return Areas(tuple(ordered), np.array(merged, dtype=object), tuple(notes), amounts, own_column, blanks)


def read_boundary(
    path: str | Path,
    *,
    layer: str | None = None,
    where: Where | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    notes: list[str] | None = None,
) -> BaseGeometry:
    """All the polygons of a layer as one, in degrees."""
    frame = read_layer(path, "polygons", layer=layer, where=where, crs=crs, encoding=encoding)
    boundary = shapely.union_all(polygonal(_shapes(frame, path, "polygon", notes)))
    if boundary.is_empty:
        raise InputError(f"The polygons of {path} have no area.")
    return boundary


def read_lines(
    path: str | Path,
    *,
    layer: str | None = None,
    where: Where | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    notes: list[str] | None = None,
) -> Geometries:
    """The lines of a layer, in degrees. A polygon, such as a river drawn with its banks, is kept as it is."""
    frame = read_layer(path, "lines", "polygons", layer=layer, where=where, crs=crs, encoding=encoding)
    return shapely.get_parts(shapely.make_valid(_shapes(frame, path, "line", notes)))


def read_points(
    path: str | Path,
    *,
    layer: str | None = None,
    where: Where | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> Points:
    """The points of a layer, in degrees. A polygon, such as a building, gives a point inside it."""
    frame = read_layer(path, "points", "polygons", layer=layer, where=where, crs=crs, encoding=encoding)
    if skipped := frame.attrs["skipped"]:
        raise InputError(f"{path} has {count(skipped, 'row')} without a position. Place or remove each.")
    names = _names_by_part(frame, _name_column(frame))
    shapes = frame.geometry.to_numpy()
    shapes = np.where(shapely.get_dimensions(shapes) == 2, shapely.point_on_surface(shapes), shapes)
    points, row = shapely.get_parts(shapes, return_index=True)
    return Points(tuple(names[index] for index in row), points, frame.attrs["notes"])


def polygonal(geometries: Geometries) -> Geometries:
    """Each geometry made valid, and without its lines and points."""
    result = geometries.copy()
    for index in np.flatnonzero(~shapely.is_valid(geometries) | ~np.isin(shapely.get_type_id(geometries), (3, 6))):
        parts = shapely.get_parts(shapely.make_valid(geometries[index], method="structure", keep_collapsed=False))
        parts = parts[shapely.area(parts) > 0]
        result[index] = shapely.union_all(parts) if len(parts) else shapely.Polygon()
    return result


def _shapes(frame: gpd.GeoDataFrame, path: str | Path, shape: str, notes: list[str] | None) -> Geometries:
    """The layer's shapes. Its notes are added to `notes`, or else logged."""
    say = logger.warning if notes is None else notes.append
    for note in frame.attrs["notes"]:
        say(note)
    if skipped := frame.attrs["skipped"]:
        say(f"Left out of {Path(path).name}: {count(skipped, 'row')} without a {shape}.")
    return frame.geometry.to_numpy()


def _numbers(values: pd.Series) -> Floats | None:
    """A column as numbers, if all its filled cells are."""
    if pd.api.types.is_numeric_dtype(values):
        return values.to_numpy(np.float64, na_value=np.nan) if values.notna().any() else None
    texts = as_text(values)
    filled = {text for text in texts if not is_blank(text)}
    if not filled or any(re.search(r"[^\W\deE]", text) or np.isnan(parse_number(text)) for text in filled):
        return None
    # Among whole numbers, 1,234 and 1.234 are both thousands.
    mark = decimal_mark(filled) or ("," if any(map(str.isdigit, filled)) and "." in "".join(filled) else ".")
    return np.array([parse_number(text, mark) for text in texts])


def _names(frame: gpd.GeoDataFrame, column: str | None) -> list[str]:
    if column is None:
        return [str(row + 1) for row in range(len(frame))]
    return [text or f"unnamed {row + 1}" for row, text in enumerate(as_text(frame[column]))]


def _names_by_part(frame: gpd.GeoDataFrame, column: str | None) -> list[str]:
    """Each row's name. Where two parts of a layer each have a beat 1, the names say whose each is."""
    names = _names(frame, column)
    pairs = list(zip(_parts(frame), names, strict=True))
    if len(set(pairs)) == len(set(names)):
        return names
    return [f"{part} {name}" for part, name in pairs]


def _parts(frame: gpd.GeoDataFrame) -> list[str]:
    return as_text(frame[frame.attrs["part"]]) if frame.attrs["part"] else [""] * len(frame)


def _name_column(frame: gpd.GeoDataFrame) -> str | None:
    """The column that tells the rows apart and sounds most like a name."""
    ranked: list[tuple[int, int, int, int, str]] = []
    parts = _parts(frame)
    for column in attribute_columns(frame):
        filled = [(part, text) for part, text in zip(parts, as_text(frame[column]), strict=True) if text]
        distinct = len(set(filled))
        texts = {text for _, text in filled}
        hints = [rank for rank, hint in enumerate(_NAME_HINTS) if re.search(hint, column, re.IGNORECASE)]
        is_named = bool(hints) and hints[0] < len(_NAME_HINTS) - 1
        is_wordy = any(re.search(r"[^\W\d]{2}", text) for text in texts) and max(map(len, texts)) <= _LONGEST_NAME
        is_added = column in (frame.attrs["row_id"], frame.attrs["part"]) and not is_named
        if (hints or is_wordy or is_added) and distinct >= _MOSTLY_DISTINCT * len(frame):
            last_resort = 4 if is_added else 2 if _BOOKKEEPING.search(column) else 0 if hints else 1
        elif is_named and distinct >= max(_MOSTLY_DISTINCT * len(filled), len(frame) / 2):  # some names are blank
            last_resort = 3
        else:
            continue
        ranked.append((last_resort, -distinct, min(hints, default=0), len(ranked), column))
    return min(ranked)[-1] if ranked else None

"""Choose a layer of a file, and read its rows in degrees."""

import difflib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from districting._arrays import Floats, Geometries
from districting._words import listing
from districting.errors import InputError
from districting.sources.files import unpacked
from districting.sources.layers.choice import Candidate, belongs, named
from districting.sources.layers.offers import NotALayerError, Offer, list_offers
from districting.sources.projection import DEGREES, project
from districting.sources.tables.names import name_key

Shape = Literal["points", "lines", "polygons"]
Where = Mapping[str, Sequence[str]]
"""For each column, the values of the rows to keep."""

_DIMENSIONS: dict[Shape, int] = {"points": 0, "lines": 1, "polygons": 2}
_PART_COLUMN = "layer"


@dataclass(frozen=True, eq=False)
class LeftOut:
    """The rows of a layer that were not kept. In this wrapper, pandas neither copies nor compares them."""

    rows: pd.DataFrame

    def __deepcopy__(self, memo: object) -> "LeftOut":
        return self


def read_layer(
    path: str | Path,
    *shapes: Shape,
    layer: str | None = None,
    where: Where | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> gpd.GeoDataFrame:
    """The rows of the first layer that has one of the shapes, with its parts. `crs` serves a file that names none."""
    with unpacked(path) as files:
        return pick_layer(files, shapes, source=str(path), layer=layer, where=where, crs=crs, encoding=encoding)


def pick_layer(
    files: list[Path],
    shapes: Sequence[Shape],
    *,
    source: str,
    layer: str | None,
    where: Where | None,
    crs: str | None,
    encoding: str | None = None,
) -> gpd.GeoDataFrame:
    """As `read_layer`, for the unpacked files of `source`.

    In `attrs`, "skipped" counts the rows without such a shape, and "notes" says what was chosen. "row_id" and "part"
    name the columns, if any, that were added for the rows' own ids and for the layer that each came from.
    "left_out" has the rows that were filtered out or skipped.
    """
    offers = list_offers(files, source=source, encoding=encoding)
    search = _Search(shapes, source, crs)
    groups = [offers] if layer is None else named(offers, layer, source)
    parts = list({part.offer: part for group in groups for part in search.parts(group)}.values())
    if not parts:
        raise search.refusal()
    whole, added = _joined(parts)
    frame = _select(whole, where or {}, source)
    kept = frame[frame.geometry.notna()]
    left_out = LeftOut(whole.drop(index=kept.index))
    kept = kept.reset_index(drop=True)
    if not len(kept):
        raise InputError(f"The chosen rows of {source} have no {' or '.join(shapes)}.")
    notes = [note for part in parts for note in part.frame.attrs.get("notes", ())]
    if len(offers) > 1 and (layer is None or len(parts) > 1 or len(groups[0]) > 1):
        notes.insert(0, _choice_note(parts, offers, search.not_layers, Path(source).name))
    kept.attrs = {"skipped": len(frame) - len(kept), "notes": (*notes, *search.damage), "left_out": left_out, **added}
    return kept


@dataclass
class _Search:
    """Looks for layers of the wanted shapes, and remembers what else it met."""

    shapes: Sequence[Shape]
    source: str
    crs: str | None
    dimensions: set[int] = field(default_factory=set)
    not_layers: dict[Offer, InputError] = field(default_factory=dict)
    damage: list[str] = field(default_factory=list)

    def parts(self, offers: Sequence[Offer]) -> list[Candidate]:
        """The first layer that fits, and those that continue it. A shape that was asked for first is preferred."""
        parts: list[Candidate] = []
        best = _DIMENSIONS[self.shapes[0]]
        for offer in sorted(offers, key=lambda offer: offer.dimension not in (best, None)):
            try:
                part = self._read(offer, [parts[0].dimension] if parts and parts[0].dimension == best else None)
            except NotALayerError as error:
                self.not_layers[offer] = error
            except InputError as error:
                if not parts:  # another layer must not quietly stand in for this one
                    raise
                self.damage.append(f"Passed over: {error}")
            else:
                if part and parts and part.dimension == best != parts[0].dimension:
                    parts = [part]
                elif part and belongs(part, parts):
                    parts.append(part)
        return parts

    def refusal(self) -> InputError:
        if self.not_layers and not self.dimensions:
            return next(iter(self.not_layers.values()))
        found = listing(sorted(shape for shape, dimension in _DIMENSIONS.items() if dimension in self.dimensions))
        return InputError(
            f"{self.source} has no {' or '.join(self.shapes)}" + (f", only {found}." if found else " in it.")
        )

    def _read(self, offer: Offer, dimensions: list[int] | None) -> Candidate | None:
        accepted = [_DIMENSIONS[shape] for shape in self.shapes]
        if offer.dimension is not None and offer.dimension not in (dimensions or accepted):
            self.dimensions.add(offer.dimension)
            return None
        frame = offer.read()
        if not isinstance(frame, gpd.GeoDataFrame) or frame.active_geometry_name is None:
            return None
        found = np.where(frame.is_empty, -1, shapely.get_dimensions(frame.geometry.to_numpy()))
        self.dimensions.update(found.tolist())
        wanted = np.isin(found, accepted)
        return (
            Candidate(offer, frame, wanted, _in_degrees(frame[wanted], self.source, self.crs)) if wanted.any() else None
        )


def _joined(parts: Sequence[Candidate]) -> tuple[gpd.GeoDataFrame, dict[str, str | None]]:
    """All the parts' rows, with no geometry where it is not of a wanted shape, and the columns that were added."""
    spellings: dict[str, str] = {}
    tables = []
    geometries = []
    for part in parts:
        table = pd.DataFrame(part.frame[attribute_columns(part.frame)])
        table.attrs = {}
        tables.append(table.rename(columns={name: spellings.get(name.casefold(), name) for name in table.columns}))
        spellings = {column.casefold(): column for column in table.columns} | spellings
        geometries.append(np.full(len(table), None))
        geometries[-1][part.wanted] = part.shapes
    table = pd.concat(tables, ignore_index=True)
    column = _PART_COLUMN if _PART_COLUMN not in spellings else f"source_{_PART_COLUMN}"
    if len(parts) > 1:
        table[column] = [part.offer.name for part in parts for _ in range(len(part.frame))]
    added = {"row_id": parts[0].frame.attrs.get("row_id"), "part": column if len(parts) > 1 else None}
    return gpd.GeoDataFrame(table, geometry=np.concatenate(geometries), crs=DEGREES), added


def _choice_note(parts: Sequence[Candidate], offers: Sequence[Offer], not_layers: Collection[Offer], file: str) -> str:
    read = [part.offer for part in parts]
    names = listing((offer.name for offer in read), most=12)
    note = f"Read the layer {names} of {file}." if len(read) == 1 else f"Read the layers {names} of {file} together."
    if strays := [offer.title for offer in not_layers]:
        note += f" Passed over {listing(strays)}, with no layer in {'it' if len(strays) == 1 else 'them'}."
    others = [offer.name for offer in offers if offer not in read and offer not in not_layers]
    if others:
        note += f" It also has {listing(others, most=12)}."
    return f"{note} To choose, write FILE:NAME or FILE:NAME,NAME." if others or len(read) > 1 else note


def find_column(frame: pd.DataFrame, name: str, source: str) -> str:
    """The column of this name, in any letter case."""
    columns = attribute_columns(frame)
    if column := name if name in columns else first_column(frame, [name.strip().casefold()]):
        return column
    raise InputError(f"{source} has no column {name!r}. Its columns are: {listing(columns, most=30) or 'none'}.")


def first_column(frame: pd.DataFrame, names: Iterable[str]) -> str | None:
    """The first of these lower-case names that is a column, in any letter case."""
    columns = {column.strip().casefold(): column for column in attribute_columns(frame)}
    return next((columns[name] for name in names if name in columns), None)


def attribute_columns(frame: pd.DataFrame) -> list[str]:
    return [column for column in frame.columns if isinstance(column, str) and frame[column].dtype.name != "geometry"]


def as_text(values: pd.Series) -> list[str]:
    """Values as a person would write them, with "" for a blank.

    >>> as_text(pd.Series([11.0, None, 2.5]))
    ['11', '', '2.5']
    """
    return ["" if blank else _text(value) for value, blank in zip(values.tolist(), values.isna().tolist(), strict=True)]


def _text(value: object) -> str:
    if isinstance(value, np.ndarray | list):  # where one cell has a list, GDAL makes a list of every cell
        texts = [_text(item) for item in value]
        return str(texts) if len(texts) > 1 else "".join(texts)
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()


def source_crs(declared: object, given: str | None, xy: Floats, source: str) -> CRS:
    """The system of a file's coordinates: the one it declares if that can be right, or else the one given."""
    try:
        system = CRS.from_user_input(declared) if declared else None
        if system is not None and system.is_projected:
            return system
        if (np.abs(xy) <= (180, 90)).all():
            return system if system is not None and system.is_geographic else DEGREES
        if given and CRS.from_user_input(given).is_projected:
            return CRS.from_user_input(given)
    except CRSError as error:
        raise InputError(f"The coordinate system of {source} is not known: {error}") from error
    if (np.abs(xy) <= (90, 180)).all():
        raise InputError(f"{source} seems to have latitude and longitude swapped. Longitude (x) comes first.")
    x, y = xy[np.abs(xy).max(axis=1).argmax()]
    raise InputError(
        f"{source} has coordinates such as {x:,.0f} and {y:,.0f}, which are not degrees, and names no projected "
        "system. Keep a Shapefile's .prj beside it, or give the system with --crs."
    )


def _select(frame: gpd.GeoDataFrame, where: Where, source: str) -> gpd.GeoDataFrame:
    for name, accepted in where.items():
        column = find_column(frame, name, source)
        texts = as_text(frame[column])
        keys = [name_key(text) for text in texts]
        for value in accepted:
            if name_key(value) not in keys:
                near = difflib.get_close_matches(value.upper(), sorted(set(texts)), n=8, cutoff=0)
                raise InputError(f"No row of {source} has {column} = {value!r}. The nearest are {listing(near, 8)}.")
        frame = frame[np.isin(keys, [name_key(value) for value in accepted])]
    return frame


def _in_degrees(frame: gpd.GeoDataFrame, source: str, crs: str | None) -> Geometries:
    geometries = shapely.force_2d(frame.geometry.to_numpy())
    xy = shapely.get_coordinates(geometries)
    if not np.isfinite(xy).all():
        raise InputError(f"{source} has coordinates that are not numbers. Repair its geometries in a GIS.")
    system = source_crs(frame.crs, crs, xy, source)
    misplaced = InputError(f"The coordinates of {source} do not fit its coordinate system, {system.name}.")
    try:
        geometries = project(geometries, system, DEGREES)
    except (ProjError, shapely.GEOSException) as error:
        raise misplaced from error
    if not np.isfinite(shapely.get_coordinates(geometries)).all():
        raise misplaced
    return geometries

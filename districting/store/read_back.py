"""Compare what was written with what was meant. GDAL reports success for files that a full disk has cut short."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from geopandas import GeoDataFrame
from pandas.api.types import is_numeric_dtype

from districting._arrays import Bools, Floats, Geometries

# A geodatabase snaps to a grid, and KML has so many digits. Both are far finer than this.
_SAME_DEGREES = 1e-7
_SAME_METRES_OR_FEET = 0.01


class DamagedError(OSError):
    """A new file does not hold what was written to it."""


@contextmanager
def reading_back(name: str) -> Iterator[None]:
    """Any failure in the block means that the new file of this name is damaged."""
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's, about the same damage
            yield
    except Exception as error:  # each library fails in its own ways on a broken file
        cause = str(error) if isinstance(error, DamagedError) else "it cannot be opened"
        raise DamagedError(f"the new {name} did not read back whole ({cause}), as when a disk is full") from error


def check_layer(file: Path, name: str, meant: pd.DataFrame, *, is_alone: bool = False) -> None:
    """Read a layer with GDAL and compare it. One that `is_alone` in its file may have another name there."""
    found = pyogrio.read_dataframe(file, layer=0 if is_alone else name, use_arrow=True)
    check_table(name, meant, found)
    if isinstance(meant, GeoDataFrame) and meant.crs and not found.crs:
        raise DamagedError(f"{name} has no coordinate system")


def check_table(name: str, meant: pd.DataFrame, found: pd.DataFrame) -> None:
    """Require the same rows in the same order. `found` may have further columns, and empty text for a null."""
    if len(found) != len(meant):
        raise DamagedError(f"{name} has {len(found):,} of its {len(meant):,} rows")
    for column in meant if len(meant) else ():
        if column not in found:
            raise DamagedError(f"{name} has no {column}")
        if not (same := _same(meant[column], found[column])).all():
            raise DamagedError(f"{column} differs in row {same.argmin() + 1:,} of {name}")


def _same(meant: Any, found: Any) -> Bools:
    if meant.dtype == "geometry":
        tolerance = _SAME_METRES_OR_FEET if meant.crs and meant.crs.is_projected else _SAME_DEGREES
        return _same_shapes(meant.to_numpy(), found.to_numpy(), tolerance)
    if is_numeric_dtype(meant):
        numbers = (pd.to_numeric(values).to_numpy(np.float64, na_value=np.nan) for values in (meant, found))
        return np.isclose(next(numbers), next(numbers), rtol=1e-12, atol=1e-12, equal_nan=True)
    texts = (values.astype("string").fillna("").array for values in (meant, found))
    return np.asarray(next(texts) == next(texts), dtype=np.bool_)


def _same_shapes(meant: Geometries, found: Geometries, tolerance: float) -> Bools:
    """Formats turn and reorder rings, so shapes are compared by their extent and length, and lines by their start."""
    placed = np.isclose(_landmarks(meant), _landmarks(found), rtol=0, atol=tolerance, equal_nan=True).all(axis=1)
    lengths = np.nan_to_num(shapely.length([meant, found]))
    return placed & (np.abs(lengths[0] - lengths[1]) <= tolerance * shapely.get_num_coordinates(meant))


def _landmarks(shapes: Geometries) -> Floats:
    """The bounds of each shape, and then the first point of a line."""
    sizes = shapely.get_num_coordinates(shapes)
    is_line = (shapely.get_dimensions(shapes) == 1) & (sizes > 0)
    starts = np.zeros((len(shapes), 2))
    starts[is_line] = shapely.get_coordinates(shapes)[(np.cumsum(sizes) - sizes)[is_line]]
    return np.hstack([shapely.bounds(shapes), starts])

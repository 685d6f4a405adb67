"""Layers written by GDAL, and several tables in one GeoPackage."""

import logging
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pandas.api.types import is_string_dtype
from pyogrio.errors import DataLayerError, DataSourceError

from districting._arrays import Geometries
from districting.errors import InputError
from districting.store.folder import write_bytes
from districting.store.read_back import DamagedError, check_layer, reading_back

logger = logging.getLogger(__name__)

# Older releases of QGIS and ArcGIS warn about later versions.
_OPTIONS = {"VERSION": "1.2"}


def write_layers(path: Path, layers: Mapping[str, pd.DataFrame], *, credits: Sequence[str] = ()) -> None:
    """Write a new GeoPackage. `credits` become its CREDITS metadata and each layer's description, which a GIS shows."""
    text = "; ".join(credits)
    layers = {name: _without_nuls(table, name) for name, table in layers.items()}
    with staged(path) as file:
        for name, table in layers.items():
            pyogrio.write_dataframe(
                table,
                file,
                layer=name,
                driver="GPKG",
                use_arrow="geometry" in table and len(table) > 0,  # much quicker on a city's streets
                dataset_options=_OPTIONS,
                dataset_metadata={"CREDITS": text} if text else None,
                layer_options={"DESCRIPTION": text} if text else None,
            )
        with reading_back(path.name):
            for name, table in layers.items():
                check_layer(file, name, table)
            _check_database(file, layers, has_credits=bool(text))


def _without_nuls(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """GDAL ends a text at its first NUL character, with which some databases pad theirs."""
    for column in table:
        if not is_string_dtype(table[column].dtype):
            continue
        texts = table[column].astype("string")
        if not (has_nul := texts.str.contains("\0", regex=False, na=False)).any():
            continue
        if column in ("district", "unit"):
            raise InputError(f"The {column} {texts[has_nul].iloc[0]!r} has a NUL character in its name. Rename it.")
        logger.warning("A GeoPackage cannot hold NUL characters, so they are left out of %s in %s.", column, name)
        table = table.assign(**{str(column): texts.str.replace("\0", "", regex=False)})
    return table


def _check_database(file: Path, layers: Mapping[str, pd.DataFrame], *, has_credits: bool) -> None:
    """Check what reading the rows does not. GDAL writes indexes and metadata last, and says nothing if that fails."""
    with closing(sqlite3.connect(file)) as database:
        if database.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise DamagedError("its database is corrupt")
    for name, table in layers.items():
        about = pyogrio.read_info(file, layer=name)
        if "geometry" in table and len(table) and not about["capabilities"]["fast_spatial_filter"]:
            raise DamagedError(f"{name} has no spatial index")
        if has_credits and "CREDITS" not in (about["dataset_metadata"] or {}):
            raise DamagedError("it has no credits")


def single_where_possible(polygons: Geometries) -> Geometries:
    """Polygons as they were before writing: a layer that has any multipolygon stores every polygon as one."""
    return np.where(shapely.get_num_geometries(polygons) == 1, shapely.get_geometry(polygons, 0), polygons)


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """Give a plain local path for GDAL to write. What it makes there is then copied to `path` and beside it.

    Pyogrio misreads a path with "!" in it, and SQLite's locks are slow or missing on network drives.
    """
    with tempfile.TemporaryDirectory(prefix="districting-", ignore_cleanup_errors=True) as folder:
        try:
            with warnings.catch_warnings(action="ignore"):  # reading back finds whatever GDAL warns of
                yield Path(folder, "staged" + path.suffix.lower())
        except (DataLayerError, DataSourceError) as error:
            cause = re.split("[:;] ", str(error))[-1].strip()[:100]  # the rest may be a page of SQL
            raise OSError(
                f"the new {path.name} could not be made in {Path(folder).parent} ({cause}), as when a disk is full"
            ) from error
        # Copies take the permissions of the folder that they are made in. Moved files would keep their own.
        for made in Path(folder).iterdir():
            if made.name.endswith(".aux.xml"):  # GDAL's own jottings, from reading the metadata back
                continue
            target = path if made.suffix == path.suffix.lower() else path.with_suffix(made.suffix)
            if made.is_dir():
                target.mkdir()
                for part in made.iterdir():
                    write_bytes(target / part.name, part.read_bytes())
            else:
                write_bytes(target, made.read_bytes())

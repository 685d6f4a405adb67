"""Layers written by GDAL, and several tables in one GeoPackage."""

import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from districting._arrays import Geometries

# Older releases of QGIS and ArcGIS warn about later versions.
_OPTIONS = {"VERSION": "1.2"}


def write_layers(path: Path, layers: Mapping[str, pd.DataFrame], *, credits: Sequence[str] = ()) -> None:
    """Write a new GeoPackage. `credits` become its CREDITS metadata and each layer's description, which a GIS shows."""
    text = "; ".join(credits)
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
            yield Path(folder, "staged" + path.suffix.lower())
        except (DataLayerError, DataSourceError) as error:
            raise OSError(str(error)) from error
        for made in Path(folder).iterdir():
            target = path if made.suffix == path.suffix.lower() else path.with_suffix(made.suffix)
            # Copies take the permissions of the folder that they are made in. Moved files would keep their own.
            if made.is_dir():
                shutil.copytree(made, target, copy_function=shutil.copyfile)
            else:
                shutil.copyfile(made, target)

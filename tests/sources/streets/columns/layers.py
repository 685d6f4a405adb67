"""Made-up layers of centrelines, with any columns and anywhere."""

import geopandas as gpd
import numpy as np
import shapely

from districting.sources.streets.columns import read_columns
from tests import towns

DALLAS = (-96.9, 33.0)
TORONTO = (-79.4, 43.65)


def layer(at=DALLAS, lines=None, **values):
    """Without `lines`, which are in metres, every street runs east."""
    size = len(next(iter(values.values())))
    lines = towns.grid_lines(size + 1, 2)[:size] if lines is None else lines
    return gpd.GeoDataFrame(values, geometry=shapely.transform(lines, lambda xy: xy / 1e5 + at), crs=4326)


def read(*choices, **options):
    """The table, and the notes as one text."""
    found = read_columns(layer(**options), "town.shp", choices)
    return found.table, " ".join(found.notes)


def mph(table):
    return np.nan_to_num(table["kmh"] / 1.609344).round().tolist()

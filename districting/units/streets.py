"""The tables of streets that units carry. docs/formats.md describes their columns."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from districting._arrays import Bools, Geometries
from districting.sources.streets.model import UNKNOWN
from districting.sources.streets.tags import MAJOR
from districting.units.following import line_ends

_THROUGH_ROADS = ("motorway", "motorway_link", "trunk_link")


def street_table(lines: Geometries, crs: CRS) -> gpd.GeoDataFrame:
    """Streets of which only the lines are known."""
    return with_all_columns(gpd.GeoDataFrame(geometry=lines, crs=crs, index=range(len(lines))))


def with_all_columns(streets: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Fill in the columns that a table lacks, as those of the first release do. Lines join where their ends meet."""
    missing = {column: value for column, value in (UNKNOWN | {"clipped": False}).items() if column not in streets}
    streets = streets.assign(**missing)
    if "start" in streets:
        return streets
    drawn, tips = line_ends(streets.geometry.to_numpy())
    ends = np.full((len(streets), 2), -1)
    ends[drawn] = np.unique(tips.round(2) @ (1, 1j), return_inverse=True)[1].reshape(-1, 2)
    return streets.assign(start=ends[:, 0], end=ends[:, 1])


def whole_streets(streets: gpd.GeoDataFrame, outskirts: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
    """The streets that were not clipped and those around them, each one line from `start` to `end`."""
    lines = streets.geometry.to_numpy()
    single = (shapely.get_num_geometries(lines) == 1) & ~shapely.is_empty(lines)
    whole = streets[single & ~streets["clipped"].to_numpy(dtype=np.bool_)]
    # A stored layer that has any multi-line has every line as one.
    roads = pd.concat([whole, outskirts], ignore_index=True)
    return roads.set_geometry(shapely.get_geometry(roads.geometry.to_numpy(), 0), crs=streets.crs)


def in_tunnel(streets: gpd.GeoDataFrame) -> Bools:
    return np.asarray(streets.get("tunnel", np.zeros(len(streets))), dtype=np.bool_)


def has_addresses(streets: gpd.GeoDataFrame) -> Bools:
    """All but motorways, their ramps and tunnels."""
    return ~(streets["tunnel"] | streets["highway"].isin(_THROUGH_ROADS)).to_numpy(dtype=np.bool_)


def is_major(streets: gpd.GeoDataFrame) -> Bools:
    """Which streets are major ones that can be seen, and so are not in a tunnel."""
    major = streets["highway"].isin([*MAJOR, *(f"{name}_link" for name in MAJOR)]).to_numpy()
    return np.asarray(major & ~in_tunnel(streets))


def longest_name(streets: gpd.GeoDataFrame) -> str:
    """The name of the longest street, by which to call the place, or an empty string."""
    named = streets[streets["name"].fillna("") != ""]
    return str(named.length.groupby(named["name"]).sum().idxmax()) if len(named) else ""

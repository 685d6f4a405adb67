"""A street network, whatever it was read from."""

from dataclasses import dataclass

import geopandas as gpd
from shapely.geometry.base import BaseGeometry

from districting._arrays import Floats
from districting.sources import Bounds

OSM_CREDIT = "Streets © OpenStreetMap contributors (ODbL)"
OSM_WAY = "the OpenStreetMap way's id"
UNKNOWN = {"name": "", "highway": "", "tunnel": False, "kmh": float("nan"), "oneway": 0, "street_id": ""}
"""What is known of a street, with the value that says nothing. `highway` is its class in OpenStreetMap's words, `kmh`
its speed limit, and `oneway` is 1 along its line, -1 against it and 0 for both ways."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Streets:
    """Junctions, and the stretches of street between them, in degrees."""

    junction_ids: tuple[str, ...]
    lonlat: Floats
    lines: gpd.GeoDataFrame
    """A row a stretch: junctions `u` and `v`, a `geometry` that runs from u to v, and the columns of `UNKNOWN`."""
    centrelines: gpd.GeoDataFrame
    """The source's own lines, whole and as they were drawn: `street_id`, `name`, and `id_source`, which is the
    column that the ids came from, or `OSM_WAY`."""
    landmarks: gpd.GeoDataFrame | None = None
    """Lines that make good borders: `name`, and `kind`, which is "railway", "water" or "coast"."""
    boundary: BaseGeometry | None = None
    """The place or the box that was downloaded."""
    notes: tuple[str, ...] = ()
    credits: tuple[str, ...] = ()
    digest: str | None = None
    """For a download, the SHA-256 of the data."""

    @property
    def bounds(self) -> Bounds:
        west, south = self.lonlat.min(axis=0).tolist()
        east, north = self.lonlat.max(axis=0).tolist()
        return west, south, east, north

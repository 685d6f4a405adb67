"""Tell a street file's format by its content, and read it."""

import json
import logging
from collections.abc import Sequence
from pathlib import Path

from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from districting.errors import InputError
from districting.sources.files import first_bytes, read_text, unpacked
from districting.sources.layers.read import Where, pick_layer
from districting.sources.streets.centrelines import from_centrelines
from districting.sources.streets.columns import read_columns
from districting.sources.streets.graphml import read_graphml
from districting.sources.streets.model import Streets
from districting.sources.streets.osm import from_overpass, read_osm
from districting.sources.streets.tags import WayFilter, check_network_type

logger = logging.getLogger(__name__)


def read_streets(
    path: str | Path,
    *,
    network_type: str = "drive",
    boundary: BaseGeometry | None = None,
    layer: str | None = None,
    where: Where | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    street_columns: Sequence[str] = (),
) -> Streets:
    """Read GraphML, OSM PBF or XML, Overpass JSON, or a layer of centrelines.

    `network_type` filters OSM data as a download would. With a `boundary` in degrees, OSM ways far from it are skipped.
    `street_columns` name columns of the centrelines, each as ROLE=COLUMN.
    """
    found = open_streets(
        path,
        network_type=network_type,
        boundary=boundary,
        layer=layer,
        where=where,
        crs=crs,
        encoding=encoding,
        street_columns=street_columns,
    )
    if isinstance(found, Streets):
        return found
    return from_centrelines(found, str(path), read_columns(found, str(path), street_columns))


def open_streets(
    path: str | Path,
    *,
    network_type: str = "drive",
    boundary: BaseGeometry | None = None,
    layer: str | None,
    where: Where | None,
    crs: str | None,
    encoding: str | None,
    street_columns: Sequence[str],
) -> Streets | GeoDataFrame:
    """A network if the file is one, or else its layer of lines."""
    check_network_type(network_type)
    source = str(path)
    logger.info("Reading streets from %s", Path(path).name)
    with unpacked(path) as files:
        formats = {file: kind for file in files if (kind := network_format(file))}
        if not formats:
            return pick_layer(files, ["lines"], source=source, layer=layer, where=where, crs=crs, encoding=encoding)
        if len(formats) > 1:
            raise InputError(f"{path} holds {len(formats)} street networks. Unpack it and name one.")
        if layer or where:
            raise InputError(f"{path} is a street network, which has no layers or rows to choose from.")
        if street_columns:
            raise InputError(f"{path} is a street network, which has no columns. Leave out --street-column.")
        ((file, kind),) = formats.items()
        if kind == "graphml":
            return read_graphml(file, source, crs=crs)
        if kind == "overpass":
            return from_overpass([_read_json(file, source)], WayFilter(network_type), source)
        return read_osm(file, kind, WayFilter(network_type), source, boundary=boundary)


def network_format(file: Path) -> str | None:
    head = first_bytes(file)
    if b"OSMHeader" in head[:20]:
        return "pbf"
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if text.startswith(b"<"):
        return "graphml" if b"<graphml" in text else "osm" if b"<osm" in text else None
    return "overpass" if text.startswith(b"{") and b'"elements"' in text and b'"features"' not in text else None


def _read_json(file: Path, source: str) -> object:
    try:
        return json.loads(read_text(file))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is truncated or damaged ({error}). Download or copy it again.") from error

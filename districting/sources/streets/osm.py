"""OpenStreetMap data: PBF, XML and the JSON that Overpass sends."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from districting.errors import InputError
from districting.sources.paths import plain_path
from districting.sources.projection import describe_bounds
from districting.sources.streets import opl
from districting.sources.streets.model import Streets
from districting.sources.streets.tags import WayFilter
from districting.sources.streets.ways import Ways, streets_of

_MARGIN_DEGREES = 0.03
_NOWHERE = (np.nan, np.nan)


def read_osm(file: Path, kind: str, way_filter: WayFilter, source: str, *, boundary: BaseGeometry | None) -> Streets:
    """Read a file of `kind` "pbf" or "osm" (XML)."""
    import osmium

    if kind == "osm":
        _refuse_partial(_xml_remark(file), source)
    try:
        ways = Ways.joined([_near(batch, boundary) for batch in _batches(file, kind, way_filter)])
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        if "Write failed" in str(error):
            raise InputError(f"Reading {source} needs room in {tempfile.gettempdir()} ({error}). Free some.") from error
        raise InputError(f"{source} is truncated or damaged ({error}). Download or copy it again.") from error
    where = "" if boundary is None else f" near the boundary, which spans {describe_bounds(boundary.bounds)}"
    return streets_of(ways, way_filter, source, where=where)


def _near(ways: Ways, boundary: BaseGeometry | None) -> Ways:
    if boundary is None:
        return ways
    low, high = np.reshape(boundary.bounds, (2, 2))
    near = ((ways.lonlat >= low - _MARGIN_DEGREES) & (ways.lonlat <= high + _MARGIN_DEGREES)).all(axis=1)
    return ways.subset(np.bincount(ways.way[near], minlength=len(ways.tags)) > 0)


def _batches(file: Path, kind: str, way_filter: WayFilter) -> Iterator[Ways]:
    """The ways that may be streets or landmarks."""
    import osmium

    with (
        tempfile.TemporaryDirectory(prefix="districting-", ignore_cleanup_errors=True) as scratch,
        plain_path(Path(scratch)) as folder,
        plain_path(file) as named,
    ):
        data = osmium.io.File(str(named), kind)
        listed = folder / "ways.opl"
        # Nodes first, in a pass of their own: Overpass and editors may write them after the ways, or out of order.
        index = osmium.index.create_map("flex_mem")
        locations = osmium.NodeLocationsForWays(index)
        locations.ignore_errors()
        with osmium.io.Reader(data, osmium.osm.NODE) as reader:
            osmium.apply(reader, locations)
        wanted = osmium.filter.KeyFilter("highway", "railway", "waterway", "natural")
        with (
            osmium.io.Reader(data, osmium.osm.WAY) as reader,
            osmium.SimpleWriter(osmium.io.File(str(listed), opl.FORMAT)) as writer,
        ):
            osmium.apply(reader, wanted, locations, writer)
        drawn = None
        for ways in opl.read_opl(listed, way_filter.keys):
            if (ways.node_ids < 0).any():  # editors give new nodes negative ids, which the index does not hold
                drawn = drawn or _drawn_nodes(data)
                places = np.array([drawn.get(node, _NOWHERE) for node in ways.node_ids.tolist()])
                yield replace(ways, lonlat=np.where(ways.node_ids[:, None] < 0, places, ways.lonlat))
            else:
                yield ways


def _drawn_nodes(data: Any) -> dict[int, tuple[float, float]]:
    import osmium

    nodes: Any = osmium.FileProcessor(data, osmium.osm.NODE)
    return {node.id: (node.lon, node.lat) for node in nodes if node.id < 0 and node.location.valid()}


def from_overpass(replies: Iterable[Any], way_filter: WayFilter, source: str) -> Streets:
    """Join parsed Overpass replies, whose ways list their nodes (`out`) or carry their positions (`out geom`)."""
    batches = []
    try:
        for reply in replies:
            _refuse_partial(failure_remark(reply), source)
            batches.append(_ways_in(reply["elements"], way_filter))
    except (KeyError, TypeError, AttributeError, OverflowError, ValueError) as error:
        raise InputError(f"{source} is not an Overpass reply of ways and their nodes ({error!r}).") from error
    ways = Ways.joined(batches)
    # A way that crosses from one part of a download into the next comes with both.
    repeated = ways.tags.assign(nodes=np.bincount(ways.way, ways.node_ids, len(ways.tags))).duplicated(["id", "nodes"])
    return streets_of(ways.subset(~repeated.to_numpy()), way_filter, source)


def _ways_in(elements: list[Any], way_filter: WayFilter) -> Ways:
    places = {e["id"]: (e["lon"], e["lat"]) for e in elements if e["type"] == "node" and "lon" in e}
    ways = [element for element in elements if element["type"] == "way" and "tags" in element]
    for way in ways:
        carried = zip(way["nodes"], way.get("geometry", ()), strict=False)
        places.update((node, (at["lon"], at["lat"])) for node, at in carried if at)
    tags = {key: [str(way["tags"].get(key, "")) for way in ways] for key in way_filter.keys}
    nodes = [node for way in ways for node in way["nodes"]]
    return Ways(
        pd.DataFrame(tags | {"id": [str(way.get("id", "")) for way in ways]}, dtype=object),
        np.repeat(np.arange(len(ways)), [len(way["nodes"]) for way in ways]),
        np.array(nodes, dtype=np.int64),
        np.array([places.get(node, _NOWHERE) for node in nodes], dtype=np.float64).reshape(-1, 2),
    )


def failure_remark(reply: Any) -> str:
    """What a reply says went wrong, if anything.

    Overpass answers 200 even when it runs out of time or memory, and says so only in a remark.
    """
    return str(reply.get("remark") or "")[:300]


def _xml_remark(file: Path) -> str:
    with file.open("rb") as stream:
        stream.seek(max(0, file.stat().st_size - 2000))
        remark = re.search(rb"<remark>(.*?)</remark>", stream.read(), re.DOTALL)
    return remark[1].decode(errors="replace").strip() if remark else ""


def _refuse_partial(remark: str, source: str) -> None:
    if remark:
        raise InputError(f"{source} is a partial reply: Overpass remarked {remark!r}. Download it again.")

"""Streets from Overpass. OSMnx writes the queries, and our client sends them: OSMnx would retry for ever."""

import hashlib
import json
import os
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from districting._words import count
from districting.errors import DownloadError, InputError
from districting.sources import Bounds
from districting.sources.http import Client, TransientError, download_date
from districting.sources.projection import DEGREES, area_km2, describe_bounds, local_crs, project
from districting.sources.streets.model import OSM_CREDIT, Streets
from districting.sources.streets.osm import failure_remark, from_overpass
from districting.sources.streets.places import find_place
from districting.sources.streets.tags import WayFilter, check_network_type

OVERPASS_VARIABLE = "DISTRICTING_OVERPASS_URL"
MAX_AREA_KM2 = 15_000
"""Los Angeles County, with its waters, has 12,300."""
_MARGIN_M = 500.0
_NEAR_DEGREES = 0.05
_THROTTLED_SECONDS = 30.0  # Overpass blocks those who ask again sooner after HTTP 429
_QUEUE_SECONDS = 20.0  # a query may wait for a free slot before its own time begins


def download_streets(
    *,
    place: str | None = None,
    bbox: Bounds | None = None,
    boundary: BaseGeometry | None = None,
    network_type: str = "drive",
    client: Client | None = None,
) -> Streets:
    """Download the streets of a place or a box (west, south, east, north), of a boundary, or of what both share."""
    check_network_type(network_type)
    client = replace(client or Client(), throttled_wait=_THROTTLED_SECONDS)
    area, label, notes = _wanted_area(place, bbox, boundary, client)
    if (size := area_km2(area)) > MAX_AREA_KM2:
        raise InputError(
            f"The area of {label} is {size:,.0f} km², and the limit for a download is {MAX_AREA_KM2:,} km². "
            "Name a smaller place, or give an .osm.pbf extract with --streets and --boundary."
        )
    way_filter = WayFilter(network_type)
    url, queries = _requests(area, way_filter)
    files = [
        _patient(client).fetch(
            url,
            label=f"the streets of {label}" + (f", part {number} of {len(queries)}" if len(queries) > 1 else ""),
            data={"data": query},
            check=_check_whole,
        )
        for number, query in enumerate(queries, 1)
    ]
    replies = (json.loads(file.read_bytes()) for file in files)
    streets = from_overpass(replies, way_filter, f"OpenStreetMap's data for {label}")
    if place is not None:
        area, dropped = _without_far_islands(area, streets)
        notes += (f"Left out of the place: {count(dropped, 'distant part')} with no streets.",) if dropped else ()
    return replace(
        streets,
        boundary=area,
        notes=notes + streets.notes,
        credits=(f"{OSM_CREDIT}, downloaded on {download_date(files[0])}",),
        digest=_digest(streets),
    )


def _wanted_area(
    place: str | None, bbox: Bounds | None, boundary: BaseGeometry | None, client: Client
) -> tuple[BaseGeometry, str, tuple[str, ...]]:
    """The area, what to call it, and notes on how it was found."""
    if place is not None and bbox is not None:
        raise InputError("Give --place or --bbox, not both.")
    notes: tuple[str, ...] = ()
    if place is not None:
        found = find_place(place, client)
        area = found.outline
        label = found.name
        notes = found.notes
    elif bbox is not None:
        area = _box(bbox)
        label = f"the box of {describe_bounds(bbox)}"
    elif boundary is not None:
        return boundary, "the boundary", ()
    else:
        raise InputError("Say which streets to download, with --place, --bbox or --boundary.")
    if boundary is not None:
        area = shapely.intersection(area, boundary).buffer(0)
        if area.is_empty:
            raise InputError(f"The boundary, at {describe_bounds(boundary.bounds)}, lies outside {label}.")
    return area, label, notes


def _without_far_islands(area: BaseGeometry, streets: Streets) -> tuple[BaseGeometry, int]:
    """The area without its parts that are far from any street, and how many those are.

    A city's limits may take in rocks far out at sea, as San Francisco's do.
    """
    parts = shapely.get_parts(area)
    tree = shapely.STRtree(streets.lines.geometry.to_numpy())
    near = np.unique(tree.query(parts, predicate="dwithin", distance=_NEAR_DEGREES)[0])
    return (shapely.multipolygons(parts[near]), len(parts) - len(near)) if 0 < len(near) < len(parts) else (area, 0)


def _box(bbox: Bounds) -> BaseGeometry:
    west, south, east, north = bbox
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError(
            f"--bbox {','.join(f'{value:g}' for value in bbox)} is not west,south,east,north in degrees, "
            "with west below east and south below north."
        )
    return shapely.segmentize(shapely.box(*bbox), 0.01)


def _requests(area: BaseGeometry, way_filter: WayFilter) -> tuple[str, list[str]]:
    """The URL, and a query for each part into which OSMnx's settings divide the area."""
    from osmnx import _overpass, settings

    crs = local_crs(area.bounds)
    # The margin brings in the far ends of the streets that leave the area, and lets the outline be short.
    widened = project(area, DEGREES, crs).simplify(_MARGIN_M / 10).buffer(_MARGIN_M).simplify(_MARGIN_M / 5)
    outlines = _overpass._make_overpass_polygon_coord_strs(project(widened, crs, DEGREES))
    header = _overpass._make_overpass_settings()
    url = (os.environ.get(OVERPASS_VARIABLE) or settings.overpass_url).rstrip("/").removesuffix("/interpreter")
    return f"{url}/interpreter", [f"{header};(way{way_filter.query}(poly:{ring!r});>;);out;" for ring in outlines]


def _patient(client: Client) -> Client:
    """The client with time-outs long enough for Overpass.

    Overpass is silent while it works, which it may for as long as the query allows.
    """
    from osmnx import settings

    timeout = max(client.timeout, settings.requests_timeout + _QUEUE_SECONDS)
    return replace(client, timeout=timeout, max_duration=max(client.max_duration, 2 * timeout))


def _check_whole(body: bytes) -> None:
    reply: Any = json.loads(body)
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise TransientError("the reply is not Overpass data")
    if remark := failure_remark(reply):
        problem = f"the reply is partial, with the remark {remark!r}"
        if "memory" in remark:
            raise DownloadError(f"{problem}. Ask for a smaller area, or give an .osm.pbf extract with --streets")
        raise TransientError(problem)


def _digest(streets: Streets) -> str:
    """The SHA-256 of the network itself, since a reply also holds the time at which it was made."""
    digest = hashlib.sha256(" ".join(streets.junction_ids).encode())
    digest.update(np.ascontiguousarray(streets.lines[["u", "v"]], dtype="<i8").tobytes())
    digest.update(shapely.get_coordinates(streets.lines.geometry.to_numpy()).astype("<f8").tobytes())
    return digest.hexdigest()

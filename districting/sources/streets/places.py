"""The outline of a named place, from Nominatim."""

import json
import logging
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from districting.errors import InputError
from districting.sources.http import Client, TransientError
from districting.sources.projection import area_km2

logger = logging.getLogger(__name__)

NOMINATIM_VARIABLE = "DISTRICTING_NOMINATIM_URL"
_MIN_AREA_KM2 = 0.1
_NOT_DISTRICTS = {"building", "highway", "railway", "shop", "office", "waterway", "water", "man_made", "historic"}
_MATCHES_SHOWN = 5


@dataclass(frozen=True)
class Place:
    name: str
    outline: BaseGeometry
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Match:
    name: str
    category: str
    kind: str
    osm_id: str
    shape: BaseGeometry

    @property
    def is_area(self) -> bool:
        return self.category not in _NOT_DISTRICTS and self.shape.area > 0 and area_km2(self.shape) >= _MIN_AREA_KM2

    @property
    def is_settlement(self) -> bool:
        return self.category in ("boundary", "place")

    @property
    def short_name(self) -> str:
        return self.name.split(",")[0].strip().casefold()

    def __str__(self) -> str:
        extent = f"{area_km2(self.shape):,.2f} km²" if self.shape.area else "a line" if self.shape.length else "a point"
        return f"{self.name} ({', '.join(filter(None, [self.kind or self.category, extent, self.osm_id]))})"


def find_place(query: str, client: Client) -> Place:
    """The best match for a name, or the object with an OSM id such as R122604. It must be a fair-sized area."""
    query = query.strip()
    if not query:
        raise InputError("--place is empty. Name a place, such as 'Loop, Chicago'.")
    matches = _parse(_look_up(query, client).read_bytes())
    if not matches:
        raise InputError(f"OpenStreetMap knows no place called {query!r}. Check the spelling, or use --bbox.")
    areas = [match for match in matches if _can_stand_for(match, matches[0])]
    if not areas:
        found = "".join(f"\n  {match}" for match in matches[:_MATCHES_SHOWN])
        raise InputError(
            f"{query!r} did not resolve to the outline of a town or a district. OpenStreetMap found:{found}\n"
            "Add the city and the country, give --place the id of an area, or use --bbox or --boundary."
        )
    chosen, *others = areas
    logger.info("Found %s", chosen)
    note = f"The place is {chosen}."
    if others:
        note += f" Other matches, which --place takes by id: {'; '.join(map(str, others[:2]))}."
    return Place(chosen.name, chosen.shape, (note,))


def _can_stand_for(match: _Match, best: _Match) -> bool:
    """Whether a match may be taken for the place.

    Where the best match is a mere point, a park or a faraway town of the same name must not take its place.
    """
    if not match.is_area:
        return False
    if match is best or best.is_area:
        return match is best or match.is_settlement
    if best.is_settlement:
        return match.is_settlement and match.short_name == best.short_name and match.shape.intersects(best.shape)
    return match.is_settlement


def _look_up(query: str, client: Client) -> Path:
    from osmnx import settings

    params: dict[str, str | int] = {"format": "json", "polygon_geojson": 1}
    params["accept-language"] = settings.http_accept_language
    if re.fullmatch(r"[RWN]\d{3,}", query):
        action = "lookup"
        params["osm_ids"] = query
    else:
        action = "search"
        params = params | {"dedupe": 0, "limit": 10, "q": query}
    if settings.nominatim_key:
        params["key"] = settings.nominatim_key
    url = (os.environ.get(NOMINATIM_VARIABLE) or settings.nominatim_url).rstrip("/")
    return client.fetch(f"{url}/{action}", label=f"the outline of {query!r}", params=params, check=_parse)


def _parse(body: bytes) -> list[_Match]:
    results = json.loads(body)
    try:
        if isinstance(results, list):
            return [_match(result) for result in sorted(results, key=lambda result: -(result.get("importance") or 0))]
    except (AttributeError, KeyError, TypeError, shapely.errors.ShapelyError):
        pass
    raise TransientError("the reply is not a list of places")


def _match(result: dict[str, Any]) -> _Match:
    if "geojson" in result:
        shape = shapely.make_valid(shapely.geometry.shape(result["geojson"]), method="structure")
    else:
        shape = shapely.Point(float(result["lon"]), float(result["lat"]))
    return _Match(
        name=str(result.get("display_name") or result.get("name") or "an unnamed place"),
        category=str(result.get("class") or result.get("category") or ""),
        kind=str(result.get("addresstype") or result.get("type") or ""),
        osm_id=f"{str(result.get('osm_type', ''))[:1].upper()}{result.get('osm_id', '')}",
        shape=shape,
    )

"""The country that streets are in, which says whether their limits are in miles or in kilometres."""

from collections import Counter
from dataclasses import dataclass
from importlib.resources import files

import shapely
import tzfpy

from districting._arrays import Geometries

# The United States, Britain, their islands, and the others that sign their roads in miles.
_IN_MILES = "US PR VI GU MP AS GB IM JE GG AI FK KY MS SH TC VG AG BS BZ DM GD KN LC VC FM LR MH PW WS"
_SAMPLE = 25


@dataclass(frozen=True)
class Country:
    name: str
    unit: str


def country_of(lines: Geometries) -> Country | None:
    """Where most of the lines are, or None at sea. Each time zone lies in one country, and their borders are known.

    >>> country_of([shapely.LineString([(-83.03, 42.31), (-83.02, 42.31)])])
    Country(name='Canada', unit='km/h')
    """
    countries = {row[2]: row[0] for row in _table("zone.tab")}
    places = shapely.get_coordinates(shapely.centroid(lines[:: len(lines) // _SAMPLE + 1]))
    zones = (tzfpy.get_tz(lon, lat) for lon, lat in places.tolist())
    for code, _ in Counter(countries[zone] for zone in zones if zone in countries).most_common(1):
        name = next(row[1] for row in _table("iso3166.tab") if row[0] == code)
        return Country(name, "mph" if code in _IN_MILES.split() else "km/h")
    return None


def _table(name: str) -> list[list[str]]:
    text = files("tzdata").joinpath("zoneinfo", name).read_text(encoding="utf-8")
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]

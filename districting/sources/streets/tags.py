"""What OpenStreetMap's tags say of a way: whether it is in a network, its speed limit and its direction."""

import ast
import re
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from districting._arrays import Bools
from districting._words import listing
from districting.errors import InputError
from districting.sources import NETWORK_TYPES

MAJOR = ("motorway", "trunk", "primary", "secondary", "tertiary")
"""Classes of street that everyone knows, with their ramps: from motorways down to collectors."""
KMH_PER_MPH = 1.609344
_FASTEST_KMH = 160

# OSMnx's network types. It takes seconds to import, so they are restated here, and a test keeps the two alike.
_UNBUILT = "abandoned construction no planned platform proposed raceway razed rest_area services"
_NO_WHEELS = "bus_guideway corridor elevator escalator footway steps"
_NO_CARS = f"{_UNBUILT} {_NO_WHEELS} bridleway cycleway path pedestrian track"
_PARKING = "emergency_access parking parking_aisle private"
_OPEN_TO_CARS = {"motor_vehicle": "no", "motorcar": "no"}
_SIDEWALKS = {f"sidewalk{side}": "separate" for side in ("", ":both", ":left", ":right")}
_REFUSED = {
    "drive": {"highway": f"{_NO_CARS} service", **_OPEN_TO_CARS, "service": f"{_PARKING} alley driveway"},
    "drive_service": {"highway": _NO_CARS, **_OPEN_TO_CARS, "service": _PARKING},
    "walk": {"highway": f"{_UNBUILT} bus_guideway cycleway motor", "foot": "no", "service": "private", **_SIDEWALKS},
    "bike": {"highway": f"{_UNBUILT} {_NO_WHEELS} motor", "bicycle": "no", "service": "private"},
    "all_public": {"highway": _UNBUILT, "service": "private"},
    "all": {"highway": _UNBUILT},
}
_STREET_KEYS = ("highway", "name", "ref", "tunnel", "maxspeed", "oneway", "junction")
_LANDMARK_KEYS = ("railway", "waterway", "natural", "service")


def check_network_type(network_type: str) -> None:
    if network_type not in NETWORK_TYPES:
        raise InputError(f"There is no network type {network_type!r}. The types are {listing(NETWORK_TYPES)}.")


class WayFilter:
    """The Overpass filter for a network type, applied here as the server would apply it."""

    def __init__(self, network_type: str) -> None:
        settings = sys.modules.get("osmnx.settings")  # only a caller who has imported them can have changed them
        access = '["access"!~"private"]' if settings is None else settings.default_access
        rules = (f'["{key}"!~"{"|".join(sorted(words.split()))}"]' for key, words in _REFUSED[network_type].items())
        self.network_type = network_type
        self.query = f'["highway"]["area"!~"yes"]{"" if network_type == "all" else access}{"".join(rules)}'
        self._refusals = re.findall(r'"([^"]+)"!~"([^"]+)"', self.query)
        self.keys = tuple(dict.fromkeys([*_STREET_KEYS, *_LANDMARK_KEYS, *(key for key, _ in self._refusals)]))
        """The tags to read. A table of them has a column for each, with "" where a way lacks it."""

    def accepts(self, tags: pd.DataFrame) -> Bools:
        refused = [for_each(tags[key], re.compile(words).search, np.bool_) for key, words in self._refusals]
        return np.asarray((tags["highway"] != "").to_numpy() & ~np.any(refused, axis=0))


def for_each(texts: Any, read: Callable[[str], object], dtype: type) -> NDArray[Any]:
    """What `read` makes of each text. It is asked once for each that is distinct."""
    codes, distinct = pd.factorize(pd.Series(texts))
    return np.array([read(text) for text in distinct.tolist()], dtype=dtype)[codes]


def one_value(value: str) -> str:
    """One value of a tag. Where OSMnx merged ways it saved a list, in no fixed order.

    >>> one_value("['Oak Street', 'Elm Street']"), one_value("[old] Road"), one_value("[71, 70]")
    ('Elm Street', '[old] Road', '70')
    """
    if re.match(r"""\[['"0-9]""", value) and len(value) < 10_000:
        try:
            return min(map(str, ast.literal_eval(value)))
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            pass
    return value.strip()


def street_columns(tags: pd.DataFrame) -> pd.DataFrame:
    """The columns of `Streets.lines` that tags give. `oneway` is along the way's own nodes."""
    implied = (tags["oneway"] == "") & (
        tags["junction"].isin(["roundabout", "circular"]) | (tags["highway"] == "motorway")
    )
    along = tags["oneway"].isin(["yes", "true", "1"]) | implied
    return pd.DataFrame(
        {
            "name": tags["name"].where(tags["name"] != "", tags["ref"]),
            "highway": tags["highway"],
            "tunnel": tags["tunnel"] == "yes",
            "kmh": for_each(tags["maxspeed"], limit_kmh, np.float64),
            "oneway": along.astype(np.int64) - tags["oneway"].isin(["-1", "reverse"]),
        }
    )


def landmark_kinds(tags: pd.DataFrame) -> NDArray[np.str_]:
    """For each way "railway", "water", "coast" or "". Sidings and what runs underground are no landmarks."""
    railway = tags["railway"].isin(["rail", "light_rail", "narrow_gauge", "subway"]) & (tags["service"] == "")
    water = tags["waterway"].isin(["river", "canal"])
    coast = tags["natural"] == "coastline"
    return np.select([~tags["tunnel"].isin(["", "no"]), railway, water, coast], ["", "railway", "water", "coast"], "")


def limit_kmh(text: str) -> float:
    """A `maxspeed`, which is in km/h unless it says otherwise.

    >>> [round(limit_kmh(text), 1) for text in ("50", "25 mph", "50;30", "BR:urban", "0")]
    [50.0, 40.2, 50.0, nan, nan]
    """
    number = re.match(r"\s*([0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?)", text)
    kmh = float(number[1]) * (KMH_PER_MPH if "mph" in text.casefold() else 1) if number else 0
    return kmh if 0 < kmh <= _FASTEST_KMH else np.nan

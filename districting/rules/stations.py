"""Which unit each station counts with, and which current district it belongs to."""

import re
from collections.abc import Sequence

import numpy as np
import shapely

from districting._arrays import Geometries, Ints
from districting.sources.areas import Points
from districting.units.coverage import nearest
from districting.units.model import Units

STATION_REACH_M = 200.0
"""A station this near to the study area serves it, as from the far side of a boundary street."""
_KINDS_OF_PLACE = {"police", "station", "district", "precinct", "division", "beat"}


def station_units(units: Units, stations: Points) -> tuple[Geometries, Ints]:
    """The stations in metres, and the unit of each: -1 for one that is too far outside the study area."""
    points = shapely.points(units.to_metres(*shapely.get_coordinates(stations.points).T))
    serving = np.isfinite(shapely.get_coordinates(points)).all(axis=1)
    serving[serving] = shapely.dwithin(units.area, points[serving], STATION_REACH_M)
    unit = np.full(len(points), -1)
    unit[serving] = nearest(units.cells, points[serving])
    return points, unit


def station_homes(units: Units, stations: Points, names: Sequence[str], shapes: Geometries) -> tuple[Ints, Ints]:
    """The unit and the current district of each station that has both. The districts' `shapes` are in metres.

    A station belongs to the district that it is named for, since some stand in the next one. Any other belongs to the
    district that it is in, or just outside.
    """
    points, unit = station_units(units, stations)
    words = [_words(name) for name in names]
    pairs = []
    for station in np.flatnonzero(unit >= 0):
        distance = np.nan_to_num(shapely.distance(shapes, points[station]), nan=np.inf)
        own = _words(stations.names[station])
        # Stations and beats that are numbered or lettered are often two separate series.
        if any(len(word) > 2 and word.isalpha() for word in own) and words.count(own) == 1:
            pairs.append((unit[station], words.index(own)))
        elif distance.min() <= STATION_REACH_M:
            pairs.append((unit[station], int(distance.argmin())))
    found = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    return found[:, 0], found[:, 1]


def _words(name: str) -> list[str]:
    """
    >>> _words("Park Police Station") == _words("PARK")
    True
    """
    return [word for word in re.findall(r"[^\W_]+", name.casefold()) if word not in _KINDS_OF_PLACE]

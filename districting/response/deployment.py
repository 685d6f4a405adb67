"""Where the cars of a set of districts wait, and which calls are theirs."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from districting._arrays import Floats, Geometries, Ints
from districting.response.layout import Layout
from districting.response.roads import Roads, StraightLines
from districting.response.sampling import spread_out
from districting.response.simulator import Fleet
from districting.rules.model import Rules
from districting.sources.areas import polygonal
from districting.sources.projection import DEGREES, project
from districting.sources.rosters.model import Roster
from districting.sources.tables.names import Spellings
from districting.units.locating import locate_or_nearest, members

_SEARCHED_NODES = 20_000_000
_MOST_TABLE_CELLS = 120_000_000
_POSTS = (8, 128)
_RANKS = 2**12


@dataclass(frozen=True, eq=False, kw_only=True)
class Deployment:
    """Each district's cars and their posts.

    A post is a node of the roads at which a car can be when it is dispatched.
    """

    layout: Layout
    cars: Ints
    """On duty in each minute of the day or of the week (row) in each district (column)."""
    beats: list[Ints]
    """Each district's posts, spread evenly over its streets."""
    stations: list[Ints] | None
    """The posts at which each district's cars wait, the most central first."""
    division: Ints

    @classmethod
    def of(
        cls, layout: Layout, crs: CRS, roads: Roads | StraightLines, rules: Rules, roster: Roster, *, posts: int
    ) -> "Deployment":
        shapes = layout.shapes
        xy = roads.xy[roads.stops]
        middles = roads.nearest(shapely.get_coordinates(shapely.point_on_surface(shapes)))
        beats = [
            roads.stops[inside[spread_out(xy[inside], posts)]] if len(inside) else middles[i : i + 1]
            for i, inside in enumerate(members(layout.widened, xy))
        ]
        division = np.zeros(len(shapes), dtype=np.int64)
        if rules.within:
            zones = polygonal(project(rules.within.polygons, DEGREES, crs))
            division = np.array([np.bincount(locate_or_nearest(zones, roads.xy[beat])).argmax() for beat in beats])
        places = station_places(rules, crs)
        return cls(
            layout=layout,
            cars=roster.table(list(roster_names(layout, roster).values())),
            beats=beats,
            stations=[roads.exits(own) for own in _stations(shapes, places)] if len(places) else None,
            division=division,
        )

    @property
    def posts(self) -> Ints:
        return np.concatenate([*self.beats, *(self.stations or ())])

    def fleet(self, division: int, all_posts: Ints) -> Fleet:
        """One division's cars.

        A district has as many cars as its fullest shift, and those beyond a shift's number are off duty.
        """
        most = np.where(self.division == division, self.cars.max(axis=0), 0)
        district = np.repeat(np.arange(len(most)), most)
        first_car = np.append(0, np.cumsum(most))
        rank = np.arange(len(district)) - first_car[district]
        places = self.stations or self.beats
        counts = np.array([len(own) for own in places])
        first = (np.cumsum(counts) - counts)[district]
        count = counts[district]
        if self.stations:
            first = first + rank % count
            count = np.ones_like(count)
        on_duty = np.ascontiguousarray(rank < self.cars[:, district])
        posts = np.searchsorted(all_posts, np.concatenate(places))
        return Fleet(district, first_car, on_duty, first, count, posts, self.layout.keys[district] * _RANKS + rank)


def roster_names(layout: Layout, roster: Roster) -> dict[str, str]:
    """The name under which each district's cars are listed. One that was only renamed keeps its cars."""
    listed = Spellings(roster.districts)
    former = {new: old for new, old in layout.former_names.items() if listed.like(old) and not listed.like(new)}
    return {name: former.get(name, name) for name in layout.names}


def posts_each(districts: int, nodes: int) -> int:
    """The number of posts in a district. Each costs a search of the roads and a column of a table."""
    searches = districts * nodes
    return max(1, min(int(np.clip(_SEARCHED_NODES // searches, *_POSTS)), _MOST_TABLE_CELLS // searches))


def station_places(rules: Rules, crs: CRS) -> Floats:
    return shapely.get_coordinates(project(rules.stations.points, DEGREES, crs)) if rules.stations else np.empty((0, 2))


def _stations(shapes: Geometries, places: Floats) -> list[Floats]:
    """The stations inside each district, or else the one nearest to its middle."""
    found = []
    for middle, inside in zip(shapely.get_coordinates(shapely.centroid(shapes)), members(shapes, places), strict=True):
        by_distance = np.argsort(np.hypot(*(places - middle).T), kind="stable")
        found.append(places[by_distance[np.isin(by_distance, inside)] if len(inside) else by_distance[:1]])
    return found

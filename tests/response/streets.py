"""A square town of 100 m blocks, in metres."""

from dataclasses import replace

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from districting.response.patrol import Patrol
from districting.response.replay import replay
from districting.response.roads import Roads
from districting.rules.model import Rules
from districting.sources.areas import Areas, Points
from districting.sources.calls.dispatches import Dispatches
from districting.sources.incidents import Incidents
from districting.sources.projection import DEGREES, project, project_xy
from districting.sources.rosters.read import read_roster

UTM = CRS.from_epsg(32616)
CORNER = np.array([450_000.0, 4_640_000.0])


def lines_of(paths, **columns):
    return GeoDataFrame(columns, geometry=[shapely.LineString(CORNER + path) for path in paths], crs=UTM)


def grid(side=11, **columns):
    along = [np.array([(x, y), (x + 1, y)]) * 100 for x in range(side - 1) for y in range(side)]
    return lines_of(along + [path[:, ::-1] for path in along]).assign(**columns)


def box(west, south, east, north):
    return shapely.box(*(CORNER + np.array([west, south])), *(CORNER + np.array([east, north])))


def incidents_at(xy):
    return Incidents.from_points(*project_xy(CORNER + xy, UTM, DEGREES).T)


def stamps(minutes):
    return np.datetime64("2024-03-04T00:00:00") + np.round(60 * np.asarray(minutes, float)).astype("timedelta64[s]")


def crimes(xy, minutes):
    minute = (np.asarray(minutes) % 1440).astype(np.int16)
    return replace(incidents_at(xy), time=stamps(minutes), minute=minute, has_days=True)


def records(xy, received, *, call=None, delay=0.0, drive=np.nan, busy=20.0, priority=-1, unit=-1, offset=0):
    """A row for each car. Each is a call of its own unless `call` says otherwise."""
    n, received = len(received), np.asarray(received, float)
    dispatches = Dispatches(
        incident=np.arange(n),
        call=np.arange(n) if call is None else np.array(call),
        unit=np.full(n, unit, np.int32),
        unit_names=("west", "east"),
        priority=np.full(n, priority, np.int32),
        priority_names=("A", "<b>B</b>"),
        received=stamps(received),
        dispatched=stamps(received + delay),
        arrived=stamps(received + delay + drive),
        cleared=stamps(received + delay + busy),
        offset_min=np.full(n, offset, np.int16),
        busy_min=np.full(n, busy, float),
        repair=np.zeros(n, np.int8),
    )
    return replace(crimes(np.broadcast_to(xy, (n, 2)), received), dispatches=dispatches)


def random_calls(n, every_min, seed=0):
    """Places and times in the town of `replayed`."""
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 2000, (n, 2)), np.cumsum(rng.exponential(every_min, n))


def poisson_minutes(rng, daily):
    """The times of calls from Monday on, with this many a day on average and few before dawn."""
    rhythm = 1 - 0.85 * np.cos((np.arange(24) - 4) * np.pi / 12)
    counts = rng.poisson(np.outer(daily, rhythm / 24).ravel())
    return np.sort(60 * (np.arange(len(counts)).repeat(counts) + rng.random(counts.sum())))


def strips(*borders):
    """Districts 1, 2 and so on from west to east."""
    boxes = [box(west, 0, east, 2000) for west, east in zip((0, *borders), (*borders, 2000), strict=True)]
    return Areas(tuple(str(i + 1) for i in range(len(boxes))), project(np.array(boxes), UTM, DEGREES))


def stations(*xy):
    return Points(("",) * len(xy), shapely.points(project_xy(CORNER + np.array(xy), UTM, DEGREES)))


def replayed(
    incidents, districts, *, cars=1, dispatch="beat", service_minutes=20, seed=0, pace=None, hours=None, **options
):
    """In a town 2 km square, where a block takes a fifth of a minute."""
    roster = read_roster(cars)
    patrol = Patrol(
        roster=roster, dispatch=dispatch, service_minutes=service_minutes, seed=seed, pace=pace, hours=hours
    )
    options = {"roads": Roads.of(grid(21, kmh=30), UTM), "rules": Rules()} | options
    return replay(patrol, districts, crs=UTM, area=box(0, 0, 2000, 2000), incidents=incidents, **options)

"""What a set of districts does to callers and to cars, beside what the current ones do."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from districting._arrays import Floats, Ints
from districting._words import count, listing, natural_key
from districting.errors import InputError
from districting.response.calls import Calls
from districting.response.changes import Cells, Changes
from districting.response.deployment import Deployment, posts_each, roster_names, station_places
from districting.response.figures import Outcome, Record, records_of
from districting.response.layout import Layout
from districting.response.pace import Pace, fit_pace, from_bases
from districting.response.patrol import Patrol
from districting.response.roads import DEFAULT_KMH, Roads, StraightLines
from districting.response.runs import FULL_LOAD, Runs
from districting.response.simulator import Travel
from districting.response.timeline import words
from districting.rules.model import Rules
from districting.sources.areas import Areas
from districting.sources.incidents.model import Incidents
from districting.sources.rosters.model import Roster
from districting.sources.times.model import DAY_MINUTES

logger = logging.getLogger(__name__)

_NOTABLE_SHARE = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Response:
    proposed: Outcome
    """Of the plan, or of the evaluated districts."""
    current: Outcome | None
    changes: Changes | None
    cells: Cells | None
    records: tuple[Record, ...]
    """Beside the current districts if there are any."""
    pace: Pace
    patrol: Patrol
    on_roads: bool
    at_stations: bool
    in_divisions: bool
    by_weekday: bool
    """Whether the roster differs from day to day."""
    held_out: bool
    """Whether the calls replayed are the later ones, which neither the plan nor the fit saw."""
    days: float
    on_view_calls: int
    notes: tuple[str, ...]
    is_against_today: bool = True
    """Whether `current` is of today's districts, and not of a plan before it was edited."""

    @property
    def earlier(self) -> str:
        """When the figures of `current` hold, in words."""
        return "today" if self.is_against_today else "before the edits"

    def as_dict(self) -> dict[str, Any]:
        """The figures, ready for JSON. Each district's are in its own row."""
        return self.proposed.as_dict() | {
            "current": self.current and self.current.as_dict(),
            "change": self.changes and self.changes.as_dict(),
            "records": [record.as_dict() for record in self.records],
            "pace": self.pace.as_dict(),
            "dispatch": self.patrol.dispatch,
            **{name: getattr(self, name) for name in ("on_roads", "held_out", "days", "on_view_calls")},
        }


def replay(
    patrol: Patrol,
    districts: Areas,
    *,
    current: Areas | None = None,
    is_against_today: bool = True,
    crs: CRS,
    area: shapely.Geometry,
    roads: Roads | None,
    incidents: Incidents,
    holdout: Incidents | None = None,
    rules: Rules,
) -> Response:
    """Replay the calls inside `area`, which is in `crs`: those of `holdout` if it is given, fitted on the others."""
    logger.info("Replaying the calls")
    periods = [_calls(part, area, crs, patrol) for part in (incidents, holdout) if part is not None]
    calls = periods[-1]
    layouts = [Layout.of(areas, crs) for areas in (current, districts) if areas]
    if current:
        layouts[1] = layouts[1].after(layouts[0])
    roster_notes = _check_roster(patrol.roster, layouts)
    stations = station_places(rules, crs)
    bounds = shapely.total_bounds([area, *shapely.points(stations)])
    ground = roads if roads and roads.reaches(calls.xy) else StraightLines(bounds)
    each = posts_each(sum(len(layout.names) for layout in layouts), len(ground.xy))
    rosters = (patrol.current_roster or patrol.roster, patrol.roster)[-len(layouts) :]
    deployments = [
        Deployment.of(layout, crs, ground, rules, roster, posts=each)
        for layout, roster in zip(layouts, rosters, strict=True)
    ]

    bases = list(ground.exits(stations)[:, None]) if len(stations) else deployments[0].beats
    posts = np.unique(np.concatenate([*bases, *(deployment.posts for deployment in deployments)]))
    sites, site = np.unique(np.concatenate([ground.nearest(period.xy) for period in periods]), return_inverse=True)
    road_min = ground.minutes(posts, sites)
    own_sites = np.split(site, [len(periods[0])])[: len(periods)]
    pace = patrol.pace or _fit(periods, own_sites, road_min, [np.searchsorted(posts, base) for base in bases])

    travel = Travel(road_min, road_min.argmin(axis=1))
    own_car_first = patrol.dispatch == "beat"
    runs = [
        Runs.of(calls, own_sites[-1], deployment, posts, travel, pace, own_car_first=own_car_first, seed=patrol.seed)
        for deployment in deployments
    ]
    outcomes = [Outcome.of(calls, *pair) for pair in zip(deployments, runs, strict=True)]
    earlier_cars = "Today's cars" if is_against_today else "Before the edits, the cars"
    notes = [*calls.notes, *roster_notes, *_notes(calls, patrol, outcomes, roads, ground, earlier_cars)]
    is_weekly = any(len(deployment.cars) > DAY_MINUTES for deployment in deployments)
    if is_weekly and (unseen := words.unseen_weekdays(calls.period)):
        notes.append(f"The calls cover no {unseen}, so the cars on duty then play no part in the figures.")
    if (unplaced := incidents.account.no_location) > _NOTABLE_SHARE * incidents.account.rows:
        notes.append(
            f"The replay lacks the work of {count(unplaced, 'row')} with no location, so real cars are busier."
        )
    return Response(
        proposed=outcomes[-1],
        current=outcomes[0] if current else None,
        changes=Changes.between(calls, runs[0], runs[1], layouts[1].names) if current else None,
        cells=Cells.of(calls, runs[0] if current else None, runs[-1], area, crs),
        records=records_of(calls, runs[0]),
        pace=pace,
        patrol=patrol,
        on_roads=ground is roads,
        at_stations=len(stations) > 0,
        in_divisions=rules.within is not None,
        by_weekday=is_weekly,
        held_out=holdout is not None,
        days=calls.period.days,
        on_view_calls=int(calls.on_view.sum()),
        notes=tuple(notes),
        is_against_today=is_against_today,
    )


def _calls(incidents: Incidents, area: shapely.Geometry, crs: CRS, patrol: Patrol) -> Calls:
    near = area.buffer(1, quad_segs=1)  # a call on the border must not fall outside by rounding
    shapely.prepare(near)
    inside = shapely.intersects_xy(near, *incidents.in_metres(crs).T)
    if not inside.any():
        raise InputError("--cars has nothing to replay: no call of the period lies in the districts.")
    return Calls.of(incidents.subset(inside), crs, patrol.service_minutes, patrol.chosen_minutes)


def _check_roster(roster: Roster, layouts: list[Layout]) -> list[str]:
    """Refuse a roster of other districts, and note where it does not fit these."""
    pairs = [pair for layout in layouts for pair in roster_names(layout, roster).items()]
    names = sorted({listed for _, listed in pairs}, key=natural_key)
    roster.check(names)
    notes = roster.notes(names)
    if renamed := sorted((f"{name} (today {listed})" for name, listed in pairs if name != listed), key=natural_key):
        notes.append(
            f"With no row in {roster.source}, and so with today's cars on the same ground: {listing(renamed)}."
        )
    return notes


def _fit(periods: list[Calls], sites: list[Ints], road_min: Floats, bases: list[Ints]) -> Pace:
    if np.isnan(periods[0].cars.drive_min).all():
        return Pace()
    base_min = np.column_stack([road_min[:, base].mean(axis=1) for base in bases])
    seen, *later = ((calls, from_bases(calls, site, base_min)) for calls, site in zip(periods, sites, strict=True))
    return fit_pace(*seen, *later)


def _notes(
    calls: Calls,
    patrol: Patrol,
    outcomes: list[Outcome],
    roads: Roads | None,
    ground: Roads | StraightLines,
    earlier_cars: str,
) -> list[str]:
    notes = []
    for whose, outcome in zip((earlier_cars, "The cars")[-len(outcomes) :], outcomes, strict=True):
        if over := outcome.overloaded:
            where = "" if len(over) == len(outcome.by_district) else f" in {listing(over)}"
            need = f"the calls need {outcome.load:.0%} of their time"
            if outcome.load <= FULL_LOAD:
                need = "none is on duty at the times that the calls cover"
            notes.append(
                f"{whose} cannot keep up{where}: {need}. The queue has no end, so no response time is given. "
                "Raise --cars, or keep fewer calls with --where."
            )
    if isinstance(ground, StraightLines):
        why = "The streets do not reach all the calls" if roads else "There are no streets"
        notes.append(
            f"{why}, so the replay takes a drive to be {ground.DETOUR:g} times the straight line, at {DEFAULT_KMH:g} "
            "km/h before any fit to the records. It knows of no river or railway; give --streets for the whole area."
        )
    if not calls.from_records:
        notes.append(
            f"The replay sends one car to each of {count(len(calls), 'incident')}, for {patrol.service_minutes:g} "
            "minutes at the scene. Recorded crimes are only part of a patrol's work, so real cars are busier and "
            "real waits are longer."
        )
    return notes

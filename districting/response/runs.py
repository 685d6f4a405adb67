"""The calls replayed several times on one set of districts, with the same luck for every set."""

from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools, Floats, Ints
from districting.response.calls import Calls, least
from districting.response.deployment import Deployment
from districting.response.pace import Pace
from districting.response.simulator import Jobs, Travel, Trips, simulate

FULL_LOAD = 0.98
"""Cars that would be busy for more of their time than this never clear their queue."""
_JOBS_IN_ALL = 200_000
_MOST_RUNS = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Runs:
    """What the runs of a replay gave.

    The first four have a row for each run and a column for each call, and are of the first car to arrive.
    """

    response_min: Floats
    """NaN where the cars cannot keep up, since the figure would only grow with the length of the file."""
    wait_min: Floats
    waited: Bools
    drive_min: Floats
    crossed: Floats
    """For each car that the calls need, the share of the runs in which it came from another district."""
    busy_min: Floats
    """For each car that the calls need, the mean over the runs."""
    district: Ints
    """Of each call, like `division`."""
    division: Ints
    sent: Floats
    """The dispatches of each district's cars, on average over the runs. The fields below are also by district."""
    sent_across: Floats
    worked_min: Floats
    duty_min: Floats
    overloaded: Bools

    @classmethod
    def of(
        cls,
        calls: Calls,
        site: Ints,
        deployment: Deployment,
        posts: Ints,
        travel: Travel,
        pace: Pace,
        *,
        own_car_first: bool,
        seed: int,
    ) -> "Runs":
        """Replay the calls. `site` is each call's row in `travel`, and `posts` are the nodes of its columns."""
        k = len(deployment.layout.names)
        cars = calls.cars
        clock = calls.period.clock
        rng = np.random.default_rng(seed % 2**63)
        district = deployment.layout.locate(calls.xy)
        division = deployment.division[district][cars.call]
        fleets = {number: deployment.fleet(number, posts) for number in np.unique(division).tolist()}
        runs = int(np.clip(_JOBS_IN_ALL // len(cars.call), 1, _MOST_RUNS))
        response, wait, drive = np.empty((3, runs, len(calls)))
        crossed, busy = np.zeros((2, len(cars.call)))
        sent, sent_across, worked = np.zeros((3, k))
        for run in range(runs):
            luck = pace.luck(calls, rng) * ~calls.on_view[cars.call]
            patrol_seed = int(rng.integers(2**31))
            where = (calls.priority[cars.call], site[cars.call], district[cars.call])
            drives = (luck * pace.turnout_min, luck * pace.factor)
            holds = (cars.hold_min, cars.holds_from_dispatch)
            jobs = Jobs(cars.ready, *where, *drives, *holds, cars.is_relief, key=np.arange(len(luck)))
            # Here `car` is the district that the car belongs to. A division with no car leaves its calls waiting.
            trips = Trips(jobs.district.copy(), np.full(len(luck), np.inf), luck * np.nan, cars.hold_min.copy())
            for number, fleet in fleets.items():
                if len(fleet.district):
                    own = np.flatnonzero(division == number)
                    share = Jobs._make(column[own] for column in jobs)
                    done = simulate(share, fleet, travel, clock, own_car_first=own_car_first, seed=patrol_seed)
                    for whole, part in zip(trips, done._replace(car=fleet.district[done.car]), strict=True):
                        whole[own] = part
            response[run], wait[run], drive[run] = _first_cars(calls, trips)
            across = trips.car != jobs.district
            crossed += across / runs
            busy += trips.busy_min / runs
            for total, amounts in ((sent, None), (sent_across, across), (worked, trips.busy_min)):
                total += np.bincount(trips.car, amounts, k) / runs
        duty = calls.period.on_duty_min(deployment.cars)
        zone = deployment.division
        overloaded = (np.bincount(zone, worked) > FULL_LOAD * np.bincount(zone, duty))[zone]
        return cls(
            response_min=np.where(overloaded[district], np.nan, response),
            wait_min=np.where(overloaded[district], np.nan, wait),
            waited=wait > 0,
            drive_min=drive,
            crossed=crossed,
            busy_min=busy,
            district=district,
            division=zone[district],
            sent=sent,
            sent_across=sent_across,
            worked_min=worked,
            duty_min=duty,
            overloaded=overloaded,
        )


def _first_cars(calls: Calls, trips: Trips) -> tuple[Floats, Floats, Floats]:
    """Each call's response time, and the wait and the drive of its first car."""
    cars = calls.cars
    arrival = np.where(cars.can_be_first, cars.ready + trips.wait_min + np.nan_to_num(trips.drive_min), np.nan)
    firsts = np.flatnonzero(arrival == least(arrival, cars.call)[cars.call])
    first = np.empty(len(calls), dtype=np.int64)
    first[cars.call[firsts]] = firsts
    return arrival[first] - calls.received, trips.wait_min[first], trips.drive_min[first]

"""A discrete-event replay of jobs on the cars of one division. Times are elapsed, and shifts go by the clock.

The invariant: a job waits only while no car is both on duty and free.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Bools, Floats, Ints
from districting.bcp.compiled.kernels import kernel
from districting.response.timeline.clock import Clock


class Jobs(NamedTuple):
    """One for each car that a call needs, in the order in which they are ready to be dispatched."""

    ready: Floats
    priority: Ints
    """0 goes first."""
    site: Ints
    district: Ints
    turnout_min: Floats
    pace: Floats
    """The drive takes `turnout_min`, and this many minutes for each minute of road."""
    hold_min: Floats
    """How long the car stays busy after it arrives, or after dispatch if `holds_from_dispatch`."""
    holds_from_dispatch: Bools
    is_relief: Bools
    """The car that has rested longest goes, and not the nearest."""
    key: Ints
    """With a car's key and the seed, this decides at which of its posts the job finds the car."""


class Fleet(NamedTuple):
    district: Ints
    """Each car's own, in order."""
    first_car: Ints
    """Of each district, and then the number of cars."""
    on_duty: Bools
    """For each minute of the day or of the week (row) and each car (column). Some car is on duty at some time."""
    first_post: Ints
    post_count: Ints
    posts: Ints
    """An idle car is at any one of `posts[first_post:first_post + post_count]`."""
    key: Ints


class Travel(NamedTuple):
    road_min: NDArray[Any]
    """To each site (row) from each post (column)."""
    post_near: Ints
    """The post that stands for each site when a car sets off from there."""


class Trips(NamedTuple):
    """What became of each job."""

    car: Ints
    wait_min: Floats
    drive_min: Floats
    busy_min: Floats


class _CarStates(NamedTuple):
    free_at: Floats
    back_at: Floats
    """Until then the car is nearer to its last call than to its post."""
    last_post: Ints


class _Queues(NamedTuple):
    """A linked list of jobs for each priority. -1 ends one."""

    head: Ints
    tail: Ints
    behind: Ints


def simulate(jobs: Jobs, fleet: Fleet, travel: Travel, clock: Clock, *, own_car_first: bool, seed: int) -> Trips:
    """Send a car to each job.

    With the same seed, a job finds a car at the same one of its posts whatever else is different.
    """
    n = len(jobs.ready)
    count = len(fleet.district)
    priorities = jobs.priority.max(initial=0) + 1
    trips = Trips(np.empty(n, dtype=np.int64), np.empty(n), np.empty(n), np.empty(n))
    cars = _CarStates(np.full(count, -np.inf), np.full(count, -np.inf), np.zeros(count, dtype=np.int64))
    queues = _Queues(np.full(priorities, -1), np.full(priorities, -1), np.full(n, -1))
    _run(jobs, fleet, travel, clock, cars, queues, trips, _until_next_shift(fleet.on_duty), own_car_first, seed % 2**31)
    return trips


def _until_next_shift(on_duty: Bools) -> Floats:
    """From the start of each minute of the roster until some car next comes on duty."""
    starts = np.flatnonzero((on_duty & ~np.roll(on_duty, 1, axis=0)).any(axis=1))
    later = np.concatenate([starts, starts + len(on_duty), [np.inf]])
    minute = np.arange(len(on_duty))
    return later[np.searchsorted(later, minute, side="right")] - minute


@kernel
def _run(
    jobs: Jobs,
    fleet: Fleet,
    travel: Travel,
    clock: Clock,
    cars: _CarStates,
    queues: _Queues,
    trips: Trips,
    until_shift: Floats,
    own_car_first: bool,
    seed: int,
) -> None:
    now = 0.0
    minute = 0
    setting = 0
    arrived = 0
    sent = 0
    while sent < len(jobs.ready):
        chance = min(_next_chance(cars, until_shift[minute], now), clock.until[setting]) if sent < arrived else np.inf
        now = min(chance, jobs.ready[arrived]) if arrived < len(jobs.ready) else chance
        while clock.until[setting] <= now:
            setting += 1
        minute = int(np.floor(now) + clock.ahead_min[setting]) % len(until_shift)
        while arrived < len(jobs.ready) and jobs.ready[arrived] <= now:
            _join(queues, jobs.priority[arrived], arrived)
            arrived += 1
        for priority in range(len(queues.head)):
            while queues.head[priority] >= 0:
                job = queues.head[priority]
                draw = (seed << 32) + jobs.key[job]
                car, road_min = _choose(jobs, fleet, travel, cars, job, now, minute, own_car_first, draw)
                if car < 0:
                    break
                _send(jobs, fleet, travel, cars, trips, job, car, road_min, now)
                queues.head[priority] = queues.behind[job]
                sent += 1


@kernel
def _next_chance(cars: _CarStates, until_shift: float, now: float) -> float:
    """When a car next clears its call or comes on duty."""
    soonest = np.floor(now) + until_shift
    for car in range(len(cars.free_at)):
        if cars.free_at[car] > now:
            soonest = min(soonest, cars.free_at[car])
    return soonest


@kernel
def _join(queues: _Queues, priority: int, job: int) -> None:
    if queues.head[priority] < 0:
        queues.head[priority] = job
    else:
        queues.behind[queues.tail[priority]] = job
    queues.tail[priority] = job


@kernel
def _choose(
    jobs: Jobs,
    fleet: Fleet,
    travel: Travel,
    cars: _CarStates,
    job: int,
    now: float,
    minute: int,
    own_car_first: bool,
    draw: int,
) -> tuple[int, float]:
    """The car that goes, or -1 if none is free, and its minutes of road."""
    best = -1
    least = np.inf
    its_road_min = 0.0
    own = fleet.first_car[jobs.district[job]], fleet.first_car[jobs.district[job] + 1]
    everyone = 0, len(fleet.district)
    for first, end in (own if own_car_first else everyone, everyone):
        for car in range(first, end):
            if cars.free_at[car] <= now and fleet.on_duty[minute, car]:
                road_min = travel.road_min[jobs.site[job], _post(fleet, cars, car, now, draw)]
                rank = cars.free_at[car] if jobs.is_relief[job] else road_min
                if rank < least or (rank == least and own[0] <= car < own[1]):
                    best = car
                    least = rank
                    its_road_min = road_min
        if best >= 0:
            break
    return best, its_road_min


@kernel
def _post(fleet: Fleet, cars: _CarStates, car: int, now: float, draw: int) -> int:
    """Where a free car is. Its place on patrol is a hash (SplitMix64), so that no draw depends on those before."""
    if now <= cars.back_at[car]:
        return cars.last_post[car]
    bits = np.uint64(draw) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(fleet.key[car])
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return fleet.posts[fleet.first_post[car] + ((np.int64(bits >> np.uint64(33)) * fleet.post_count[car]) >> 31)]


@kernel
def _send(
    jobs: Jobs,
    fleet: Fleet,
    travel: Travel,
    cars: _CarStates,
    trips: Trips,
    job: int,
    car: int,
    road_min: float,
    now: float,
) -> None:
    drive = jobs.turnout_min[job] + jobs.pace[job] * road_min
    busy = jobs.hold_min[job] + (0.0 if jobs.holds_from_dispatch[job] else drive)
    trips.car[job] = car
    trips.wait_min[job] = now - jobs.ready[job]
    trips.drive_min[job] = drive
    trips.busy_min[job] = busy
    home = fleet.posts[fleet.first_post[car] + fleet.post_count[car] // 2]
    cars.free_at[car] = now + busy
    cars.back_at[car] = now + busy + travel.road_min[jobs.site[job], home] / 2
    cars.last_post[car] = travel.post_near[jobs.site[job]]

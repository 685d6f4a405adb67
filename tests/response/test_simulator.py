import math

import numpy as np
import pytest

from districting.response.simulator import Fleet, Jobs, Travel, simulate
from districting.response.timeline.clock import Clock
from districting.sources.times.model import DAY_MINUTES

STEADY = Clock.steady()


def jobs_of(ready, hold, *, site=0, district=0, priority=0, pace=0.0):
    n = len(ready)
    whole = [np.broadcast_to(values, n).astype(np.int64) for values in (priority, site, district)]
    hold = np.broadcast_to(hold, n).astype(float)
    return Jobs(
        np.asarray(ready, float), *whole, np.zeros(n), np.full(n, pace), hold, *np.zeros((2, n), bool), np.arange(n)
    )


def parked(cars, on_duty=None):
    """Car i belongs to district i and waits at post i."""
    each = np.arange(cars)
    on_duty = np.ones((DAY_MINUTES, cars), bool) if on_duty is None else on_duty
    return Fleet(each, np.arange(cars + 1), on_duty, each, np.ones(cars, np.int64), each, each)


def travel_of(road_min):
    road_min = np.array(road_min, np.float32)
    return Travel(road_min, road_min.argmin(axis=1))


def poisson(rng, rate, n):
    return np.cumsum(rng.exponential(1 / rate, n)), rng.exponential(1, n)


def erlang_c(cars, load):
    queue = load**cars / math.factorial(cars) * cars / (cars - load)
    return queue / (queue + sum(load**i / math.factorial(i) for i in range(cars)))


@pytest.mark.parametrize(("cars", "load"), [(1, 0.5), (3, 1.5)])
def test_erlang_c(cars, load):
    rng, waited, wait = np.random.default_rng(1), [], []
    for _ in range(5):
        jobs = jobs_of(*poisson(rng, load, 1_000_000))
        trips = simulate(jobs, parked(cars), travel_of([[0] * cars]), STEADY, own_car_first=False, seed=0)
        waited.append(np.mean(trips.wait_min > 0))
        wait.append(trips.wait_min.mean())
    assert np.mean(waited) == pytest.approx(erlang_c(cars, load), rel=0.01)
    assert np.mean(wait) == pytest.approx(erlang_c(cars, load) / (cars - load), rel=0.01)


def test_priorities_wait_as_cobham_found():
    rng, n = np.random.default_rng(2), 1_000_000
    priority = rng.integers(2, size=n)
    jobs = jobs_of(*poisson(rng, 1.2, n), priority=priority)
    wait = simulate(jobs, parked(2), travel_of([[0, 0]]), STEADY, own_car_first=False, seed=0).wait_min
    base = erlang_c(2, 1.2) / 2
    assert [wait[priority == i].mean() for i in (0, 1)] == pytest.approx([base / 0.7, base / 0.7 / 0.4], rel=0.02)


@pytest.mark.parametrize("own_car_first", [True, False])
def test_larson_and_odoni_three_cars(own_car_first):
    """Urban Operations Research, section 5.4.3. The split of the first area's calls is inferred from its results."""
    rng, n, rates = np.random.default_rng(3), 1_000_000, np.array([0.5, 0.25, 0.35, 0.4])
    site = rng.choice(4, n, p=rates / rates.sum())
    jobs = jobs_of(*poisson(rng, rates.sum(), n), site=site, district=np.array([0, 0, 1, 2])[site])
    preference = travel_of(1e-9 * np.array([[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0]]))
    trips = simulate(jobs, parked(3), preference, STEADY, own_car_first=own_car_first, seed=0)
    assert np.bincount(trips.car, trips.busy_min) / jobs.ready[-1] == pytest.approx([0.5574, 0.4734, 0.4693], rel=0.01)
    assert np.mean(trips.wait_min > 0) == pytest.approx(0.23684, rel=0.01)
    assert np.mean(trips.car != jobs.district) == pytest.approx(0.43529, rel=0.01)


@pytest.mark.parametrize(("own_car_first", "cars", "drives"), [(True, [0, 2], [5, 1]), (False, [2, 1], [1, 3])])
def test_which_car_goes(own_car_first, cars, drives):
    jobs = jobs_of([0, 1], 30, pace=1.0)
    trips = simulate(jobs, parked(3), travel_of([[5, 3, 1]]), STEADY, own_car_first=own_car_first, seed=0)
    assert (trips.car.tolist(), trips.drive_min.tolist()) == (cars, drives)


def test_the_most_rested_car_relieves():
    jobs = jobs_of([0, 100, 200], 10, pace=1.0)._replace(is_relief=np.array([False, True, False]))
    assert simulate(jobs, parked(2), travel_of([[1, 9]]), STEADY, own_car_first=False, seed=0).car.tolist() == [0, 1, 0]


def test_a_car_sets_off_from_its_last_call_until_it_is_back():
    jobs = jobs_of([0, 1, 500], 10, site=1, pace=1.0)
    trips = simulate(jobs, parked(1), travel_of([[0, 8], [8, 0]]), STEADY, own_car_first=True, seed=0)
    assert (trips.drive_min.tolist(), trips.wait_min.tolist()) == ([8, 0, 8], [0, 17, 0])


def test_a_call_waits_for_the_next_shift_and_a_car_finishes_its_call():
    on_duty = (np.arange(DAY_MINUTES) // 60 == 7)[:, None]
    jobs = jobs_of([10.5, 470, 475], [5, 30, 5])
    trips = simulate(jobs, parked(1, on_duty), travel_of([[0]]), STEADY, own_car_first=True, seed=0)
    assert trips.wait_min.tolist() == [409.5, 0, DAY_MINUTES + 420 - 475]


def test_patrol_is_even_and_follows_the_seed():
    fleet = parked(1)._replace(post_count=np.array([4]), posts=np.arange(4))
    jobs, travel = jobs_of(100.0 * np.arange(20_000), 1, pace=1.0), travel_of([[0, 1, 2, 3]])
    first, again, other = (
        simulate(jobs, fleet, travel, STEADY, own_car_first=True, seed=seed).drive_min for seed in (1, 1, 2)
    )
    assert np.bincount(first.astype(int)) / len(first) == pytest.approx([0.25] * 4, abs=0.01)
    assert np.array_equal(first, again) and np.mean(first == other) == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize("week", [0, -3000])
def test_a_friday_call_waits_for_a_car_that_works_on_weekends(week):
    on_duty = (np.arange(7 * DAY_MINUTES) >= 5 * DAY_MINUTES)[:, None]
    jobs = jobs_of(DAY_MINUTES * (7 * week + np.array([4.5, 6.5, 7.5])), 5)
    trips = simulate(jobs, parked(1, on_duty), travel_of([[0]]), STEADY, own_car_first=True, seed=0)
    assert (trips.wait_min / DAY_MINUTES).tolist() == [0.5, 0, 4.5]


@pytest.mark.parametrize(("step", "wait"), [(60, 300), (-60, 420)])
def test_a_shift_starts_by_the_clock(step, wait):
    """A call comes at 01:00, the clocks change at 02:00, and the car starts at 07:00."""
    on_duty = (np.arange(DAY_MINUTES) >= 420)[:, None]
    clock = Clock(np.array([120, np.inf]), np.array([0.0, step]))
    trips = simulate(jobs_of([60], 5), parked(1, on_duty), travel_of([[0]]), clock, own_car_first=True, seed=0)
    assert trips.wait_min.tolist() == [wait]

"""Durations are elapsed time, whatever clocks the columns are on."""

import numpy as np
import pandas as pd
import pytest

from districting.errors import InputError
from tests.sources.calls.records import STAMPS, car_hours, minutes
from tests.sources.saved import csv

ZONE = "America/Chicago"


def around(cars, start):
    """The same cars in UTC, with their calls spread over the hour from `start`."""
    shift = pd.Timestamp(start) + pd.to_timedelta(cars.call_no % 60, "min") - cars.received
    return cars.assign(**{role: (cars[role] + shift).dt.tz_localize("UTC") for role in STAMPS})


def local(cars, roles=STAMPS):
    return cars.assign(**{role: cars[role].dt.tz_convert(ZONE) for role in roles})


def unmarked(cars, roles=STAMPS):
    return cars.assign(**{role: cars[role].dt.tz_localize(None) for role in roles})


@pytest.mark.parametrize("start", ["2024-03-10 07:30", "2024-11-03 06:30"])
@pytest.mark.parametrize(("form", "zone"), [(local, None), (local, ZONE), (lambda cars: cars, ZONE)])
def test_across_a_clock_change(start, form, zone, cars, load):
    cars = around(cars, start)
    sent = load(csv(form(cars)), count="time", time_zone=zone).dispatches
    np.testing.assert_allclose(sent.busy_min, minutes(cars, "dispatched", "cleared"))
    for role in STAMPS:
        in_utc = getattr(sent, role) - sent.offset_min.astype("timedelta64[m]")
        np.testing.assert_array_equal(in_utc, unmarked(cars)[role].to_numpy("datetime64[s]"))
    np.testing.assert_array_equal(sent.received, unmarked(local(cars)).received.to_numpy("datetime64[s]"))


@pytest.mark.parametrize("zone", [ZONE, None])
def test_local_times_with_no_offset_follow_the_clock_of_their_place(zone, cars, load):
    spring = around(cars, "2024-03-10 07:30")
    sent = load(csv(unmarked(local(spring))), count="time", time_zone=zone).dispatches
    np.testing.assert_allclose(sent.busy_min, minutes(cars, "dispatched", "cleared"))
    # In the hour that comes twice, only a call under an hour long tells which is meant.
    autumn = around(cars, "2024-11-03 06:30")[minutes(cars, "received", "cleared") < 60]
    sent = load(csv(unmarked(local(autumn))), count="time", time_zone=zone).dispatches
    np.testing.assert_allclose(sent.busy_min, minutes(autumn, "dispatched", "cleared"))


@pytest.mark.parametrize("role", STAMPS)
def test_one_column_in_utc(role, cars, load):
    others = [name for name in STAMPS if name != role]
    mixed = local(around(cars, "2024-06-01 12:00"), others)
    named = unmarked(mixed).rename(columns={role: f"{role} UTC"})
    for frame, options in [
        (mixed, {}),
        (unmarked(mixed, others), {}),
        (named, {}),
        (unmarked(mixed, others), {"time_zone": ZONE}),
        (named, {"time_zone": ZONE}),
        (unmarked(mixed), {"time_zone": ZONE, "call_columns": (f"{role}={role}:UTC",)}),
    ]:
        assert load(csv(frame), count="time", **options).weight.sum() == pytest.approx(car_hours(cars))


def test_a_column_in_utc_that_nothing_marks(cars, load):
    frame = unmarked(local(around(cars, "2024-06-01 12:00"), STAMPS[:3]))
    with pytest.raises(InputError, match=r"'cleared', as it is nearly always over 5 hours.*time zone.*--time-zone"):
        load(csv(frame), count="time", time_zone="Europe/London")
    incidents = load(csv(frame), count="time")
    assert incidents.weight.sum() == pytest.approx(car_hours(cars))
    assert any("only if it is in UTC" in note for note in incidents.notes)


def test_times_in_the_hour_that_is_skipped_are_on_a_clock_that_never_changes(cars, load):
    steady = unmarked(around(cars, "2024-03-10 01:30"))
    np.testing.assert_allclose(
        load(csv(steady), count="time").dispatches.busy_min, minutes(cars, "dispatched", "cleared")
    )


def test_calls_with_no_id_in_the_hour_that_comes_twice_are_not_one(cars, load):
    both = pd.concat([around(cars[:1], start) for start in ("2024-11-03 06:00", "2024-11-03 07:00")])
    assert len(load(csv(local(both).drop(columns="call_no")), count="time")) == 2


@pytest.mark.parametrize(("roles", "hours"), [(STAMPS[1:], (1, 10)), (STAMPS[1:], (2, 2.2)), (STAMPS[3:], (3, 7))])
def test_long_waits_and_long_calls_are_no_time_zone(roles, hours, cars, load):
    late = pd.to_timedelta(np.linspace(*hours, 60) * 60 // 1, "min")
    slow = cars.assign(**{role: cars[role] + late for role in roles})
    assert load(csv(slow), count="time").weight.sum() == pytest.approx(car_hours(slow))

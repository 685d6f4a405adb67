"""A log has a row for each change of a car's status."""

import pandas as pd
import pytest

from districting.errors import InputError
from tests.sources.calls.records import STAMPS, as_log, car_hours
from tests.sources.saved import csv


@pytest.mark.parametrize(
    "statuses",
    [("Dispatched", "On Scene", "Clear"), ("DP", "OS", "AV"), ("ASSIGNED", "10-97", "10-8"), ("Q1", "Q5", "Q9")],
)
def test_a_log_gives_the_same_cars(statuses, cars, load):
    incidents = load(csv(as_log(cars, statuses)), count="time")
    assert (len(incidents), len(incidents.dispatches)) == (40, 60)
    assert incidents.weight.sum() == pytest.approx(car_hours(cars))
    assert any(f"{statuses[2]!r} as cleared" in note and "'ER'" in note for note in incidents.notes)


def test_the_calls_own_rows_give_its_place_and_receipt_and_close_a_car_that_never_cleared(cars, load):
    log = as_log(cars).assign(latitude=None, longitude=None)
    calls = cars.sort_values("cleared").drop_duplicates("call_no", keep="last")
    own = calls.drop(columns=[*STAMPS, "unit"])
    log = log[~((log.status == "Clear") & log.timestamp.isin(calls.cleared))]
    rows = [
        log,
        own.assign(status="Received", timestamp=calls.received),
        own.assign(status="Closed", timestamp=calls.cleared),
    ]
    incidents = load(csv(pd.concat(rows)), count="time")
    assert incidents.weight.sum() == pytest.approx(car_hours(cars))
    assert sorted(incidents.dispatches.received) == sorted(cars.received)


def test_a_car_that_is_sent_again_makes_two_trips(cars, load):
    again = cars.assign(**{role: cars[role] + pd.Timedelta(hours=3) for role in STAMPS[1:]})
    assert load(csv(as_log(pd.concat([cars, again]))), count="time").weight.sum() == pytest.approx(2 * car_hours(cars))


def test_the_statuses_can_be_named(cars, load):
    text = csv(as_log(cars, ("x", "y", "z")).rename(columns={"status": "what"}))
    sent = load(text, count="time", call_columns=("status=what:ER,y,z",)).dispatches
    assert sent.busy_min.sum() == pytest.approx(60 * car_hours(cars) - 40)
    with pytest.raises(InputError, match="no row has 'w'"):
        load(text, count="time", call_columns=("status=what:x,y,w",))
    with pytest.raises(InputError, match="several rows for each car"):
        load(csv(cars.assign(what="x")), count="time", call_columns=("status=what",))


def test_the_present_status_of_each_car_is_no_log(cars, load):
    present = cars.drop(columns="unit").assign(status=cars.unit.map({"1A": "Cleared", "2B": "Dispatched"}))
    assert load(csv(present), count="time").weight.sum() == pytest.approx(car_hours(cars))

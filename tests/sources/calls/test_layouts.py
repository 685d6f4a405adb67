"""The same made-up calls, in any layout and among any decoys, give the same car-hours or a message."""

import numpy as np
import pandas as pd
import pytest

from districting.errors import InputError
from tests.sources.calls.records import DURATION_FORMS, STAMPS, as_log, car_hours, cars_sent, minutes
from tests.sources.saved import csv

ZONE = "America/Chicago"
HEADINGS = {
    "received": ["Received", "CallCreatedDateTime", "time_queued", "Call Received"],
    "dispatched": ["Dispatched", "UnitDispatchTime", "disp_ts", "Time Assigned"],
    "arrived": ["Arrived", "OnSceneTime", "arrival_ts", "Unit At Scene"],
    "cleared": ["Cleared", "UnitAvailableTime", "clr_ts", "Back In Service"],
    "received dispatched": ["Queue Time", "Call to Dispatch"],
    "dispatched arrived": ["Travel Time", "Dispatch to Arrival"],
    "arrived cleared": ["Time on Scene", "Arrive to Clear"],
    "dispatched cleared": ["Busy Time", "Dispatch to Clear", "Service Time"],
    "received cleared": ["Total Time", "Call to Clear"],
}
SHAPES = [
    ["dispatched", "arrived", "cleared"],
    ["dispatched", "cleared", "received cleared"],
    ["dispatched cleared"],
    ["cleared", "dispatched cleared"],
    ["dispatched", "arrived", "arrived cleared"],
    ["dispatched", "received cleared"],
    ["received dispatched", "dispatched arrived", "arrived cleared"],
    ["received dispatched", "received cleared"],
    ["arrived", "cleared", "dispatched arrived"],
]


def wall(utc):
    return utc.dt.tz_convert(ZONE).dt.tz_localize(None)


STAMP_FORMS = {
    "local": wall,
    "American": lambda utc: wall(utc).dt.strftime("%m/%d/%Y %I:%M:%S %p"),
    "with offsets": lambda utc: utc.dt.tz_convert(ZONE),
    "in UTC": lambda utc: utc,
    "Unix": lambda utc: (utc - pd.Timestamp(0, tz="UTC")) // pd.Timedelta(seconds=1),
    "a spreadsheet's": lambda utc: (wall(utc) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1),
    "time of day": lambda utc: wall(utc).dt.strftime("%H:%M:%S"),
    "military": lambda utc: wall(utc).dt.strftime("%H%M"),
}


def decoys(cars, random):
    by_call = cars.groupby("call_no")
    later = pd.to_timedelta(random.integers(5, 50, len(cars)), "min")
    return {
        "Call Dispatched": wall(by_call.dispatched.transform("min")),
        "First Unit Arrived": wall(by_call.arrived.transform("min")),
        "Call Closed": wall(by_call.cleared.transform("max")),
        "Hospital Arrival": wall(cars.arrived + later),
        "Case Closed": wall(cars.cleared + later * 300),
        "Last Updated": wall(cars.cleared + later),
        "Phone Call Duration (sec)": cars.call_no % 40 + 20,
        "Units On Scene": by_call.unit.transform("size"),
        "Clearance Code": random.integers(1, 30, len(cars)),
        "Dispatcher ID": random.integers(1000, 1010, len(cars)),
        "Available": "Y",
    }


def laid_out(cars, random):
    def pick(options):
        return list(options)[random.integers(len(options))]

    if random.random() < 0.1:
        log = as_log(cars)
        return log.assign(timestamp=STAMP_FORMS[pick(list(STAMP_FORMS)[:6])](log.timestamp))
    columns = {pick(HEADINGS["received"]): STAMP_FORMS[pick(list(STAMP_FORMS)[:6])](cars.received)}
    unit = pick(DURATION_FORMS)
    suffix = f" ({unit})" if unit in list(DURATION_FORMS)[:8] and random.random() < 0.5 else ""
    for what in pick(SHAPES):
        if what in STAMPS:
            columns[pick(HEADINGS[what])] = STAMP_FORMS[pick(STAMP_FORMS)](cars[what])
        else:
            columns[pick(HEADINGS[what]) + suffix] = DURATION_FORMS[unit](minutes(cars, *what.split()))
    columns |= {name: values for name, values in decoys(cars, random).items() if random.random() < 0.3}
    frame = cars.drop(columns=STAMPS).assign(**columns)
    return frame[random.permutation(frame.columns)]


def outcome(seed, load):
    """Whether the car-hours are right, and what was said. The calls run across the spring's change of clocks."""
    random = np.random.default_rng(seed)
    cars = cars_sent(seed=seed)
    shift = pd.Timestamp("2024-03-10 07:40") + pd.to_timedelta((cars.call_no - 44_001) ** 2 * 7, "min") - cars.received
    cars = cars.assign(**{role: (cars[role] + shift).dt.tz_localize("UTC") for role in STAMPS})
    try:
        incidents = load(csv(laid_out(cars, random)), count="time", time_zone=ZONE if seed % 2 else None)
    except InputError as error:
        return False, [str(error)]
    return incidents.weight.sum() == pytest.approx(car_hours(cars), rel=1e-3), incidents.notes


@pytest.mark.parametrize("first", range(0, 80, 20))
def test_the_same_car_hours_or_a_message(first, load):
    outcomes = {seed: outcome(seed, load) for seed in range(first, first + 20)}
    wrong = {seed: said for seed, (is_right, said) in outcomes.items() if not is_right}
    assert [
        seed
        for seed, said in wrong.items()
        if not any("--call-column" in note or "--time-zone" in note for note in said)
    ] == []
    assert len(wrong) <= 2, wrong

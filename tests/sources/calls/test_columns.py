"""A column gets its role on its values as well as its heading."""

import numpy as np
import pandas as pd
import pytest

from districting.errors import InputError
from districting.sources.incidents import inspect_incidents
from tests.sources.calls.records import DURATION_FORMS, STAMPS, car_hours, cars_sent, minutes, with_durations
from tests.sources.saved import csv


def noted(incidents, *parts):
    return any(all(part in note for part in parts) for note in incidents.notes)


def of_the_call(cars):
    """The call's own times on every row of it."""
    by_call = cars.groupby("call_no")
    return cars.assign(**{role: by_call[role].transform("max" if role == "cleared" else "min") for role in STAMPS})


def test_a_plain_file_needs_no_note(cars, load):
    assert load(csv(cars.drop_duplicates("call_no")), count="time").notes == ()


@pytest.mark.parametrize("own", ["Unit {}", "{} 2", "time {} at"])
def test_a_cars_own_times_beat_the_calls(own, cars, load):
    both = of_the_call(cars).assign(**{own.format(role): cars[role] for role in STAMPS[1:]})
    incidents = load(csv(both), count="time")
    assert incidents.weight.sum() == pytest.approx(car_hours(cars))
    assert noted(incidents, "same for all cars", '--call-column "cleared=cleared"')


def test_a_cars_own_end_beats_the_calls_closing(cars, load):
    both = cars.drop(columns="cleared").assign(closed=of_the_call(cars).cleared, unit_free_time=cars.cleared)
    assert load(csv(both), count="time").weight.sum() == pytest.approx(car_hours(cars))


def test_a_cars_own_duration_beats_the_calls_times(cars, load):
    both = of_the_call(cars).assign(service_minutes=minutes(cars, "dispatched", "cleared"))
    incidents = load(csv(both), count="time")
    assert incidents.weight.sum() == pytest.approx(car_hours(cars)) and noted(incidents, "each car's time is from")


def test_the_calls_times_alone_get_a_warning(cars, load):
    assert noted(load(csv(of_the_call(cars)), count="time"), "'cleared' is the same for all cars", "too high")


@pytest.mark.parametrize(("role", "heading"), [("cleared", "t9"), ("dispatched", "Unit Enroute")])
def test_a_time_that_differs_by_car_is_named_where_the_one_read_does_not(role, heading, cars, load):
    text = csv(cars.assign(**{role: of_the_call(cars)[role], heading: cars[role]}))
    assert noted(load(text, count="time"), "too high", f'--call-column "{role}={heading}"')


def test_a_morning_is_no_twelve_hour_clock(cars, load):
    calls = cars.drop_duplicates("call_no")[:12]
    shift = pd.Timestamp("2024-05-13 00:58") + pd.to_timedelta(np.arange(12) * 50, "min") - calls.received
    morning = calls.assign(**{role: calls[role] + shift for role in STAMPS})
    assert load(csv(morning), count="time").weight.sum() == pytest.approx(car_hours(calls))


def test_two_equally_good_labels_stop_nothing(cars, load):
    both = cars.assign(dispatch_priority=cars.priority[::-1].to_numpy())
    assert noted(load(csv(both), count="time"), '--call-column "priority=dispatch_priority"')


def test_a_duration_is_what_the_stamps_show_it_to_be(cars, load, write):
    text = csv(cars.assign(call_duration_minutes=minutes(cars, "received", "cleared") * 60))
    assert load(text, count="time").weight.sum() == pytest.approx(car_hours(cars))
    roles = {role.name: (role.column, role.unit) for role in inspect_incidents(write(text)).roles}
    assert roles["total"] == ("call_duration_minutes", "seconds") and "busy" not in roles


def test_a_duration_that_the_stamps_belie_is_named_and_can_be_chosen(cars, load):
    text = csv(cars.assign(busy_minutes=3 * minutes(cars, "dispatched", "cleared")))
    incidents = load(text, count="time")
    assert incidents.weight.sum() == pytest.approx(car_hours(cars))
    assert noted(incidents, "disagrees", '--call-column "busy=busy_minutes"')
    chosen = load(text, count="time", call_columns=("busy=busy_minutes",))
    assert chosen.weight.sum() == pytest.approx(3 * car_hours(cars))


@pytest.mark.parametrize("start", ["received", "dispatched", "arrived"])
def test_with_no_clearing_the_waits_show_when_a_duration_begins(start, load):
    cars = cars_sent(200, backups=0)
    random = np.random.default_rng(0)
    for roles, mean in ((STAMPS[1:], 40), (STAMPS[2:], 25)):
        late = pd.to_timedelta(random.exponential(mean, 200).round(), "min")
        cars = cars.assign(**{role: cars[role] + late for role in roles})
    incidents = load(csv(cars.drop(columns="cleared").assign(duration=minutes(cars, start, "cleared"))), count="time")
    assert incidents.weight.sum() == pytest.approx(car_hours(cars)) and noted(incidents, f"from {start} to cleared")


@pytest.mark.parametrize("form", DURATION_FORMS)
def test_a_duration_with_no_unit_is_read_by_its_size(form, cars, load):
    busy = DURATION_FORMS[form](minutes(cars, "dispatched", "cleared"))
    incidents = load(csv(cars.drop(columns=STAMPS[1:]).assign(**{"Service Time": busy})), count="time")
    assert incidents.weight.sum() == pytest.approx(car_hours(cars), rel=1e-4)
    assert noted(incidents, "gives no unit") == (form not in ("h:mm:ss", "on day zero", "in words", "ISO 8601"))


@pytest.mark.parametrize(("heading", "given"), [("Service Time (mm:ss)", ()), ("t", ("busy=t:mm:ss",))])
def test_a_stated_unit_is_no_guess(heading, given, cars, load):
    text = csv(cars.drop(columns=STAMPS[1:]).assign(**{heading: "3:30"}))
    incidents = load(text, count="time", call_columns=given)
    assert incidents.dispatches.busy_min.tolist() == [3.5] * 60 and not noted(incidents, "no unit")


@pytest.mark.parametrize(("heading", "cause"), [("duration", "unit is in doubt"), ("busy hours", "would last")])
def test_a_duration_of_no_likely_size_is_asked_about(heading, cause, cars, load):
    text = csv(cars.drop(columns=STAMPS[1:]).assign(**{heading: np.arange(200, 260)}))
    with pytest.raises(InputError, match=f'{cause}.*--call-column "busy={heading}:UNIT"'):
        load(text, count="time")
    assert load(text, count="time", call_columns=(f"busy={heading}:seconds",)).dispatches.busy_min[40] == 4


@pytest.mark.parametrize(("busy", "words"), [(0.5, "30 seconds"), (400, "6.7 hours")])
def test_calls_of_seconds_or_of_many_hours_get_a_warning(busy, words, cars, load):
    cleared = cars.dispatched + pd.Timedelta(minutes=busy)
    text = csv(cars.drop(columns="arrived").assign(cleared=cleared))
    assert noted(load(text, count="time", call_columns=("cleared=cleared",)), words, "hard to believe")


@pytest.mark.parametrize(("origin", "unit"), [("1899-12-30", "1D"), ("1970-01-01", "1s"), ("1970-01-01", "1ms")])
def test_times_as_bare_numbers(origin, unit, cars, load):
    numbers = {role: (cars[role] - pd.Timestamp(origin)) / pd.Timedelta(unit) for role in STAMPS}
    numbers = {role: values if unit == "1D" else values.astype(int) for role, values in numbers.items()}
    assert load(csv(cars.assign(**numbers)), count="time").weight.sum() == pytest.approx(car_hours(cars))


def test_durations_headed_by_their_two_ends(cars, load):
    spans = {
        "Route Dispatch Time": "received received",
        "Call Dispatch": "received dispatched",
        "Dispatch Arrive": "dispatched arrived",
        "Call Arrive": "received arrived",
        "Arrive Cleared": "arrived cleared",
    }
    sent = load(csv(with_durations(cars, 60, **spans)), count="time").dispatches
    for role in STAMPS:
        np.testing.assert_array_equal(getattr(sent, role), cars[role].to_numpy("datetime64[s]"))


@pytest.mark.parametrize("heading", ["time_in_service", "incident_time"])
def test_a_duration_is_no_time_of_day(heading, cars, load):
    busy = DURATION_FORMS["h:mm:ss"](minutes(cars, "dispatched", "cleared"))
    clocks = {f"{role}_time": cars[role].dt.time for role in ("arrived", "dispatched")}
    text = csv(cars.drop(columns=STAMPS).assign(incident_date=cars.dispatched.dt.date, **{heading: busy}, **clocks))
    np.testing.assert_array_equal(load(text).time, cars.dispatched.to_numpy("datetime64[s]"))


def test_calls_that_all_fall_in_one_hour_get_a_warning(cars, load):
    early = cars.received.dt.normalize() + pd.to_timedelta(np.arange(60), "min")
    assert noted(load(csv(cars.drop(columns=STAMPS).assign(received=early))), "in the hour from 00:00", "--time-column")


def test_a_record_made_after_the_dispatch_is_no_receipt(cars, load):
    logged = cars.rename(columns={"received": "incident_time"}).assign(created=cars.cleared + pd.Timedelta(hours=9))
    sent = load(csv(logged), count="time").dispatches
    np.testing.assert_array_equal(sent.received, cars.received.to_numpy("datetime64[s]"))


def test_even_evidence_is_asked_about_but_still_inspected(cars, load, write):
    text = csv(cars.assign(available=cars.cleared + pd.Timedelta(minutes=9)))
    with pytest.raises(InputError, match=r'equally well.*"cleared=cleared" or --call-column "cleared=available"'):
        load(text, count="time")
    assert ("", "  not 'available': it fits only as well") in inspect_incidents(write(text)).summary()
    assert len(load(text)) == 60
    assert load(csv(cars.assign(available=cars.cleared)), count="time").weight.sum() == pytest.approx(car_hours(cars))


def test_times_that_were_not_understood_are_named(cars, load):
    with pytest.raises(InputError, match="the times in 't4' were not understood"):
        load(csv(cars.rename(columns={"cleared": "t4"})), count="time")
    spoilt = cars.assign(dispatched=cars.dispatched.dt.strftime("%M:%S.0"))
    assert noted(load(csv(spoilt), count="time"), "no dispatched was read", "could not be read")
    one = cars.astype({"dispatched": str})
    one.loc[3, "dispatched"] = "soon"
    assert noted(load(csv(one), count="time"), "1 row whose 'dispatched' could not be read")


@pytest.mark.parametrize("heading", ["Unit Dispatched", "response_unit", "Unit On Call"])
def test_call_signs_under_a_heading_that_could_be_a_time(heading, cars, write):
    found = inspect_incidents(write(csv(cars.rename(columns={"unit": heading})))).call_columns
    assert (found["unit"], found["dispatched"]) == (heading, "dispatched")


def test_the_id_that_joins_a_calls_rows_beats_one_for_each_row(cars, load):
    renamed = cars.rename(columns={"call_no": "incident"}).assign(event_id=np.arange(500, 560))
    calls = load(csv(renamed), count="calls")
    assert len(calls) == 40 and noted(calls, '--call-column "id=event_id"')


@pytest.mark.parametrize(
    ("order", "is_guess"),
    [
        ("E 1 2", True),
        ("P 1 X", True),
        ("1 2 3", False),
        ("A B C", True),
        ("High Low Zebra", True),
        ("High Low", False),
    ],
)
def test_an_order_of_priorities_that_is_a_guess_gets_a_note(order, is_guess, cars, load):
    names = order.split()
    text = csv(cars.assign(priority=np.resize(names, 60)))
    incidents = load(text, dispatches_needed=True)
    assert incidents.dispatches.priority_names[0] == names[0] and noted(incidents, "is a guess") == is_guess
    assert not noted(load(text, dispatches_needed=True, call_columns=(f"priority=priority:{names[0]}",)), "is a guess")


def test_a_further_cars_row_takes_what_it_lacks_from_its_call(cars, load):
    sparse = cars.copy()
    sparse.loc[cars.unit == "2B", ["latitude", "longitude", "type", "received", "priority"]] = None
    kind = cars.type[0]
    incidents = load(csv(sparse), count="time", categories=(kind,))
    assert incidents.weight.sum() == pytest.approx(car_hours(cars[cars.type == kind]))
    assert incidents.account.no_location == 0 and noted(incidents, "20 rows with none")
    assert not np.isnat(incidents.dispatches.received).any()


def test_cars_listed_in_one_cell_get_a_note(cars, load):
    assert noted(load(csv(cars.drop_duplicates("call_no").assign(unit="1A, 2B")), count="time"), "several cars")


def test_a_second_pair_of_coordinates_is_named_or_asked_about(frame, load):
    moved = {"latitude": frame.latitude[::-1].to_numpy(), "longitude": frame.longitude[::-1].to_numpy()}
    text = csv(pd.concat([pd.DataFrame(moved).add_prefix("caller_"), frame], axis=1))
    incidents = load(text)
    assert incidents.lat.tolist() == frame.latitude.tolist() and noted(incidents, '--x-column "caller_longitude"')
    even = frame.rename(columns={"latitude": "lat_a", "longitude": "lon_a"})
    with pytest.raises(InputError, match="fit the role place equally well"):
        load(csv(even.assign(lat_b=moved["latitude"], lon_b=moved["longitude"])))
    assert load(csv(even.assign(lat_b=frame.latitude.round(3), lon_b=frame.longitude.round(3)))).notes == ()


def test_a_line_of_totals_adds_no_priority(cars, load):
    totals = pd.DataFrame({"call_no": ["Total"], "priority": ["261"]})
    assert load(csv(pd.concat([cars, totals])), count="time").dispatches.priority_names == ("1", "2", "10")


def test_a_cars_row_with_no_id_and_no_place_is_of_the_call_above(cars, load):
    report = cars.sort_values(["call_no", "unit"])
    report.loc[report.unit == "2B", ["call_no", "latitude", "longitude", "received"]] = None
    incidents = load(csv(report), count="time")
    assert len(incidents) == 40 and incidents.weight.sum() == pytest.approx(car_hours(cars))


def test_of_clocks_whose_headings_say_nothing_the_fullest_dates_the_call(cars, load):
    clocks = {name: cars[role].dt.time for name, role in zip(("TOC", "ORD", "IA"), STAMPS, strict=False)}
    frame = cars.drop(columns=STAMPS).assign(Date=cars.received.dt.date, **clocks)
    frame.loc[:9, "IA"] = None
    incidents = load(csv(frame))
    np.testing.assert_array_equal(incidents.time, cars.received.to_numpy("datetime64[s]"))
    assert noted(incidents, "not from 'ORD', 'IA'", "--time-column")

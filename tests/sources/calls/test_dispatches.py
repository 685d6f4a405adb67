from dataclasses import fields

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from districting.errors import InputError
from districting.sources.calls.dispatches import Dispatches, Repair
from districting.sources.incidents import Account, Reading, Workload, inspect_incidents, load_incidents
from tests.sources.calls.records import STAMPS, minutes, with_durations
from tests.sources.saved import csv


def as_clocks(frame):
    clocks = {f"{role} time": frame[role].dt.strftime("%H:%M:%S") for role in STAMPS}
    return frame.drop(columns=STAMPS).assign(date=frame.received.dt.date, **clocks)


def apart(frame):
    parts = {"date": "%m/%d/%Y", "time": "%H%M"}
    columns = {f"{role} {part}": frame[role].dt.strftime(form) for role in STAMPS for part, form in parts.items()}
    return frame.drop(columns=STAMPS).assign(**columns)


def renamed(names):
    return lambda frame: frame.rename(columns=dict(zip(STAMPS, names.split(), strict=True)))


LAYOUTS = {
    "plain": lambda frame: frame,
    "joined words": renamed("TimeCreate TimeDispatch TimeArrive TimeClosed"),
    "short": renamed("add_ts disp_ts arrivd_ts closng_ts"),
    "single words": renamed("Entered Sent OnScene Ended"),
    "with distractions": lambda frame: frame.assign(
        closed_time=frame.cleared + pd.Timedelta(hours=1), hospital_arrival=frame.cleared
    ).iloc[:, ::-1],
    "times of day": as_clocks,
    "dates and times apart": apart,
    "minutes": lambda frame: with_durations(
        frame, dispatchtime="received dispatched", traveltime="dispatched arrived", time_on_scene="arrived cleared"
    ),
    "seconds": lambda frame: with_durations(
        frame, 60, queue_time="received dispatched", response_time="received arrived", total_time="received cleared"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_cars(layout, cars, load):
    incidents = load(csv(LAYOUTS[layout](cars)), dispatches_needed=True)
    sent = incidents.dispatches
    np.testing.assert_array_equal(incidents.time, sent.received)
    for role in STAMPS:
        np.testing.assert_array_equal(getattr(sent, role), cars[role].to_numpy("datetime64[s]"), err_msg=role)
    np.testing.assert_allclose(sent.busy_min, minutes(cars, "dispatched", "cleared"))
    np.testing.assert_allclose(sent.scene_min, minutes(cars, "arrived", "cleared"))
    assert [sent.unit_names[code] for code in sent.unit] == cars.unit.tolist()
    assert [sent.priority_names[code] for code in sent.priority] == cars.priority.tolist()
    assert pd.factorize(sent.call)[0].tolist() == pd.factorize(cars.call_no)[0].tolist()


def test_records_are_read_only_if_needed_and_crime_files_have_none(cars, frame, load):
    assert load(csv(cars)).dispatches is None
    crimes = frame.drop(columns="minutes").assign(clearance_date="2024-01-05", report_time=frame.date)
    assert load(csv(crimes), dispatches_needed=True).dispatches is None


def test_rows_calls_and_car_hours(cars, load):
    assert len(load(csv(cars))) == 60
    calls = load(csv(cars), count="calls")
    assert calls.account == Account(60, filtered=20) and calls.weight.tolist() == [1] * 40
    hours = load(csv(cars), count="time")
    expected = cars.assign(hours=minutes(cars, "dispatched", "cleared") / 60).groupby("call_no", sort=False).hours.sum()
    np.testing.assert_allclose(hours.weight, expected)
    np.testing.assert_array_equal(hours.lat[hours.dispatches.incident], cars.latitude)
    assert (hours.weighted_by, hours.account) == ("car-hours", calls.account)


def test_with_no_id_a_call_is_a_place_and_a_time(cars, load):
    calls = load(csv(cars.drop(columns="call_no")), count="calls")
    assert len(calls) == 40 and any("--call-column id=" in note for note in calls.notes)


def test_an_id_that_is_used_again_elsewhere_is_another_call(cars, load):
    assert len(load(csv(cars.assign(call_no=cars.call_no % 10 + 1)), count="calls")) == 40


def test_a_car_on_a_row_for_each_offence_counts_once(cars, load):
    twice = load(csv(pd.concat([cars, cars.assign(type="Other")])), count="time")
    assert twice.weight.sum() == pytest.approx(minutes(cars, "dispatched", "cleared").sum() / 60)


def test_a_subset_keeps_its_own_cars(cars, load):
    calls = load(csv(cars), count="time")
    north = calls.subset(calls.lat > 41.88)
    np.testing.assert_array_equal(north.lat[north.dispatches.incident], cars.latitude[cars.latitude > 41.88])
    np.testing.assert_allclose(np.bincount(north.dispatches.incident, north.dispatches.busy_min) / 60, north.weight)


@pytest.mark.parametrize("service_minutes", [None, 33])
def test_faulty_durations_are_repaired_and_counted(service_minutes, cars, load):
    sound = pd.Series(minutes(cars, "dispatched", "cleared"))[4:]
    cars.loc[[0, 1], "cleared"] = pd.NaT
    cars.loc[2, "cleared"] = cars.dispatched[2] - pd.Timedelta(minutes=1)
    cars.loc[3, "cleared"] += pd.Timedelta(days=3)
    incidents = load(csv(cars), count="time", service_minutes=service_minutes)
    sent = incidents.dispatches
    assert sent.repair[:5].tolist() == [Repair.MISSING] * 2 + [Repair.NEGATIVE, Repair.NEVER_CLOSED, Repair.NONE]
    usual = sound.groupby(cars.type).median()[cars.type[:4]]
    np.testing.assert_allclose(sent.busy_min, [*([33] * 4 if service_minutes else usual), *sound])
    assert any("4 of 60 cars sent: 2 missing, 1 negative and 1 over 12 hours" in note for note in incidents.notes)


def test_a_call_closed_with_no_car_takes_no_time(cars, load):
    calls = cars.drop_duplicates("call_no").drop(columns="unit").reset_index(drop=True)
    calls.loc[0, ["dispatched", "arrived"]] = pd.NaT
    calls.loc[1, "dispatched"] = pd.Timestamp("1900-01-01 00:01")
    incidents = load(csv(calls), count="time")
    assert (len(incidents), len(incidents.dispatches), incidents.weight[0]) == (40, 39, 0)
    assert incidents.weight[1] * 60 == pytest.approx(minutes(calls, "arrived", "cleared")[1])


def test_durations_survive_a_doubt_about_day_and_month(cars, load):
    start = pd.Timestamp("2023-03-04 23:00") - cars.received
    moved = cars.assign(**{role: (cars[role] + start).dt.strftime("%d/%m/%Y %H:%M") for role in STAMPS})
    sent = load(csv(moved), count="time").dispatches
    np.testing.assert_allclose(sent.busy_min, minutes(cars, "dispatched", "cleared"))
    assert np.isnat(sent.received).all()


def test_car_hours_need_durations_or_service_minutes(cars, frame, load):
    with pytest.raises(InputError, match=r"no time at which cars cleared.*arrived \('arrived'\).*--service-minutes"):
        load(csv(cars.drop(columns="cleared")), count="time")
    crimes = load(csv(frame.drop(columns="minutes")), count="time", service_minutes=45)
    assert crimes.weight.tolist() == [0.75] * 60 and "only part" in crimes.notes[-1]


def test_one_flag_names_any_column(cars, load):
    text = csv(cars.rename(columns={"cleared": "t4", "unit": "who", "priority": "p"}))
    named = ("cleared=T4", "unit=who", "priority=p:10", "arrived=")
    sent = load(text, count="time", call_columns=named).dispatches
    np.testing.assert_allclose(sent.busy_min, minutes(cars, "dispatched", "cleared"))
    assert (sent.unit_names, sent.priority_names) == (("1A", "2B"), ("10", "1", "2")) and np.isnat(sent.arrived).all()
    for wrong, cause in [("cleared=type", "needs a time"), ("busy=t4", "needs a duration"), ("id=x9", "no column")]:
        with pytest.raises(InputError, match=cause):
            load(text, count="time", call_columns=(wrong,))
    with pytest.raises(InputError, match="The roles are id, unit"):
        Reading(call_columns=("left=t4",))


@pytest.mark.parametrize(
    "order",
    [("1", "2", "10"), ("3", "2", "1"), ("A", "B", "C"), ("2A", "2B", "1A"), ("Emergency", "High", "Non-urgent")],
)
def test_priorities_go_by_their_names_and_by_who_was_reached_sooner(order, cars, load):
    rank = np.arange(60) % 3
    late = pd.to_timedelta(rank * 20, "min")
    slowed = cars.assign(priority=np.array(order)[rank], **{role: cars[role] + late for role in STAMPS[1:]})
    assert load(csv(slowed), dispatches_needed=True).dispatches.priority_names == order


def test_cars_come_back_from_a_geopackage_unchanged(cars, load, tmp_path):
    cars.loc[0, ["cleared", "arrived", "priority", "unit"]] = None
    sent = load(csv(cars), count="time").dispatches
    gpd.GeoDataFrame(sent.to_frame(), geometry=[None] * 60, crs=4326).to_file(tmp_path / "cars.gpkg")
    back = Dispatches.from_frame(gpd.read_file(tmp_path / "cars.gpkg"))
    for field in fields(Dispatches):
        np.testing.assert_array_equal(getattr(back, field.name), getattr(sent, field.name), strict=True)


def test_inspect_shows_the_columns(cars, write):
    found = inspect_incidents(write(csv(cars)))
    assert found.call_columns == {"id": "call_no"} | {role: role for role in ("unit", "priority", *STAMPS)}
    assert ("", "cleared: 'cleared'") in found.summary() and (found.dispatches.calls, found.dispatches.cars) == (40, 60)


@pytest.mark.parametrize(
    ("name", "roles"),
    [
        ("cincinnati.json.gz", "priority received dispatched arrived cleared"),
        ("detroit.csv.gz", "unit priority received wait drive response scene total"),
        ("new_orleans.csv.gz", "priority received dispatched arrived cleared"),
        ("new_york.csv.gz", "priority received dispatched arrived cleared"),
        ("seattle.csv.gz", "priority received arrived"),
    ],
)
def test_real_layouts(name, roles, shared_data):
    assert list(inspect_incidents(shared_data / "calls" / "layouts" / name).call_columns) == ["id", *roles.split()]


def test_real_engine_hours_match_a_plain_sum(shared_data):
    (path,) = (shared_data / "calls").glob("*unit_responses*")
    raw = pd.read_csv(path, parse_dates=["dispatch_timestamp", "available_timestamp"]).query("unit_type == 'ENGINE'")
    engines = load_incidents(path, workload=Workload(count="time", where=("unit_type=ENGINE",)))
    assert (len(engines), len(engines.dispatches)) == (raw.call_number.nunique(), len(raw))
    assert engines.weight.sum() == pytest.approx(minutes(raw, "dispatch_timestamp", "available_timestamp").sum() / 60)

import json

import numpy as np
import pytest
import shapely

from districting.response.roads import Roads
from districting.rules.model import Rules
from tests.response.streets import UTM, crimes, grid, poisson_minutes, random_calls, records, replayed, stations, strips

HALVES = strips(1000)


def test_one_car_at_a_station():
    response = replayed(
        crimes(np.full((50, 2), 500), 60 * np.arange(50)), strips(), rules=Rules(stations=stations((0, 0)))
    )
    figures = response.proposed.overall
    assert (figures.mean_min, figures.p90_min, figures.drive_min) == pytest.approx((3, 3, 3))
    assert (figures.wait_min, figures.waited_share, figures.cross_district_share) == (0, 0, 0)
    assert figures.busy_share == pytest.approx(23 / 60)
    assert "only part of a patrol's work" in response.notes[0]


def test_a_patrolling_car_is_anywhere_in_its_district():
    response = replayed(crimes(np.full((400, 2), 1.0), 60 * np.arange(400)), strips())
    assert response.proposed.overall.drive_min == pytest.approx(1 + 4, rel=0.02)


def test_the_same_districts_change_nothing_and_a_seed_repeats():
    incidents = crimes(*random_calls(500, 30))
    response, again, other = (replayed(incidents, HALVES, current=HALVES, seed=seed) for seed in (1, 1, 2))
    assert len(response.changes.overall) == 7
    assert {(change.difference, change.is_clear) for change in response.changes.overall.values()} == {(0, False)}
    assert json.dumps(response.as_dict()) == json.dumps(again.as_dict()) != json.dumps(other.as_dict())


def test_even_districts_clearly_beat_lopsided_ones_and_the_map_shows_where():
    response = replayed(crimes(*random_calls(3000, 200)), HALVES, current=strips(200))
    change, before, after = response.changes.overall["mean_min"], response.current.overall, response.proposed.overall
    assert change.low < change.difference < change.high < 0
    assert change.difference == pytest.approx(after.mean_min - before.mean_min)
    from_west = np.argsort(shapely.bounds(response.cells.squares)[:, 0])
    gaps = [response.cells.changes[i].difference for i in from_west]
    assert np.mean(gaps[:6]) > 0 > np.mean(gaps[-6:])


def clear_figures(response):
    changes = response.changes
    parts = (changes.overall.values(), changes.by_priority.values(), changes.by_district.values())
    return sum(change.is_clear for part in (*parts, response.cells.changes) for change in part)


def test_a_harmless_change_is_seldom_clear_anywhere():
    """The borders move by 20 m, and no street changes hands."""
    borders = np.arange(240, 2000, 200)
    roads = Roads.of(grid(21, kmh=30), UTM)
    found = []
    for seed in range(20):
        incidents = records(*random_calls(600, 5, seed), priority=np.arange(600) % 2)
        response = replayed(incidents, strips(*borders + 20), current=strips(*borders), roads=roads, seed=seed)
        assert not response.changes.overall["mean_min"].is_nil
        found.append(clear_figures(response))
    assert np.count_nonzero(found) <= 2


@pytest.mark.parametrize(("step", "hours"), [(60, 47), (-60, 49)], ids=["spring", "autumn"])
def test_a_change_of_the_clocks_changes_no_wait_and_no_share(step, hours):
    """From Saturday to Sunday, one call after another takes 19 minutes in each 20."""
    elapsed = 5 * 1440 + np.arange(0, 60 * hours, 20)
    ahead = step * (elapsed >= 6 * 1440 + 120)
    response = replayed(records((0, 0), elapsed + ahead, busy=19, offset=ahead - 330), strips())
    figures = response.proposed.overall
    assert (figures.waited_share, figures.busy_share, 24 * response.days) == pytest.approx((0, 0.95, hours))
    assert [hour.calls for hour in response.proposed.by_hour[:4]] == ([6, 6, 3, 6] if step > 0 else [6, 9, 6, 6])


def test_strays_and_gaps_are_not_idle_time():
    minutes = poisson_minutes(np.random.default_rng(0), [20] * 56)
    clean = replayed(records((0, 0), minutes, busy=50), strips())
    apart = np.append(minutes + 91 * 1440 * (minutes > 28 * 1440), -365 * 1440)
    response = replayed(records((0, 0), apart, busy=50), strips())
    assert response.proposed.overall.busy_share == clean.proposed.overall.busy_share == pytest.approx(0.7, abs=0.05)
    assert response.days == 56 and not clean.notes
    assert "1 call at times that the file barely covers, on 2023-03-05" in response.notes[0]
    assert "from 2024-04-01 to 2024-06-30" in response.notes[1]


def test_only_the_chosen_hours_are_time_on_duty():
    response = replayed(records((0, 0), 1440 * np.arange(10) + 500, busy=45), strips(), hours="07:30-09:00")
    assert response.proposed.overall.busy_share == pytest.approx(0.5) and not response.notes


def test_cars_keep_to_their_division():
    incidents = crimes(*random_calls(500, 30))
    free, kept = (replayed(incidents, HALVES, rules=Rules(within=zones)).proposed.overall for zones in (None, HALVES))
    assert free.cross_district_share > 0.2 and kept.cross_district_share == 0 and kept.wait_min > free.wait_min


def test_an_endless_queue_has_no_average():
    xy, minutes = random_calls(600, 10)
    xy[20:, 0] *= 0.45
    response = replayed(crimes(xy, minutes), HALVES, current=HALVES, rules=Rules(within=HALVES))
    west, east = response.proposed.by_district.values()
    assert (west.mean_min, west.p90_min, west.wait_min, west.busy_share) == (None, None, None, 1)
    assert east.mean_min > 0 and response.proposed.overall.mean_min is None
    assert "mean_min" not in response.changes.overall and not response.as_dict()["keeps_up"]
    assert any("The cars cannot keep up in 1" in note for note in response.notes)


def test_a_division_with_no_cars(tmp_path):
    (tmp_path / "cars.csv").write_text("district,cars\n1,2\n2,0\n")
    options = {"cars": tmp_path / "cars.csv", "rules": Rules(within=HALVES), "current": HALVES}
    response = replayed(crimes(*random_calls(200, 60)), HALVES, **options)
    assert response.proposed.overloaded == ("2",) and "none is on duty" in response.notes[0]
    json.dumps(response.as_dict(), allow_nan=False)


def test_shifts_of_equal_strength_are_one_long_shift(tmp_path):
    (tmp_path / "cars.csv").write_text("shift,cars\n07-19,2\n19-07,2\n")
    incidents = crimes(*random_calls(300, 10))
    assert (
        replayed(incidents, HALVES, cars=tmp_path / "cars.csv").proposed == replayed(incidents, HALVES, cars=2).proposed
    )


def test_urgent_calls_wait_less():
    xy, minutes = random_calls(2000, 15)
    by_priority = replayed(records(xy, minutes, priority=np.arange(2000) % 2), HALVES).proposed.by_priority
    urgent, other = by_priority.values()
    assert urgent.wait_min < 0.7 * other.wait_min


def test_the_fit_finds_the_turn_out_and_the_pace_and_is_checked_on_later_calls():
    def week(seed):
        xy, minutes = random_calls(1500, 300, seed)
        xy, east = xy.round(-2), xy[:, 0] > 1000
        road_min = np.abs(xy - np.where(east[:, None], (1500, 1000), (500, 1000))).sum(axis=1) / 500
        luck = np.random.default_rng(seed).uniform(0.8, 1.2, 1500)
        return records(xy, minutes, delay=1.0, drive=(2 + 1.5 * road_min) * luck, unit=east)

    response = replayed(week(1), HALVES, holdout=week(2), rules=Rules(stations=stations((500, 1000), (1500, 1000))))
    pace, record = response.pace, response.records[0]
    assert (pace.turnout_min, pace.factor) == pytest.approx((2, 1.5), rel=0.05)
    assert pace.check.drives == 1500 and pace.check.error_min < 0.5 < pace.check.error_of_mean_min
    assert record.modelled.mean_min == pytest.approx(record.recorded.mean_min, rel=0.05)
    assert replayed(week(3), strips(), pace=pace).pace is pace


def test_times_that_distance_does_not_explain_keep_the_roads_speeds():
    xy, minutes = random_calls(400, 100)
    pace = replayed(records(xy, minutes, drive=np.random.default_rng(5).uniform(5, 15, 400)), HALVES).pace
    assert (pace.factor, pace.factor_is_fitted, pace.drives, pace.check.drives) == (1, False, 300, 100)


@pytest.mark.parametrize(("roads", "words"), [(None, "There are no streets"), (Roads.of(grid(3), UTM), "do not reach")])
def test_straight_lines_stand_in_for_missing_streets(roads, words):
    incidents = crimes(np.tile([1200.0, 1600.0], (50, 1)), 60 * np.arange(50))
    response = replayed(incidents, strips(), roads=roads, rules=Rules(stations=stations((0, 0))))
    assert response.proposed.overall.drive_min == pytest.approx(1 + 2 * 1.3 * 60 / 40, rel=0.01)
    assert words in response.notes[0] and not response.on_roads


def test_a_single_call():
    assert replayed(crimes(np.ones((1, 2)), [5]), HALVES, current=HALVES).proposed.overall.calls == 1


@pytest.mark.parametrize(("days", "cars"), [(7, 11 / 7), (9, 13 / 9), (13, 19 / 13), (3, 1)])
def test_each_weekday_counts_as_often_as_the_calls_cover_it(tmp_path, days, cars):
    (tmp_path / "cars.csv").write_text("district,days,cars\n1,Mon-Fri,1\n1,Sat-Sun,3\n")
    response = replayed(records((0, 0), 60 * np.arange(24 * days), busy=30), strips(), cars=tmp_path / "cars.csv")
    assert (response.proposed.overall.cars, response.proposed.overall.busy_share) == pytest.approx((cars, 0.5 / cars))
    assert any("no Thursday, Friday, Saturday or Sunday" in note for note in response.notes) == (days == 3)


@pytest.mark.parametrize(("first_day", "keeps_up"), [(0, False), (5, True)])
def test_cars_of_other_weekdays_do_not_help_to_keep_up(tmp_path, first_day, keeps_up):
    (tmp_path / "cars.csv").write_text("district,days,cars\n1,Mon-Fri,1\n1,Sat-Sun,9\n")
    incidents = records((0, 0), 1440 * first_day + 20 * np.arange(144), busy=30)
    response = replayed(incidents, strips(), cars=tmp_path / "cars.csv")
    assert response.as_dict()["keeps_up"] == keeps_up == (response.proposed.overall.waited_share == 0)

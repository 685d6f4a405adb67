from dataclasses import replace

import numpy as np
import pytest

from districting.errors import InputError
from districting.response.calls import Calls
from tests.response.streets import UTM, crimes, incidents_at, random_calls, records


def test_a_backup_is_asked_for_as_late_as_it_was_and_the_first_arrival_counts():
    incidents = records((0, 0), [10, 10, 10], call=[4] * 3, delay=np.array([9, 2, 2]), drive=np.array([1, 12, np.nan]))
    calls = Calls.of(incidents, UTM, None)
    assert (calls.response_min.tolist(), calls.drive_min.tolist()) == ([10], [1])
    assert (calls.cars.ready - calls.received).tolist() == [2, 2, 9]
    assert calls.cars.hold_min.tolist() == [8, 20, 19]
    assert calls.cars.holds_from_dispatch.tolist() == (~calls.cars.can_be_first).tolist() == [False, True, False]


def test_a_recorded_queue_is_not_replayed_as_call_taking():
    calls = Calls.of(records((0, 0), [0, 100, 200], delay=np.array([1, 3, 45])), UTM, None)
    assert (calls.cars.ready - calls.received).tolist() == [1, 3, 2]


def test_a_rare_long_delay_is_no_queue():
    calls = Calls.of(records((0, 0), 100 * np.arange(20), delay=np.array([1] * 19 + [12])), UTM, None)
    assert (calls.cars.ready - calls.received)[-1] == 12


@pytest.mark.parametrize(("drives", "on_view"), [([0, 4], [True, False]), ([0, 0], [False, False])])
def test_calls_that_officers_came_upon(drives, on_view):
    assert Calls.of(records((0, 0), [0, 100], drive=np.array(drives)), UTM, None).on_view.tolist() == on_view


def test_stray_old_calls_do_not_stretch_the_period():
    xy, _ = random_calls(1500, 1)
    calls = Calls.of(crimes(xy, np.append([-20_000, 100, 300], np.linspace(480, 3359, 1497))), UTM, 20)
    assert calls.period.minutes[::60].tolist() == [0] * 8 + [1] * 48 + [0] * 112
    assert calls.notes == (
        "Left out of the replay: 3 calls at times that the file barely covers, on 2024-02-19 and 2024-03-04.",
    )


def test_hours_and_weekdays_that_were_filtered_out_are_not_idle_time():
    xy, _ = random_calls(8000, 1)
    minutes = np.linspace(0, 70 * 1440 - 1, 8000)
    kept = (minutes % 1440 >= 960) & (minutes // 1440 % 7 < 5)
    calls = Calls.of(crimes(xy[kept], minutes[kept]), UTM, 20)
    assert calls.period.minutes[::60].tolist() == ([0] * 16 + [10] * 8) * 5 + [0] * 48
    assert "no call from 00:00 to 16:00 or on any Saturday or Sunday." in calls.notes[0]


def test_the_cars_of_one_call_may_be_on_different_clocks():
    """The first is sent at 01:55, and the second ten minutes later, at 03:05."""
    calls = Calls.of(records((0, 0), [115, 185], call=[0, 0], drive=np.array([20, 2]), offset=[-360, -300]), UTM, None)
    assert (calls.cars.ready - calls.received).tolist() == [0, 10]
    assert (calls.response_min.tolist(), calls.hour.tolist(), calls.cars.is_relief.any()) == ([12], [1], False)


def test_calls_dated_by_month_alone_have_no_weekday():
    incidents = replace(records((0, 0), 28 * 1440 + 60 * np.arange(20)), has_days=False)
    with pytest.raises(InputError, match="which weekday"):
        Calls.of(incidents, UTM, None)


def test_calls_with_no_time_of_day_are_counted():
    incidents = replace(crimes(*random_calls(3, 60)), minute=np.array([5, -1, -1], np.int16))
    assert Calls.of(incidents, UTM, 20).notes == ("Left out of the replay: 2 calls with no time of day.",)


def test_what_a_replay_cannot_do_without():
    with pytest.raises(InputError, match="--service-minutes 30"):
        Calls.of(crimes(*random_calls(3, 60)), UTM, None)
    with pytest.raises(InputError, match="the date and the time of day"):
        Calls.of(incidents_at(np.zeros((3, 2))), UTM, 20)

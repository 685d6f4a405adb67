from datetime import date

import numpy as np
import pytest

from districting.errors import InputError
from districting.sources.incidents import Account
from tests.sources.saved import csv


def dated(*dates, header="date"):
    return f"lat,lon,{header}\n" + "".join(f"41.88{row},-87.63,{text}\n" for row, text in enumerate(dates))


AMBIGUOUS = dated("01/02/2023 08:00", "03/04/2023 23:00", "05/05/2023 09:00", "06/07/2024 10:30")


@pytest.mark.parametrize("choice", [{"since": date(2023, 2, 1)}, {"weekdays": ("mon",)}, {"dates_needed": True}])
def test_an_ambiguous_order_is_refused_where_it_changes_the_result(choice, load):
    with pytest.raises(InputError, match=r"'01/02/2023' could be day first or month first.*--date-order dmy"):
        load(AMBIGUOUS, **choice)


@pytest.mark.parametrize(("choice", "kept"), [({}, 4), ({"until": date(2023, 12, 31)}, 3), ({"hours": "22-6"}, 1)])
def test_an_ambiguous_order_is_let_be_where_it_changes_nothing(choice, kept, load):
    incidents = load(AMBIGUOUS, **choice)
    assert len(incidents) == kept
    assert np.isnat(incidents.time[0])
    assert incidents.hour.min() >= 0
    assert incidents.weekday.max() == -1


@pytest.mark.parametrize(("order", "first"), [("dmy", "2023-02-01T08:00"), ("mdy", "2023-01-02T08:00")])
def test_the_order_can_be_given(order, first, load):
    assert load(AMBIGUOUS, date_order=order).time[0] == np.datetime64(first)


def test_an_order_that_the_dates_contradict_is_refused(load):
    with pytest.raises(InputError, match="'25/12/2023', which do not fit --date-order mdy"):
        load(dated("01/02/2023", "25/12/2023"), date_order="mdy")


def test_a_file_that_mixes_orders_is_ambiguous(load):
    with pytest.raises(InputError, match="ambiguous"):
        load(dated("25/12/2023", "26/12/2023", "12/25/2023", "01/02/2023"), since=date(2023, 2, 1))


def test_another_date_column_can_show_the_order(load):
    incidents = load(dated("01/02/2023,20/02/2023", header="date,report date"))
    assert incidents.time[0] == np.datetime64("2023-02-01")


def test_filters_equal_a_direct_computation(frame, load):
    incidents = load(csv(frame), since=date(2023, 3, 25), until=date(2023, 11, 30), hours="20-8", weekdays=("fri-mon",))
    when = frame.date.dt
    expected = frame[
        when.date.between(date(2023, 3, 25), date(2023, 11, 30))
        & ((when.hour >= 20) | (when.hour < 8))
        & when.day_of_week.isin([4, 5, 6, 0])
    ]
    np.testing.assert_array_equal(incidents.time, expected.date)
    assert incidents.account == Account(60, filtered=60 - len(expected))


def test_the_last_day_is_included_and_the_last_hour_is_not(load):
    text = dated("2023-05-01 05:59", "2023-05-01 06:00", "2023-05-01 23:59:59", "2023-05-02 00:00")
    assert load(text, until=date(2023, 5, 1), hours="22-6").minute.tolist() == [359, 1439]


def test_rows_with_no_date_are_counted_as_filtered(load):
    incidents = load(dated("2023-05-01", "2023-05-02", "unknown", "2023-05-03"), since=date(2023, 1, 1))
    assert incidents.account == Account(4, filtered=1)
    assert "1 row with no readable date" in incidents.notes[0]


def test_months_count_in_full_and_have_no_weekdays(load):
    text = dated("2023-01", "2023-02", "2023-03", header="Month")
    incidents = load(text, since=date(2023, 2, 15))
    assert (len(incidents), incidents.has_days) == (2, False)
    with pytest.raises(InputError, match="--weekdays needs them"):
        load(text, weekdays=("sun",))


def test_midnight_throughout_is_not_a_time_of_day(load):
    with pytest.raises(InputError, match="No times of day"):
        load(dated("2023-05-01 00:00:00", "2023-05-02 00:00:00"), hours="22-6")


def test_a_period_needs_dates_and_must_leave_something(frame, load):
    with pytest.raises(InputError, match=r"No dates.*--time-column"):
        load(csv(frame.drop(columns="date")), since=date(2023, 1, 1))
    with pytest.raises(InputError, match="dates run from 2023-01"):
        load(csv(frame), since=date(2030, 1, 1))


def test_utc_is_kept_as_written_unless_a_zone_is_given(load):
    text = dated("2023-01-10T03:30:00Z", "2023-07-10T03:30:00Z")
    assert "--time-zone" in load(text).notes[0]
    local = load(text, time_zone="America/Chicago")
    assert local.time.astype(str).tolist() == ["2023-01-09T21:30:00", "2023-07-09T22:30:00"]
    assert local.hour.tolist() == [21, 22]


def test_time_columns_can_be_named(load):
    text = dated("2023-05-01 10:00,2023-06-02,930", header="occurred,closed,at")
    assert load(text, time_columns=("Closed", "at")).time[0] == np.datetime64("2023-06-02T09:30")
    with pytest.raises(InputError, match="--time-column 'lat'"):
        load(text, time_columns=("lat",))


def notes_of(incidents):
    return " ".join(incidents.notes)


@pytest.mark.parametrize(
    ("header", "cells", "reason"),
    [
        ("occurred_date,approved", "5 Brumaire 24", "cells such as '5 Brumaire 24' could not be read"),
        ("date,stamp", "last night", "cells such as 'last night' could not be read"),
        ("occurred,report_date", "05.03.24 half past one", "could not be read"),
        ("OCCURDATE,APPROVED", "5 Brum 24", "could not be read"),
        ("occurred_on,approved", "3025264600000", "could not be read"),
        ("occurred_date,report_date", "", "it is blank"),
        ("occurred_date,report_date", "2024-03", "it gives only the month"),
    ],
)
def test_a_better_named_column_is_not_passed_over_in_silence(header, cells, reason, load):
    incidents = load(dated(*[f"{cells},2024-04-20 09:10"] * 3, header=header))
    better, used = header.split(",")
    assert incidents.time[0] == np.datetime64("2024-04-20T09:10")
    assert f"{better!r} was passed over" in notes_of(incidents)
    assert f"{reason}; {used!r} served instead" in notes_of(incidents)


def test_an_oracle_timestamp_is_preferred_to_the_approval_date(load):
    rows = ("05-MAR-24 01.30.00 PM,2024-04-20 09:00", "16-MAR-24 07.10.00 AM,2024-04-21 10:15")
    incidents = load(dated(*rows, header="occurred_date,approved"))
    assert incidents.time.astype(str).tolist() == ["2024-03-05T13:30:00", "2024-03-16T07:10:00"]
    assert incidents.notes == ()


def test_a_time_of_day_that_belongs_to_another_event_is_noted(load):
    assert "may not go together" in notes_of(load(dated("2024-03-05,13:30", header="occurred_date,report_time")))


def test_the_only_date_or_time_column_is_reported_if_unread(load):
    assert "no other column has the time" in notes_of(load(dated("soon", "later")))
    assert "'time' was passed over" in notes_of(load(dated("2024-03-05,dusk", "2024-03-06,dawn", header="date,time")))


def test_columns_that_only_sound_like_times_get_no_note(load):
    header = "date,incident_number,day_of_week,response_time,incident_type,time_of_day"
    assert load(dated("2024-03-05,24-03-0051,Tuesday,fast,Theft,Night", header=header)).notes == ()


@pytest.mark.parametrize("layout", ["2024-03-05 {}:{}0,", "2024-03-05,{}:{}0", "2024-03-05,{}{}0"])
def test_a_twelve_hour_clock_with_no_marker_gives_no_times_of_day(layout, load):
    text = dated(*(layout.format(hour, hour % 6) for hour in range(1, 13)), header="date,time")
    incidents = load(text)
    assert "a.m. and p.m. seem to be lost" in notes_of(incidents)
    assert (incidents.hour.max(), set(incidents.time.astype(str))) == (-1, {"2024-03-05T00:00:00"})


@pytest.mark.parametrize("hours", [range(13), range(1, 14), [7, 8, 9, 10, 11, 12] * 2, [1, 12]])
def test_morning_hours_that_may_be_real_are_kept(hours, load):
    incidents = load(dated(*(f"2024-03-05 {hour}:{row + 10}" for row, hour in enumerate(hours))))
    assert (incidents.hour.tolist(), incidents.notes) == (list(hours), ())


def test_a_marker_that_is_missing_from_one_row_is_noticed(load):
    incidents = load(dated(*["2024-03-05 1:30 PM"] * 5, "2024-03-05 2:30"))
    assert incidents.hour.tolist() == [13] * 5 + [-1]
    assert "in 1 row with no marker" in notes_of(incidents)


@pytest.mark.parametrize(
    "times",
    [
        ("13.30", "07.05"),
        ("13.30.00", "07.05.00"),
        ("13h30", "7h05"),
        ("13:30 Uhr", "7:05 Uhr"),
        ("午後1:30", "午前7:05"),
        ("1:30:00 p. m.", "7:05:00 a. m."),
        ("12/30/1899 1:30:00 PM", "12/30/1899 7:05:00 AM"),
        ("1900-01-01 13:30:00.000", "1900-01-01 07:05:00.000"),
        ("0.5625", "0.295138889"),
        ("133000", "70500"),
    ],
)
def test_a_column_of_times_of_day_is_read(times, load):
    incidents = load(dated(*(f"2024-03-05,{time}" for time in times), header="date,time"))
    assert (incidents.minute.tolist(), incidents.notes) == ([810, 425], ())


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("time", "13:30", "1:30 or 2"),
        ("time", "13:30", "2024-03-09 13:30"),
        ("hour,minute", "13,30", "13,61"),
        ("time,half", "1:30,오후", "1:30,night"),
        ("time,half", "1:30,PM", "13:30,AM"),
    ],
)
def test_an_unread_time_of_day_is_counted_and_keeps_its_date(header, good, bad, load):
    incidents = load(dated(*[f"2024-03-05,{good}"] * 3, f"2024-03-05,{bad}", header=f"date,{header}"))
    assert incidents.minute.tolist() == [810, 810, 810, -1]
    assert incidents.time[3] == np.datetime64("2024-03-05")
    assert f"1 row whose {header.split(',')[-1]!r} could not be read" in notes_of(incidents)


def test_decimal_hours_are_not_taken_for_minutes(load):
    incidents = load(dated(*(f"2024-03-05,{hour}" for hour in (13.25, 7.25, 9.25, 18.75)), header="date,time"))
    assert incidents.minute.max() == -1
    assert "'time' was passed over" in notes_of(incidents)


def test_spans_of_time_are_read_as_their_starts(load):
    incidents = load(dated("2024-03-05,08:00-08:59", "2024-03-05,13:00 - 13:59", header="date,time"))
    assert incidents.hour.tolist() == [8, 13]
    assert "the start of each" in notes_of(incidents)


@pytest.mark.parametrize(("header", "number"), [("occurred", 45356.5625), ("call_time", 1709645400)])
def test_a_number_is_a_date_under_a_name_that_says_so(header, number, load):
    assert load(dated(number, header=header)).time[0] == np.datetime64("2024-03-05T13:30")
    assert np.isnat(load(dated(number, header="case")).time[0])

import random

import numpy as np
import openpyxl
import pytest

from districting.errors import InputError
from districting.sources.rosters.read import read_roster


def read(tmp_path, text, **options):
    (tmp_path / "cars.csv").write_text(text, encoding="utf-8")
    return read_roster(tmp_path / "cars.csv", **options)


def at(roster, names, *hours):
    return [roster.table(names)[int(60 * hour)].tolist() for hour in hours]


@pytest.mark.parametrize(
    "text",
    [
        "district,shift,cars\n7,06:30-18:30,2\n7,18:30-06:30,1\n8,06:30-18:30,3\n",
        "Beat;Shift;Start;End;Units\n07;Day;6:30 AM;6:30 PM;2\n07;Night;6:30 PM;6:30 AM;1\n08;Day;0630;1830;3\n",
        "cars,shift start,shift end,beat number\n2,06:30:00,18:30:00,7.0\n1,18:30:00,06:30:00,7.0\n3,630,1830,8\n",
        "district,watch,hours,cars\n7,1,0630 to 1830,2\n7,2,1830 to 0630,1\n8,1,0630 to 1830,3\n",
        "district,Day 06:30-18:30,Night 18:30-06:30\n7,2,1\n8,3,\nTotal,5,1\n",
        "district,06:30-18:30,18:30-06:30\n*,2,1\n8,3,0\n",
        "district,06:30-18:30,18:30-06:30,Total\n*,2,1,3\n8,3,,3\n",
        "Patrol plan,,\n\nBeat,0630-1830,1830-0630\n7,2,1\n8,3,-\n,5,1\nSource: the duty office,,\n",
        "Shift,7,8\n06:30-18:30,2,3\n18:30-06:30,1,0\n",
        "Beat,Start,Length,Cars\n7,6:30 AM,12,2\n,6:30 PM,12:00,1\n8,0.2708333,12 h,3\n",
        "Beat,Watch,Hours,Officers,Cars\n7,Days,6:30-6:30,4,2\n7,Nights,6:30-6:30,2,1\n8,Days,6:30-6:30,3,3\n",
        'Beat,6:30a-6:30p,6:30p-6:30a\n7,"7A1, 7A2",7B1\n8,8A1 8A2 8A3,\n',
    ],
)
def test_the_forms_of_a_table(tmp_path, text):
    assert at(read(tmp_path, text), ["7", "8"], 6.4, 6.5, 18.4, 18.5) == [[1, 0], [2, 3], [2, 3], [1, 0]]


def test_shifts_that_overlap_add_up_and_a_table_may_lack_shifts_or_districts(tmp_path):
    assert at(read(tmp_path, "shift,cars\n00-24,1\n20-04,2\n"), ["a", "b"], 12, 2) == [[1, 1], [3, 3]]
    assert at(read(tmp_path, "district,cars\nNorth,2\nSouth,0\n"), ["south", "NORTH"], 12) == [[0, 2]]


def test_a_name_is_not_taken_for_hours_or_for_another_name(tmp_path):
    roster = read(tmp_path, "unit,shift,cars per shift\n1-2,07-19,2\nSa\u0303o,07-19,1\n3-4,07-19,2\n")
    assert at(roster, ["1-2", "São"], 6, 7) == [[0, 0], [2, 1]]


def test_names_that_do_not_match_are_reported(tmp_path):
    roster = read(tmp_path, "district,cars\n1,5\n2,3\n9,3\n")
    assert at(roster, ["1", "2", "3"], 0) == [[5, 3, 3]]
    lacking, unused = roster.notes(["1", "2", "3"])
    assert "no row for 3" in lacking and unused.endswith(": 9.")
    with pytest.raises(InputError, match="gives cars to 1, 2 and 9, but the districts are North"):
        roster.check(["North"])


def test_all_others_stands_for_any_other_district(tmp_path):
    roster = read(tmp_path, "district,cars\n1,5\nAll others,2\n")
    assert at(roster, ["1", "2"], 0) == [[5, 2]] and "'All others' stands for" in roster.notes(["1", "2"])[0]


def test_a_star_stands_for_any_other_district(tmp_path):
    roster = read(tmp_path, "district,cars\n1,5\n*,2\n")
    assert at(roster, ["1", "2"], 0) == [[5, 2]] and not roster.notes(["1", "2"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("district,shift,cars\n1,Day,2\n", "shift 'Day'. Give each shift's hours"),
        ("district,shift,cars\n1,07-25,2\n", "shift '07-25'"),
        ("district,cars\n1,1.5\n", "gives 1 '1.5' cars"),
        ("district,cars\n1,2\n2,NaN\n", "gives 2 'NaN' cars"),
        ("district,cars\n1,-1\n", "gives 1 '-1' cars"),
        ("district,cars\n1,0\n", "no car on duty"),
        ("district,cars\n1,2\n,3\n", "no district"),
        ("district,colour\n1,red\n", "columns district, shift and cars"),
        ("district,season,cars\n1,Summer,2\n1,Winter,2\n", "more than one row for 1.*'season'"),
        ("district,days,cars\n1,Mon-Fri,2\n1,Fri-Sun,2\n", "more than one row for 1 .* on Fri"),
        ("Beat,Day Cars,Evening Cars,Night Cars\n1,4,2,1\n", "not their hours.*'Day Cars 07:00-15:00'"),
        ("Beat,1st Watch,2nd Watch\n1,4,2\n", "not their hours"),
        ("Beat,Alpha,Bravo,Total cars\n1,4,2,6\n", "'Alpha' and 'Bravo', but not their hours"),
        ("Beat,Weekday Days,Weekend Nights\n1,4,2\n", "not their hours"),
        ("Beat,Team,Cars\n1,Graveyard,4\n2,Swing,1\n", "shift 'Graveyard'"),
        ("Beat,Shift,Officers\n1,07-19,4\n", "a car may hold two officers"),
        ("Beat,Shift,Min cars,Max cars\n1,07-19,1,2\n", "'Min cars' and 'Max cars' fit the role cars equally"),
        ("Beat,Unit\nNorth,11\nSouth,12\n", "numbers of cars or call signs"),
        ("Beat,Shift,Vehicles\n1,07-19,31\n1,19-07,32\n2,07-19,33\n2,19-07,34\n", "numbers of cars or call signs"),
        ("Beat,No.\n1,21\n2,35\n", "numbers of cars or call signs"),
        ("Beat,Car numbers\n1,2\n2,3\n", "numbers of cars or call signs"),
        ("Beat,Shift,Cars\n1,06-18 no relief on Sun,2\n", "unclear on which days"),
        ("Beat,Shift,Cars\n1,06-18 Mon-Sat Wed off,2\n", "unclear on which days"),
        ("Call sign,Shift\n1A12,07-19\n", "not their districts"),
        ("Beat,Day,Shift,Cars\n1,1,00-24,2\n1,2,00-24,3\n", "not understood as days"),
        ("Beat,Date,Car\n1,2024-01-01,101\n1,2024-01-02,102\n", "not understood as days"),
        ("Beat,Start,Cars\n1,06:00,2\n", "when shifts end"),
        ("Beat,Shift,Cars\n1,2024-07-03 00:00:00,2\n", "turns hours such as 7-3 into a date"),
        ("Beat,Shift,Cars\n1,9-5,2\n", "could be 09:00-17:00 or 21:00-05:00"),
        ("Beat,Shift,Cars\n1,7-3,2\n1,15-23,1\n", "no am or pm in '7-3'"),
        ("Beat,Shift,Cars\n1,7-3,1\n1,3-11,1\n1,11-7,1\n1,6-2,1\n", "no am or pm"),
        ("Beat,Shift,Cars\n1,6-6,2\n1,6-6,1\n", "add am and pm"),
        ("", "cars.csv"),
        ("district,shift,cars\n", "columns district, shift and cars"),
    ],
)
def test_a_table_that_cannot_be_used(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("heading", "signs"),
    [
        ("Car", "101 102 201"),
        ("Units", "4512 4513 4498"),
        ("Unit", "11 12 21"),
        ("Vehicle", "5 9 7"),
        ("Car No.", "1 2 1"),
        ("Patrol", "Adam Baker Charlie"),
        ("Cars", "1A12 1A14 2A12"),
    ],
)
def test_call_signs_are_one_car_each(tmp_path, heading, signs):
    rows = [f"{beat},{sign},00-24,2" for beat, sign in zip("112", signs.split(), strict=True)]
    assert at(read(tmp_path, "\n".join([f"Beat,{heading},Shift,Officers", *rows, ""])), ["1", "2"], 9) == [[2, 1]]


@pytest.mark.parametrize(
    ("shifts", "start"), [("7-3 3-11 11-7", 7), ("8-4 4-12 12-8", 8), ("06:00-02:00 02:00-10:00 10:00-06:00", 6)]
)
def test_shifts_on_a_12_hour_clock_cover_the_day_once(tmp_path, shifts, start):
    rows = [f"*,{shift},{cars}" for cars, shift in enumerate(shifts.split(), start=1)]
    roster = read(tmp_path, "\n".join(["beat,shift,cars", *reversed(rows), ""]))
    assert roster.table(["a"])[:, 0].tolist() == np.roll(np.repeat([1, 2, 3], 480), 60 * start).tolist()
    assert f"as {start:02}:00-{start + 8}:00" in roster.notes(["a"])[0]


@pytest.mark.parametrize(
    "text",
    [
        "district,days,shift,cars\n1,Mon-Fri,22-06,2\n1,Sat-Sun,22-06,3\n",
        'beat,when,shift,cars\n1,Weekdays,22-06,2\n1,"Saturday, Sunday",22-06,3\n',
        "beat,shift,S,M,T,W,T,F,S\n1,10pm-6am,3,2,2,2,2,2,3\n",
        "beat,shift,Lun,Mar,Mié,Jue,Vie,Sáb,Dom\n1,22-06,2,2,2,2,2,3,3\n",
        "beat,M-F 22-06,Weekend 22-06\n1,2,3\n",
        "beat,shift,cars\n1,Weekday 22-06,2\n1,Sat & Sun 22-06,3\n",
        "beat,call sign,shift,days off\n1,A,22-06,\n1,B,22-06,\n1,C,22-06,MTWRF\n",
        "beat,call sign,shift,weekdays,weekends\n1,A,22-06,x,x\n1,B,22-06,x,x\n1,C,22-06,,x\n",
        "beat,call sign,weekdays,weekends\n1,A,22-06,22-06\n1,B,22-06,22-06\n1,C,off,22-06\n",
    ],
)
def test_a_night_belongs_to_the_day_on_which_it_starts_and_the_week_wraps(tmp_path, text):
    week = read(tmp_path, text).table(["1"]).reshape(7, 24, 60)
    assert week[:, 23, 0].tolist() == [2, 2, 2, 2, 2, 3, 3]
    assert week[:, 5, 59].tolist() == [3, 2, 2, 2, 2, 2, 3]
    assert not week[:, 6:22].any()


@pytest.mark.parametrize("heading", ["Radio Cars", "Cars #", "Cars No", "Patrol Cars Number", "Units No."])
def test_a_plural_heading_leaves_it_to_the_values(tmp_path, heading):
    roster = read(tmp_path, f"Beat,{heading}\n1,2\n2,3\n")
    assert at(roster, ["1", "2"], 9) == [[2, 3]] and not roster.reading_notes
    assert at(read(tmp_path, f"Beat,{heading}\n1,101\n1,102\n2,201\n"), ["1", "2"], 9) == [[2, 1]]


@pytest.mark.parametrize("form", ["beat,shift,cars\n1,{},1\n", "beat,{}\n1,1\n"])
@pytest.mark.parametrize(
    ("days", "week"),
    [
        ("(no weekends)", "1111100"),
        ("except Sun", "1111110"),
        ("daily but not on Sa/Su", "1111100"),
        ("Mon-Sat excl. Wed", "1101110"),
        ("Sat & Sun off", "1111100"),
        ("Mon-Fri (Wed off)", "1101100"),
        ("off: Tue-Wed", "1001111"),
        ("non-weekend", "1111100"),
        ("Mon-Fri except holidays", "1111100"),
        ("No. of cars Sat", "0000010"),
    ],
)
def test_days_that_are_left_out(tmp_path, form, days, week):
    cars = read(tmp_path, form.format(f"06-18 {days}")).table(["1"]).reshape(7, 24, 60)
    assert "".join(map(str, cars[:, 12, 0])) == week


def test_days_that_are_all_alike_make_one_day(tmp_path):
    assert read(tmp_path, "days,cars\nMon-Fri,2\nSat-Sun,2\n").table(["1"]).shape == (1440, 1)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("beat,cars\n1,120\n2,250\n", "120 in district 1"),
        ("beat,shift,cars\n*,07:00-03:00,1\n*,03:00-07:00,1\n", "07:00-03:00 lasts 20 hours"),
        ("beat,shift,cars\n1,07-23,1\n2,06-22,1\n", "no car on duty anywhere in the hours 00:00-06:00 and 23:00"),
        ("beat,days,cars\n1,daily,1\n2,Mon-Fri,1\n", "no shift in district 2 on Sat-Sun"),
        ("beat,cars,platoon\n1,2,A\n2,1,B\n", "not used: 'platoon'"),
        ("beat,call sign\n1,A1\n2,A1\n", "at the same time: A1"),
        ("beat,call sign\n1,A1\n1,A1\n2,B1\n", "Counted once"),
        ("beat,car\n1,2\n2,2\n", "'car' is taken to count cars"),
        ("beat,units\n1,12\n2,17\n", "'units' is taken to count cars"),
        ("beat,cars\n1,31\n2,32\n*,33\n", "'cars' is taken to count cars"),
        ("beat,shift,cars\n*,00-24,1\n*,06-18 bar Sun,1\n", "'06-18 bar Sun' as Sun"),
        ("beat,shift,cars\n1,,2\n2,,1\n", "nothing under 'shift'"),
        ("beat,06-18,18-06\n1,2,1\n2,1,#N/A\n", "'#N/A' is taken for no car"),
        ("beat,strength\n1,2\n2,1\n", "cars from 'strength'"),
    ],
)
def test_what_is_doubtful_gets_a_note(tmp_path, text, note):
    (only,) = read(tmp_path, text).notes(["1", "2"])
    assert note in only


def test_the_column_of_districts_is_the_one_with_their_names(tmp_path):
    text = "Sector,Beat,Call sign\nN,1,A1\nN,2,A2\nS,3,A3\n"
    assert at(read(tmp_path, text, districts=["N", "S"]), ["N", "S"], 0) == [[2, 1]]
    assert at(read(tmp_path, text, districts=["1", "2", "3"]), ["1", "2", "3"], 0) == [[1, 1, 1]]


def test_districts_that_differ_only_in_spelling_keep_their_own_cars(tmp_path):
    roster = read(tmp_path, "district,cars\n01,2\n1,3\n")
    assert at(roster, ["1", "01"], 0) == [[3, 2]]
    with pytest.raises(InputError, match="more than one row"):
        roster.table(["1"])


def test_the_encoding_may_be_given(tmp_path):
    (tmp_path / "cars.csv").write_text("district,cars\nŁódź,2\n*,1\n", encoding="iso-8859-2")
    assert at(read_roster(tmp_path / "cars.csv", encoding="iso-8859-2"), ["Łódź"], 0) == [[2]]


def test_a_workbooks_sheet_of_cars_is_found_and_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Roster")
    for row in (["Beat", "06:00-18:00", "18:00-06:00"], ["North", 2, None], ["South", 3, 1]):
        sheet.append(row)
    book.save(tmp_path / "cars.xlsx")
    roster = read_roster(tmp_path / "cars.xlsx")
    assert at(roster, ["North", "South"], 12, 0) == [[2, 3], [0, 1]]
    assert "sheet 'Roster'" in roster.reading_notes[0]


@pytest.mark.parametrize("seed", range(40))
def test_one_roster_in_many_layouts(tmp_path, seed):
    rng = random.Random(seed)
    beats = rng.choice([["1", "2", "3"], ["North", "South", "Sun Valley"], ["101", "102", "2A"]])
    starts = rng.choice([(6, 14, 22), (7, 15, 23), (8, 16, 0)])
    clock = rng.choice(["{0:02}:00", "{0:02}00", "{1}", "{1}:00 {2}"])
    ends = [clock.format(hour, hour % 12 or 12, "AM" if hour < 12 else "PM") for hour in starts]
    shifts = [start + rng.choice(["-", " - ", " to "]) + end for start, end in zip(ends, ends[1:] + ends, strict=False)]
    days = rng.choice([("Mon-Fri", "Sat-Sun"), ("Weekdays", "Weekends"), ("Monday to Friday", "Sat/Sun")])
    cars = np.random.default_rng(seed).integers(1, 4, (3, 2, 3))
    cells = [(beats[b], days[d], shifts[s], cars[b, d, s]) for b, d, s in np.ndindex(cars.shape)]
    signs = [(*cell[:3], 100 + 10 * at + car, 2) for at, cell in enumerate(cells) for car in range(cell[3])]
    rows = [
        [("Beat", "Days", "Shift", "Cars"), *cells],
        [("Zone", "Day of week", "Tour", "Unit", "Officers"), *signs],
        [("Beat", "Days", *shifts), *((beats[b], days[d], *cars[b, d]) for b, d in np.ndindex(3, 2))],
        [("Beat", "Hours", *days), *((beats[b], shifts[s], *cars[b, :, s]) for b, s in np.ndindex(3, 3))],
    ][seed % 4]
    order = rng.sample(range(len(rows[0])), len(rows[0]))
    mark = rng.choice(",;\t")
    roster = read(tmp_path, "".join(mark.join(str(row[at]) for at in order) + "\n" for row in rows))
    week = np.repeat(cars[:, [0, 0, 0, 0, 0, 1, 1]].reshape(3, 21), 480, axis=1).T
    if starts[2] == 0:  # the last shift starts its own day
        week = np.repeat(np.roll(cars, 1, axis=2)[:, [0, 0, 0, 0, 0, 1, 1]].reshape(3, 21), 480, axis=1).T
    np.testing.assert_array_equal(roster.table(beats), np.roll(week, 60 * min(starts), axis=0))

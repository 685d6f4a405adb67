import pytest

from districting.errors import InputError
from districting.sources.rosters.model import Roster


def read(tmp_path, text):
    (tmp_path / "cars.csv").write_text(text, encoding="utf-8")
    return Roster.of(tmp_path / "cars.csv")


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


def test_a_star_stands_for_any_other_district(tmp_path):
    roster = read(tmp_path, "district,cars\n1,5\n*,2\n")
    assert at(roster, ["1", "2"], 0) == [[5, 2]] and not roster.notes(["1", "2"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("district,shift,cars\n1,Day,2\n", "shift 'Day'. Give each shift's hours"),
        ("district,shift,cars\n1,07-25,2\n", "shift '07-25'"),
        ("district,cars\n1,1.5\n", "gives 1 '1.5' cars"),
        ("district,cars\n1,-1\n", "gives 1 '-1' cars"),
        ("district,cars\n1,0\n", "no car on duty"),
        ("district,cars\n1,2\n,3\n", "no district"),
        ("district,colour\n1,red\n", "columns district, shift and cars"),
        ("district,weekday,cars\n1,Mon,2\n1,Tue,2\n", "more than one row for 1"),
    ],
)
def test_a_table_that_cannot_be_used(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)

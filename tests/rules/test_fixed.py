import numpy as np
import pytest

from districting.errors import InputError
from districting.rules.fixed import fix_units
from districting.sources.assignments import read_assignment

IDS = ("101", "102", "103", "104", "105", "106")
IN_A_ROW = np.column_stack([np.arange(5), np.arange(1, 6)])


@pytest.fixture
def fix(tmp_path):
    def fix(text, ids=IDS, **options):
        """Each unit's district, with a dot for a free one; and the notes."""
        (tmp_path / "fix.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        fixed = fix_units(read_assignment(tmp_path / "fix.csv"), ids, ids, edges=IN_A_ROW, **options)
        return " ".join((*fixed.districts, ".")[label] for label in fixed.labels), " ".join(fixed.notes)

    return fix


@pytest.mark.parametrize("marker", ["NA", "ZZZ", "ZZZZZZ", "<Null>", "#N/A", "Unassigned", "none", "-1", "-9999"])
def test_a_marker_leaves_its_unit_free(fix, marker):
    districts, notes = fix(f"BLOCKID,DISTRICT|101,1|102,{marker}|106,2")
    assert districts == "1 . . . . 2" and repr(marker) in notes


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("101,1|103,0|106,2", {}, "1 . 0 . . 2"),
        ("101,1|103,0|106,2", {"k": 3}, "1 . 0 . . 2"),
        ("101,1|103,0|106,2", {"k": 2}, "1 . . . . 2"),
        ("101,1|103,0|106,2", {"known": ("1", "2", "3")}, "1 . . . . 2"),
        ("101,North|103,0|106,South", {}, "North . . . . South"),
        ("101,1|102,0|103,0|104,0|105,0|106,2", {}, "1 . . . . 2"),
        ("101,0|102,1|103,1|104,0|105,2|106,2", {}, ". 1 1 . 2 2"),
        ("101,1|103,999|106,2", {}, "1 . . . . 2"),
    ],
)
def test_a_doubtful_name_is_judged_and_gets_a_note(fix, rows, options, expected):
    districts, notes = fix(f"unit,district|{rows}", **options)
    assert districts == expected and ("'0'" in notes or "'999'" in notes)


def test_spellings_make_one_district_unless_they_are_known_to_be_several(fix):
    table = "unit,district|101,01|102,1|103,1.0|104,1|105,north|106,NA"
    districts, notes = fix(table)
    assert districts == "1 1 1 1 north ." and "'01' as '1'" in notes
    assert fix("unit,district|101,1.0|106,2.0") == ("1 . . . . 2", "")
    assert fix(table, known=("001", "North"))[0] == "001 001 001 001 North ."
    assert fix(table, known=("01", "1", "1.0", "north", "NA")) == ("01 1 1.0 1 north NA", "")


@pytest.mark.parametrize(
    "text",
    [
        "unit,district|101.0,A|0106,B",
        "OBJECTID,RA,BEAT,Shape_Area|1,101,A,1.5|2,106,B,2.5",
        "Plan,Calls,Atom|A,12,101|B,40,106",
        "BEAT,SECTOR|101,A|106,B",
        "Areas for 2025,||RA,Beat|101,A|RA,Beat|106,B",
        "101,A|106,B",
        "A,101|B,106",
    ],
)
def test_the_columns_are_found_by_the_units_ids(fix, text):
    assert fix(text)[0] == "A . . . . B"


def test_no_row_of_a_table_without_a_heading_is_lost(fix):
    assert fix("101,1|102,NA|103,2|104,2")[0] == "1 . 2 2 . ."
    with pytest.raises(InputError, match="lacks: b7"):
        fix("b7,North|b1,North", ids=("b1", "b2"))


def test_row_numbers_and_districts_are_not_taken_for_units_that_are_numbered_alike(fix):
    ids = tuple("123456")
    assert fix("OBJECTID,RA,BEAT|1,6,2|2,5,1", ids)[0] == ". . . . 1 2"
    assert fix("OBJECTID,RA,BEAT|1,6,2|2,5,1", ids, id_column="objectid")[0].startswith("2 1")
    with pytest.raises(InputError, match="lacks: 998 and 999"):
        fix("RA,BEAT|998,1|999,2", ids)


def test_what_is_unclear_is_asked(fix):
    with pytest.raises(InputError, match="'OLD_BEAT' and 'NEW_BEAT' fit the role district"):
        fix("RA,OLD_BEAT,NEW_BEAT|101,1,1|102,1,2|103,2,2")
    assert fix("unit,district|01,A|1,B", ids=("01", "1"))[0] == "A B"
    with pytest.raises(InputError, match="could be '01' or '1'"):
        fix("unit,district|1.0,A", ids=("01", "1"))
    with pytest.raises(InputError, match="rounded the ids"):
        fix("GEOID,district|1.70318E+14,A")


@pytest.mark.parametrize("odd", ["free", "OUT", "XX", "??", "*", "UNASSGN"])
def test_a_name_unlike_the_others_gets_a_note(fix, odd):
    districts, notes = fix(f"unit,district|101,1|102,{odd}|106,2A")
    assert districts == f"1 {odd} . . . 2A" and f"unlike the others' names: {odd!r}." in notes
    assert not fix(f"unit,district|101,1|102,{odd}|106,2A", known=("1", "2A", odd))[1]


def test_names_that_differ_in_leading_zeros_get_a_note(fix):
    assert "'01A' and '1A'" in fix("unit,district|101,01A|102,1A|106,10A")[1]
    assert "'1A' and '01A'" in fix("unit,district|102,1A", known=("01A", "02A"))[1]


def test_a_marker_of_the_others_pattern_is_a_district_with_a_note(fix):
    districts, notes = fix("unit,district|101,NA|102,NB|106,SA")
    assert districts == "NA NB . . . SA" and "'NA' in fix.csv is taken for a district" in notes

from datetime import date

import numpy as np
import pandas as pd
import pytest

from districting.errors import InputError
from districting.sources.incidents import Account, Reading, Workload
from tests.sources.saved import csv


def test_categories_match_in_any_case_without_accents_and_by_pattern(frame, load):
    assert len(load(csv(frame), categories=("LESAO CORPORAL", "assault*"))) == (frame.type != "Theft").sum()
    assert len(load(csv(frame), exclude_categories=("theft",))) == (frame.type != "Theft").sum()


@pytest.mark.parametrize("field", ["categories", "exclude_categories"])
def test_a_category_that_matches_nothing_lists_the_near_ones(field, frame, load):
    with pytest.raises(InputError, match=r"'Asault' matches no category. The nearest are 'Assault, simple'"):
        load(csv(frame), **{field: ("Asault",)})


def test_another_column_can_serve_as_the_category(frame, load):
    text = csv(frame.assign(origin=["911", "On view", "911"] * 20))
    assert len(load(text, category_column="origin", exclude_categories=("on view",))) == 40
    with pytest.raises(InputError, match="--category-column"):
        load(csv(frame.drop(columns="type")), categories=("Theft",))


@pytest.mark.parametrize(
    "table",
    [
        "category,weight\ntheft,0.5\n*,3\n",
        "Theft;0,5\nAssault, simple;3\nles*;3\n",
        "Weight\tCode\tOffence\n3\t1\t*\n0.5\t2\tTheft\n",
    ],
)
def test_category_weights_multiply_a_weight_column(table, frame, load, write):
    incidents = load(csv(frame), category_weights=write(table, "harm.csv"), weight_column="Minutes")
    np.testing.assert_array_equal(incidents.weight, frame.minutes * np.where(frame.type == "Theft", 0.5, 3))
    assert (incidents.weighted_by, incidents.notes) == ("Minutes and harm.csv", ())


def test_the_table_is_read_in_the_given_encoding(frame, load, write):
    calls = csv(frame.assign(type=np.where(frame.type == "Theft", "Kradzież", "Inne"))).encode("iso-8859-2")
    table = write("category,weight\nKradzież,4\n*,1\n".encode("iso-8859-2"), "harm.csv")
    incidents = load(calls, category_weights=table, encoding="iso-8859-2")
    np.testing.assert_array_equal(incidents.weight, np.where(frame.type == "Theft", 4, 1))


def test_categories_left_out_of_the_table_count_one_and_are_named(frame, load, write):
    incidents = load(csv(frame), category_weights=write("category,weight\nTheft,4\n", "harm.csv"))
    np.testing.assert_array_equal(incidents.weight, np.where(frame.type == "Theft", 4, 1))
    assert "does not list 'Assault, simple', 'Lesão corporal'" in incidents.notes[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Thfet,2", "nearest are 'Theft'"),
        ("Theft,-2\n*,1", "0 or more"),
        ("Theft,2\nTHEFT,3", "two different weights"),
        ('Theft,"1,200"', "decimal mark or a thousands separator"),
        ("*,0", "weight of 0"),
    ],
)
def test_a_faulty_table_is_refused(rows, cause, frame, load, write):
    with pytest.raises(InputError, match=cause):
        load(csv(frame), category_weights=write(f"category,weight\n{rows}\n", "harm.csv"))


def test_rows_with_no_usable_weight_are_counted_as_filtered(frame, load):
    incidents = load(csv(frame[:5].assign(minutes=["1,200", "", "-1", "0:12:30", "soon"])), weight_column="minutes")
    assert incidents.weight.tolist() == [1200, 12.5]
    assert incidents.account == Account(5, filtered=3)
    with pytest.raises(InputError, match="holds no weights"):
        load(csv(frame), weight_column="type")


def test_reports_of_several_rows_are_pointed_out(frame, load):
    assert "50% of the rows repeat" in load(csv(pd.concat([frame, frame]).sort_index())).notes[0]


@pytest.mark.parametrize(
    ("settings", "options", "flag"),
    [
        (Workload, {"hours": "8-8"}, "--hours"),
        (Workload, {"hours": "22-25"}, "--hours"),
        (Workload, {"weekdays": ("t",)}, "--weekdays"),
        (Workload, {"since": date(2024, 1, 2), "until": date(2024, 1, 1)}, "--since"),
        (Reading, {"x_column": "x"}, "--y-column"),
        (Reading, {"date_order": "us"}, "--date-order"),
        (Reading, {"encoding": "ansi-ish"}, "--encoding"),
        (Reading, {"time_zone": "Chicago"}, "--time-zone"),
    ],
)
def test_settings_are_checked_before_any_file_is_read(settings, options, flag):
    with pytest.raises(InputError, match=flag):
        settings(**options)


def test_a_standard_table_may_list_offences_that_did_not_occur(frame, load, write):
    incidents = load(csv(frame), category_weights=write("category,weight\nTheft,4\nHomicide,50\n*,2\n", "harm.csv"))
    np.testing.assert_array_equal(incidents.weight, np.where(frame.type == "Theft", 4, 2))
    assert "No incident is of 'Homicide'" in incidents.notes[0]


def test_a_table_of_weights_is_joined_by_the_column_that_fits(frame, load, write):
    table = "OBJECTID,Crime type,Label,Harm\n1,Property,Theft,4\n2,Other,*,2\n"
    incidents = load(csv(frame), category_weights=write(table, "harm.csv"))
    np.testing.assert_array_equal(incidents.weight, np.where(frame.type == "Theft", 4, 2))


def test_weights_in_utf_8_go_with_incidents_in_a_code_page(frame, load, write):
    weights = write("category,weight\nAgressão,3\n", "weights.csv")
    incidents = load(csv(frame.assign(type="Agressão")).encode("cp1252"), encoding="cp1252", category_weights=weights)
    assert incidents.weight.tolist() == [3] * 60

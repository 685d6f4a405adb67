import pytest

from districting.errors import InputError
from tests.sources.streets.columns.layers import read

FIVE = ["motorway", "primary", "tertiary", "residential", "residential"]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"StreetType": ["HWY", "RD", "DR", "CT", "LN"], "BaseClass": ["HI", "AR", "CO", "RS", "RS"]}, FIVE),
        ({"MTFCC": ["S1100", "S1200", "S1630", "S1400"]}, ["motorway", "primary", "motorway_link", "residential"]),
        ({"CFCC": ["A15", "A21", "A31", "A41"]}, ["motorway", "primary", "secondary", "residential"]),
        ({"F_SYSTEM": [1, 3, 5, 7, 7]}, FIVE),
        ({"FUNCCLASS": [11.0, 14.0, 17.0, 19.0, 9.0]}, FIVE),
        ({"class": ["1", "2", "3", "4", "4"]}, ["motorway", "secondary", "tertiary", "residential", "residential"]),
        (
            {"RoadClass": ["Primary", "Secondary", "Local", "Ramp"]},
            ["motorway", "primary", "residential", "motorway_link"],
        ),
        ({"TYPE": ["Freeway", "Principal Arterial", "Major Collector", "Local Street", "LOCAL"]}, FIVE),
        ({"class": ["Minor Arterial", None, None, None]}, ["secondary", "", "", ""]),
        ({"ST_TYPE": ["Street", "Avenue", "Alley", "Highway", "Lane"]}, [""] * 5),
        ({"category": ["MAJOR", "MINOR", "MINOR"]}, ["primary", "residential", "residential"]),
        ({"category": ["Major", "Minor", "Local"]}, ["primary", "secondary", "residential"]),
        ({"RoadClass": ["Interstate", "Primary", "Local"]}, ["motorway", "primary", "residential"]),
        ({"CLASSE": ["Autoroute", "Artère", "Collectrice", "Rue locale", "Rue locale"]}, FIVE),
        ({"X7": ["Freeway", "Arterial", "Collector", "Local", "Local"]}, FIVE),
        ({"OWN_TYPE": ["Local"] * 4 + ["Private"], "F_SYSTEM": [1, 3, 5, 7, 7]}, FIVE),
        ({"FUNCTIONAL": [2, 5, 0, 0, 0]}, ["primary", "tertiary", *["residential"] * 3]),
        ({"highway": [["primary"], ["residential", "tertiary"]]}, ["primary", "residential"]),
        ({"class": [1, 1, 1, 2, 3]}, [""] * 5),
    ],
)
def test_classes_are_read_in_each_publishers_terms(values, expected):
    table, note = read(**values)
    assert table["highway"].tolist() == expected
    assert (f"classes from {[*values][-1]}" in note) == any(expected)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("Other Principal Arterial - Non-Freeway", "primary"),
        ("Principal Arterial (Non Interstate)", "primary"),
        ("Arterial, not a freeway or expressway", "primary"),
        ("Principal Arterial - Other Freeways", "motorway"),
        ("Primary road with limited access", "motorway"),
        ("Primary road without limited access", "primary"),
        ("Residential Collector", "tertiary"),
        ("Neighborhood Collector", "tertiary"),
        ("Local Arterial", "secondary"),
        ("Arterial with bike lane", "primary"),
        ("Collector (parking)", "tertiary"),
        ("Local w/ sidewalk", "residential"),
        ("Non-Arterial", "residential"),
        ("Arterial Ramp", "motorway_link"),
        ("Bike Path", "footway"),
    ],
)
def test_a_class_is_what_a_street_is_and_not_what_describes_it(words, expected):
    assert read(CLASS=[words, "Local"])[0]["highway"][0] == expected


def test_two_kinds_of_street_are_read_or_named_under_any_heading():
    for values in ({"RANK": ["Arterial", "Local"]}, {"ROAD_LEVEL": ["Major", "Minor"]}):
        assert read(**values)[0]["highway"].tolist() == ["primary", "residential"]
    table, notes = read(CRACKS=["Major", "Minor"])
    assert set(table["highway"]) == {""} and "class=CRACKS" in notes and "CODE=" not in notes
    assert read(RANK=["Arterial"] * 3 + ["Local"] * 2, F_SYSTEM=[1, 3, 5, 7, 7])[0]["highway"].tolist() == FIVE


def test_an_odd_cell_is_counted_and_drops_nothing():
    table, notes = read(F_SYSTEM=[3, 5] * 3 + [7] * 20 + [99])
    assert table["highway"].value_counts().to_dict() == {"residential": 20, "primary": 3, "tertiary": 3, "": 1}
    assert "1 cell with '99'" in notes


def test_unknown_codes_are_named_and_can_be_explained():
    codes = {"RD_CLASS": ["X", "Y", "Y"]}
    assert '--street-column "class=RD_CLASS"' in read(**codes)[1]
    assert "class=RD_CLASS:CODE=" in read(**codes)[1]
    assert list(read("class=rd_class:x=arterial,Y=local", **codes)[0]["highway"]) == ["primary", *["residential"] * 2]


def test_even_columns_that_differ_are_asked_about():
    with pytest.raises(InputError, match=r"class=CLASS_A.*class=CLASS_B"):
        read(CLASS_A=["Arterial", "Local"], CLASS_B=["Local", "Arterial"])

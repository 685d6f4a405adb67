import pytest

from tests import towns

LINES = towns.grid_lines(6, 6)
CLASSES = ["primary"] * 10 + ["residential"] * 50


def doubts(**columns):
    return [note for note in towns.streets(LINES, **columns).notes if "districting inspect" in note]


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"highway": ["residential"] * 60}, "No street is classed as a major one"),
        ({"highway": ["motorway", "residential"] * 30}, "50% of the streets are classed as freeways"),
        ({"highway": ["primary"] * 60}, "100% of the streets are classed as major"),
        ({"highway": CLASSES, "mph": [25] * 10 + [40] * 50}, "upside down"),
        ({"mph": [60] * 60}, "typical speed limit is 60 mph"),
        ({"oneway": ["FT"] * 30 + ["B"] * 30}, "no way there and back"),
    ],
)
def test_what_is_unlike_a_town_gets_a_note(columns, doubt):
    (note,) = doubts(**columns)
    assert doubt in note


def test_an_ordinary_town_gets_none():
    assert not doubts(highway=CLASSES, mph=[40] * 10 + [25] * 50, oneway=["FT", "TF"] * 15 + ["B"] * 30)

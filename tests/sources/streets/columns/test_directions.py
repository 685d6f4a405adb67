import numpy as np
import pytest
import shapely

from districting.errors import InputError
from tests import towns
from tests.sources.streets.columns.layers import read

WAYS = [1, -1, 0]
EAST_AND_NORTH = shapely.linestrings([[(0, 0), (90, 0)], [(0, 0), (0, 90)], [(90, 0), (90, 90)], [(0, 90), (90, 90)]])


def oneway(*choices, **options):
    return read(*choices, **options)[0]["oneway"].tolist()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"ONE_WAY": ["FT", "TF", "B"]}, WAYS),
        ({"ONE_WAY": ["F", "T", "B"]}, WAYS),
        ({"ONE_WAY": ["T", "F", "F"]}, [1, 0, 0]),
        ({"trafdir": ["W", "A", "T"]}, WAYS),
        ({"ONE_WAY": ["1.0", "-1.0", "0.0"]}, WAYS),
        ({"ONE_WAY": [True, False, False]}, [1, 0, 0]),
        ({"TWO_WAY": ["N", "Y", "Y"]}, [1, 0, 0]),
        ({"Direction": [1, -1, 0]}, WAYS),
        ({"directionality": ["in direction", "in opposite direction", "both directions"]}, WAYS),
        ({"SENS": ["Sens direct", "Sens inverse", "Double sens"]}, WAYS),
        ({"MAO_UNICA": ["S", "N", "N"]}, [1, 0, 0]),
        ({"ROUTE_DIR": [1, -1, 0], "St_PreDir": ["North", "West", ""], "ST_DIR": ["North", "North", "South"]}, WAYS),
        ({"Z9": ["FT", "TF", None]}, WAYS),
        ({"FT_MINUTES": [0.3, -1, 0.2], "TF_MINUTES": [-1, 0.3, 0.2]}, WAYS),
        ({"ONEWAY": ["Y", "Y", "N"], "ONEWAY_DIR": ["FT", "TF", ""]}, WAYS),
        ({"ONEWAY": ["Y", "Y", "N"], "DIR": ["", "TF", ""]}, WAYS),
        ({"ONEWAY": ["Y", "Y", "N"], "DIRECTION": ["FT", "TF", "FT"]}, WAYS),
        ({"ONEWAY": ["Same as geometry", "Not same as geometry", "Not one-way"]}, WAYS),
        ({"ONEWAY": ["One way, not reversed", "One way, not with digitized", "Two way, not divided"]}, WAYS),
        ({"ONEWAY": ["Y", "Y", "N"], "REVERSED": ["N", "Y", "N"]}, WAYS),
        ({"ONEWAY": [1, 1, 0], "ONEWAY_REV": [None, 1, None]}, WAYS),
        ({"ONEWAY": ["Y", "Y", "N"], "REVERSIBLE": ["N", "Y", "N"]}, [1, 1, 0]),
        ({"ONEWAY": ["Y", "Y", "N"], "TRAVEL": [1, -1, 0]}, WAYS),
        ({"ONEWAY": ["Y", "Y", "N"], "SIDE": [1, -1, -1]}, [1, 1, 0]),
        ({"ST_OPERATION": ["1-way", "2-way", "2-way"]}, [1, 0, 0]),
        ({"LAYER": [1, -1, 0], "PAVED": [1, 0, 1], "LIT": [0, -1, 0]}, [0, 0, 0]),
        ({"BIKE_ONEWAY": ["TF", "FT", "FT"], "ONEWAY": ["Y", "N", "N"]}, [1, 0, 0]),
    ],
)
def test_directions_are_read_in_each_publishers_terms(values, expected):
    table, notes = read(**values)
    assert table["oneway"].tolist() == expected and "Passed over" not in notes


def test_points_of_the_compass_are_directions_only_where_they_mark_one_way_streets():
    points = ["W", "N", "S", ""]
    assert oneway(lines=EAST_AND_NORTH, ONEWAY_DIR=points) == [-1, 1, -1, 0]
    assert oneway(lines=EAST_AND_NORTH, ONEWAY=list("YYYN"), DIR=points) == [-1, 1, -1, 0]
    assert oneway(lines=EAST_AND_NORTH, ONEWAY=list("YNNN"), DIR=points) == [1, 0, 0, 0]
    table, notes = read(lines=EAST_AND_NORTH, DIRECTION=points)
    assert not table["oneway"].any() and not notes


@pytest.mark.parametrize(
    "values",
    [
        {"ONEWAY": [1, 2, 3]},
        {"ONEWAY": [0, 1, 2]},
        {"ONEWAY": ["P", "Q", "Z"]},
        {"Direction": [0, 1, 1]},
        {"DIR": ["FT", "TF", "FT"]},
        {"TRAVEL": [0, 1, -1]},
        {"X": ["F", "T", "B"]},
        {"X": ["FT", "B", "B"]},
        {"REVERSED": ["Y", "N", "N"]},
    ],
)
def test_what_is_not_understood_is_named_and_not_guessed(values):
    table, notes = read(**values)
    assert not table["oneway"].any() and f'--street-column "oneway={next(iter(values))}"' in notes


def test_the_user_explains_numbered_codes():
    assert oneway("oneway=ONEWAY:2=FT,3=TF", ONEWAY=[2, 3, 1]) == WAYS
    assert oneway("oneway=A+B", A=["Y", "Y", "N"], B=["FT", "TF", "FT"]) == WAYS
    assert oneway("oneway=A+REVERSED", A=["Y", "Y", "N"], REVERSED=["N", "Y", "N"]) == WAYS
    assert oneway("oneway=FORWARD+REVERSE", FORWARD=["Y", "N", "Y"], REVERSE=["N", "Y", "Y"]) == WAYS
    assert oneway("oneway=TRAVEL", TRAVEL=WAYS) == WAYS
    with pytest.raises(InputError, match="CODE=FT"):
        oneway("oneway=ONEWAY", ONEWAY=[2, 3, 1])


def test_an_odd_cell_is_counted_and_drops_nothing():
    table, notes = read(ONEWAY=[*WAYS * 3, 2])
    assert table["oneway"].tolist() == [*WAYS * 3, 0] and "1 cell with '2'" in notes


def test_a_flag_and_a_direction_that_disagree_are_counted():
    assert "disagree on 1 street line" in read(ONEWAY=[*"YYN" * 5, "N"], DIR=[*["FT", "TF", "B"] * 5, "FT"])[1]


def test_the_network_decides_between_even_columns_or_else_the_user():
    lines = towns.grid_lines(4, 4)
    eastward = ["FT"] * 12 + ["B"] * 12
    alternating = ["FT", "TF"] * 6 + ["B"] * 12
    table, notes = read(lines=lines, ONEWAY_A=eastward, ONEWAY_B=alternating)
    assert np.sum(table["oneway"] == -1) == 6 and "strand" in notes
    with pytest.raises(InputError, match="equally well"):
        read(lines=lines, ONEWAY_A=["TF", "FT"] * 6 + ["B"] * 12, ONEWAY_B=alternating)

import pytest

from districting.errors import InputError
from tests.sources.streets.columns.layers import DALLAS, TORONTO, mph, read

IN_MILES = {
    "Detroit": (-83.05, 42.335),
    "El Paso": (-106.485, 31.765),
    "San Juan": (-66.07, 18.42),
    "Belfast": (-5.93, 54.6),
    "Honolulu": (-157.85, 21.31),
}
IN_KILOMETRES = {
    "Toronto": TORONTO,
    "Montreal": (-73.57, 45.5),
    "Windsor": (-83.03, 42.31),
    "Dublin": (-6.26, 53.35),
    "Tijuana": (-117.03, 32.52),
    "Juarez": (-106.48, 31.735),
    "Mexico City": (-99.13, 19.43),
    "Calais": (1.85, 50.95),
}
POSTED = [25, 35] * 5


@pytest.mark.parametrize("city", [*IN_MILES, *IN_KILOMETRES])
def test_the_unit_is_the_countrys_and_is_stated(city):
    table, notes = read(at=(IN_MILES | IN_KILOMETRES)[city], SPEED=[30, 30, 40, 60])
    assert table["kmh"][0] == pytest.approx(48.3 if city in IN_MILES else 30, abs=0.1)
    assert f"(read as {'mph' if city in IN_MILES else 'km/h'})" in notes and "speed=SPEED:" in notes


@pytest.mark.parametrize(
    ("at", "values", "kmh"),
    [
        (DALLAS, {"speed": ["3E+01", "20", "0"]}, 48.3),
        (DALLAS, {"speed_kph": [30, 25, None]}, 30),
        (DALLAS, {"speed": [40, 48, 56, 72]}, 40),
        (DALLAS, {"speed": [50, 100, 110, 100]}, 50),
        (DALLAS, {"maxspeed": ["50", "25 mph"], "osmid": [1, 2]}, 50),
        (TORONTO, {"maxspeed": ["20", "30 mph", "20"]}, 32.2),
        (TORONTO, {"LIM": ["30 mph", "20 mph"]}, 48.3),
    ],
)
def test_the_heading_and_the_values_outweigh_the_country(at, values, kmh):
    assert read(at=at, **values)[0]["kmh"][0] == pytest.approx(kmh, abs=0.1)


def test_a_column_of_units_gives_each_rows_unit():
    assert mph(read(at=TORONTO, SPEED=[30, 40], SPEED_UNITS=["MPH", "mph"])[0]) == [30, 40]
    table, notes = read(SPEED=[40, 40, 40], SPEED_LIMIT_UOM=["km/h", "kilometers per hour", "mph"])
    assert mph(table) == [25, 25, 40] and "Passed over" not in notes and "country" not in notes
    assert mph(read("speed=V", V=[40], U=["kph"])[0]) == [25]
    assert mph(read("speed=V:mph", V=[40], U=["kph"])[0]) == [40]


def test_the_user_settles_the_unit_and_the_codes():
    assert mph(read("speed=V:mph", at=TORONTO, V=POSTED)[0]) == POSTED
    assert mph(read("speed=CAT:1=55,2=30", CAT=[1, 2])[0]) == [55, 30]


@pytest.mark.parametrize(
    ("decoy", "values"),
    [
        ("Speed_Lim", [35] + [0] * 9),
        ("SCHOOL_SPEED_LIMIT", [15] * 10),
        ("SPEEDLIMIT_YR", [2019] * 10),
        ("MAXSPEED", [1, 2] * 5),
        ("SPEED_LIMIT", [23.4, 31.9] * 5),
    ],
)
def test_a_likelier_heading_loses_on_its_values_and_is_named(decoy, values):
    table, notes = read(**{decoy: values, "SPEED": POSTED})
    assert mph(table) == POSTED and f'--street-column "speed={decoy}"' in notes


def test_even_columns_are_asked_about_unless_they_agree():
    with pytest.raises(InputError, match="equally well"):
        read(SPEED_A=POSTED, SPEED_B=POSTED[::-1])
    assert "Passed over" not in read(SPEED_MPH=POSTED, SPEED_KPH=[40, 56] * 5)[1]


@pytest.mark.parametrize(
    "cells", [[["15 mph"], ["15 mph", "20 mph"]], ["15 mph", "['20 mph', '15 mph']"], ["15", "15;20"]]
)
def test_lists_give_one_limit(cells):
    assert mph(read(maxspeed=cells)[0]) == [15, 15]


def test_odd_cells_are_counted():
    table, notes = read(SPEED=[*map(str, POSTED), "varies", "999", "0"])
    assert mph(table) == [*POSTED, 0, 0, 0] and "2 cells with 'varies', '999'" in notes


def test_limits_for_each_direction_are_one_column():
    assert mph(read(FT_SPEED=[30, 0, 20], TF_SPEED=[0, 35, 30])[0]) == [30, 35, 25]

"""Names carried over from today, to plans that cut the town from north to south."""

import numpy as np
import pytest
import shapely

from districting.plans.comparison import Current
from districting.plans.naming import carried_over, heirs
from tests import towns
from tests.reports import beats, strips, town_blocks

TODAY = beats(["WEST", "MIDDLE", "EAST"], 100, 200)


def west_to_east(*cuts, today=TODAY, stations, **rules):
    points = towns.points(**{name: (x, 250) for name, x in stations.items()})
    return strips(*cuts, current=today, stations=points, **rules).names[::-1]


def test_a_name_goes_with_its_station_and_not_with_its_ground():
    assert strips(100, 500, current=TODAY).names[::-1] == ("WEST", "EAST", "New 1")
    assert west_to_east(100, 500, stations={"a": 50, "b": 150, "c": 550}) == ("WEST", "MIDDLE", "EAST")


def test_what_changes_hands_follows_those_names():
    stations = towns.points(a=(50, 250), b=(150, 250), c=(550, 250))
    comparison = strips(100, 500, current=TODAY, stations=stations).comparison
    assert [(move.source, move.target) for move in comparison.transfers] == [("EAST", "MIDDLE")]
    assert (comparison.area_moved, comparison.workload_moved) == pytest.approx((0.5, 0.5), abs=0.001)


def test_of_two_stations_in_one_beat_the_one_with_more_of_its_ground_keeps_the_name():
    assert west_to_east(100, 300, stations={"a": 50, "b": 250, "c": 550}) == ("WEST", "MIDDLE", "EAST")


def test_a_district_with_two_stations_leaves_the_name_that_another_needs():
    assert west_to_east(500, stations={"a": 150, "b": 450, "c": 550}) == ("MIDDLE", "EAST")


@pytest.mark.parametrize(("x", "names"), [(750, ("WEST", "MIDDLE", "EAST")), (900, ("WEST", "MIDDLE", "New 1"))])
def test_a_station_just_outside_counts(x, names):
    today = towns.areas(
        WEST=shapely.box(0, 0, 100, 400),
        MIDDLE=shapely.box(100, 0, 200, 400),
        EAST=shapely.Polygon(
            [(200, 0), (500, 0), (500, 240), (600, 240), (600, 260), (500, 260), (500, 400), (200, 400)]
        ),
    )
    assert west_to_east(100, 500, today=today, stations={"a": 50, "b": 150, "c": x}) == names


def test_a_station_belongs_to_the_beat_that_it_is_named_for():
    stations = {"West": 50, "Middle Police Station": 450, "East": 550}
    assert west_to_east(100, 500, stations=stations) == ("WEST", "MIDDLE", "EAST")


def test_numbered_stations_are_not_taken_for_the_beats_of_those_numbers():
    today = beats(["1", "2"], 300)
    assert west_to_east(300, today=today, stations={"Station 2": 50, "1": 550}) == ("1", "2")


def test_with_the_least_change_a_beat_that_is_still_itself_keeps_its_name():
    today = beats(["WEST", "EAST"], 300)
    stations = {"East": 250, "West": 350}
    assert west_to_east(300, today=today, stations=stations) == ("EAST", "WEST")
    assert west_to_east(300, today=today, stations=stations, min_change=True) == ("WEST", "EAST")


def test_a_given_name_comes_before_a_station():
    current = Current.within(town_blocks(), beats(["WEST", "EAST"], 300))
    assert carried_over(current.shapes, current, given=["EAST"], claims=np.eye(2, dtype=bool)) == ("EAST", "New 1")


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["EAST", "WEST"], ("WEST", "EAST")),
        (["North", "EAST"], ("North", "EAST")),
        (["North", "South"], ("North", "South")),
        (["EAST", "North"], ("", "EAST")),
    ],
)
def test_only_a_name_that_is_gone_passes_and_only_to_a_new_one(names, expected):
    current = Current.within(town_blocks(), beats(["WEST", "EAST"], 300))
    assert heirs(current.shapes, names, current) == expected


def test_a_large_beat_merged_into_a_small_one_is_not_renamed():
    current = Current.within(town_blocks(), beats(["A", "B", "C"], 100, 300))
    merged = np.array([shapely.union_all(current.shapes[:2]), current.shapes[2]])
    assert heirs(merged, ["A", "C"], current) == ("A", "", "C")

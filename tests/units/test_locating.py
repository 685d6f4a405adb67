import numpy as np
import pytest
import shapely

from districting.units.locating import count_in_overlaps, locate, locate_or_nearest, members

# Four boxes of different sizes that meet at (3, 3).
BOXES = shapely.box([0, 3, 0, 3], [0, 0, 3, 3], [3, 5, 3, 5], [3, 3, 4, 4])


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 2, 1, 0], [2, 0, 3, 1]])
def test_a_shared_border_or_corner_goes_to_the_first_polygon(order):
    sharers = {(3, 3): {0, 1, 2, 3}, (3, 1): {0, 1}, (4, 3): {1, 3}, (0, 3): {0, 2}}
    xy = np.array(list(sharers), dtype=float)
    assert locate(BOXES[order], xy).tolist() == [min(map(order.index, boxes)) for boxes in sharers.values()]
    assert count_in_overlaps(BOXES[order], xy) == 0


@pytest.mark.parametrize("small", [0, 1])
def test_an_overlap_goes_to_the_smallest_polygon_up_to_its_border(small):
    polygons = np.roll([shapely.box(1, 1, 2, 2), shapely.box(0, 0, 9, 9)], small)
    xy = np.array([(1.5, 1.5), (2, 1.5), (5, 5)])
    assert locate(polygons, xy).tolist() == [small, small, 1 - small]
    assert count_in_overlaps(polygons, xy) == 1


def test_a_point_on_a_border_is_a_member_of_both_sides():
    assert [held.tolist() for held in members(BOXES, np.array([(3.0, 1), (1, 1)]))] == [[1, 0], [0], [], []]


def test_a_point_outside_has_no_polygon_or_the_nearest():
    xy = np.array([(6.0, 1), (1, 3.5)])
    assert locate(BOXES, xy).tolist() == [-1, 2]
    assert locate_or_nearest(BOXES, xy).tolist() == [1, 2]


def test_empty_inputs_and_points_that_are_nowhere():
    xy = np.array([(np.nan, np.nan), (np.inf, 1), (1, 1)])
    assert locate(np.append(shapely.Polygon(), BOXES), xy).tolist() == [-1, -1, 1]
    assert locate(BOXES[:0], xy).tolist() == [-1, -1, -1]
    assert locate(BOXES, xy[:0]).tolist() == []

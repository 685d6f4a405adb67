import numpy as np
import pytest

from districting.response.drives import DriveTimes, district_drives
from districting.response.roads import Roads
from tests.response.streets import UTM, box, grid, incidents_at, lines_of


def test_drives_in_a_grid_are_its_taxicab_distances():
    xy = np.random.default_rng(0).integers(11, size=(600, 2)) * 100.0
    shapes = np.array([box(-1, -1, 1001, 1001), box(-1, -1, 301, 201)])
    whole, corner = district_drives(Roads.of(grid(kmh=60), UTM), shapes, incidents_at(xy))
    trips = np.abs(xy[:, None] - xy).sum(axis=2) / 1000
    assert whole.typical_min == pytest.approx(trips.mean(), rel=0.03)
    assert (whole.longest_min, corner.longest_min) == pytest.approx((np.quantile(trips, 0.99), 0.5), rel=0.07)


def test_a_district_astride_a_river_has_the_drive_round_by_the_bridge():
    banks = [[(0, 0), (0, 6000)], [(0, 6000), (100, 6000)], [(100, 6000), (100, 0)]]
    roads = Roads.of(lines_of(banks, kmh=[60] * 3), UTM)
    assert district_drives(roads, np.array([box(0, 0, 100, 100)]), None) == [pytest.approx((6.05, 12.1))]


def test_no_figure_where_the_streets_do_not_reach():
    shapes, far = np.array([box(0, 0, 9000, 9000)]), np.array([[50.0, 50.0], [8000.0, 8000.0]])
    assert district_drives(Roads.of(grid(), UTM), shapes, incidents_at(far)) == [DriveTimes()]
    assert district_drives(None, shapes, None) == [DriveTimes()]

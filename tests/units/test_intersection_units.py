import numpy as np
import pytest
import shapely

from districting.bcp.model.instance import Instance, components
from districting.errors import InputError
from districting.sources.streets import read_streets
from districting.units.intersections import MARGIN_M, intersection_units
from districting.units.points import point_units
from tests import towns


def test_a_grid_has_a_square_cell_at_each_junction():
    units = intersection_units(towns.streets(towns.grid_lines(5, 4)))
    towns.assert_sound(units)
    assert (units.n, len(units.edges), len(units.links), units.notes) == (20, 31, 0, ())
    assert units.locate(units.xy).tolist() == list(range(20))
    assert np.median(shapely.area(units.cells)) == pytest.approx(100**2, rel=0.02)
    assert units.area.area == pytest.approx(shapely.box(0, 0, 400, 300).buffer(MARGIN_M).area, rel=0.02)


def test_a_boundary_with_a_hairline_spike_is_covered_whole():
    spiked = shapely.Polygon([(-50, -50), (550, -50), (550, 200), (900, 200), (550, 200.002), (550, 550), (-50, 550)])
    units = intersection_units(towns.streets(towns.grid_lines(5, 5)), boundary=towns.in_degrees(spiked))
    assert (units.n, units.area.area) == (25, pytest.approx(600**2, rel=1e-3))


@pytest.mark.parametrize("seed", range(6))
def test_crooked_streets_lie_in_the_cells_of_their_own_ends(seed):
    units = intersection_units(towns.streets(towns.crooked_lines(seed)))
    towns.assert_sound(units)
    assert not components(units.n, units.edges).any()
    assert (shapely.get_num_geometries(units.cells) == 1).all()
    lines = units.streets.geometry.to_numpy()
    own = shapely.union(*units.cells[units.street_ends.T])
    assert shapely.length(shapely.intersection(lines, own)).sum() > 0.9 * shapely.length(lines).sum()


def test_a_long_street_keeps_its_ground_beside_a_busy_one():
    side_streets = [shapely.LineString([(x, 60), (x, 160)]) for x in range(100, 600, 100)]
    lines = [shapely.LineString([(0, 0), (600, 0)]), shapely.LineString([(0, 0), (0, 160), (600, 160)]), *side_streets]
    units = intersection_units(towns.streets(lines))
    holders = units.locate(towns.CORNER + np.array([(250.0, 0), (350, 0)]))
    np.testing.assert_allclose(units.xy[holders] - towns.CORNER, [(0, 0), (600, 0)], atol=0.01)


def test_the_outline_leaves_out_a_bay_and_a_large_hole_but_not_a_park():
    def without(hole):
        lines = [line for line in towns.grid_lines(21, 21) if not hole.contains(line.centroid)]
        return intersection_units(towns.streets(lines)).area

    middle = towns.in_metres(shapely.Point(1000, 1000))
    assert without(shapely.box(650, 650, 1350, 1350)).contains(middle)
    assert not without(shapely.box(250, 250, 1750, 1750)).contains(middle)
    assert not without(shapely.box(650, 650, 1350, 2050)).contains(middle)


def test_country_roads_far_apart_still_enclose_their_ground():
    units = intersection_units(towns.streets(towns.grid_lines(4, 4, step=1600)))
    assert units.area.contains(towns.in_metres(shapely.box(0, 0, 4800, 4800)))


def test_each_cut_off_piece_is_joined_by_its_shortest_link():
    lines = towns.grid_lines(4, 4) + towns.grid_lines(2, 2, corner=(430, 0)) + towns.grid_lines(2, 1, corner=(2000, 0))
    units = intersection_units(towns.streets(lines))
    towns.assert_sound(units)
    assert sorted(np.hypot(*(units.xy[units.links[:, 0]] - units.xy[units.links[:, 1]]).T).round()) == [130, 1470]
    assert "2 pieces of street (6 intersections)" in units.notes[0] and "1,470 m" in units.notes[0]


def test_a_boundary_is_the_study_area_and_clips_the_streets():
    island = shapely.box(-400, 0, -300, 100)
    boundary = shapely.union(shapely.box(50, 50, 400, 350), island)
    units = intersection_units(towns.streets(towns.grid_lines(8, 8)), boundary=towns.in_degrees(boundary))
    towns.assert_sound(units)
    assert units.n == 12  # with the three on the boundary
    assert units.area.symmetric_difference(towns.in_metres(boundary)).area < 20
    assert units.streets.within(units.area.buffer(20)).all()


@pytest.mark.parametrize(
    ("box", "message"), [((5000, 5000, 6000, 6000), "No street lies inside"), ((20, -20, 80, 20), "No intersection")]
)
def test_a_boundary_without_streets_is_refused(box, message):
    with pytest.raises(InputError, match=message):
        intersection_units(towns.streets(towns.grid_lines(3, 3)), boundary=towns.in_degrees(shapely.box(*box)))


@pytest.mark.parametrize(
    "lines", [towns.grid_lines(2, 1), towns.grid_lines(6, 1), [shapely.box(0, 0, 90, 90).exterior]]
)
def test_the_smallest_networks_have_cells(lines):
    towns.assert_sound(intersection_units(towns.streets(lines)))


def test_a_bare_instance_keeps_its_order_even_with_stacked_vertices():
    xy = shapely.get_coordinates(towns.in_degrees(shapely.points([(0, 0), (100, 0), (100, 0), (100, 0), (100, 90)])))
    instance = Instance.from_edges([1] * 5, [(0, 1), (1, 2), (2, 4), (3, 4)], xy=xy, names=tuple("edcba"))
    units = point_units(instance)
    towns.assert_sound(units)
    assert units.names == instance.names and np.array_equal(units.edges, instance.edges)
    np.testing.assert_allclose(units.lonlat, xy, atol=1e-9)


def test_the_loop_keeps_every_junction_of_its_file(shared_data):
    units = intersection_units(read_streets(shared_data / "cities/chicago/streets_loop.graphml.gz"))
    towns.assert_sound(units)
    assert units.n == 541 and "OpenStreetMap" in units.credits[0]

from dataclasses import replace

import numpy as np
import pytest
import shapely

from districting.bcp.model.instance import components
from districting.errors import InputError
from districting.sources.areas import Areas, read_areas, read_boundary
from districting.sources.streets import read_streets
from districting.units.areas import area_units
from districting.units.blocks import block_units
from districting.units.coverage import border_segments
from tests import towns


def named_edges(units):
    return {frozenset((units.ids[u], units.ids[v])) for u, v in units.edges}


def share_on_streets(units):
    ends, sides = border_segments(units.cells)
    borders = shapely.linestrings(ends[(sides >= 0).all(axis=1)])
    on_street = shapely.dwithin(shapely.multilinestrings(list(units.streets.geometry)), shapely.centroid(borders), 0.1)
    return shapely.length(borders[on_street]).sum() / shapely.length(borders).sum()


def test_blocks_of_a_grid_meet_along_sides_and_not_at_corners():
    units = block_units(towns.streets(towns.grid_lines(5, 4)), boundary=towns.in_degrees(shapely.box(0, 0, 400, 300)))
    towns.assert_sound(units)
    assert (units.n, len(units.edges)) == (12, 17)
    np.testing.assert_allclose(units.border_lengths, 100, atol=0.1)


def test_the_margin_joins_the_blocks_beside_it():
    units = block_units(towns.streets(towns.grid_lines(5, 4)))
    towns.assert_sound(units)
    assert (units.n, len(units.edges)) == (12, 17)
    assert units.area.contains(towns.in_metres(shapely.box(-10, -10, 410, 310)))


def test_a_median_is_not_a_block():
    lines = towns.grid_lines(3, 4) + towns.grid_lines(3, 4, corner=(215, 0))
    lines += [shapely.LineString([(200, y), (215, y)]) for y in range(0, 400, 100)]
    units = block_units(towns.streets(lines))
    assert units.n == 12 and not len(units.links)


def test_a_long_median_does_not_become_one_block_s_tail():
    lines = towns.grid_lines(3, 11) + towns.grid_lines(3, 11, corner=(215, 0))
    lines += [shapely.LineString([(200, y), (215, y)]) for y in (0, 1000)]
    units = block_units(towns.streets(lines))
    towns.assert_sound(units)
    assert units.n == 40
    assert np.ptp(shapely.bounds(units.cells)[:, 1::2], axis=1).max() < 350


def test_wide_open_ground_is_not_one_block_around_the_town():
    boundary = towns.in_degrees(shapely.box(-300, -300, 1200, 1200))
    units = block_units(towns.streets(towns.grid_lines(10, 10)), boundary=boundary)
    towns.assert_sound(units)
    assert units.area.area == pytest.approx(1500**2, rel=1e-4)
    assert not shapely.get_num_interior_rings(units.cells).any()


def test_a_tunnel_parts_no_blocks():
    lines = [*towns.grid_lines(3, 3, step=200), shapely.LineString([(0, 0), (200, 200)])]
    assert block_units(towns.streets(lines)).n == 5
    assert block_units(towns.streets(lines, tunnel=["no"] * 12 + ["yes"])).n == 4


@pytest.mark.parametrize("seed", range(6))
def test_crooked_blocks_are_one_piece_and_bounded_by_streets(seed):
    units = block_units(towns.streets(towns.crooked_lines(seed, size=12)))
    towns.assert_sound(units)
    assert (shapely.get_num_geometries(units.cells) == 1).all()
    assert not components(units.n, units.edges).any()
    assert share_on_streets(units) > 0.9


@pytest.mark.parametrize("shrink", [0, 0.01, 0.4, 1.5, -0.3, -1.5])
def test_gaps_and_overlaps_do_not_change_which_areas_are_adjacent(shrink):
    units = area_units(towns.squares(4, 3, shrink=shrink))
    towns.assert_sound(units)
    assert len(units.edges) == 17 and not len(units.links)
    assert named_edges(units) == named_edges(area_units(towns.squares(4, 3)))
    assert units.area.geom_type == "Polygon" and not units.area.interiors
    np.testing.assert_allclose(units.border_lengths, 100, atol=7)


@pytest.mark.parametrize("seed", range(8))
def test_areas_drawn_one_by_one_with_a_shaky_hand_are_mended(seed):
    rng = np.random.default_rng(seed)
    exact = towns.squares(5, 4, side=300)
    outlines = [shapely.get_coordinates(polygon)[:-1] for polygon in shapely.segmentize(exact.polygons, 6e-4)]
    shaky = np.array([shapely.Polygon(xy + rng.uniform(-1e-5, 1e-5, xy.shape)) for xy in outlines])
    units = area_units(Areas(exact.names, shaky))
    towns.assert_sound(units)
    assert named_edges(units) == named_edges(area_units(exact))
    assert (shapely.get_num_geometries(units.cells) == 1).all()
    assert not units.area.interiors and not units.notes


def test_islands_are_linked_by_the_shortest_crossing_and_named():
    shapes = {
        "West": shapely.box(0, 0, 100, 100),
        "East": shapely.box(100, 0, 900, 100),
        "Isle": shapely.box(120, 180, 160, 220),
    }
    units = area_units(towns.areas(**shapes))
    assert units.links.tolist() == [[1, 2]]
    assert "East to Isle (80 m)" in units.notes[0]


def test_an_area_inside_another_keeps_its_ground():
    units = area_units(towns.areas(town=shapely.box(0, 0, 500, 500), campus=shapely.box(100, 100, 300, 300)))
    towns.assert_sound(units)
    np.testing.assert_allclose(shapely.area(units.cells), [210_000, 40_000], rtol=1e-3)
    assert "overlap town" in units.notes[0]


def test_a_repeated_polygon_is_refused_by_name():
    with pytest.raises(InputError, match="wholly cover"):
        area_units(towns.areas(first=shapely.box(0, 0, 90, 90), second=shapely.box(0, 0, 90, 90)))


def test_a_loosely_drawn_boundary_takes_in_no_slivers_of_other_areas():
    units = area_units(towns.squares(4, 4), boundary=towns.in_degrees(shapely.box(-3, 2, 204, 203)))
    assert units.ids == ("c0r0", "c0r1", "c1r0", "c1r1")
    assert "12 areas of 16" in units.notes[0]
    with pytest.raises(InputError, match="No area lies inside"):
        area_units(towns.squares(2, 2), boundary=towns.in_degrees(shapely.box(900, 900, 999, 999)))


def test_names_with_spaces_are_kept_beside_names_for_the_instance():
    units = area_units(towns.areas(**{"Near North": shapely.box(0, 0, 90, 90), "O'Hare": shapely.box(90, 0, 180, 90)}))
    assert (units.ids, units.names) == (("Near North", "O'Hare"), ("Near_North", "O'Hare"))


def test_lapd_central_has_53_reporting_districts(shared_data):
    folder = shared_data / "cities/los_angeles"
    central = read_boundary(folder / "police_divisions.geojson.gz", where={"APREC": ["Central"]})
    units = area_units(read_areas(folder / "police_reporting_districts.zip"), boundary=central)
    towns.assert_sound(units)
    assert units.n == 53 and not len(units.links)


def test_manhattan_s_blocks_are_a_valid_coverage(shared_data):
    units = block_units(read_streets(shared_data / "cities/new_york/streets_manhattan.parquet"))
    towns.assert_sound(units)
    assert (shapely.get_num_geometries(units.cells) == 1).all()


@pytest.mark.parametrize(("step", "kind", "blocks"), [(600, "railway", 6), (600, "coast", 4), (200, "railway", 4)])
def test_a_railway_divides_only_the_large_blocks_that_it_runs_through(step, kind, blocks):
    line = shapely.LineString([(-50, step / 2), (2 * step + 50, step / 2)])
    streets = replace(
        towns.streets(towns.grid_lines(3, 3, step)), landmarks=towns.layer([line], name=[""], kind=[kind])
    )
    units = block_units(streets, boundary=towns.in_degrees(shapely.box(0, 0, 2 * step, 2 * step)))
    towns.assert_sound(units)
    assert units.n == blocks

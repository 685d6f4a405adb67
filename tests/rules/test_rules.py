import numpy as np
import pytest
import shapely

from districting.bcp.model.instance import components
from districting.errors import ConflictError
from districting.rules.applying import apply_rules
from districting.rules.model import Rules
from districting.units.areas import area_units
from districting.units.blocks import block_units
from districting.units.intersections import intersection_units
from tests import towns

RIVER = shapely.LineString([(530, -200), (575, 500), (520, 1400)])
HALVES = towns.areas(West=shapely.box(-99, -99, 430, 1300), East=shapely.box(430, -99, 1300, 1300))


@pytest.fixture(scope="module", params=["intersections", "blocks", "areas"])
def units(request):
    if request.param == "areas":
        return area_units(towns.squares(11, 11))
    make = intersection_units if request.param == "intersections" else block_units
    return make(towns.streets(towns.grid_lines(12, 12)))


@pytest.fixture(scope="module")
def junctions():
    return intersection_units(towns.streets(towns.grid_lines(12, 12)))


def ruled(units, k, **layers):
    return apply_rules(units, k, Rules(min_change="current" in layers, **layers))


def lines(*geometries):
    return towns.in_degrees(np.array(geometries, dtype=object))


def pieces(units):
    return components(units.n, units.edges)


def crossings(units, barrier):
    return shapely.intersects(shapely.linestrings(units.xy[units.edges]), towns.in_metres(barrier)).sum()


def is_connected(units, members):
    return len(set(components(units.n, units.edges[members[units.edges].all(axis=1)])[members])) == 1


def test_no_rules_change_nothing(units):
    assert ruled(units, 3) == (units, None, ())


def test_no_edge_crosses_a_barrier(units):
    cut, rules, notes = ruled(units, 4, barriers=lines(RIVER))
    assert crossings(units, RIVER) > 0 == crossings(cut, RIVER)
    assert pieces(cut).max() == 1 and rules is None and "into 2 pieces" in notes[0]
    assert len(cut.edges) == len(units.edges) - crossings(units, RIVER)


def test_the_cells_of_intersections_end_at_a_barrier(junctions):
    cut, _, _ = ruled(junctions, 4, barriers=lines(RIVER))
    towns.assert_sound(cut)
    west, east = (shapely.union_all(cut.cells[pieces(cut) == side]) for side in (0, 1))
    assert towns.in_metres(RIVER).buffer(0.05).contains(west.intersection(east))


def test_a_river_drawn_with_its_banks_is_a_barrier(units):
    cut, _, _ = ruled(units, 4, barriers=lines(shapely.box(515, -200, 535, 1400)))
    towns.assert_sound(cut)
    assert np.array_equal(pieces(cut) != pieces(cut)[0], cut.xy[:, 0] - towns.CORNER[0] > 525)


def test_junctions_on_the_outlines_of_divisions_and_neighbourhoods_are_in_them(junctions):
    halves = towns.areas(West=shapely.box(0, 0, 500, 1100), East=shapely.box(500, 0, 1100, 1100))
    cut, rules, notes = ruled(junctions, 4, within=halves, keep_whole=towns.areas(Old=shapely.box(100, 100, 300, 300)))
    assert pieces(cut).max() == 1 and (rules.groups == 0).sum() == 9 and not notes


def test_a_barrier_that_stops_short_or_lies_elsewhere_is_reported(units):
    assert "round the end" in ruled(units, 2, barriers=lines(shapely.LineString([(530, -99), (530, 600)])))[2][0]
    assert "change nothing" in ruled(units, 2, barriers=lines(shapely.LineString([(9e4, 0), (9e4, 600)])))[2][0]


def test_a_barrier_stops_a_street_that_bends_across_it():
    detour = shapely.LineString([(200, 0), (250, -300), (400, 0)])
    units = intersection_units(
        towns.streets([*towns.grid_lines(3, 3), *towns.grid_lines(3, 3, corner=(400, 0)), detour])
    )
    cut, _, _ = ruled(units, 2, barriers=lines(shapely.LineString([(150, -200), (260, -200)])))
    assert pieces(cut).max() == 1


def test_junctions_on_a_barrier_go_to_one_side_without_bridging_it(junctions):
    cut, _, notes = ruled(junctions, 40, barriers=lines(shapely.LineString([(500, -99), (500, 1300)])))
    x = (cut.xy - towns.CORNER)[:, 0].round()
    assert pieces(cut).max() == 1 and set(pieces(cut)[x < 500]).isdisjoint(pieces(cut)[x > 500])
    assert "12 small pieces" in notes[1]


def test_a_stub_cut_off_by_a_barrier_is_linked_to_its_own_side():
    stub = shapely.LineString([(500, 450), (400, 400)])
    bridge = shapely.LineString([(400, 0), (600, 0)])
    town = [*towns.grid_lines(5, 9), *towns.grid_lines(5, 9, corner=(600, 0)), stub, bridge]
    river = shapely.LineString([(450, -99), (450, 999)])
    cut, _, notes = ruled(intersection_units(towns.streets(town)), 2, barriers=lines(river))
    assert pieces(cut).max() == 1 and len(cut.links) == 1 and crossings(cut, river) == 0
    assert "1 small piece" in notes[1]


def test_a_link_does_not_cross_a_barrier():
    units = intersection_units(towns.streets(towns.grid_lines(4, 4) + towns.grid_lines(4, 4, corner=(600, 0))))
    cut, _, _ = ruled(units, 2, barriers=lines(shapely.LineString([(450, -99), (450, 999)])))
    assert (len(units.links), len(cut.links), pieces(cut).max()) == (1, 0, 1)


def test_more_pieces_than_districts_is_a_conflict(units):
    with pytest.raises(
        ConflictError, match=r"barriers part the study area into 4 pieces.*k is 3.*smallest is the piece"
    ):
        ruled(units, 3, barriers=lines(RIVER, shapely.LineString([(-99, 730), (1300, 730)])))
    with pytest.raises(ConflictError, match=r"2 divisions of --within \(West and East\).*k is 1"):
        ruled(units, 1, within=HALVES)


def test_divisions_are_the_pieces_and_the_cells_nest_in_them(units):
    cut, _, notes = ruled(units, 4, within=HALVES)
    towns.assert_sound(cut)
    west = cut.xy[:, 0] - towns.CORNER[0] < 430
    assert np.array_equal(pieces(cut) == pieces(cut)[0], west) and pieces(cut).max() == 1
    edge = shapely.union_all(cut.cells[west]).bounds[2] - towns.CORNER[0]
    if units.kind == "areas":
        assert edge == pytest.approx(400, abs=0.05) and "Divisions cut through c4r0" in notes[0]
    else:
        assert edge == pytest.approx(430, abs=0.05) and cut.area.area == pytest.approx(units.area.area, rel=1e-5)


def test_a_division_s_streets_are_linked_inside_it():
    combs = towns.grid_lines(1, 6) + [
        shapely.LineString([(0, y), (x, y)]) for y in range(0, 600, 100) for x in (300, 600)
    ]
    divisions = towns.areas(Spine=shapely.box(-99, -99, 100, 999), Teeth=shapely.box(100, -99, 999, 999))
    cut, _, notes = ruled(intersection_units(towns.streets(combs)), 2, within=divisions)
    assert pieces(cut).max() == 1 and len(cut.links) == 5 and (cut.xy[cut.links, 0] > towns.CORNER[0] + 100).all()
    assert "5 cut-off pieces within the divisions Teeth" in notes[0]


def test_a_division_that_the_area_only_grazes_gets_no_district(junctions):
    corner = shapely.box(1050, 1050, 5000, 5000)
    divisions = towns.areas(Home=shapely.box(-99, -99, 1300, 1300).difference(corner), Next=corner)
    cut, _, notes = ruled(junctions, 3, within=divisions)
    assert not pieces(cut).any() and "barely reaches into Next" in notes[0]


def test_divisions_must_cover_the_units(units):
    with pytest.raises(ConflictError, match="divisions leave out"):
        ruled(units, 2, within=towns.areas(West=shapely.box(-99, -99, 430, 1300)))


def test_a_neighbourhood_lies_wholly_in_its_connected_group(units):
    old_town = shapely.box(170, 170, 530, 430)
    kept, rules, _ = ruled(units, 3, keep_whole=towns.areas(Old=old_town))
    towns.assert_sound(kept)
    assert is_connected(kept, rules.groups == 0) and set(rules.groups) == {-1, 0}
    assert rules.group_names == ("Old",)
    covered = shapely.union_all(kept.cells[rules.groups == 0]).intersection(towns.in_metres(old_town))
    assert covered.area > (0.999 if units.kind == "intersections" else 0.95) * old_town.area


def test_a_neighbourhood_in_two_parts_takes_in_the_way_between(units):
    parts = shapely.union(shapely.box(90, 90, 310, 310), shapely.box(690, 90, 910, 310))
    kept, rules, notes = ruled(units, 3, keep_whole=towns.areas(Twin=parts))
    assert is_connected(kept, rules.groups == 0) and "Twin is in parts" in notes[0]
    with pytest.raises(ConflictError, match="Twin cannot be kept whole: other neighbourhoods"):
        ruled(units, 3, keep_whole=towns.areas(Twin=parts, Wall=shapely.box(390, -99, 610, 1300)))


def test_neighbourhoods_merge_if_they_overlap_and_not_if_they_touch(units):
    shapes = {
        "A": shapely.box(0, 0, 300, 300),
        "B": shapely.box(300, 0, 600, 300),
        "C": shapely.box(400, 100, 800, 500),
    }
    _, rules, notes = ruled(units, 3, keep_whole=towns.areas(**shapes, Far=shapely.box(9e4, 0, 91e3, 300)))
    assert set(rules.groups) == {-1, 0, 1} and "B + C" in notes[0] and "Far" in notes[1]


def test_conflicts_of_a_neighbourhood_name_it(units):
    middle = towns.areas(Middle=shapely.box(200, 200, 800, 600))
    with pytest.raises(ConflictError, match="Middle cannot be kept whole: a barrier"):
        ruled(units, 3, keep_whole=middle, barriers=lines(RIVER))
    with pytest.raises(ConflictError, match="Middle cannot be kept whole: it lies in the divisions East and West"):
        ruled(units, 3, keep_whole=middle, within=HALVES)
    with pytest.raises(ConflictError, match="Keeping East and West whole leaves room for at most 2 districts"):
        ruled(units, 3, keep_whole=HALVES)


def test_stations_mark_the_units_that_hold_them(units):
    stations = towns.points(North=(220, 930), South=(820, 130), Beside=(-120, 530), Abroad=(9000, 0))
    _, rules, notes = ruled(units, 3, stations=stations)
    assert rules.stations.sum() == 3
    assert shapely.union_all(units.cells[rules.stations]).contains(
        towns.in_metres(shapely.MultiPoint([(220, 930), (820, 130)]))
    )
    assert "Abroad" in notes[0] and "Beside" in notes[1]


def test_conflicts_of_stations_name_them(units):
    with pytest.raises(ConflictError, match=r"serve only 1.*One and Two lie in one unit"):
        ruled(units, 2, stations=towns.points(One=(220, 220), Two=(225, 225)))
    western = towns.points(One=(120, 220), Two=(320, 820))
    with pytest.raises(ConflictError, match="No station lies in division East"):
        ruled(units, 2, stations=western, within=HALVES)
    with pytest.raises(ConflictError, match="One and Two lie in Old, which is kept whole"):
        ruled(units, 2, stations=western, keep_whole=towns.areas(Old=shapely.box(0, 0, 400, 1000)))


def test_least_change_on_intersections_suggests_blocks(units):
    notes = ruled(units, 2, current=HALVES)[2]
    assert any("--units blocks" in note for note in notes) == (units.kind == "intersections")


def test_today_s_beats_become_labels_with_areas_as_costs(units):
    _, rules, _ = ruled(units, 2, current=HALVES)
    assert np.array_equal(rules.current, units.xy[:, 0] - towns.CORNER[0] > 430)
    assert rules.move_costs.sum() == pytest.approx(units.area.area)

"""Each rule is checked on the finished polygons, with geometry of the test's own."""

import geopandas as gpd
import pytest
from shapely import LineString, Point, box

from tests.folders import checked_plan
from tests.gridtown import METRES, district_shapes, metres, write_layer

RIVER = LineString([(3, -1), (3, 8)])
NEIGHBOURHOODS = {"Old Town": box(1, 1, 5, 4), "Hill": box(6, 5, 9, 9)}
STATIONS = {"A": Point(0.5, 0.5), "B": Point(1.5, 2.5), "C": Point(3.5, 0.5), "D": Point(8.5, 8.5)}
DIVISIONS = {"South": box(0, 0, 10, 5), "North": box(0, 5, 10, 10)}


@pytest.fixture
def plan(run, town, out, tmp_path):
    """Plan with a layer for each keyword, and give the districts' polygons, or the message of a conflict."""

    def plan(k, *flags, units="blocks", status=0, **layers):
        for name, shapes in layers.items():
            flags += ("--" + name.replace("_", "-"), write_layer(tmp_path / f"{name}.geojson", shapes))
        options = ("--units", units, "-k", k, "--no-map", "--method", "search", "--tolerance", 10, "--out", out)
        printed = run("plan", *town.flags, *options, *flags, status=status)
        if status:
            assert not out.exists()
            return printed.err
        assert checked_plan(out)["k"] == k
        return district_shapes(out)

    return plan


def holders(districts, shape):
    """The districts that have more than a sliver of a polygon."""
    return (districts.intersection(metres(shape)).area > 100).sum()


def kept_whole(districts, neighbourhoods=NEIGHBOURHOODS):
    return all(holders(districts, shape) == 1 for shape in neighbourhoods.values())


def have_stations(districts, stations=STATIONS):
    return all(any(district.contains(metres(point)) for point in stations.values()) for district in districts)


def nested(districts):
    return sum(holders(districts, shape) for shape in DIVISIONS.values()) == len(districts)


def need_no_crossing(districts):
    """Each district is still one piece once the river is cut out of it."""
    banks = districts.difference(metres(RIVER).buffer(3, cap_style="flat"))
    return (banks.count_geometries() == 1).all()


def moved_share(districts, town):
    today = gpd.read_file(town.beats).to_crs(METRES).set_index("name").geometry
    return 1 - districts.intersection(today, align=True).area.sum() / today.area.sum()


def within_tolerance(out, percent):
    weights = [row["weight"] for row in checked_plan(out)["districts"]]
    return all(abs(weight * len(weights) / sum(weights) - 1) <= percent / 100 for weight in weights)


def test_a_free_plan_breaks_the_rules_that_the_others_check(plan):
    districts = plan(4)
    assert not any(rule(districts) for rule in (kept_whole, have_stations, nested, need_no_crossing))


def test_barriers(plan):
    assert need_no_crossing(plan(4, barriers={"River": RIVER}))


def test_barriers_conflict(plan):
    rivers = {f"River {x}": LineString([(x, -1), (x, 11)]) for x in (3, 6)}
    assert "barriers part the study area into 3 pieces" in plan(2, barriers=rivers, status=2)


def test_barriers_with_stations(plan):
    districts = plan(4, barriers={"River": RIVER}, stations=STATIONS)
    assert need_no_crossing(districts) and have_stations(districts)


@pytest.mark.parametrize("units", ["blocks", "intersections"])
def test_keep_whole(plan, units):
    assert kept_whole(plan(4, keep_whole=NEIGHBOURHOODS, units=units))


def test_keep_whole_conflict(plan):
    straddling = {"Midtown": box(2, 3, 6, 7)}
    message = plan(4, keep_whole=straddling, within=DIVISIONS, status=2)
    assert "Midtown" in message and "North" in message


def test_keep_whole_with_stations(plan):
    districts = plan(4, keep_whole=NEIGHBOURHOODS, stations=STATIONS)
    assert kept_whole(districts) and have_stations(districts)


@pytest.mark.parametrize("units", ["blocks", "intersections"])
def test_stations(plan, units):
    assert have_stations(plan(4, stations=STATIONS, units=units))


def test_stations_conflict(plan):
    assert "needs a station" in plan(5, stations=STATIONS, status=2)


@pytest.mark.parametrize("units", ["blocks", "intersections"])
def test_within_shares_k_by_workload(plan, out, units):
    districts = plan(4, within=DIVISIONS, units=units)
    assert nested(districts) and holders(districts, DIVISIONS["South"]) == 3
    account = checked_plan(out)["incident_rows"]
    assert 2 * account["rows"] == sum(account.values())


def test_within_conflict(plan):
    assert "divisions of --within" in plan(1, within=DIVISIONS, status=2)


def test_within_with_keep_whole(plan):
    districts = plan(4, within=DIVISIONS, keep_whole=NEIGHBOURHOODS)
    assert nested(districts) and kept_whole(districts)


def test_min_change_moves_less_than_a_fresh_plan(plan, town, out):
    fresh = moved_share(plan(4, "--current", town.beats, "--tolerance", 1), town)
    moved = moved_share(plan(4, "--current", town.beats, "--min-change", "--tolerance", 20), town)
    assert within_tolerance(out, 20) and 0 < moved < fresh
    assert checked_plan(out)["comparison"]["area_moved"] == pytest.approx(moved, abs=0.005)


def test_min_change_moves_nothing_if_today_is_good_enough(plan, town):
    assert moved_share(plan(4, "--current", town.beats, "--min-change", "--tolerance", 90), town) < 0.001


def test_min_change_says_when_the_tolerance_is_out_of_reach(plan, town, out):
    downtown = {"Downtown": box(0, 0, 6, 6)}
    plan(4, "--current", town.beats, "--min-change", "--tolerance", 5, keep_whole=downtown, units=town.areas)
    result = checked_plan(out)
    assert result["tolerance_met"] is False and not within_tolerance(out, 5)
    assert any("Downtown" in note and "5%" in note for note in result["notes"])


def test_min_change_with_keep_whole(plan, town, out):
    market = {"Market": box(3, 3, 5, 5)}
    districts = plan(4, "--current", town.beats, "--min-change", "--tolerance", 15, keep_whole=market)
    assert kept_whole(districts, market) and within_tolerance(out, 15)


def test_rows_with_one_id_are_one_division(plan, tmp_path):
    halves = {"a": box(0, 0, 5, 5), "b": box(5, 0, 10, 5), "c": DIVISIONS["North"]}
    layer = write_layer(tmp_path / "halves.geojson", halves, side=["South", "South", "North"])
    assert nested(plan(2, "--within", layer, "--within-id", "side"))


def test_a_sweep_refuses_too_few_districts_before_it_solves(run, town, out, tmp_path):
    divisions = write_layer(tmp_path / "within.geojson", DIVISIONS)
    printed = run("sweep", *town.flags, "-k", "1-3", "--within", divisions, "--out", out, status=2)
    assert "With k = 1" in printed.err and "Finished" not in printed.err


def test_min_change_leaves_each_beat_its_own_station(plan, tmp_path):
    today = {"South": box(0, 0, 10, 3), "North": box(0, 3, 10, 10)}
    stations = {"North": Point(0.5, 5.5), "South": Point(8.5, 4.5)}
    districts = plan(2, "--min-change", current=today, stations=stations)
    assert all(districts[name].contains(metres(point)) for name, point in stations.items())
    assert districts["South"].centroid.y < districts["North"].centroid.y


@pytest.mark.parametrize("units", ["blocks", "intersections"])
def test_within_gives_the_study_area(plan, units):
    """The streets run on past the divisions, and the divisions take in a park that has none."""
    divisions = {"South": box(-1, 0, 6, 5), "North": box(0, 5, 6, 10)}
    districts = plan(3, within=divisions, units=units)
    limits = metres(divisions["South"] | divisions["North"])
    assert districts.union_all().symmetric_difference(limits).area < 0.001 * limits.area


def test_a_boundary_comes_before_within(plan):
    districts = plan(3, within=DIVISIONS, boundary={"West": box(0, 0, 6, 10)})
    assert districts.area.sum() == pytest.approx(metres(box(0, 0, 6, 10)).area, rel=0.001)


def test_divisions_far_larger_than_the_streets_are_cut_to_them(plan, out):
    districts = plan(3, within={"South": box(-90, -90, 6, 5), "North": box(-90, 5, 6, 90)})
    assert metres(box(-1, -1, 6.01, 11)).contains(districts.union_all())
    assert any("of the divisions' ground that the streets cover" in note for note in checked_plan(out)["notes"])


def test_divisions_of_another_place_are_refused(plan):
    assert "No street lies in the divisions" in plan(2, within={"Far": box(500, 500, 510, 510)}, status=2)


def test_a_recipe_with_divisions_is_built_on_the_same_ground(plan, run, out, tmp_path):
    plan(2, within={"West": box(0, 0, 6, 10)})
    printed = run("build", out / "recipe.toml", "--out", tmp_path / "built.in")
    assert "60 blocks" in printed.out
    assert "no longer repeats" not in printed.err

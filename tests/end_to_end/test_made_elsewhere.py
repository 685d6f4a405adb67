"""A plan that is given in full is measured and written, whatever is wrong with it."""

import json

import pytest
import shapely

from districting.pipeline.reopening import open_plan
from tests.folders import checked_plan
from tests.gridtown import write_layer

CORNERS = [(x, y) for x in range(0, 10, 2) for y in range(0, 10, 2)]


@pytest.fixture
def bring_in(run, town, tmp_path, out):
    """Plan from one layer that has the areas and, for each corner, the beat that `beat_of` gives."""

    def bring_in(beat_of, *flags, suffix=".gpkg", status=0):
        areas = {f"R{x}{y}": shapely.box(x, y, x + 2, y + 2) for x, y in CORNERS}
        layer = write_layer(tmp_path / f"areas{suffix}", areas, BEAT=[beat_of(x, y) for x, y in CORNERS])
        inputs = ["--units", layer, "--id", "name", "--fix", layer, "--incidents", town.incidents]
        return run("plan", *inputs, *flags, "--out", out, status=status)

    return bring_in


def halves(x, y):
    return "1" if y < 4 else "2"


def assert_told(printed, out, fault):
    figures = json.loads((out / "plan.json").read_text(encoding="utf-8"))
    assert figures["status"] == "infeasible" and not figures["claim"]["proven"]
    for text in (printed.out + printed.err, (out / "map.html").read_text(encoding="utf-8")):
        assert fault in text and "in need of repair" in text and "added link" not in text
    assert "optimal" not in printed.out and "feasible" not in printed.out
    reopened = open_plan(out)
    assert not reopened.missing
    return reopened


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_district_in_pieces_is_named_and_kept_as_given(bring_in, out, suffix):
    printed = bring_in(lambda x, y: "1" if (x, y) == (8, 8) else halves(x, y), suffix=suffix)
    reopened = assert_told(printed, out, "District 1 is in 2 pieces.")
    assert reopened.names[reopened.labels[reopened.study.units.ids.index("R88")]] == "1"


def test_districts_may_cross_more_barriers_than_there_are_districts(bring_in, tmp_path, out):
    rivers = {f"River {x}": shapely.LineString([(x, -1), (x, 11)]) for x in (4, 6)}
    printed = bring_in(halves, "--barriers", write_layer(tmp_path / "rivers.geojson", rivers))
    assert_told(printed, out, "District 2 is in 3 pieces.")
    assert "crosses a barrier" in printed.err


def test_there_may_be_too_few_stations_and_the_editor_still_has_them(bring_in, tmp_path, out):
    stations = write_layer(tmp_path / "stations.geojson", {"Central": shapely.Point(1, 1)})
    reopened = assert_told(bring_in(halves, "--stations", stations), out, "District 2 has no station.")
    assert reopened.constraints.stations.sum() == 1


def test_an_area_to_keep_whole_may_be_split(bring_in, tmp_path, out):
    park = write_layer(tmp_path / "park.geojson", {"The park": shapely.box(0, 2, 2, 6)})
    assert_told(bring_in(halves, "--keep-whole", park), out, "The park must be kept whole, and is split.")


def test_a_sound_plan_is_not_called_optimal(bring_in, out):
    assert "optimal" not in bring_in(halves, "--no-map").out
    assert checked_plan(out)["status"] == "feasible"


def test_a_plan_in_pieces_with_a_gap_is_told_how_to_get_its_folder(bring_in):
    beats = {(8, 8): "1", (0, 8): None}
    printed = bring_in(lambda x, y: beats.get((x, y), halves(x, y)), status=2)
    assert "the 1 unit with none (R08)" in printed.err

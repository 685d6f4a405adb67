import pyogrio
import pytest

from districting.sources.streets import read_streets
from tests.sources.streets.columns.layers import layer, read


def test_a_segments_own_id_is_preferred_and_a_streets_is_named():
    table, notes = read(OBJECTID=[1, 2, 3], SEGMENT_ID=[70.0, 12.0, 31.0])
    assert list(table["street_id"]) == ["70", "12", "31"] and "Passed over" not in notes
    table, notes = read(Street_ID=[1, 1, 2], ID=[7, 8, 9])
    assert list(table["street_id"]) == ["7", "8", "9"] and '"id=Street_ID"' in notes


def test_rows_are_never_counted_for_ids():
    assert list(read(STREET_ID=[1, 1, 2, 2], FROM_NODE_ID=[1, 2, 3, 4])[0]["street_id"]) == [""] * 4


def test_an_odd_repeat_loses_only_its_own_ids():
    table, notes = read(SEG_ID=[0, *range(19)])
    assert list(table["street_id"]) == ["", "", *map(str, range(1, 19))] and "on 2 street lines" in notes


@pytest.mark.parametrize(
    ("name", "source", "ids"),
    [("a.shp", "FID", "13"), ("a.gpkg", "fid", "24"), ("a.gdb", "OBJECTID", "24"), ("a.geojson", "", ["", ""])],
)
def test_feature_ids_and_repeats_are_those_of_the_whole_layer(name, source, ids, tmp_path):
    driver = "OpenFileGDB" if name.endswith("gdb") else None
    pyogrio.write_dataframe(layer(kept=list("nyny"), SEG_ID=list("aabb")), tmp_path / name, driver=driver)
    lines = read_streets(tmp_path / name, where={"kept": ["y"]}).centrelines
    assert list(lines["street_id"]) == list(ids) and set(lines["id_source"]) == {source}

import gzip
import json
import zipfile
from types import SimpleNamespace

import numpy as np
import osmium
import osmnx
import pytest
import shapely

from districting.errors import InputError
from districting.sources.streets import read_streets
from tests import towns
from tests.sources.streets.osm_town import JUNCTIONS, STRETCHES, as_xml, node, overpass_reply


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The town's drivable streets in every format."""
    folder = tmp_path_factory.mktemp("streets")
    elements = overpass_reply()["elements"]
    (folder / "town.json").write_text(json.dumps(overpass_reply()))
    (folder / "utf16.json").write_text(json.dumps(overpass_reply(), ensure_ascii=False), encoding="utf-16")
    texts = {"town": as_xml(elements), "ways_first": as_xml(elements[::-1]), "drawn": as_xml(elements, sign=-1)}
    for name, text in (texts | {"drive": as_xml(elements[:-1])}).items():
        (folder / f"{name}.osm").write_text(text, encoding="utf-8")
    with osmium.SimpleWriter(str(folder / "town.osm.pbf")) as writer:
        for element in osmium.FileProcessor(str(folder / "town.osm")):
            writer.add(element)
    (folder / "no_suffix").write_bytes(gzip.compress((folder / "town.osm.pbf").read_bytes()))
    graph = osmnx.graph_from_xml(folder / "drive.osm")
    osmnx.save_graphml(graph, folder / "town.graphml")
    osmnx.save_graphml(osmnx.project_graph(graph), folder / "projected.graphml")
    osmnx.save_graph_geopackage(graph, folder / "nodes_and_edges.gpkg", directed=True)
    lines = osmnx.graph_to_gdfs(graph, nodes=False).reset_index()[["name", "geometry"]]
    lines.to_file(folder / "town.geojson")
    lines.to_crs(3435).to_parquet(folder / "feet.parquet")
    lines.to_crs(3435).to_file(folder / "feet.shp")
    with zipfile.ZipFile(folder / "feet.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj", "cpg"):
            archive.write(folder / f"feet.{suffix}", f"data/feet.{suffix}")
    return folder


FILES = ["town.json", "utf16.json", "town.osm", "town.osm.pbf", "no_suffix", "town.graphml", "projected.graphml"]
FILES += ["nodes_and_edges.gpkg", "town.geojson", "feet.parquet", "feet.shp", "feet.zip"]


def outline(streets):
    ends = np.sort((streets.lonlat.round(6) @ (1, 1j))[streets.lines[["u", "v"]].to_numpy()], axis=1)
    return sorted(zip(streets.lines["name"], map(str, ends), strict=True))


@pytest.mark.parametrize("name", [*FILES, "ways_first.osm", "drawn.osm"])
def test_every_format_gives_the_same_network(saved, name):
    streets = read_streets(saved / name)
    assert (len(streets.junction_ids), len(streets.lines)) == (JUNCTIONS, STRETCHES)
    assert [
        note for note in streets.notes if not note.startswith(("Took", "Read the layer")) and "id=osmid" not in note
    ] == []
    assert outline(streets) == outline(read_streets(saved / "town.json"))
    starts = shapely.get_coordinates(shapely.get_point(streets.lines.geometry.to_numpy(), 0))
    np.testing.assert_allclose(starts, streets.lonlat[streets.lines["u"]], atol=1e-7)


@pytest.mark.parametrize("name", FILES)
def test_a_truncated_file_is_refused(saved, name, tmp_path):
    whole = (saved / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: len(whole) * 2 // 3])
    if name == "feet.shp":
        (tmp_path / "feet.shx").write_bytes((saved / "feet.shx").read_bytes())
    with pytest.raises(InputError, match="truncated"):
        read_streets(tmp_path / name)


def test_libosmium_is_given_only_ascii_paths_on_windows(saved, tmp_path, monkeypatch):
    (tmp_path / "João").mkdir()
    (tmp_path / "São Paulo.osm.pbf").write_bytes((saved / "town.osm.pbf").read_bytes())
    opened, real = [], osmium.io.File
    monkeypatch.setattr(osmium.io, "File", lambda name, kind: opened.append(name) or real(name, kind))
    monkeypatch.setattr("districting.sources.paths.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "João"))
    monkeypatch.setenv("PROGRAMDATA", str(tmp_path))
    assert len(read_streets(tmp_path / "São Paulo.osm.pbf").lines) == STRETCHES
    assert len(opened) == 2 and all(name.isascii() for name in opened)


def test_the_network_type_filters_osm_files(saved):
    assert len(read_streets(saved / "town.osm.pbf", network_type="walk").lines) == STRETCHES + 1
    with pytest.raises(InputError, match="types are drive"):
        read_streets(saved / "town.osm.pbf", network_type="boat")
    with pytest.raises(InputError, match="no streets of type drive near the boundary"):
        read_streets(saved / "town.osm.pbf", boundary=shapely.box(10, 10, 11, 11))


def test_ways_clipped_at_the_edge_of_an_extract_keep_what_is_there(tmp_path):
    elements = [element for element in overpass_reply()["elements"] if element["id"] != node(1, 1)]
    (tmp_path / "clipped.osm").write_text(as_xml(elements), encoding="utf-8")
    streets = read_streets(tmp_path / "clipped.osm")
    assert len(streets.lines) == STRETCHES - 4 and "2 streets" in streets.notes[0]


def test_rings_and_loops_are_whole_stretches(tmp_path):
    nodes = [element for element in overpass_reply()["elements"] if element["type"] == "node"]
    ring = [node(0, 0), node(0, 1), node(1, 1), node(1, 0), node(0, 0)]
    lollipop = [node(4, 4), node(3, 4), node(3, 3), node(2, 3), node(2, 2), node(3, 2), node(3, 3)]
    ways = [{"type": "way", "id": 1, "nodes": path, "tags": {"highway": "primary"}} for path in (ring, lollipop)]
    (tmp_path / "rings.json").write_text(json.dumps({"elements": nodes + ways}))
    streets = read_streets(tmp_path / "rings.json")
    assert streets.junction_ids == tuple(map(str, (node(0, 0), node(3, 3), node(4, 4))))
    assert sorted(shapely.length(streets.lines.geometry.to_numpy())) == pytest.approx([0.002, 0.004, 0.004])


def test_a_saved_partial_reply_is_refused(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(overpass_reply() | {"remark": "runtime error: timed out"}))
    xml = as_xml(overpass_reply()["elements"], tail="<remark> runtime error: timed out </remark>")
    (tmp_path / "a.osm").write_text(xml, encoding="utf-8")
    for name in ("a.json", "a.osm"):
        with pytest.raises(InputError, match=r"partial reply.*timed out"):
            read_streets(tmp_path / name)


def degrees(*paths):
    streets = towns.streets([shapely.LineString(path) for path in paths])
    return sorted(np.bincount(streets.lines[["u", "v"]].to_numpy().ravel()).tolist())


@pytest.mark.parametrize("miss", [0, 0.2, 3, -3])
def test_an_end_that_nearly_meets_a_line_or_another_end_is_joined(miss):
    assert degrees([(0, 0), (200, 0)], [(100, 100), (100, miss)]) == [1, 1, 1, 3]
    assert degrees([(0, 0), (100, 0)], [(100, 0), (200, 0)], [(100, 100), (100, miss)]) == [1, 1, 1, 3]
    assert degrees([(0, 0), (100, 0)], [(100 + miss, 0), (200, 0)]) == [1, 1, 2]


def test_a_real_dead_end_stays_one():
    assert degrees([(0, 0), (200, 0)], [(100, 100), (100, 12)]) == [1, 1, 1, 1]


def test_long_lines_join_where_they_cross_but_an_overpass_does_not():
    long_lines = [[(0, at), (400, at)] for at in (100, 200, 300)] + [[(at, 0), (at, 400)] for at in (100, 200, 300)]
    assert degrees(*long_lines) == [1] * 12 + [4] * 9
    grid = [line.coords for line in towns.grid_lines(6, 6)]
    assert len(degrees(*grid, [(0, 0), (200, 100)])) == 36


def test_a_grid_whose_ends_all_miss_is_mended():
    rng = np.random.default_rng(0)
    shaken = [shapely.get_coordinates(line) + rng.uniform(-1, 1, (2, 2)) for line in towns.grid_lines(8, 8)]
    assert degrees(*shaken) == [2] * 4 + [3] * 24 + [4] * 36


def test_a_layer_without_its_coordinate_system_needs_one(saved, tmp_path):
    for suffix in ("shp", "shx", "dbf", "cpg"):
        (tmp_path / f"feet.{suffix}").write_bytes((saved / f"feet.{suffix}").read_bytes())
    with pytest.raises(InputError, match=r"not degrees.*--crs"):
        read_streets(tmp_path / "feet.shp")
    assert outline(read_streets(tmp_path / "feet.shp", crs="EPSG:3435")) == outline(read_streets(saved / "town.json"))


def test_files_of_other_things_are_refused(tmp_path):
    towns.layer([shapely.box(0, 0, 9, 9)]).to_file(tmp_path / "beats.geojson")
    (tmp_path / "notes.txt").write_text("Dear colleague,\nhere are the streets.\n")
    (tmp_path / "bare.graphml").write_text(
        '<graphml><graph><node id="a"/><edge source="a" target="a"/></graph></graphml>'
    )
    messages = {"beats.geojson": "no lines, only polygons", "notes.txt": "not a GIS layer", "bare.graphml": "position"}
    for name, message in (messages | {"missing.osm": "does not exist"}).items():
        with pytest.raises(InputError, match=message):
            read_streets(tmp_path / name)

import json
import re

import numpy as np
import osmnx
import pytest
import shapely

from districting.sources import NETWORK_TYPES
from districting.sources.streets import read_streets
from districting.sources.streets.tags import WayFilter
from tests import towns
from tests.sources.streets.osm_town import as_xml, node, overpass_reply


@pytest.mark.parametrize("network_type", NETWORK_TYPES)
def test_the_network_types_are_those_of_osmnx(network_type):
    def rules(query):
        return {key: set(words.split("|")) for key, words in re.findall(r'"([^"]+)"!~"([^"]+)"', query)}

    assert rules(WayFilter(network_type).query) == rules(osmnx._overpass._get_network_filter(network_type))


@pytest.fixture(scope="module")
def tagged(tmp_path_factory):
    """Row 0 runs one way east, and row 1 west though it is drawn east. Column 0 runs south."""
    folder, reply = tmp_path_factory.mktemp("tagged"), overpass_reply()
    ways = {element["id"]: element for element in reply["elements"] if element["type"] == "way"}
    reply["elements"].remove(ways[99])
    ways[1]["tags"] |= {"oneway": "yes", "maxspeed": "25 mph", "highway": "primary", "name": "A=1, 100% <b>"}
    ways[2]["tags"] |= {"oneway": "-1", "maxspeed": "50"}
    ways[5]["tags"] |= {"oneway": "yes"}
    ways[5]["nodes"].reverse()
    (folder / "town.osm").write_text(as_xml(reply["elements"]), encoding="utf-8")
    graph = osmnx.graph_from_xml(folder / "town.osm", retain_all=True)
    osmnx.save_graphml(graph, folder / "town.graphml")
    osmnx.save_graphml(osmnx.convert.to_undirected(graph), folder / "undirected.graphml")
    osmnx.save_graph_geopackage(graph, folder / "town.gpkg", directed=True)
    marks = [{"railway": "rail", "name": "Main Line"}, {"railway": "rail", "service": "yard"}, {"waterway": "river"}]
    marks += [{"railway": "subway", "tunnel": "yes"}]
    path = [node(-1, -1), node(4, 4)]
    reply["elements"] += [{"type": "way", "id": 50 + i, "nodes": path, "tags": tags} for i, tags in enumerate(marks)]
    (folder / "town.osm").write_text(as_xml(reply["elements"]), encoding="utf-8")
    (folder / "town.json").write_text(json.dumps(reply))
    return folder


@pytest.mark.parametrize("name", ["town.osm", "town.json", "town.graphml", "undirected.graphml", "town.gpkg"])
def test_every_format_gives_limits_directions_classes_and_ids(tagged, name):
    streets = read_streets(tagged / name, street_columns=["id=osmid"] if name == "town.gpkg" else ())
    lines = streets.lines
    travel = np.sign((streets.lonlat[lines["v"]] - streets.lonlat[lines["u"]]).round(6)) * lines[["oneway"]].to_numpy()
    found = {
        (street_id, highway, round(np.nan_to_num(kmh)), *way)
        for street_id, highway, kmh, way in zip(lines["street_id"], lines["highway"], lines["kmh"], travel, strict=True)
    }
    special = {("1", "primary", 40, 1, 0), ("2", "residential", 50, -1, 0), ("5", "residential", 0, 0, -1)}
    assert found == special | {(street_id, "residential", 0, 0, 0) for street_id in "34678"}
    assert set(lines["name"][lines["street_id"] == "1"]) == {"A=1, 100% <b>"}
    southward = streets.centrelines.geometry[streets.centrelines["street_id"] == "5"]
    assert all(line.coords[0][1] > line.coords[-1][1] for line in southward)


@pytest.mark.parametrize("name", ["town.osm", "town.json"])
def test_main_lines_and_rivers_are_landmarks(tagged, name):
    landmarks = read_streets(tagged / name).landmarks
    assert landmarks[["name", "kind"]].to_numpy().tolist() == [["Main Line", "railway"], ["", "water"]]


def test_a_one_way_street_keeps_its_direction_where_another_splits_it():
    lines = [shapely.LineString([(200, 0), (0, 0)]), shapely.LineString([(100, 100), (100, 2)])]
    streets = towns.streets(lines, oneway=["FT", "B"])
    eastward = np.sign(streets.lonlat[streets.lines["v"], 0] - streets.lonlat[streets.lines["u"], 0])
    assert sorted(eastward * streets.lines["oneway"]) == [-1, -1, 0]

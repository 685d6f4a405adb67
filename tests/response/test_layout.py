from dataclasses import replace

import numpy as np
import pytest
import shapely

from districting.response.layout import Layout
from districting.rules.model import Rules
from districting.sources.areas import Areas
from districting.sources.projection import DEGREES, project
from tests.response.streets import CORNER, UTM, box, random_calls, records, replayed, stations, strips

BOXES = [box(x, y, x + 1000, y + 1000) for x in (0, 1000) for y in (0, 1000)]
QUARTERS = Areas(tuple("abcd"), project(np.array(BOXES), UTM, DEGREES))
ORDER = [2, 0, 3, 1]
RULES = {
    "patrol": Rules(),
    "stations": Rules(stations=stations((1000, 500), (500, 1000), (200, 1800), (800, 1200))),
    "divisions": Rules(within=strips(1000)),
}


def calls_at_junctions():
    """So that many lie on a border, and many cars are equally near."""
    xy, minutes = random_calls(500, 12)
    return records(xy.round(-2), minutes, drive=np.linspace(2, 8, 500), priority=np.arange(500) % 2)


def relisted(polygons):
    return Areas(tuple("1234"), shapely.reverse(polygons[ORDER]))


@pytest.mark.parametrize("dispatch", ["beat", "nearest"])
@pytest.mark.parametrize("rules", RULES)
def test_a_plan_equals_itself_renamed_reordered_and_rounded(dispatch, rules):
    rounded = shapely.transform(shapely.segmentize(QUARTERS.polygons, 0.002), lambda xy: xy.round(5))
    response = replayed(
        calls_at_junctions(), relisted(rounded), current=QUARTERS, dispatch=dispatch, rules=RULES[rules]
    )
    changes = response.changes
    parts = (
        changes.overall.values(),
        changes.by_priority.values(),
        changes.by_district.values(),
        response.cells.changes,
    )
    assert all(parts) and {(c.difference, c.low, c.high) for part in parts for c in part} == {(0, 0, 0)}
    assert list(response.proposed.by_district.values()) == [response.current.by_district["abcd"[i]] for i in ORDER]
    assert replace(response.proposed, by_district={}) == replace(response.current, by_district={})


@pytest.mark.parametrize("rules", RULES)
def test_separate_runs_agree_whatever_the_names_and_order(rules):
    first, second = (
        replayed(calls_at_junctions(), areas, dispatch="nearest", rules=RULES[rules]).proposed
        for areas in (QUARTERS, relisted(QUARTERS.polygons))
    )
    assert first.overall == second.overall and first.by_district["c"] == second.by_district["1"]


def test_a_district_that_is_left_alone_is_touched_only_by_its_neighbours_cars():
    plan = replace(strips(300, 600, 1000), names=tuple("zyxw"))
    response = replayed(calls_at_junctions(), plan, current=strips(500, 1000), rules=RULES["divisions"], cars=3)
    assert response.proposed.by_district["w"] == response.current.by_district["3"]
    assert response.changes.by_district["w"].is_nil and not response.changes.overall["mean_min"].is_nil


def test_calls_on_a_border_keep_their_side_unless_it_moves():
    today = Layout.of(strips(500.1, 1000), UTM)
    plan = Layout.of(strips(499.9, 1400), UTM).after(today)
    found = plan.locate(CORNER + np.array([(500.0, 50), (1200, 50), (1399, 50)]))
    assert [plan.names[i] for i in found] == ["1", "2", "2"]


def test_a_district_that_is_only_renamed_keeps_its_cars(tmp_path):
    (tmp_path / "cars.csv").write_text("district,cars\na,3\nb,1\nc,2\nd,1\n")
    response = replayed(calls_at_junctions(), relisted(QUARTERS.polygons), current=QUARTERS, cars=tmp_path / "cars.csv")
    assert [figures.cars for figures in response.proposed.by_district.values()] == [2, 3, 1, 1]
    assert response.proposed.overall == response.current.overall
    assert len(response.notes) == 1 and "1 (today c), 2 (today a)" in response.notes[0]

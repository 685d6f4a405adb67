"""The editor's box for streets and corners. tests/render/test_street_search.py has the spellings."""

import geopandas as gpd
import pytest

from districting import Recipe, plan
from tests.gridtown import Town

expect = pytest.importorskip("playwright.sync_api").expect


def look_for(desk, text):
    desk.page.get_by_label("Find a street or a corner").fill(text)
    desk.keys("Enter")
    return desk.page.locator("#found").inner_text()


def test_a_place_is_shown_with_its_district_as_that_is_now(quartered, edit):
    desk = edit(quartered / "plain")
    assert look_for(desk, "second ave") == "2nd Avenue: districts NW and SW."
    assert look_for(desk, "6th and C") == "6th Avenue & C Street: districts SE and SW."
    assert look_for(desk, "b st & ninth") == "B Street & 9th Avenue: SE."
    frame = desk.page.locator("#map").bounding_box()
    assert desk.on_screen(7.5, 0.5)[0] == pytest.approx(frame["x"] + frame["width"] / 2, abs=5)
    desk.box((0, 0), (5, 0), (9, 1))
    expect(desk.page.locator("#found")).to_have_text("B Street & 9th Avenue: SW.")
    assert look_for(desk, "<img src=x>") == "No street here is named “<img src=x>”."


def test_it_says_so_where_the_streets_have_no_names(tmp_path, edit):
    town = Town(tmp_path / "town")
    gpd.read_file(town.streets)[["geometry"]].to_file(town.streets)
    plan(
        Recipe(streets=town.streets, incidents=[town.incidents], units="blocks", k=1, map=False), out=tmp_path / "plan"
    )
    assert "have no names" in look_for(edit(tmp_path / "plan"), "Main")

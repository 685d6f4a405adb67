import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely

from districting import Recipe
from districting.bcp.instances.generate import grid
from districting.plans.evaluation import evaluate_areas
from districting.plans.sweep import SweepRow
from districting.render import render_map, render_sweep
from tests import towns
from tests.reports import AWKWARD_NAMES, beats, drawing_of, even_incidents, strips, town_blocks


@pytest.fixture(scope="module")
def plan():
    return render_map(strips(100, 300, sigma_m=20))


@pytest.fixture(scope="module")
def comparison():
    return render_map(strips(300, current=beats(["West", "East"], 200), holdout=even_incidents()))


@pytest.fixture(scope="module")
def many():
    xy = np.random.default_rng(0).uniform(0, 1500, (3000, 2))
    return render_map(evaluate_areas(towns.squares(18, 15), towns.incidents(xy)))


def on_screen(page, x, y):
    """Where a point of the town is in the window."""
    lon, lat = towns.in_degrees(shapely.Point(x, y)).coords[0]
    at = page.evaluate("at => folium_map.latLngToContainerPoint(at)", [lat, lon])
    frame = page.locator(".folium-map").bounding_box()
    return frame["x"] + at["x"], frame["y"] + at["y"]


def texts(page, selector):
    return page.locator(selector).filter(visible=True).all_text_contents()


def ink(page, pane):
    """How many pixels of a pane's canvas are painted."""
    return page.locator(f".leaflet-{pane}-pane canvas").evaluate("""canvas => {
        const context = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
        context.drawImage(canvas, 0, 0);
        const { data } = context.getImageData(0, 0, canvas.width, canvas.height);
        return new Uint32Array(data.buffer).filter(Boolean).length;
    }""")


def test_hovering_names_the_district_and_the_street(visit, plan):
    page = visit(plan)
    assert ink(page, "streets") > 5000 and ink(page, "names") > 500
    page.mouse.move(*on_screen(page, 250, 200))
    assert texts(page, "#tooltip b, #tooltip i") == ["District 2", "Row 200"]
    assert texts(page, "tr.hovered th") == ["2"]
    page.mouse.move(*on_screen(page, 450, 150))
    assert texts(page, "#tooltip b, #tooltip i") == ["District 3"]
    page.hover("tr[data-district='0']")
    assert page.locator("path.hovered").get_attribute("data-district") == "0"
    assert not page.is_visible("#tooltip")


def test_map_table_and_chart_select_together(visit, plan):
    page = visit(plan)
    page.mouse.click(*on_screen(page, 250, 250))
    assert texts(page, "#card h2") == ["District 2"]
    assert "on the east by Avenue 300" in texts(page, "#card p")[0]
    assert texts(page, "tr [aria-pressed=true]") == ["2"]
    page.click(".bar[data-district='2']")
    assert texts(page, "#card h2, .label.selected, tr.selected th") == ["3", "District 3", "3"]
    page.click("#card button")
    assert page.locator(".selected").count() == 0


def test_the_keyboard_reaches_sorts_and_selects(visit, plan):
    page = visit(plan)
    page.focus(".districts thead th:nth-child(2) button")
    for key in (
        "Enter",
        *["Tab"] * (page.locator(".districts thead th").count() - 1),
        "ArrowDown",
        "ArrowDown",
        "Enter",
    ):
        page.keyboard.press(key)
    assert texts(page, ".districts tbody th") == ["3", "2", "1"]
    assert texts(page, "#card h2") == ["District 1"]
    page.keyboard.press("Escape")
    assert not page.is_visible("#card")


def test_layers_switch_on_and_off(visit):
    rules = {
        "stations": replace(towns.points(a=(150, 200)), names=("<i>North</i>",)),
        "barriers": [towns.in_degrees(shapely.LineString([(300, 0), (300, 400)]))],
        "within": beats("AB", 300),
    }
    units = replace(town_blocks(), links=np.array([[0, 1]]))
    page = visit(render_map(strips(300, units=units, incidents=towns.incidents([(50, 50)] * 9), **rules)))
    assert texts(page, "[data-legend]") == ["Stations", "Barriers", "Divisions", "Links added to cut-off pieces"]
    page.mouse.move(*on_screen(page, 150, 200))
    assert texts(page, "#tooltip i") == ["Station: <i>North</i>", "Row 200"]
    station, label = (page.locator(part).bounding_box() for part in (".station", ".label[data-district='0']"))
    assert label["y"] + label["height"] <= station["y"]
    drawn = page.locator("path.mark:not([d='M0 0'])")
    assert drawn.count() == 3
    page.click(".layers summary")
    page.uncheck("[value=barriers]")
    page.check("[value=density]")
    assert drawn.count() == 2 and ink(page, "density") > 1000
    assert page.is_visible("[data-legend=density]") and not page.is_visible("[data-legend=barriers]")


def test_online_tiles_come_only_when_asked_for(visit, plan):
    page = visit(plan)
    page.evaluate("online_tiles.setUrl(L.Util.emptyImageUrl) && null")
    assert page.locator(".leaflet-tile").count() == 0
    page.click(".layers summary")
    page.check("[value=online]")
    assert page.locator(".leaflet-tile").count() > 0
    assert "OpenStreetMap" in page.text_content(".leaflet-control-attribution")


def test_names_show_as_typed(visit):
    text, cuts = " ".join(AWKWARD_NAMES), (100, 200, 300, 400, 500)
    report = strips(
        *cuts, units=town_blocks(text), current=beats(AWKWARD_NAMES, *cuts), recipe=Recipe(title=text, credit=[text])
    )
    page = visit(render_map(replace(report, notes=AWKWARD_NAMES)))
    assert page.title() == page.text_content("h1") == text
    assert text in page.text_content(".leaflet-control-attribution") and text in page.text_content("footer")
    for selector in (".label", ".districts tbody th", ".notes li"):
        assert sorted(texts(page, selector)) == sorted(AWKWARD_NAMES)
    for i, name in enumerate(AWKWARD_NAMES):
        page.mouse.click(*on_screen(page, 100 * i + 50, 300))
        assert texts(page, "#tooltip b, #tooltip i") == [name, text]
        assert texts(page, "#card h2") == [name + "proposed"]
        page.keyboard.press("Escape")


def test_before_and_after(visit, comparison):
    page = visit(comparison)
    assert texts(page, ".figures dd") == ["0%", "17%", "17%"]
    assert texts(page, ".measures td")[1:3] == ["32 to 64", "all 48"]
    page.mouse.click(*on_screen(page, 250, 250))
    assert texts(page, "#card h2") == ["Westproposed"]
    page.check("[value=today]")
    assert texts(page, "#card h2") == ["Westtoday"]
    assert texts(page, ".districts td:nth-child(4)") == ["64", "32"]
    page.keyboard.press("Escape")
    page.mouse.move(*on_screen(page, 250, 250))
    assert texts(page, "#tooltip b") == ["East"]
    page.check("[value=changes]")
    page.mouse.move(*on_screen(page, 250, 250))
    assert texts(page, "#tooltip i") == ["0.0400 km² (0.0154 sq mi) passes from East to West"]
    page.click("[data-view=today] .bar[data-district='0']")
    assert page.is_checked("[value=today]")


def test_hundreds_of_districts_stay_usable(visit, many):
    page = visit(many)
    boxes = page.eval_on_selector_all(".label", "labels => labels.map(label => label.getBoundingClientRect())")
    assert len(boxes) > 50
    boxes = [shapely.box(box["left"], box["top"], box["right"], box["bottom"]) for box in boxes]
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
    page.fill("[type=search]", "C17R3")
    page.keyboard.press("Enter")
    page.wait_for_function("folium_map.getZoom() > 17 && !document.querySelector('.leaflet-zoom-anim')")
    assert texts(page, ".districts tbody th, #card h2, .label.selected") == ["c17r3"] * 3


@pytest.mark.parametrize("kind", ["plan", "comparison", "many"])
def test_it_prints_on_one_page_with_nothing_cut_off(visit, request, kind):
    page = visit(request.getfixturevalue(kind))
    zoom = page.evaluate("folium_map.getZoom()")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
    assert page.evaluate("folium_map.getZoom()") == zoom
    page.emulate_media(media="print")
    page.wait_for_selector("html.paper")
    sheet, footer, frame = (page.locator(part).bounding_box() for part in ("body", "footer", ".frame"))
    assert footer["y"] + footer["height"] <= sheet["y"] + sheet["height"] + 1
    for x, y in ((0, 0), (600, 400)):
        assert frame["y"] < on_screen(page, x, y)[1] < frame["y"] + frame["height"]


def test_it_reads_on_a_phone(visit, comparison):
    page = visit(comparison, width=360, height=740, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.touchscreen.tap(*on_screen(page, 450, 250))
    page.wait_for_selector("#card")
    frame, card = (page.locator(part).bounding_box() for part in (".frame", "#card"))
    assert frame["width"] == 360 and card["y"] >= frame["y"] + frame["height"] - 1


def test_the_drawing_links_its_table_to_its_vertices(visit):
    instance = replace(grid(4, 4), names=(*(name.replace(" ", "") for name in AWKWARD_NAMES), *"0123456789"))
    page = visit(drawing_of(instance, np.arange(16) // 8, title="{{7*7}}</title>"))
    assert page.title() == "{{7*7}}</title>"
    assert page.locator("circle title").nth(1).text_content().startswith("Vertex </script>, weight")
    page.click("tr[data-district='1']")
    assert page.locator("svg .selected text").all_text_contents() == list(map(str, instance.weights[8:]))


def test_the_sweep_page_compares_plans_and_opens_them(visit, tmp_path):
    reports = {3: strips(200, 400), 2: strips(200)}
    for k, report in reports.items():
        (tmp_path / f"k #{k}").mkdir()
        (tmp_path / f"k #{k}" / "map.html").write_text(render_map(report), encoding="utf-8")
    rows = [SweepRow.of(report, link=f"k #{k}/map.html") for k, report in reports.items()]
    page = visit(render_sweep(rows, title="${x} </h1>"))
    assert texts(page, "h1") == ["${x} </h1>"]
    assert texts(page, ".gauge b") == ["48.0", "32.0"]
    assert texts(page, "td.words") == ["Not proven best", "Proven best balance"]
    assert page.locator(".gallery path").count() == 5
    page.click("text=3 districts >> nth=-1")
    page.wait_for_selector(".label")
    assert sorted(texts(page, ".label")) == ["1", "2", "3"]

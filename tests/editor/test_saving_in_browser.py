"""The page never says that something is saved or kept when it is not, and its advice can be followed."""

import json
import re
import shutil
import subprocess
import sys
import threading

import pytest
import shapely

from districting import Recipe, plan
from districting.pipeline import outputs
from tests.editor.desk import Desk
from tests.folders import checked_plan, files_limited_to
from tests.gridtown import degrees

expect = pytest.importorskip("playwright.sync_api").expect
SLOW = 120_000
needs_ulimit = pytest.mark.skipif(sys.platform == "win32", reason="a full disk is made with a limit on file size")


def submit(desk):
    desk.page.get_by_role("button", name="Save", exact=True).click()


def save(desk, choice=None):
    desk.press("Save…")
    if choice:
        desk.page.get_by_label(choice).check()
    submit(desk)
    expect(desk.page.locator("#saved")).to_be_visible(timeout=SLOW)
    lines = desk.page.locator("#saved-lines").inner_text()
    desk.keys("Escape")
    return lines


def paint_over_border(desk, y=0):
    """Give the first district of a row the next block."""
    first = desk.district(0, y)
    edge = next(x for x in range(10) if desk.district(x, y) != first)
    desk.press("Brush")
    desk.drag((0, y), button="right")
    desk.drag((edge, y))


def saved_map(desk):
    with desk.page.context.expect_page() as tab:
        desk.page.locator("#kept-map").click()
    tab.value.wait_for_load_state()
    return tab.value


def test_today_is_the_default_and_means_only_today(home, edit):
    recipe = Recipe.load(home / "ruled" / "recipe.toml")
    plan(recipe.override(cars=2, service_minutes=600, workload="time"), out=home / "staffed")
    desk = edit(home / "staffed")
    expect(desk.page.locator("#chart b").first).to_have_text("Car-hours")
    lines = save(desk)
    assert "Against today's districts" in lines and "minutes today" in lines
    today = checked_plan(home / "staffed")["response"]["current"]["mean_min"]
    assert checked_plan(home / "staffed-edited")["response"]["current"]["mean_min"] == pytest.approx(today, rel=0.01)
    lines = save(desk, "Compare with the plan before your edits")
    page = saved_map(desk)
    page.get_by_role("radio", name="Before").check()
    page.locator("tr[data-district]:visible button").first.click()
    page.evaluate("() => document.querySelectorAll('script, style').forEach((node) => node.remove())")
    text = page.locator("body").text_content()
    assert "before the edits" in text and "today" not in (lines + text).lower()


def test_a_tab_that_is_behind_saves_nothing(home, edit):
    behind, asking, ahead = (edit(home / "plan") for _ in range(3))
    asking.press("Save…")
    expect(asking.page.locator("#saving")).to_be_visible()
    paint_over_border(ahead)
    behind.press("Save…")
    submit(asking)
    for desk in (behind, asking):
        expect(desk.page.locator("#halted")).to_contain_text("Not saved")
        expect(desk.page.locator("#kept")).not_to_contain_text("Saved")
    assert not list(home.glob("plan-*"))
    with behind.page.expect_navigation():
        behind.page.get_by_role("button", name="Reload").click()
    behind.wait()
    assert behind.labels == ahead.labels


def test_esc_closes_a_dialog_at_once_but_not_one_that_is_saving(home, edit, monkeypatch):
    may_write, write = threading.Event(), outputs.write_plan
    monkeypatch.setattr(outputs, "write_plan", lambda *given, home: may_write.wait(60) and write(*given, home=home))
    desk = edit(home / "plan")
    for button, dialog in [("Add", "#naming"), ("Save…", "#saving")]:
        desk.press(button)
        expect(desk.page.locator(dialog)).to_be_visible()
        desk.keys("Escape")
        expect(desk.page.locator(dialog)).to_be_hidden()
    paint_over_border(desk)
    labels = desk.labels
    desk.press("Save…")
    submit(desk)
    desk.keys(*["Escape"] * 3)
    desk.drag((0, 9))
    expect(desk.page.locator("#saving")).to_be_visible()
    assert desk.labels == labels
    # Should a browser close it all the same, what is painted then is not called saved.
    desk.page.locator("#saving").evaluate("dialog => dialog.close()")
    desk.drag((0, 9))
    may_write.set()
    expect(desk.page.locator("#saved")).to_contain_text("is not in it", timeout=SLOW)
    expect(desk.page.locator("#kept")).to_have_text("Your edits are kept as a draft.")


def test_the_saved_map_keeps_its_link_and_its_colours_while_it_is_there(home, edit):
    desk = edit(home / "plan")
    desk.press("Add", "OK")
    desk.drag((9, 9))
    colours = {row["name"]: row["colour"] for row in desk.page.evaluate("() => editor.draft.districts")}
    save(desk)
    desk = edit(home / "plan")
    expect(desk.page.locator("#kept")).to_have_text("Saved as plan-edited.")
    rows = saved_map(desk).locator("[data-view=plan] tr[data-district]").all()
    found = {row.locator("th").text_content(): re.search("#\\w{6}", row.get_attribute("style"))[0] for row in rows}
    assert found == colours
    desk.press("Undo")
    expect(desk.page.locator("#kept-map")).to_contain_text("saved earlier")
    desk.press("Redo")
    save(desk)
    for folder in home.glob("plan-edited*"):
        shutil.rmtree(folder)
    desk = edit(home / "plan")
    expect(desk.page.locator("#kept")).to_have_text("Your edits are kept as a draft.")
    expect(desk.page.locator("#kept-map")).to_be_hidden()


def test_a_rule_whose_file_is_missing_is_back_with_it(home, edit):
    (home / "stations.geojson").rename(home / "away")
    save(edit(home / "ruled"))
    (home / "away").rename(home / "stations.geojson")
    desk = edit(home / "ruled-edited")
    assert len(desk.page.evaluate("() => editor.draft.plan.stationUnits")) == 5


DIES_WHILE_SAVING = """
import os, sys
from districting.editor import serve
from districting.pipeline import outputs
outputs.write_assignment = lambda *given: os._exit(9)
serve(sys.argv[1], open_browser=False)
"""


def test_a_server_that_dies_while_saving_leaves_the_edit_and_the_name(home, edit, browser):
    command = [sys.executable, "-c", DIES_WHILE_SAVING, home / "plan"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process, browser.new_page() as page:
        try:
            page.goto(process.stdout.readline().strip())
            desk = Desk(page)
            desk.wait()
            paint_over_border(desk)
            desk.press("Save…")
            submit(desk)
            expect(page.locator("#saving")).to_contain_text("not answering", timeout=SLOW)
            expect(page.locator("#kept")).not_to_contain_text("Saved")
            labels = desk.labels
        finally:
            process.kill()
    assert any((home / "plan-edited").iterdir())
    desk = edit(home / "plan")
    assert desk.labels == labels
    save(desk)
    assert checked_plan(home / "plan-edited") and not list((home / "plan-edited").glob(".*"))


@needs_ulimit
def test_a_full_disk_loses_no_stroke_and_no_save(home, edit, tmp_path):
    desk = edit(home / "plan")
    paint_over_border(desk)
    [journal] = (tmp_path / "cache" / "drafts").iterdir()
    halted = desk.page.locator("#halted")
    with files_limited_to(journal.stat().st_size + 10):
        desk.page.mouse.click(*desk.on_screen(0, 9))
        expect(halted).to_be_visible()
        with desk.page.expect_response("**/draft"):  # the next try finds half a line
            desk.page.keyboard.press("Escape")
            desk.page.keyboard.press("Escape")
        expect(halted).to_be_visible()
        text = halted.inner_text()
    assert "make room" in text and "another tab" not in text and "Reload" not in text
    desk.wait()
    expect(halted).to_be_hidden()
    labels = desk.labels
    desk.page.reload()
    desk.wait()
    assert desk.labels == labels and len(journal.read_text().splitlines()) == 2
    desk.press("Undo", "Save…")
    with files_limited_to(20_000):
        submit(desk)
        expect(desk.page.locator("#saving .fault")).to_contain_text("Not saved", timeout=SLOW)
    assert "--out" not in desk.page.locator("#saving").inner_text() and not (home / "plan-edited").exists()
    submit(desk)
    expect(desk.page.locator("#saved")).to_be_visible(timeout=SLOW)


def test_a_station_painted_away_is_shown_and_nothing_moves(home, edit):
    desk = edit(home / "ruled")
    loser = desk.district(0, 0)
    desk.press("Brush")
    desk.drag((9, 0), button="right")
    desk.drag((0, 0))
    labels = desk.labels
    station = list(degrees(shapely.Point(0.5, 0.5)).coords[0])[::-1]
    is_in_view = "at => editor.stage.map.getBounds().contains(at)"
    for button, verdict in [("Rebalance", "Nothing moved"), ("Save…", "Not saved")]:
        desk.page.evaluate("([y, x]) => editor.stage.map.setView([y + 0.009, x], 18, { animate: false })", station)
        assert not desk.page.evaluate(is_in_view, station)
        desk.press(button)
        expect(desk.page.locator("#outcome")).to_contain_text(re.compile(f"{verdict}.* back into District {loser}"))
        desk.page.wait_for_function(is_in_view, arg=station)
    assert desk.labels == labels


def test_an_added_district_with_no_station_left_is_to_be_removed(home, edit):
    desk = edit(home / "ruled")
    desk.press("Add", "OK", "Add", "OK", "Rebalance")
    expect(desk.page.locator("#outcome")).to_contain_text("6 districts and only 5 stations")


def test_a_plan_made_elsewhere_is_opened_in_pieces_mended_and_saved(home, edit):
    corners = [(x, y) for x in range(0, 10, 2) for y in range(0, 10, 2)]
    rows = [f"Area {x}-{y},{1 if x < 4 or (x, y) == (8, 8) else 2}" for x, y in corners]
    (home / "fix.csv").write_text("\n".join(["unit,district", *rows]))
    inputs = {"units": home / "areas.geojson", "incidents": [home / "calls.csv"], "fix": home / "fix.csv"}
    plan(Recipe(**inputs, map=False), out=home / "theirs")
    desk = edit(home / "theirs")
    desk.press("Save…")
    expect(desk.page.locator("#outcome")).to_contain_text(re.compile("District 1 is in 2 pieces.*Area 8-8"))
    desk.press("Give to neighbours")
    save(desk)
    assert checked_plan(home / "theirs-edited")["claim"]["headline"] == "Drawn by hand"
    assert json.loads((home / "theirs" / "plan.json").read_text())["status"] == "infeasible"

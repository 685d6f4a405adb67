import json
import threading

import pytest

from districting import Recipe, plan
from districting.pipeline import rebalancing
from tests.folders import checked_plan

expect = pytest.importorskip("playwright.sync_api").expect


def test_paint_lock_undo_rebalance_reload_and_save(home, edit):
    desk = edit(home / "plan")
    opened, first = desk.totals, desk.district(0, 0)
    assert opened == {row["district"]: row["workload"] for row in checked_plan(home / "plan")["districts"]}
    edge = next(x for x in range(10) if desk.district(x, 0) != first)
    other = desk.district(edge + 1, 0)

    desk.press("Brush", "Lock")
    desk.drag((edge + 1, 0))
    desk.press("Paint")
    desk.drag((0, 0), (edge + 1, 0))
    assert (desk.district(edge, 0), desk.district(edge + 1, 0)) == (first, other)
    painted = desk.totals
    assert painted[first] > opened[first] and sum(painted.values()) == sum(opened.values())
    desk.press("Box")
    desk.drag((-0.4, -0.4), (9.4, 5.4))
    assert desk.district(9, 5) == first and "not within 5%" in desk.page.locator("#headline").inner_text()
    desk.press("Undo")
    assert desk.totals == painted
    desk.press("Redo", "Undo")

    desk.page.get_by_label("Tolerance").fill("1")
    desk.press("Rebalance")
    assert desk.page.locator("#headline").inner_text() == "Every district is within 1% of the mean"
    assert (desk.district(edge, 0), desk.district(edge + 1, 0)) == (first, other)
    expect(desk.page.locator("#moves")).to_contain_text("Rebalance moved")
    balanced, labels = desk.totals, desk.labels
    desk.page.reload()
    desk.wait()
    assert desk.labels == labels
    desk.press("Undo")
    assert desk.totals == painted
    desk.press("Redo", "Save…")
    desk.page.get_by_role("button", name="Save", exact=True).click()
    expect(desk.page.locator("#saved")).to_be_visible(timeout=120_000)

    saved = checked_plan(home / "plan-edited")
    assert {row["district"]: row["workload"] for row in saved["districts"]} == balanced
    assert {row["district"]: row["workload"] for row in saved["comparison"]["current"]["districts"]} == opened
    plan(Recipe.load(home / "plan-edited" / "recipe.toml").override(map=False), out=home / "again")
    assert (home / "again" / "assignment.csv").read_text() == (home / "plan-edited" / "assignment.csv").read_text()
    with desk.page.context.expect_page() as tab:
        desk.page.get_by_role("link", name="Open its map").click()
    expect(tab.value.get_by_role("radio", name="Before")).to_be_attached()
    assert edit(home / "plan").labels == labels


def test_problems_show_at_once_and_are_repaired(home, edit):
    desk = edit(home / "ruled")
    first, opened = desk.district(0, 0), desk.labels
    desk.press("Brush")
    desk.drag((0, 0), button="right")
    desk.drag((4, 9))
    assert desk.problems == [f"District {first} is in 2 pieces."]
    desk.press("Save…")
    expect(desk.page.locator("#outcome")).to_contain_text("Not saved")
    desk.press("Give to neighbours")
    assert not desk.problems and desk.district(4, 9) != first
    desk.press("Undo", "Join up", "Apply")
    assert not desk.problems and desk.district(4, 9) == first
    desk.press("Start again", "Whole area")
    assert desk.labels == opened

    desk.press("Add", "OK")
    assert desk.problems == ["District 203 has no blocks."]
    desk.drag((7, 6))
    assert desk.problems == ["District 203 has no station.", "The school must be kept whole, and is split."]
    desk.press("Make whole", "Reach a spare station")
    assert not desk.problems and desk.district(6, 6) == desk.district(8, 8) == "203"
    desk.press("Remove")
    assert not desk.problems and len(desk.totals) == 4


def test_the_keyboard_alone_edits_and_names_stay_text(home, edit):
    desk, name = edit(home / "plan"), "<img src=x onerror=alert(1)> {{7*7}}"
    opened = desk.labels
    desk.keys("b", "m", "d", "F2")
    desk.page.keyboard.type(name)
    desk.keys("Enter", "m", *["Shift+ArrowLeft"] * 4, *["Shift+ArrowDown"] * 4)
    assert name in desk.totals and desk.labels != opened and not desk.page.locator("img").count()
    expect(desk.page.locator("#spoken")).to_contain_text(name)
    desk.keys("x", "l", "Enter", "ArrowUp", "ArrowRight", "Enter")
    assert desk.page.evaluate("() => editor.draft.undos.at(-1).title") == "Lock 4 blocks"
    desk.keys(*["Control+z"] * 10)
    assert desk.labels == opened and name not in desk.totals


def test_cancel_reaches_the_solver_and_moves_nothing(home, edit, monkeypatch):
    stopped = threading.Event()

    def endless(plan, edit, *, cancel):
        if cancel.wait(60):
            stopped.set()
        return edit.labels[::-1], ()

    monkeypatch.setattr(rebalancing, "rebalance", endless)
    desk = edit(home / "plan")
    opened = desk.labels
    with desk.page.expect_response("**/rebalance"):
        desk.page.get_by_role("button", name="Rebalance").click()
        desk.press("Cancel")
    assert stopped.is_set() and desk.labels == opened


def test_the_page_says_what_is_missing_and_when_a_change_is_not_kept(home, edit):
    for name in ("calls.csv", "stations.geojson"):
        (home / name).unlink()
    recipe = home / "ruled" / "recipe.toml"
    recipe.write_text('also = ["area=1"]\n' + recipe.read_text())
    desk = edit(home / "ruled")
    expect(desk.page.locator("#also")).to_contain_text("not within 1%")
    expect(desk.page.locator("main .missing li")).to_contain_text(["stations.geojson is no longer", "no raw counts"])
    assert sum(desk.totals.values()) == json.loads((home / "ruled" / "plan.json").read_text())["incident_rows"]["used"]
    desk.page.route("**/draft", lambda route: route.abort(), times=1)
    desk.page.get_by_role("checkbox", name="Lock 101").click()
    expect(desk.page.locator("#halted")).to_contain_text("not answering")
    desk.wait()
    expect(desk.page.locator("#halted")).to_be_hidden()

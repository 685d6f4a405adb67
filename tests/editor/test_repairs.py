"""Repairs, and the question before a sweeping change, in the browser."""

import numpy as np
import pytest

from districting import Recipe, plan

expect = pytest.importorskip("playwright.sync_api").expect


def listed(desk):
    return sum(map(int, desk.page.locator("#move-list td:nth-child(2)").all_inner_texts()))


def differences(a, b):
    return int(np.not_equal(a, b).sum())


def test_join_up_lists_all_that_it_moves_and_leaves_no_district_cut(quartered, edit):
    desk = edit(quartered / "plain")
    desk.box((0, 0), (9, 1), (9, 1))
    painted = desk.labels
    desk.press("Join up")
    expect(desk.page.locator("#moves-reach")).to_contain_text("to reach 1 area.")
    assert "Join up" not in desk.steps
    desk.press("Apply")
    moved = differences(painted, desk.labels)
    assert not desk.problems and desk.district(9, 1) == "SW"
    assert listed(desk) == moved > 4 and desk.hint.startswith(f"Joined by moving {moved} areas")
    assert "neck" in desk.hint


@pytest.mark.parametrize("action", ["Lock", "Paint"])
def test_join_up_does_not_cut_off_what_is_held_or_call_that_mended(quartered, edit, action):
    desk = edit(quartered / "plain")
    desk.box((0, 0), (9, 2), (9, 2))
    desk.drag((9, 0), button="right")
    desk.press(action)
    for south, north in [(0, 1), (3, 4)]:
        desk.drag((4.7, south - 0.3), (9.3, north + 0.3))
    painted = desk.labels
    desk.press("Join up")
    expect(desk.page.locator("#outcome")).to_contain_text(
        "Not mended, and nothing moved. It would leave this: SE is in 2"
    )
    assert desk.labels == painted and "Mended" not in desk.hint


@pytest.mark.parametrize("action", ["Paint", "Unlock"])
def test_give_to_neighbours_keeps_the_districts_own_ground_though_it_is_smaller(quartered, edit, action):
    desk = edit(quartered / "plain")
    opened = desk.labels
    desk.box((0, 0), (7, 0), (9, 9))
    desk.press(action)
    desk.drag((6.7, -0.3), (9.3, 9.3))
    assert desk.problems == ["SW is in 2 pieces."]
    desk.press("Give to neighbours")
    assert desk.labels == opened and listed(desk) == 30


def test_ground_that_is_cut_off_goes_to_a_neighbour_in_one_straight_piece(quartered, edit):
    desk = edit(quartered / "plain")
    desk.box((0, 9), (3, 0), (3, 4))
    desk.press("Give to neighbours")
    assert not desk.problems and desk.district(0, 0) == "SW"
    assert len({desk.district(4, y) for y in range(5)}) == 1


def test_a_station_that_was_painted_away_is_taken_back_and_no_finger_is_left(quartered, edit):
    desk = edit(quartered / "stationed")
    desk.box((9, 0), (1, 0), (4, 4))
    assert desk.problems == ["SW has no station."]
    painted = desk.labels
    desk.press("Take its station back")
    assert not desk.problems and desk.district(2, 2) == "SW" and desk.district(4, 2) == "SE"
    assert listed(desk) == differences(painted, desk.labels) <= 6
    assert desk.district(1, 1) == desk.district(1, 3) == "SW"


def test_with_no_station_to_spare_the_repair_is_to_remove_the_district(quartered, edit):
    desk = edit(quartered / "stationed")
    opened = desk.labels
    desk.press("Add", "OK")
    desk.drag((4, 4))
    assert desk.problems == ["District 5 has no station. No other district has one to spare."]
    desk.press("Remove it")
    assert not desk.problems and desk.labels == opened


def test_a_plan_that_came_in_pieces_is_mended_one_problem_at_a_time(quartered, edit, tmp_path):
    fix = tmp_path / "fix.csv"
    fix.write_text((quartered / "fix.csv").read_text().replace("8-8,NE", "8-8,SW").replace("1-8,NW", "1-8,SE"))
    inputs = {"units": quartered / "squares.geojson", "id": "name", "incidents": [quartered / "calls.csv"]}
    plan(Recipe(**inputs, fix=fix, k=4, map=False), out=tmp_path / "plan")
    desk = edit(tmp_path / "plan")
    desk.press("Give to neighbours")
    assert len(desk.problems) == 1 and "with 1 problem to go" in desk.hint
    desk.press("Give to neighbours")
    assert not desk.problems and (desk.district(8, 8), desk.district(1, 8)) == ("NE", "NW")


def answer_with(desk, labels):
    desk.page.route("**/rebalance", lambda route: route.fulfill(json={"labels": labels, "notes": []}), times=1)
    desk.press("Rebalance")


def test_a_sweeping_change_is_shown_and_made_only_if_agreed(quartered, edit):
    desk = edit(quartered / "plain")
    opened = desk.labels
    traded = [{0: 1, 1: 0}.get(label, label) for label in opened]
    answer_with(desk, traded)
    expect(desk.page.locator("#moves")).to_contain_text("Rebalance would move 50 areas")
    expect(desk.page.locator("#moves")).to_contain_text("would keep 0% of its ground")
    expect(desk.page.locator("#save")).to_be_disabled()
    desk.keys("b")
    desk.drag((0, 0), (9, 9))
    assert desk.labels == traded and not desk.steps
    desk.keys("Escape")
    assert desk.labels == opened and not desk.steps

    answer_with(desk, traded)
    desk.press("Apply")
    desk.page.reload()
    desk.wait()
    assert desk.labels == traded and desk.steps == ["Rebalance"]


@pytest.mark.parametrize("action", ["Lock", "Unlock"])
def test_a_rebalance_that_moves_a_district_to_its_far_piece_names_all_who_lose_their_ground(quartered, edit, action):
    desk = edit(quartered / "plain")
    desk.box((0, 0), (7, 0), (9, 9))
    desk.press(action)
    desk.drag((6.7, -0.3), (9.3, 9.3))
    opened = desk.page.evaluate("() => editor.draft.plan.labels")
    names = desk.page.evaluate("() => editor.draft.districts.map(({ name }) => name)")
    answer_with(desk, np.where(np.equal(opened, names.index("SW")), names.index("SE"), desk.labels).tolist())
    expect(desk.page.locator("#apply")).to_be_visible()
    expect(desk.page.locator("#moves-reach")).to_contain_text("SW would keep 0% of its ground. SE would keep")


@pytest.mark.parametrize("way_back", ["Start again", "Undo"])
def test_abandoned_edits_do_not_steer_remove(quartered, edit, way_back):
    desk = edit(quartered / "plain")

    def without_southwest():
        desk.press("SW", "Remove")
        return desk.labels

    fresh = without_southwest()
    desk.press("Undo")
    desk.box((9, 0), (0, 0), (4, 4))
    desk.press(way_back)
    assert without_southwest() == fresh


@pytest.mark.parametrize(("each", "asks"), [(2, False), (8, True)])
def test_only_far_more_than_was_called_for_is_asked_about(quartered, edit, each, asks):
    desk = edit(quartered / "plain")
    desk.page.get_by_label("Tolerance").fill("500")
    labels = np.array(desk.labels)
    passed_on = np.concatenate([np.flatnonzero(labels == label)[:each] for label in range(4)])
    labels[passed_on] = (labels[passed_on] + 1) % 4
    answer_with(desk, labels.tolist())
    assert desk.page.locator("#apply").is_visible() == asks != (desk.steps[-1] == "Rebalance")


def test_a_ragged_district_is_named_until_it_is_sound_and_can_be_saved(quartered, edit):
    desk = edit(quartered / "plain")
    desk.box((0, 0), (5, 4), (9, 4))
    expect(desk.page.locator("#ragged p")).to_have_text(["SW is ragged: it has an arm."])
    place = desk.on_screen(8, 4)
    desk.press("Zoom", "Save…")
    expect(desk.page.locator("#saving")).to_be_visible()
    assert desk.on_screen(8, 4)[0] < place[0] - 100
    desk.keys("Escape")
    with desk.page.expect_request("**/ragged") as asked:
        desk.press("Undo")
    expect(desk.page.locator("#ragged")).to_be_hidden()
    assert len(asked.value.post_data_json["asked"]) == 2

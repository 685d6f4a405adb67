"""The brush, the box, locks and colours, in the browser."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect

_PIXEL = """([x, y]) => {
  const { canvas } = editor.stage.canvas, { left, top } = canvas.getBoundingClientRect();
  return [...canvas.getContext("2d").getImageData(x - left + 9, y - top + 9, 1, 1).data.slice(0, 3)];
}"""


def message(desk):
    return desk.page.evaluate("() => editor.draft.message()")


@pytest.mark.parametrize("tool", ["Box", "Brush"])
def test_what_was_in_the_district_already_is_held_too(quartered, edit, tool):
    desk = edit(quartered / "plain")
    desk.press(tool)
    desk.drag((0, 0), button="right")
    desk.drag((-0.3, 0.7), (5.3, 1.3))
    assert desk.steps == ["Add 1 area to SW"] and len(message(desk)["held"]) == 6
    desk.page.get_by_label("Tolerance").fill("10")
    desk.press("Rebalance")
    if desk.page.locator("#apply").is_visible():
        desk.press("Apply")
    assert desk.steps[-1] == "Rebalance" and {desk.district(x, 1) for x in range(6)} == {"SW"}


def test_a_click_that_only_picks_a_district_holds_nothing(quartered, edit):
    desk = edit(quartered / "plain")
    desk.press("Brush")
    desk.drag((1, 1))
    assert not desk.steps
    desk.drag((1, 1))
    assert desk.steps == ["Hold 1 area in SW"]


def test_all_is_locked_at_once_and_a_few_are_freed(quartered, edit):
    desk = edit(quartered / "plain")
    opened = desk.labels
    desk.press("Lock all", "Brush", "Unlock")
    desk.drag((7, 7))
    assert desk.hint == "NE is locked as a whole. Untick it under Lock in the table."
    for name in ("SW", "SE"):
        desk.page.get_by_role("checkbox", name=f"Lock {name}").click()
        desk.wait()
    desk.box((9, 0), (4, 0), (4, 9))
    assert [desk.district(4, y) for y in (4, 5)] == ["SE", "NW"]
    desk.press("Undo", "Lock")
    desk.drag((0.7, 0.7), (1.3, 1.3))
    assert len(message(desk)["closed"]) == 2 and len(message(desk)["held"]) == 1
    desk.press("Unlock all")
    assert not message(desk)["closed"] and not message(desk)["held"] and desk.labels == opened


def test_districts_that_come_to_touch_differ_in_colour(quartered, edit):
    desk = edit(quartered / "plain")
    desk.page.evaluate("""() => {
      const { draft } = editor, [shared, ...others] = draft.plan.palette;
      const colour = ({ name }) => (["SW", "NE"].includes(name) ? shared : others.pop());
      draft.commit("Colour", { districts: draft.districts.map((own) => ({ ...own, colour: colour(own) })) });
    }""")

    def colour_gap():
        near, far = (desk.page.evaluate(_PIXEL, desk.on_screen(*at)) for at in [(1, 1), (8, 8)])
        return max(abs(a - b) for a, b in zip(near, far, strict=True))

    desk.wait()
    assert colour_gap() < 5
    desk.box((0, 0), (5, 4), (5, 4))
    assert colour_gap() > 30
    desk.press("Undo")
    assert colour_gap() < 5


def test_a_double_click_does_one_thing(quartered, edit):
    desk = edit(quartered / "plain")
    desk.box((0, 0), (8, 8), (8, 8))
    desk.box((9, 0), (1, 8), (1, 8))
    desk.press("Brush")
    desk.page.get_by_role("button", name="Give to neighbours").last.dblclick(delay=80)
    desk.wait()
    assert len(desk.problems) == 1 and desk.steps[2:] == ["Give to neighbours"]

    desk.press("Start again", "Add")
    desk.page.get_by_role("button", name="OK").dblclick(delay=80)  # it is over the map
    desk.wait()
    assert desk.steps[-1] == "Add District 5"

    desk.press("Undo")
    held = []
    desk.page.route("**/rebalance", lambda route: held.append(route))
    desk.page.get_by_role("button", name="Rebalance").dblclick(delay=80)
    expect(desk.page.locator("#cancel")).to_be_visible()
    expect(desk.page.locator("#outcome")).not_to_contain_text("Cancelled")
    held[0].abort()


@pytest.mark.parametrize(("width", "height"), [(850, 450), (640, 400), (1400, 1000)])
def test_a_refusal_is_in_sight_and_no_card_hides_the_map(quartered, edit, width, height):
    desk = edit(quartered / "plain")
    desk.box((0, 0), (8, 8), (8, 8))
    desk.page.set_viewport_size({"width": width, "height": height})
    desk.page.evaluate("() => scrollTo(0, innerWidth > 820 ? 1000 : 0)")
    desk.keys("Control+s")
    expect(desk.page.locator("#outcome")).to_contain_text("Not saved")
    expect(desk.page.locator("#outcome")).to_be_in_viewport(ratio=0.9)
    desk.press("Join up")
    cards, frame = (desk.page.locator(part).bounding_box() for part in ("#cards", "#map"))
    assert cards["x"] + cards["width"] <= frame["x"] or cards["y"] >= frame["y"] + frame["height"]

import shapely

from tests.gridtown import degrees


class Desk:
    """The editor as a planner works it. Places are in blocks east and north of the town's corner."""

    def __init__(self, page):
        self.page = page

    def wait(self):
        self.page.wait_for_function(
            "() => window.editor && !editor.frameRequest && !editor.isBusy && !editor.journal.waiting.length"
        )

    def on_screen(self, x, y):
        lon, lat = degrees(shapely.Point(x + 0.5, y + 0.5)).coords[0]
        at = self.page.evaluate("at => editor.stage.map.latLngToContainerPoint(at)", [lat, lon])
        frame = self.page.locator("#map").bounding_box()
        return frame["x"] + at["x"], frame["y"] + at["y"]

    def drag(self, start, end=None, button="left"):
        self.page.mouse.move(*self.on_screen(*start))
        self.page.mouse.down(button=button)
        self.page.mouse.move(*self.on_screen(*(end or start)))
        self.page.mouse.up(button=button)
        self.wait()

    def press(self, *names):
        for name in names:
            radio = self.page.get_by_role("radio", name=name, exact=True)
            (radio if radio.count() else self.page.get_by_role("button", name=name, exact=True).first).click()
            self.wait()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.wait()

    def district(self, x, y):
        lon, lat = degrees(shapely.Point(x + 0.5, y + 0.5)).coords[0]
        find = (
            "at => editor.draft.districts[editor.draft.labels[editor.ground.unitAt(editor.stage.map.project(at, 19))]]"
        )
        return self.page.evaluate(find, [lat, lon])["name"]

    @property
    def labels(self):
        return self.page.evaluate("() => [...editor.draft.labels]")

    @property
    def totals(self):
        rows = self.page.locator("#rows tr").all()
        return {row.locator("th").inner_text(): float(row.locator("td").first.inner_text()) for row in rows}

    @property
    def problems(self):
        return self.page.locator("#problem-list p").all_inner_texts()

    @property
    def hint(self):
        return self.page.locator("#hint").inner_text()

    @property
    def steps(self):
        return self.page.evaluate("() => editor.draft.undos.map((step) => step.title)")

    def box(self, district, start, end):
        """Paint the blocks from one corner to the other with the district that is at a third place."""
        self.press("Box", "Paint", "Whole area")
        self.drag(district, button="right")
        self.drag((start[0] - 0.3, start[1] - 0.3), (end[0] + 0.3, end[1] + 0.3))

"""Floors on shape and on each district's own ground, after edits in the browser on a town of uneven workload."""

import itertools

import numpy as np
import pandas as pd
import pytest
import shapely

from districting import Recipe, plan
from tests.gridtown import degrees, write_layer

SIDE = 20
K = 9
PLACES = list(itertools.product(range(SIDE), repeat=2))

_GRID = """(places) => places.map(([lon, lat]) => editor.ground.unitAt(editor.stage.map.project([lat, lon], 19)))"""


@pytest.fixture(scope="module")
def uneven(tmp_path_factory):
    """A plan of 400 squares, whose calls crowd round two centres."""
    folder = tmp_path_factory.mktemp("uneven")
    rng = np.random.default_rng(3)
    xy = np.vstack(
        [rng.uniform(0, SIDE, (3000, 2)), rng.normal((6, 7), 3, (2500, 2)), rng.normal((15, 14), 2, (1000, 2))]
    )
    calls = shapely.get_coordinates(degrees(shapely.points(xy)))
    pd.DataFrame(calls, columns=["longitude", "latitude"]).to_csv(folder / "calls.csv", index=False)
    squares = write_layer(folder / "squares.geojson", {f"{x}-{y}": shapely.box(x, y, x + 1, y + 1) for x, y in PLACES})
    inputs = {"units": squares, "id": "name", "incidents": [folder / "calls.csv"]}
    plan(Recipe(**inputs, k=K, tolerance=5, method="search", map=False), out=folder / "plan")
    return folder / "plan"


def grid(desk):
    """The label of each square, by x and y."""
    middles = shapely.get_coordinates(degrees(shapely.points(np.add(PLACES, 0.5))))
    return np.array(desk.labels)[desk.page.evaluate(_GRID, middles.tolist())].reshape(SIDE, SIDE)


def worst_compactness(labels):
    masks = [np.pad(labels == label, 1) for label in np.unique(labels)]
    return min(4 * np.pi * own.sum() / (np.diff(own, axis=0).sum() + np.diff(own, axis=1).sum()) ** 2 for own in masks)


def least_kept(before, after):
    return min((after[before == label] == label).mean() for label in np.unique(before))


def rebalance(desk):
    """Whether the editor asked first."""
    desk.press("Rebalance")
    if asked := desk.page.locator("#apply").is_visible():
        desk.press("Apply")
    assert desk.page.locator("#headline").inner_text() == "Every district is within 5% of the mean"
    assert not desk.problems
    return asked


def test_a_paint_leaves_sound_shapes_and_asks_nothing(uneven, edit):
    desk = edit(uneven)
    opened = grid(desk)
    # Two squares of one district, with two by two of another to their east.
    borders = [
        (x, y)
        for x, y in itertools.product(range(SIDE - 3), range(SIDE - 1))
        if opened[x, y] == opened[x, y + 1] != opened[x + 1, y] and np.ptp(opened[x + 1 : x + 4, y : y + 2]) == 0
    ]
    for x, y in np.random.default_rng(0).choice(borders, 4, replace=False).tolist():
        desk.box((x, y), (x + 1, y), (x + 2, y + 1))
        painted = grid(desk)
        assert not rebalance(desk)
        after = grid(desk)
        assert (after[x + 1 : x + 3, y : y + 2] == opened[x, y]).all()
        assert worst_compactness(after) >= 0.6 * worst_compactness(opened) and least_kept(painted, after) >= 0.5
        desk.press("Start again")


def test_a_district_added_at_one_square_grows_into_a_sound_shape(uneven, edit):
    desk = edit(uneven)
    opened = grid(desk)
    for place in [(6, 7), (17, 3), (11, 15)]:
        desk.press("Whole area", "Add", "OK")
        desk.drag(place)
        painted = grid(desk)
        asked = rebalance(desk)
        after = grid(desk)
        assert worst_compactness(after) >= 0.6 * worst_compactness(opened)
        assert least_kept(painted, after) >= (0.3 if asked else 0.49)
        desk.press("Start again")


def test_any_district_is_removed_without_leaving_fingers(uneven, edit):
    desk = edit(uneven)
    opened = grid(desk)
    for label, name in enumerate(desk.totals):
        desk.page.locator("#rows").get_by_role("button", name=name, exact=True).click()
        desk.press("Remove")
        shared = grid(desk)
        assert not desk.problems and ((shared != opened) == (opened == label)).all()
        assert worst_compactness(shared) >= 0.8 * worst_compactness(opened)
        if label % 3 == 0:
            rebalance(desk)
            after = grid(desk)
            assert worst_compactness(after) >= 0.6 * worst_compactness(opened) and least_kept(shared, after) >= 0.3
        desk.press("Start again")

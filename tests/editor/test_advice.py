"""What the page is told when an edit cannot be saved or rebalanced."""

import re
import threading
from dataclasses import replace

import numpy as np
import pytest
import shapely

from districting import Recipe, plan
from districting.editor.advice import ObstacleError, check_savable, rebalance
from districting.errors import ConflictError
from districting.pipeline import rebalancing
from districting.pipeline.reopening import open_plan
from tests.editor.test_editing import unedited
from tests.gridtown import degrees, write_layer

OFF_SCREEN = re.compile(r"--\w|\bk\b|\bb\d+|districting|\bunits?\b|\bfixed\b|`")


def block(source, x, y):
    units = source.study.units
    return int(units.locate(units.to_metres(*degrees(shapely.Point(x + 0.5, y + 0.5)).coords[0]))[0])


def painted(source, strokes, *, added=(), **changes):
    """`strokes` gives the label of each block at (x, y)."""
    labels, held = source.labels.copy(), np.zeros(len(source.labels), dtype=bool)
    for place, label in strokes.items():
        labels[block(source, *place)], held[block(source, *place)] = label, True
    names, origins = (*source.names, *added), np.array([*range(len(source.names)), *[-1] * len(added)])
    edit = unedited(source, labels=labels, held=held, names=names, origins=origins, closed=np.zeros(len(names), bool))
    return replace(edit, **changes)


def refusal(source, edit):
    with pytest.raises(ObstacleError) as caught:
        rebalance(source, edit, cancel=threading.Event())
    assert not OFF_SCREEN.search(str(caught.value))
    return caught.value


def label_at(source, x, y):
    return source.labels[block(source, x, y)]


def test_a_district_more_than_there_are_stations_is_to_be_removed(home):
    source = open_plan(home / "ruled")
    edit = painted(source, {(8, 8): 4}, added=("5", "6"))
    assert "6 districts and only 5 stations" in str(refusal(source, edit))
    with pytest.raises(ObstacleError, match=r"Remove District 6\.$"):
        check_savable(source, edit)


def test_a_station_that_was_painted_away_is_to_be_painted_back(home):
    source = open_plan(home / "ruled")
    loser, taker = (source.names[label_at(source, *place)] for place in [(0, 0), (9, 0)])
    edit = painted(source, {(0, 0): label_at(source, 9, 0)})
    error = refusal(source, edit)
    assert re.search(f"Station 00 near .*(Street|Avenue) is now in District {taker}", str(error))
    assert error.units.tolist() == [block(source, 0, 0)]
    with pytest.raises(ObstacleError, match=f"back into District {loser}, or remove") as caught:
        check_savable(source, edit)
    assert "Rebalance" not in str(caught.value)


def test_a_piece_between_locks_is_named_by_its_streets_and_the_advice_works(home):
    source = open_plan(home / "plan")
    edit = painted(source, {(9, 9): label_at(source, 0, 0)}, tolerance=30)
    ring = np.isin(np.arange(100), [block(source, *place) for place in [(8, 9), (8, 8), (9, 8)]])
    error = refusal(source, replace(edit, held=edit.held | ring))
    assert re.search("near (J|K|10th|11th) .* lie between", str(error))
    assert error.units.tolist() == [block(source, 9, 9)]
    labels, _ = rebalance(source, replace(edit, held=ring), cancel=threading.Event())
    check_savable(source, replace(edit, labels=labels))


def test_a_piece_across_a_barrier_does_not_take_its_district_along(home):
    river = write_layer(home / "river.geojson", {"River": shapely.LineString([(5, -1), (5, 11)])})
    plan(Recipe.load(home / "plan" / "recipe.toml").override(barriers=river, tolerance=50), out=home / "parted")
    source = open_plan(home / "parted")
    assert "a barrier" in str(refusal(source, painted(source, {(5, 0): label_at(source, 4, 0)})))


def test_an_empty_district_needs_room_and_a_split_area_a_button(home):
    source = open_plan(home / "ruled")
    assert "Paint it, or remove it" in str(refusal(source, painted(source, {}, added=["5"], held=np.ones(100, bool))))
    torn = painted(source, {(6, 6): label_at(source, 9, 9), (7, 6): label_at(source, 9, 0)})
    assert "Make whole" in str(refusal(source, torn))


def test_a_conflict_that_only_the_search_finds_is_reworded(home, monkeypatch):
    def tangled(plan, edit, *, cancel):
        raise ConflictError("Lower k, or free unit b3.")

    monkeypatch.setattr(rebalancing, "rebalance", tangled)
    source = open_plan(home / "plan")
    assert refusal(source, painted(source, {(9, 9): label_at(source, 0, 0)})).units.tolist() == [block(source, 9, 9)]


@pytest.mark.parametrize("name", ["plan", "ruled"])
def test_any_edit_is_mended_or_refused_in_the_words_of_the_screen(home, name):
    source, rng, outcomes = open_plan(home / name), np.random.default_rng(0), set()
    for _ in range(20):
        added = ["5", "6"][: rng.choice([0, 0, 1, 2])]
        k = 4 + len(added)
        edit = painted(source, {tuple(rng.integers(10, size=2)): rng.integers(k) for _ in range(2)}, added=added)
        held = edit.held | (rng.random(100) < rng.choice([0, 0.3, 0.9]))
        edit = replace(edit, held=held, closed=rng.random(k) < 0.15, tolerance=50)
        try:
            labels, _ = rebalance(source, edit, cancel=threading.Event())
        except ObstacleError as error:
            assert not OFF_SCREEN.search(str(error))
            outcomes.add("refused")
        else:
            check_savable(source, replace(edit, labels=labels))
            outcomes.add("mended")
    assert outcomes == {"refused", "mended"}

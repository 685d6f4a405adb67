"""What a saved plan keeps, and what it is compared with."""

import json
from dataclasses import replace

import pytest
import shapely

from districting import Recipe, plan
from districting.errors import InputError
from districting.pipeline.saving import save
from tests.editor.test_editing import grown, opened, unedited
from tests.folders import checked_plan
from tests.gridtown import write_layer


@pytest.mark.parametrize("fate", ["gone", "changed"])
def test_each_rule_outlives_saves_without_its_file(home, fate):
    wall = write_layer(home / "wall.geojson", {"Wall": shapely.LineString([(5, -1), (5, 2)])})
    town = write_layer(home / "town.geojson", {"All": shapely.box(0, 0, 10, 10)})
    (home / "cars.csv").write_text("district,cars\n*,2\n")
    rules = {"barriers": wall, "within": town, "within_id": "name", "current_id": "name", "cars": home / "cars.csv"}
    first = Recipe.load(home / "ruled" / "recipe.toml").override(**rules, service_minutes=30)
    plan(first, out=home / "all")
    names = ("stations", "school", "beats", "wall", "town")
    files = {path: path.read_bytes() for path in (home / "cars.csv", *(home / f"{name}.geojson" for name in names))}
    for path, content in files.items():
        path.unlink() if fate == "gone" else path.write_bytes(content + b"\n")
    for old, new in [("all", "second"), ("second", "third")]:
        source = opened(home / old)
        assert len(source.missing) == len(files)
        save(source, unedited(source), home / new)
    recipe = Recipe.load(home / "third" / "recipe.toml")
    before, after = (each.saved_in(home) for each in (first, recipe))
    assert all(after[name] == before[name] for name in (*rules, "stations", "keep_whole", "current"))
    if fate == "gone":
        with pytest.raises(InputError, match="beats"):
            plan(recipe)
    for path, content in files.items():
        path.write_bytes(content)
    source = opened(home / "third")
    assert not source.missing and source.constraints.stations.sum() == 5
    assert plan(recipe).report.response.at_stations


def staffed(home):
    (home / "cars.csv").write_text("district,cars\n101,3\n102,2\n*,1\n")
    recipe = Recipe.load(home / "ruled" / "recipe.toml").override(cars=home / "cars.csv", service_minutes=600)
    return plan(recipe, out=home / "staffed").report


def test_new_names_change_no_figure_against_today(home):
    names = ("North", "102", "201", "202")
    old = staffed(home)
    source = opened(home / "staffed")
    new = save(source, unedited(source, names=names), home / "new", with_current=True).report
    assert new.comparison.current.areas.names == ("101", "102", "201", "202")
    assert new.response.current.overall.mean_min == pytest.approx(old.response.current.overall.mean_min, rel=0.01)
    assert any(f"101 is now {names[0]}" in note for note in new.notes)
    assert not any("wrong" in note for note in new.notes)
    for report in (new, plan(Recipe.load(home / "new" / "recipe.toml")).report):
        assert report.comparison.area_moved == pytest.approx(old.comparison.area_moved, abs=1e-4)
        assert report.comparison.workload_moved == pytest.approx(old.comparison.workload_moved)


def test_swapped_names_move_ground_and_their_cars_get_a_note(home):
    old = staffed(home)
    source = opened(home / "staffed")
    new = save(source, unedited(source, names=("102", "201", "202", "101")), home / "new", with_current=True).report
    assert new.response.current.overall.mean_min == pytest.approx(old.response.current.overall.mean_min, rel=0.01)
    assert any("given to other districts: 101, 102" in note for note in new.notes)
    for report in (new, plan(Recipe.load(home / "new" / "recipe.toml")).report):
        assert report.comparison.area_moved > 0.7
        assert all(move.source != move.target for move in report.comparison.transfers)


def test_a_new_name_that_a_missing_table_of_cars_cannot_follow_gets_a_note(home):
    staffed(home)
    (home / "cars.csv").unlink()
    source = opened(home / "staffed")
    new = save(source, unedited(source, names=("North", "102", "201", "202")), home / "new")
    assert any("cars.csv was not read" in note and "101 is now North" in note for note in new.report.notes)
    assert not any("was not read" in note for note in save(source, unedited(source), home / "same").report.notes)


def test_the_recipe_of_a_plan_drawn_by_hand_proves_no_more_than_its_save(home):
    source = opened(home / "plan")
    save(source, grown(source), home / "new")
    plan(Recipe.load(home / "new" / "recipe.toml").override(map=False), out=home / "again")
    saved, again = checked_plan(home / "new"), checked_plan(home / "again")
    assert (again["status"], again["upper_bound"]) == ("feasible", saved["upper_bound"])


def test_colours_are_kept_and_a_damaged_list_of_them_is_passed_over(home):
    source = opened(home / "plan")
    colours = ("#ea8fa6", "#5fc2cf", "#b9c25a", "#c2a27e")
    save(source, replace(unedited(source), colours=colours), home / "new")
    assert opened(home / "new").colours == colours
    index = checked_plan(home / "new")
    for damaged in ({**index["colours"], "1": "red;x"}, {"1": "#ea8fa6"}, []):
        (home / "new" / "plan.json").write_text(json.dumps(index | {"colours": damaged}))
        assert opened(home / "new").colours == ()

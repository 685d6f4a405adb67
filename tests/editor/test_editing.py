"""Opening, rebalancing and saving, with no browser."""

import json
import shutil
import threading
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pyogrio
import pytest
import shapely

from districting import Recipe, build, plan
from districting.errors import ConflictError, InputError
from districting.pipeline.editing import Edit
from districting.pipeline.rebalancing import rebalance
from districting.pipeline.reopening import open_plan, with_its_incidents
from districting.pipeline.saving import save
from tests.folders import checked_plan, read_graph
from tests.gridtown import incident_table, write_layer
from tests.sources.portals.servers import serving, socrata

RELEASED = Path(__file__).parents[1] / "end_to_end" / "format_1"


def opened(folder):
    return with_its_incidents(open_plan(folder))


def unedited(plan, **changes):
    n, k = len(plan.labels), len(plan.names)
    nothing = {"held": np.zeros(n, dtype=bool), "closed": np.zeros(k, dtype=bool)}
    return replace(Edit(labels=plan.labels, names=plan.names, origins=np.arange(k), tolerance=5, **nothing), **changes)


def grown(plan, **changes):
    """The first district takes a row of the units next to it, but none that would cut another district in two."""
    graph, labels = read_graph(plan.path / "instance.in"), plan.labels.copy()
    names, edges = np.array(plan.study.instance.names), plan.study.instance.edges
    for unit in np.unique(edges[(labels[edges] == 0).sum(axis=1) == 1])[:8]:
        rest = names[(labels == labels[unit]) & (np.arange(len(labels)) != unit)]
        if len(rest) and nx.is_connected(graph.subgraph(rest)):
            labels[unit] = 0
    assert (labels != plan.labels).any()
    return unedited(plan, labels=labels, held=labels != plan.labels, **changes)


def saved_and_repeated(source, edit, out):
    """plan.json, once the folder is checked and its recipe has given the same units and districts."""
    save(source, edit, out)
    plan(Recipe.load(out / "recipe.toml"), out=out.with_name("again"))
    for name in ("assignment.csv", "instance.in"):
        assert (out / name).read_bytes() == (out.with_name("again") / name).read_bytes()
    assert (out / "instance.in").read_bytes() == (source.path / "instance.in").read_bytes()
    assert "incidents" not in pyogrio.list_layers(out / "plan.gpkg")[:, 0]
    figures = checked_plan(out)
    assert not figures["claim"]["proven"] and figures["comparison"]
    return figures


@pytest.mark.parametrize("name, kind", [("plan", "areas"), ("blocks/plan", "blocks")])
@pytest.mark.parametrize("fate", ["there", "gone", "changed"])
def test_a_plan_of_the_first_release_is_edited_whatever_became_of_its_inputs(tmp_path, name, kind, fate):
    folder = shutil.copytree(RELEASED, tmp_path / "old") / name
    calls, old = folder.with_name("calls.csv"), json.loads((folder / "plan.json").read_text())
    for ground in folder.parent.glob("*.geojson"):
        ground.unlink()
    if fate == "gone":
        calls.unlink()
    elif fate == "changed":
        calls.write_text("".join(calls.read_text().splitlines(keepends=True)[:-5]))
    source = opened(folder)
    assert source.study.units.kind == kind
    assert ["calls.csv" in line for line in source.missing] == [True] * (fate != "there")
    new = saved_and_repeated(source, grown(source), folder.with_name("new"))
    before = new["comparison"]["current"]["districts"]
    assert [row["workload"] for row in before] == pytest.approx([row["workload"] for row in old["districts"]])
    assert [row["incidents"] for row in before] == [
        (fate == "there" and row["incidents"]) or None for row in old["districts"]
    ]
    assert (new["measure"], new["weight_per_incident"]) == (old["measure"], old["weight_per_incident"])
    assert bool(opened(folder.with_name("new")).missing) == (fate != "there")


@pytest.mark.parametrize("instance", ["town.gpkg", "town.in"])
def test_a_solved_instance_of_intersections_is_edited(home, instance):
    build(Recipe(streets=home / "streets.geojson", incidents=[home / "calls.csv"]), out=home / instance)
    plan(Recipe(instance=home / instance, k=3, tolerance=5, method="search", map=False), out=home / "solved")
    index = json.loads((home / "solved" / "plan.json").read_text())
    (home / "solved" / "plan.json").write_text(json.dumps({key: index[key] for key in index.keys() - {"unit_kind"}}))
    source = opened(home / "solved")
    assert source.study.units.kind == "intersections" and not source.missing
    new = saved_and_repeated(source, grown(source), home / "new")
    assert (new["districts"][0]["incidents"] is None) == (instance == "town.in")


def test_barriers_hold_though_their_file_is_gone(home):
    river = write_layer(home / "river.geojson", {"River": shapely.LineString([(5, -1), (5, 11)])})
    plan(Recipe.load(home / "plan" / "recipe.toml").override(barriers=river, tolerance=50), out=home / "parted")
    source = opened(home / "parted")
    saved_and_repeated(source, grown(source), home / "new")
    river.unlink()
    source = opened(home / "parted")
    assert "barriers still hold" in source.missing[0]
    with pytest.raises(ConflictError, match="2 pieces"):
        save(
            source, unedited(source, labels=np.zeros(100, dtype=int), names=("all",), origins=np.array([0])), home / "x"
        )
    with pytest.raises(InputError, match="--barriers cannot be added"):
        plan(Recipe(instance=home / "plan" / "plan.gpkg", barriers=home / "streets.geojson", k=4))


def test_rebalance_keeps_what_is_held_and_closed(home):
    source = opened(home / "plan")
    assert np.array_equal(rebalance(source, unedited(source), cancel=threading.Event())[0], source.labels)
    edit = grown(source, tolerance=10)
    untouched = np.setdiff1d(np.arange(1, 4), source.labels[edit.held])
    edit = replace(edit, closed=np.isin(np.arange(4), untouched[:1]))
    labels, notes = rebalance(source, edit, cancel=threading.Event())
    loads = np.bincount(labels, source.study.instance.weights)
    assert not notes and np.abs(loads / loads.mean() - 1).max() <= 0.1 and (labels != edit.labels).any()
    assert (labels[edit.held] == 0).all() and np.array_equal(edit.closed[labels], edit.closed[edit.labels])


def test_renaming_moves_no_ground_and_names_stay_text(home):
    source = opened(home / "plan")
    names = ("=SUM(A1)", "<b>São João</b>", "NA", 'a,"b"')
    new = saved_and_repeated(source, unedited(source, names=names), home / "new")
    assert new["comparison"]["workload_moved"] == 0 and not new["comparison"]["transfers"]
    assert sorted(opened(home / "new").names) == sorted(names) == sorted(row["district"] for row in new["districts"])


def test_a_broken_rule_is_not_saved(home):
    source = opened(home / "ruled")
    alone = source.labels.copy()
    alone[np.flatnonzero(source.constraints.groups >= 0)[0]] = 4
    with pytest.raises(ConflictError, match="has no station"):
        save(source, unedited(source, labels=alone, names=(*source.names, "new"), origins=np.arange(5) % 4), home / "x")
    assert not (home / "x").exists()
    save(source, unedited(source), home / "x", with_current=True)
    assert checked_plan(home / "x")["comparison"]["current"]["districts"][0]["district"] == "101"


def test_response_times_follow_renamed_districts_and_need_their_table(home):
    (home / "cars.csv").write_text("district,shift,cars\n1,22:00-06:30,3\n1,06:30-22:00,1\n*,0-24,2\n")
    settings = {"cars": home / "cars.csv", "service_minutes": 600, "also": ["shifts=40"]}
    plan(Recipe.load(home / "plan" / "recipe.toml").override(**settings), out=home / "staffed")
    source, old = opened(home / "staffed"), checked_plan(home / "staffed")
    assert len(source.constraints.also) == 3
    new = saved_and_repeated(source, unedited(source, names=("0.5 North", "1", "3", "4")), home / "new")
    for figures in (new, new["comparison"]["current"], checked_plan(home / "again")):
        busy = [row["response"]["busy_share"] for row in figures["districts"]]
        assert busy == pytest.approx([row["response"]["busy_share"] for row in old["districts"]], rel=0.01)
    assert not opened(home / "new").missing
    (home / "cars.csv").unlink()
    source = opened(home / "staffed")
    assert ["no response times" in line for line in source.missing] == [True]
    assert save(source, unedited(source), home / "bare").report.scorecard.counted


def test_rebalance_says_that_it_does_not_weigh_the_drives_that_a_plan_was_made_for(home):
    plan(Recipe.load(home / "plan" / "recipe.toml").override(minimize="drive", effort=0.05), out=home / "driven")
    source = opened(home / "driven")
    assert rebalance(source, unedited(source, tolerance=50), cancel=threading.Event())[1] == ()
    assert "short drives" in rebalance(source, grown(source), cancel=threading.Event())[1][-1]


def test_a_column_to_share_is_kept_in_the_folder(home):
    gpd.read_file(home / "areas.geojson").assign(people=range(100, 125)).to_file(home / "people.gpkg")
    recipe = Recipe(units=home / "people.gpkg", incidents=[home / "calls.csv"], k=2, tolerance=20, also=["people=60"])
    plan(recipe.override(method="search", map=False), out=home / "shared")
    (home / "people.gpkg").unlink()
    source = opened(home / "shared")
    assert sorted(source.constraints.also[0].amounts) == list(range(100, 125)) and not source.missing
    saved_and_repeated(source, unedited(source), home / "new")
    lopsided = replace(unedited(source), labels=(np.arange(25) == 0).astype(np.int64), tolerance=100)
    saved = save(source, lopsided, home / "lopsided")
    assert (saved.solution.tolerance_met, saved.solution.unmet, saved.claim.missed) == (True, ("people",), True)


def test_downloaded_incidents_come_only_from_the_cache(home, tmp_path):
    rows = json.loads(incident_table().dropna().to_json(orient="records", date_format="iso"))
    with serving(socrata(rows, page_rows=2000)) as server:
        portal = f"{server.url}/resource/abcd-1234.json"
        recipe = Recipe(units=home / "areas.geojson", portal=portal, k=2, tolerance=20, method="search", map=False)
        plan(recipe, out=home / "downloaded")
        asked = len(server.requests)
        assert len(opened(home / "downloaded").study.incidents) > 1000
        shutil.rmtree(tmp_path / "cache")
        source = opened(home / "downloaded")
        assert "no longer in the cache" in source.missing[0]
        saved_and_repeated(source, unedited(source), home / "new")
        assert len(server.requests) == asked


def cut_short(path):
    path.write_bytes(path.read_bytes()[:300])


def drop_a_unit(path):
    gpd.read_file(path, layer="units")[1:].to_file(path, layer="units")


@pytest.mark.parametrize(
    "name, damage",
    [
        *((name, Path.unlink) for name in ("plan.json", "plan.gpkg", "instance.in", "assignment.csv", "recipe.toml")),
        *((name, cut_short) for name in ("plan.json", "plan.gpkg", "instance.in", "assignment.csv")),
        ("plan.gpkg", drop_a_unit),
    ],
)
def test_a_damaged_folder_is_refused_by_name(home, name, damage):
    damage(home / "plan" / name)
    with pytest.raises(InputError, match=f"{name}|not a plan folder"):
        open_plan(home / "plan")


def test_a_district_keeps_its_own_ground_and_not_a_larger_piece_that_was_painted_far_away(planned):
    plan = opened(planned / "plan")
    small = np.bincount(plan.labels).argmin()
    own = plan.labels == small
    xy = plan.study.units.xy
    labels = plan.labels.copy()
    labels[np.argsort(-np.hypot(*(xy - xy[own].mean(axis=0)).T))[: own.sum() + 5]] = small
    after, _ = rebalance(plan, unedited(plan, labels=labels, tolerance=10), cancel=threading.Event())
    assert np.mean(after[own] == small) >= 0.6

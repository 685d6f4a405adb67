import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import districting
from districting.store.studies import read_study
from tests.folders import checked_plan, contents, files_limited_to, read_graph
from tests.graphs import brute_force

VERSION_1 = Path(__file__).parent / "format_1"


@pytest.mark.parametrize("units", ["intersections", "blocks"])
def test_build_then_solve_is_plan(run, town, tmp_path, units):
    built, solved, planned = tmp_path / "town.gpkg", tmp_path / "solved", tmp_path / "planned"
    run("build", *town.flags, "--units", units, "--out", built)
    run("solve", built, "-k", 3, "--no-map", "--out", solved)
    run("plan", f"{built}.recipe.toml", "-k", 3, "--no-map", "--out", planned)
    for name in ("instance.in", "assignment.csv", "districts.geojson"):
        assert contents(solved)[name] == contents(planned)[name]
    assert checked_plan(solved)["incident_rows"] == checked_plan(planned)["incident_rows"]


def test_a_street_instance_in_the_papers_format_gets_a_map(run, town, out):
    run("build", *town.flags, "--out", out / "instance.in")
    run("solve", out / "instance.in", "-k", 3, "--out", out)
    assert checked_plan(out)["status"] == "optimal"
    assert {"districts.geojson", "map.html"} <= contents(out).keys()
    assert "cannot be used" in run("plan", out / "recipe.toml", "--sigma", 5, "--out", out, status=2).err


@pytest.mark.parametrize("method", ["auto", "search", "flow", "cut", "cut-cross"])
def test_every_method_solves_a_generated_grid(run, tmp_path, out, method):
    run("generate", "grid", 3, 4, "--seed", 2, "--out", grid := tmp_path / "grid.in")
    cold = ["--no-warm-start"] * (method not in ("auto", "search"))
    run("solve", grid, "-k", 3, "--method", method, *cold, "--out", out)
    plan = checked_plan(out)
    assert plan["objective"] <= brute_force(districting.read_instance(grid), 3) <= plan["upper_bound"]
    assert plan["status"] == "optimal" or method == "search"
    assert contents(out).keys() == {"plan.json", "assignment.csv", "instance.in", "map.html", "recipe.toml"}


def test_an_instance_from_windows_gives_the_same_plan(run, tmp_path):
    run("generate", "random", 20, 30, "--weights", "c", "--out", plain := tmp_path / "plain.in")
    assert (len(read_graph(plain)), read_graph(plain).size()) == (20, 30)
    (windows := tmp_path / "windows.in").write_text(plain.read_text(), encoding="utf-8-sig", newline="\r\n")
    for path in (plain, windows):
        run("solve", path, "-k", 2, "--no-map", "--out", tmp_path / path.stem)
    for name in ("instance.in", "assignment.csv"):
        assert contents(tmp_path / "plain")[name] == contents(tmp_path / "windows")[name]


def test_rules_need_a_real_place(run, town, tmp_path, out):
    run("generate", "grid", 3, 3, "--out", grid := tmp_path / "grid.in")
    assert "no longitudes" in run("solve", grid, "-k", 2, "--within", town.beats, "--out", out, status=2).err


@pytest.mark.parametrize("name", ["mine.gpkg", "mine.in"])
def test_build_replaces_only_an_instance_and_says_so(run, town, tmp_path, name):
    (path := tmp_path / name).write_text("mine")
    assert "in the way" in run("build", *town.flags, "--out", path, status=2).err
    assert path.read_text() == "mine"
    path.unlink()
    run("build", *town.flags, "--out", path)
    assert f"{name} exists, and will be replaced" in run("build", *town.flags, "--out", path).err


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("update districting set value = '2' where key = 'format_version'", "Upgrade districting"),
        ("delete from units where number = 3", "units were added or removed"),
        pytest.param(f"update districting set value = '{'[' * 5000}'", "nested more than", id="deep"),
        ("drop table edges", "damaged or edited"),
    ],
)
def test_a_newer_or_damaged_instance_is_refused(run, tmp_path, out, statement, message):
    path = shutil.copy(VERSION_1 / "town.gpkg", tmp_path)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)
    assert message in run("solve", path, "-k", 2, "--out", out, status=2).err


def test_a_truncated_instance_is_refused(run, tmp_path, out):
    (path := tmp_path / "cut.gpkg").write_bytes((VERSION_1 / "town.gpkg").read_bytes()[:50_000])
    assert "truncated" in run("solve", path, "-k", 2, "--out", out, status=2).err


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_while_solving_writes_the_best_plan_so_far(run, tmp_path, out):
    run("generate", "random", 80, 90, "--weights", "c", "--out", hard := tmp_path / "hard.in")
    command = [sys.executable, "-m", "districting", "solve", hard, "-k", "7", "--method", "flow", "--out", out]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any("SCIP" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    plan = checked_plan(out)
    assert (plan["status"], plan["stopped_by"]) == ("feasible", "interrupt")


def test_a_stored_instance_keeps_the_ends_of_its_streets(town, tmp_path):
    path = tmp_path / "town.gpkg"
    built = districting.build(districting.Recipe(streets=town.streets, incidents=[town.incidents]), out=path)
    stored = read_study(path, built.recipe)
    assert stored.units.street_ends.tolist() == built.units.street_ends.tolist()


@pytest.mark.skipif(sys.platform == "win32", reason="sets a POSIX limit")
@pytest.mark.parametrize("name", ["plan", "town.gpkg"])
def test_a_full_disk_leaves_the_earlier_plan_or_instance(town, tmp_path, name):
    recipe = districting.Recipe(streets=town.streets, incidents=[town.incidents], k=2, map=False)
    write = districting.plan if name == "plan" else districting.build
    write(recipe, out=tmp_path / name)
    before = contents(tmp_path)
    largest = max(map(len, before.values()))
    for size in (1000, largest // 2, largest - 9000, largest - 1):
        with pytest.raises(districting.InputError, match="as they were"), files_limited_to(size):
            write(recipe, out=tmp_path / name)
        assert contents(tmp_path) == before


def test_solving_a_plans_own_units_says_that_drive_times_are_lost(run, town, tmp_path, out):
    run("plan", *town.flags, "-k", 2, "--no-map", "--out", tmp_path / "first")
    assert "no drive times" in run("solve", tmp_path / "first" / "plan.gpkg", "-k", 3, "--no-map", "--out", out).err

"""A recipe says when it no longer repeats, and only then."""

import json
import re
import shutil
import tomllib
from dataclasses import replace

import numpy as np
import pytest

import districting
from districting._release import RELEASE
from districting.pipeline import planning, studies
from districting.sources.incidents.model import Incidents
from districting.store.origin import with_instance_recorded
from tests.end_to_end.test_released import VERSION_1

COMMANDS = ["plan", "build", "solve", "evaluate", "sweep"]


@pytest.fixture
def first_run(run, town, tmp_path):
    """Run a command, and give its saved recipe and a function that runs a recipe and gives the notes on it."""

    def first_run(command):
        ending = ".gpkg" if command == "build" else ""
        ks = ["-k", "2-3"] * (command == "sweep")
        flags = {"plan": [*town.flags, "-k", 3, "--no-map"], "evaluate": [town.beats, *town.flags, "--no-map"]}
        if command == "solve":
            run("build", *town.flags, "--out", tmp_path / "town.gpkg")
            flags["solve"] = [tmp_path / "town.gpkg", "-k", 3, "--no-map"]
        run(command, *flags.get(command, town.flags), *ks, "--out", tmp_path / f"first{ending}")

        def again(recipe, *flags):
            printed = run(command, recipe, *ks, *flags, "--out", tmp_path / f"again{ending}").err
            return " ".join(line for line in printed.splitlines() if "This recipe" in line)

        return tmp_path / ("first.gpkg.recipe.toml" if ending else "first/recipe.toml"), again

    return first_run


def rewrite(recipe, pattern, text):
    before = recipe.read_text(encoding="utf-8")
    recipe.write_text(after := re.sub(pattern, text, before), encoding="utf-8")
    assert after != before


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_records_its_release_and_instance_and_checks_them(command, first_run):
    recipe, again = first_run(command)
    assert tomllib.loads(recipe.read_text(encoding="utf-8"))["origin"]["release"] == RELEASE
    assert again(recipe) == ""
    rewrite(recipe, r'instance-sha256 = "\w+"', 'instance-sha256 = "0"')
    assert "no longer repeats" in again(recipe)
    rewrite(recipe, re.escape(RELEASE), "0.2.9")
    assert re.search("no longer repeats.*release 0.2.9", again(recipe))
    rewrite(recipe, r"(?s)\[origin\].*", "")
    assert "release 0.2.0 or earlier" in again(recipe)
    rewrite(recipe, r"(?s)\[sha256\].*", "")  # as written by hand
    assert again(recipe) == ""


@pytest.mark.parametrize("command", ["plan", "evaluate"])
def test_counting_otherwise_is_noticed(command, first_run, monkeypatch, tmp_path):
    recipe, again = first_run(command)
    load = studies.IncidentSource.load

    def fewer(*arguments, **options):
        incidents, digest = load(*arguments, **options)
        return Incidents.subset(incidents, np.arange(len(incidents)) % 200 > 0), digest

    monkeypatch.setattr(studies.IncidentSource, "load", fewer)
    assert "workloads come out differently" in again(recipe, *["-k", 4] * (command == "plan"))
    [index] = (tmp_path / "again").glob("*.json")
    assert "no longer repeats" in json.loads(index.read_bytes())["notes"][0]


def test_other_districts_from_the_same_instance_are_noticed(first_run, monkeypatch):
    recipe, again = first_run("plan")
    solve = planning.solve
    monkeypatch.setattr(
        planning, "solve", lambda *arguments, **options: solve(*arguments, **options | {"tolerance": 30})
    )
    assert "districts come out differently" in again(recipe)


def test_a_change_on_purpose_is_no_alarm(first_run, town):
    recipe, again = first_run("plan")
    for flags in (
        ["-k", 4],
        ["--seed", 5],
        ["--units", "blocks"],
        ["--since", "2023-01-01"],
        ["--within", town.beats, "-k", 4],
    ):
        assert again(recipe, *flags) == ""
    rewrite(recipe, "sigma = 100.0", "sigma = 50.0")
    assert again(recipe) == ""


def test_a_plan_of_a_sweep_repeats_alone(first_run, run, out):
    recipe, _ = first_run("sweep")
    assert "This recipe" not in run("plan", recipe.parent / "k02" / "recipe.toml", "--no-map", "--out", out).err


def test_a_recipe_of_the_first_release_says_so_and_what_it_builds_does_not(run, tmp_path, out):
    folder = shutil.copytree(VERSION_1, tmp_path / "old")
    assert "release 0.2.0 or earlier" in run("plan", folder / "plan" / "recipe.toml", "--out", out).err
    assert "This recipe" not in run("plan", out / "recipe.toml", "--out", out).err
    assert "or earlier" in run("build", folder / "town.gpkg.recipe.toml", "--out", tmp_path / "new.gpkg").err
    assert "This recipe" not in run("solve", tmp_path / "new.gpkg", "-k", 2, "--no-map", "--out", out).err


def test_rounding_leaves_the_hash_alone_and_a_speed_limit_does_not(town):
    study = districting.build(districting.Recipe(streets=town.streets, incidents=[town.incidents], units="blocks"))
    instance = study.instance
    noisy = replace(instance, xy=instance.xy + 1e-7, border_lengths=instance.border_lengths + 1e-7)
    faster = replace(study.units, streets=study.units.streets.assign(kmh=80.0))
    assert with_instance_recorded(replace(study, instance=noisy)).recipe == study.recipe
    assert with_instance_recorded(replace(study, units=faster)).recipe != study.recipe

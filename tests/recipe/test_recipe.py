import codecs
from datetime import date
from pathlib import Path

import pytest

from districting import InputError, Recipe
from districting.bcp.model.settings import Settings
from districting.recipe.layer import Layer

TEXT = 'title = "São João"\nstreets = "data/streets.shp"\nincidents = "calls.csv"\nsince = 2024-01-31\nk = 5\n'


def load(folder, content):
    path = folder / "recipe.toml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return Recipe.load(path)


def test_paths_are_relative_to_the_recipe(tmp_path):
    recipe = load(tmp_path, TEXT + 'current = "../beats.gpkg:beats:district=11/A,12"\nunits = "blocks"')
    assert Path(recipe.streets) == tmp_path / "data" / "streets.shp"
    assert recipe.incidents == (str(tmp_path / "calls.csv"),)
    assert Layer.parse(recipe.current) == Layer(tmp_path / "../beats.gpkg", "beats", {"district": ("11/A", "12")})
    assert (recipe.units, recipe.since, recipe.k) == ("blocks", date(2024, 1, 31), 5)


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("2024-01-31", '"2024-01-31"').replace("5", '"5"'),
    ],
)
def test_reads_alike_however_it_was_saved(tmp_path, content):
    assert load(tmp_path, content) == load(tmp_path, TEXT)


def test_survives_being_saved_elsewhere(tmp_path):
    recipe = Recipe(
        bbox=(-87.7, 41.8, -87.6, 41.9),
        incidents=[tmp_path / "a.csv", tmp_path / "b.csv"],
        boundary=f"{tmp_path}/beats.shp:district=11",
        category=['say "when"', "a\\b"],
        tolerance=0,
        map=False,
        holdout_since=date(2020, 1, 1),
        sha256={"incidents": "00"},
    )
    (folder := tmp_path / "plans").mkdir()
    text = recipe.to_toml(folder)
    assert "format-version = 1" in text and '"../beats.shp:district=11"' in text and str(tmp_path) not in text
    loaded = load(folder, text)
    assert loaded.to_toml(folder) == text
    assert loaded.override(incidents=recipe.incidents, boundary=recipe.boundary) == recipe


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tolerence = 5", "no setting 'tolerence'. Did you mean tolerance"),
        ("no-map = true", "Did you mean map"),
        ("[solving]\nk = 5", "no setting 'solving'"),
        ("format-version = 2\nnovelty = 1", "Upgrade districting"),
        ('format-version = "one"', "whole number"),
        ("time-limit = 5\ntime_limit = 6", "twice"),
        ("k = 0", "-k must be a whole number of 1 or more"),
        ("k = 2.5", "-k must be"),
        ("k = true", "-k must be"),
        ("seed = 99999999999999999999", "at most"),
        ("time-limit = nan", "--time-limit must be a number above 0"),
        ("sigma = -1", "--sigma must be"),
        ('map = "no"', "true or false"),
        ('since = "01/02/2024"', "YEAR-MONTH-DAY"),
        ("since = 2024-01-01T10:00:00", "YEAR-MONTH-DAY"),
        ("bbox = [1, 2, 3]", "four numbers"),
        ("bbox = [3, 2, 1, 4]", "west below east"),
        ('method = "best"', "one of auto"),
        ("incidents = [1]", "name of a file"),
        ('place = "Loop"\nstreets = "a.shp"', "only one of --place and --streets"),
        ('boundary = "a.shp:district="', "FILE:COLUMN=VALUE"),
        ('streets = "C:\\data\\a.shp"', "single quotes"),
        ("[sha256]\nk = 5", "after every setting"),
        ('[origin]\ntitle = "Beats"', "Move it up"),
        pytest.param("k = " + "[" * 5000 + "]" * 5000, "not a TOML recipe", id="deep lists"),
        pytest.param("title" + ".a" * 2000 + " = 1", "nested more than", id="deep keys"),
    ],
)
def test_refuses_with_the_cause(tmp_path, line, message):
    with pytest.raises(InputError, match=r"recipe\.toml") as error:
        load(tmp_path, line)
    assert message in str(error.value)


def test_a_new_source_replaces_the_old():
    recipe = Recipe(place="Loop", portal="chicago", k=3).override(streets="a.shp", incidents="b.csv")
    assert recipe == Recipe(streets="a.shp", incidents=["b.csv"], k=3)


def test_a_colon_that_is_part_of_a_path_is_no_choice(tmp_path):
    (odd := tmp_path / "export.v1:final.geojson").touch()
    assert Layer.parse(odd) == Layer(odd)
    assert Layer.parse(r"C:\gis.data\beats.shp") == Layer(Path(r"C:\gis.data\beats.shp"))


def test_a_solver_setting_reaches_the_solver_by_its_name():
    assert Settings(**Recipe(seed=7, tolerance=3).settings_for(Settings)) == Settings(seed=7, tolerance=3)


def test_other_units_get_their_own_default_sigma():
    saved = Recipe(sigma=100)
    assert saved.override(units="blocks").sigma is None
    assert saved.override(units="blocks", sigma=25).sigma == 25
    assert saved.override(units="intersections").sigma == 100

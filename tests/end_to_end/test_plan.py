import csv
import gzip
import hashlib
import shutil
from dataclasses import replace
from threading import current_thread

import geopandas as gpd
import pytest
import shapely

import districting
from districting.pipeline import evaluating, outputs
from tests.folders import checked_plan, contents
from tests.gridtown import OUTSIDE, ROWS, UNLOCATED, Town, incident_table, write_layer

PLAN_FILES = {"plan.json", "assignment.csv", "instance.in", "map.html", "districts.geojson", "plan.gpkg", "recipe.toml"}
USED = ROWS - OUTSIDE - UNLOCATED


def essence(folder):
    return (folder / "instance.in").read_bytes(), (folder / "assignment.csv").read_bytes()


@pytest.fixture(scope="module")
def first_plan(town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    districting.plan(districting.Recipe(streets=town.streets, incidents=[town.incidents], k=2), out=folder)
    return folder


def test_the_folder_holds_a_proven_plan(town, first_plan):
    plan = checked_plan(first_plan)
    assert contents(first_plan).keys() == PLAN_FILES
    assert (plan["format_version"], plan["k"], plan["status"]) == (1, 2, "optimal")
    assert plan["inputs"]["incidents"] == hashlib.sha256(town.incidents.read_bytes()).hexdigest()
    assert plan["settings"]["sigma"] == 100
    assert sum(row["incidents"] for row in plan["districts"]) == USED
    assert sum(row["workload"] for row in plan["districts"]) == pytest.approx(USED)


def test_the_layers_agree_with_the_assignment(first_plan):
    with (first_plan / "assignment.csv").open() as file:
        assignment = {row["unit"]: row["district"] for row in csv.DictReader(file)}
    assert list(gpd.list_layers(first_plan / "plan.gpkg").name)[:3] == ["districts", "units", "streets"]
    units = gpd.read_file(first_plan / "plan.gpkg", layer="units")
    assert dict(zip(units.unit, units.district, strict=True)) == assignment
    districts = gpd.read_file(first_plan / "districts.geojson")
    assert sorted(districts.district) == sorted(set(assignment.values()))
    assert shapely.coverage_is_valid(districts.geometry)


def test_results_go_to_stdout_and_every_row_is_accounted_for(run, town, out):
    printed = run("plan", *town.flags, "-k", 3, "--exclude-category", "traffic*", "--out", out)
    table = incident_table().dropna()
    counted = table[table.category != "Traffic stop"]
    filtered, outside = len(table) - len(counted), int((counted.index < OUTSIDE).sum())
    used = len(counted) - outside
    assert f"{used} used, {outside} outside the area, {filtered} filtered out, 5 with no location" in printed.out
    assert "Proven best balance" in printed.out and str(out / "map.html") in printed.out
    assert "Reading streets" in printed.err and "Reading streets" not in printed.out
    assert run("plan", *town.flags, "-k", 3, "--out", out, "--quiet").err == ""


def test_the_saved_recipe_gives_the_same_bytes_from_any_folder(run, first_plan, out, monkeypatch):
    monkeypatch.chdir(out.parent)
    printed = run("plan", first_plan / "recipe.toml", "--out", "out")
    assert essence(out) == essence(first_plan)
    assert "changed" not in printed.err


def test_flags_override_the_recipe_and_stale_files_go(run, town, out):
    run("plan", *town.flags, "-k", 2, "--out", out)
    (out / "notes.txt").write_text("mine")
    run("plan", out / "recipe.toml", "-k", 3, "--no-map", "--out", out)
    assert checked_plan(out)["k"] == 3
    assert contents(out).keys() == PLAN_FILES - {"map.html"} | {"notes.txt"}


def test_a_moved_project_reruns_and_reports_a_changed_input(run, tmp_path):
    town = Town(tmp_path / "project")
    run("plan", *town.flags, "-k", 2, "--no-map", "--out", town.folder / "plan")
    moved = shutil.move(town.folder, tmp_path / "moved")
    incident_table(seed=1).to_csv(moved / "calls.csv", index=False)
    printed = run("plan", moved / "plan" / "recipe.toml", "--out", moved / "again")
    assert "Inputs have changed" in printed.err and "incidents (calls.csv)." in printed.err
    assert any("Inputs have changed" in note for note in checked_plan(moved / "again")["notes"])


def _points(table):
    xy = gpd.points_from_xy(table.longitude, table.latitude, crs=4326)
    return gpd.GeoDataFrame(table[["date", "category"]].astype(str), geometry=xy)[table.latitude.notna()]


def _one_column(table, form):
    cells = [form.format(x=row.longitude, y=row.latitude) for row in table.dropna().itertuples()]
    return table.dropna()[["date", "category"]].assign(location=cells)


RESAVED = {
    "bom.csv": lambda table, path: table.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n"),
    "semicolons.csv": lambda table, path: table.to_csv(path, index=False, sep=";", decimal=",", encoding="cp1252"),
    "utf16.xls": lambda table, path: table.to_csv(path, index=False, sep="\t", encoding="utf-16"),
    "titled.csv": lambda table, path: path.write_text(
        "Calls\n\n" + table.rename(columns=str.upper).to_csv(index=False)
    ),
    "shuffled.csv.gz": lambda table, path: table.sample(frac=1, random_state=0).to_csv(path, index=False),
    "calls.zip": lambda table, path: table.to_csv(path, index=False),
    "pairs.csv": lambda table, path: _one_column(table, "({y}, {x})").to_csv(path, index=False),
    "wkt.csv": lambda table, path: _one_column(table, "POINT ({x} {y})").to_csv(path, index=False),
    "calls.xlsx": lambda table, path: table.to_excel(path, index=False),
    "calls.json": lambda table, path: table.to_json(path, orient="records", date_format="iso"),
    "calls.parquet": lambda table, path: table.to_parquet(path),
    "calls.geojson": lambda table, path: _points(table).to_file(path),
    "calls.shp": lambda table, path: _points(table).to_file(path),
    "projected.gpkg": lambda table, path: _points(table).to_crs(3435).to_file(path),
}


@pytest.mark.parametrize("name", RESAVED)
def test_the_same_incidents_saved_another_way_give_the_same_plan(town, first_plan, tmp_path, out, name):
    RESAVED[name](incident_table(), tmp_path / name)
    recipe = districting.Recipe(streets=town.streets, incidents=[tmp_path / name], k=2, map=False)
    assert districting.plan(recipe, out=out).study.account.used == USED
    assert essence(out) == essence(first_plan)


def test_several_files_give_the_plan_of_one(run, town, first_plan, out, tmp_path):
    incident_table()[:500].to_csv(tmp_path / "a.csv", index=False)
    incident_table()[500:].to_parquet(tmp_path / "b.parquet")
    files = ["--incidents", tmp_path / "a.csv", "--incidents", tmp_path / "b.parquet"]
    run("plan", "--streets", town.streets, *files, "-k", 2, "--out", out)
    assert essence(out) == essence(first_plan)
    assert checked_plan(out)["inputs"].keys() == {"streets", "incidents", "incidents-2"}


def test_names_cannot_run_as_formulas(run, town, out, tmp_path):
    names = ["=1+1", "+A1", "@SUM(A1)", "-2+3", "'=1+1"]
    layer = write_layer(tmp_path / "a.geojson", {n: shapely.box(2 * i, 0, 2 * i + 2, 10) for i, n in enumerate(names)})
    run("plan", "--units", layer, "--current", layer, "--incidents", town.incidents, "-k", 5, "--out", out)
    assert {row["district"] for row in checked_plan(out)["districts"]} == set(names)
    with (out / "assignment.csv").open() as file:
        assert not any(cell.startswith(("=", "+", "-", "@")) for row in csv.reader(file) for cell in row)
    assert set(gpd.read_file(out / "plan.gpkg", layer="units").id) == set(names)


BAD_INPUT = [
    (["-k", 500], "more than the number of units"),
    (["-k", "five"], "-k must be a whole number"),
    (["--streets", "missing.shp"], "missing.shp does not exist"),
    (["--since", "2030-01-01"], "leave none"),
    (["--category", "thefts"], "Theft"),
    (["--hours", "25-3"], "24-hour clock"),
    (["--units", "block"], "intersections, blocks, or a file"),
    (["--id", "name"], "--units FILE"),
    (["--min-change"], "needs --current"),
    (["--holdout-since", "2030-01-01"], "both sides"),
    (["--bbox", "-87.7,41.8,-87.6,41.9"], "only one of --bbox and --streets"),
    (["second.csv"], "'second.csv' follows no flag"),
    (["--sigma", 1e6], "--sigma is in metres"),
    (["--method", "flow", "--tolerance", 3], "only maximise balance"),
    (["--tolerence", 5], "Did you mean --tolerance?"),
]


@pytest.mark.parametrize(("flags", "message"), BAD_INPUT)
def test_a_bad_flag_is_named_and_the_earlier_plan_survives(run, town, first_plan, flags, message):
    before = contents(first_plan)
    printed = run("plan", *town.flags, "-k", 3, *flags, "--out", first_plan, status=2)
    assert message in printed.err and printed.out == ""
    assert contents(first_plan) == before


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.rename(columns={"latitude": "longitude", "longitude": "latitude"}), "swap"),
        (lambda table: table.assign(longitude=table.longitude + 1), "No incident lies in the study area"),
        (lambda table: table[:0], "no rows"),
    ],
)
def test_unusable_incidents_are_named(run, town, out, tmp_path, spoil, message):
    spoil(incident_table()).to_csv(path := tmp_path / "calls.csv", index=False)
    assert message in run("plan", "--streets", town.streets, "--incidents", path, "-k", 3, "--out", out, status=2).err
    assert not out.exists()


@pytest.mark.parametrize("which", [1, 3])
def test_a_truncated_file_is_named(run, town, out, tmp_path, which):
    flags = town.flags.copy()
    (cut := tmp_path / "cut.gz").write_bytes(gzip.compress(flags[which].read_bytes())[:-200])
    flags[which] = cut
    assert "cut.gz is truncated" in run("plan", *flags, "-k", 3, "--out", out, status=2).err


def test_an_unwritable_folder_is_refused_before_any_reading(run, town):
    printed = run("plan", *town.flags, "-k", 3, "--out", town.incidents / "out", status=2)
    assert "is not a folder" in printed.err and "Reading" not in printed.err


def test_ctrl_c_before_solving_keeps_the_earlier_plan(run, town, first_plan, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    before = contents(first_plan)
    monkeypatch.setattr("districting.pipeline.studies.gaussian_weights", interrupt)
    assert "Interrupted" in run("plan", *town.flags, "-k", 3, "--out", first_plan, status=130).err
    assert contents(first_plan) == before


def test_the_demo_is_optimal_and_credited(run, out):
    run("demo", "--out", out)
    assert checked_plan(out)["status"] == "optimal"
    assert "GeoDaNet" in (out / "map.html").read_text(encoding="utf-8")


def test_evaluate_shows_what_was_guessed_about_the_streets(town, monkeypatch):
    load = evaluating.load_streets
    monkeypatch.setattr(evaluating, "load_streets", lambda *given: replace(load(*given), notes=("A guess.",)))
    recipe = districting.Recipe(areas=town.beats, streets=town.streets, incidents=[town.incidents])
    assert "A guess." in districting.evaluate(recipe).notes


def test_no_other_thread_can_reset_the_warning_filters_while_the_map_is_drawn(run, town, out, monkeypatch):
    threads = []
    write = outputs.write_polygons
    monkeypatch.setattr(outputs, "write_polygons", lambda *given: (threads.append(current_thread()), write(*given)))
    run("plan", *town.flags, "-k", 2, "--out", out)
    assert threads == [current_thread()]

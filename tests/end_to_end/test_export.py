import geopandas as gpd
import pytest
import shapely

from tests.folders import checked_plan
from tests.gridtown import write_layer


def test_a_plan_is_exported_in_the_departments_own_system(run, town, tmp_path, out):
    run("plan", *town.flags, "--units", "blocks", "--current", town.beats, "-k", 4, "--no-map", "--out", out)
    printed = run("export", out, "--out", tmp_path / "gis" / "beats.shp", "--crs", "EPSG:3435").out
    assert "beats.shp" in printed and ".shx" not in printed
    beats, rows = gpd.read_file(tmp_path / "gis" / "beats.shp"), checked_plan(out)["districts"]
    assert beats.crs.to_epsg() == 3435 and beats.district.tolist() == [row["district"] for row in rows]
    assert (beats.area * 0.3048**2 / 1e6).tolist() == pytest.approx([row["area_km2"] for row in rows], rel=2e-3)


def test_what_is_no_plan_or_no_format_is_refused(run, town, tmp_path):
    assert "plan" in run("export", town.folder, "--out", tmp_path / "beats.gpkg", status=2).err
    assert ".gpkg" in run("export", town.folder, "--out", tmp_path / "beats.dwg", status=2).err


def test_streets_beside_the_border_of_own_areas_get_both_beats_after_build_and_solve(run, town, tmp_path, out):
    border = 5.06  # 7.5 m east of 6th Avenue
    halves = {"West": shapely.box(0, 0, border, 10), "East": shapely.box(border, 0, 10, 10)}
    run("build", *town.flags, "--units", write_layer(tmp_path / "halves.geojson", halves), "--out", tmp_path / "a.gpkg")
    run("solve", tmp_path / "a.gpkg", "-k", 2, "--no-map", "--out", out)
    run("export", out, "--out", tmp_path / "beats.gpkg")
    avenue = gpd.read_file(tmp_path / "beats.gpkg", layer="streets").query("name == '6th Avenue'")
    assert avenue[["left_beat", "right_beat"]].to_numpy().tolist() == [["1", "2"]] * 10

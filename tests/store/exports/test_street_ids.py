import geopandas as gpd
import pyogrio
import pytest
import shapely

from districting import Recipe, export_plan, plan
from districting.sources.streets.model import OSM_CREDIT
from districting.store.exports.street_ids import checked_ids
from tests import towns

TOOK = "Took the streets' classes from CLASS and ids from SEG."


def checked(ids, notes=(), credits=(), **columns):
    lines = gpd.GeoDataFrame({"street_id": ids, **columns}, geometry=[None] * len(ids))
    found = checked_ids(lines, notes=notes, credits=credits)
    return list(found.lines["street_id"]), " ".join(found.notes)


@pytest.mark.parametrize(("ids", "notes"), [(["1", "2", "4"], []), (["7", "7", "8"], [TOOK])])
def test_an_earlier_releases_counted_or_shared_ids_are_withheld(ids, notes):
    kept, note = checked(ids, notes)
    assert kept == [""] * 3 and "no ids" in note


def test_an_earlier_releases_sound_ids_are_kept():
    assert checked(["1", "2"], [TOOK]) == (["1", "2"], "")
    assert checked(["5", "5"], credits=[OSM_CREDIT]) == (["5", "5"], "")


def test_missing_and_shared_ids_are_counted():
    assert "have no ids" in checked(["", ""], id_source="")[1]
    note = checked(["7", "7", ""], id_source="STREET")[1]
    assert "miss 1 street line" in note and "2 street lines share" in note


@pytest.mark.parametrize(("choice", "key"), [((), "FID"), (["id=CODE"], "CODE")])
def test_the_manuals_join_finds_each_line_after_a_row_filter(choice, key, tmp_path):
    lines = towns.grid_lines(5, 5)
    rows = range(len(lines))
    columns = {"STREET_ID": [row // 4 for row in rows], "CODE": [f"c{row}" for row in rows]}
    towns.layer(lines, OPEN=["n", *"y" * (len(lines) - 1)], **columns).to_file(tmp_path / "streets.shp")
    calls = shapely.get_coordinates(towns.in_degrees(shapely.points([(150, 150), (250, 250)] * 5)))
    (tmp_path / "calls.csv").write_text("lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in calls))
    streets = f"{tmp_path / 'streets.shp'}:OPEN=y"
    recipe = Recipe(
        streets=streets, street_column=choice, incidents=[tmp_path / "calls.csv"], units="blocks", k=1, map=False
    )
    plan(recipe, out=tmp_path / "plan")
    assert Recipe.load(tmp_path / "plan/recipe.toml").street_column == tuple(choice)

    export = export_plan(tmp_path / "plan", tmp_path / "beats.gpkg")
    sides = pyogrio.read_dataframe(export.files[0], layer="streets").query("main == 1")
    own = pyogrio.read_dataframe(tmp_path / "streets.shp", fid_as_index=True).rename_axis("FID").reset_index()
    joined = sides.merge(own.assign(street_id=own[key].astype(str)), on="street_id", validate="1:1")
    assert len(joined) == len(sides) > 30
    assert shapely.hausdorff_distance(joined["geometry_x"].array, joined["geometry_y"].array).max() < 1e-6
    assert f"street_id is {key} " in (tmp_path / "README-beats.gpkg.txt").read_text(encoding="utf-8-sig")

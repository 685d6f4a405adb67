import json
import shutil
import zipfile
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

from districting.errors import InputError
from districting.store.exports import export_plan
from districting.store.folder import write_index
from districting.store.geopackage import write_layers
from tests.folders import contents

RELEASED = Path(__file__).parents[2] / "end_to_end" / "format_1"
SHAPES = [".shp", ".gdb", ".gpkg", ".geojson", ".kml", ".kmz"]
NAMES = ["São João", "007", "=1+1", "{=A1} <b>北</b> & co"]
CREDIT = "Streets © OpenStreetMap contributors (ODbL)"
UTM, STATE_PLANE = 32616, 3435


def in_degrees(columns, shapes):
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=UTM).pipe(
        lambda frame: frame.set_geometry(frame.translate(447_000, 4_636_000)).to_crs(4326)
    )


STRIPS = [shapely.box(100 * at, 0, 100 * at + 100, 200 + 50 * at) for at in range(4)]
STRIPS[0] = (STRIPS[0] - shapely.box(20, 20, 40, 40)) | shapely.box(0, 300, 50, 350)
FIGURES = {
    "district": NAMES,
    "incidents": [1, 2, 3, 4],
    "holdout_incidents": [5, 6, 7, 8],
    "holdout_workload": [0.5, None, 1.5, 2.5],
    "bounding_streets": ["Peñón Way; " * 30, None, "A St", "B St"],
}
DISTRICTS = in_degrees(FIGURES, STRIPS)
UNITS = in_degrees({"unit": ["a_1", "b", "c", "'@d"], "id": ["a 1", "b", "c", "@d"], "district": NAMES}, STRIPS)
STREETS = in_degrees(
    {"street_id": ["0012", "13"], "name": ["Peñón Way", "@Main"]},
    [shapely.LineString([(100, 10), (100, 150)]), shapely.LineString([(300, 150), (300, 10)])],
)
SIDES = [["0012", "Peñón Way", NAMES[0], NAMES[1]], ["13", "@Main", NAMES[3], NAMES[2]]]


def saved(folder, districts=DISTRICTS, streets=STREETS, **settings):
    folder.mkdir()
    write_layers(folder / "plan.gpkg", {"districts": districts, "units": UNITS, "streets": streets})
    write_index(folder, "plan", {"credits": [CREDIT], "settings": settings})
    return folder


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("plans") / "go!")


def read(path, layer):
    if path.suffix in (".gdb", ".gpkg"):
        return pyogrio.read_dataframe(path, layer=layer)
    if layer == "units":
        return pd.read_csv(path.with_name(f"{path.stem}_units.csv"), dtype=str)
    table = pyogrio.read_dataframe(path if layer == "districts" else path.with_stem(f"{path.stem}_streets"))
    return table.rename(columns={"Name": "name"})


def areas(districts):
    return list(districts.to_crs(UTM).area)


@pytest.mark.parametrize("suffix", SHAPES)
def test_an_export_reads_back_with_equal_names_areas_and_sides(suffix, plan, tmp_path):
    export = export_plan(plan, tmp_path / "new!" / f"Beats é{suffix}", crs=f"EPSG:{STATE_PLANE}")
    assert set(export.files) == set((tmp_path / "new!").iterdir())
    path = (tmp_path / "new!").rename(tmp_path / "new") / export.files[0].name
    districts, streets, units = (read(path, layer) for layer in ("districts", "streets", "units"))
    assert list(districts["district"]) == NAMES and list(districts["incidents"]) == FIGURES["incidents"]
    assert areas(districts) == pytest.approx(areas(DISTRICTS), rel=1e-6)
    assert streets[["street_id", "name", "left_beat", "right_beat"]].to_numpy().tolist() == SIDES
    starts = shapely.get_coordinates(streets.to_crs(UTM).geometry)
    assert starts == pytest.approx(shapely.get_coordinates(STREETS.to_crs(UTM).geometry), abs=0.001)
    assert list(units["unit"]) == list(UNITS["unit"])
    is_csv = suffix not in (".gdb", ".gpkg")
    assert list(units["district"]) == ([*NAMES[:2], "'=1+1", NAMES[3]] if is_csv else NAMES)
    takes_crs = suffix in (".shp", ".gdb", ".gpkg")
    assert districts.crs.to_epsg() == streets.crs.to_epsg() == (STATE_PLANE if takes_crs else 4326)
    assert any("--crs was not applied" in note for note in export.notes) != takes_crs


@pytest.mark.parametrize("suffix", SHAPES)
def test_the_credits_are_in_the_file_and_in_its_readme(suffix, plan, tmp_path):
    export = export_plan(plan, path := tmp_path / f"beats{suffix}")
    assert CREDIT in export.files[-1].read_text(encoding="utf-8")
    if suffix == ".kmz":
        with zipfile.ZipFile(path) as archive:
            held = archive.read("doc.kml")
    else:
        files = path.iterdir() if path.is_dir() else [tmp_path / "beats.shp.xml" if suffix == ".shp" else path]
        held = b"".join(file.read_bytes() for file in files)
    assert b"OpenStreetMap contributors" in held


def test_a_shapefiles_fields_survive(plan, tmp_path):
    export = export_plan(plan, tmp_path / "beats.shp")
    table = read(tmp_path / "beats.shp", "districts")
    assert list(table.columns) == ["district", "incidents", "hold_incid", "hold_work", "bound_sts", "geometry"]
    assert table["bound_sts"][0].endswith("...") and FIGURES["bounding_streets"][0].startswith(
        table["bound_sts"][0][:-3]
    )
    assert any("cut short in 1 row" in note for note in export.notes)
    assert (tmp_path / "beats.cpg").read_text() == "UTF-8"


def test_a_workbook_holds_text_as_text_and_numbers_as_numbers(plan, tmp_path):
    export_plan(plan, tmp_path / "beats.xlsx")
    book = openpyxl.load_workbook(tmp_path / "beats.xlsx")
    rows = {sheet.title: [list(row) for row in sheet.iter_rows(min_row=2, values_only=True)] for sheet in book}
    assert rows["districts"] == [list(row) for row in zip(*FIGURES.values(), strict=True)]
    assert [row[:4] for row in rows["streets"]] == SIDES
    assert rows["units"] == UNITS[["unit", "id", "district"]].to_numpy().tolist()
    assert CREDIT in rows["about"][-1][0]
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} == {"s", "n"}


@pytest.mark.parametrize("suffix", SHAPES)
@pytest.mark.parametrize("name", ["plan", "blocks/plan"])
def test_a_folder_of_the_first_release_is_enough(name, suffix, tmp_path):
    folder = shutil.copytree(RELEASED / name, tmp_path / "alone")
    export = export_plan(folder, tmp_path / f"beats{suffix}")
    before, after = pyogrio.read_dataframe(folder / "districts.geojson"), read(export.files[0], "districts")
    assert list(after["district"]) == list(before["district"])
    assert areas(after) == pytest.approx(areas(before), rel=1e-5)
    assert any(("without --streets" if name == "plan" else "your street ids") in note for note in export.notes)


@pytest.mark.parametrize(("units", "left"), [("blocks", NAMES[1]), ("areas.shp", NAMES[0])])
def test_a_planners_own_areas_may_lie_a_little_off_the_streets(units, left, tmp_path):
    street = in_degrees({"name": ["A St"]}, [shapely.LineString([(107, 10), (107, 150)])])
    export = export_plan(saved(tmp_path / "plan", streets=street, units=units), tmp_path / "beats.gpkg")
    assert list(read(export.files[0], "streets")["left_beat"]) == [left]


def test_streets_without_ids_stay_apart_and_none_in_the_plan_is_no_failure(tmp_path):
    nameless = saved(tmp_path / "nameless", streets=STREETS.assign(street_id=[None, ""], name=None))
    assert list(read(export_plan(nameless, tmp_path / "a.gdb").files[0], "streets")["main"]) == [1, 1]
    far = saved(
        tmp_path / "far", streets=STREETS.set_geometry(shapely.transform(STREETS.geometry, lambda xy: xy + 0.1))
    )
    assert export_plan(far, tmp_path / "b.gdb").notes == ("Left out: 2 streets with no district on either side.",)


def test_only_an_earlier_export_is_replaced(plan, tmp_path):
    out, other = tmp_path / "out", saved(tmp_path / "other", DISTRICTS[:2], STREETS[:0])
    for suffix in (".geojson", ".gdb", ".shp"):
        export_plan(plan, out / f"beats{suffix}")
    for name in ("beats.sbn", "beats.gdb/a.sr.lock", "notes.txt"):
        (out / name).write_text("added")
    for suffix in (".gdb", ".shp"):
        assert "Replaced" in export_plan(other, out / f"beats{suffix}").notes[-1]
        assert len(read(out / f"beats{suffix}", "districts")) == 2
    assert not (out / "beats.sbn").exists() and not (out / "beats_streets.shp").exists()
    assert (out / "notes.txt").exists() and (out / "beats_streets.geojson").exists()

    (out / "beats.dbf").write_text("edited")
    before = contents(out)
    with pytest.raises(InputError, match=r"beats\.dbf is in the way, and has changed"):
        export_plan(plan, out / "beats.shp")
    assert contents(out) == before


@pytest.mark.parametrize(
    ("theirs", "out"),
    [("a.prj", "a.shp"), ("a_units.csv", "a.kml"), ("a.gdb/a1.gdbtable", "a.gdb"), ("README-a.xlsx.txt", "a.xlsx")],
)
def test_someone_elses_file_is_refused_and_nothing_is_written(theirs, out, plan, tmp_path):
    (tmp_path / theirs).parent.mkdir(exist_ok=True)
    (tmp_path / theirs).write_text("mine")
    with pytest.raises(InputError, match="is not from an export"):
        export_plan(plan, tmp_path / out)
    assert contents(tmp_path) == {theirs: b"mine"}


@pytest.mark.parametrize(
    ("out", "crs", "cause"),
    [("a.dxf", None, r"must end in one of \.gdb"), ("a.shp", "feet", "not a known"), ("a.shp", 2229, "is meant for")],
)
def test_a_wrong_format_or_system_is_refused(out, crs, cause, plan, tmp_path):
    with pytest.raises(InputError, match=cause):
        export_plan(plan, tmp_path / out, crs=crs)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("plan.json", None, "not a plan folder"),
        ("plan.json", '{"format_', "damaged"),
        ("plan.json", json.dumps({"format_version": 1, "files": {}}), "not of a real place"),
        pytest.param("plan.json", "[" * 5000 + "]" * 5000, "nested more than", id="deep"),
        ("plan.json", json.dumps({"format_version": 1, "files": 7}), "damaged"),
        ("plan.json", json.dumps({"format_version": 2}), "Upgrade"),
        ("plan.gpkg", "SQLite", "damaged"),
        ("plan.gpkg", None, r"plan\.gpkg cannot be read"),
    ],
)
def test_a_folder_that_is_no_whole_plan_is_refused(name, text, cause, plan, tmp_path):
    file = shutil.copytree(plan, tmp_path / "plan") / name
    file.unlink() if text is None else file.write_text(text)
    with pytest.raises(InputError, match=cause):
        export_plan(file.parent, tmp_path / "a.gpkg")


def test_a_sweep_is_refused_with_a_plan_to_give_instead(plan, tmp_path):
    shutil.copytree(plan, tmp_path / "k08")
    (tmp_path / "sweep.json").write_text("{}")
    with pytest.raises(InputError, match=r"is a sweep.*k08"):
        export_plan(tmp_path, tmp_path / "a.gpkg")

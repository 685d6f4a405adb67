import pandas as pd
import pyogrio
import pytest

from districting.errors import InputError
from districting.sources.incidents import inspect_incidents, load_incidents
from tests.sources.saved import csv, layer, zipped


@pytest.fixture(params=["city.gdb", "crimes.gpkg", "city.xlsx", "city.zip"])
def city(request, frame, tmp_path):
    """Hydrants come first, and have dates too."""
    path = tmp_path / "Hydrants" / request.param
    path.parent.mkdir()
    tables = {
        "Hydrants": frame[:7].drop(columns="minutes").rename(columns={"date": "installed"}).assign(type="Dry"),
        "Crimes": frame[10:40],
        "Crimes2024": frame[40:],
    }
    if path.suffix == ".zip":
        zipped(path, {f"export/{name}.csv": csv(table) for name, table in tables.items()})
    elif path.suffix == ".xlsx":
        with pd.ExcelWriter(path) as workbook:
            for name, table in tables.items():
                table.to_excel(workbook, sheet_name=name, index=False)
    else:
        for name, table in tables.items():
            driver = "OpenFileGDB" if path.suffix == ".gdb" else "GPKG"
            layer(table.astype({"id": "int32"})).to_file(path, layer=name, driver=driver)
    return path


def test_each_part_can_be_named(city):
    assert [len(load_incidents(f"{city}{part}")) for part in (":Crimes", "/crimes2024", "\\Hydrants")] == [30, 20, 7]
    assert len(load_incidents([f"{city}:Crimes", f"{city}:Hydrants"])) == 37
    assert inspect_incidents(f"{city}:Crimes").rows == 30
    with pytest.raises(InputError, match=r"no layer, sheet or member named 'Calls'\. It has .*'Crimes2024'"):
        load_incidents(f"{city}:Calls")


def test_other_points_are_passed_over_and_named(city):
    incidents = load_incidents(city)
    assert incidents.account.rows == 50
    assert any("Hydrants" in note and "passed over" in note and "FILE:NAME" in note for note in incidents.notes)


def test_a_database_gives_one_kind_of_layer(frame, tmp_path):
    path = tmp_path / "city.gpkg"
    layer(frame[:5].rename(columns={"type": "make", "minutes": "flow", "date": "checked"})).to_file(path, layer="wFH")
    layer(frame[5:].rename(columns={"type": "offense"})).to_file(path, layer="pd_points")
    assert len(load_incidents(path)) == 55


def test_a_dbase_table_is_read_and_a_cut_one_refused(frame, tmp_path):
    path = tmp_path / "calls.dbf"
    pyogrio.write_dataframe(frame.astype({"date": str}), path, driver="ESRI Shapefile")
    incidents = load_incidents(path)
    assert incidents.lat.tolist() == frame.latitude.tolist() and "Lesão corporal" in incidents.category_names
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(InputError, match="truncated"):
        load_incidents(path)


@pytest.mark.parametrize(("encoding", "declared"), [("utf-8", "1252"), ("cp1252", "UTF-8"), ("cp1252", None)])
def test_a_shapefile_keeps_its_accents_whatever_its_cpg_says(encoding, declared, frame, tmp_path):
    layer(frame.astype({"date": str}).rename(columns={"type": "Tipo aç"})).to_file(
        tmp_path / "a.shp", encoding=encoding
    )
    (tmp_path / "a.cpg").write_text(declared) if declared else (tmp_path / "a.cpg").unlink()
    found = inspect_incidents(tmp_path / "a.shp")
    assert found.category_column == "Tipo aç" and "Lesão corporal" in found.categories

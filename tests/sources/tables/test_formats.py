import json

import numpy as np
import pytest

from districting.errors import InputError
from districting.sources.incidents import Account, Workload, inspect_incidents, load_incidents
from districting.sources.tables import delimited
from tests.sources.saved import BOUNDS, CONTENTS, WRITERS, csv, layer, made_up, save


@pytest.mark.parametrize("way", [*CONTENTS, *WRITERS])
def test_every_way_of_saving_gives_the_same_incidents(way, frame, tmp_path):
    path = save(way, frame, tmp_path)
    incidents = load_incidents(path, workload=Workload(weight_column="minutes"), bounds=BOUNDS)
    assert incidents.account == Account(len(frame))
    np.testing.assert_allclose(incidents.lon, frame.longitude, atol=1e-7, rtol=0)
    np.testing.assert_allclose(incidents.lat, frame.latitude, atol=1e-7, rtol=0)
    np.testing.assert_array_equal(incidents.weight, frame.minutes)
    np.testing.assert_array_equal(incidents.time, frame.date)
    np.testing.assert_array_equal(incidents.hour, frame.date.dt.hour)
    np.testing.assert_array_equal(incidents.weekday, frame.date.dt.day_of_week)
    assert [incidents.category_names[code] for code in incidents.category] == list(frame.type)


@pytest.mark.parametrize("way", ["plain", "address and point", "empty rows", "stray quotes", "utf-16"])
def test_rows_survive_the_ends_of_blocks(way, tmp_path, monkeypatch):
    frame = made_up()
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 333)
    incidents = load_incidents(save(way, frame, tmp_path))
    assert incidents.account == Account(len(frame))
    np.testing.assert_array_equal(incidents.lon, frame.longitude)


@pytest.mark.parametrize(
    "way",
    ["plain", "address and point", "utf-16", "json", "json lines", "geojson", "parquet", "gzip", *WRITERS],
)
def test_a_truncated_file_is_refused(way, frame, tmp_path):
    path = save(way, frame, tmp_path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 3])
    with pytest.raises(InputError, match="truncated"):
        load_incidents(path)


def test_a_csv_cut_within_its_last_number_is_refused(frame, load):
    with pytest.raises(InputError, match="truncated"):
        load(csv(frame, float_format="%.6f")[:-3])


@pytest.mark.parametrize("suffix", [".shp", ".dbf", ".shx"])
def test_a_shapefile_with_a_truncated_part_is_refused(suffix, frame, tmp_path):
    layer(frame.drop(columns="date")).to_file(tmp_path / "crimes.shp")
    part = tmp_path / f"crimes{suffix}"
    part.write_bytes(part.read_bytes()[:-100])
    with pytest.raises(InputError, match=f"truncated: crimes{suffix}"):
        load_incidents(tmp_path / "crimes.shp")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("\n\n", "no rows"),
        ("[]", "no rows"),
        ("lat,lon\n", "no rows below its header"),
        ("address,type\n1 Main St,Theft\n", "'address', 'type'.*geocoded"),
        ("<!DOCTYPE html><html>Sign in</html>", "web page"),
        (bytes(range(256)) * 8, "is not a CSV"),
        ('// incidents\n[{"lat": 41.88, "lon": -87.63}]', "not valid JSON.*line 1"),
        ("[" * 100_000, "nested too deeply"),
        ('{"error": true, "message": "Not found"}', "service's error.*Not found"),
        ('{"exceededTransferLimit": true, "features": []}', "only one page"),
        ("lat,lon\n41.88,-87.63\n" + "x" * 1_100_000, "line longer than the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_not_an_incident_table_is_refused_with_the_cause(content, cause, load):
    with pytest.raises(InputError, match=cause):
        load(content)


def test_a_layer_of_areas_is_not_taken_for_incidents(frame, load):
    areas = layer(frame.drop(columns="date"), 32616).buffer(50).to_crs(4326)
    with pytest.raises(InputError, match="no coordinates of points"):
        load(areas.to_json())


def test_a_row_with_shifted_cells_is_counted_and_not_trusted(frame, load):
    incidents = load(csv(frame) + "1,2023-01-01,Theft, petty,41.881,41.88,-87.63\n")
    assert incidents.account == Account(61, no_location=1)
    assert "1 row with more cells" in incidents.notes[0]


def test_a_file_with_no_header_loses_no_row(frame, load):
    assert load(csv(frame, header=False)).account == Account(60)


def test_a_guessed_code_page_is_reported_and_can_be_overridden(frame, load):
    content = csv(frame.assign(type="Kradzież")).encode("cp1250")
    assert "--encoding" in load(content).notes[0]
    incidents = load(content, encoding="cp1250")
    assert (incidents.category_names, incidents.notes) == (("Kradzież",), ())


def test_tables_that_were_joined_or_passed_over_are_named(frame, tmp_path):
    inspection = inspect_incidents(save("excel", frame, tmp_path))
    assert "2 tables" in inspection.notes[0]
    assert "'Notes'" in inspection.notes[1]
    assert json.loads(json.dumps(inspection.as_dict()))["rows"] == 60
    assert dict(inspection.summary())["Rows"] == "60"


def test_several_files_may_differ_in_layout(frame, write):
    paths = [write(CONTENTS["wkt"](frame[:20]), "a"), write(CONTENTS["json"](frame[20:]), "b")]
    incidents = load_incidents(paths)
    np.testing.assert_array_equal(incidents.lat, frame.latitude)
    assert [incidents.category_names[code] for code in incidents.category] == list(frame.type)
    assert incidents.account == Account(60)
    with pytest.raises(InputError, match="twice"):
        load_incidents([paths[0], paths[0]])

import json

import pyogrio
import pytest

from districting.errors import InputError
from districting.sources.streets import holds_streets, inspect_streets
from tests.sources.streets.columns.layers import layer
from tests.sources.streets.osm_town import STRETCHES, overpass_reply

STREETS = layer(SPEED=[25, 35, 0], SPEED_YR=[2001] * 3, ONEWAY=["FT", "TF", "B"])


def test_roles_units_and_runners_up_are_shown(tmp_path):
    STREETS.to_file(tmp_path / "a.shp")
    found = inspect_streets(tmp_path / "a.shp")
    assert {("speed", "'SPEED', in mph"), ("", "not 'SPEED_YR': it holds years"), ("id", "'FID'")} <= {*found.summary()}
    assert found.facts["One-way"] == "2 of 3; 1 against the line"
    assert json.loads(json.dumps(found.as_dict()))["rows"] == 3
    assert inspect_streets(tmp_path / "a.shp", street_columns=["speed="]).facts["Speed limits"] == "0 of 3"


def test_a_network_is_inspected_and_takes_no_columns(tmp_path):
    (path := tmp_path / "town.json").write_text(json.dumps(overpass_reply()))
    assert holds_streets(path) and inspect_streets(path).rows == STRETCHES
    with pytest.raises(InputError, match="Leave out --street-column"):
        inspect_streets(path, street_columns=["speed="])


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "gdb", "geojson", "kml", "parquet", "csv"])
@pytest.mark.parametrize("is_lines", [True, False])
def test_lines_are_told_from_points(suffix, is_lines, tmp_path):
    frame = STREETS[["ONEWAY", "geometry"]]
    frame = frame if is_lines else frame.set_geometry(frame.representative_point())
    path = tmp_path / f"a.{suffix}"
    if suffix in ("parquet", "csv"):
        getattr(frame, f"to_{suffix}")(path)
    else:
        pyogrio.write_dataframe(frame, path, driver={"kml": "KML", "gdb": "OpenFileGDB"}.get(suffix))
    assert holds_streets(path) == is_lines


@pytest.mark.parametrize(
    ("city", "major", "limits"), [("berkeley", "1,607 of 6,967", "0 of"), ("carrollton", "1,506 of 4,599", "4,240 of")]
)
def test_real_centrelines(city, major, limits, shared_data):
    facts = inspect_streets(shared_data / "cities" / city / "streets.geojson.gz").facts
    assert facts["Major"] == major and facts["Speed limits"].startswith(limits)

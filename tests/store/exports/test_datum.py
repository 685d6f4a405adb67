from pathlib import Path

import numpy as np
import pytest
from pyproj import CRS, datadir

from districting.store.exports import export_plan
from districting.store.exports.datum import describe_shift
from tests.store.exports.test_exporting import saved

CHICAGO = (-87.7, 41.8)
TORONTO = (-79.4, 43.7)


@pytest.mark.parametrize(
    ("crs", "place", "words"),
    [
        ("EPSG:26771", CHICAGO, ["NAD27 to WGS 84", "good to 10 m", "us_noaa_conus.tif"]),
        ("EPSG:2019", TORONTO, ["No datum shift was applied", "ballpark", "ca_nrc_MAY76V20.tif"]),
        ("+proj=utm +zone=16 +ellps=clrk66", CHICAGO, ["No datum shift was applied"]),
        ("EPSG:27700", (-0.1, 51.5), ["OSGB36 to WGS 84", "good to 2 m"]),
        ("EPSG:32616", CHICAGO, ["No datum shift is needed"]),
        ("OGC:CRS84", CHICAGO, ["No datum shift is needed"]),
    ],
)
def test_the_shift_and_its_accuracy_are_stated(crs, place, words):
    if any(any(Path(folder).glob("*.tif")) for folder in (datadir.get_data_dir(), datadir.get_user_data_dir())):
        pytest.skip("PROJ has grids installed here")
    note = describe_shift(CRS(crs), np.array([place]))
    assert [word for word in words if word not in note] == []


def test_the_note_is_printed_and_handed_over(tmp_path):
    export = export_plan(saved(tmp_path / "plan"), tmp_path / "beats.gpkg", crs=26771)
    assert "NAD27 to" in export.notes[0]
    assert export.notes[0] in export.files[-1].read_text(encoding="utf-8")

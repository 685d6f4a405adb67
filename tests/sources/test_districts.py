import pytest
import shapely

from districting.sources.areas import read_areas
from districting.sources.districts import read_districts
from tests import towns


@pytest.fixture
def strip(tmp_path):
    def strip(*beats):
        boxes = [shapely.box(100 * x, 0, 100 * x + 100, 100) for x in range(len(beats))]
        towns.layer(boxes, BEAT=list(beats)).to_file(tmp_path / "beats.geojson")
        return tmp_path / "beats.geojson"

    return strip


@pytest.mark.parametrize(
    ("beats", "names"),
    [
        ((0.0, 1.0, 1.0, 0.0, 2.0), ("1", "2")),
        ((0, 101, 102), ("101", "102")),
        (("NA", "NB", "SA", "NA"), ("NB", "SA")),
        ((*[0] * 11, 10, 20), ("10", "20")),
        ((1, 2, 9999), ("1", "2")),
        (("A", "ZZZ", "B", "<Null>", None), ("A", "B")),
    ],
)
def test_unassigned_ground_is_no_district_but_stays_in_the_area(strip, beats, names):
    districts = read_districts(path := strip(*beats), id_column="beat")
    assert districts.names == names and len(districts.polygons) == len(names)
    assert districts.union.equals(read_areas(path).union)
    assert districts.notes[0].startswith("Not counted as a district")


@pytest.mark.parametrize(
    "beats", [(0, 0, 1, 2), (0, 10, 20, 30), ("00", "11", "12"), ("NA", "NB", "SA", "SB"), ("WATER", "1", "2")]
)
def test_a_doubtful_name_that_may_be_a_district_is_kept_with_a_note(strip, beats):
    districts = read_districts(strip(*beats), id_column="beat")
    assert set(districts.names) == set(map(str, beats)) and f"may stand for none: '{beats[0]}'." in districts.notes[0]


def test_a_filter_that_asks_for_a_marker_keeps_it(strip):
    districts = read_districts(strip("NA", "SA"), id_column="beat", where={"beat": ["na", "sa"]})
    assert (districts.names, districts.notes) == (("NA", "SA"), ())


def test_names_that_differ_only_in_spelling_stay_apart_with_a_note(strip):
    districts = read_districts(strip("01", "1", "2"), id_column="beat")
    assert districts.names == ("01", "1", "2") and "'01' and '1'" in districts.notes[0]

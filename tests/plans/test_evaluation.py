from datetime import date

import numpy as np
import pytest
import shapely

from districting.errors import InputError
from districting.plans.evaluation import evaluate_areas
from districting.sources.areas import Areas, read_areas
from districting.sources.incidents import Incidents, Reading, Workload, load_incidents
from tests import towns
from tests.reports import even_incidents, strips, town_streets


def test_overlaps_gaps_and_strays_are_counted():
    holed = shapely.box(0, 0, 400, 400).difference(shapely.box(100, 100, 200, 200))
    areas = towns.areas(large=holed, small=shapely.box(300, 0, 500, 400))
    report = evaluate_areas(areas, towns.incidents([(50, 50), (150, 150), (350, 50), (450, 50), (900, 50)]))
    assert [district.incidents for district in report.scorecard.districts] == [1, 2]
    assert report.coverage.as_dict() == pytest.approx(
        {
            "incidents_inside": 3,
            "incidents_outside": 2,
            "incidents_in_overlaps": 1,
            "overlaps": 1,
            "overlap_km2": 0.04,
            "gaps": 1,
            "gap_km2": 0.01,
        },
        rel=1e-3,
    )
    assert len(report.notes) == 3


def test_an_incident_on_a_border_counts_once():
    areas = Areas(("a", "b"), shapely.box([10, 10.5], 50, [10.5, 11], 50.5))
    report = evaluate_areas(areas, Incidents.from_points([10.5], [50.25]))
    assert [district.incidents for district in report.scorecard.districts] == [1, 0]
    assert (report.coverage.incidents_in_overlaps, report.notes) == (0, ())


def test_a_plan_counts_an_incident_on_a_border_by_name_whatever_its_labels():
    drawn = strips(100, 400).scorecard
    west, middle, east = (set(map(tuple, shapely.get_coordinates(polygon))) for polygon in drawn.polygons)
    lon, lat = np.array([sorted(shared, key=lambda at: at[1])[1] for shared in (west & middle, middle & east)]).T
    incidents = Incidents.from_points(lon, lat)
    plan = strips(100, 400, incidents=incidents)
    assert plan.names == ("3", "2", "1")
    for card in (plan.scorecard, evaluate_areas(drawn.areas, incidents).scorecard):
        assert [district.incidents for district in card.districts] == [1, 1, 0]


def test_a_district_in_pieces_is_named():
    split = shapely.multipolygons(shapely.box([0, 400], 0, [200, 600], 400))
    report = evaluate_areas(towns.areas(ends=split, middle=shapely.box(200, 0, 400, 400)), even_incidents())
    assert [district.pieces for district in report.scorecard.districts] == [2, 1]
    assert report.notes == ("District ends is in more than one piece on the map.",)


def test_evaluating_a_plan_gives_its_own_figures():
    plan = strips(100, 400).scorecard
    areas = Areas(tuple(district.name for district in plan.districts), plan.polygons)
    again = evaluate_areas(areas, even_incidents(), streets=town_streets().lines).scorecard
    for planned, evaluated in zip(plan.districts, again.districts, strict=True):
        assert (evaluated.incidents, evaluated.bounding_streets) == (planned.incidents, planned.bounding_streets)
        assert evaluated.street_km == pytest.approx(planned.street_km, rel=1e-3)


def test_incidents_from_another_place_are_refused():
    with pytest.raises(InputError, match="same place"):
        evaluate_areas(towns.squares(2, 1), towns.incidents([(5000, 0)]))


def test_chicago_beats(shared_data):
    folder = shared_data / "cities" / "chicago"
    assaults = load_incidents(
        [folder / "crimes_2010-2019_aggravated_assaults.csv.gz"],
        reading=Reading(),
        workload=Workload(since=date(2018, 1, 1)),
        bounds=None,
    )
    eleventh, city = (
        evaluate_areas(read_areas(folder / "police_beats.geojson.gz", id_column="beat_num", where=where), assaults)
        for where in ({"district": ["11"]}, None)
    )
    spread = eleventh.scorecard.workload
    assert (round(spread.cv, 2), spread.low, spread.high) == (0.34, 70, 298)
    assert (round(city.scorecard.workload.cv, 2), len(city.names)) == (0.63, 275)

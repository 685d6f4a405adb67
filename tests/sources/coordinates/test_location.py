import numpy as np
import pandas as pd
import pytest

from districting.errors import InputError
from districting.sources.incidents import Account, inspect_incidents
from tests.sources.saved import BOUNDS, csv, layer, made_up


def projected(frame, crs, **options):
    points = layer(frame, crs)
    return csv(pd.DataFrame({"X Coord": points.geometry.x, "Y Coord": points.geometry.y}), **options)


def test_placeholders_and_strays_are_counted_as_having_no_location(frame, load):
    places = ["0,0", ",", "-1,-1", "REDACTED,REDACTED", "36.6,-91.7", "41.88,0", "999,-999", "inf,nan"]
    incidents = load(csv(frame) + "".join(f"1,2023-01-01,Theft,1,{place}\n" for place in places))
    assert incidents.account == Account(68, no_location=8)
    assert "2 rows far from all the rest" in incidents.notes[0]


def test_the_greenwich_meridian_is_a_place(load):
    assert len(load("lat,lon\n51.48,0\n51.49,-0.01\n", bounds=None)) == 2


def test_placeholders_may_outnumber_the_located_rows(frame, load):
    assert len(load(csv(frame) + "1,2023-01-01,Theft,1,36.6,-91.7\n" * 500)) == 60


def test_a_file_for_a_whole_state_keeps_its_far_towns(write):
    random = np.random.default_rng(0)
    state = pd.DataFrame({"lon": random.uniform(-53, -45, 3000), "lat": random.uniform(-24, -21, 3000)})
    assert inspect_incidents(write(csv(state))).located == 3000


def test_the_study_area_is_kept_when_most_of_the_file_is_elsewhere(frame, load):
    elsewhere = made_up(300).assign(latitude=lambda rows: rows.latitude - 10)
    assert np.count_nonzero(load(csv(pd.concat([elsewhere, frame]))).lat > 41) == 60


def test_coordinates_are_found_below_many_rows_with_none(frame, load):
    header, body = csv(frame).split("\n", 1)
    incidents = load(header + "\n" + f"1,2023-01-01,{'Theft' * 40},1,,\n" * 21_000 + body)
    assert incidents.account == Account(21_060, no_location=21_000)


@pytest.mark.parametrize("crs", ["EPSG:3435", "EPSG:32616", "EPSG:3857"])
def test_projected_coordinates_need_a_crs_and_the_right_one_is_suggested(crs, frame, load):
    text = projected(frame, crs)
    with pytest.raises(InputError, match=f"likeliest first:(\n.*)?\n  --crs {crs} "):
        load(text)
    np.testing.assert_allclose(load(text, crs=crs).lon, frame.longitude)


def test_a_wrong_crs_is_refused_with_a_suggestion(frame, load):
    with pytest.raises(InputError, match=r"(?s)wrong --crs.*EPSG:3435"):
        load(projected(frame, 3435), crs="32616")
    with pytest.raises(InputError, match="not a known coordinate system"):
        load(projected(frame, 3435), crs="state plane!")


def test_thousands_separators_in_projected_coordinates(frame, load):
    incidents = load(projected(frame, 3435, float_format="{:,.0f}".format), crs="3435")
    np.testing.assert_allclose(incidents.lat, frame.latitude, atol=1e-5, rtol=0)


def test_a_single_projected_row(frame, load):
    assert load(projected(frame[:1], 3435), crs="3435").lat == pytest.approx([frame.latitude[0]])


def test_a_crs_for_another_file_leaves_degrees_alone(frame, load):
    incidents = load(csv(frame), crs="EPSG:3435")
    np.testing.assert_array_equal(incidents.lon, frame.longitude)
    assert "--crs was not applied" in incidents.notes[0]


def test_swapped_latitude_and_longitude_are_refused_with_a_remedy_that_works(frame, load):
    text = csv(frame.rename(columns={"latitude": "longitude", "longitude": "latitude"}))
    with pytest.raises(InputError, match=r"swapped.*--swap-xy"):
        load(text)
    np.testing.assert_array_equal(load(text, swap_xy=True).lon, frame.longitude)
    np.testing.assert_array_equal(load(text, x_column="LATITUDE", y_column="longitude").lon, frame.longitude)


def test_an_impossible_latitude_shows_a_swap_with_no_study_area(load):
    with pytest.raises(InputError, match="swapped"):
        load("lat,lon\n-118.25,34.05\n-118.26,34.04\n", bounds=None)


def test_a_missing_minus_sign_is_named(frame, load):
    with pytest.raises(InputError, match="longitudes have the wrong sign"):
        load(csv(frame.assign(longitude=-frame.longitude)))


def test_a_column_that_is_named_wrongly_gets_suggestions(frame, load):
    with pytest.raises(InputError, match=r"no column 'longtude' for --x-column. The nearest are 'longitude'"):
        load(csv(frame), x_column="longtude", y_column="latitude")
    with pytest.raises(InputError, match="no coordinates in 'type'"):
        load(csv(frame), location_column="type")


def test_a_hot_spot_is_reported_and_can_be_dropped(frame, load):
    text = csv(frame) + "1,2023-01-01,Theft,1,41.88,-87.63\n" * 40
    assert "41.88000, -87.63000 (40 incidents, 40.0%)" in load(text).notes[-1]
    assert load(text, drop_hotspots=True).account == Account(100, filtered=40)


def test_points_that_are_all_snapped_are_not_hot_spots(frame, load):
    assert load(csv(pd.concat([frame[:8]] * 30)), drop_hotspots=True).account == Account(240)


@pytest.mark.parametrize(("places", "bounds"), [(6, None), (7, None), (5, BOUNDS), (None, BOUNDS)])
def test_a_lost_decimal_point_is_named(places, bounds, frame, load):
    def whole(degrees):
        return round(degrees * 10**places) if places else str(degrees).replace(".", "")

    text = csv(frame.assign(latitude=frame.latitude.map(whole), longitude=frame.longitude.map(whole)))
    with pytest.raises(InputError, match=r"decimal point.* -87\.6\d+ and 41\.8\d+ degrees") as refusal:
        load(text, bounds=bounds)
    assert "--crs" not in str(refusal.value)

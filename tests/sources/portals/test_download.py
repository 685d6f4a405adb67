import json
import logging
import re
import traceback
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from districting.errors import DownloadError, InputError
from districting.sources.http import Client
from districting.sources.incidents import Workload
from districting.sources.portals import PORTALS, check_portal, download, download_incidents
from tests.sources.portals.servers import Reply, arcgis, serving, socrata
from tests.sources.saved import BOUNDS, made_up, records, socrata_points

FRAME = made_up(120)
FRAME.loc[::4, "latitude"] += 0.1
FRAME["date"] = FRAME.date.dt.floor("D") + (FRAME.date - FRAME.date.dt.floor("D")) * 0.5 + np.timedelta64(10, "h")
PERIOD = Workload(since=date(2023, 3, 1), until=date(2023, 10, 31))
WANTED = FRAME[(FRAME.latitude < 41.9) & FRAME.date.dt.date.between(PERIOD.since, PERIOD.until)]
AS_TEXT = FRAME.assign(date=FRAME.date.dt.strftime("%Y-%m-%dT%H:%M:%S.000"))
DATASET, LAYER = "/resource/abcd-1234.json", "/arcgis/rest/services/Crimes/FeatureServer/0"
SERVICES = {
    "socrata": (socrata(records(AS_TEXT)), DATASET),
    "socrata with text coordinates": (socrata(records(AS_TEXT), coordinates_are_text=True), DATASET),
    "socrata with points": (socrata(json.loads(socrata_points(AS_TEXT))), "/Safety/Crimes/abcd-1234/about_data"),
    "arcgis": (arcgis(FRAME), LAYER),
    "arcgis with a time zone": (arcgis(FRAME, zone="America/Chicago"), LAYER + "/query?outFields=*&f=geojson"),
    "arcgis without paging": (arcgis(FRAME, pages=False), LAYER.removesuffix("/0")),
}
SECRET = "made-up-secret-token"


@pytest.fixture
def client(tmp_path, monkeypatch):
    monkeypatch.setenv("SOCRATA_APP_TOKEN", SECRET)
    monkeypatch.setenv("ARCGIS_TOKEN", SECRET)
    return Client(cache_dir=tmp_path, sleep=lambda seconds: None)


def get(url, client, workload=PERIOD):
    return download_incidents(url, bounds=BOUNDS, workload=workload, client=client)


def cached_files(client):
    return [path for path in client.cache_dir.rglob("*") if path.is_file()]


@pytest.mark.parametrize("service", SERVICES)
def test_a_throttled_and_failing_server_gives_each_row_once(service, client):
    answer, path = SERVICES[service]
    with serving(answer) as server:
        server.faults = {1: Reply(status=429, headers={"Retry-After": 1}), 4: Reply('[{"date'), 5: Reply(status=500)}
        result = get(server.url + path, client)
    incidents = result.incidents
    np.testing.assert_array_equal(incidents.lon, WANTED.longitude)
    np.testing.assert_array_equal(incidents.time, WANTED.date)
    assert [incidents.category_names[code] for code in incidents.category] == list(WANTED.type)
    assert incidents.account.rows <= len(WANTED) + 2, "the server should have done the filtering"
    again = get(server.url + path, replace(client, offline=True))
    assert (again.path, again.incidents.notes, again.incidents.credits) == (
        result.path,
        incidents.notes,
        incidents.credits,
    )


def test_the_same_rows_give_the_same_bytes_and_other_filters_share_them(client):
    with serving(SERVICES["socrata"][0]) as server:
        first = get(server.url + DATASET, client).path.read_bytes()
        assert get(server.url + DATASET, replace(client, max_age=0)).path.read_bytes() == first
    thefts = get(server.url + DATASET, replace(client, offline=True), replace(PERIOD, categories=("theft",)))
    assert len(thefts.incidents) == (WANTED.type == "Theft").sum()


def test_a_condition_in_the_url_and_a_weight_column_are_used(client):
    with serving(SERVICES["socrata"][0]) as server:
        result = get(f"{server.url}{DATASET}?$where=type = 'Theft'", client, replace(PERIOD, weight_column="minutes"))
    np.testing.assert_array_equal(result.incidents.weight, WANTED.minutes[WANTED.type == "Theft"])


def test_dates_held_as_text_are_filtered_here(client):
    with serving(socrata(records(FRAME.assign(date=FRAME.date.dt.strftime("%m/%d/%Y"))))) as server:
        incidents = get(server.url + DATASET, client).incidents
    assert len(incidents) == len(WANTED)
    assert any("could not filter by date" in note for note in incidents.notes)


@pytest.mark.parametrize(
    ("service", "fault", "cause"),
    [
        ("socrata", Reply([]), "is not whole"),
        ("socrata", Reply({"error": True, "message": "Query timeout"}), "Query timeout"),
        ("arcgis", Reply({"features": [], "objectIds": []}), "is not whole"),
        ("arcgis", Reply({"features": [], "exceededTransferLimit": True, "objectIds": [-1]}), "is not whole"),
        ("arcgis", Reply({"features": [{"attributes": {"FID": -1}}], "objectIds": []}), "is not whole"),
        (
            "arcgis",
            Reply({"error": {"code": 400, "message": "Unable", "details": ["No field X"]}}),
            "Unable No field X",
        ),
        ("arcgis", Reply({"error": {"code": 500, "message": "Unable to complete"}}), "5 attempts.*Unable to complete"),
        ("arcgis", Reply({"error": {"code": 498, "message": "Invalid token"}}), "Set ARCGIS_TOKEN"),
    ],
)
def test_a_download_that_stops_part_way_fails_and_is_not_kept(service, fault, cause, client):
    answer, path = SERVICES[service]
    with serving(answer) as server:
        server.faults = dict.fromkeys(range(4, 99), fault)
        with pytest.raises(DownloadError, match=cause):
            get(server.url + path, client)
    assert not cached_files(client)


@pytest.mark.parametrize("service", ["socrata", "arcgis"])
def test_the_token_is_sent_in_a_header_and_written_nowhere(service, client, caplog):
    caplog.set_level(logging.DEBUG)
    answer, path = SERVICES[service]
    with serving(answer) as server:
        server.faults = {0: Reply(f"Slow down, {SECRET}", 429)}
        result = get(server.url + path, client)
        server.faults = {len(server.requests): Reply(f"Invalid token {SECRET}", 403)}
        with pytest.raises(DownloadError, match="Invalid token") as refusal:
            get(server.url + path, replace(client, max_age=0))
    assert all(SECRET in str(request.headers) and SECRET not in str(request.params) for request in server.requests)
    assert SECRET not in caplog.text + "".join(traceback.format_exception(refusal.value)) + repr(result)
    assert [SECRET.encode() in file.read_bytes() for file in cached_files(client)] == [False]


def test_too_many_rows_and_none_are_refused(client, monkeypatch):
    with serving(SERVICES["socrata"][0]) as server:
        with pytest.raises(InputError, match="None of the incidents"):
            get(server.url + DATASET, client, Workload(since=date(2030, 1, 1)))
        monkeypatch.setattr(download, "MAX_ROWS", 10)
        with pytest.raises(InputError, match="over the limit"):
            get(server.url + DATASET, client)
    assert not cached_files(client)


@pytest.mark.parametrize("name", PORTALS)
def test_a_named_portal_joins_its_datasets(name, client, monkeypatch):
    portal, answers = PORTALS[name], {}
    for dataset in portal.datasets:
        columns = dataset.reading
        rows = {
            columns.x_column: FRAME.longitude,
            columns.y_column: FRAME.latitude,
            columns.category_column: FRAME.type,
        }
        rows |= zip(columns.time_columns, (AS_TEXT.date, FRAME.date.dt.strftime("%H%M")), strict=False)
        answers[re.search(r"/resource/.*json", dataset.url)[0]] = socrata(records(FRAME[[]].assign(**rows)))
    with serving(lambda request: answers[request.path](request)) as server:
        local = [replace(dataset, url=re.sub("https://[^/]+", server.url, dataset.url)) for dataset in portal.datasets]
        monkeypatch.setitem(PORTALS, name, replace(portal, datasets=tuple(local)))
        incidents = get(name, client).incidents
    np.testing.assert_array_equal(incidents.hour, np.tile(WANTED.date.dt.hour, len(local)))
    assert portal.credit in incidents.credits[0]


def test_portals_are_checked_without_repeating_a_secret():
    assert check_portal("New York") is check_portal("nyc")
    with pytest.raises(InputError, match="chicago, new-york, los-angeles"):
        check_portal("boston")
    for url in (f"https://portal.invalid{LAYER}?token={SECRET}", f"https://me:{SECRET}@portal.invalid{DATASET}"):
        with pytest.raises(InputError, match="token or a password") as refusal:
            check_portal(url)
        assert SECRET not in str(refusal.value)


def test_any_column_filters_a_download_and_its_cars_are_read(client):
    closed = (FRAME.date + np.timedelta64(30, "m")).astype(str)
    calls = AS_TEXT.drop(columns="minutes").assign(category=["Police", "Fire"] * 60, close_time=closed)
    with serving(socrata(records(calls))) as server:
        police = get(server.url + DATASET, client, replace(PERIOD, where=("category!=fire",), count="time")).incidents
    np.testing.assert_array_equal(police.lon, WANTED.longitude[WANTED.index % 2 == 0])
    assert set(police.weight) == {0.5} and len(police.dispatches) == len(police)
    with serving(arcgis(FRAME)) as server:
        thefts = get(server.url + LAYER, client, replace(PERIOD, where=("offense=theft",))).incidents
    np.testing.assert_array_equal(thefts.lon, WANTED.longitude[WANTED.type == "Theft"])

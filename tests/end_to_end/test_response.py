import json

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.gridtown import incident_table, write_layer

KEYS = {"mean_min", "p90_min", "wait_min", "waited_share", "drive_min", "cross_district_share", "busy_share"}
QUICK = ("--method", "search", "--tolerance", "5")


@pytest.fixture(scope="module")
def calls(town):
    """Ten days of dispatch records. A car takes 4 to 6 minutes to arrive, and clears 25 minutes after dispatch."""
    table, rng = incident_table()[["latitude", "longitude"]], np.random.default_rng(0)
    received = pd.Timestamp("2024-03-04") + pd.to_timedelta(rng.integers(0, 864_000, len(table)), unit="s")
    seconds = {"received": 0, "dispatched": 60, "arrived": rng.integers(300, 420, len(table)), "cleared": 1560}
    times = {name: received + pd.to_timedelta(after, unit="s") for name, after in seconds.items()}
    table.assign(priority=rng.integers(1, 3, len(table)), **times).to_csv(town.folder / "dispatches.csv", index=False)
    return ["--streets", town.streets, "--incidents", town.folder / "dispatches.csv"]


def figures(folder, name="plan"):
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))


def test_a_plan_beside_the_current_districts(run, town, calls, out):
    printed = run("plan", *calls, "--current", town.beats, "-k", 4, "--cars", 1, *QUICK, "--out", out)
    plan = figures(out)
    response = plan["response"]
    assert all(part["response"].keys() >= KEYS for part in (plan, *plan["districts"]))
    assert response["change"].keys() >= KEYS and list(response["by_priority"]) == ["1", "2"]
    assert response["busy_share"] == pytest.approx(1200 * 25 / (4 * 14_400), rel=0.03)
    assert response["mean_min"] == pytest.approx(1 + response["wait_min"] + response["drive_min"])
    assert response["records"][0]["recorded"]["mean_min"] == pytest.approx(6, rel=0.02)
    assert f"Mean {response['mean_min']:.1f} min" in printed.out


def test_a_stored_instance_replays_as_its_files_do(run, calls, tmp_path):
    run("build", *calls, "--out", tmp_path / "town.gpkg")
    run("solve", tmp_path / "town.gpkg", "-k", 1, "--cars", 4, "--out", tmp_path / "stored")
    run("plan", *calls, "-k", 1, "--cars", 4, "--out", tmp_path / "direct")
    stored, direct = (figures(tmp_path / name)["response"] for name in ("stored", "direct"))
    assert {key: stored[key] for key in KEYS} == pytest.approx({key: direct[key] for key in KEYS})


def test_an_evaluation_fitted_on_some_days_and_replayed_on_the_others(run, town, calls, out, tmp_path):
    (tmp_path / "cars.csv").write_text("beat,shift,cars\n101,06-18,4\n101,18-06,2\n*,00-24,2\n")
    stations = write_layer(tmp_path / "stations.geojson", {"South": shapely.Point(2, 2), "North": shapely.Point(2, 8)})
    rules = ("--stations", stations, "--within", town.beats, "--holdout-since", "2024-03-09")
    run("evaluate", town.beats, *calls, "--cars", tmp_path / "cars.csv", "--dispatch", "nearest", *rules, "--out", out)
    evaluation = figures(out, "evaluation")
    response = evaluation["response"]
    assert [row["response"]["cars"] for row in evaluation["districts"]] == pytest.approx([3, 2, 2, 2], abs=0.02)
    assert response["cross_district_share"] == 0 and response["days"] == pytest.approx(5, abs=0.1)
    assert response["pace"]["check"]["drives"] == pytest.approx(evaluation["incident_rows"]["held_out"], abs=5)


def test_a_sweep_shows_what_each_district_buys(run, calls, out):
    printed = run("sweep", *calls, "-k", "2-4", "--cars", 1, "--jobs", 1, *QUICK, "--out", out)
    two, three, four = (plan["response"] for plan in figures(out, "sweep")["plans"])
    assert two["mean_min"] is None and "endless" in printed.out
    assert three["mean_min"] > four["mean_min"] and two["pace"] == three["pace"] == four["pace"]
    page = (out / "index.html").read_text(encoding="utf-8")
    assert "The cars cannot keep up" in page and f"<td>{three['mean_min'] - four['mean_min']:.2f}</td>" in page


def test_a_crime_file_needs_service_minutes(run, town, out, tmp_path):
    incident_table().drop(columns="minutes").to_csv(tmp_path / "crimes.csv", index=False)
    command = ("evaluate", town.beats, "--incidents", tmp_path / "crimes.csv", "--cars", 1, "--out", out)
    assert "--service-minutes" in run(*command, status=2).err and not out.exists()
    notes = run(*command, "--service-minutes", 30).err
    assert "only part of" in notes and "There are no streets" in notes


def test_drives_need_no_cars(run, town, out):
    run("evaluate", town.beats, *town.flags, "--out", out)
    evaluation = figures(out, "evaluation")
    small, *_, large = evaluation["districts"]
    assert 0 < small["typical_drive_min"] < large["typical_drive_min"] < large["longest_drive_min"] < 2.3
    assert "response" not in evaluation


def test_cars_work_on_their_own_days(run, town, calls, out, tmp_path):
    """The ten days start on a Monday, so two are a weekend's."""
    (tmp_path / "cars.csv").write_text("beat,days,cars\n*,Mon-Fri,2\n*,Sat-Sun,7\n")
    run("evaluate", town.beats, *calls, "--cars", tmp_path / "cars.csv", "--no-map", "--out", out)
    cars = [row["response"]["cars"] for row in figures(out, "evaluation")["districts"]]
    assert cars == pytest.approx([3] * 4, abs=0.02)

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely


def counts(index):
    return {row["district"]: row["incidents"] for row in json.loads(index.read_bytes())["districts"]}


def test_plan_and_evaluate_count_a_point_on_a_border_once_and_in_one_district(town, run, tmp_path):
    run("plan", "--units", town.areas, "--incidents", town.incidents, "-k", 5, "--no-map", "--out", tmp_path / "first")
    districts = gpd.read_file(tmp_path / "first" / "districts.geojson").sort_values("district")
    vertices = np.unique(shapely.get_coordinates(districts.geometry), axis=0)
    holds = np.array([shapely.intersects_xy(polygon, *vertices.T) for polygon in districts.geometry])
    shared = (holds.sum(axis=0) > 1) & shapely.contains_xy(districts.union_all(), *vertices.T)
    assert {2, 3} <= set(holds.sum(axis=0)[shared])
    calls = tmp_path / "on_borders.parquet"
    pd.DataFrame(vertices[shared], columns=["longitude", "latitude"]).to_parquet(calls)

    # The same districts, on the new incidents.
    same = ("--fix", tmp_path / "first" / "assignment.csv")
    run("plan", "--units", town.areas, "--incidents", calls, *same, "--no-map", "--out", tmp_path / "plan")
    polygons = tmp_path / "plan" / "districts.geojson"
    run("evaluate", polygons, "--id", "district", "--incidents", calls, "--no-map", "--out", tmp_path / "evaluation")

    first_holders = np.bincount(holds[:, shared].argmax(axis=0), minlength=len(districts))
    expected = dict(zip(districts["district"], first_holders.tolist(), strict=True))
    assert counts(tmp_path / "plan" / "plan.json") == expected
    assert counts(tmp_path / "evaluation" / "evaluation.json") == expected

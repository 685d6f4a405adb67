"""The problems on which the solver's steps are measured: streets, blocks, polygons and the paper's small graphs."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.adoption import ASSAULTS, BEATS, LA_CRIMES
from benchmarks.cities import CASES
from districting import Constraints, Recipe, read_instance
from districting.pipeline.problems import problem_of
from districting.pipeline.studies import prepare

Case = dict[str, Any]
"""The arguments of `solve`."""

SMALL = {
    "grid/gg_05_06_c_1": 4,
    "grid/gg_05_10_b_1": 2,
    "grid/gg_07_07_c_1": 5,
    "grid/gg_07_10_c_1": 4,
    "grid/gg_10_10_c_1": 5,
    "grid/gg_15_15_b_1": 3,
    "random/rnd_20_30_c_1": 4,
    "random/rnd_30_50_c_1": 5,
    "random/rnd_50_70_c_1": 5,
    "random/rnd_70_100_c_1": 5,
    "random/rnd_100_150_c_1": 5,
    "random/rnd_200_300_b_1": 4,
}


def all_cases(data: Path) -> dict[str, Case]:
    cities = data / "cities"
    return _streets(cities) | _blocks(cities) | _polygons(cities) | _small(data / "bcp")


def _streets(cities: Path) -> dict[str, Case]:
    def case(name: str, k: int, **settings: Any) -> Case:
        city, streets, incidents, _ = CASES[name]
        return _planned(k, streets=cities / city / streets, incidents=(cities / city / incidents,), **settings)

    return {
        "streets: Loop, 5": case("loop", 5),
        "streets: Loop, 20": case("loop", 20),
        "streets: London, 10": case("london_city", 10),
        "streets: Midtown, 6 within 3%": case("midtown", 6, tolerance=3),
        "streets: San Francisco, 50": case("san_francisco", 50),
        "streets: São Paulo, 10": case("sao_paulo", 10),
        "streets: São Paulo, 94": case("sao_paulo", 94),
    }


def _blocks(cities: Path) -> dict[str, Case]:
    def case(name: str, k: int, **settings: Any) -> Case:
        city, streets, incidents, _ = CASES[name]
        inputs = {"streets": cities / city / streets, "incidents": (cities / city / incidents,)}
        return _planned(k, units="blocks", **inputs, **settings)

    chicago = {"streets": cities / "chicago/streets_city_inferred.parquet", "incidents": (cities / ASSAULTS,)}
    today = {"units": "blocks", "current": f"{cities / BEATS}:district=11", "current_id": "beat_num"}
    return {
        "blocks: Baltimore, 8 within 5%": case("baltimore", 8, tolerance=5),
        "blocks: London, 24": case("london_city", 24),
        "blocks: San Francisco, 30 within 2%": case("san_francisco", 30, tolerance=2),
        "blocks: San Francisco, 10 with shifts": case("san_francisco", 10, tolerance=5, also=("shifts=15",)),
        "blocks: district 11, 15": _planned(15, **chicago, **today),
        "blocks: district 11, least change": _planned(15, **chicago, **today, min_change=True, tolerance=10),
    }


def _polygons(cities: Path) -> dict[str, Case]:
    layer = cities / "los_angeles/police_reporting_districts.zip"
    lapd = {"units": layer, "id": "REPDIST", "incidents": (cities / LA_CRIMES,)}
    central = lapd | {"units": f"{layer}:APREC=CENTRAL"}
    beats = {"units": cities / BEATS, "id": "beat_num", "incidents": (cities / ASSAULTS,)}
    carrollton = {
        "units": cities / "carrollton/reporting_areas.geojson.gz",
        "streets": cities / "carrollton/streets.geojson.gz",
        "incidents": (cities / "carrollton/calls_by_area.csv",),
        "weight_column": "calls",
    }
    return {
        "polygons: Central, 6": _planned(6, **central),
        "polygons: Central, 6 with stations": _with_stations(_planned(6, **central), 9),
        "polygons: Central, 9 within 8%": _planned(9, **central, tolerance=8),
        "polygons: LAPD, 21": _planned(21, **lapd),
        "polygons: LAPD, 168": _planned(168, **lapd),
        "polygons: LAPD, 84 within 2%": _planned(84, **lapd, tolerance=2),
        "polygons: Chicago's beats, 22": _planned(22, **beats),
        "polygons: Chicago's beats, 55 within 4%": _planned(55, **beats, tolerance=4),
        "polygons: Carrollton, 12": _planned(12, **carrollton),
        "polygons: Carrollton, 12 for drives": _planned(12, **carrollton, tolerance=5, minimize="drive"),
    }


def _small(folder: Path) -> dict[str, Case]:
    cases = {
        f"small: {Path(name).name}, {k}": {"instance": read_instance(folder / f"{name}.in"), "k": k}
        for name, k in SMALL.items()
    }
    for name in ("small: gg_10_10_c_1, 5", "small: rnd_70_100_c_1, 5", "small: rnd_100_150_c_1, 5"):
        cases[f"{name} with stations"] = _with_stations(cases[name], 5)
    for path in sorted(folder.glob("grid/gg_05_06_*.in")):
        grid = read_instance(path)
        for k in (5, 6):
            stripes = Constraints(current=np.arange(grid.n) * k // grid.n)
            rebalancing = {"constraints": stripes, "tolerance": 1, "rebalance": True}
            cases[f"small: {path.stem}, {k} from stripes"] = {"instance": grid, "k": k} | rebalancing
    return cases


def _planned(k: int, **settings: Any) -> Case:
    recipe = Recipe(k=k, **settings)
    problem = problem_of(prepare(recipe), k)
    return {
        "instance": problem.study.instance,
        "k": k,
        "constraints": problem.constraints,
        "terrain": problem.terrain,
        "tolerance": recipe.tolerance,
        "minimize": recipe.minimize,
    }


def _with_stations(case: Case, count: int) -> Case:
    stations = np.random.default_rng(0).permutation(case["instance"].n) < count
    return case | {"constraints": replace(case.get("constraints") or Constraints(), stations=stations)}

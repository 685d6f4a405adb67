"""Plans beside today's beats, from departments' own polygons, and on blocks. Figures come from the written files."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.whole_runs import print_heading, print_row, run, set_up, verdict
from tests.folders import checked_plan

ASSAULTS = "chicago/crimes_2010-2019_aggravated_assaults.csv.gz"
BEATS = "chicago/police_beats.geojson.gz"
LA_CRIMES = "los_angeles/crimes_2020.csv.gz"
HOLDOUT = "2018-01-01"
ON_STREET_M = 1.0


def district_11(cities: Path, out: Path) -> None:
    variants = {"fresh": (), "least change": ("--min-change", "--tolerance", 10)}
    _against_today("Chicago district 11", f"{cities / BEATS}:district=11", 15, variants, cities, out)


def chicago(cities: Path, out: Path) -> None:
    _against_today("Chicago", str(cities / BEATS), 275, {"fresh": ()}, cities, out)


def _against_today(title: str, beats: str, k: int, variants: dict[str, tuple], cities: Path, out: Path) -> None:
    """Plan on the assaults of 2010-2017, and count those of 2018-2019. The streets are inferred, not surveyed."""
    incidents = ("--incidents", cities / ASSAULTS)
    print_heading(title, "Held-out counts", "Their CV", "Furthest from mean", "Area moved", "Status", "Process s")
    today = run("evaluate", beats, "--id", "beat_num", *incidents, "--since", HOLDOUT, out=out / "today")
    rows = json.loads((today.folder / "evaluation.json").read_text(encoding="utf-8"))["districts"]
    print_row(f"today's {len(rows)} beats", *_spread(rows, "incidents"), "", "", "", f"{today.seconds:.1f}")
    streets = ("--streets", cities / "chicago/streets_city_inferred.parquet", "--units", "blocks")
    comparison = ("--current", beats, "--current-id", "beat_num", "--holdout-since", HOLDOUT)
    for name, flags in variants.items():
        result = run("plan", *streets, *incidents, *comparison, "-k", k, *flags, out=out / name.replace(" ", "_"))
        plan = checked_plan(result.folder)
        weights = np.array([row["weight"] for row in plan["districts"]])
        print_row(
            name,
            *_spread(plan["districts"], "holdout_incidents"),
            f"{np.abs(weights / weights.mean() - 1).max():.2%}",
            f"{plan['comparison']['area_moved']:.1%}",
            verdict(plan),
            f"{result.seconds:.1f}",
        )


def _spread(rows: list[dict], column: str) -> tuple[str, str]:
    counts = np.array([row[column] for row in rows])
    return f"{counts.min()} to {counts.max()}", f"{counts.std() / counts.mean():.3f}"


def polygons(cities: Path, out: Path) -> None:
    lapd = cities / "los_angeles/police_reporting_districts.zip"
    cases = {
        "LAPD Central's reporting districts": (f"{lapd}:APREC=CENTRAL", "REPDIST", LA_CRIMES, (6, 9)),
        "LAPD's reporting districts": (lapd, "REPDIST", LA_CRIMES, (21, 84, 126, 168, 200)),
        "Chicago's beats": (cities / BEATS, "beat_num", ASSAULTS, (12, 22, 30, 55)),
    }
    print_heading("Polygons", "Units", "k", "Lightest", "Bound", "Status", "Process s")
    for name, (layer, column, incidents, ks) in cases.items():
        inputs = ("--units", layer, "--id", column, "--incidents", cities / incidents)
        for k in ks:
            result = run("plan", *inputs, "-k", k, out=out / column)
            plan = checked_plan(result.folder)
            units = sum(row["units"] for row in plan["districts"])
            print_row(name, units, k, plan["objective"], plan["upper_bound"], verdict(plan), f"{result.seconds:.1f}")


def manhattan(cities: Path, out: Path) -> None:
    streets, incidents = cities / "new_york/streets_manhattan.parquet", cities / "new_york/crimes_2019.csv.gz"
    result = run("plan", "--streets", streets, "--incidents", incidents, "--units", "blocks", "-k", 22, out=out)
    plan, districts = checked_plan(out), gpd.read_file(out / "districts.geojson")
    is_coverage = districts.is_valid.all() and shapely.coverage_is_valid(districts.geometry.to_numpy())
    crs = districts.estimate_utm_crs()
    shapes = districts.to_crs(crs).geometry.to_numpy()
    ground = shapely.union_all(gpd.read_file(out / "plan.gpkg", layer="units").to_crs(crs).geometry)
    covered = shapely.union_all(shapes)
    inner = shapely.union_all(shapely.boundary(shapes)).difference(covered.boundary.buffer(0.01))
    beside_streets = shapely.union_all(gpd.read_parquet(streets).to_crs(crs).buffer(ON_STREET_M))
    columns = (
        "Valid coverage",
        "Uncovered m²",
        "In several pieces",
        f"Inner boundary within {ON_STREET_M:g} m of a street",
    )
    print_heading("Blocks", *columns, "Status", "Process s")
    print_row(
        "Manhattan, k = 22",
        "yes" if is_coverage else "no",
        f"{ground.difference(covered).area:.1f}",
        int((shapely.get_num_geometries(shapes) > 1).sum()),
        f"{inner.intersection(beside_streets).length / inner.length:.2%}",
        verdict(plan),
        f"{result.seconds:.1f}",
    )


def main() -> None:
    cases = {case.__name__: case for case in (district_11, chicago, polygons, manhattan)}
    with set_up(__doc__, list(cases)) as (cities, out, chosen):
        for name in chosen:
            cases[name](cities, out / name)


if __name__ == "__main__":
    main()

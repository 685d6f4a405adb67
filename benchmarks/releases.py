"""Whole runs of this checkout and of an earlier one, turn about, with default settings."""

import argparse
import compileall
import shutil
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.cities import CASES
from benchmarks.whole_runs import print_heading, print_row, run, verdict
from tests.folders import checked_plan

REPEATS = {"loop": 5, "lapd": 2, "sao_paulo": 3}


def arguments_of(case: str, cities: Path) -> tuple[object, ...]:
    if case == "lapd":
        units, incidents = (
            cities / "los_angeles" / name for name in ("police_reporting_districts.zip", "crimes_2020.csv.gz")
        )
        return "plan", "--units", units, "--id", "REPDIST", "--incidents", incidents, "-k", 21
    city, streets, incidents, k = CASES[case]
    return "plan", "--streets", cities / city / streets, "--incidents", cities / city / incidents, "-k", k


def as_installed(checkout: Path, folder: Path) -> Path:
    """A copy of the package with its bytecode, as pip leaves it, and no compiled kernels."""
    shutil.copytree(checkout / "districting", folder / "districting", ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(folder, quiet=1)
    return folder


def compare(title: str, arguments: tuple[object, ...], repeats: int, homes: list[Path]) -> None:
    rounds = [[run(*arguments, out=home / "plan", cwd=home) for home in homes] for _ in range(repeats)]
    earlier, now = (median(result.seconds for result in results) for results in zip(*rounds, strict=True))
    plans = [checked_plan(home / "plan") for home in homes]
    balance = (f"{plan['objective']:,} ({verdict(plan)})" for plan in plans)
    print_row(title, repeats, f"{earlier:.1f}", f"{now:.1f}", f"{now / earlier:.2f}", *balance)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder, which holds cities/")
    parser.add_argument("earlier", type=Path, help="a checkout of the earlier release")
    options = parser.parse_args()
    cities, checkouts = options.data.resolve() / "cities", (options.earlier, Path(__file__).parents[1])
    print_heading("Case", "Runs", "Earlier s", "Now s", "Ratio", "Lightest earlier", "Lightest now")
    with tempfile.TemporaryDirectory() as scratch:
        homes = [as_installed(checkout, Path(scratch, str(number))) for number, checkout in enumerate(checkouts)]
        compare("loop, first run", arguments_of("loop", cities), 1, homes)
        for home in homes:  # so that no later run is charged for compiling what only it needs
            run(*arguments_of("lapd", cities), "--time-limit", 3, out=home / "plan", cwd=home)
        for case, repeats in REPEATS.items():
            compare(case, arguments_of(case, cities), repeats, homes)


if __name__ == "__main__":
    main()

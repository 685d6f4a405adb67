"""How often, and how soon, `auto` proves the paper's grid and random instances."""

import argparse
import csv
import statistics
from pathlib import Path

from districting.bcp.instances.in_format import read_instance
from districting.bcp.model.solution import Solution
from districting.bcp.solver import solve

SECONDS = 10


def is_proven(solution: Solution) -> bool:
    return solution.status == "optimal"


def row(label: str, solutions: list[Solution]) -> str:
    seconds = [solution.seconds for solution in solutions]
    proven = sum(map(is_proven, solutions))
    return f"| {label} | {len(solutions)} | {proven} | {statistics.median(seconds):.3f} | {max(seconds):.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds grid/, random/, large/ and optima.csv")
    parser.add_argument("--match", default="*", help="a pattern for the grid and random instances' names")
    parser.add_argument("--effort", type=float, default=1, help="also multiplies the time limit")
    arguments = parser.parse_args()
    folder = arguments.folder
    paths = sorted(path for kind in ("grid", "random") for path in (folder / kind).glob(f"{arguments.match}.in"))
    effort, limit = arguments.effort, SECONDS * arguments.effort
    solved = {
        (path.stem, k): solve(read_instance(path), k, effort=effort, time_limit=limit)
        for path in paths
        for k in range(2, 6)
    }
    with (folder / "optima.csv").open() as file:
        optima = {(row["instance"], int(row["k"])): int(row["optimum"]) for row in csv.DictReader(file)}
    known = [case for case in optima if case in solved]

    print(f"| Cases | Count | Proven within {limit:g} s | Median s | Longest s |\n| --- | --: | --: | --: | --: |")
    if known:
        print(row("with a known optimum", [solved[case] for case in known]))
    print(row("all grid and random, k = 2..5", list(solved.values())))
    for path in sorted((folder / "large").glob("*.in")):
        for k in (2, 5):
            print(row(f"{path.stem}, k = {k}", [solve(read_instance(path), k)]))
    print(f"\nKnown optima matched: {sum(solved[case].objective == optima[case] for case in known)} of {len(known)}.")
    print("\n| Not proven | k | Lightest | Bound | Gap % | s |\n| --- | --: | --: | --: | --: | --: |")
    for (name, k), s in solved.items():
        if not is_proven(s):
            print(f"| {name} | {k} | {s.objective} | {s.upper_bound} | {100 * s.gap:.4f} | {s.seconds:.1f} |")


if __name__ == "__main__":
    main()

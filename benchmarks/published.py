"""Published results on county and tract graphs: fewest cut edges, perfect balance, or no plan within a tolerance."""

import argparse
import csv
import time
from pathlib import Path

from districting.bcp.instances.in_format import read_instance
from districting.bcp.solver import load_kernels, solve


def run_case(folder: Path, case: dict[str, str], effort: float) -> tuple[object, bool]:
    """Our result, and whether it is as good as the published one."""
    instance = read_instance(folder / f"{case['instance']}.in")
    tolerance = float(case["tolerance"]) if case["tolerance"] else None
    solution = solve(instance, int(case["k"]), tolerance=tolerance, minimize="cuts", effort=effort, time_limit=3600)
    if case["aim"] == "lightest":
        return solution.objective, solution.objective >= int(case["value"])
    if solution.tolerance_met:
        return solution.cut_edges, case["aim"] == "cut_edges" and solution.cut_edges <= int(case["value"])
    is_refuted = "cannot be met" in solution.notes[0]
    return "infeasible" if is_refuted else "no plan found", is_refuted and case["value"] == "infeasible"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds published.csv and its instances")
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the instances' names")
    arguments = parser.parse_args()
    with (arguments.folder / "published.csv").open() as file:
        cases = [case for case in csv.DictReader(file) if any(part in case["instance"] for part in arguments.only)]
    load_kernels()
    print("| Instance | k | Aim | Published | Ours | As good | CPU s |\n| --- | --: | --- | --: | --: | --- | --: |")
    matched = 0
    for case in cases:
        started = time.process_time()
        ours, is_matched = run_case(arguments.folder, case, arguments.effort)
        cells = case["instance"], case["k"], case["aim"], case["value"], ours, "yes" if is_matched else "no"
        print("|", " | ".join(map(str, cells)), f"| {time.process_time() - started:.1f} |", flush=True)
        matched += is_matched
    print(f"\nMatched or beaten: {matched} of {len(cases)}.")


if __name__ == "__main__":
    main()

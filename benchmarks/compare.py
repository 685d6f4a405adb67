"""Run districting beside METIS, KaHIP, Mt-KaHyPar, GerryChain and plain FLOW in SCIP on a folder of instances."""

import argparse
import statistics
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import contenders
from benchmarks.contenders import Measured, measure
from districting.bcp.instances.in_format import read_instance
from districting.bcp.model.settings import Settings

NEIGHBOURHOOD_VERTICES = 2000
"""FLOW and GerryChain run only up to this size and k = 5."""
CITY_DISTRICTS = {"manhattan": 22, "san_francisco": 50, "sao_paulo": 94, "chicago_inferred": 274}
FLOW_RATIO = 100
TOLERANCE = 3
EXACT, LOOSE = "districting", f"tolerance {TOLERANCE}"
RIVALS = ("METIS tight", "METIS default", "KaHIP", "Mt-KaHyPar", "GerryChain", "FLOW")
COLUMNS = (EXACT, "METIS tight", "GerryChain", "FLOW", LOOSE, "METIS default", "KaHIP", "Mt-KaHyPar")

Cases = dict[tuple[str, int], dict[str, Measured]]


def run_case(path: Path, k: int, rivals: list[str], arguments: argparse.Namespace) -> dict[str, Measured]:
    ours = partial(measure, contenders.districting, path, k, effort=arguments.effort, minimize=arguments.minimize)
    runs = {}
    if {"METIS tight", "GerryChain", "FLOW"} & set(arguments.rivals):
        runs[EXACT] = ours()
    if {"METIS default", "KaHIP", "Mt-KaHyPar"} & set(arguments.rivals):
        runs[LOOSE] = ours(tolerance=TOLERANCE)
    calls = {
        "METIS tight": lambda: measure(contenders.metis, path, k, ufactor=1, seconds=runs[EXACT].seconds),
        "METIS default": lambda: measure(contenders.metis, path, k, ufactor=30, seconds=runs[LOOSE].seconds),
        "KaHIP": lambda: measure(contenders.kahip_strong, path, k, tolerance=TOLERANCE),
        "Mt-KaHyPar": lambda: measure(contenders.mt_kahypar, path, k, tolerance=TOLERANCE),
        "GerryChain": lambda: measure(contenders.gerrychain, path, k, time_limit=arguments.gerrychain_limit),
        "FLOW": lambda: ours(
            method="flow-plain", warm_start=False, time_limit=FLOW_RATIO * runs[EXACT].seconds_to_objective
        ),
    }
    return runs | {rival: calls[rival]() for rival in rivals}


def print_table(title: str, cases: Cases, cell: Callable[[Measured], str]) -> None:
    columns = [column for column in COLUMNS if any(column in runs for runs in cases.values())]
    print(f"\n### {title}\n\n| Instance | k | {' | '.join(columns)} |\n| --- |{' --: |' * (len(columns) + 1)}")
    for (name, k), runs in cases.items():
        cells = (cell(runs[column]).replace("nan", "none") if column in runs else "" for column in columns)
        print(f"| {name} | {k} | {' | '.join(cells)} |")


def summarise(cases: Cases) -> None:
    """Each rival beside the run of ours that has the same aim."""
    print("| Rival | Cases | Cut edges, ours/its | Time, ours/its | Its median shortfall % | Disconnected plans |")
    print("| --- | --: | --: | --: | --: | --: |")
    for rival, own in (("METIS tight", EXACT), ("METIS default", LOOSE), ("KaHIP", LOOSE), ("Mt-KaHyPar", LOOSE)):
        if pairs := [(runs[own], runs[rival]) for runs in cases.values() if rival in runs]:
            cuts = statistics.geometric_mean(ours.cut_edges / theirs.cut_edges for ours, theirs in pairs)
            time = statistics.geometric_mean(ours.seconds / theirs.seconds for ours, theirs in pairs)
            shortfall = statistics.median(theirs.shortfall for _, theirs in pairs)
            broken = sum(theirs.disconnected > 0 for _, theirs in pairs)
            print(f"| {rival} | {len(pairs)} | {cuts:.3f} | {time:.2f} | {shortfall:.2g} | {broken} |")
    if exact := [runs[EXACT] for runs in cases.values() if EXACT in runs]:
        print(f"\nProven optimal: {sum(run.proven for run in exact)} of {len(exact)}.", end=" ")
        print(f"Longest time to the objective: {max(run.seconds_to_objective for run in exact):.2f} s,", end=" ")
        print(f"and to the finished plan: {max(run.wall_seconds for run in exact):.1f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds .in files")
    parser.add_argument("-k", type=int, nargs="+", help="default: 2 to 5 and 10, or a known city's own number")
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the instances' names")
    parser.add_argument("--rivals", nargs="+", choices=RIVALS, default=RIVALS)
    parser.add_argument("--effort", type=float, default=Settings.effort)
    parser.add_argument("--minimize", default=Settings.minimize)
    parser.add_argument("--gerrychain-limit", type=float, default=10, metavar="S")
    arguments = parser.parse_args()
    cases: Cases = {}
    for path in sorted(arguments.folder.glob("*.in"), key=lambda path: path.stat().st_size):
        if not any(part in path.stem for part in arguments.only):
            continue
        name, small = path.stem.rstrip("0123456789_"), read_instance(path).n <= NEIGHBOURHOOD_VERTICES
        for k in arguments.k or ([CITY_DISTRICTS[name]] if name in CITY_DISTRICTS else [2, 3, 4, 5, 10]):
            rivals = [rival for rival in arguments.rivals if (small and k <= 5) or rival not in ("GerryChain", "FLOW")]
            print(f"{name}, k = {k}", file=sys.stderr)
            cases[name, k] = run_case(path, k, rivals, arguments)
    summarise(cases)
    print_table("Shortfall, in percent", cases, lambda run: "**proven**" if run.proven else f"{run.shortfall:.2g}")
    print_table("Cut edges", cases, lambda run: f"{run.cut_edges:.0f}")
    print_table("Disconnected districts", cases, lambda run: f"{run.disconnected:.0f}")
    print_table("Processor seconds", cases, lambda run: f"{run.seconds:.2f}")
    print_table("Peak memory, in MB", cases, lambda run: f"{run.megabytes:.0f}")


if __name__ == "__main__":
    main()

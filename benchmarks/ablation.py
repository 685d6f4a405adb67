"""What each family of cuts does to nodes and time, and the share of time spent separating. It resumes if stopped.

With --flow: what each addition to the flow model does. That runs one solve at a time, and does not resume.
"""

import time
from collections import Counter
from dataclasses import fields
from pathlib import Path
from statistics import geometric_mean

from benchmarks.paper_runs import Result, Trial, argument_parser, charged_seconds, print_table, run_trials
from districting.bcp.instances.generate import grid
from districting.bcp.instances.in_format import read_instance
from districting.bcp.model.families import CutFamilies
from districting.bcp.model.instance import Instance
from districting.bcp.model.partition import loads
from districting.bcp.model.stop import Stop
from districting.bcp.proofs.formulations.flow.heuristic import compile_heuristic
from districting.bcp.proofs.formulations.flow.solve import solve_with_tuning
from districting.bcp.proofs.formulations.flow.tuning import PLAIN, FlowTuning, HeuristicTuning

FAMILIES = tuple(field.name for field in fields(CutFamilies))
SETTINGS = {"All families": (), **{f"Without {family}": (family,) for family in FAMILIES}, "Integer only": FAMILIES}
CASES = [
    ("gg_05_05_a_1", 2),
    ("gg_05_06_b_1", 2),
    ("gg_05_10_a_1", 2),
    ("gg_07_07_a_1", 2),
    ("gg_07_10_a_1", 2),
    ("gg_05_05_a_1", 3),
    ("rnd_20_30_a_1", 3),
    ("rnd_30_50_a_1", 3),
    ("rnd_50_70_a_1", 2),
    ("rnd_70_100_a_1", 2),
]
TEN_BY_TEN = [f"gg_10_10_{weights}_{sample}" for weights in "abc" for sample in (1, 2)]

FLOW_SETTINGS = {
    "All additions": FlowTuning(),
    "Without the heuristic": FlowTuning(heuristic=None),
    "Without further swaps": FlowTuning(heuristic=HeuristicTuning(further_swaps=0)),
    "Trees that ignore the flow": FlowTuning(heuristic=HeuristicTuning(flow_weight=0)),
    "Without ordered roots": FlowTuning(ordered_roots=False),
    "SCIP's default settings": FlowTuning(lean_scip=False),
    "None": PLAIN,
}
FLOW_CASES = [
    ("gg_07_07_c_1", 3),
    ("gg_10_10_c_1", 4),
    ("rnd_100_150_c_1", 3),
    ("rnd_300_500_c_1", 5),
    ("loop_541_868", 3),
    ("unicamp_624_901", 2),
]


def ablation_row(label: str, trials: list[Trial], results: dict[Trial, Result]) -> list[str]:
    cuts: Counter[str] = Counter()
    for trial in trials:
        cuts.update(results[trial].cuts)
    return [
        label,
        f"{sum(results[trial].solved for trial in trials)}/{len(trials)}",
        f"{geometric_mean(max(1, results[trial].nodes) for trial in trials):,.0f}",
        f"{geometric_mean(charged_seconds(trial, results[trial]) for trial in trials):.2f}",
        *(f"{cuts[family]:,}" for family in ("integer", *FAMILIES)),
    ]


def share_row(method: str, results: list[Result]) -> list[str]:
    overall = sum(result.separation_seconds for result in results) / sum(result.seconds for result in results)
    return [method, f"{overall:.0%}", f"{max(result.separation_seconds / result.seconds for result in results):.0%}"]


def flow_cells(cases: list[tuple[Instance, int]], tuning: FlowTuning, limit: float) -> list[str]:
    """Cases solved, and the geometric mean of the seconds."""
    solved = 0
    seconds = []
    for instance, k in cases:
        began = time.monotonic()
        answer = solve_with_tuning(instance, k, tuning, stop=Stop(limit))
        seconds.append(min(limit, time.monotonic() - began))
        solved += answer.labels is not None and loads(instance, answer.labels, k).min() == answer.upper_bound
    return [f"{solved}/{len(cases)}", f"{geometric_mean(seconds):.2f}"]


def print_flow_ablation(folder: Path, limit: float) -> None:
    """The larger cases need a plan that meets W/k. The small ones need branching to bring the bound down."""
    paths = {path.stem: path for path in folder.glob("*/*.in")}
    larger = [(read_instance(paths[name]), k) for name, k in FLOW_CASES]
    small = [(grid(3, 4, weight_class="c", seed=seed), 2 + seed % 3) for seed in range(6)]
    compile_heuristic()
    rows = [
        [label, *flow_cells(larger, tuning, limit), *flow_cells(small, tuning, limit)]
        for label, tuning in FLOW_SETTINGS.items()
    ]
    print_table(["Setting", "Larger: solved", "Seconds", "3x4 grids: solved", "Seconds"], rows)


def main() -> None:
    parser = argument_parser(__doc__, limit=5)
    parser.add_argument("--flow", action="store_true", help="measure the flow model instead of the cuts")
    arguments = parser.parse_args()
    if arguments.flow:
        print_flow_ablation(arguments.folder, arguments.limit)
        return
    ablation = {
        label: [Trial(name, k, "cut-cross", arguments.limit, without) for name, k in CASES]
        for label, without in SETTINGS.items()
    }
    shares = {
        method: [Trial(name, 2, method, arguments.limit) for name in TEN_BY_TEN] for method in ("cut", "cut-cross")
    }
    results = run_trials([trial for trials in (ablation | shares).values() for trial in trials], arguments)

    print("Nodes and seconds are geometric means; the other columns are totals of cuts and fixed variables.\n")
    rows = [ablation_row(label, trials, results) for label, trials in ablation.items()]
    print_table(["Setting", "Solved", "Nodes", "Seconds", "integer", *FAMILIES], rows)
    print("Share of the solving time spent in the constraint handler, on 10x10 grids with k = 2.\n")
    rows = [share_row(method, [results[trial] for trial in trials]) for method, trials in shares.items()]
    print_table(["Method", "Overall", "Highest"], rows)


if __name__ == "__main__":
    main()

"""What each family of cuts does to nodes and time, and the share of time spent separating. It resumes if stopped."""

from collections import Counter
from dataclasses import fields
from statistics import geometric_mean

from benchmarks.paper_runs import Result, Trial, argument_parser, charged_seconds, print_table, run_trials
from districting.bcp.model.families import CutFamilies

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


def main() -> None:
    arguments = argument_parser(__doc__, limit=5).parse_args()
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

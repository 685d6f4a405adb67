"""The paper's Figure 2 and Table 1, for each formulation with no start, and for auto. It resumes if stopped."""

import csv
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from benchmarks.paper_runs import Result, Trial, argument_parser, charged_seconds, print_table, run_trials

COLOURS = {"flow-plain": "#56b4e9", "flow": "#0072b2", "cut": "#e69f00", "cut-cross": "#882255", "auto": "#009e73"}
GRIDS = ["gg_05_05", "gg_05_06", "gg_07_07", "gg_05_10", "gg_07_10", "gg_05_20", "gg_10_10", "gg_15_15"]
RANDOM = ["rnd_20_30", "rnd_50_70", "rnd_50_400", "rnd_100_150", "rnd_100_800", "rnd_300_500"]
STREETS = ["loop_541_868", "unicamp_624_901", "la_downtown_648_1021", "midtown_1185_1772", "london_city_1714_2233"]
STREET_KS = range(2, 6)

Results = dict[Trial, Result]


def class_trials(limit: float, samples: int, methods: list[str]) -> dict[tuple[str, str], list[Trial]]:
    """The trials behind each bar. Few random graphs are planar, so cut-cross would only repeat cut on them."""
    return {
        (name, method): [
            Trial(f"{name}_{weights}_{sample}", 2, method, limit)
            for weights in "abc"
            for sample in range(1, samples + 1)
        ]
        for name in GRIDS + RANDOM
        for method in methods
        if name in GRIDS or method != "cut-cross"
    }


def mean_seconds(trials: list[Trial], results: Results) -> float:
    return fmean(charged_seconds(trial, results[trial]) for trial in trials)


def draw_figure(bars: dict[tuple[str, str], list[Trial]], results: Results, limit: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True, width_ratios=[len(GRIDS), len(RANDOM)])
    for axes, names, title in zip(panels, [GRIDS, RANDOM], ["Grids", "Random graphs"], strict=True):
        methods = [method for method in COLOURS if (names[0], method) in bars]
        for place, method in enumerate(methods):
            centres = [column + 0.17 * (place - (len(methods) - 1) / 2) for column in range(len(names))]
            heights = [mean_seconds(bars[name, method], results) for name in names]
            axes.bar(centres, heights, 0.17, color=COLOURS[method], label=method, log=True, zorder=2)
        axes.axhline(limit, color="0.3", linestyle="--", linewidth=1, label=f"limit, {limit:g} s")
        axes.set_xticks(range(len(names)), names, rotation=30, ha="right")
        axes.set_title(f"{title}, k = 2")
        axes.grid(axis="y", color="0.9")
    panels[0].set_ylim(min(0.01, panels[0].get_ylim()[0]), 1.5 * limit)
    panels[0].yaxis.set_major_formatter("{x:g}")
    panels[0].set_ylabel("Mean seconds (unsolved at the limit)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130)


def print_classes(bars: dict[tuple[str, str], list[Trial]], results: Results, methods: list[str]) -> None:
    def cell(trials: list[Trial]) -> str:
        solved = sum(results[trial].solved for trial in trials)
        return f"{mean_seconds(trials, results):.2f} ({solved}/{len(trials)})" if trials else ""

    print("Figure 2: mean seconds for k = 2, and cases solved.\n")
    rows = [[name, *(cell(bars.get((name, method), [])) for method in methods)] for name in GRIDS + RANDOM]
    print_table(["Class", *methods], rows)


def print_streets(results: Results, limit: float, methods: list[str]) -> None:
    def cell(result: Result) -> str:
        return f"{result.seconds:.2f}" if result.solved else "-"

    print(f"Table 1: seconds to a finished, proven plan, or a dash if there is no proof in {limit:g} s.\n")
    rows = [
        [name, method, *(cell(results[Trial(name, k, method, limit)]) for k in STREET_KS)]
        for name in STREETS
        for method in methods
    ]
    print_table(["Instance", "Method", *(f"k = {k}" for k in STREET_KS)], rows)


def check_bounds(results: Results, optima_file: Path) -> None:
    """Stop if any bound lies below a known optimum or below a plan that another method found."""
    with optima_file.open() as file:
        optima = {(row["instance"], int(row["k"])): int(row["optimum"]) for row in csv.DictReader(file)}
    attained = defaultdict(int, optima)
    for trial, result in results.items():
        attained[trial.instance, trial.k] = max(attained[trial.instance, trial.k], result.objective)
    if wrong := [trial for trial, result in results.items() if result.upper_bound < attained[trial.instance, trial.k]]:
        sys.exit(f"Wrong bounds: {wrong}")
    known = sum((trial.instance, trial.k) in optima for trial in results)
    print(f"None of the {len(results)} bounds is below another method's plan, or a known optimum ({known} have one).")


def main() -> None:
    parser = argument_parser(__doc__, limit=15)
    parser.add_argument("--samples", type=int, choices=[1, 2, 3], default=1, help="instances for each weight class")
    parser.add_argument("--plot", type=Path, help="where to save Figure 2 (default: among the results)")
    parser.add_argument("--methods", nargs="+", choices=COLOURS, default=list(COLOURS), help="measure only these")
    arguments = parser.parse_args()
    methods = arguments.methods
    bars = class_trials(arguments.limit, arguments.samples, methods)
    streets = [Trial(name, k, method, arguments.limit) for name in STREETS for k in STREET_KS for method in methods]
    results = run_trials([trial for trials in bars.values() for trial in trials] + streets, arguments)
    plot = arguments.plot or arguments.results / "figure2.png"
    draw_figure(bars, results, arguments.limit, plot)
    print(f"Saved {plot}", file=sys.stderr)
    print_classes(bars, results, methods)
    print_streets(results, arguments.limit, methods)
    check_bounds(results, arguments.folder / "optima.csv")


if __name__ == "__main__":
    main()

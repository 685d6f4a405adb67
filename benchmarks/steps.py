"""What each step of the solver and each special case buys: solve with it and without it."""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.omissions import OMISSIONS, STAGES, name_of
from benchmarks.step_cases import Case, all_cases
from benchmarks.whole_runs import print_heading, print_row
from districting import Solution, solve
from districting.bcp import schedule
from districting.bcp.model.partition import is_cut
from districting.bcp.runner import Runner


class Run(NamedTuple):
    imbalance: tuple[float, float]
    """In means, and lower is better: how light the lightest is, or the miss of a tolerance; then the heaviest
    that holds no unit above the mean."""
    is_proven: bool
    border: float
    moved: float
    seconds: float
    acted: frozenset[str]
    """The steps that changed the plan or the bound, or ended their stage."""


def solve_case(case: Case, seed: int, omission: str | None) -> Run:
    names = {id(row.step): name_of(row) for stage in STAGES for row in getattr(schedule, stage)}
    acted = set()
    take = Runner._take

    def noting(runner: Runner, part: Any, step: Any, result: Any) -> None:
        bound = part.bound.value
        take(runner, part, step, result)
        name = names.get(id(step), type(step).__name__)
        if part.history[-1][1] or part.bound.value < bound or (result.is_final and "brief" in name):
            acted.add(name)

    with OMISSIONS[omission].leave_out() if omission else nullcontext(), patch.object(Runner, "_take", noting):
        started = time.process_time()
        solution = solve(**case, seed=seed, threads=1, time_limit=3600)
        seconds = time.process_time() - started
    cut = is_cut(case["instance"], solution.labels)
    lengths = case["instance"].border_lengths
    border = float(cut.sum() if lengths is None else lengths @ cut)
    is_proven = solution.status == "optimal"
    return Run(_imbalance(case, solution), is_proven, border, _moved(case, solution), seconds, frozenset(acted))


def _imbalance(case: Case, solution: Solution) -> tuple[float, float]:
    shares = solution.loads / solution.loads.mean()
    if solution.tolerance_met is None:
        hot = solution.labels[case["instance"].weights > solution.loads.mean()]
        return 1 - float(shares.min()), float(np.delete(shares, hot).max())
    return (0.0, 0.0) if solution.tolerance_met else (float(np.abs(shares - 1).max()), 0.0)


def _moved(case: Case, solution: Solution) -> float:
    """The share of the ground that leaves the current district that its new one overlaps most, or else 1."""
    constraints = case.get("constraints")
    if constraints is None or constraints.move_costs is None:
        return 1.0
    overlaps = np.zeros((solution.k, constraints.current.max() + 1))
    np.add.at(overlaps, (solution.labels, constraints.current), constraints.move_costs)
    return float(1 - overlaps.max(axis=1).sum() / overlaps.sum())


def summary(pairs: list[tuple[Run, Run]]) -> list[object]:
    """Each pair is a run with everything, and one without."""
    worse = sum(without.imbalance > whole.imbalance for whole, without in pairs)
    better = sum(without.imbalance < whole.imbalance for whole, without in pairs)
    loss = max(max(np.subtract(without.imbalance, whole.imbalance)) for whole, without in pairs)
    proofs = sum(without.is_proven - whole.is_proven for whole, without in pairs)
    ratios = (
        geometric_mean(getattr(without, figure) / getattr(whole, figure) for whole, without in pairs)
        for figure in ("border", "moved", "seconds")
    )
    return [len(pairs), f"{worse} / {better}", f"{loss:.2%}", f"{proofs:+d}", *(f"{ratio:.3f}" for ratio in ratios)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder, which holds cities/ and bcp/")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--only", nargs="+", choices=OMISSIONS, default=OMISSIONS)
    arguments = parser.parse_args()
    cases = all_cases(arguments.data)
    for case in cases.values():
        if case["instance"].n < 400:
            solve(**case, effort=0.01)  # so that no run is charged for compiling

    with ProcessPoolExecutor() as pool:

        def solved(trials: list[tuple[str, int]], omission: str | None) -> dict[tuple[str, int], Run]:
            jobs = {(name, seed): pool.submit(solve_case, cases[name], seed, omission) for name, seed in trials}
            return {trial: job.result() for trial, job in jobs.items()}

        whole = solved([(name, seed) for name in cases for seed in range(arguments.seeds)], None)
        print_heading("Without", "Runs", "Balance worse / better", "Worst loss", "Proofs", "Border", "Moved", "Time")
        for title in arguments.only:
            _, step, concerns = OMISSIONS[title]
            runs = solved(
                [trial for trial, run in whole.items() if step in run.acted and concerns(cases[trial[0]])], title
            )
            for trial, run in runs.items():
                print("   ", *trial, *summary([(whole[trial], run)])[1:], sep=" | ", file=sys.stderr)
            print_row(title, *(summary([(whole[trial], run) for trial, run in runs.items()]) if runs else [0]))


if __name__ == "__main__":
    main()

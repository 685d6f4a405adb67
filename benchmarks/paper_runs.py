"""Solves for the paper's experiments and the ablation: one to a core, each kept on disk so that a run can resume."""

import argparse
import json
import multiprocessing
import os
import signal
import sys
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from districting.bcp.instances.generate import grid
from districting.bcp.instances.in_format import read_instance
from districting.bcp.model.families import CutFamilies
from districting.bcp.solver import solve


@dataclass(frozen=True)
class Trial:
    instance: str
    k: int
    method: str
    limit: float
    without: tuple[str, ...] = ()
    """The families of cuts to switch off."""

    @property
    def filename(self) -> str:
        return "-".join([self.instance, f"k{self.k}", self.method, f"{self.limit:g}s", *self.without]) + ".json"


@dataclass(frozen=True)
class Result:
    objective: int
    upper_bound: int
    seconds: float
    nodes: int
    cuts: dict[str, int]
    separation_seconds: float

    @property
    def solved(self) -> bool:
        return self.objective == self.upper_bound


def argument_parser(description: str | None, *, limit: float) -> argparse.ArgumentParser:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="holds grid/, random/, streets/ and optima.csv")
    parser.add_argument("--limit", type=float, default=limit, help="seconds for each solve (default %(default)s)")
    parser.add_argument("--workers", type=int, default=cores, help="solves at a time (default %(default)s)")
    parser.add_argument(
        "--results",
        type=Path,
        default=Path(__file__).parent / "results" / "paper",
        help="where finished solves are kept; delete it to measure afresh",
    )
    return parser


def run_trials(trials: list[Trial], arguments: argparse.Namespace) -> dict[Trial, Result]:
    paths = {path.stem: path for path in arguments.folder.glob("*/*.in")}
    if absent := sorted({trial.instance for trial in trials} - set(paths)):
        sys.exit(f"{arguments.folder} has no {absent[0]}.in in any of its folders.")
    arguments.results.mkdir(parents=True, exist_ok=True)
    waiting = [trial for trial in dict.fromkeys(trials) if not (arguments.results / trial.filename).exists()]
    if waiting:
        solve(grid(2, 2), 2, method="cut")  # compile once, not in every worker
        context = multiprocessing.get_context("spawn")
        with context.Pool(arguments.workers, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
            try:
                finished = pool.imap_unordered(partial(_run, paths=paths, results=arguments.results), waiting)
                for count, trial in enumerate(finished, 1):
                    print(f"{count}/{len(waiting)} {trial.filename}", file=sys.stderr)
            except KeyboardInterrupt:
                sys.exit("Stopped. Run the same command to go on.")
    return {trial: Result(**json.loads((arguments.results / trial.filename).read_text())) for trial in trials}


def charged_seconds(trial: Trial, result: Result) -> float:
    """As in the paper, an unsolved case counts as the limit."""
    return min(result.seconds, trial.limit) if result.solved else trial.limit


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for cells in [header, ["---"] + ["--:"] * (len(header) - 1), *rows]:
        print(f"| {' | '.join(cells)} |")
    print()


def _run(trial: Trial, *, paths: dict[str, Path], results: Path) -> Trial:
    solution = solve(
        read_instance(paths[trial.instance]),
        trial.k,
        method=trial.method,
        warm_start=trial.method == "auto",
        time_limit=trial.limit,
        cuts=CutFamilies(**dict.fromkeys(trial.without, False)),
        threads=1,
    )
    if solution.stopped_by != "interrupt":
        result = Result(
            objective=solution.objective,
            upper_bound=solution.upper_bound,
            seconds=solution.seconds,
            nodes=solution.nodes,
            cuts=dict(solution.cuts),
            separation_seconds=solution.separation_seconds,
        )
        unfinished = results / f"{trial.filename}.part"
        unfinished.write_text(json.dumps(asdict(result)))
        unfinished.replace(results / trial.filename)
    return trial

"""Plan for several numbers of districts, side by side."""

import logging
import shutil
import signal
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import joblib

from districting._words import listing
from districting.errors import InputError
from districting.pipeline import outputs
from districting.pipeline.planning import plan_study
from districting.pipeline.problems import problem_of
from districting.pipeline.results import Sweep
from districting.pipeline.studies import prepare
from districting.plans.study import IncidentStudy, PlaceStudy, RowAccount, Study
from districting.plans.sweep import SweepRow
from districting.recipe.checks import check_plan
from districting.recipe.model import Recipe
from districting.store.origin import repeat_notes

logger = logging.getLogger(__name__)

MAX_PLANS = 100


class _Solved(NamedTuple):
    row: SweepRow
    account: RowAccount | None
    interrupted: bool


def sweep(recipe: Recipe, ks: Iterable[int], *, out: str | Path, jobs: int | None = None) -> Sweep:
    """Write under `out` a plan folder for each k, and a page that compares them. `jobs` plans are solved at once."""
    ks = sorted(set(ks))
    if not 1 <= len(ks) <= MAX_PLANS:
        raise InputError(f"A sweep takes from 1 to {MAX_PLANS} values of k, not {len(ks):,}.")
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {jobs}.")
    check_plan(replace(recipe, k=ks[0]))
    recipe = replace(recipe, k=ks[-1], map=True)
    names = [f"{_subfolder(k)}/{name}" for k in ks for name in ("plan.json", *outputs.plan_files(recipe))]
    folder = outputs.checked_folder(out, "sweep", [outputs.SWEEP_PAGE, outputs.RECIPE, *names], recipe)
    assert folder is not None
    study = prepare(recipe)
    if not isinstance(study, PlaceStudy):
        raise InputError(f"{recipe.instance} has no longitudes and latitudes, and a sweep compares maps. Use `solve`.")
    study = replace(study, notes=(*repeat_notes(recipe, study.recipe), *study.notes))
    with _naming(ks[0]):  # too few districts for the rules must not be found out last
        problem_of(study, ks[0])
    with folder.replacing() as scratch:
        solved = _until_interrupted(_solve_all(study, ks, scratch, folder.path, jobs), ks, scratch)
        rows = sorted((plan.row for plan in solved), key=lambda row: row.k)
        result = Sweep(recipe=replace(study.recipe, k=None), account=solved[0].account, rows=tuple(rows))
        outputs.write_sweep(result, scratch, home=folder.path)
    return result


def _solve_all(study: Study, ks: Sequence[int], scratch: Path, home: Path, jobs: int | None) -> Iterator[_Solved]:
    # The largest k goes first, in this process: it is the likeliest to be refused, and it compiles the solver once.
    largest, *others = reversed(ks)
    yield (first := _solve_one(study, largest, scratch, home, None))
    if isinstance(study, IncidentStudy) and study.patrol and first.row.response:
        # One fit serves every k. A fit for each would hide what more districts gain.
        study = replace(study, patrol=replace(study.patrol, pace=first.row.response.pace))
    workers = max(1, min(jobs or joblib.cpu_count(), len(others)))
    threads = max(1, joblib.cpu_count() // workers)
    pool = joblib.Parallel(workers, return_as="generator_unordered", max_nbytes=None, initializer=_ignore_interrupts)
    yield from pool(joblib.delayed(_solve_one)(study, k, scratch, home, threads) for k in others)


def _solve_one(study: Study, k: int, scratch: Path, home: Path, threads: int | None) -> _Solved:
    with _naming(k):
        plan = plan_study(replace(study, recipe=replace(study.recipe, k=k)), threads=threads)
    name = _subfolder(k)
    (scratch / name).mkdir()
    outputs.write_plan(plan, scratch / name, home=home / name)
    assert plan.report is not None
    row = SweepRow.of(plan.report, link=f"{name}/{outputs.MAP}")
    return _Solved(row, plan.study.account, plan.solution.stopped_by == "interrupt")


@contextmanager
def _naming(k: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"With k = {k}: {error}") from None


def _until_interrupted(plans: Iterator[_Solved], ks: Sequence[int], scratch: Path) -> list[_Solved]:
    """The plans. After Ctrl-C, those that are finished, and the one that it cut short in this process."""
    solved: list[_Solved] = []
    try:
        for plan in plans:
            solved.append(plan)
            logger.info("Finished k = %d (%d of %d)", plan.row.k, len(solved), len(ks))
            if plan.interrupted and len(solved) < len(ks):
                raise KeyboardInterrupt
    except KeyboardInterrupt:
        if not solved:
            raise
        unfinished = sorted(set(ks) - {plan.row.k for plan in solved})
        for k in unfinished:
            shutil.rmtree(scratch / _subfolder(k), ignore_errors=True)
        logger.warning("Interrupted. The sweep has no plan for k = %s.", listing(unfinished, most=MAX_PLANS))
    return solved


def _ignore_interrupts() -> None:
    """Make a worker ignore Ctrl-C. Ctrl-C reaches every process. The first one ends the others."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _subfolder(k: int) -> str:
    return f"k{k:02d}"

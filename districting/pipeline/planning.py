"""From a recipe to a plan."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from districting._words import count, listing
from districting.bcp.model.settings import Settings
from districting.bcp.model.solution import Solution
from districting.bcp.solver import solve
from districting.errors import ConflictError
from districting.pipeline import outputs
from districting.pipeline.measuring import plan_by_hand
from districting.pipeline.problems import Problem, problem_of
from districting.pipeline.results import Plan
from districting.pipeline.studies import prepare
from districting.plans.assignment import report_assignment
from districting.plans.claim import Claim, claim_for
from districting.plans.naming import numbered_in_order
from districting.plans.study import IncidentStudy, PlaceStudy, Study
from districting.recipe.checks import check_plan
from districting.recipe.model import Recipe
from districting.store.origin import repeat_notes, with_districts_recorded

_FEW_FREE = 0.25
"""A table that leaves no more than this share of the units free is likely a whole plan, with gaps."""


def plan(recipe: Recipe, *, out: str | Path | None = None) -> Plan:
    """Build or open the recipe's instance, solve it and measure the districts. `out` is the plan folder to write."""
    check_plan(recipe)
    folder = outputs.checked_folder(out, "plan", outputs.plan_files(recipe), recipe)
    result = plan_study(prepare(recipe))
    result = _with_notes(result, repeat_notes(recipe, result.study.recipe))
    if folder:
        with folder.replacing() as scratch:
            outputs.write_plan(result, scratch, home=folder.path)
    return result


def plan_study(study: Study, *, threads: int | None = None) -> Plan:
    problem = problem_of(study, study.recipe.k)
    study = problem.study
    constraints = problem.constraints
    if isinstance(study, IncidentStudy) and study.patrol:
        current = study.rules.current.names if study.rules.current else ()
        study.patrol.check(study.incidents, [*numbered_in_order(problem.k), *current, *constraints.district_names])
    if problem.is_given:
        return _given_plan(problem)
    solution = _solve(problem, threads)
    labels = solution.labels
    given = constraints.district_names
    report = None
    if isinstance(study, PlaceStudy):
        report = report_assignment(study, labels, names=given, also=constraints.also, notes=solution.notes)
    names = report.names if report else numbered_in_order(problem.k, given=given)
    study = with_districts_recorded(study, labels, names)
    claim = _claim(problem, solution, names)
    report = report and replace(report, claim=claim, exact_balance=study.recipe.tolerance is None)
    return Plan(study=study, labels=labels, names=names, report=report, solution=solution, claim=claim)


def _solve(problem: Problem, threads: int | None) -> Solution:
    study = problem.study
    try:
        return solve(
            study.instance,
            problem.k,
            constraints=problem.constraints,
            terrain=problem.terrain,
            threads=threads,
            rebalance=problem.is_rebalance,
            **study.recipe.settings_for(Settings),
        )
    except ConflictError as error:
        fixed = problem.constraints.fixed
        if fixed is None or (fixed < 0).mean() > _FEW_FREE:
            raise
        free = [study.instance.names[unit] for unit in np.flatnonzero(fixed < 0)]
        raise ConflictError(
            f"{error} Or give a district to the {count(len(free), 'unit')} with none ({listing(free)}): a plan that is "
            "given in full is written as it is, for `districting edit` to mend."
        ) from error


def _given_plan(problem: Problem) -> Plan:
    labels = problem.constraints.fixed
    names = problem.constraints.district_names
    assert labels is not None
    return plan_by_hand(with_districts_recorded(problem.study, labels, names), problem.constraints, labels, names)


def _with_notes(result: Plan, notes: tuple[str, ...]) -> Plan:
    study = replace(result.study, notes=(*notes, *result.study.notes))
    report = result.report and replace(result.report, notes=(*notes, *result.report.notes))
    return replace(result, study=study, report=report)


def _claim(problem: Problem, solution: Solution, names: Sequence[str]) -> Claim:
    study = problem.study
    tolerance = problem.study.recipe.tolerance
    rounded_to = study.weights.rounded_to if isinstance(study, PlaceStudy) else None
    return claim_for(
        solution,
        amount=study.amount,
        tolerance=tolerance,
        constrained=study.rules.bind,
        rounded_to=rounded_to,
        names=names,
    )

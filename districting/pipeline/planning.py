"""From a recipe to a plan."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from districting._arrays import Ints
from districting.bcp.cost.measures import unmet_measures
from districting.bcp.model.partition import is_cut, loads
from districting.bcp.model.settings import Settings
from districting.bcp.model.solution import Solution
from districting.bcp.model.tolerance import window_for
from districting.bcp.proofs.bounds import fair_share
from districting.bcp.solver import solve
from districting.pipeline import outputs
from districting.pipeline.problems import Problem, problem_of
from districting.pipeline.results import Plan
from districting.pipeline.studies import prepare
from districting.plans.also import further_measures
from districting.plans.assignment import report_assignment
from districting.plans.claim import Claim, claim_for, measured_claim
from districting.plans.comparison import Current
from districting.plans.naming import numbered_in_order
from districting.plans.study import IncidentStudy, PlaceStudy, Study
from districting.recipe.checks import check_plan
from districting.recipe.model import Recipe
from districting.store.origin import repeat_notes, with_districts_recorded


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
    settings = study.recipe.settings_for(Settings)
    solution = solve(
        study.instance,
        problem.k,
        constraints=constraints,
        terrain=problem.terrain,
        threads=threads,
        rebalance=problem.is_rebalance,
        **settings,
    )
    labels = solution.labels
    given = constraints.district_names
    report = None
    if isinstance(study, PlaceStudy):
        report = report_assignment(study, labels, names=given, also=constraints.also, notes=solution.notes)
    names = report.names if report else numbered_in_order(problem.k, given=given)
    study = with_districts_recorded(study, labels, names)
    claim = _claim(problem, solution, names)
    report = report and replace(
        report, claim=claim, exact_balance=study.recipe.tolerance is None and not problem.is_given
    )
    return Plan(study=study, labels=labels, names=names, report=report, solution=solution, claim=claim)


def plan_by_hand(study: PlaceStudy, labels: Ints, names: Sequence[str], *, before: Current | None = None) -> Plan:
    """Measure connected districts that a person drew. The bound holds for every plan, and takes no search."""
    instance = study.instance
    k = len(names)
    tolerance = study.recipe.tolerance
    weights = loads(instance, labels, k)
    window = None if tolerance is None else window_for(instance.total_weight, k, tolerance)
    also = further_measures(study)
    solution = Solution(
        labels=labels,
        loads=weights,
        upper_bound=fair_share(instance.weights, k),
        proof="the total weight shared among k districts, with no unit split",
        cut_edges=int(is_cut(instance, labels).sum()),
        seconds=0.0,
        seconds_to_objective=0.0,
        tolerance_met=window and window.holds(weights),
        unmet=tuple(unmet_measures(also, labels, k)),
    )
    claim = measured_claim(solution, tolerance)
    report = report_assignment(study, labels, names=names, current=before, also=also, claim=claim)
    return Plan(study=study, labels=labels, names=report.names, report=report, solution=solution, claim=claim)


def _with_notes(result: Plan, notes: tuple[str, ...]) -> Plan:
    study = replace(result.study, notes=(*notes, *result.study.notes))
    report = result.report and replace(result.report, notes=(*notes, *result.report.notes))
    return replace(result, study=study, report=report)


def _claim(problem: Problem, solution: Solution, names: Sequence[str]) -> Claim:
    study = problem.study
    tolerance = problem.study.recipe.tolerance
    if problem.is_given:
        return measured_claim(solution, tolerance)
    rounded_to = study.weights.rounded_to if isinstance(study, PlaceStudy) else None
    return claim_for(
        solution,
        amount=study.amount,
        tolerance=tolerance,
        constrained=study.rules.bind,
        rounded_to=rounded_to,
        names=names,
    )

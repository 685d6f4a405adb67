"""Rebalance a plan that is being edited, and save it."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from scipy.sparse import csr_array

from districting._arrays import Bools, Floats, Ints
from districting._words import count, listing
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.instance import Instance, pieces_of
from districting.bcp.model.solution import Solution
from districting.bcp.model.tolerance import window_for
from districting.bcp.solver import solve
from districting.errors import ConflictError
from districting.pipeline import outputs
from districting.pipeline.planning import plan_by_hand
from districting.pipeline.reopening import OpenPlan
from districting.pipeline.results import Plan
from districting.plans.comparison import Current
from districting.plans.polygons import district_polygons, in_degrees
from districting.plans.study import IncidentStudy, PlaceStudy
from districting.sources.rosters.read import read_roster
from districting.store.folder import Folder, sha256
from districting.store.origin import with_instance_recorded
from districting.store.rosters import write_roster

REBALANCE_SECONDS = 20
_CARS = "cars.csv"


@dataclass(frozen=True, eq=False, kw_only=True)
class Edit:
    labels: Ints
    names: tuple[str, ...]
    origins: Ints
    """Each district's label in the plan that was opened, or -1 for a new one."""
    held: Bools
    """The units that were painted or locked."""
    closed: Bools
    """The districts that are locked, and so neither gain nor lose a unit."""
    tolerance: float


def warm_up(plan: OpenPlan, *, cancel: threading.Event) -> None:
    """Do once what the first Rebalance would wait for: price the borders, and load the solver's kernels."""
    instance = plan.study.instance
    k = len(plan.names)
    labels = plan.labels.copy()
    # A kernel is loaded only when it has work, so one district takes the busier half of a neighbour.
    ends = labels[instance.edges]
    for taker, giver in ends[ends[:, 0] != ends[:, 1]][:1]:
        given = np.flatnonzero(labels == giver)
        labels[given[np.argsort(-instance.weights[given])[: len(given) // 2]]] = taker
    held = np.zeros(instance.n, dtype=np.bool_)
    closed = np.zeros(k, dtype=np.bool_)
    edit = Edit(labels=labels, names=plan.names, origins=np.arange(k), held=held, closed=closed, tolerance=25)
    rebalance(plan, edit, cancel=cancel)


def rebalance(plan: OpenPlan, edit: Edit, *, cancel: threading.Event) -> tuple[Ints, tuple[str, ...]]:
    """Labels that meet the tolerance and the rules with little moved, and notes on what could not be met."""
    study = plan.study
    labels = edit.labels
    k = len(edit.names)
    whole = study.instance
    ends = labels[study.instance.edges]
    _check_whole(whole, edit, edit.closed, "Mend it, or unlock it.")
    # With its borders cut, a locked district can neither gain nor lose, and still counts towards the mean.
    kept = (ends[:, 0] == ends[:, 1]) | ~edit.closed[ends].any(axis=1)

    def of_kept(values: Floats | None) -> Floats | None:
        return None if values is None else values[kept]

    terrain = plan.terrain
    held = edit.held | edit.closed[labels]
    constraints = replace(
        plan.constraints,
        current=labels,
        fixed=np.where(held, labels, -1),
        move_costs=shapely.area(study.units.cells),
        district_names=edit.names,
    )
    solution = solve(
        replace(whole, edges=whole.edges[kept], border_lengths=of_kept(whole.border_lengths)),
        k,
        constraints=constraints,
        terrain=replace(terrain, border_factors=of_kept(terrain.border_factors), bends=of_kept(terrain.bends)),
        rebalance=True,
        method="search",
        tolerance=edit.tolerance,
        time_limit=REBALANCE_SECONDS,
        seed=study.recipe.seed,
        cancel=cancel,
    )
    notes = _shortfalls(whole, edit, solution)
    if study.recipe.minimize == "drive" and (solution.labels != labels).any():
        notes += ("This plan was drawn for short drives, but Rebalance weighs only its borders.",)
    return solution.labels, notes


def _shortfalls(instance: Instance, edit: Edit, solution: Solution) -> tuple[str, ...]:
    """The solver's own notes would count the locked districts, and advise flags that the page does not have."""
    low, high = window_for(instance.total_weight, len(edit.names), edit.tolerance)
    outside = np.flatnonzero(((solution.loads < low) | (solution.loads > high)) & ~edit.closed)
    notes = []
    if len(outside):
        missed = f"district{'s' * (len(outside) > 1)} {listing([edit.names[label] for label in outside], most=4)}"
        notes.append(f"Rebalance could not bring {missed} within {edit.tolerance:g}%.")
        if instance.weights.max() > high:
            notes.append("One unit alone has more workload than that allows.")
        if solution.stopped_by:
            notes.append(f"It stopped after {REBALANCE_SECONDS} seconds, and may get nearer if pressed again.")
        is_bound = edit.held.any() or edit.closed.any()
        notes.append("Allow more, or unlock some of what you painted or locked." if is_bound else "Allow more.")
    if solution.unmet:
        notes.append(f"The limit on {listing(solution.unmet)} is not met.")
    return tuple(notes)


def save(plan: OpenPlan, edit: Edit, out: Path, *, with_current: bool = False) -> Plan:
    """Write a plan folder that is compared with the opened plan, or else with the current districts.

    Its recipe solves the folder's own units with every one fixed, and so repeats it whatever becomes of the streets.
    """
    _check_whole(plan.study.instance, edit, np.ones(len(edit.names), dtype=np.bool_), "Mend it before saving.")
    _check_rules(plan.constraints, edit)
    own = {"instance": str(out / "plan.gpkg"), "fix": str(out / "assignment.csv")}
    recipe = plan.study.recipe.override(
        **own, k=len(edit.names), tolerance=edit.tolerance, offline=plan.original.offline
    )
    moved = count(int((edit.origins[edit.labels] != plan.labels).sum()), "unit")
    notes = (f"This is {plan.path.name}, edited: {moved} changed district.", *plan.missing, *plan.study.notes)
    study = replace(plan.study, recipe=recipe, notes=notes)
    folder = Folder(out, "plan", outputs.plan_files(recipe))
    folder.check()
    with folder.replacing() as scratch:
        study = _with_renamed_cars(study, plan.names, _names_now(plan.names, edit), scratch / _CARS, home=out)
        study = with_instance_recorded(study)
        result = plan_by_hand(study, edit.labels, edit.names, before=None if with_current else _before(plan, edit))
        outputs.write_plan(result, scratch, home=out)
    return result


def _with_renamed_cars(
    study: PlaceStudy, old: Sequence[str], new: Sequence[str], path: Path, *, home: Path
) -> PlaceStudy:
    """A table of cars goes by name, so a plan whose districts were renamed gets a table of its own."""
    if not isinstance(study, IncidentStudy) or not study.patrol or not study.patrol.roster.source or old == new:
        return study
    write_roster(path, study.patrol.roster.renamed(old, new))
    recipe = replace(study.recipe, cars=str(home / path.name), sha256={**study.recipe.sha256, "cars": sha256(path)})
    return replace(study, recipe=recipe, patrol=replace(study.patrol, roster=read_roster(path)))


def _before(plan: OpenPlan, edit: Edit) -> Current:
    units = plan.study.units
    n = len(plan.labels)
    shapes = district_polygons(units, plan.labels, keep_cells=plan.study.rules.shape_cells)
    return Current(
        names=_names_now(plan.names, edit),
        polygons=in_degrees(shapes, units.crs),
        shapes=shapes,
        shares=csr_array((np.ones(n), (np.arange(n), plan.labels))),
        crs=units.crs,
        notes=(),
        label="Before",
    )


def _names_now(old_names: Sequence[str], edit: Edit) -> tuple[str, ...]:
    """Ground does not change hands by being renamed, nor stay because a removed district's name is used again."""
    renamed = dict(zip(edit.origins.tolist(), edit.names, strict=True))
    taken = set(edit.names)
    for label, name in enumerate(old_names):
        while label not in renamed and name in taken:
            name += " (removed)"
        taken.add(renamed.setdefault(label, name))
    return tuple(renamed[label] for label in range(len(old_names)))


def _check_whole(instance: Instance, edit: Edit, which: Bools, remedy: str) -> None:
    first_units = np.unique(pieces_of(instance.edges, edit.labels), return_index=True)[1]
    pieces = np.bincount(edit.labels[first_units], minlength=len(edit.names))
    for label in np.flatnonzero(which & (pieces != 1)):
        fault = f"is in {pieces[label]} pieces" if pieces[label] else "is empty"
        raise ConflictError(f"District {edit.names[label]} {fault}. {remedy}")


def _check_rules(constraints: Constraints, edit: Edit) -> None:
    if constraints.stations is not None:
        for label in np.setdiff1d(edit.labels, edit.labels[constraints.stations]):
            raise ConflictError(f"District {edit.names[label]} has no station. Give it one before saving.")
    for group, name in enumerate(constraints.group_names):
        if len(np.unique(edit.labels[constraints.groups == group])) > 1:
            raise ConflictError(f"{name} must be kept whole, and is split. Mend it before saving.")

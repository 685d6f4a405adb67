"""Rebalance a plan that is being edited."""

import threading
from dataclasses import replace

import numpy as np
import shapely

from districting._arrays import Bools, Floats, Ints
from districting._words import listing
from districting.bcp.model.instance import Instance, pieces_of
from districting.bcp.model.solution import Solution
from districting.bcp.model.tolerance import window_for
from districting.bcp.solver import solve
from districting.pipeline.editing import Edit, check_whole
from districting.pipeline.reopening import OpenPlan

REBALANCE_SECONDS = 20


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
    rebalance(plan, edit, cancel=cancel, effort=0.02)


def rebalance(
    plan: OpenPlan, edit: Edit, *, cancel: threading.Event, effort: float = 1
) -> tuple[Ints, tuple[str, ...]]:
    """Labels that meet the tolerance and the rules with little moved, and notes on what could not be met."""
    study = plan.study
    labels = edit.labels
    k = len(edit.names)
    whole = study.instance
    ends = labels[study.instance.edges]
    check_whole(whole, edit, edit.closed, "Mend it, or unlock it.")
    # With its borders cut, a locked district can neither gain nor lose, and still counts towards the mean.
    kept = (ends[:, 0] == ends[:, 1]) | ~edit.closed[ends].any(axis=1)

    def of_kept(values: Floats | None) -> Floats | None:
        return None if values is None else values[kept]

    terrain = plan.terrain
    held = edit.held | edit.closed[labels]
    constraints = replace(
        plan.constraints,
        current=np.where(_are_strays(plan, edit, held), -1, labels),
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
        effort=effort,
        seed=study.recipe.seed,
        cancel=cancel,
    )
    notes = _shortfalls(whole, edit, solution)
    if study.recipe.minimize == "drive" and (solution.labels != labels).any():
        notes += ("This plan was drawn for short drives, but Rebalance weighs only its borders.",)
    return solution.labels, notes


def _are_strays(plan: OpenPlan, edit: Edit, held: Bools) -> Bools:
    """The pieces that nothing holds, and that have none of the ground that their district had and still has."""
    pieces = pieces_of(plan.study.instance.edges, edit.labels)
    is_own = edit.origins[edit.labels] == plan.labels
    has_home = np.bincount(edit.labels, is_own)[edit.labels] > 0
    strays: Bools = has_home & (np.bincount(pieces, is_own | held)[pieces] == 0)
    return strays


def _shortfalls(instance: Instance, edit: Edit, solution: Solution) -> tuple[str, ...]:
    """The solver's own notes would count the locked districts, and advise flags that the page does not have."""
    low, high = window_for(instance.total_weight, len(edit.names), edit.tolerance)
    outside = np.flatnonzero(((solution.loads < low) | (solution.loads > high)) & ~edit.closed)
    notes = []
    if len(outside):
        missed = f"district{'s' * (len(outside) > 1)} {listing([edit.names[label] for label in outside], most=4)}"
        notes.append(f"Rebalance could not bring {missed} within {edit.tolerance:g}%.")
        if instance.weights.max() > high:
            notes.append("One place alone has more workload than that allows.")
        if solution.stopped_by:
            notes.append(f"It stopped after {REBALANCE_SECONDS} seconds, and may get nearer if pressed again.")
        is_bound = edit.held.any() or edit.closed.any()
        notes.append(f"Raise the Tolerance{', or unlock some of what you painted or locked' * bool(is_bound)}.")
    if solution.unmet:
        notes.append(f"The limit on {listing(solution.unmet)} is not met.")
    return tuple(notes)

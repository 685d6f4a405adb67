"""Save a plan that was edited."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from districting._words import count, listing
from districting.errors import ConflictError
from districting.pipeline import outputs
from districting.pipeline.editing import Edit
from districting.pipeline.measuring import plan_by_hand
from districting.pipeline.reopening import OpenPlan
from districting.pipeline.results import Plan
from districting.plans.comparison import Current
from districting.plans.faults import faults_of
from districting.plans.polygons import district_polygons, in_degrees
from districting.plans.study import IncidentStudy, PlaceStudy
from districting.sources.rosters.read import read_roster
from districting.store.folder import Folder, sha256
from districting.store.origin import with_instance_recorded
from districting.store.rosters import write_roster

_CARS = "cars.csv"


def save(plan: OpenPlan, edit: Edit, out: Path, *, with_current: bool = False) -> Plan:
    """Write a plan folder that is compared with the opened plan, or else with the current districts.

    Its recipe solves the folder's own units with every one fixed, and so repeats it whatever becomes of the streets.
    """
    for fault in faults_of(plan.study.instance.edges, plan.constraints, edit.labels, edit.names):
        raise ConflictError(f"{fault.text} Mend it before saving.")
    own = {"instance": str(out / "plan.gpkg"), "fix": str(out / "assignment.csv")}
    recipe = plan.recipe_to_save.override(
        **own, k=len(edit.names), tolerance=edit.tolerance, offline=plan.original.offline
    )
    moved = count(int((edit.origins[edit.labels] != plan.labels).sum()), "unit")
    notes = (f"This is {plan.path.name}, edited: {moved} changed district.", *plan.missing, *plan.study.notes)
    study = replace(plan.study, recipe=recipe, notes=(*notes, *_cars_note(plan, edit)))
    folder = Folder(out, "plan", outputs.plan_files(recipe))
    folder.check()
    with folder.replacing() as scratch:
        current = None if with_current and study.rules.current else _before(plan, edit)
        study = _with_renamed_cars(plan, edit, study, scratch / _CARS, home=out, against_today=current is None)
        study = with_instance_recorded(study)
        result = plan_by_hand(study, plan.constraints, edit.labels, edit.names, current=current)
        colours = dict(zip(edit.names, edit.colours, strict=False))
        result = replace(result, report=result.report and replace(result.report, colours=colours))
        outputs.write_plan(result, scratch, home=out)
    return result


def _with_renamed_cars(
    plan: OpenPlan, edit: Edit, study: PlaceStudy, path: Path, *, home: Path, against_today: bool
) -> PlaceStudy:
    """A table of cars goes by name, so a plan whose districts were renamed gets a table of its own."""
    old = plan.names
    new = _names_now(old, edit)
    if not isinstance(study, IncidentStudy) or not study.patrol or not study.patrol.roster.source or old == new:
        return study
    roster = study.patrol.roster
    only_today = [name for name in study.rules.current.names if name not in new] if study.rules.current else []
    write_roster(path, roster.renamed([*old, *only_today], [*new, *only_today]))
    recipe = replace(study.recipe, cars=str(home / path.name), sha256={**study.recipe.sha256, "cars": sha256(path)})
    patrol = replace(study.patrol, roster=read_roster(path), current_roster=roster if against_today else None)
    return replace(study, recipe=recipe, patrol=patrol)


def _cars_note(plan: OpenPlan, edit: Edit) -> tuple[str, ...]:
    """On the new names that a table of cars cannot follow when the saved recipe is run."""
    table = plan.recipe_to_save.cars
    renamed = {old: new for old, new in zip(plan.names, _names_now(plan.names, edit), strict=True) if old != new}
    if not isinstance(table, str) or not renamed:
        return ()
    if not isinstance(plan.study, IncidentStudy) or not plan.study.patrol:
        changes = listing([f"{old} is now {new}" for old, new in renamed.items()])
        return (
            f"{Path(table).name} was not read, so its rows have not followed the new names: {changes}. "
            "Rename them there before you run this plan's recipe, or those districts may get the wrong cars.",
        )
    today = plan.study.rules.current.names if plan.study.rules.current else ()
    if reused := [name for name in today if name in edit.names and (name in renamed or name not in plan.names)]:
        return (
            f"Today's names were given to other districts: {listing(reused)}. If this plan's recipe is run again, "
            f"today's districts of those names get the new ones' cars from {_CARS}, so today's response times "
            "may be wrong. To avoid that, use names that today's districts do not have.",
        )
    return ()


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

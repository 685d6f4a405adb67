"""Make a study from streets and incidents, or open one that was built earlier."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from districting._arrays import Floats
from districting._words import listing
from districting.bcp.instances.in_format import read_instance
from districting.errors import InputError
from districting.pipeline.inputs import IncidentSource, load_streets, read_named, read_patrol, read_rules, split_holdout
from districting.plans.study import IncidentStudy, PlaceStudy, RowAccount, Study, to_instance
from districting.recipe.model import GROUND_RULES, Recipe
from districting.recipe.setting import flag
from districting.recipe.values import UNIT_KINDS
from districting.sources.areas import Areas, read_areas, read_boundary
from districting.sources.incidents import Incidents
from districting.store.hashes import stamped
from districting.store.origin import with_instance_recorded
from districting.store.reading import read_plan_study
from districting.store.studies import is_geopackage, is_stored_study, read_study
from districting.units.areas import area_units
from districting.units.blocks import block_units
from districting.units.intersections import intersection_units
from districting.units.model import Units
from districting.units.points import point_units
from districting.units.study_area import divisions_with_streets, overreach_notes
from districting.workload.weights import Weights, gaussian_weights


def prepare(recipe: Recipe) -> Study:
    """The recipe's study, made or opened: all that does not depend on k."""
    return with_instance_recorded(_open_study(recipe, Path(recipe.instance)) if recipe.instance else make_study(recipe))


def make_study(recipe: Recipe, *, dispatches: bool = False) -> IncidentStudy:
    source = IncidentSource.of(recipe)
    rules = read_rules(recipe)
    patrol = read_patrol(recipe, rules.current)
    found: list[str] = []
    boundary = rules.current and rules.current.union
    if recipe.boundary:
        boundary = read_named(read_boundary, recipe.boundary, recipe, notes=found)
    units, columns, streets_digest = _units(recipe, boundary, rules.within, found)
    if recipe.k is not None and recipe.k > units.n:
        raise InputError(
            f"k = {recipe.k:,} is more than the number of units: the study area has {units.n:,} {units.kind}. "
            "Ask for fewer districts, or use smaller units or a larger area."
        )
    incidents, incidents_digest = source.load(units.bounds, dispatches=dispatches)
    recipe, changed = stamped(recipe, {"streets": streets_digest, "incidents": incidents_digest})
    earlier, later, notes = split_holdout(incidents, recipe)
    account = RowAccount(
        rows=incidents.account.rows,
        used=len(earlier),
        held_out=len(later or ()),
        outside=0,
        filtered=incidents.account.filtered + len(incidents) - len(earlier) - len(later or ()),
        no_location=incidents.account.no_location,
    )
    weighted = _weighted(units, earlier, later, account, recipe.sigma)
    recipe = replace(recipe, sigma=weighted["weights"].sigma_m)
    if recipe.streets and recipe.units in UNIT_KINDS and not boundary and not rules.within:
        found += overreach_notes(units.area, weighted["incidents"].in_metres(units.crs))
    notes = (*changed, *found, *notes)
    return IncidentStudy(
        recipe=recipe, units=units, columns=columns, rules=rules, patrol=patrol, notes=notes, **weighted
    )


def with_incidents(study: PlaceStudy) -> IncidentStudy:
    """A plan folder's study, and its recipe's incidents to count and to replay. The weights stay the folder's."""
    recipe = study.recipe
    units = study.units
    notes = study.notes
    if study.account is None:
        raise InputError(f"{recipe.instance} was not weighted by incidents, so it cannot be given any.")
    if recipe.incidents and is_stored_study(built := Path(recipe.incidents[0])):
        incidents = read_study(built, recipe).incidents
    else:
        incidents, digest = IncidentSource.of(recipe).load(units.bounds)
        if digest:
            recipe, changed = stamped(recipe, {"incidents": digest})
            notes = (*notes, *changed)
    earlier, later, _ = split_holdout(incidents, recipe)
    kept = {field.name: getattr(study, field.name) for field in fields(study)}
    kept |= {"recipe": recipe, "notes": notes, "patrol": read_patrol(recipe, study.rules.current)}
    return IncidentStudy(**kept, incidents=_inside(units, earlier), holdout=later and _inside(units, later))


def with_units(study: PlaceStudy, units: Units, notes: tuple[str, ...]) -> PlaceStudy:
    """The study with the edges and the cells that its rules leave."""
    if units is study.units:
        return replace(study, notes=(*study.notes, *notes))
    instance = replace(to_instance(units, study.weights), xy=study.instance.xy)
    ruled = replace(study, instance=instance, units=units, notes=(*study.notes, *notes))
    if units.cells is study.units.cells or not isinstance(ruled, IncidentStudy):
        return ruled
    # Trimming the cells to the divisions moves incidents between units, and some out of the area.
    weighted = _weighted(units, ruled.incidents, ruled.holdout, ruled.account, ruled.weights.sigma_m)
    return replace(ruled, **weighted)


def _open_study(recipe: Recipe, path: Path) -> Study:
    rules = read_rules(recipe)
    recipe, changed = stamped(recipe, {})
    if recipe.solves_a_plan:
        stored = replace(read_plan_study(path.parent, recipe), rules=rules, notes=changed)
        return with_incidents(stored) if recipe.incidents or recipe.portal else _without_incidents(stored)
    if is_geopackage(path):
        study = read_study(path, recipe)
        return replace(study, rules=rules, patrol=read_patrol(recipe, rules.current), notes=(*changed, *study.notes))
    if recipe.cars is not None:
        raise InputError(f"{path} holds no calls for --cars to replay. Use an instance that was built as a .gpkg.")
    instance = read_instance(path)
    if instance.is_geographic:
        units = point_units(instance)
        weights = Weights.given(instance.weights)
        return PlaceStudy(recipe=recipe, instance=instance, units=units, weights=weights, rules=rules, notes=changed)
    if layers := recipe.given(("current", "also", *GROUND_RULES)):
        raise InputError(f"{path} has no longitudes and latitudes, which {listing(map(flag, layers))} needs.")
    return Study(recipe=recipe, instance=instance, rules=rules, notes=changed)


def _without_incidents(study: PlaceStudy) -> PlaceStudy:
    if study.account is None:
        return study
    lost = "raw counts or shifts" if study.units.streets.empty else "drive times, raw counts or shifts"
    lost = f"response times for --cars, {lost}" if study.recipe.cars is not None else lost
    note = (
        f"A plan.gpkg holds no incidents, so this plan has exact workloads but no {lost}. "
        "To have them, run the first plan's recipe.toml, or change that plan with `districting edit`."
    )
    return replace(study, notes=(*study.notes, note))


def _weighted(
    units: Units, incidents: Incidents, holdout: Incidents | None, account: RowAccount, sigma_m: float | None
) -> dict[str, Any]:
    """The fields of a study that follow from weighting. Incidents newly found to be outside are counted as such."""
    weights = gaussian_weights(units, incidents, sigma_m=sigma_m)
    if holdout is not None:
        holdout = _inside(units, holdout)
        if not holdout.weight.any():
            raise InputError("The study area has no workload from --holdout-since on. Give an earlier day.")
    used = weights.used
    held_out = account.held_out if holdout is None else len(holdout)
    outside = account.outside + account.used - used + account.held_out - held_out
    return {
        "instance": to_instance(units, weights),
        "account": replace(account, used=used, held_out=held_out, outside=outside),
        "weights": replace(weights, inside=np.ones(used, dtype=np.bool_)),
        "incidents": incidents.subset(weights.inside),
        "holdout": holdout,
    }


def _inside(units: Units, incidents: Incidents) -> Incidents:
    return incidents.subset(units.holds(incidents.in_metres(units.crs)))


def _units(
    recipe: Recipe, boundary: BaseGeometry | None, divisions: Areas | None, notes: list[str]
) -> tuple[Units, dict[str, Floats], str | None]:
    """The units, their own numbers, and the hash of the streets if they were downloaded."""
    if recipe.units not in UNIT_KINDS:
        areas = read_named(read_areas, recipe.units, recipe, id_column=recipe.id, id_flag="--id")
        streets = load_streets(recipe, boundary or areas.union)
        units = area_units(areas, boundary=boundary, streets=streets)
        row = {name: number for number, name in enumerate(areas.names)}
        columns = {name: values[[row[unit] for unit in units.ids]] for name, values in areas.amounts.items()}
        return units, columns, streets.digest if streets else None
    # A downloaded place or box is a study area too.
    limits = divisions.union if divisions and boundary is None and recipe.streets else None
    streets = load_streets(recipe, boundary or limits)
    assert streets is not None
    if limits:
        boundary = divisions_with_streets(limits, streets, notes)
    make_units = block_units if recipe.units == "blocks" else intersection_units
    return make_units(streets, boundary=boundary), {}, streets.digest

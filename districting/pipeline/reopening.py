"""Open a plan folder for editing, with those of its inputs that are still as they were."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from districting._arrays import Ints
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.terrain import Terrain
from districting.errors import DistrictingError, InputError
from districting.pipeline.inputs import read_rules
from districting.pipeline.studies import with_incidents
from districting.pipeline.terrain import terrain_of
from districting.plans.also import further_measures
from districting.plans.study import PlaceStudy
from districting.recipe.layer import split_choices
from districting.recipe.model import INCIDENT_SETTINGS, Recipe
from districting.rules.applying import apply_rules
from districting.store.hashes import hashed_before, input_files, stamped
from districting.store.reading import read_plan
from districting.store.studies import is_stored_study

_CARRIED = ("crs", "encoding", "tolerance", "minimize", "effort", "time_limit", "seed", "title", "credit")
_WITH_INCIDENTS = tuple(name for name in INCIDENT_SETTINGS if name not in ("sigma", "offline"))
_CARS = ("cars", "dispatch")
# Each layer's settings, and what is lost without it.
_LAYERS = {
    ("current", "current_id"): "A saved plan cannot be compared with today's districts.",
    ("barriers",): "The barriers still hold, but are not drawn.",
    ("within", "within_id"): "The divisions still hold, but are not drawn.",
    ("keep_whole",): "The areas to keep whole are not checked.",
    ("stations",): "Stations are not drawn, and a district may lose its own.",
}
_KEPT = "A saved plan still names the file, for when it is back."


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenPlan:
    path: Path
    labels: Ints
    names: tuple[str, ...]
    colours: tuple[str, ...]
    """Of each label, if the editor saved the plan."""
    original: Recipe
    study: PlaceStudy
    """Its recipe names only the inputs that have been read, with their hashes."""
    constraints: Constraints
    missing: tuple[str, ...] = ()
    """For each input that is gone or has changed, a sentence on what is lost."""

    @property
    def recipe_to_save(self) -> Recipe:
        """The study's recipe, with the rules and the cars whose files are missing, so that those are not lost."""
        recipe = self.study.recipe
        groups = [names for names in (*_LAYERS, _CARS) if not getattr(recipe, names[0])]
        settings = _settings(self.original, (name for names in groups for name in names))
        keys = {name.replace("_", "-") for name in settings}
        hashes = {key: digest for key, digest in self.original.sha256.items() if key in keys}
        return replace(recipe, **settings, sha256={**recipe.sha256, **hashes})

    @cached_property
    def terrain(self) -> Terrain:
        return terrain_of(self.study.units, guards_shapes=True)


def open_plan(folder: Path) -> OpenPlan:
    """A plan folder with its rules, but without its incidents, which may be slow to read."""
    stored = read_plan(folder)
    original = stored.study.recipe
    recipe = Recipe(**_settings(original, _CARRIED), instance=folder / "plan.gpkg", offline=True)
    study = replace(stored.study, recipe=recipe)
    constraints = Constraints()
    missing = []
    for names, loss in _LAYERS.items():
        if not getattr(original, names[0]):
            continue
        try:
            recipe = _with_unchanged(study.recipe, _settings(original, names), original.sha256)
            ruled = replace(study, recipe=recipe, rules=read_rules(recipe))
            if names[0] in ("keep_whole", "stations"):
                rules = replace(ruled.rules, barriers=None, within=None)  # the folder's edges hold those
                constraints = apply_rules(study.units, len(stored.names), rules, to_solve=False)[1] or constraints
            study = ruled
        except InputError as error:
            missing.append(f"{error} {loss} {_KEPT}")
    return OpenPlan(
        path=folder.resolve(),
        labels=stored.labels,
        names=stored.names,
        colours=stored.colours,
        original=original,
        study=study,
        constraints=constraints,
        missing=tuple(missing),
    )


def with_its_incidents(plan: OpenPlan) -> OpenPlan:
    """The plan with its incidents and its further measures, as far as they can still be read."""
    study = plan.study
    missing = list(plan.missing)
    if study.bare_quantity != "weight":
        try:
            cars = _settings(plan.original, _CARS)
            study = replace(study, recipe=_with_unchanged(study.recipe, cars, plan.original.sha256))
        except InputError as error:
            missing.append(f"{error} A saved plan has no response times. {_KEPT}")
        try:
            study = _with_original_incidents(study, plan.original)
        except DistrictingError as error:
            study = plan.study
            lost = "raw counts, shifts or response times" if plan.original.cars else "raw counts or shifts"
            missing.append(f"{error} Workloads are exact without the incidents, but a saved plan has no {lost}.")
    for measure in plan.original.also:
        wider = replace(study, recipe=replace(study.recipe, also=(*study.recipe.also, measure)))
        try:
            further_measures(wider)
            study = wider
        except InputError:
            missing.append(f"The limit {measure}% is not checked, since the folder does not hold that measure.")
    constraints = replace(plan.constraints, also=further_measures(study))
    return replace(plan, study=study, constraints=constraints, missing=tuple(missing))


def _with_original_incidents(study: PlaceStudy, original: Recipe) -> PlaceStudy:
    settings = _settings(original, _WITH_INCIDENTS)
    hashes = dict(original.sha256)
    if not original.incidents and not original.portal:
        instance = Path(original.instance or "")
        if instance.name == "plan.gpkg" and not is_stored_study(instance):
            raise InputError("The incidents were missing when this plan was saved.")
        settings["incidents"] = [instance]
        hashes["incidents"] = hashes.get("instance", "")
    study = replace(study, recipe=_with_unchanged(study.recipe, settings, hashes))
    try:
        study = with_incidents(study)
    except DistrictingError as error:
        if original.portal:
            raise InputError(f"The download from {original.portal} is no longer in the cache.") from error
        raise
    if study.recipe.sha256["incidents"] != hashes.get("incidents"):
        raise InputError(f"The download from {original.portal} has changed since the plan was made.")
    return study


def _with_unchanged(recipe: Recipe, settings: dict[str, Any], hashes: Mapping[str, str]) -> Recipe:
    """The recipe with these settings too, if the files that they name still have those hashes."""
    added = Recipe(**settings)
    try:
        files = input_files(added)
    except InputError:
        paths = (Path(split_choices(name)[0]) for _, name in added.files())
        gone = next((path.name for path in paths if not path.exists()), "An input")
        raise InputError(f"{gone} is no longer where the plan's recipe.toml says.") from None
    found = stamped(added, {})[0].sha256
    for key, path in files.items():
        if hashes.get(key) != found[key] and not hashed_before(path, hashes.get(key)):
            raise InputError(f"{path.name} has changed since the plan was made.")
    return replace(recipe, **settings, sha256={**recipe.sha256, **found})


def _settings(recipe: Recipe, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(recipe, name) for name in recipe.given(names)}

"""Refuse, before anything is read, a recipe that lacks a setting or has one that would be ignored."""

from districting._words import listing
from districting.bcp.model.settings import Settings
from districting.errors import InputError
from districting.recipe.layer import Layer
from districting.recipe.model import INCIDENT_SETTINGS, SETTINGS, STREET_SOURCES, Recipe
from districting.recipe.setting import flag
from districting.recipe.values import MAX_SIGMA_M, UNIT_KINDS


def check_build(recipe: Recipe) -> None:
    if recipe.instance:
        raise InputError(f"This recipe solves {recipe.instance}, which is already built. Run it with `plan`.")
    if recipe.areas:
        raise InputError("This recipe scores existing districts. Run it with `districting evaluate`.")
    if recipe.units in UNIT_KINDS:
        if not recipe.given(STREET_SOURCES):
            raise InputError("Give streets with --place, --bbox or --streets, or your own polygons with --units FILE.")
        if recipe.id:
            raise InputError("--id names the polygons of --units FILE. For --current, give --current-id.")
    elif Layer.parse(recipe.units).path.suffix == "" and not Layer.parse(recipe.units).path.exists():
        raise InputError("--units must be intersections, blocks, or a file of polygons.")
    _check_incidents(recipe)
    if recipe.sigma is not None and recipe.sigma > MAX_SIGMA_M:
        raise InputError(f"--sigma is in metres, and must be at most {MAX_SIGMA_M:,.0f}.")
    if start := recipe.holdout_since:
        if recipe.since and start <= recipe.since:
            raise InputError(f"--holdout-since {start} must be after --since {recipe.since}, to leave days to plan on.")
        if recipe.until and start > recipe.until:
            raise InputError(f"--holdout-since {start} is after --until {recipe.until}, so nothing is held out.")


def check_plan(recipe: Recipe) -> None:
    if recipe.solves_a_plan:
        counted = [name for name in INCIDENT_SETTINGS if name != "sigma"]
        _refuse_foreign(recipe, "solve", ["instance", *counted], "a plan's own units")
    elif recipe.instance:
        _refuse_foreign(recipe, "solve", ["instance"], "an instance that is already built. Build it again instead")
    else:
        check_build(recipe)
    if recipe.k is None and not recipe.fix:
        raise InputError("Say how many districts to draw, with -k.")
    Settings(**recipe.settings_for(Settings))  # which checks them
    _check_needs(recipe)
    if recipe.min_change and (not recipe.current or recipe.tolerance is None):
        raise InputError("--min-change needs --current, to start from, and --tolerance, the balance to reach.")


def check_evaluate(recipe: Recipe) -> str:
    """Return the layer to score."""
    if not recipe.areas:
        raise InputError("This recipe has no `areas` to score. Give a layer of districts, or run it with `plan`.")
    _refuse_foreign(recipe, "evaluate", ["areas"], "an evaluation")
    _check_incidents(recipe)
    _check_needs(recipe)
    return str(recipe.areas)


def _check_incidents(recipe: Recipe) -> None:
    if not recipe.incidents and not recipe.portal:
        raise InputError("Give incidents with --incidents FILE or --portal NAME.")


def _check_needs(recipe: Recipe) -> None:
    for name in recipe.given(SETTINGS):
        if (needed := SETTINGS[name].needs) and not recipe.given([needed]):
            raise InputError(f"{flag(name)} goes with {flag(needed)}, which is not given.")


def _refuse_foreign(recipe: Recipe, command: str, allowed: list[str], run: str) -> None:
    foreign = (name for name, setting in SETTINGS.items() if command not in setting.commands)
    if given := [name for name in recipe.given(foreign) if name not in (*allowed, "offline")]:
        raise InputError(f"{listing(map(flag, given))} cannot be used with {run}.")

"""Write an instance alone."""

import logging
from dataclasses import replace
from pathlib import Path

from districting._words import listing
from districting.bcp.instances.in_format import format_instance
from districting.errors import InputError
from districting.pipeline.studies import make_study
from districting.plans.study import IncidentStudy
from districting.recipe.checks import check_build
from districting.recipe.model import RULES, Recipe
from districting.recipe.setting import flag
from districting.recipe.toml import HEADING
from districting.sources.files import first_bytes
from districting.store.folder import replacing_file, write_text
from districting.store.hashes import input_files
from districting.store.instance_files import check_replaceable, is_in_file
from districting.store.origin import repeat_notes, with_instance_recorded
from districting.store.studies import is_stored_study, write_study

logger = logging.getLogger(__name__)


def build(recipe: Recipe, *, out: str | Path | None = None) -> IncidentStudy:
    """Make the recipe's weighted graph. `out` is a .gpkg or a .in file, and the recipe is saved beside it."""
    check_build(recipe)
    input_files(recipe)
    path = None if out is None else Path(out).expanduser()
    if path:
        _check_out(path)
    study = with_instance_recorded(make_study(recipe, dispatches=True))
    if unapplied := recipe.given(RULES):
        logger.warning("An instance holds no constraints. Give %s to `solve`.", listing(map(flag, unapplied)))
    if study.account.held_out and path:
        logger.warning("An instance holds only the incidents before --holdout-since. `plan` also tests on the rest.")
    if path:
        with replacing_file(_recipe_beside(path)) as saved, replacing_file(path) as scratch:
            write_text(saved, study.recipe.to_toml(path.parent))
            if path.suffix.lower() == ".gpkg":
                write_study(study, scratch)
            else:
                write_text(scratch, format_instance(study.instance))
    notes = (*study.notes, *study.units.notes, *study.incidents.notes, *study.weights.notes)
    return replace(study, notes=(*repeat_notes(recipe, study.recipe), *notes))


def _recipe_beside(path: Path) -> Path:
    return path.with_name(path.name + ".recipe.toml")


def _check_out(path: Path) -> None:
    kinds = {".gpkg": is_stored_study, ".in": is_in_file}
    if path.suffix.lower() not in kinds:
        raise InputError(f"--out {path} must be the name of a file that ends in .gpkg or .in.")
    check_replaceable(path, kinds[path.suffix.lower()])
    check_replaceable(_recipe_beside(path), lambda file: first_bytes(file).startswith(HEADING.encode()))

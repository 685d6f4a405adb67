"""The files of a plan, an evaluation and a sweep.

Each writer fills a scratch folder. `home` is where that folder will end up, and what saved paths are relative to.
"""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from districting._release import RELEASE
from districting.pipeline.results import Assignment, Evaluation, Sweep
from districting.plans.study import PlaceStudy
from districting.recipe.model import RULES, Recipe
from districting.render import render_sweep
from districting.store.folder import Folder, FolderKind, write_index, write_text
from districting.store.hashes import input_files
from districting.store.plans import DATA_FILES, write_assignment, write_polygons

logger = logging.getLogger(__name__)

MAP = "map.html"
SWEEP_PAGE = "index.html"
RECIPE = "recipe.toml"


def checked_folder(out: str | Path | None, kind: FolderKind, names: Sequence[str], recipe: Recipe) -> Folder | None:
    """Check that the inputs exist and that the results can be written, before the long work."""
    inputs = input_files(recipe)
    if out is None:
        return None
    instance = inputs.get("instance")
    is_rewritten = instance is not None and instance.name == "instance.in" and not recipe.given(RULES)
    folder = Folder(Path(out).expanduser(), kind, names, tuple(inputs.values()), instance if is_rewritten else None)
    folder.check()
    return folder


def plan_files(recipe: Recipe) -> list[str]:
    return [*DATA_FILES, RECIPE] + [MAP] * recipe.map


def evaluation_files(recipe: Recipe) -> list[str]:
    return [RECIPE] + [MAP] * recipe.map


def write_plan(plan: Assignment, scratch: Path, *, home: Path) -> None:
    logger.info("Writing the plan")
    study = plan.study
    recipe = study.recipe
    # One after another: GDAL's Python code resets the warning filters, and would undo Folium's from another thread.
    if plan.report and isinstance(study, PlaceStudy):
        write_polygons(scratch, study, plan.labels, plan.report)
    write_assignment(scratch, study.instance, plan.labels, plan.names)
    if recipe.map:
        write_text(scratch / MAP, plan.page())
    _finish(scratch, "plan", plan.as_dict(), recipe, home)


def write_evaluation(evaluation: Evaluation, scratch: Path, *, home: Path) -> None:
    if evaluation.recipe.map:
        write_text(scratch / MAP, evaluation.page())
    _finish(scratch, "evaluation", evaluation.as_dict(), evaluation.recipe, home)


def write_sweep(sweep: Sweep, scratch: Path, *, home: Path) -> None:
    title = {"title": sweep.recipe.title} if sweep.recipe.title else {}
    write_text(scratch / SWEEP_PAGE, render_sweep(sweep.rows, **title))
    _finish(scratch, "sweep", sweep.as_dict(), sweep.recipe, home)


def _finish(scratch: Path, kind: FolderKind, figures: Mapping[str, Any], recipe: Recipe, home: Path) -> None:
    write_text(scratch / RECIPE, recipe.to_toml(home))
    origin = {"settings": recipe.saved_in(home), "inputs": recipe.sha256, "release": RELEASE}
    write_index(scratch, kind, {**figures, **origin})

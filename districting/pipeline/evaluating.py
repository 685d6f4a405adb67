"""Score districts that someone else drew."""

from dataclasses import replace
from pathlib import Path

from districting.pipeline import outputs
from districting.pipeline.inputs import IncidentSource, load_streets, read_named, read_patrol, read_rules, split_holdout
from districting.pipeline.results import Evaluation
from districting.plans.evaluation import evaluate_areas
from districting.plans.study import RowAccount
from districting.recipe.checks import check_evaluate
from districting.recipe.model import Recipe
from districting.sources.districts import read_districts
from districting.store.hashes import stamped
from districting.store.origin import repeat_notes, with_evaluation_recorded


def evaluate(recipe: Recipe, *, out: str | Path | None = None) -> Evaluation:
    """Measure the recipe's `areas` on its incidents, and write the folder `out`."""
    layer = check_evaluate(recipe)
    source = IncidentSource.of(recipe)
    folder = outputs.checked_folder(out, "evaluation", outputs.evaluation_files(recipe), recipe)
    areas = read_named(read_districts, layer, recipe, id_column=recipe.id, id_flag="--id")
    rules = read_rules(recipe)
    patrol = read_patrol(recipe, areas)
    streets = load_streets(recipe, areas.union)
    incidents, digest = source.load(areas.bounds)
    run, changed = stamped(recipe, {"streets": streets.digest if streets else None, "incidents": digest})
    earlier, later, notes = split_holdout(incidents, recipe)
    report = evaluate_areas(
        areas,
        earlier,
        holdout=later,
        streets=streets.lines if streets else None,
        patrol=patrol,
        rules=rules,
        title=recipe.title,
        notes=(*changed, *notes, *(streets.notes if streets else ())),
        credits=(*recipe.credit, *(streets.credits if streets else ())),
    )
    used = sum(district.incidents or 0 for district in report.scorecard.districts)
    held_out = sum(district.holdout_incidents or 0 for district in report.scorecard.districts)
    dated = len(earlier) + len(later or ())
    account = RowAccount(
        rows=incidents.account.rows,
        used=used,
        held_out=held_out,
        outside=dated - used - held_out,
        filtered=incidents.account.filtered + len(incidents) - dated,
        no_location=incidents.account.no_location,
    )
    run = with_evaluation_recorded(run, report)
    report = replace(report, notes=(*repeat_notes(recipe, run), *report.notes))
    evaluation = Evaluation(recipe=run, account=account, report=report)
    if folder:
        with folder.replacing() as scratch:
            outputs.write_evaluation(evaluation, scratch, home=folder.path)
    return evaluation

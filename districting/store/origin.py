"""Record in a recipe what its run gave, and say when a later run of that recipe gives something else.

Each hash of a result is kept beside a hash of the settings that decide it. Results are compared only where those are
the same, so a recipe that was changed on purpose, in its file or by a flag, raises no alarm.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from districting._arrays import Ints
from districting._release import RELEASE
from districting.plans.report import Report
from districting.plans.study import PlaceStudy, Study
from districting.recipe.layer import split_choices
from districting.recipe.model import DISTRICT_SETTINGS, INSTANCE_SETTINGS, Recipe

_Study = TypeVar("_Study", bound=Study)

# Releases 0.1.0 and 0.2.0 saved the inputs' hashes, and nothing about themselves.
_UNRECORDED = "0.2.0 or earlier"
_FINDINGS = {
    "instance": "its units, streets or workloads come out differently",
    "districts": "its districts come out differently, as they also may when a run is cut short",
}


def with_instance_recorded(study: _Study) -> _Study:
    """The study, with this release and the hash of its instance in its recipe.

    Lengths count to the metre, and positions not at all, so that another machine's rounding leaves the hash alone.
    """
    instance = study.instance
    parts: list[Any] = [instance.names, instance.weights.tolist(), instance.edges.tolist()]
    if instance.border_lengths is not None:
        parts.append(np.rint(instance.border_lengths.round(4)).astype(np.int64).tolist())
    if isinstance(study, PlaceStudy):
        streets = study.units.roads
        speeds = streets["kmh"].fillna(0).round().astype(np.int64)
        parts.append(sorted(zip(streets["highway"].fillna(""), speeds, streets["oneway"].astype(int), strict=True)))
    return replace(study, recipe=_with_instance(study.recipe, parts))


def with_evaluation_recorded(recipe: Recipe, report: Report) -> Recipe:
    """An evaluation's instance is its areas, with the incidents and the workload in each."""
    rows = [(row.name, row.incidents, f"{round(row.workload, 9):.6g}") for row in report.scorecard.districts]
    return _with_instance(recipe, rows)


def with_districts_recorded(study: _Study, labels: Ints, names: Sequence[str]) -> _Study:
    recipe = study.recipe
    hashes = {
        "districts-sha256": _sha256([names[label] for label in labels]),
        "districts-settings": _settings_sha256(recipe, DISTRICT_SETTINGS),
    }
    return replace(study, recipe=replace(recipe, origin={**recipe.origin, **hashes}))


def repeat_notes(saved: Recipe, run: Recipe) -> tuple[str, ...]:
    """A note if the `saved` recipe is another release's, or if its `run` gave something else than it records."""
    release = saved.origin.get("release", _UNRECORDED if saved.sha256 else RELEASE)
    releases = f"was saved by release {release}, and this is {RELEASE}"
    # A changed input has a note of its own, and explains any difference.
    has_same_inputs = all(saved.sha256.get(key, digest) == digest for key, digest in run.sha256.items())
    compared = [result for result in _FINDINGS if has_same_inputs and _agree(saved, run, f"{result}-settings")]
    for result in compared:
        if not _agree(saved, run, f"{result}-sha256"):
            cause = f"It {releases}." if release != RELEASE else "The machine or its libraries may be the cause."
            finding = f"with the same inputs and settings, {_FINDINGS[result]}"
            return (f"This recipe no longer repeats: {finding}. {cause}",)
    if release == RELEASE:
        return ()
    if "districts" in compared:
        return (f"This recipe {releases}. It gives the same districts, but their figures may differ.",)
    return (f"This recipe {releases}, so its counts, outlines and districts may differ from those that it gave then.",)


def _agree(saved: Recipe, run: Recipe, key: str) -> bool:
    return key in run.origin and saved.origin.get(key) == run.origin[key]


def _with_instance(recipe: Recipe, parts: Sequence[Any]) -> Recipe:
    settings = _settings_sha256(recipe, INSTANCE_SETTINGS)
    origin = {"release": RELEASE, "instance-sha256": _sha256(parts), "instance-settings": settings}
    return replace(recipe, origin=origin)


def _settings_sha256(recipe: Recipe, names: Iterable[str]) -> str:
    """A file counts by its choice of layer and rows, and not by its path: the recipe may have moved with it."""
    choices = [(name, split_choices(file)[1]) for name, file in recipe.files()]
    settings = {
        name: [choice for setting, choice in choices if setting == name] or getattr(recipe, name)
        for name in recipe.given(names)
    }
    return _sha256(settings)


def _sha256(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()

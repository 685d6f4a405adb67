"""Read what a recipe names."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from districting._words import count
from districting.errors import InputError
from districting.recipe.layer import Layer
from districting.recipe.model import Recipe
from districting.response.patrol import Patrol
from districting.rules.model import Rules
from districting.sources import Bounds
from districting.sources.areas import Areas, Points, read_areas, read_lines, read_points
from districting.sources.assignments import read_assignment
from districting.sources.districts import read_districts
from districting.sources.http import Client
from districting.sources.incidents import Incidents, Reading, Workload, load_incidents
from districting.sources.rosters.read import read_roster
from districting.sources.streets import Streets, download_streets, read_streets
from districting.store.folder import sha256

_Read = TypeVar("_Read")
_Named = TypeVar("_Named", Areas, Points)


def read_rules(recipe: Recipe) -> Rules:
    notes: list[str] = []

    def named(reader: Callable[..., _Named], layer: str | Path | None, **options: Any) -> _Named | None:
        found = read_named(reader, layer, recipe, **options) if layer else None
        notes.extend(found.notes if found else ())
        return found

    return Rules(
        current=named(read_districts, recipe.current, id_column=recipe.current_id, id_flag="--current-id"),
        min_change=recipe.min_change,
        barriers=read_named(read_lines, recipe.barriers, recipe, notes=notes) if recipe.barriers else None,
        keep_whole=named(read_areas, recipe.keep_whole),
        stations=named(read_points, recipe.stations),
        within=named(read_districts, recipe.within, id_column=recipe.within_id, id_flag="--within-id"),
        fixed=read_assignment(recipe.fix, encoding=recipe.encoding) if recipe.fix else None,
        notes=tuple(notes),
    )


@dataclass(frozen=True)
class IncidentSource:
    """A recipe's incident settings. Making one checks them, so that a slip is found before any streets are read."""

    recipe: Recipe
    reading: Reading
    workload: Workload

    @classmethod
    def of(cls, recipe: Recipe) -> "IncidentSource":
        if recipe.portal:
            from districting.sources.portals import check_portal  # most runs read files

            check_portal(recipe.portal)
        reading = Reading(
            **recipe.settings_for(Reading),
            time_columns=tuple(recipe.time_column),
            call_columns=tuple(recipe.call_column),
        )
        categories: dict[str, Any] = {
            "categories": tuple(recipe.category),
            "exclude_categories": tuple(recipe.exclude_category),
        }
        workload = Workload(**recipe.settings_for(Workload) | categories, count=recipe.workload)
        return cls(recipe, reading, workload)

    def load(self, bounds: Bounds, *, dispatches: bool = False) -> tuple[Incidents, str | None]:
        """The incidents, and their hash if they were downloaded."""
        recipe = self.recipe
        options: dict[str, Any] = {"reading": self.reading, "workload": self.workload, "bounds": bounds}
        options["dates_needed"] = recipe.holdout_since is not None
        options["dispatches_needed"] = dispatches or recipe.cars is not None
        if recipe.portal is None:
            return load_incidents(recipe.incidents, **options), None
        from districting.sources.portals import download_incidents

        download = download_incidents(recipe.portal, client=Client(offline=recipe.offline), **options)
        return download.incidents, sha256(download.path)


def read_patrol(recipe: Recipe, districts: Areas | None) -> Patrol | None:
    """`districts` are those that a table of cars is likely to name."""
    if recipe.cars is None:
        return None
    roster = read_roster(recipe.cars, encoding=recipe.encoding, districts=districts.names if districts else ())
    return Patrol(roster=roster, **recipe.settings_for(Patrol))


def split_holdout(incidents: Incidents, recipe: Recipe) -> tuple[Incidents, Incidents | None, tuple[str, ...]]:
    """The incidents to plan on, and those held out."""
    if recipe.holdout_since is None:
        return incidents, None, ()
    start = np.datetime64(recipe.holdout_since)
    earlier = incidents.time < start
    later = incidents.time >= start
    if not earlier.any() or not later.any():
        days = incidents.time[earlier | later].astype("datetime64[D]")
        period = f"They run from {days.min()} to {days.max()}." if len(days) else "None has a date."
        raise InputError(f"--holdout-since {start} must have incidents on both sides of it. {period}")
    undated = int(np.count_nonzero(~earlier & ~later))
    note = f"Filtered out, because a hold-out needs dates: {count(undated, 'row')} with no readable date."
    return incidents.subset(earlier), incidents.subset(later), (note,) if undated else ()


def read_named(reader: Callable[..., _Read], name: str | Path, recipe: Recipe, **options: Any) -> _Read:
    """Read FILE, with the layer and the rows that follow its colon."""
    layer = Layer.parse(name)
    return reader(layer.path, layer=layer.name, where=layer.where, crs=recipe.crs, encoding=recipe.encoding, **options)


def load_streets(recipe: Recipe, boundary: BaseGeometry | None) -> Streets | None:
    options: dict[str, Any] = {"network_type": recipe.network_type, "boundary": boundary}
    if recipe.streets:
        return read_named(read_streets, recipe.streets, recipe, street_columns=recipe.street_column, **options)
    if recipe.place or recipe.bbox:
        return download_streets(place=recipe.place, bbox=recipe.bbox, client=Client(offline=recipe.offline), **options)
    return None

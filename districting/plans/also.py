"""The further measures of --also: each unit's amount of them, and how near a plan keeps to their means."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import shapely

from districting._arrays import Floats, Ints
from districting._words import count, listing
from districting.bcp.cost.measures import is_allowed
from districting.bcp.model.constraints import Measure
from districting.errors import InputError
from districting.plans.borders import street_metres
from districting.plans.comparison import Current
from districting.plans.measures import SHIFTS, Spread, shift_of
from districting.plans.study import IncidentStudy, PlaceStudy
from districting.recipe.values import measure_and_percent
from districting.sources.tables.names import nearest_names, words
from districting.workload.weights import spread_over_units


@dataclass(frozen=True)
class Kept:
    """How evenly a plan shares a further measure, beside the current districts."""

    name: str
    percent: float
    spread: Spread
    before: Spread | None

    @classmethod
    def of(cls, measure: Measure, labels: Ints, current: Current | None) -> "Kept":
        before = Spread.of(current.shares.T @ measure.amounts) if current else None
        return cls(measure.name, measure.percent, Spread.of(np.bincount(labels, measure.amounts).tolist()), before)

    @property
    def met(self) -> bool:
        return is_allowed(self.spread.largest_deviation, self.percent)

    def as_dict(self) -> dict[str, Any]:
        return {"measure": self.name, "percent": self.percent, "met": self.met, **asdict(self.spread)}


def further_measures(study: PlaceStudy) -> tuple[Measure, ...]:
    asked = [measure_and_percent(text) for text in study.recipe.also]
    measures = [Measure(name, amounts, percent) for key, percent in asked for name, amounts in _amounts(study, key)]
    if len({measure.name for measure in measures}) < len(measures):
        raise InputError("--also names one measure twice. Give each once.")
    return tuple(measures)


def _amounts(study: PlaceStudy, key: str) -> Sequence[tuple[str, Floats]]:
    units = study.units
    match words(key):
        case "shifts" | "shift":
            return list(_shifts(study))
        case "area" if key == "area" or key not in study.columns:
            return [("area in km²", shapely.area(units.cells) / 1e6)]
        case "street km" if not units.streets.empty:
            return [("streets in km", street_metres(units.cells, units.streets) / 1000)]
        case "street km":
            raise InputError("--also street-km needs streets. Give --streets or --place.")
    return [_column(study, key)]


def _shifts(study: PlaceStudy) -> Iterator[tuple[str, Floats]]:
    if not isinstance(study, IncidentStudy) or (study.incidents.minute < 0).all():
        raise InputError("--also shifts needs the incidents' times of day. `districting inspect` shows what was found.")
    incidents = study.incidents
    xy = incidents.in_metres(study.units.crs)
    shift = shift_of(incidents)
    for number, hours in enumerate(SHIFTS):
        if (on := (shift == number) & (incidents.weight > 0)).any():
            yield f"shift {hours}", spread_over_units(study.units, xy[on], incidents.weight[on], study.weights.sigma_m)


def _column(study: PlaceStudy, key: str) -> tuple[str, Floats]:
    name = key if key in study.columns else next((name for name in study.columns if words(name) == words(key)), None)
    if name is None:
        columns = (
            f" The nearest are {nearest_names(key, study.columns)}." if study.columns else " These units have none."
        )
        raise InputError(
            f"--also {key} must be shifts, street-km, area, or a column of numbers of --units FILE.{columns}"
        )
    amounts = study.columns[name]
    if len(bad := np.flatnonzero(~(np.isfinite(amounts) & (amounts >= 0)))):
        ids = listing(study.units.ids[unit] for unit in bad)
        raise InputError(f"{name} is blank or negative in {count(len(bad), 'unit')}: {ids}. Give each 0 or more.")
    if not amounts.any():
        raise InputError(f"{name} is 0 in every unit, so there is nothing for --also to share.")
    return name, amounts

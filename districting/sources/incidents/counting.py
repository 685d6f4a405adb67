"""Count what the user asked for: rows, calls or car-hours, and an event in several tables only once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from districting._arrays import Bools, Ints
from districting._words import count
from districting.sources.calls.repairs import by_call, repaired
from districting.sources.calls.sense import sense_notes
from districting.sources.incidents.cars import check_durations, recorded_cars
from districting.sources.incidents.model import CAR_HOURS, Incidents
from districting.sources.incidents.repeats import Keys, car_keys, copies, first_rows, moment_keys, repeats_note
from districting.sources.incidents.rows import Rows
from districting.sources.incidents.settings import Workload
from districting.sources.tables.names import quoted


def counted(incidents: Incidents, parts: Sequence[Rows], kept: Sequence[Bools], workload: Workload) -> Incidents:
    """The incidents as rows, calls or car-hours. Rows that merge into another count as filtered out.

    `incidents` are the rows `kept` of each of `parts`.
    """
    keys = np.concatenate([part.ids[mask] for part, mask in zip(parts, kept, strict=True)])
    cars, notes = recorded_cars(parts, np.concatenate(kept))
    if workload.count == "time" and not workload.service_minutes:
        check_durations(parts, cars)
    if cars is not None or workload.count != "rows":
        notes[:0] = [note for part in parts for note in part.layout.calls.notes]
    incidents = replace(incidents, dispatches=cars).noting(*notes)
    if len(parts) > 1:
        table = np.repeat(np.arange(len(parts)), [np.count_nonzero(mask) for mask in kept])
        incidents, keys = _without_copies(incidents, keys, table, parts, workload)
    id_column = next((part.layout.calls.named["id"] for part in parts if "id" in part.layout.calls.named), None)
    if id_column is None:
        keys[:] = 0  # a row's id shows a copy of that row, but not the other rows of its call
    if workload.count == "rows":
        incidents = incidents.noting(*repeats_note(incidents, keys, id_column))
        if cars is None:
            return incidents
    first = first_rows(incidents, np.where(keys == 0, moment_keys(incidents), keys))
    if incidents.dispatches is not None:
        cars, merged = by_call(incidents.dispatches, first)
        odd = list(sense_notes(cars))
        cars, mended = repaired(cars, incidents.category, workload.service_minutes)
        incidents = replace(incidents, dispatches=cars).noting(*odd, *merged, *mended)
    if workload.count == "rows":
        return incidents
    calls = _one_for_each_call(incidents, first, id_column)
    return _in_car_hours(calls, workload) if workload.count == "time" else calls


def _without_copies(
    incidents: Incidents, keys: Keys, table: Ints, parts: Sequence[Rows], workload: Workload
) -> tuple[Incidents, Keys]:
    events = keys
    cars = incidents.dispatches
    if cars is not None and workload.count != "rows" and all("unit" in part.layout.calls.named for part in parts):
        unit = np.full(len(keys), -1, dtype=np.int32)
        unit[cars.incident] = cars.unit
        events = car_keys(keys, unit)  # another car of the same call is no copy
    is_copy, strangers = copies(incidents, events, table)
    if is_copy.any():
        names = quoted([parts[index].table.name for index in np.unique(table[is_copy])], limit=5)
        incidents = incidents.subset(~is_copy).noting(
            f"Events that appear under one id in several tables count once. Counted as filtered out: "
            f"{count(int(is_copy.sum()), 'repeated row')} of {names}."
        )
    if strangers:
        incidents = incidents.noting(
            f"An earlier table has the same id, but another place or time, for {count(strangers, 'row')}. "
            "These were counted as events of their own."
        )
    return incidents, keys[~is_copy]


def _one_for_each_call(incidents: Incidents, first: Ints, id_column: str | None) -> Incidents:
    is_first = first == np.arange(len(first))
    if (cars := incidents.dispatches) is not None:
        incidents = replace(incidents, dispatches=replace(cars, incident=cars.call))
    calls = incidents.subset(is_first)
    if id_column is None:
        calls = calls.noting(
            "No column of call ids was found, so rows with the very same place and time were taken for one call. "
            "If there is one, name it with --call-column id=COLUMN."
        )
    if is_first.all():
        return calls
    by = f" by {id_column!r}" if id_column else ""
    return calls.noting(
        f"The {len(first):,} rows make {count(len(calls), 'call')}{by}. Further rows are counted as filtered out."
    )


def _in_car_hours(calls: Incidents, workload: Workload) -> Incidents:
    cars = calls.dispatches
    if cars is None:
        minutes = np.full(len(calls), workload.service_minutes)
        calls = calls.noting(
            f"These are not dispatch records, so each incident was given {workload.service_minutes:g} minutes of one "
            "car. Recorded crimes are only part of patrol's work."
        )
    else:
        minutes = np.bincount(cars.incident, cars.busy_min, minlength=len(calls))
    weighted_by = " and ".join(filter(None, (CAR_HOURS, calls.weighted_by)))
    return replace(calls, weight=calls.weight * minutes / 60, weighted_by=weighted_by)

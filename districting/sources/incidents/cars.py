"""From the rows of dispatch records to the cars that were sent."""

from collections.abc import Iterator, Sequence

import numpy as np

from districting._arrays import Bools, Codes
from districting._words import count, listing
from districting.errors import InputError
from districting.sources import CALL_STAMPS
from districting.sources.calls.collector import CallTimes
from districting.sources.calls.dispatches import Dispatches
from districting.sources.calls.priorities import by_urgency
from districting.sources.calls.repairs import LONGEST_CALL_HOURS, faults_of
from districting.sources.incidents.rows import Rows, shared_codes
from districting.sources.tables.names import quoted
from districting.sources.times.model import minutes_between


def recorded_cars(parts: Sequence[Rows], kept: Bools) -> tuple[Dispatches | None, list[str]]:
    """A car for each of the rows `kept`, of all tables end to end, but for calls that were closed with none sent."""
    if not any(part.call_times and part.layout.calls.are_dispatches for part in parts):
        return None, []
    times = [part.call_times for part in parts if part.call_times]
    stamps = {role: np.concatenate([each.stamps[role] for each in times]) for role in CALL_STAMPS}
    unit_names, unit = shared_codes(parts, [part.layout.calls.named.get("unit") for part in parts])
    priority_names, priority = _priorities(parts, stamps)
    busy = np.concatenate([each.busy_min for each in times])
    repair = faults_of(busy)
    stamps["cleared"][repair > 0] = np.datetime64("NaT", "s")
    is_unsent = np.concatenate([each.is_unsent for each in times]) & (unit < 0)
    rows = np.arange(len(kept))
    cars = Dispatches(
        incident=rows,
        call=rows,
        unit=unit,
        unit_names=unit_names,
        priority=priority,
        priority_names=priority_names,
        offset_min=np.zeros(len(rows), dtype=np.int16),
        busy_min=np.where(repair > 0, np.nan, busy),
        repair=repair,
        **stamps,
    )
    notes = [note for part in parts for note in part.layout.calls.notes]
    return cars.take(~is_unsent).of_incidents(kept), [*notes, *_notes(times, kept, is_unsent)]


def no_durations(rows: Rows) -> str:
    """What a table lacks for car-hours, and the two remedies."""
    named = rows.layout.calls.named
    found = listing(f"{role} ({named[role]!r})" for role in named if role in CALL_STAMPS)
    return (
        f"{rows.table.name} has no time at which cars cleared, and no duration{found and ', only '}{found}. "
        "Car-hours and response times need --service-minutes, or a column named with --call-column cleared=COLUMN "
        "or busy=COLUMN."
    )


def check_durations(parts: Sequence[Rows], cars: Dispatches | None) -> None:
    for part in parts:
        if not part.layout.calls.has_durations:
            raise InputError(f"{no_durations(part)} Its columns are {quoted(part.table.columns)}.")
    if cars is None or (cars.repair > 0).all():
        raise InputError(
            f"No duration in {parts[0].table.name} is between 0 and {LONGEST_CALL_HOURS} hours. See which columns "
            "were used with `inspect`, and name others with --call-column, or give --service-minutes."
        )


def _priorities(parts: Sequence[Rows], stamps: dict[str, np.ndarray]) -> tuple[tuple[str, ...], Codes]:
    names, codes = shared_codes(parts, [part.layout.calls.named.get("priority") for part in parts])
    reached = np.where(np.isnat(stamps["arrived"]), stamps["dispatched"], stamps["arrived"])
    ordered = by_urgency(names, codes, minutes_between(stamps["received"], reached), given=parts[0].priority_order)
    places = {name: place for place, name in enumerate(ordered)}
    return ordered, np.array([*map(places.get, names), -1], dtype=np.int32)[codes]


def _notes(times: Sequence[CallTimes], kept: Bools, is_unsent: Bools) -> Iterator[str]:
    if unsent := int(np.count_nonzero(kept & is_unsent)):
        yield f"No car's time is counted for {count(unsent, 'row')} closed with neither a dispatch nor an arrival."
    if disordered := int(np.count_nonzero(kept & np.concatenate([each.is_disordered for each in times]))):
        yield f"A time of dispatch or arrival is out of order, and was left out, in {count(disordered, 'row')}."

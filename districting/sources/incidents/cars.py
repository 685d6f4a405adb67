"""From the rows of dispatch records to the cars that were sent."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from districting._arrays import Bools, Codes, Ints
from districting._words import count, listing
from districting.errors import InputError
from districting.sources import CALL_STAMPS
from districting.sources.calls.collector import CallTimeCollector, CallTimes
from districting.sources.calls.dispatches import Dispatches
from districting.sources.calls.priorities import by_urgency
from districting.sources.calls.repairs import LONGEST_CALL_HOURS, faults_of
from districting.sources.calls.siblings import earliest_of_call, lenders
from districting.sources.incidents.repeats import Keys
from districting.sources.incidents.rows import Rows, shared_codes
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import quoted
from districting.sources.tables.vocabulary import Coded
from districting.sources.times.model import NO_TIME, Offsets, epoch_minutes, minutes_between
from districting.sources.times.stamps import NO_OFFSET
from districting.sources.times.zones import zone_at


def with_cars(rows: Rows, collector: CallTimeCollector | None) -> Rows:
    """The rows of dispatch records, with their cars' times if those were collected.

    The row of a further car, or of a change of status, often leaves the place, the time and the kind to another row
    of its call. It takes them from there.
    """
    named = rows.layout.calls.named
    if "id" in named and "unit" in named:
        rows = replace(rows, ids=_carried_down(rows))
    call = earliest_of_call(
        rows.ids * ("id" in named and rows.layout.calls.are_dispatches), epoch_minutes(rows.when.time)
    )
    of_the_call = {rows.layout.category, named.get("priority")}
    texts = {name: _with_texts(column, call) if name in of_the_call else column for name, column in rows.texts.items()}
    when = rows.when.take(
        call if "status" in named else lenders(call, ~np.isnat(rows.when.time) | (rows.when.minute >= 0))
    )
    rows = _with_places(replace(rows, texts=texts, when=when), call)
    if collector is None:
        return rows
    _, unit = shared_codes([rows], [named.get("unit")])
    places = rows.coordinates
    zone = zone_at(places.lon[places.located], places.lat[places.located]) if rows.layout.calls.are_dispatches else None
    return replace(rows, call_times=collector.finish(when, call=call, unit=unit, local_zone=zone))


def recorded_cars(parts: Sequence[Rows], kept: Bools) -> tuple[Dispatches | None, list[str]]:
    """A car for each of the rows `kept`, of all tables end to end, but for calls that were closed with none sent."""
    if not any(part.call_times and part.layout.calls.are_dispatches for part in parts):
        return None, []
    times = [part.call_times for part in parts if part.call_times]
    stamps = {role: np.concatenate([each.cars.stamps[role] for each in times]) for role in CALL_STAMPS}
    unit_names, unit = shared_codes(parts, [part.layout.calls.named.get("unit") for part in parts])
    priority_names, priority, priority_notes = _priorities(parts, stamps)
    busy = np.concatenate([each.cars.busy_min for each in times])
    repair = faults_of(busy)
    stamps["cleared"][repair > 0] = NO_TIME
    is_car = np.concatenate([each.is_car for each in times])
    is_unsent = np.concatenate([each.cars.is_unsent for each in times]) & (unit < 0)
    rows = np.arange(len(kept))
    cars = Dispatches(
        incident=rows,
        call=rows,
        unit=unit,
        unit_names=unit_names,
        priority=priority,
        priority_names=priority_names,
        offset_min=_offsets(np.concatenate([each.offset for each in times])),
        busy_min=np.where(repair > 0, np.nan, busy),
        repair=repair,
        **stamps,
    )
    notes = [
        *(note for each in times for note in each.notes),
        *priority_notes,
        *_notes(times, kept & is_car, is_unsent),
    ]
    return cars.take(is_car & ~is_unsent).of_incidents(kept), notes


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
            raise InputError(
                " ".join(
                    [no_durations(part), *part.layout.calls.notes, f"Its columns are {quoted(part.table.columns)}."]
                )
            )
    if cars is None or (cars.repair > 0).all():
        raise InputError(
            f"No duration in {parts[0].table.name} is between 0 and {LONGEST_CALL_HOURS} hours. See which columns "
            "were used with `inspect`, and name others with --call-column, or give --service-minutes."
        )


def _carried_down(rows: Rows) -> Keys:
    """The ids. As a report prints them, a car's row with no id and no place is of the call above it."""
    _, unit = shared_codes([rows], [rows.layout.calls.named["unit"]])
    goes_on = (rows.ids == 0) & ~rows.coordinates.located & (unit >= 0)
    return rows.ids[np.maximum.accumulate(np.where(goes_on, 0, np.arange(len(rows))))]


def _with_places(rows: Rows, call: Ints) -> Rows:
    own = rows.coordinates
    lender = lenders(call, own.located)
    if not (placed := int(np.count_nonzero(lender != np.arange(len(lender))))):
        return rows
    note = f"In {rows.table.name}, the place of the call was given to {count(placed, 'row')} with none."
    coordinates = replace(own, lon=own.lon[lender], lat=own.lat[lender], located=own.located[lender])
    return replace(rows, coordinates=coordinates, notes=(*rows.notes, note))


def _with_texts(column: Coded, call: Ints) -> Coded:
    return replace(column, codes=column.codes[lenders(call, ~column.map(is_blank, np.bool_))])


def _offsets(offset: Offsets) -> Offsets:
    """A row with no offset is taken to be on the same clock as most of the others."""
    values, numbers = np.unique(offset[offset != NO_OFFSET], return_counts=True)
    return np.where(offset == NO_OFFSET, values[numbers.argmax()] if len(values) else 0, offset)


def _priorities(parts: Sequence[Rows], stamps: dict[str, np.ndarray]) -> tuple[tuple[str, ...], Codes, list[str]]:
    columns = [part.layout.calls.named.get("priority") for part in parts]
    names, codes = shared_codes(parts, columns)
    # A row with no place may be no call at all, but a line of totals.
    used = np.unique(codes[np.concatenate([part.coordinates.located for part in parts]) & (codes >= 0)])
    names = tuple(names[code] for code in used)
    codes = np.where(np.isin(codes, used), np.searchsorted(used, codes), -1).astype(np.int32)
    reached = np.where(np.isnat(stamps["arrived"]), stamps["dispatched"], stamps["arrived"])
    delay = minutes_between(stamps["received"], reached)
    ordered, guess = by_urgency(names, codes, delay, given=parts[0].layout.calls.priority_order)
    places = {name: place for place, name in enumerate(ordered)}
    notes = []
    if guess:
        flag = f'--call-column "priority={next(filter(None, columns))}:{",".join(ordered[:3])}"'
        notes.append(
            f"The order of the priorities is a guess, as {guess}: {quoted(ordered, limit=12)}, the most urgent first. "
            f"To set it, list them, as in {flag}."
        )
    return ordered, np.array([*map(places.get, names), -1], dtype=np.int32)[codes], notes


def _notes(times: Sequence[CallTimes], kept: Bools, is_unsent: Bools) -> Iterator[str]:
    if unsent := int(np.count_nonzero(kept & is_unsent)):
        yield f"No car's time is counted for {count(unsent, 'row')} closed with neither a dispatch nor an arrival."
    if disordered := int(np.count_nonzero(kept & np.concatenate([each.cars.is_disordered for each in times]))):
        yield f"A time of dispatch or arrival is out of order, and was left out, in {count(disordered, 'row')}."
    if lacking := int(
        np.count_nonzero(kept & ~is_unsent & np.concatenate([each.cars.lacks_dispatch for each in times]))
    ):
        yield (
            f"With no time of dispatch, the car's time runs from its arrival, or else from the call's receipt, in "
            f"{count(lacking, 'row')}."
        )

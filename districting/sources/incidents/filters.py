"""Choose rows by date, hour and weekday."""

from collections.abc import Iterator

import numpy as np

from districting._arrays import Bools
from districting._words import count
from districting.errors import InputError
from districting.sources.incidents.rows import Rows
from districting.sources.incidents.settings import Workload
from districting.sources.tables.names import quoted
from districting.sources.times.model import Times, weekday_of

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_FEWEST_TO_TELL = 8


def in_time(rows: Rows, workload: Workload, *, among: Bools, dates_needed: bool) -> Bools:
    """Those of the rows `among` that pass the filters on time. Refuses if the file cannot tell."""
    _check_times_known(rows, workload, dates_needed)
    if minutes := workload.minutes_of_day():
        among = among & np.isin(rows.when.minute, list(minutes))
    readings = rows.when.readings.values()
    first, *others = (among & _on_dates(time, workload, has_days=rows.when.has_days) for time in readings)
    if any((first != other).any() for other in others) or (dates_needed and others):
        raise InputError(f"{ambiguity(rows)}, and that changes which incidents count. {date_order_advice(rows)}")
    return first


def time_notes(rows: Rows, workload: Workload) -> Iterator[str]:
    name = rows.table.name
    when = rows.when
    located = rows.coordinates.located
    if when.doubtful:
        yield f"{ambiguity(rows)}, so such dates were left unread. {date_order_advice(rows)}"
    if workload.since or workload.until or workload.weekdays:
        if undated := np.count_nonzero(located & np.isnat(next(iter(when.readings.values())))):
            yield f"{name} has {count(int(undated), 'row')} with no readable date, counted as filtered out."
        if not when.has_days:
            yield f"{name} gives only the month, so each month that the period touches counts in full."
    if workload.hours and (untimed := np.count_nonzero(located & (when.minute < 0))):
        yield f"{name} has {count(int(untimed), 'row')} with no readable time of day, counted as filtered out."
    if when.is_utc:
        yield (
            f"{name} marks its times as UTC, and they were used as written. "
            "If they are not local times, give --time-zone."
        )
    hours = when.minute[when.minute >= 0] // 60
    if len(hours) >= _FEWEST_TO_TELL and np.bincount(hours).max() >= 0.9 * len(hours) and _spans_days(when.time):
        yield (
            f"Nearly all the times of day in {name} are in the hour from {np.bincount(hours).argmax():02}:00, by "
            f"{quoted(rows.layout.time.columns)}. If those are not when incidents happened, give --time-column."
        )
    yield from when.notes


def _spans_days(time: Times) -> bool:
    """Whether the times are too many, or too far apart, for a sample of one hour."""
    known = time[~np.isnat(time)]
    return len(known) > 1000 or not len(known) or bool(np.ptp(known) > np.timedelta64(1, "h"))


def ambiguity(rows: Rows) -> str:
    orders = " or ".join(_ORDER_NAMES[order] for order in rows.when.readings)
    return f"The dates of {rows.table.name} are ambiguous: {rows.when.doubtful!r} could be {orders}"


def date_order_advice(rows: Rows) -> str:
    return "Say which with " + " or ".join(f"--date-order {order}" for order in rows.when.readings) + "."


def _on_dates(time: Times, workload: Workload, *, has_days: bool) -> Bools:
    kept = np.ones(len(time), dtype=np.bool_)
    if workload.since:
        kept &= time >= np.datetime64(workload.since if has_days else workload.since.replace(day=1), "D")
    if workload.until:
        kept &= time < np.datetime64(workload.until, "D") + np.timedelta64(1, "D")
    if weekdays := workload.weekday_numbers():
        kept &= ~np.isnat(time) & np.isin(weekday_of(time), list(weekdays))
    return kept


def _check_times_known(rows: Rows, workload: Workload, dates_needed: bool) -> None:
    has_dates = not all(np.isnat(time).all() for time in rows.when.readings.values())
    needs = (
        ("dates", "choosing a period", (workload.since or workload.until or dates_needed) and not has_dates),
        ("days of the month", "--weekdays", workload.weekdays and not rows.when.has_days),
        ("times of day", "--hours", workload.hours and rows.when.minute.max() < 0),
    )
    for what, purpose, is_missing in needs:
        if is_missing:
            causes = "".join(f"{note} " for note in rows.when.notes)
            raise InputError(
                f"No {what} were found in {rows.table.name}, and {purpose} needs them. {causes}"
                f"If one of its columns has them, name it with --time-column: {quoted(rows.table.columns)}."
            )

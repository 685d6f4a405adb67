"""Turn a table's time columns into a date and a time of day for each row, and say what could not be read."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from districting._arrays import Bools, Codes, Ints
from districting._words import count
from districting.errors import InputError
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import quoted
from districting.sources.tables.numbers import plain_digits
from districting.sources.tables.vocabulary import Coded, Vocabulary
from districting.sources.times import clocks
from districting.sources.times.clocks import UNREAD, Seconds
from districting.sources.times.columns import TimeColumns, read_month
from districting.sources.times.dates import Days, day_of, is_dummy, possible_days
from districting.sources.times.model import DAY_SECONDS, Minutes, Offsets, Times, minutes_between
from districting.sources.times.stamps import NO_OFFSET, read_stamps
from districting.sources.times.zones import localised, zone_notes

_UNREAD_KEY = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class When:
    """The rows' times under each order of day and month that the file allows: one, unless it is ambiguous."""

    readings: dict[str, Times]
    minute: Minutes
    offset: Offsets  # of the clock that `readings` are on, or NO_OFFSET where the file gives none
    has_days: bool = False
    is_utc: bool = False
    doubtful: str | None = None  # a date that the readings disagree on
    notes: tuple[str, ...] = ()

    @property
    def time(self) -> Times:
        """The times that all readings agree on, and NaT for the others."""
        first, *others = self.readings.values()
        for other in others:
            first = np.where(first == other, first, np.datetime64("NaT", "s"))
        return first

    @property
    def has_times(self) -> bool:
        return bool((self.minute >= 0).any())

    def take(self, rows: Ints) -> "When":
        readings = {order: time[rows] for order, time in self.readings.items()}
        return replace(self, readings=readings, minute=self.minute[rows], offset=self.offset[rows])


@dataclass(frozen=True)
class _Clock:
    """Each row's time of day, with the fields of `Stamps`."""

    seconds: Seconds
    has_half: Bools
    offset: Offsets
    zones: frozenset[str]


class _Dates:
    """Collects a column of dates batch by batch: its different dates, a cell that shows each, and a code a row."""

    def __init__(self) -> None:
        self.keys: list[int] = []
        self.examples: list[str] = []
        self._known = pa.array([], pa.int64())
        self._zones: frozenset[str] = frozenset()
        self._batches: list[tuple[Codes, Seconds, Bools, Offsets]] = []
        self.add(pa.array([], pa.string()))

    def add(self, cells: pa.Array) -> None:
        stamps = read_stamps(cells)
        keys = np.where(stamps.is_unread | ((stamps.date == 0) & (stamps.seconds >= 0)), _UNREAD_KEY, stamps.date)
        codes = pc.index_in(keys, self._known)
        if codes.null_count:
            new = np.flatnonzero(codes.is_null())
            firsts = np.sort(new[np.unique(keys[new], return_index=True)[1]])
            self.keys += keys[firsts].tolist()
            self.examples += cells.take(firsts).to_pylist()
            self._known = pa.array(self.keys, pa.int64())
            codes = pc.index_in(keys, self._known)
        self._zones |= stamps.zones
        self._batches.append((codes.to_numpy(), stamps.seconds, stamps.has_half, stamps.offset))

    def finish(self) -> tuple[Codes, _Clock]:
        codes, seconds, has_half, offset = map(np.concatenate, zip(*self._batches, strict=True))
        self._batches.clear()
        return codes, _Clock(seconds, has_half, offset, self._zones)


class TimeCollector:
    """Gathers the time columns batch by batch, since the order of day and month is judged on all of them."""

    def __init__(self, columns: TimeColumns) -> None:
        self._columns = columns
        self._dates = _Dates()
        self._parts: dict[str, Vocabulary] = {
            role: Vocabulary() for role in columns.roles if role in ("time", "minute", "half")
        }

    def add(self, batch: pa.Table) -> None:
        cells = {role: batch[column].combine_chunks() for role, column in self._columns.roles.items()}
        if "year" in cells:
            cells["date"] = _joined([cells[role] for role in ("year", "month", "day") if role in cells])
        self._dates.add(cells["date"] if "date" in cells else pa.repeat("", batch.num_rows))
        for role, texts in self._parts.items():
            texts.add(cells[role])

    def finish(
        self, *, name: str, date_order: str | None = None, time_zone: str | None = None, has_24_hours: bool = False
    ) -> When:
        """`has_24_hours` says that another column has shown that the file's clock keeps a.m. and p.m. apart."""
        notes = [f"In {name}, {remark}" for remark in self._columns.remarks]
        codes, clock = self._dates.finish()
        days = self._days(date_order, name)
        by_date = list(zip(*days.values(), strict=True))
        is_unread = np.array([key != 0 and not any(day) for key, day in zip(self._dates.keys, by_date, strict=True)])
        if is_unread.any():
            columns = [column for role, column in self._columns.roles.items() if role not in self._parts]
            notes.append(_unread_note(name, columns, "date", is_unread[codes], Coded(self._dates.examples, codes)))
            clock.seconds[is_unread[codes]] = -1
        if self._parts:
            clock = self._clock_apart(codes, name, notes)
        seconds = clock.seconds
        if not has_24_hours and (lost := clocks.lost_half(seconds, clock.has_half)).any():
            notes.append(_lost_half_note(name, self._columns.roles.get("time") or self._columns.roles["date"], lost))
            seconds[lost] = -1
        if seconds.max(initial=0) == 0:  # midnight throughout stands for no time of day
            seconds[:] = -1
        readings = {order: _timestamps(parsed, codes, seconds) for order, parsed in days.items()}
        if self._columns.in_utc:
            clock.offset[clock.offset == NO_OFFSET] = 0
        has_offset = (clock.offset != NO_OFFSET) & (seconds >= 0)
        offset = np.where(has_offset, clock.offset, NO_OFFSET)
        if time_zone and has_offset.any():
            written = next(iter(readings.values()))
            readings = {order: localised(time, offset, time_zone) for order, time in readings.items()}
            local = next(iter(readings.values()))
            offset += np.nan_to_num(minutes_between(written, local)).astype(np.int16)
            seconds = np.where(np.isnat(local) | (seconds < 0), seconds, local.astype(np.int64) % DAY_SECONDS)
        disputed = (text for text, day in zip(self._dates.examples, by_date, strict=True) if len(set(day)) > 1)
        return When(
            readings=readings,
            minute=np.where(seconds == DAY_SECONDS, 0, seconds // 60).astype(np.int16),
            offset=offset,
            has_days=any(day and not day.is_month for day in next(iter(days.values()))),
            is_utc=not time_zone and bool((has_offset & (clock.offset == 0)).any()),
            doubtful=next(map(_date_alone, disputed), None),
            notes=(*notes, *zone_notes(name, clock.zones, clock.offset[has_offset], time_zone)),
        )

    def _days(self, given: str | None, name: str) -> dict[str, Days]:
        keys = [max(key, 0) for key in self._dates.keys]
        days = possible_days(keys, self._columns.other_dates, given)
        if given and not days.keys() & {given, ""}:
            for key, text, day in zip(keys, self._dates.examples, next(iter(days.values())), strict=True):
                if day and not day_of(key, given, is_given=True):
                    raise InputError(
                        f"{name} has dates such as {_date_alone(text)!r}, which do not fit --date-order {given}."
                    )
        return days

    def _clock_apart(self, date_codes: Codes, name: str, notes: list[str]) -> _Clock:
        """The times of day from their own columns. Adds to `notes`."""
        parts = {role: texts.finish() for role, texts in self._parts.items()}
        time = parts["time"]
        stamps = clocks.read_clocks(time.texts)
        seconds = np.where(stamps.is_unread, UNREAD, stamps.seconds)[time.codes]
        has_half = stamps.has_half[time.codes]
        dates = np.array([0 if is_dummy(key) else key for key in stamps.date.tolist()], dtype=np.int64)
        if dates.any():  # a time of day on some other day is not this row's
            written = dates[time.codes]
            seconds[(written > 0) & (written != np.array(self._dates.keys)[date_codes])] = UNREAD

        def report(role: str) -> None:
            if (unread := seconds == UNREAD).any():
                notes.append(_unread_note(name, [self._columns.roles[role]], "time of day", unread, parts[role]))
                seconds[unread] = -1

        report("time")
        if "minute" in parts:
            seconds = clocks.with_minutes(seconds, parts["minute"].map(clocks.read_minute, np.int32))
            report("minute")
        if "half" in parts:
            half = parts["half"].map(clocks.read_half, np.int32)
            seconds = clocks.in_half(seconds, half)
            has_half = has_half | (half >= 0)
            report("half")
        if band := next(filter(clocks.is_band, time.texts), None):
            notes.append(f"{name} gives spans of time such as {band!r}, and the start of each was used.")
        return _Clock(seconds, has_half, stamps.offset[time.codes], stamps.zones)


def _joined(parts: list[pa.Array]) -> pa.Array:
    """Columns of year, month and day as one."""

    def join(text: str) -> str:
        cells = [plain_digits(cell) for cell in text.split("\x1f")]
        if all(map(is_blank, cells)):
            return ""
        cells[1] = str(read_month(cells[1]) or cells[1])
        return "-".join("?" if is_blank(cell) else cell for cell in cells)

    coded = pc.binary_join_element_wise(*parts, "\x1f").dictionary_encode()
    return pa.array(map(join, coded.dictionary.to_pylist()), pa.string()).take(coded.indices)


def _date_alone(text: str) -> str:
    match = re.search(r"(?<![\d:])\d+ ?[/.-] ?\d+ ?[/.-] ?\d+", text)
    return match[0] if match else text.strip()


def _timestamps(days: Days, codes: Codes, seconds: Seconds) -> Times:
    time = np.array([day.number * DAY_SECONDS if day else None for day in days], dtype="datetime64[s]")[codes]
    time += np.maximum(seconds, 0).astype("timedelta64[s]")
    return time


def _unread_note(name: str, columns: list[str], what: str, unread: Bools, cells: Coded) -> str:
    example = cells.texts[cells.codes[unread.argmax()]].strip()
    return (
        f"{name} has {count(int(np.count_nonzero(unread)), 'row')} whose {quoted(columns)} could not be read, "
        f"such as {example[:60]!r}. Such rows have no {what}."
    )


def _lost_half_note(name: str, column: str, lost: Bools) -> str:
    return (
        f"In {name}, the hours of {column!r} run only from 1 to 12 in {count(int(np.count_nonzero(lost)), 'row')} "
        "with no marker, so a.m. and p.m. seem to be lost. These times of day were left unread, and are in no figures "
        "by shift. Export them again on a 24-hour clock."
    )

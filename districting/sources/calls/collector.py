"""Read when each row's car was sent, arrived and cleared, from times, from durations or from a log of statuses."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from districting._arrays import Bools, Codes, Floats, Ints
from districting._words import count
from districting.sources import CALL_STAMPS
from districting.sources.calls.columns.model import CallColumns
from districting.sources.calls.completing import Completed, completed
from districting.sources.calls.durations import Durations
from districting.sources.calls.elapsed import on_one_clock
from districting.sources.calls.siblings import lenders
from districting.sources.calls.statuses import trips
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import fold, quoted
from districting.sources.tables.vocabulary import Coded, Vocabulary
from districting.sources.times.collector import TimeCollector, When
from districting.sources.times.model import NO_TIME, Offsets, Times


@dataclass(frozen=True, eq=False, kw_only=True)
class CallTimes:
    """The times of each row of a table."""

    cars: Completed
    offset: Offsets  # of the clock that all of a row's times are on, or NO_OFFSET
    is_car: Bools  # false for the rows of a log that only go on with a car's trip
    notes: tuple[str, ...]


class CallTimeCollector:
    def __init__(
        self, columns: CallColumns, *, name: str, mark: str | None, date_order: str | None, time_zone: str | None
    ) -> None:
        self._columns = columns
        self._name = name
        self._mark = mark
        self._date_order = date_order
        self._zone = time_zone
        self._times = {role: TimeCollector(time) for role, time in columns.times.items()}
        self._texts = {role: Vocabulary() for role in (*columns.units, *["status"] * bool(columns.statuses))}
        self._notes: list[str] = []

    def add(self, batch: pa.Table) -> None:
        for collector in self._times.values():
            collector.add(batch)
        for role, texts in self._texts.items():
            texts.add(batch[self._columns.named[role]].combine_chunks())

    def finish(self, main: When, *, call: Ints, unit: Codes, local_zone: str | None) -> CallTimes:
        """`main` is the incident's own time, which stands in for the receipt.

        `call` is the first row of each row's call, and `local_zone` is the time zone of the calls' place.
        """
        whens = {"received": main} | {role: self._when(role, main) for role in self._times}
        whens["received"] = whens["received"].take(lenders(call, whens["received"].minute >= 0))
        clocks = [role for role, time in self._columns.times.items() if time.borrows_day]
        times, offset, remark = on_one_clock(whens, clocks=clocks, zone=self._zone, local_zone=local_zone)
        if remark:
            self._notes.append(f"In {self._name}, {remark}. If they are in another zone, give it with --time-zone.")
        is_car = np.ones(len(call), dtype=np.bool_)
        if self._columns.statuses:
            times |= trips(call, unit, self._marks(self._texts["status"].finish()), times.pop("changed"))
            is_car = ~np.isnat(times["dispatched"]) | ~np.isnat(times["arrived"])
        stamps: dict[str, Times] = {role: times.get(role, np.full(len(call), NO_TIME)) for role in CALL_STAMPS}
        cars = completed(
            stamps,
            {role: self._minutes(role) for role in self._columns.units},
            may_be_unsent={"dispatched", "arrived"} <= times.keys(),
            outranked=self._columns.outranked,
        )
        if whens["received"].doubtful and main.doubtful:
            for values in cars.stamps.values():
                values[np.isnat(main.time)] = NO_TIME
        notes = [note for note in dict.fromkeys(self._notes) if note not in main.notes]
        return CallTimes(cars=cars, offset=offset, is_car=is_car, notes=tuple(notes))

    def _when(self, role: str, main: When) -> When:
        when = self._times[role].finish(
            name=self._name, date_order=self._date_order, time_zone=self._zone, has_24_hours=main.has_times
        )
        self._notes += when.notes
        return when

    def _minutes(self, role: str) -> Floats:
        column = self._texts[role].finish()
        durations = Durations.of(column, self._mark)
        if len(unread := np.flatnonzero(durations.is_unread)):
            self._notes.append(
                f"{self._name} has {count(len(unread), 'row')} whose {self._columns.named[role]!r} could not be read, "
                f"such as {column.texts[column.codes[unread[0]]][:60]!r}. Such rows have no duration."
            )
        return durations.minutes(self._columns.units[role])

    def _marks(self, statuses: Coded) -> Ints:
        """The place in CALL_STAMPS of what each row's status means, or -1."""
        meanings = self._columns.statuses
        if later := [text for text in statuses.texts if fold(text) not in meanings and not is_blank(text)]:
            self._notes.append(
                f"{self._name} has statuses that its first rows lack, which were not used: {quoted(later)}."
            )
        places = {status: CALL_STAMPS.index(role) for status, role in meanings.items() if role}
        return statuses.map(lambda text: places.get(fold(text), -1), np.int64)

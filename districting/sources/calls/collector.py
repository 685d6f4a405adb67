"""Read when each row's car was sent, arrived and cleared, from times or from durations."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from districting._arrays import Floats
from districting.sources import CALL_STAMPS
from districting.sources.calls.columns import CallColumns
from districting.sources.tables.numbers import decimal_mark, parse_duration
from districting.sources.tables.vocabulary import Vocabulary
from districting.sources.times.collector import TimeCollector, When
from districting.sources.times.columns import TimeColumns
from districting.sources.times.model import DAY_MINUTES, Times, minutes_between

_NO_TIME = np.datetime64("NaT", "s")


@dataclass(frozen=True, eq=False, kw_only=True)
class CallTimes:
    """As recorded, for each row of a table, less any dispatch or arrival that is out of order."""

    stamps: dict[str, Times]
    busy_min: Floats
    is_unsent: np.ndarray  # closed with neither a dispatch nor an arrival
    is_disordered: np.ndarray


class CallTimeCollector:
    def __init__(self, columns: CallColumns, main: TimeColumns) -> None:
        self._columns = columns
        self._stamps: dict[str, TimeCollector] = {}
        day = {role: main.roles[role] for role in ("date", "year", "month", "day") if role in main.roles}
        for role in columns.named.keys() & CALL_STAMPS:
            roles = {"date": columns.named[role]}
            if role in columns.clocks:
                roles = ({"date": columns.dates[role]} if role in columns.dates else day) | {"time": roles["date"]}
            self._stamps[role] = TimeCollector(TimeColumns(roles))
        self._durations = {role: Vocabulary() for role in columns.minutes}

    def add(self, batch: pa.Table) -> None:
        for collector in self._stamps.values():
            collector.add(batch)
        for role, texts in self._durations.items():
            texts.add(batch[self._columns.named[role]].combine_chunks())

    def finish(
        self, main: When, *, name: str, mark: str | None, date_order: str | None, time_zone: str | None
    ) -> CallTimes:
        """The times of each row. `main` is the incident's own time, which stands in for the receipt."""
        whens = {"received": main} | {
            role: each.finish(name=name, date_order=date_order, time_zone=time_zone)
            for role, each in self._stamps.items()
        }
        spans = {role: self._minutes(role, mark) for role in self._durations}
        # Day and month may be in doubt. A wrong order makes the calls that span midnight last for weeks.
        by_order = [self._in_order(whens, order) for order in whens["received"].readings]
        stamps = min(
            by_order, key=lambda times: np.nansum(np.abs(minutes_between(times["received"], times["cleared"])))
        )
        times = _completed(stamps, spans, may_be_unsent={"dispatched", "arrived"} <= self._stamps.keys())
        if whens["received"].doubtful and main.doubtful:
            for values in times.stamps.values():
                values[np.isnat(main.time)] = _NO_TIME
        return times

    def _minutes(self, role: str, mark: str | None) -> Floats:
        column = self._durations[role].finish()
        size = self._columns.minutes[role]
        mark = decimal_mark(column.texts[:1000]) or mark
        return column.map(lambda text: parse_duration(text, mark) * (1 if ":" in text else size), np.float64)

    def _in_order(self, whens: dict[str, When], order: str) -> dict[str, Times]:
        stamps: dict[str, Times] = {}
        for role in CALL_STAMPS:
            when = whens.get(role, whens["received"])
            readings = [when.readings[order]] if order in when.readings else list(when.readings.values())
            if stamps:
                readings.sort(key=lambda time: np.nansum(np.abs(minutes_between(stamps["received"], time))))
            time = np.where((when.minute >= 0) & (role in whens), readings[0], _NO_TIME)
            if stamps and role in self._columns.clocks:  # a time of day long before the receipt is on the next day
                time[minutes_between(stamps["received"], time) < -DAY_MINUTES / 2] += np.timedelta64(1, "D")
            stamps[role] = time
        return stamps


def _completed(stamps: dict[str, Times], spans: dict[str, Floats], *, may_be_unsent: bool) -> CallTimes:
    """Fill each missing time from the durations, and measure from the dispatch, else the arrival, else the receipt."""
    received, dispatched, arrived, cleared = (stamps[role] for role in CALL_STAMPS)
    is_unsent = may_be_unsent & np.isnat(dispatched) & np.isnat(arrived) & ~np.isnat(cleared)
    unknown = np.full(len(received), np.nan)
    wait, drive, response, scene, busy, total = (
        spans.get(role, unknown) for role in ("wait", "drive", "response", "scene", "busy", "total")
    )
    wait = _first(response - drive, wait)  # a response time also takes in the call itself
    dispatched = _first(dispatched, _after(received, wait), _after(arrived, -drive))
    arrived = _first(arrived, _after(dispatched, drive), _after(received, response), _after(cleared, -scene))
    waited = minutes_between(received, dispatched)
    odd_dispatch = (waited < -60) | (waited > 7 * DAY_MINUTES)
    dispatched = np.where(odd_dispatch, _NO_TIME, dispatched)
    driven = minutes_between(_first(dispatched, received), arrived)
    odd_arrival = (driven < 0) | (driven > np.where(np.isnat(dispatched), 7, 1) * DAY_MINUTES)
    arrived = np.where(odd_arrival, _NO_TIME, arrived)
    start = _first(dispatched, arrived, received)
    to_scene = np.nan_to_num(_first(minutes_between(dispatched, arrived), np.where(odd_arrival, np.nan, drive)))
    to_start = np.nan_to_num(_first(minutes_between(received, start), wait))
    on_scene = np.where(scene < 0, scene, to_scene + scene)
    busy = _first(busy, minutes_between(start, cleared), on_scene, total - to_start)
    cleared = _first(cleared, _after(start, busy))
    is_late = (arrived > cleared) & (busy >= 0)
    return CallTimes(
        stamps=dict(
            zip(CALL_STAMPS, (received, dispatched, np.where(is_late, _NO_TIME, arrived), cleared), strict=True)
        ),
        busy_min=busy,
        is_unsent=is_unsent & np.isnan(spans.get("busy", unknown)),
        is_disordered=odd_dispatch | odd_arrival | is_late,
    )


def _first(values: np.ndarray, *others: np.ndarray) -> np.ndarray:
    """For each row, the first that is neither NaN nor NaT."""
    for other in others:
        values = np.where(np.isnan(values), other, values)
    return values


def _after(time: Times, minutes: Floats) -> Times:
    return time + np.round(np.clip(minutes, -1e9, 1e9) * 60).astype("timedelta64[s]")

"""Read a batch of timestamps at once. Cells of one shape share a pattern, and the digits are read as arrays."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from districting._arrays import Bools, Ints
from districting.sources.tables.model import is_blank
from districting.sources.times.dates import date_keys
from districting.sources.times.model import DAY_SECONDS
from districting.sources.times.patterns import ANY_WEEKDAY, DateKind, Digits, Pattern, find_pattern

NO_OFFSET = np.iinfo(np.int16).min
_EARLIEST_UNIX = 4e8  # 1982. Smaller numbers are more often something else.
_NOTHING = Pattern()


@dataclass(frozen=True, kw_only=True)
class Stamps:
    """What each cell says. An unread cell has no date and no time of day."""

    date: Ints  # keys for `dates.day_of`, or 0
    seconds: NDArray[np.int32]  # after midnight, up to 24:00, or -1
    has_half: Bools  # a.m. or p.m. is marked
    offset: NDArray[np.int16]  # minutes ahead of UTC, or NO_OFFSET
    is_unread: Bools  # though not blank
    zones: frozenset[str]  # names that give no offset


def read_stamps(cells: pa.Array | Sequence[str]) -> Stamps:
    """
    >>> stamps = read_stamps(["5 mars 2024 à 13h30", "오후 1:30", "", "13:30 or so"])
    >>> stamps.seconds.tolist(), stamps.is_unread.tolist()
    ([48600, 48600, -1, -1], [False, False, False, True])
    """
    column = _Column(cells if isinstance(cells, pa.Array) else pa.array(cells, pa.string()))
    kind = column.spread(lambda pattern: pattern.kind)
    parts = [column.number("date", part) for part in range(3)]
    date = date_keys(kind, parts, column.spread(lambda pattern: pattern.weekdays))
    seconds, has_half, is_valid = _clocks(column)
    offset, is_offset_valid = _offsets(column)
    is_valid &= is_offset_valid
    if any(pattern.count.length for pattern in column.patterns):
        moment, is_counted = _counted(column)
        days, within = np.divmod(moment, DAY_SECONDS)
        serial = date_keys(np.full_like(days, DateKind.SERIAL), [days, days * 0, days * 0], days * 0 + ANY_WEEKDAY)
        date = np.where(is_counted, serial, date)
        seconds = np.where(is_counted, within, seconds)
        offset[is_counted & (column.spread(lambda pattern: pattern.counter.is_utc) > 0)] = 0
        is_valid |= is_counted
    is_valid &= (date > 0) | (seconds >= 0)
    return Stamps(
        date=date * is_valid,
        seconds=np.where(is_valid, seconds, -1).astype(np.int32),
        has_half=has_half & is_valid,
        offset=np.where(is_valid, offset, NO_OFFSET).astype(np.int16),
        is_unread=~is_valid & ~column.is_blank,
        zones=frozenset(pattern.zone for pattern in column.patterns) - {""},
    )


class _Column:
    """Cells taken apart into their shapes and their digits."""

    def __init__(self, cells: pa.Array) -> None:
        cells = cells.cast(pa.string()).fill_null("")
        _, offsets, content = cells.buffers()
        ends = np.frombuffer(offsets, np.int32)[cells.offset : cells.offset + len(cells) + 1]
        text = np.frombuffer(content or b"", np.uint8)[ends[0] : ends[-1]]
        values = text - np.uint8(ord("0"))
        is_digit = values < 10
        buffers = pa.py_buffer(ends - ends[0]), pa.py_buffer(text - values * is_digit)
        coded = pa.StringArray.from_buffers(len(cells), *buffers).dictionary_encode()
        shapes: list[str] = coded.dictionary.to_pylist()
        self._codes = coded.indices.to_numpy().astype(np.intp)
        self.patterns = [find_pattern(shape) or _NOTHING for shape in shapes]
        self.is_blank: Bools = np.array([is_blank(shape) for shape in shapes], dtype=np.bool_)[self._codes]
        self._digits = np.compress(is_digit, values)
        lengths = np.array([shape.count("0") for shape in shapes], dtype=np.int64)[self._codes]
        self._firsts = np.cumsum(lengths) - lengths

    def spread(self, fact: Callable[[Pattern], float], dtype: type = np.int64) -> Ints:
        """A fact of each cell's pattern."""
        return self._each([fact(pattern) for pattern in self.patterns], dtype)

    def number(self, field: str, part: int | None = None) -> Ints:
        """The number that each cell has in a field of its pattern."""
        places: list[Digits] = [getattr(pattern, field) for pattern in self.patterns]
        places = places if part is None else [parts[part] for parts in places]  # type: ignore[misc]
        number = self._each([place.value for place in places])
        lengths = [place.length for place in places]
        if any(lengths):
            start = self._firsts + self._each([place.start for place in places])
            length = self._each(lengths)
            shortest = min(lengths)
            for step in range(max(lengths)):
                longer = number * 10 + self._digits.take(start + step, mode="clip")
                number = longer if step < shortest else np.where(step < length, longer, number)
        return number

    def _each(self, by_shape: Sequence[float], dtype: type = np.int64) -> Ints:
        if len(set(by_shape)) == 1:
            return np.full(len(self._codes), by_shape[0], dtype=dtype)
        return np.array(by_shape, dtype=dtype).take(self._codes)


def _clocks(column: _Column) -> tuple[Ints, Bools, Bools]:
    """Seconds after midnight, whether a.m. or p.m. is marked, and whether there is such a time."""
    hour, minute, second = (column.number("clock", part) for part in range(3))
    half = column.spread(lambda pattern: pattern.half)
    is_valid = (minute < 60) & (second <= 60) & ((half < 0) | (hour <= 12) | ((half == 1) & (hour < 24)))
    hour = np.where(half < 0, hour, hour % 12 + 12 * half)
    seconds = hour * 3600 + minute * 60 + np.minimum(second, 59)
    has_clock = column.spread(lambda pattern: pattern.clock[0].length) > 0
    return np.where(has_clock, seconds, -1), half >= 0, is_valid & (seconds <= DAY_SECONDS)


def _offsets(column: _Column) -> tuple[Ints, Bools]:
    sign = column.spread(lambda pattern: pattern.sign)
    if not sign.any():
        return sign + NO_OFFSET, sign == 0
    hours, minutes = (column.number("offset", part) for part in range(2))
    offset = sign * (hours * 60 + minutes)
    is_valid = (offset >= -12 * 60) & (offset <= 14 * 60) & np.isin(minutes, (0, 30, 45))
    return np.where(sign == 0, NO_OFFSET, offset), is_valid


def _counted(column: _Column) -> tuple[Ints, Bools]:
    """Seconds since 1970 for bare numbers, and whether that is a likely time.

    SAS and Stata count from 1960, so their numbers would pass for Unix times ten years on. None may lie far ahead.
    """
    steps = column.number("count") * column.spread(lambda pattern: pattern.counter.seconds, np.float64)
    moment = np.rint(steps).astype(np.int64) + column.spread(lambda pattern: pattern.counter.epoch)
    is_unix = column.spread(lambda pattern: pattern.counter.is_utc) > 0
    is_counted = np.where(
        is_unix,
        (moment > _EARLIEST_UNIX) & (moment < time.time() + 366 * DAY_SECONDS),
        (moment > 0) & (moment < 130 * 365 * DAY_SECONDS),
    )
    return moment * is_counted, is_counted

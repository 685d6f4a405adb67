"""Turn the dates of a column into days, under each order of day and month that they allow."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from districting._arrays import Ints
from districting.sources import DATE_ORDERS
from districting.sources.times.patterns import DateKind

_EPOCH = date(1970, 1, 1)
_MISTYPED = 0.02  # the share of dates that may contradict the order of the rest
_BUDDHIST_ERA = 543  # Thai Windows writes 2567 for 2024
# Spreadsheets, databases and languages put these dates before a time of day that has none.
_DUMMY_YEARS = (1753, 1899, 1900, 1904, 1970)
_DUMMY_DATES = ([1, 1, 1], [0, 1, 1], [12, 30, 99], [0, 0, 1], [1, 1, 2000], [1, 1, 70])


class Day(NamedTuple):
    number: int  # of days since 1970
    is_month: bool = False


Days = list[Day | None]


def date_keys(kind: Ints, parts: Sequence[Ints], weekdays: Ints) -> Ints:
    """Each date as written, in one number, so that the few different ones can be worked out one by one."""
    return (kind << 56 | weekdays << 48 | parts[0] << 32 | parts[1] << 16 | parts[2]) * (kind > 0)


def day_of(key: int, order: str, *, is_given: bool = False) -> Day | None:
    """The day that a key stands for. `order` is "dmy", "mdy" or "ymd", and settles only what the date leaves open."""
    kind, parts = _unpacked(key)
    if kind in (DateKind.NONE, DateKind.SERIAL):
        return Day(parts[0]) if kind else None
    if kind == DateKind.NAMED:  # 05-MAR-24 is day first unless the user says otherwise
        order = "ymd" if is_given and order == "ymd" else "dmy"
    elif kind != DateKind.OPEN:
        order = "ymd"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    year = _full_year(year)
    if not 1900 < year < 2100:  # databases write 1899-12-30, 1900-01-01 or 9999-12-31 for no date
        return None
    try:
        found = date(year, month, 1 if kind == DateKind.MONTH else day)
    except ValueError:
        return None
    return Day((found - _EPOCH).days, kind == DateKind.MONTH) if key >> 48 + found.weekday() & 1 else None


def any_day(key: int) -> Day | None:
    return day_of(key, "mdy") or day_of(key, "dmy") or day_of(key, "ymd")


def is_dummy(key: int) -> bool:
    parts = _unpacked(key)[1]
    return max(parts) in _DUMMY_YEARS or sorted(parts) in _DUMMY_DATES


def possible_days(keys: Sequence[int], witnesses: Iterable[int], given: str | None) -> dict[str, Days]:
    """The days under each order that fits. The order is named "" if it makes no difference.

    `witnesses` are dates from other columns. A `given` order is the only one returned, unless it does not fit.
    """
    if not any(_unpacked(key)[0] == DateKind.OPEN for key in keys):
        return {"": [day_of(key, given or "ymd", is_given=bool(given)) for key in keys]}
    days = {order: [day_of(key, order, is_given=order == given) for key in keys] for order in DATE_ORDERS}
    orders = _fitting(days)
    if given:
        return {order: days[order] for order in ([given] if given in orders else orders)}
    # 15/01/23 could be in 2015, but only if that brings the file's dates closer together. A mistyped 31/02/23
    # does not make it so.
    rivals = {order: days[order] for order in days if order != "ymd"}
    if any(_read(own) >= 0.8 * _read(days["ymd"]) and _span(own) <= _span(days["ymd"]) for own in rivals.values()):
        orders = _fitting(rivals)
    if len(orders) > 1:
        others = set(witnesses)
        orders = _fitting({order: [day_of(key, order) for key in others] for order in orders})
    if len(orders) > 1 and all(days[order] == days[orders[0]] for order in orders):
        return {"": days[orders[0]]}
    return {order: days[order] for order in orders}


def _unpacked(key: int) -> tuple[int, list[int]]:
    kind = key >> 56
    parts = [key >> shift & 0xFFFF for shift in (32, 16, 0)]
    if kind != DateKind.PACKED:
        return kind, parts
    # No month is 19 or 20, so 20240131 cannot be taken for 31012024.
    if parts[1] in (19, 20):
        return DateKind.OPEN, [*divmod(parts[0], 100), parts[1] * 100 + parts[2]]
    return DateKind.YMD if parts[0] > 1000 else DateKind.NONE, parts


def _full_year(year: int) -> int:
    """The year in four digits. 50 to 69 stay as they are, and so unread: they are likelier of another calendar."""
    if year < 50 or 70 <= year < 100:
        return year + (2000 if year < 50 else 1900)
    return year - _BUDDHIST_ERA if 2500 < year < 2600 else year


def _fitting(days: dict[str, Days]) -> list[str]:
    """The orders that read the most dates. If the file mixes orders, none is ruled out."""
    read = {order: {index for index, day in enumerate(parsed) if day} for order, parsed in days.items()}
    best = max(read.values(), key=len)
    return [
        order
        for order, indices in read.items()
        if len(indices) == len(best) or len(indices - best) > _MISTYPED * len(best)
    ]


def _read(days: Days) -> int:
    return sum(day is not None for day in days)


def _span(days: Days) -> int:
    """From the first date to the last, less a tenth at each end."""
    numbers = sorted(day.number for day in days if day) or [0]
    return numbers[-1 - len(numbers) // 10] - numbers[len(numbers) // 10]

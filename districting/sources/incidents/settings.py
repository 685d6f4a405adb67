"""What a user can say about incident files: how to read them, and what counts as workload."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from districting.errors import InputError
from districting.sources import CALL_ROLES, DATE_ORDERS, WORKLOADS
from districting.sources.calls.columns.model import Given
from districting.sources.times.model import DAY_MINUTES

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAY_GROUPS = {"weekdays": "mon-fri", "weekday": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Overrides for what is otherwise worked out from the file."""

    crs: str | None = None
    x_column: str | None = None
    y_column: str | None = None
    location_column: str | None = None  # both coordinates in one cell: "(lat, lon)", WKT or GeoJSON
    time_columns: tuple[str, ...] = ()  # a date, and perhaps a time; or year, month, day, hour, minute
    category_column: str | None = None
    call_columns: tuple[str, ...] = ()  # "arrived=OnScene": one of CALL_ROLES, and its column
    date_order: str | None = None  # one of DATE_ORDERS
    time_zone: str | None = None  # such as "America/Chicago": times marked as UTC are moved into it
    encoding: str | None = None
    swap_xy: bool = False  # the file has latitude where longitude belongs

    def __post_init__(self) -> None:
        if (self.x_column is None) != (self.y_column is None):
            raise InputError("--x-column and --y-column go together. Give both or neither.")
        if self.x_column and self.location_column:
            raise InputError("Give --location-column, or --x-column and --y-column, but not both.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"--date-order must be one of {', '.join(DATE_ORDERS)}, not {self.date_order!r}.")
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"--encoding {self.encoding!r} is unknown. Try utf-8, cp1252 or cp1250.") from None
        try:
            if self.time_zone:
                ZoneInfo(self.time_zone)
        except (LookupError, ValueError, OSError):
            raise InputError(f"--time-zone {self.time_zone!r} is unknown. Write it as America/Chicago.") from None
        self.call_roles()

    def call_roles(self) -> dict[str, Given]:
        """What `call_columns` says of each role.

        >>> Reading(call_columns=("Arrived=On Scene", "priority=Code:3,2")).call_roles()
        {'arrived': Given(column='On Scene', options=()), 'priority': Given(column='Code', options=('3', '2'))}
        """
        roles = {}
        for text in self.call_columns:
            role, equals, column = text.partition("=")
            role = role.strip().lower()
            if not equals or role not in CALL_ROLES:
                raise InputError(f"--call-column {text!r} is not ROLE=COLUMN. The roles are {', '.join(CALL_ROLES)}.")
            if role in roles:
                raise InputError(f"--call-column names two columns for {role}. Give one.")
            roles[role] = Given.parse(role, column.strip())
        return roles


@dataclass(frozen=True)
class Condition:
    """One --where."""

    column: str
    is_negated: bool
    values: str  # with commas between them

    @classmethod
    def parse(cls, text: str) -> "Condition":
        match = re.fullmatch(r"\s*([^=]*?[^=!<>\s])\s*(!=|<>|==?)(.*)", text, re.DOTALL)
        if not match:
            raise InputError(f"--where {text!r} is not COLUMN=A,B or COLUMN!=A,B.")
        return cls(match[1], not match[2].startswith("="), match[3])

    def __str__(self) -> str:
        return f"{self.column}{'!=' if self.is_negated else '='}{self.values}"


@dataclass(frozen=True, kw_only=True)
class Workload:
    """Which incidents count, and for how much."""

    since: date | None = None
    until: date | None = None  # inclusive
    hours: str | None = None  # "22-6" or "07:30-15:30,18-20"; the end is not included
    weekdays: tuple[str, ...] = ()  # "fri", "Saturday", "mon-thu", "weekend"
    categories: tuple[str, ...] = ()  # in any letter case; * stands for any text
    exclude_categories: tuple[str, ...] = ()
    where: tuple[str, ...] = ()  # "agency=Police,Sheriff" or "onview!=Y"; all must hold
    count: str = "rows"  # one of WORKLOADS
    service_minutes: float | None = None  # a car's time on a call, where the file has none
    weight_column: str | None = None
    category_weights: str | Path | None = None  # a table of two columns: category and weight
    drop_hotspots: bool = False

    def __post_init__(self) -> None:
        if self.since and self.until and self.since > self.until:
            raise InputError(f"--since {self.since} is after --until {self.until}.")
        if self.count not in WORKLOADS:
            raise InputError(f"--workload must be one of {', '.join(WORKLOADS)}, not {self.count!r}.")
        if self.service_minutes is not None and not 0 < self.service_minutes <= DAY_MINUTES:
            raise InputError(f"--service-minutes must be above 0 and at most 1440, not {self.service_minutes:g}.")
        self.minutes_of_day()
        self.weekday_numbers()
        self.conditions()

    def conditions(self) -> list[Condition]:
        return [Condition.parse(text) for text in self.where]

    def minutes_of_day(self) -> frozenset[int]:
        """The minutes after midnight that `hours` covers.

        >>> len(Workload(hours="22-6").minutes_of_day())
        480
        """
        spans = self.hours.split(",") if self.hours else []
        return frozenset(minute for span in spans for minute in _minutes(span))

    def weekday_numbers(self) -> frozenset[int]:
        """The days that `weekdays` covers, with Monday as 0.

        >>> sorted(Workload(weekdays=("sat-mon", "Wednesday")).weekday_numbers())
        [0, 2, 5, 6]
        """
        return frozenset(day for spans in self.weekdays for span in spans.split(",") for day in _days(span))


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What must be read besides each row's place, time and category."""

    weight_column: str | None = None
    where_columns: tuple[str, ...] = ()
    ids: bool = True
    earlier_id: str | None = None  # the column of ids in an earlier table, so that ids are compared like with like
    dispatches: bool = False
    asks: bool = True  # which to read, of columns that fit equally well; otherwise the first is read, with a note

    @classmethod
    def of(cls, workload: Workload, *, dispatches: bool) -> "Needs":
        return cls(
            weight_column=workload.weight_column,
            where_columns=tuple(sorted({condition.column for condition in workload.conditions()})),
            dispatches=dispatches or workload.count == "time",
        )


def _minutes(span: str) -> list[int]:
    match = re.fullmatch(r"\s*(\d\d?)(?::?([0-5]\d))?\s*[-\u2013]\s*(\d\d?)(?::?([0-5]\d))?\s*", span)
    if match:
        start, end = (int(match[group]) * 60 + int(match[group + 1] or 0) for group in (1, 3))
        if start != end and start < DAY_MINUTES and end <= DAY_MINUTES:
            return [minute % DAY_MINUTES for minute in range(start, end if end > start else end + DAY_MINUTES)]
    raise InputError(f"--hours {span!r} is not a span of the 24-hour clock, such as 8-16, 22-6 or 07:30-15:30.")


def _days(span: str) -> list[int]:
    span = span.strip().lower()
    start, _, end = _WEEKDAY_GROUPS.get(span, span).partition("-")
    first = _day(start)
    last = _day(end or start)
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _day(name: str) -> int:
    days = [number for number, weekday in enumerate(_WEEKDAYS) if weekday.startswith(name.strip())]
    if len(days) != 1:
        raise InputError(f"--weekdays {name!r} is not a day. Write, for example, fri,sat or mon-fri or weekend.")
    return days[0]

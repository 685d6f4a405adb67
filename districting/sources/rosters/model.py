"""The cars that each district has on duty, by day and shift."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from districting._arrays import Ints
from districting._words import listing
from districting.errors import InputError
from districting.sources.rosters.days import EVERY_DAY, Days, describe_days
from districting.sources.rosters.shifts import ALL_DAY, Shift
from districting.sources.tables.names import Spellings, name_key
from districting.sources.times.model import DAY_MINUTES, WEEK_MINUTES

ANY = "*"
"""Stands for each district that the roster does not name."""
MOST_CARS = 1000


@dataclass(frozen=True, kw_only=True)
class Duty:
    """Some cars of one district that work one shift. A night shift belongs to the day on which it starts."""

    district: str = ANY
    days: Days = EVERY_DAY
    shift: Shift = ALL_DAY
    cars: int = 1
    call_sign: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Roster:
    duties: tuple[Duty, ...]
    source: str = ""
    """The table that it was read from, if any."""
    reading_notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, cars: int) -> "Roster":
        """The same cars in each district, at all hours."""
        if not 1 <= cars <= MOST_CARS:
            raise InputError(f"--cars must be from 1 to {MOST_CARS:,} for each district, or a table, not {cars:,}.")
        return cls(duties=(Duty(cars=cars),))

    @cached_property
    def by_district(self) -> dict[str, list[Duty]]:
        """Under each name as the table spells it."""
        found: dict[str, list[Duty]] = {}
        for duty in self.duties:
            found.setdefault(duty.district, []).append(duty)
        return found

    @cached_property
    def districts(self) -> list[str]:
        """The districts that it names, each in one spelling."""
        return list({name_key(name): name for name in self.by_district if name != ANY}.values())

    def table(self, names: Sequence[str]) -> Ints:
        """The cars on duty, with a column for each district.

        It has a row for each minute of the day if all days are alike, and else of the week, from Monday at 00:00.
        """
        week = np.column_stack([on_duty(duties) for duties in self._duties_of(names)])
        days = week.reshape(7, DAY_MINUTES, len(names))
        return days[0].copy() if (days == days[0]).all() else week

    def renamed(self, old: Sequence[str], new: Sequence[str]) -> "Roster":
        """The same cars on the same ground, for districts that now have other names."""
        groups = zip((ANY, *new), (self._usual, *self._duties_of(old)), strict=True)
        return Roster(duties=tuple(replace(duty, district=name) for name, duties in groups for duty in duties))

    def check(self, names: Sequence[str]) -> None:
        """Refuse a table that is of other districts altogether."""
        if ANY not in self.by_district and not any(map(self._spellings.like, names)):
            raise InputError(
                f"{self.source} gives cars to {listing(self.districts)}, but the districts are {listing(names)}. "
                "Use the districts' names, or * for any district."
            )

    def notes(self, names: Sequence[str]) -> list[str]:
        """How the table was read, and where it does not fit these districts."""
        notes = list(self.reading_notes)
        if ANY not in self.by_district and (lacking := [name for name in names if not self._spellings.like(name)]):
            notes.append(
                f"{self.source} has no row for {listing(lacking)}, so each has the same cars as "
                f"{self._usual[0].district}. A row for the district * sets that."
            )
        known = Spellings(names)
        if unused := [name for name in self.districts if not known.like(name)]:
            notes.append(f"Not used from {self.source}, since no district has the name: {listing(unused)}.")
        return notes

    @cached_property
    def _spellings(self) -> Spellings:
        return Spellings(self.by_district)

    @cached_property
    def _usual(self) -> list[Duty]:
        """The duties of a district that has none of its own."""
        if ANY in self.by_district:
            return self.by_district[ANY]
        groups = [self._under(self._spellings.like(name)) for name in self.districts]
        staffed = [(on_duty(duties).tobytes(), duties) for duties in groups if any(duty.cars for duty in duties)]
        return dict(staffed)[Counter(week for week, _ in staffed).most_common(1)[0][0]]

    def _duties_of(self, names: Sequence[str]) -> list[list[Duty]]:
        known = Spellings(names)
        groups = []
        for name in names:
            # Where a layer has both 01 and 1, each has the rows that are spelled its way.
            spellings = [each for each in self._spellings.like(name) if name in known.meant_by(each)]
            duties = self._under(spellings or self._spellings.like(name))
            check_once(duties, self.source)
            groups.append(duties or self._usual)
        return groups

    def _under(self, spellings: Iterable[str]) -> list[Duty]:
        return [duty for spelling in spellings for duty in self.by_district[spelling]]


def on_duty(duties: Iterable[Duty]) -> Ints:
    """The cars in each minute of the week. Sunday's night shift runs on into Monday."""
    week = np.zeros(WEEK_MINUTES, dtype=np.int64)
    for duty in duties:
        for day in duty.days:
            start = day * DAY_MINUTES + duty.shift.start
            end = start + duty.shift.minutes
            week[start:end] += duty.cars
            week[: max(0, end - WEEK_MINUTES)] += duty.cars
    return week


def check_once(duties: Iterable[Duty], source: str, *, advice: str = "") -> None:
    """Refuse two of a district's duties for one shift of one day, which may add up or be alternatives."""
    taken: dict[tuple[Shift, str], Days] = {}
    for duty in duties:
        before = taken.get((duty.shift, duty.call_sign), frozenset())
        if twice := before & duty.days:
            when = "" if twice == EVERY_DAY else f" on {describe_days(twice)}"
            if duty.shift.minutes == DAY_MINUTES and duty.shift.start:
                advice = "If they are a day and a night shift, add am and pm."
            raise InputError(
                f"{source} has more than one row for {duty.district} in the hours {duty.shift}{when}. "
                f"Give each district, day and shift once, with all its cars. {advice}".strip()
            )
        taken[duty.shift, duty.call_sign] = before | duty.days

"""How many cars each district has on duty at each minute of the day."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from districting._arrays import Ints
from districting._words import listing
from districting.errors import InputError
from districting.sources.tables.formats import open_tables
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import words
from districting.sources.times.model import DAY_MINUTES

MOST_CARS = 1000

_ANY = "*"
_DISTRICT = re.compile(r"district|beat|sector|precinct|zone|area|station|name")
_SHIFT = re.compile(r"shift|watch|tour|hours|time|period")
_CARS = re.compile(r"\bcars?\b")
_COUNT = re.compile(r"\b(units?|vehicles?|patrols?|engines?|count|number)\b")
_START = re.compile(r"\b(start|starts|from|begin|begins)\b")
_END = re.compile(r"\b(end|ends|to|until|finish)\b")
_CLOCK = r"(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?|h)?\s*(?:([ap])\.?m?\.?)?"
_HOURS = re.compile(rf"(?<![\d:]){_CLOCK}\s*(?:[-\u2010-\u2015\u2212_]|to)\s*{_CLOCK}(?![\d:])", re.IGNORECASE)
_EXAMPLE = "Give it the columns district, shift and cars, with rows such as 12,07:00-15:00,2."


@dataclass(frozen=True, eq=False, kw_only=True)
class Roster:
    """Each district's roster: the number of cars on duty in each minute of the day."""

    usual: Ints
    """The roster of a district that has none of its own."""
    by_district: Mapping[str, Ints] = field(default_factory=dict)
    """By the table's names."""
    source: str = ""

    @classmethod
    def of(cls, cars: int | str | Path) -> "Roster":
        """From a number for each district, or a table."""
        if not isinstance(cars, int):
            return _read(cars)
        if not 1 <= cars <= MOST_CARS:
            raise InputError(f"--cars must be from 1 to {MOST_CARS:,} for each district, or a table, not {cars:,}.")
        return cls(usual=np.full(DAY_MINUTES, cars))

    def table(self, names: Sequence[str]) -> Ints:
        """A row for each minute, and a column for each district."""
        rosters = {_key(name): roster for name, roster in self.by_district.items()}
        return np.column_stack([rosters.get(_key(name), self.usual) for name in names])

    def check(self, names: Sequence[str]) -> None:
        """Refuse a table that is of other districts altogether."""
        if (
            self.by_district
            and _ANY not in self.by_district
            and not set(map(_key, names)) & set(map(_key, self.by_district))
        ):
            raise InputError(
                f"{self.source} gives cars to {listing(self.by_district)}, but the districts are {listing(names)}. "
                "Use the districts' names, or * for any district."
            )

    def notes(self, names: Sequence[str]) -> list[str]:
        listed = set(map(_key, self.by_district))
        known = {*map(_key, names), _ANY}
        notes = []
        if (
            self.by_district
            and _ANY not in listed
            and (lacking := [name for name in names if _key(name) not in listed])
        ):
            notes.append(
                f"{self.source} has no row for {listing(lacking)}, so each has the cars that most districts in it "
                "have. A row for the district * sets that."
            )
        if unused := [name for name in self.by_district if _key(name) not in known]:
            notes.append(f"Not used from {self.source}, since no district has the name: {listing(unused)}.")
        return notes


def _key(name: str) -> str:
    """A district's name in the form in which it is compared. Spreadsheets drop leading zeros and add decimals.

    >>> _key("0111"), _key("111.0"), _key(" North  End")
    ('111', '111', 'north end')
    """
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return number[1] if (number := re.fullmatch(r"0*(\d+)(?:[.,]0)?", name)) else name


def _read(path: str | Path) -> Roster:
    with open_tables(path) as (tables, _):
        if not tables:
            raise InputError(f"{path} holds no table of cars. {_EXAMPLE}")
        source = tables[0].name
        cells = tables[0].cells()
    cells = {name: [cell.strip() for cell in column] for name, column in cells.items()}
    cells = {name: column for name, column in cells.items() if any(column) or _DISTRICT.search(words(name))}
    rosters: dict[str, Ints] = {}
    spellings: dict[str, str] = {}
    seen = set()
    for district, hours, cars in _shifts(cells, source):
        name = spellings.setdefault(_key(district), district)
        if (name, hours) in seen:
            raise InputError(
                f"{source} has more than one row for {name} in the hours {hours}. Every day is staffed alike: "
                "give each district and shift once."
            )
        seen.add((name, hours))
        rosters[name] = rosters.get(name, 0) + _cars(cars, district, source) * _minutes(hours, source)
    if not any(roster.any() for roster in rosters.values()):
        raise InputError(f"{source} puts no car on duty. {_EXAMPLE}")
    staffed = Counter(tuple(roster.tolist()) for roster in rosters.values() if roster.any())
    commonest = staffed.most_common(1)[0][0]
    return Roster(usual=rosters.get(_ANY, np.array(commonest)), by_district=rosters, source=source)


def _shifts(cells: dict[str, list[str]], source: str) -> Iterator[tuple[str, str, str]]:
    """The district, the hours and the cars of each shift, whether shifts are rows or columns."""

    def find(pattern: re.Pattern[str], *taken: str | None) -> str | None:
        return next((name for name in cells if name not in taken and pattern.search(words(name))), None)

    wide = [name for name in cells if _HOURS.search(name)]
    start = find(_START, *wide)
    end = find(_END, *wide)
    shifts = [name for name in cells if _SHIFT.search(words(name)) and name not in (*wide, start, end, find(_CARS))]
    spans = max(shifts, key=lambda name: any(map(_HOURS.search, cells[name])), default=None)
    taken = (*wide, start, end, *shifts)
    district = find(_DISTRICT, *taken)
    cars = find(_CARS, *taken, district) or find(_COUNT, *taken, district)
    district = district or next((name for name in cells if name not in (*taken, cars)), None)
    if not wide and (cars is None or (start is None) != (end is None)):
        raise InputError(f"{source} has no cars that can be read in {listing(map(repr, cells)) or 'it'}. {_EXAMPLE}")
    for row in (dict(zip(cells, values, strict=True)) for values in zip(*cells.values(), strict=True)):
        name = row[district] if district else _ANY
        if not any(row.values()) or _key(name) == "total":
            continue
        if not name:
            raise InputError(f"{source} has a row with no district: {', '.join(filter(None, row.values()))}.")
        if wide:
            yield from ((name, column, "0" if is_blank(row[column]) else row[column]) for column in wide)
        elif cars:
            yield name, f"{row[start]}-{row[end]}" if start and end else row[spans] if spans else "0-24", row[cars]


def _cars(text: str, district: str, source: str) -> int:
    number = re.fullmatch(r"(\d{1,4})(?:[.,]0{1,2})?", text)
    if number is None or int(number[1]) > MOST_CARS:
        raise InputError(f"{source} gives {district} {text!r} cars. Write a whole number from 0 to {MOST_CARS:,}.")
    return int(number[1])


def _minutes(hours: str, source: str) -> Ints:
    """1 for each minute of a shift. One that ends when it starts lasts all day.

    >>> [int(_minutes(hours, "").sum()) for hours in ("07-15", "Night 2230-0700", "6am to 4:30 PM", "0-24")]
    [480, 510, 630, 1440]
    """
    found = _HOURS.search(hours)
    clocks = [found.groups()[:3], found.groups()[3:]] if found else []
    if not clocks or any(int(hour) > (12 if half else 24) for hour, _, half in clocks):
        raise InputError(f"{source} has the shift {hours!r}. Give each shift's hours, such as 07:00-15:00.")
    start, end = (
        60 * (int(hour) % 12 + 12 * (half in "pP") if half else int(hour)) + int(minute or 0)
        for hour, minute, half in clocks
    )
    return ((np.arange(DAY_MINUTES) - start) % DAY_MINUTES < ((end - start) % DAY_MINUTES or DAY_MINUTES)).astype(
        np.int64
    )

"""Find the columns that say where a row is, and read coordinates from them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from districting._arrays import Floats
from districting.errors import InputError
from districting.sources.tables.model import Sample, Table
from districting.sources.tables.names import quoted, words
from districting.sources.tables.numbers import decimal_mark, parse_number, parse_numbers
from districting.sources.tables.roles import Chooser, Contender, Role, RunnerUp

_LONGITUDE = r"longit\w*|\b(?:lon|long|lng|lgt)\b|(?:lon|lng)\b|\blange\w*|dlugosc|boylam|долгота|经度|經度|経度|경도"
_LATITUDE = r"latit\w*|lat\b|\bbreite\w*|szerokosc|enlem|широта|纬度|緯度|위도"
_X = r"\bx\b|\bx(?=co|pos|utm)|(?:coord|point|geo|utm|map)x\b|\beast\w*|\b(?:este|ost|rechts)(?:wert)?\b"
_Y = r"\by\b|\by(?=co|pos|utm)|(?:coord|point|geo|utm|map)y\b|\bnorth\w*|\b(?:norte|nord|hoch)(?:wert)?\b"
_ELSEWHERE = re.compile(
    r"station|delegacia|home|resid|victim|suspect|offender|arrest|recover|centro|cent[er]{2}|\bend\b"
    r"|caller|\bunit|officer|\bavl|\bgps|tower|hospital|destin"
)
_HERE = re.compile(r"incid|event|offen[sc]e|crime|occ|\bcall\b|scene")
_SAME_PLACE = 0.002  # in degrees

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_DECIMAL = r"[-+]?\d+\.\d+"
_COMMA_DECIMAL = r"[-+]?\d+,\d+"
_TWO_NUMBERS = r"(?s)\d[.,]\d.*\d[.,]\d|[(\[].*\d\D+\d"
# How two coordinates share a cell, and whether the form itself puts x first.
_CELL_FORMS = (
    (rf"(?i)POINT\s*Z?M?\s*\(+\s*(?P<a>{_NUMBER})\s+(?P<b>{_NUMBER})", True),
    (rf"coordinates\W+?\[\s*(?P<a>{_NUMBER})\s*,\s*(?P<b>{_NUMBER})", True),
    (rf"(?is)\b(?:lon|lng)[a-z]*\W+?(?P<a>{_DECIMAL}).*\blat[a-z]*\W+?(?P<b>{_DECIMAL})", True),
    (rf"(?is)\blat[a-z]*\W+?(?P<b>{_DECIMAL}).*\b(?:lon|lng)[a-z]*\W+?(?P<a>{_DECIMAL})", True),
    (rf"[(\[]\s*(?P<a>{_NUMBER})°?\s*[,; ]\s*(?P<b>{_NUMBER})°?\s*[)\]]\s*$", False),
    (rf"^\s*(?P<a>{_DECIMAL})°?\s*[,;/ ]\s*(?P<b>{_DECIMAL})°?\s*$", False),
    (rf"^[\s(]*(?P<a>{_COMMA_DECIMAL})\s*[,;/ ]\s*(?P<b>{_COMMA_DECIMAL})[\s)]*$", False),
)


@dataclass(frozen=True, kw_only=True)
class Location:
    """Two columns (x, then y), or one whose cells match `pattern`."""

    columns: tuple[str, ...]
    pattern: str | None = None
    mark: str | None = None  # the decimal mark
    is_reversed: bool = False  # y comes first
    is_order_known: bool = True  # from the names or the format, so that a wrong order is the file's fault
    is_degrees: bool = True
    runners_up: tuple[RunnerUp, ...] = ()

    def read(self, batch: pa.Table) -> tuple[Floats, Floats]:
        """x and y, with NaN where a cell holds no number."""
        cells = [batch[column].combine_chunks() for column in self.columns]
        if self.pattern:
            parts = pc.extract_regex(pc.replace_substring(cells[0], "\u2212", "-"), self.pattern)
            cells = [pc.struct_field(parts, group) for group in "ab"]
        first, second = (parse_numbers(texts, self.mark) for texts in cells)
        return (second, first) if self.is_reversed else (first, second)

    @property
    def role(self) -> Role:
        return Role(name="place", column=", ".join(self.columns), runners_up=self.runners_up)

    @property
    def flag(self) -> str:
        """What names it."""
        axes = ("location",) if len(self.columns) == 1 else "yx" if self.is_reversed else "xy"
        return " ".join(f'--{axis}-column "{column}"' for axis, column in zip(axes, self.columns, strict=True))

    def reversed(self) -> "Location":
        return replace(self, is_reversed=not self.is_reversed)

    def __str__(self) -> str:
        return " and ".join(map(repr, self.columns))


def find_location(table: Table, sample: Sample, named: tuple[str, ...] = (), *, asks: bool = False) -> Location | None:
    """The one or two columns `named`, else the likeliest. Degrees are preferred, as they need no --crs.

    `asks` refuses two that fit equally well and give different places.
    """
    if named:
        location = _pair(sample, *named) if len(named) == 2 else _single(sample, named[0], min_share=0)
        if location is None and sample.is_whole:
            examples = quoted([value for column in named for value in sample.values[column][:2]]) or "nothing"
            raise InputError(f"{table.name} has no coordinates in {quoted(named)}: the cells hold {examples}.")
        return location
    found = [location for location in _candidates(table, sample) if location]
    if not any(location.is_degrees for location in found):
        found += [location for location in _unnamed_pairs(sample, found) if location][:1]
    by_name = {location.role.column: location for location in found}
    role = Chooser(table.name, asks=asks).choose("place", _contenders(table, sample, list(by_name.values())))
    return replace(by_name[role.column], runners_up=role.runners_up) if found else None


def _contenders(table: Table, sample: Sample, found: list[Location]) -> Iterator[Contender]:
    filled = {location: min(sample.filled[column] for column in location.columns) for location in found}
    places = _places(found, sample) if len(found) > 1 else {}
    for location in found:
        heading = words(location.columns[0])
        is_geometry = location.columns == (table.geometry,)
        merits = {
            "it is named for another place": not _ELSEWHERE.search(heading),
            "it is not in degrees": location.is_degrees or bool(table.crs and is_geometry),
            "it is mostly blank": filled[location] >= max(filled.values()) / 2,
            "it is not the layer's own points": is_geometry,
            "its headings are less plain": bool(re.search(_LONGITUDE, heading)) + len(location.columns),
            "it is not named for the incident": bool(_HERE.search(heading) or re.fullmatch(_LONGITUDE, heading)),
            "it has fewer values": filled[location] >= 0.9 * max(filled.values()),
        }
        # Projected coordinates cannot be compared, and are mostly the same places over again.
        merits["it comes later"] = 0 if location.is_degrees else -found.index(location)
        yield Contender(
            column=location.role.column,
            merits={why: float(score) for why, score in merits.items()},
            reading=places.get(location),
            is_likely=location.is_degrees
            and all(each.is_degrees for each in found if each.columns == (table.geometry,)),
            flag=location.flag,
        )


def _places(found: list[Location], sample: Sample) -> dict[Location, NDArray[np.complex128]]:
    """The rows' places by each location in degrees. Those that nearly all lie near an earlier one's are made equal."""
    places: dict[Location, NDArray[np.complex128]] = {}
    for location in (each for each in found if each.is_degrees):
        x, y = location.read(sample.head)
        place = np.where((x == 0) | (y == 0), np.nan, np.minimum(x, y) + 1j * np.maximum(x, y))  # in either order
        for earlier in places.values():
            if np.mean(np.abs(place - earlier) > _SAME_PLACE) <= 0.05:
                place = earlier
        places[location] = place
    return places


def _candidates(table: Table, sample: Sample) -> Iterator[Location | None]:
    if table.geometry:
        yield _single(sample, table.geometry)
    for x_pattern, y_pattern in ((_LONGITUDE, _LATITUDE), (_X, _Y)):
        xs, ys = (_named(table, pattern) for pattern in (x_pattern, y_pattern))
        pairs = [(x, y) for x in xs for y in ys if x != y]
        for x, y in [(x, y) for x, y in pairs if xs[x] == ys[y]] or pairs[:10]:
            location = _pair(sample, x, y)
            is_coarse = sample.share(x, re.compile(r"-?\d{1,3}").fullmatch) == 1  # whole degrees locate nothing
            yield None if is_coarse else location
    for column in table.columns:
        yield _single(sample, column)


def _named(table: Table, pattern: str) -> dict[str, list[str]]:
    """The columns whose names match, each with the rest of its name, which its partner shares."""
    names = {column: words(column) for column in table.columns if not column.startswith(":@")}  # Socrata's own
    return {column: re.sub(pattern, "", name).split() for column, name in names.items() if re.search(pattern, name)}


def _unnamed_pairs(sample: Sample, taken: list[Location]) -> Iterator[Location | None]:
    """Neighbouring columns of finely given numbers that all lie close together, as a city's coordinates do."""

    def is_coordinate(column: str) -> bool:
        if sample.share(column, re.compile(r"[-+\u2212]?\d{1,3}[.,]\d{3,}").fullmatch) < 0.6:
            return False
        low, high = np.quantile(_numbers(sample.values[column], None), [0.2, 0.8], method="nearest")
        return bool(high - low < 2) and not any(column in location.columns for location in taken)

    for first, second in pairwise(filter(is_coordinate, sample.values)):
        location = _pair(sample, first, second)
        if location and location.is_degrees:
            yield _in_likely_order(location, _typical(sample.values[first], None), x_first=False)


def _pair(sample: Sample, x: str, y: str) -> Location | None:
    mark = decimal_mark(sample.values[x] + sample.values[y])
    sizes = [_typical(sample.values[column], mark) for column in (x, y)]
    if any(map(math.isnan, sizes)):
        return None
    is_degrees = max(sizes) <= 180
    return Location(columns=(x, y), mark=mark or (None if is_degrees else "."), is_degrees=is_degrees)


def _single(sample: Sample, column: str, *, min_share: float = 0.2) -> Location | None:
    values = [value[-500:].replace("\u2212", "-") for value in sample.values[column]]
    if not values:
        return None
    cells = pa.array(values)
    if not pc.any(pc.match_substring_regex(cells, _TWO_NUMBERS)).as_py():  # cheaper to compile than the forms
        return None
    found = [pc.extract_regex(cells, pattern).drop_null() for pattern, _ in _CELL_FORMS]
    best = max(range(len(found)), key=lambda form: len(found[form]))
    if len(found[best]) <= min_share * len(values):
        return None
    pattern, is_x_first = _CELL_FORMS[best]
    sizes = [_typical(pc.struct_field(found[best], group).to_pylist(), None) for group in "ab"]
    if any(map(math.isnan, sizes)) or all(size.is_integer() and size < 1000 for size in sizes):
        return None
    location = Location(columns=(column,), pattern=pattern, is_degrees=max(sizes) <= 180)
    if is_x_first:
        return location
    named_x_first = re.search(r"(lon|lng).*lat|\bx ?y\b", words(column))
    x_first = bool(named_x_first) or values[0].startswith("[") or not location.is_degrees
    return _in_likely_order(location, sizes[0], x_first=x_first)


def _in_likely_order(location: Location, first_size: float, *, x_first: bool) -> Location:
    return replace(location, is_reversed=not x_first and first_size <= 90, is_order_known=False)


def _numbers(values: list[str], mark: str | None) -> list[float]:
    return [number for value in values if math.isfinite(number := parse_number(value, mark))]


def _typical(values: list[str], mark: str | None) -> float:
    """The median size of the different numbers other than 0, or NaN if the values are mostly not numbers."""
    distinct = list(set(values))
    numbers = [abs(number) for number in _numbers(distinct, mark) if number]
    return sorted(numbers)[(len(numbers) - 1) // 2] if numbers and len(numbers) >= len(distinct) / 4 else math.nan

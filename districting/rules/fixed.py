"""Units that must stay in named districts, from a table of unit and district."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from districting._arrays import Ints
from districting._words import count, listing, natural_key
from districting.errors import ConflictError, InputError
from districting.sources.tables.formats import open_tables
from districting.sources.tables.model import Table
from districting.sources.tables.names import quoted, words

_UNIT_COLUMNS = ("unit", "id", "geoid", "geoid 20", "geoid 10", "block", "blockid", "block id")
_DISTRICT_COLUMNS = ("district", "beat", "assignment", "districtid", "district id")


@dataclass(frozen=True, eq=False)
class Fixed:
    file: str
    rows: tuple[tuple[str, str], ...]
    """A unit as the table writes it, and its district, or "" to leave it free."""
    heading: tuple[str, str] = ("", "")
    """In a table with no heading, this is one more row."""

    def over(self, names: Sequence[str], ids: Sequence[str]) -> tuple[Ints, tuple[str, ...]]:
        """Each unit's label, or -1; and each label's name. A unit is known by its name in a plan, or its own id."""
        numbers = _numbers(names, ids)
        rows = (self.heading, *self.rows) if self.heading[0] in numbers else self.rows
        found = [numbers.get(unit, numbers.get(_without_zeros(_unguarded(unit)), -1)) for unit, _ in rows]
        if unknown := [unit for (unit, _), number in zip(rows, found, strict=True) if number < 0]:
            raise InputError(
                f"{self.file} lists {count(len(unknown), 'unit')} that the study area lacks: {listing(unknown)}. "
                f"Its units are named like {listing(names[:3])}. Use the same streets, area and --units as the table "
                "was made with, or remove those rows."
            )
        districts = tuple(sorted({district for _, district in rows if district}, key=natural_key))
        label_of = {district: label for label, district in enumerate(districts)}
        labels = np.full(len(names), -1)
        for (unit, district), number in zip(rows, found, strict=True):
            if district and labels[number] not in (-1, label_of[district]):
                other = districts[labels[number]]
                raise ConflictError(f"{self.file} puts unit {unit} in both {other} and {district}. Remove one row.")
            labels[number] = label_of.get(district, labels[number])
        return labels, districts


def read_fixed(path: str | Path, *, encoding: str | None = None) -> Fixed:
    with open_tables(path, encoding=encoding) as (tables, _):
        if len(tables) != 1:
            raise InputError(f"{path} holds {count(len(tables), 'table')}. Give --fix one table of unit and district.")
        cells = tables[0].cells()
    unit, district = _columns(tables[0], cells)
    rows = [(a.strip(), _unguarded(b.strip())) for a, b in zip(cells[unit], cells[district], strict=True)]
    return Fixed(Path(path).name, tuple(row for row in rows if any(row)), (unit, district))


def _columns(table: Table, cells: Mapping[str, list[str]]) -> tuple[str, str]:
    by_words = {words(column): column for column in table.columns}
    unit, district = (
        next((by_words[name] for name in known if name in by_words), None)
        for known in (_UNIT_COLUMNS, _DISTRICT_COLUMNS)
    )
    if unit and district:
        return unit, district
    filled = [column for column, texts in cells.items() if any(map(str.strip, texts))]
    if len(filled) != 2:
        raise InputError(
            f"{table.name} has the columns {quoted(table.columns)}. For --fix, name one 'unit' and one 'district'."
        )
    is_reversed = unit == filled[1] or (district == filled[0] and len(set(cells[filled[0]])) < len(cells[filled[0]]))
    return (filled[1], filled[0]) if is_reversed else (filled[0], filled[1])


def _numbers(names: Sequence[str], ids: Sequence[str]) -> dict[str, int]:
    """Every spelling that stands for one unit. Later ones win."""
    bare = [_without_zeros(name) for name in ids]
    spellings = [bare] * (len(set(bare)) == len(bare)) + [list(ids), list(names)]
    return {name: number for spelling in spellings for number, name in enumerate(spelling)}


def _unguarded(name: str) -> str:
    """A name without the apostrophes that assignment.csv puts before whatever would start a formula."""
    return re.sub(r"""(^|[;\t\r\n])'(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])""", r"\1", name)


def _without_zeros(name: str) -> str:
    """A number without its leading zeros, as a spreadsheet saves it."""
    return name.lstrip("0") or "0" if name.isdecimal() else name

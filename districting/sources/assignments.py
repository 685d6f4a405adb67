"""A table that gives units their districts, such as a block equivalency file."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from districting._words import count
from districting.errors import InputError
from districting.sources.tables.formats import open_tables
from districting.sources.tables.markers import DISTRICT_WORD, is_unassigned
from districting.sources.tables.model import Row
from districting.sources.tables.names import is_bookkeeping, name_key, quoted, unguarded, words
from districting.sources.tables.roles import Chooser, Contender

_UNIT_WORD = re.compile(r"\b(unit|id|geoid|block|blockid|ra|rd|reporting|atom|grid|tract)\b")
_BEAT_WORD = re.compile(r"(?<!reporting )district|beat|assign")
_OTHER_WORD = re.compile(r"\b(notes?|comments?|remarks?|count|calls|total|pop|population|weight|workload)\b")

IsUnit = Callable[[str], bool]
Pair = tuple[str, str]


@dataclass(frozen=True, eq=False)
class AssignmentTable:
    """Its columns are chosen only when the units are known."""

    file: str
    columns: tuple[str, ...]
    rows: list[Row]
    """All of them: titles and the heading too, since a table may have neither."""
    first: int
    """The row that seems to follow the heading."""

    def pairs(self, is_unit: IsUnit, *, id_column: str | None = None) -> tuple[list[Pair], list[str]]:
        """Each row's unit and district, and notes. `id_column` is what the units' own layer calls their ids."""
        body = self.rows[self.first :] or self.rows
        cells = {name: [row[at] for row in body] for at, name in enumerate(self.columns)}
        cells = {name: texts for name, texts in cells.items() if any(texts) or _BEAT_WORD.search(words(name))}
        chooser = Chooser(self.file)
        unit = chooser.choose("unit", _unit_columns(cells, is_unit, id_column))
        others = {name: texts for name, texts in cells.items() if name != unit.column}
        district = chooser.choose("district", _district_columns(others))
        if not (unit.column and district.column):
            raise InputError(
                f"{self.file} has the columns {quoted(self.columns)}. For --fix, name one 'unit' and one 'district'."
            )
        places = (self.columns.index(unit.column), self.columns.index(district.column))
        pairs = [(row[places[0]], row[places[1]]) for row in self.rows]
        notes = chooser.notes([unit, district])
        is_plain = places == (0, 1) and len(cells) == 2
        if not (notes or is_plain or (words(unit.column), words(district.column)) == ("unit", "district")):
            notes.append(
                f"In {self.file}, the units are read from {unit.column!r} and the districts from {district.column!r}."
            )
        return _without_heading(pairs, self.first, is_unit), notes


def read_assignment(path: str | Path, *, encoding: str | None = None) -> AssignmentTable:
    with open_tables(path, encoding=encoding) as (tables, _):
        if len(tables) != 1:
            raise InputError(f"{path} holds {count(len(tables), 'table')}. Give --fix one table of unit and district.")
        rows: list[Row] = [[unguarded(cell.strip()) for cell in row] for row in tables[0].rows()]
    return AssignmentTable(Path(path).name, tables[0].columns, rows, len(tables[0].top))


def _without_heading(pairs: list[Pair], first: int, is_unit: IsUnit) -> list[Pair]:
    """In a table with no heading, the first rows may have been taken for one. A true heading may come again."""
    top = pairs[:first]
    below = [pair for pair in pairs[first:] if any(pair) and (pair not in top or is_unit(pair[0]))]
    districts = {district for _, district in below if district}
    return [*(pair for pair in top if is_unit(pair[0]) or pair[1] in districts), *below]


def _is_for_districts(heading: str) -> bool:
    return bool(DISTRICT_WORD.search(words(heading)) or _BEAT_WORD.search(words(heading)))


def _unit_columns(cells: dict[str, list[str]], is_unit: IsUnit, id_column: str | None) -> Iterator[Contender]:
    """Row numbers and districts' numbers may happen to be units' ids as well, so headings count too."""
    headed_for_beats = list(filter(_is_for_districts, cells))
    for place, (name, texts) in enumerate(cells.items()):
        plain = words(name)
        is_own = id_column is not None and plain == words(id_column)
        is_the_district = headed_for_beats == [name] and _BEAT_WORD.search(plain) and (place or len(cells) > 2)
        if is_the_district and not is_own:
            continue
        found = len({text for text in texts if is_unit(text)}) / max(1, sum(map(bool, texts)))
        is_row_number = is_bookkeeping(name) or (name == "column 1" and len(cells) > 2)
        is_named = bool(_UNIT_WORD.search(plain))
        merits: dict[str, float] = {
            "it is not headed 'unit'": plain == "unit" and found > 0,
            "few of its values are units": found > 0.5,
            "the units' layer has their ids in another column": is_own,
            "it only numbers the rows": not is_row_number,
            "fewer of its values are units": found if found > 0.5 else 0,
            "its heading is less likely": is_named - (name in headed_for_beats),
            "it stands further right": -place if len(cells) == 2 or found <= 0.5 else 0,
        }
        reading = np.array([name_key(text) for text in texts])
        yield Contender(
            column=name, merits=merits, reading=reading, is_likely=found > 0.5 and not is_row_number and len(cells) > 2
        )


def _district_columns(cells: dict[str, list[str]]) -> Iterator[Contender]:
    names = [name for name in cells if not is_bookkeeping(name)]
    is_any_headed = any(map(_is_for_districts, names))
    for name in names:
        plain = words(name)
        keys = ["" if is_unassigned(text) else name_key(text) for text in cells[name]]
        filled = list(filter(None, keys))
        is_headed = _is_for_districts(name)
        is_amount = len(names) > 1 and (
            _OTHER_WORD.search(plain) or any(re.fullmatch(r"\d+\.\d{3,}", key) for key in filled)
        )
        merits: dict[str, float] = {
            "it is not headed 'district'": plain == "district",
            "it is empty": bool(filled),
            "its heading is less likely": is_headed + bool(_BEAT_WORD.search(plain)),
            "no two units share a value": len(set(filled)) < len(filled),
        }
        yield Contender(
            column=name,
            merits=merits,
            fault="it holds amounts or remarks" if is_amount else "",
            reading=pd.factorize(np.array(keys, dtype=object))[0],
            is_likely=not is_amount and (is_headed or not is_any_headed),
        )

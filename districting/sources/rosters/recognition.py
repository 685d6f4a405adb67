"""Tell a table of cars from one of incidents."""

import re
from pathlib import Path

from districting.errors import InputError
from districting.sources.rosters import contenders, headings
from districting.sources.rosters.grid import Grid
from districting.sources.rosters.shifts import DATE, has_hours, plain_clock
from districting.sources.tables.formats import open_tables
from districting.sources.tables.model import Table, sample_table
from districting.sources.tables.names import is_bookkeeping, words

_of_incidents = headings.Heading(
    r"\b(lat|latitude|lon|long|lng|longitude|x|y|address|location|incidents?|events?|calls?(?! sign)|crimes?"
    r"|offen[sc]es?|priority|received|dispatched|arrived|cleared|date|datetime)\b"
)


def holds_cars(path: str | Path, *, encoding: str | None = None) -> bool:
    """Whether a file is meant as a table of cars, even one that must be mended before it can be read."""
    with open_tables(path, encoding=encoding) as (tables, _):
        return any(map(is_of_cars, tables))


def is_of_cars(table: Table) -> bool:
    columns = [name for name in table.columns if not is_bookkeeping(name)]
    is_plainly = any(words(name) in ("cars", "shift") or has_hours(name) for name in columns)
    signs = sum(map(_of_incidents, columns))
    if table.geometry or signs > is_plainly or not sample_table(table).is_whole:
        return False
    try:
        cells = Grid.of(table).cells
    except InputError:
        return False
    if any(_is_of_incidents(texts) for name, texts in cells.items() if not is_bookkeeping(name)):
        return False
    has_districts = any(map(headings.districts, cells))
    has_shifts = any(
        headings.shift(name) or headings.start(name) or has_hours(texts[0]) for name, texts in cells.items()
    )
    has_cars = any(headings.many_cars(name) or headings.one_car(name) for name in cells)
    is_wide = len(contenders.across(cells) or contenders.named_shifts(cells)) > 1
    is_wide |= has_shifts and len(contenders.districts_across(dict(list(cells.items())[1:]))) > 1
    return is_wide or has_cars + has_districts + has_shifts > 1


def _is_of_incidents(texts: list[str]) -> bool:
    """Whether a column holds coordinates, or many different dates or times."""
    values = set(texts)
    coordinates = [text for text in values if re.search(r"[1-9]\d*[.,]\d{3}\d*[1-9]", text)]
    dates = [text for text in values if DATE.search(text) and not plain_clock(text)]
    return len(coordinates) > len(values) / 2 or len(dates) > 7 or sum(":" in text for text in values) > 96

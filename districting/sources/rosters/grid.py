"""The cells of a table of cars, without the titles, totals and footnotes that a spreadsheet has around them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from districting._words import count, listing
from districting.sources.rosters import headings
from districting.sources.rosters.cars import parse_count
from districting.sources.rosters.days import DAY_NAMES, parse_days
from districting.sources.rosters.shifts import has_hours
from districting.sources.tables.headers import HEADER_ROWS, find_header, unique_names
from districting.sources.tables.model import Row, Table
from districting.sources.tables.names import unguarded, words


@dataclass(frozen=True, eq=False)
class Grid:
    source: str
    cells: dict[str, list[str]]
    """By column. No column is empty."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, table: Table) -> "Grid":
        rows = [[unguarded(cell.strip()) for cell in row] for row in table.rows()]
        if not table.top and table.columns != unique_names([""] * len(table.columns)):  # as in a database
            rows.insert(0, list(table.columns))
        first = _first_row(rows[:HEADER_ROWS])
        header = rows[first - 1] if first and rows else [""] * len(table.columns)
        body = [row for row in rows[first:] if any(row) and row != header]
        footnotes = []
        while len(body) > 1 and _is_footnote(body[-1], header):
            footnotes.append(max(body.pop(), key=len)[:40])
        totals = [row for at, row in enumerate(body) if _is_total(row, body[:at] if row is body[-1] else [])]
        body = [row for row in body if row not in totals]
        notes = []
        if footnotes:
            notes.append(f"Not read from {table.name}, as a footnote: {listing(map(repr, reversed(footnotes)))}.")
        if unsure := [row for row in totals if not _has_only_total(row)]:
            labels = listing(repr(",".join(row)) for row in unsure)
            notes.append(f"Not read from {table.name}, as {count(len(unsure), 'row')} of totals: {labels}.")
        names = unique_names(_with_day_names(header))
        cells = {name: list(texts) for name, texts in zip(names, zip(*body, strict=True), strict=False) if any(texts)}
        if empty := [name for name in names if name not in cells and _tells_rows_apart(name)]:
            notes.append(f"{table.name} has nothing under {listing(map(repr, empty))}, so its cars count for all.")
        return cls(table.name, cells, tuple(notes))

    def __len__(self) -> int:
        return len(next(iter(self.cells.values()), []))

    def column(self, name: str, otherwise: str = "") -> list[str]:
        return self.cells[name] if name else [otherwise] * len(self)


def _first_row(rows: Sequence[Row]) -> int:
    """The row below the header. Hours and districts' numbers look like values, yet here they may be headings."""
    _, first = find_header([[f"at {cell}" if has_hours(cell) else cell for cell in row] for row in rows])
    is_headed = not first and rows and rows[0] and headings.shift(rows[0][0]) and not has_hours(rows[0][0])
    return 1 if is_headed else first


def _with_day_names(header: Row) -> Row:
    """Short headings such as M, T, W or Lun, Mar, Mié are surely days only when they make a week together."""
    letters = "".join(cell[0].lower() if 0 < len(cell) <= 2 else " " for cell in header)
    if week := re.search("(mtw[tr]fs[su])|[su]mtw[tr]fs", letters):
        days = DAY_NAMES if week[1] else (DAY_NAMES[-1], *DAY_NAMES[:-1])
        return [*header[: week.start()], *days, *header[week.end() :]]
    found = {
        cell: min(own) for cell in header if (own := parse_days(cell)) and len(own) == 1 and not headings.cars(cell)
    }
    return [DAY_NAMES[found[cell]] if cell in found else cell for cell in header] if len(found) >= 5 else header


def _tells_rows_apart(heading: str) -> bool:
    return headings.districts(heading) or headings.only_days(heading) or words(heading) in ("shift", "start", "end")


def _is_footnote(row: Row, header: Row) -> bool:
    is_sentence = bool(re.search(r":|```|\S+ \S+ \S|^\W*\d+ (rows|records)|^end\b", row[0], re.IGNORECASE))
    return len(header) > 1 and is_sentence and not any(row[1:]) and not has_hours(row[0])


def _has_only_total(row: Row) -> bool:
    """Whether a cell says "Total" and no more."""
    return any(re.fullmatch("(grand |sub ?)?totals?", words(cell)) for cell in row)


def _is_total(row: Row, above: Sequence[Row]) -> bool:
    """Whether a row says that it is a total, or has no label and adds up those above it."""
    if headings.total(next(filter(None, row))) or _has_only_total(row):
        return True
    sums = [sum(parse_count(other[at]) or 0 for other in above) for at in range(len(row))]
    return len(above) > 1 and not row[0] and all(parse_count(cell) == sums[at] for at, cell in enumerate(row) if cell)

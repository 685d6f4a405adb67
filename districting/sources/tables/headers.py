"""Find the row that names a table's columns."""

import re
from collections.abc import Sequence

from districting.sources.tables.model import WKT, Row, is_blank, is_filled

HEADER_ROWS = 50  # the header is looked for this far down
_VALUE = re.compile(r"[-+\u2212(\[]?\s*\d[\d\s.,:/TZ+()\]-]*(?:[ap]\.?m\.?)?|" + WKT + ".*", re.IGNORECASE)


def find_header(rows: Sequence[Row]) -> tuple[tuple[str, ...], int]:
    """The column names, and the index of the first row below them. Titles above them are passed over.

    >>> find_header([["Calls in May"], [], ["lat", "lon", ""], ["41.9", "-87.6", "x"]])
    (('lat', 'lon', 'column 3'), 3)
    """
    if not any(map(is_filled, rows)):
        return (), len(rows)

    def merit(index: int) -> tuple[bool, int, bool]:
        row = rows[index]
        leads_rows = all(is_filled(below) for below in rows[index + 1 : index + 3])
        labels = label_count(row)
        values = len(_value_places(row))
        return labels + values > 1, labels - values, leads_rows

    top = max(range(min(len(rows), HEADER_ROWS)), key=merit)
    below = next((row for row in rows[top + 1 :] if is_filled(row)), [])
    if (places := _value_places(rows[top])) and places >= _value_places(below):
        first = next(index for index, row in enumerate(rows) if _value_places(row))
        if first == 0 or label_count(rows[first - 1]) < 2:
            return unique_names([""] * max(map(len, rows))), first
        top = first - 1
    return unique_names(rows[top]), top + 1


def label_count(row: Row) -> int:
    """How many different cells could be the name of a column."""
    return len({cell for cell in row if not is_blank(cell) and not _VALUE.fullmatch(cell.strip())})


def _value_places(row: Row) -> set[int]:
    return {place for place, cell in enumerate(row) if _VALUE.fullmatch(cell.strip())}


def unique_names(header: Row) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for place, cell in enumerate(header, start=1):
        name = " ".join(cell.split()) or f"column {place}"
        while name in names:
            name = f"{name} ({place})"
        names[name] = None
    return tuple(names)

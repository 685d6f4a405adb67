"""The one shape that every file format is read into: named columns of text, in batches."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from districting.errors import InputError
from districting.sources.tables.names import nearest_names, words
from districting.sources.tables.vocabulary import Coded

Batches = Iterator[pa.Table]
Row = Sequence[str]

_SAMPLE_VALUES = 400
_SAMPLE_ROWS = 20_000
_BLANKS = frozenset(
    {"", "-", "--", ".", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "(null)", "<null>", "none", "\\n", "redacted"}
)
WKT = r"(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\s*[ZM]*\s*\("


@dataclass(frozen=True, kw_only=True)
class Table:
    """A file, a sheet or a layer. `read` streams the named columns, with "" for a missing value."""

    name: str
    format: str
    columns: tuple[str, ...]
    read: Callable[[Sequence[str]], Batches]
    part: str | None = None  # what the user may call it: its sheet, its layer, or its file less the extension
    geometry: str | None = None  # the column that holds a layer's points, as WKT
    crs: str | None = None  # of that column, if the file declares one
    encoding: str | None = None
    delimiter: str | None = None
    top: Sequence[Row] = ()  # the titles and the header, as they stand above the rows of a text or a sheet
    notes: list[str] = field(default_factory=list)  # reading may add to them

    def cells(self) -> dict[str, list[str]]:
        """The whole of a small table, by column. A row whose cells have shifted is refused."""
        batches = list(self.read(self.columns))
        if self.notes:
            raise InputError(f"{self.name} has rows with more cells than its header. Put texts in quotes.")
        return {name: [cell for batch in batches for cell in batch[name].to_pylist()] for name in self.columns}

    def rows(self) -> list[Row]:
        """The whole of a small table with its `top`, for a reader that knows better where the header is."""
        width = len(self.columns)
        top: list[Row] = [[*row, *[""] * width][:width] for row in self.top]
        return [*top, *zip(*self.cells().values(), strict=True)]

    def column(self, wanted: str, *, flag: str) -> str:
        """The column that a user named, in any letter case."""
        if wanted in self.columns:
            return wanted
        for column in self.columns:
            if words(column) == words(wanted):
                return column
        raise InputError(
            f"{self.name} has no column {wanted!r} for {flag}. The nearest are {nearest_names(wanted, self.columns)}."
        )


@dataclass(frozen=True)
class Sample:
    """Some of each column's values that are not blank, and how many such values were seen."""

    values: dict[str, list[str]]
    filled: dict[str, int]
    rows: int
    is_whole: bool
    head: pa.Table
    """The first rows as they stand, in which columns can be compared with each other."""

    def coded(self, column: str) -> Coded:
        """A column of `head`, trimmed, and with "" for any blank."""
        cells = pc.utf8_trim_whitespace(self.head[column].combine_chunks())
        coded = pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(sorted(_BLANKS))), "", cells).dictionary_encode()
        return Coded(coded.dictionary.to_pylist(), coded.indices.to_numpy())

    def share(self, column: str, test: Callable[[str], object]) -> float:
        values = self.values[column]
        return sum(times for value, times in Counter(values).items() if test(value)) / max(1, len(values))


def sample_table(table: Table, *, max_rows: float = _SAMPLE_ROWS) -> Sample:
    values: dict[str, list[str]] = {column: [] for column in table.columns}
    filled = dict.fromkeys(table.columns, 0)
    blanks = pa.array(sorted(_BLANKS))
    rows = 0
    first = [to_batch([], table.columns, table.columns)]
    for batch in table.read(table.columns):
        if rows < _SAMPLE_ROWS:
            first.append(batch.select(list(table.columns)).slice(0, _SAMPLE_ROWS - rows))
        for column in table.columns:
            cells = pc.utf8_trim_whitespace(batch[column])
            cells = cells.filter(pc.invert(pc.is_in(pc.utf8_lower(cells), blanks)))
            filled[column] += len(cells)
            if len(set(values[column])) < 10:
                seen = values[column] + cells[:: len(cells) // _SAMPLE_VALUES + 1].to_pylist()
                values[column] = seen[:: len(seen) // (2 * _SAMPLE_VALUES) + 1]
        rows += batch.num_rows
        if rows >= max_rows:
            break
    return Sample(values, filled, rows, is_whole=rows < max_rows, head=pa.concat_tables(first))


def is_blank(text: str) -> bool:
    return text.strip().lower() in _BLANKS


def to_batch(rows: Sequence[Row], columns: Sequence[str], wanted: Sequence[str]) -> pa.Table:
    """The `wanted` columns of rows that may stop short of the last column."""
    places = {name: columns.index(name) for name in wanted}
    return pa.table(
        {name: pa.array([row[at] if at < len(row) else "" for row in rows], pa.string()) for name, at in places.items()}
    )


def is_filled(row: Row) -> bool:
    return any(map(str.strip, row))

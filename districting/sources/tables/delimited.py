"""CSV and its relatives, streamed in blocks.

Arrow parses each block in which every line is one regular row. Any other block goes through a slower parser
that keeps short rows, cells of several lines and stray quotes, so that no row is lost.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import islice
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from districting._words import count
from districting.errors import InputError
from districting.sources.encoding import mend
from districting.sources.tables.headers import HEADER_ROWS, find_header, label_count
from districting.sources.tables.model import WKT, Batches, Row, Table, is_filled, to_batch

MAX_LINE_CHARACTERS = 1_000_000
_MAX_SHAPE_CHARACTERS = 50_000_000  # a city's outline is one long line
_BLOCK_CHARACTERS = 1 << 22
_TOP_LINES = 4 * HEADER_ROWS
_MAX_LINES_IN_CELL = 200
_SHAPE = re.compile(WKT + r"[-+\d .,()E]*", re.IGNORECASE)
_DELIMITERS = "\t;,|"


def open_delimited(path: Path, *, name: str, encoding: str) -> Table:
    # The commas in a shape would pass for delimiters.
    lines = [_SHAPE.sub("POINT (0)", line) for line in _lines(next(_blocks(path, name, encoding), ""))[:_TOP_LINES]]
    delimiter = max(_DELIMITERS, key=lambda candidate: _merit(lines, candidate))
    records = list(_records(lines, delimiter))
    columns, first_row = find_header([row for row, _ in records])
    reader = _Reader(
        path=path,
        name=name,
        encoding=encoding,
        delimiter=delimiter,
        columns=columns,
        skipped_lines=records[first_row - 1][1] if first_row else 0,
        has_spaced_quotes=any(f'{delimiter} "' in line for line in lines),
    )
    form = {"format": "delimited text", "encoding": encoding, "delimiter": delimiter}
    top = [row for row, _ in records[:first_row]]
    return Table(name=name, columns=columns, top=top, read=reader.read, notes=reader.notes, **form)


@dataclass(frozen=True, kw_only=True)
class _Reader:
    path: Path
    name: str
    encoding: str
    delimiter: str
    columns: tuple[str, ...]
    skipped_lines: int
    has_spaced_quotes: bool
    notes: list[str] = field(default_factory=list)

    def read(self, wanted: Sequence[str]) -> Batches:
        overlong = 0
        self.notes.clear()
        for block in _blocks(self.path, self.name, self.encoding, skip=self.skipped_lines):
            if not block.endswith("\n"):
                self._check_last_line(block)
            batch = self._parse_regular(block, wanted)
            if batch is None:
                rows = [row for row, _ in _records(_lines(block), self.delimiter) if is_filled(row)]
                # The cells of such a row have shifted, so none of them can be trusted.
                aligned = [() if is_filled(row[len(self.columns) :]) else row for row in rows]
                overlong += aligned.count(())
                batch = to_batch(aligned, self.columns, wanted)
            yield batch
        if overlong:
            self.notes.append(
                f"{self.name} has {count(overlong, 'row')} with more cells than the header, counted as having no "
                f"location. Look for a {self.delimiter!r} in a text that is not quoted."
            )

    def _parse_regular(self, block: str, wanted: Sequence[str]) -> pa.Table | None:
        if self.has_spaced_quotes:
            return None
        content = block.encode()
        try:
            batch = pyarrow.csv.read_csv(
                pa.BufferReader(content),
                pyarrow.csv.ReadOptions(column_names=self.columns, block_size=len(content) + 1, use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())),
            )
        except pa.ArrowInvalid:
            return None
        if batch.num_rows != content.count(b"\n") + (not block.endswith("\n")):
            return None
        is_blank = (pc.equal(pc.utf8_trim_whitespace(cells), "") for cells in batch.columns)
        bare = pc.indices_nonzero(reduce(pc.and_, is_blank)).to_pylist()
        lines = block.split("\n") if bare else []
        empty = {index for index in bare if not lines[index].strip(f'{self.delimiter}" \t')}
        return batch.filter([index not in empty for index in range(batch.num_rows)]) if empty else batch

    def _check_last_line(self, block: str) -> None:
        """Refuse a file that was cut: one whose last row is unfinished and has no line end."""
        lines = _lines(block)[-_MAX_LINES_IN_CELL:]
        *before, (last, _) = _records(lines, self.delimiter)
        usual_width = min((len(row) for row, _ in before[-20:] if len(row) > 1), default=len(self.columns))
        is_footer = re.match(r"\W*(total|source|note|end\b)|```|\W*\d+ (rows|records)", lines[-1], re.IGNORECASE)
        is_short = len(last) < min(usual_width, len(self.columns)) and is_filled(last) and not is_footer
        in_quotes = f"{self.delimiter}{lines[-1]}".endswith(f'{self.delimiter}"{last[-1]}') if last else False
        if (
            is_short
            or (in_quotes and "".join(lines).count('"') % 2)
            or _is_cut_number(last, [row for row, _ in before[1:]])
        ):
            raise InputError(
                f"{self.name} looks truncated: it ends in the middle of a row, at {lines[-1][-50:]!r}. "
                "Download or copy it again. If it is whole, add a line end after that line."
            )


def _is_cut_number(last: Row, before: Sequence[Row]) -> bool:
    """Whether the last cell is only the start of a long number or date, such as each row above has there."""
    above = [row for row in before if len(row) == len(last) > 1 and row[-1]]
    if len(above) < 20 or not all(re.fullmatch(r"[\d.,:/ T-]{6,}", row[-1]) for row in above):
        return False
    lengths = {len(row[-1]) for row in above}
    is_short = len(last[-1]) < min(lengths) - (len(lengths) > 1)
    is_usual_until_then = len(last[-2]) >= min(len(row[-2]) for row in above) and bool(last[-2] and last[-1])
    return is_short and is_usual_until_then and any(row[-1].startswith(last[-1][:4]) for row in above)


def _blocks(path: Path, name: str, encoding: str, *, skip: int = 0) -> Iterator[str]:
    """Runs of whole lines, which end outside quotes."""
    try:
        with path.open(encoding=encoding, errors="surrogateescape") as file:
            for _ in range(skip):
                file.readline()
            while block := file.read(_BLOCK_CHARACTERS) + file.readline(_MAX_SHAPE_CHARACTERS):
                quotes = block.count('"')
                tail: list[str] = []
                while quotes % 2 and len(tail) < _MAX_LINES_IN_CELL:
                    tail.append(file.readline(MAX_LINE_CHARACTERS + 1))
                    quotes += tail[-1].count('"')
                block = "".join([block, *tail])
                _check_line_lengths(block, name)
                yield mend(block).removesuffix("\x1a")
    except UnicodeError as error:
        raise InputError(f"{name} is truncated or damaged: it is not {encoding} text to its end.") from error


def _check_line_lengths(block: str, name: str) -> None:
    start = 0
    while len(block) - start > MAX_LINE_CHARACTERS:
        reach = start + MAX_LINE_CHARACTERS
        if not (end := block.rfind("\n", start, reach + 1) + 1) and not _SHAPE.search(block, start, reach):
            raise InputError(
                f"{name} has a line longer than the limit of {MAX_LINE_CHARACTERS:,} characters. "
                "Check that it is a table with one incident a line."
            )
        start = end or block.find("\n", reach) + 1 or len(block)


def _lines(block: str) -> list[str]:
    return re.findall(r"[^\n]*\n|[^\n]+", block)


def _records(lines: Sequence[str], delimiter: str) -> Iterator[tuple[Row, int]]:
    """Each row, with the number of lines read up to its end."""
    done = 0
    while done < len(lines):
        start = done
        rest = (lines[index] for index in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                end = start + reader.line_num
                if end - done > 1 and _are_rows(lines[done:end], delimiter, len(row)):
                    break
                done = end
                yield row, done
            else:
                return
        except csv.Error:
            pass
        yield _split_line(lines[done].rstrip("\n"), delimiter), done + 1
        done += 1


def _are_rows(lines: Sequence[str], delimiter: str, width: int) -> bool:
    """Whether a stray quote has joined lines that are whole rows by themselves."""
    return width > 2 and all(line.count(delimiter) >= width - 1 for line in (lines[0], lines[-1]))


def _split_line(line: str, delimiter: str) -> Row:
    """Split a line whose quotes are not in order: only a cell with one at each end is quoted."""
    mark = re.escape(delimiter)
    cells = re.findall(f'(?: *"((?:[^"]|"")*)" *|"?([^{mark}]*)){mark}', line + delimiter)
    return [inside.replace('""', '"') or plain for inside, plain in cells]


def _merit(lines: Sequence[str], delimiter: str) -> float:
    """How well a delimiter fits the lines. The right delimiter gives many column names, and rows to match."""
    if not any(delimiter in line for line in lines):
        return 0
    rows = [row for row, _ in islice(_records(lines, delimiter), 2 * HEADER_ROWS)]
    columns, first_row = find_header(rows)
    body = [row for row in rows[first_row:] if is_filled(row)]
    fitting = sum(len(row) > max(1, len(columns) / 2) and not is_filled(row[len(columns) :]) for row in body)
    is_headed = first_row and columns[-1:] != (f"column {len(columns)}",)
    names = label_count(rows[first_row - 1]) if is_headed else len(columns) / 2
    return (len(columns) > 1) * names * (fitting + 0.1) / (len(body) + 1)

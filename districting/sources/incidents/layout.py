"""Work out which columns of a table hold the place, the time, the category and the weight."""

import math
import re
from dataclasses import dataclass, field, replace

from districting.sources.calls.columns.evidence import Evidence
from districting.sources.calls.columns.finding import earliest_time, find_call_columns
from districting.sources.calls.columns.model import FLAG, CallColumns
from districting.sources.incidents.categories import choose_category
from districting.sources.incidents.settings import Needs, Reading
from districting.sources.tables.formats import NotATableError
from districting.sources.tables.location import Location, find_location
from districting.sources.tables.model import Sample, Table, sample_table
from districting.sources.tables.names import quoted, words
from districting.sources.tables.numbers import decimal_mark
from districting.sources.tables.roles import Chooser, Role
from districting.sources.times.columns import TimeColumns, find_time_columns, time_role

MAX_COLUMNS = 2000
_COUNTED = r"calls|incidents|crimes|offen[sc]es|events|cfs"
_COUNT_NAME = re.compile(
    rf"((total|num|number|no|n|count|sum)( of)? )?({_COUNTED})( (count|total))?"
    r"|((call|incident|crime|offen[sc]e|event|join|point) )?count|frequency|total|n"
)


@dataclass(frozen=True, kw_only=True)
class Layout:
    location: Location
    time: TimeColumns
    category: str | None
    weight: str | None
    where: dict[str, str] = field(default_factory=dict)  # the table's own name for each column of --where
    calls: CallColumns = field(default_factory=CallColumns)
    mark: str | None  # the decimal mark that the table uses, if that shows
    roles: tuple[Role, ...] = ()  # of the place, the time and the category, with the columns passed over
    notes: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        wanted = (*self.location.columns, *self.time.columns, self.category, self.weight)
        wanted += (*self.where.values(), *self.calls.columns)
        return tuple(dict.fromkeys(column for column in wanted if column))


def find_layout(table: Table, reading: Reading, needs: Needs) -> Layout:
    if not table.columns:
        raise NotATableError(f"{table.name} has no rows.")
    if len(table.columns) > MAX_COLUMNS:
        raise NotATableError(f"{table.name} has over {MAX_COLUMNS:,} columns. It should have one incident a row.")
    axes = {"x": reading.x_column, "y": reading.y_column, "location": reading.location_column}
    named = tuple(table.column(column, flag=f"--{axis}-column") for axis, column in axes.items() if column)
    sample = sample_table(table)
    location = find_location(table, sample, named, asks=needs.asks)
    is_settled = location and (location.is_degrees or reading.crs or table.crs)
    if not is_settled and not sample.is_whole and any(len(set(values)) < 3 for values in sample.values.values()):
        # Some exports put all the rows with no place first.
        sample = sample_table(table, max_rows=math.inf)
        location = find_location(table, sample, named, asks=needs.asks)
    if not sample.rows:
        raise NotATableError(f"{table.name} has no rows below its header, {quoted(table.columns, limit=5)}.")
    if location is None:
        raise NotATableError(
            f"{table.name} has no coordinates of points that can be recognised. Its columns are "
            f"{quoted(table.columns)}. Name them with --x-column and --y-column, or with --location-column. "
            "Street addresses must be geocoded first, and polygons or lines are not incidents."
        )
    weight = table.column(needs.weight_column, flag="--weight-column") if needs.weight_column else None
    taken = (*location.columns, weight or "")
    numbers = (text for column in location.columns for text in sample.values[column])
    given = {
        role: replace(each, column=each.column and table.column(each.column, flag=f"{FLAG} {role}"))
        for role, each in reading.call_roles().items()
    }
    evidence = Evidence(
        source=table.name,
        sample=sample,
        location=location,
        time=find_time_columns(table, sample, reading.time_columns, taken=taken),
        given=given,
        date_order=reading.date_order,
        zone=reading.time_zone,
        mark=decimal_mark(numbers) if table.delimiter else ".",
        asks=needs.asks,
    )
    if not reading.time_columns and (earlier := earliest_time(evidence)):
        time = find_time_columns(table, sample, earlier.columns, taken=taken)
        evidence = replace(evidence, time=replace(time, is_said_utc=earlier.is_said_utc))
    category = choose_category(table, sample, reading, taken=(*taken, *evidence.time.columns))
    calls = CallColumns()
    if needs.ids:
        calls = find_call_columns(evidence, labels_only=not needs.dispatches, earlier_id=needs.earlier_id)
    return Layout(
        location=location,
        time=evidence.time,
        category=category.column or None,
        weight=weight,
        where={column: table.column(column, flag="--where") for column in needs.where_columns},
        calls=calls,
        mark=evidence.mark,
        roles=(location.role, time_role(evidence.time, sample, taken=list(calls.named.values())), category),
        notes=(*Chooser(table.name).notes([location.role]), *(() if weight else _count_notes(table, sample))),
    )


def _count_notes(table: Table, sample: Sample) -> tuple[str, ...]:
    """A note on a column that looks like a count.

    A table of totals by area looks like any other, and would be balanced by its rows.
    """
    for column in table.columns:
        values = sample.values[column]
        is_whole = all(re.fullmatch(r"[0-9,]{1,9}(\.0*)?", value) for value in values)
        if _COUNT_NAME.fullmatch(words(column)) and is_whole and len(set(values)) > 1:
            advice = f'If each row stands for that many, give --weight-column "{column}".'
            return (f"The column {column!r} of {table.name} looks like a count, but each row counts once. {advice}",)
    return ()

"""Read the columns that matter from each table of a user's files."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from districting._words import count, listing
from districting.errors import InputError
from districting.sources import Bounds
from districting.sources.calls.collector import CallTimeCollector
from districting.sources.coordinates.placing import Coordinates, place
from districting.sources.incidents.cars import with_cars
from districting.sources.incidents.layout import Layout, find_layout
from districting.sources.incidents.parts import incident_tables
from districting.sources.incidents.repeats import id_keys
from districting.sources.incidents.rows import Rows
from districting.sources.incidents.settings import Needs, Reading
from districting.sources.tables.choice import split_part
from districting.sources.tables.formats import NotATableError, open_tables
from districting.sources.tables.model import Batches, Table
from districting.sources.tables.names import quoted
from districting.sources.tables.vocabulary import Coded, Vocabulary
from districting.sources.times.collector import TimeCollector

logger = logging.getLogger(__name__)

_PROGRESS_ROWS = 1_000_000


def read_rows(
    path: str | Path, *, reading: Reading, bounds: Bounds | None, needs: Needs, name: str | None = None
) -> list[Rows]:
    """The rows of each table of incidents in the file, or in its part after a colon. A note reports the choice."""
    file, part = split_part(path)
    with open_tables(file, part=part, name=name, encoding=reading.encoding) as (tables, others):
        found = []
        refusals = []
        for table in tables:
            try:
                found.append(
                    (table, find_layout(table, reading, Needs(ids=False, asks=False) if len(tables) > 1 else needs))
                )
            except NotATableError as error:
                refusals.append(error)
        if not found:
            raise refusals[0] if refusals else InputError(f"{path} holds no table of incidents.")
        chosen = found if part else incident_tables(found)
        parts: list[Rows] = []
        for table, layout in chosen:
            needs = after(parts, needs)
            # Only the chosen tables must have the columns that flags name.
            whole = find_layout(table, reading, needs) if len(tables) > 1 else layout
            parts.append(_read(table, whole, reading, bounds, needs))
    read, placed = ([table.name for table, _ in pairs] for pairs in (chosen, found))
    notes = []
    if len(read) > 1:
        notes.append(f"{len(read)} tables were read together: {quoted(read, limit=8)}. To read one, write FILE:NAME.")
    if passed := [name for name in placed if name not in read]:
        notes.append(
            f"Incidents were read from {listing(read)}. The points of {listing(passed)} were passed over. "
            "To choose, write FILE:NAME."
        )
    if others := others + [table.name for table in tables if table.name not in placed]:
        notes.append(f"No incidents were found in {quoted(others, limit=8)}.")
    return [replace(parts[0], notes=(*notes, *parts[0].notes)), *parts[1:]]


def after(parts: Sequence[Rows], needs: Needs) -> Needs:
    """What is needed of a table that follows `parts`."""
    ids = (needs.earlier_id, *(part.layout.calls.named.get("id") for part in parts))
    return replace(needs, earlier_id=next(filter(None, ids), None))


def _read(table: Table, layout: Layout, reading: Reading, bounds: Bounds | None, needs: Needs) -> Rows:
    logger.info("Reading %s", table.name)
    xs = []
    ys = []
    ids = []
    done = 0
    times = TimeCollector(layout.time)
    options = {"date_order": reading.date_order, "time_zone": reading.time_zone}
    calls = CallTimeCollector(layout.calls, name=table.name, mark=layout.mark, **options) if needs.dispatches else None
    named = layout.calls.named
    wanted = (layout.category, layout.weight, *layout.where.values(), named.get("unit"), named.get("priority"))
    texts = {column: Vocabulary() for column in wanted if column}
    for batch in _read_ahead(table.read(layout.columns)):
        x, y = layout.location.read(batch)
        xs.append(x)
        ys.append(y)
        times.add(batch)
        if calls:
            calls.add(batch)
        if id_column := named.get("id", layout.calls.row_id):
            ids.append(id_keys(batch[id_column].combine_chunks()))
        for column, vocabulary in texts.items():
            vocabulary.add(batch[column].combine_chunks())
        done += batch.num_rows
        if done >= _PROGRESS_ROWS and done % _PROGRESS_ROWS < batch.num_rows:
            logger.info("Read %d million rows", done // _PROGRESS_ROWS)
    x = np.concatenate(xs)
    y = np.concatenate(ys)
    del xs, ys
    coordinates = place(
        x, y, table=table, location=layout.location, given_crs=reading.crs, swap_xy=reading.swap_xy, bounds=bounds
    )
    coded = {column: vocabulary.finish() for column, vocabulary in texts.items()}
    category = coded.get(layout.category or "")
    rows = Rows(
        table=table,
        layout=layout,
        coordinates=coordinates,
        when=times.finish(name=table.name, date_order=reading.date_order, time_zone=reading.time_zone),
        texts=coded,
        ids=np.concatenate(ids) if ids else np.zeros(done, dtype=np.uint64),
        notes=(*table.notes, *layout.notes, *coordinates.notes, *_notes(table, reading, coordinates, category)),
    )
    return with_cars(rows, calls) if calls or layout.calls.are_dispatches else rows


def _read_ahead(batches: Batches) -> Batches:
    """Parse the next batch while the caller works on this one. Arrow lets both run at once."""
    with ThreadPoolExecutor(1) as reader:
        upcoming = reader.submit(next, batches, None)
        while (batch := upcoming.result()) is not None:
            upcoming = reader.submit(next, batches, None)
            yield batch


def _notes(table: Table, reading: Reading, coordinates: Coordinates, category: Coded | None) -> Iterator[str]:
    if coordinates.strays:
        rows = count(coordinates.strays, "row")
        yield f"{table.name} has {rows} far from all the rest, counted as having no location."
    accented = next((text for text in (category.texts if category else []) if not text.isascii()), None)
    # Unicode shows itself, but nothing in a file says which code page it uses.
    if accented and table.encoding and not table.encoding.startswith("utf") and not reading.encoding:
        yield f"{table.name} was read as {table.encoding}. If {accented[:60]!r} looks wrong, give --encoding."

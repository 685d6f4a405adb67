"""From incident files to the workload: read, filter, weight, and account for every row."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from districting._arrays import Bools, Codes, Floats
from districting._words import count
from districting.errors import InputError
from districting.sources import Bounds
from districting.sources.coordinates.positions import find_hotspots, hotspot_note, listed
from districting.sources.files import existing
from districting.sources.incidents.categories import matching
from districting.sources.incidents.counting import counted
from districting.sources.incidents.filters import in_time, time_notes
from districting.sources.incidents.model import Account, Incidents, joined
from districting.sources.incidents.reading import after, read_rows
from districting.sources.incidents.rows import Rows, shared_codes
from districting.sources.incidents.settings import Needs, Reading, Workload
from districting.sources.incidents.weighting import column_weights, read_category_weights, weights_by_category
from districting.sources.incidents.where import meeting
from districting.sources.tables.choice import split_part
from districting.sources.tables.names import quoted


def load_incidents(
    paths: str | Path | Sequence[str | Path],
    *,
    reading: Reading | None = None,
    workload: Workload | None = None,
    bounds: Bounds | None = None,
    dates_needed: bool = False,
    dispatches_needed: bool = False,
) -> Incidents:
    """Read incident files in any of the known formats.

    `bounds` is the study area. Nothing is clipped to it: it serves to suggest a coordinate system, to catch
    swapped axes and to find hot spots. `dates_needed` refuses files whose dates are missing or ambiguous.
    `dispatches_needed` reads the cars sent to each call, if the files have them, as --workload time does.
    """
    reading = reading or Reading()
    workload = workload or Workload()
    sources = [paths] if isinstance(paths, str | Path) else paths
    if not sources:
        raise InputError("No incident file was given. Name one with --incidents.")
    if len({(existing(file).resolve(), part) for file, part in map(split_part, sources)}) < len(sources):
        raise InputError("The same incident file is given twice, which would count its rows twice.")
    needs = Needs.of(workload, dispatches=dispatches_needed)
    parts: list[Rows] = []
    for source in sources:
        parts += read_rows(source, reading=reading, bounds=bounds, needs=after(parts, needs))
    return select_workload(parts, workload, bounds=bounds, dates_needed=dates_needed, encoding=reading.encoding)


def select_workload(
    parts: Sequence[Rows], workload: Workload, *, bounds: Bounds | None, dates_needed: bool, encoding: str | None = None
) -> Incidents:
    """The rows that count, with their weights. Refuses if there are none. `encoding` is the weights table's."""
    names, codes = shared_codes(parts, [part.layout.category for part in parts])
    chosen, by_category, notes = _category_rules(parts, names, workload, encoding)
    categories = np.split(codes, np.cumsum([len(part) for part in parts[:-1]], dtype=np.int64))
    pieces = []
    kept = []
    for part, category, meets in zip(parts, categories, meeting(parts, workload.conditions()), strict=True):
        among = part.coordinates.located & chosen[category] & meets
        kept.append(in_time(part, workload, among=among, dates_needed=dates_needed))
        pieces.append(_piece(part, kept[-1], workload, category, names, by_category))
    table = Path(workload.category_weights).name if workload.category_weights else None
    weighted_by = " and ".join(filter(None, (workload.weight_column, table))) or None
    incidents = replace(joined(pieces), weighted_by=weighted_by).noting(*notes)
    del pieces, categories, codes, category
    _check_some_count(incidents, parts)
    incidents = counted(incidents, parts, kept, workload)
    if not incidents.weight.any():
        raise InputError("Every incident has a weight of 0, so there is no workload to balance.")
    return _with_hotspots_handled(incidents, bounds, drop=workload.drop_hotspots)


def _category_rules(
    parts: Sequence[Rows], names: Sequence[str], workload: Workload, encoding: str | None
) -> tuple[Bools, Floats, list[str]]:
    """Whether each category is chosen, and its weight. The last entry of each is for rows with no category."""
    if workload.categories or workload.exclude_categories or workload.category_weights:
        for table in (part.table for part in parts if part.category is None or not names):
            raise InputError(
                f"No categories were found in {table.name}. "
                f"If one of its columns has them, name it with --category-column: {quoted(table.columns)}."
            )
    chosen = np.full(len(names) + 1, not workload.categories)
    for wanted in workload.categories:
        chosen[matching(wanted, names, source="--category")] = True
    for unwanted in workload.exclude_categories:
        chosen[matching(unwanted, names, source="--exclude-category")] = False
    if not workload.category_weights:
        return chosen, np.ones(len(chosen)), []
    source = Path(workload.category_weights).name
    by_name, notes = read_category_weights(workload.category_weights, names, encoding=encoding)
    weights, unlisted, unused = weights_by_category(by_name, names, source=source)
    if unlisted := [name for name in unlisted if chosen[names.index(name)]]:
        notes.append(
            f"{source} does not list {quoted(unlisted, limit=5)}, which count 1 each. A row for * changes that."
        )
    if unused:
        notes.append(
            f"No incident is of {quoted(unused, limit=5)}, which {source} lists. Check the spelling if some should be."
        )
    return chosen, weights, notes


def _piece(
    rows: Rows, kept: Bools, workload: Workload, category: Codes, names: tuple[str, ...], by_category: Floats
) -> Incidents:
    """The rows `kept`, from which those with no usable weight are first struck."""
    notes = [*rows.notes, *time_notes(rows, workload)]
    weight = by_category[category]
    if rows.weight:
        source = f"column {rows.layout.weight!r} of {rows.table.name}"
        weight *= column_weights(rows.weight, mark=rows.layout.mark, source=source)
        if len(unweighted := np.flatnonzero(kept & np.isnan(weight))):
            example = rows.weight.texts[rows.weight.codes[unweighted[0]]]
            notes.append(
                f"The {source} is blank, negative or not a number (as in {example[:40]!r}) in "
                f"{count(len(unweighted), 'row')}, counted as filtered out."
            )
            kept[unweighted] = False
    placed = int(np.count_nonzero(rows.coordinates.located))
    return Incidents(
        lon=rows.coordinates.lon[kept],
        lat=rows.coordinates.lat[kept],
        weight=weight[kept],
        time=rows.when.time[kept],
        minute=rows.when.minute[kept],
        has_days=rows.when.has_days and not rows.when.doubtful,
        category=category[kept],
        category_names=names,
        account=Account(len(rows), len(rows) - placed, placed - int(np.count_nonzero(kept))),
        notes=tuple(notes),
    )


def _check_some_count(incidents: Incidents, parts: Sequence[Rows]) -> None:
    account = incidents.account
    if account.no_location == account.rows:
        raise InputError(
            f"None of the {account.rows:,} rows of {parts[0].table.name} has a usable location in "
            f"{parts[0].layout.location}."
        )
    if not account.kept:
        days = np.concatenate([part.when.time for part in parts]).astype("datetime64[D]")
        days = days[~np.isnat(days)]
        period = f" Their dates run from {days.min()} to {days.max()}." if len(days) else ""
        raise InputError(f"The filters leave none of the {account.filtered:,} located incidents.{period}")


def _with_hotspots_handled(incidents: Incidents, bounds: Bounds | None, *, drop: bool) -> Incidents:
    hotspots = find_hotspots(incidents.lon, incidents.lat, bounds)
    if not hotspots:
        return incidents
    if not drop:
        return incidents.noting(hotspot_note(hotspots))
    elsewhere = np.ones(len(incidents), dtype=np.bool_)
    for hotspot in hotspots:
        elsewhere &= (incidents.lon != hotspot.lon) | (incidents.lat != hotspot.lat)
    note = f"The incidents at exactly {listed(hotspots)} were filtered out as hot spots."
    return incidents.subset(elsewhere).noting(note)

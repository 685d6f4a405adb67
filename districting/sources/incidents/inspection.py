"""Report what was understood of an incident file."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from districting._formats import FORMAT_VERSION
from districting.sources import CALL_ROLES, Bounds
from districting.sources.coordinates.positions import Hotspot, find_hotspots
from districting.sources.incidents.cars import no_durations
from districting.sources.incidents.filters import time_notes
from districting.sources.incidents.loading import select_workload
from districting.sources.incidents.model import Incidents
from districting.sources.incidents.reading import read_rows
from districting.sources.incidents.rows import Rows, shared_codes
from districting.sources.incidents.settings import Needs, Reading, Workload
from districting.sources.tables.names import quoted
from districting.sources.tables.roles import Role
from districting.sources.times.model import minutes_between

_LISTED_CATEGORIES = 15


@dataclass(frozen=True, kw_only=True)
class CarsSent:
    """The cars sent to the located rows. The medians are in minutes, of the cars that have the times."""

    calls: int
    cars: int
    priorities: tuple[str, ...]  # the most urgent first
    median_min: dict[str, float]  # "wait", "drive" and "busy"
    repaired: int

    def lines(self) -> list[tuple[str, str]]:
        medians = "".join(f", median {name} {minutes:.1f} min" for name, minutes in self.median_min.items())
        lines = [("Cars sent", f"{self.cars:,} to {self.calls:,} located calls{medians}")]
        if self.priorities:
            lines.append(("Priorities", f"{quoted(self.priorities, limit=20)}, most urgent first"))
        return lines


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """What was understood of an incident file.

    Counts cover all of a file's tables. Formats and columns are those of the first.
    """

    format: str
    encoding: str | None
    delimiter: str | None
    columns: tuple[str, ...]
    rows: int
    located: int
    bbox: Bounds | None
    location_columns: tuple[str, ...]
    crs: str
    time_columns: tuple[str, ...]
    date_order: str | None  # "dmy", "mdy", "ymd" or "ambiguous"; None where the dates leave no choice
    dated: int
    timed: int  # rows with a time of day
    first_time: str | None
    last_time: str | None
    category_column: str | None
    categories: dict[str, int]  # commonest first
    call_columns: dict[str, str]  # by role, as --call-column names them
    roles: tuple[Role, ...]  # the place, the time, the category and those of calls, with the columns passed over
    dispatches: CarsSent | None
    hotspots: tuple[Hotspot, ...]
    notes: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self)}

    def summary(self) -> list[tuple[str, str]]:
        """Labelled lines for a terminal. The notes are not among them."""
        form = [self.format, self.encoding, self.delimiter and f"separated by {self.delimiter!r}"]
        lines = [
            ("Format", ", ".join(filter(None, form))),
            ("Rows", f"{self.rows:,}"),
            ("Located", f"{self.located:,}, by {quoted(self.location_columns)} in {self.crs}"),
            *self._passed_over("place"),
            ("Bounds", ",".join(f"{edge:.5f}" for edge in self.bbox) + " (W,S,E,N)" if self.bbox else "none"),
            ("Time", self._time_line()),
            *self._passed_over("time"),
        ]
        if self.first_time:
            lines.append(("Period", f"{self.first_time} to {self.last_time}".replace("T", " ")))
        of_calls = [line for role in self.roles if role.name in CALL_ROLES for line in role.lines()]
        for place, (role, text) in enumerate(of_calls):
            label = "" if place else "Calls" if self.dispatches else "Event"
            lines.append((label, f"{role}: {text}" if role else f"  {text}"))
        lines += self.dispatches.lines() if self.dispatches else []
        kinds = f"{self.category_column!r}, with {len(self.categories):,} values"
        lines.append(("Category", kinds if self.category_column else "no column found"))
        lines += self._passed_over("category")
        listed = list(self.categories.items())[:_LISTED_CATEGORIES]
        return lines + [("", f"{count:>9,}  {name if name.isprintable() else repr(name)}") for name, count in listed]

    def _passed_over(self, name: str) -> list[tuple[str, str]]:
        return [("", f"  {text}") for role in self.roles if role.name == name for _, text in role.lines()[1:]]

    def _time_line(self) -> str:
        if not self.time_columns:
            return "no column found"
        order = f" ({self.date_order})" if self.date_order else ""
        return f"{quoted(self.time_columns)}: {self.dated:,} dates{order}, {self.timed:,} times of day"


def inspect_incidents(path: str | Path, *, reading: Reading | None = None, bounds: Bounds | None = None) -> Inspection:
    """Read a file as `load_incidents` would, and describe it."""
    parts = read_rows(path, reading=reading or Reading(), bounds=bounds, needs=Needs(dispatches=True, asks=False))
    first = parts[0]
    lon = np.concatenate([part.coordinates.lon[part.coordinates.located] for part in parts])
    lat = np.concatenate([part.coordinates.lat[part.coordinates.located] for part in parts])
    time = np.concatenate([part.when.time for part in parts if not part.when.doubtful] or [first.when.time[:0]])
    time = time[~np.isnat(time)]
    hotspots = find_hotspots(lon, lat, bounds)
    incidents = select_workload(parts, Workload(), bounds=bounds, dates_needed=False) if len(lon) else None
    notes = [note for part in parts for note in (*part.notes, *time_notes(part, Workload()))]
    calls = first.layout.calls
    of_calls = [role for role in calls.roles if calls.are_dispatches or role.name == "id"]
    lacks = [no_durations(first)] if calls.are_dispatches and not calls.has_durations else []
    return Inspection(
        format=first.table.format,
        encoding=first.table.encoding,
        delimiter=first.table.delimiter,
        columns=first.table.columns,
        rows=sum(map(len, parts)),
        located=len(lon),
        bbox=(float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())) if len(lon) else None,
        location_columns=first.layout.location.columns,
        crs=first.coordinates.crs,
        time_columns=first.layout.time.columns,
        date_order="ambiguous" if first.when.doubtful else next(iter(first.when.readings)) or None,
        dated=sum(int(np.count_nonzero(~np.isnat(next(iter(part.when.readings.values()))))) for part in parts),
        timed=sum(int(np.count_nonzero(part.when.minute >= 0)) for part in parts),
        first_time=str(time.min()) if len(time) else None,
        last_time=str(time.max()) if len(time) else None,
        category_column=first.layout.category,
        categories=_count_categories(parts),
        call_columns={role.name: role.column for role in of_calls if role.column},
        roles=(*first.layout.roles, *of_calls),
        dispatches=None if incidents is None else _describe_cars(incidents),
        hotspots=tuple(hotspots),
        notes=(*(notes if incidents is None else incidents.notes), *lacks),
    )


def _describe_cars(incidents: Incidents) -> CarsSent | None:
    if (cars := incidents.dispatches) is None:
        return None
    recorded = np.where(cars.repair == 0, cars.busy_min, np.nan)
    spans = {"wait": minutes_between(cars.received, cars.dispatched), "drive": cars.drive_min, "busy": recorded}
    return CarsSent(
        calls=len(np.unique(cars.call)),
        cars=len(cars),
        priorities=cars.priority_names,
        median_min={name: round(float(np.nanmedian(span)), 2) for name, span in spans.items() if (span > 0).any()},
        repaired=int(np.count_nonzero((cars.repair > 0) & ~np.isnan(cars.busy_min))),
    )


def _count_categories(parts: Sequence[Rows]) -> dict[str, int]:
    names, codes = shared_codes(parts, [part.layout.category for part in parts])
    counts = np.bincount(codes[codes >= 0], minlength=len(names)).tolist()
    return dict(sorted(zip(names, counts, strict=True), key=lambda item: -item[1]))

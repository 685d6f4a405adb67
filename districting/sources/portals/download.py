"""Download a portal's incidents for an area and a period into one cached file, and read that."""

import json
import logging
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

from districting.errors import DownloadError, InputError
from districting.sources import CALL_ROLES, Bounds
from districting.sources.calls.columns.model import FLAG, Given
from districting.sources.http import Client
from districting.sources.incidents.layout import Layout, find_layout
from districting.sources.incidents.loading import select_workload
from districting.sources.incidents.model import Incidents
from districting.sources.incidents.reading import read_rows
from districting.sources.incidents.settings import Needs, Reading, Workload
from districting.sources.portals.arcgis import ArcGIS, is_arcgis
from districting.sources.portals.catalogue import Dataset, Portal, check_portal
from districting.sources.portals.service import Query, Records, Selection, Service
from districting.sources.portals.socrata import Socrata
from districting.sources.tables.records import records_table
from districting.sources.tables.roles import Chooser

logger = logging.getLogger(__name__)

MAX_ROWS = 20_000_000
_MARGIN_DEGREES = 0.005  # incidents just beyond the outermost streets may still belong to them
_FORMAT_VERSION = 1
_TIME_ROLES = ("date", "year", "month", "day", "time", "minute", "half")
_SCHEMA = pa.schema(
    {"x": pa.float64(), "y": pa.float64()} | dict.fromkeys((*_TIME_ROLES, "category", "weight"), pa.string())
)


@dataclass(frozen=True)
class Download:
    incidents: Incidents
    path: Path  # the cached rows: the same rows give the same bytes


@dataclass(frozen=True, kw_only=True)
class _Facts:
    """What is known of a download. It is stored with the rows, so that a run with --offline says the same."""

    columns: list[str]  # those of _SCHEMA that are filled
    credit: str
    notes: list[str]
    call_columns: dict[str, str] = field(default_factory=dict)  # by role


def download_incidents(
    portal: str,
    *,
    bounds: Bounds,
    reading: Reading | None = None,
    workload: Workload | None = None,
    client: Client | None = None,
    dates_needed: bool = False,
    dispatches_needed: bool = False,
) -> Download:
    """The incidents around `bounds` from a portal named in PORTALS, a Socrata dataset or an ArcGIS layer."""
    source = check_portal(portal)
    client = client or Client()
    reading = reading or Reading()
    workload = workload or Workload()
    west, south, east, north = (
        round(edge + side * _MARGIN_DEGREES, 4) for edge, side in zip(bounds, (-1, -1, 1, 1), strict=True)
    )
    needs = Needs.of(workload, dispatches=dispatches_needed)
    needs = replace(needs, ids=needs.dispatches or workload.count != "rows")
    job = _Job(source, (west, south, east, north), reading, workload, needs, client)
    path = client.cached(job.key(), job.write, label=source.label)
    facts = _stored_facts(path)
    # The other roles are found again among the stored columns, since a role that is named goes unchecked.
    given = {"id": Given("")} | reading.call_roles()
    named = {role: replace(each, column=facts.call_columns.get(role, "")) for role, each in given.items()}
    stored = replace(
        reading,
        x_column="x",
        y_column="y",
        location_column=None,
        swap_xy=False,
        time_columns=tuple(role for role in _TIME_ROLES if role in facts.columns),
        category_column="category" if "category" in facts.columns else None,
        call_columns=tuple(f"{role}={each}" for role, each in named.items()),
    )
    where = tuple(str(replace(each, column=_apart(each.column))) for each in workload.conditions())
    workload = replace(workload, where=where)
    needs = replace(Needs.of(workload, dispatches=dispatches_needed), weight_column=needs.weight_column and "weight")
    parts = read_rows(path, name=source.label, reading=stored, bounds=bounds, needs=needs)
    incidents = select_workload(parts, workload, bounds=bounds, dates_needed=dates_needed, encoding=reading.encoding)
    notes = (*source.notes, *facts.notes, *incidents.notes)
    return Download(replace(incidents, notes=notes, credits=(f"Incidents: {facts.credit}",)), path)


def _stored_facts(path: Path) -> _Facts:
    try:
        return _Facts(**json.loads(pyarrow.parquet.read_metadata(path).metadata[b"districting"]))
    except (pa.ArrowException, OSError) as error:
        raise DownloadError(f"The cached download {path} is damaged. Delete it, and run again.") from error


@dataclass(frozen=True)
class _Job:
    portal: Portal
    bounds: Bounds
    reading: Reading
    workload: Workload
    needs: Needs
    client: Client

    def key(self) -> object:
        """Everything that shapes the download. Other filters are applied on reading, and share it."""
        columns = asdict(replace(self.reading, crs=None, date_order=None, time_zone=None, encoding=None))
        period = [str(self.workload.since), str(self.workload.until)]
        urls = [dataset.url for dataset in self.portal.datasets]
        call_columns = columns.pop("call_columns")
        needs = {name: value for name, value in asdict(self.needs).items() if name != "asks"}
        further = [call_columns, needs] if self.needs.ids or self.needs.where_columns else []
        return [_FORMAT_VERSION, urls, self.bounds, period, columns, self.workload.weight_column, *further]

    def write(self, path: Path) -> None:
        columns: dict[str, str] = {}
        notes: list[str] = []
        total = 0
        services = [(dataset, self._service(dataset)) for dataset in self.portal.datasets]
        queries = [(service, self._query(dataset, rows)) for dataset, service in services if (rows := service.sample())]
        # Datasets may name a column differently. It is stored under the name that the first gives it.
        names = {key: name for _, query in reversed(queries) for key, name, _ in _further_columns(query.layout)}
        schema = pa.schema([*_SCHEMA, *((name, pa.string()) for name in sorted(set(names.values())))])
        with pyarrow.parquet.ParquetWriter(path, schema) as writer:
            for service, query in queries:
                further = {names[key]: column for key, _, column in _further_columns(query.layout)}
                selection = service.select(query)
                for page in self._complete_pages(selection):
                    writer.write_table(self._stored_page(page, query.layout, further, schema))
                total += selection.count
                columns |= _stored_columns(query.layout)
                notes += self._notes(selection)
                notes += Chooser(self.portal.label, FLAG).notes([query.layout.location.role, *query.layout.calls.roles])
            facts = _Facts(
                columns=list(columns),
                credit=self.portal.credit or services[-1][1].credit(),
                notes=sorted(set(notes)),
                call_columns={role: names[role] for role in CALL_ROLES if role in names},
            )
            writer.add_key_value_metadata({"districting": json.dumps(asdict(facts))})
        if not total:
            raise InputError(
                f"None of {self.portal.label} lies in the study area and the period. "
                "Check that the portal is this city's, and check --since, --until and any filter in its URL."
            )

    def _service(self, dataset: Dataset) -> Service:
        open_service = ArcGIS if is_arcgis(dataset.url) else Socrata.at
        return open_service(dataset.url, self.client, label=self.portal.label)

    def _query(self, dataset: Dataset, sample: Records) -> Query:
        given = {name: value for name, value in asdict(self.reading).items() if value}
        if self.reading.location_column:
            given |= {"x_column": None, "y_column": None}
        table = records_table(sample, name=self.portal.label)
        layout = find_layout(table, replace(dataset.reading, **given), self.needs)
        if self.reading.swap_xy:
            layout = replace(layout, location=layout.location.reversed())
        logger.info("Using the columns %s", ", ".join(layout.columns))
        since = self.workload.since
        until = self.workload.until
        return Query(bounds=self.bounds, since=since, until=until, layout=layout, sample=sample)

    def _complete_pages(self, selection: Selection) -> Iterator[Records]:
        if selection.count > MAX_ROWS:
            raise InputError(
                f"{selection.count:,} of {self.portal.label} match, which is over the limit of {MAX_ROWS:,} rows. "
                "Choose a shorter period with --since, or a smaller area."
            )
        received = 0
        for page in filter(None, selection.pages):
            received += len(page)
            logger.info("Received %s of %s rows", f"{received:,}", f"{selection.count:,}")
            yield page
        if received != selection.count:
            raise DownloadError(
                f"The download of {self.portal.label} is not whole: the server counted {selection.count:,} rows "
                f"and sent {received:,}. It may be updating; try again later."
            )

    def _stored_page(self, page: Records, layout: Layout, further: dict[str, str], schema: pa.Schema) -> pa.Table:
        batch = pa.table({column: [row.get(column, "") for row in page] for column in layout.columns})
        x, y = layout.location.read(batch)
        stored = {"x": x, "y": y} | {
            name: batch[column] for name, column in (_stored_columns(layout) | further).items()
        }
        return pa.table({name: stored.get(name, [""] * len(page)) for name in schema.names}, schema=schema)

    def _notes(self, selection: Selection) -> Iterator[str]:
        yield from selection.notes
        if selection.by_area:
            yield "The portal sent only the rows around the study area, so those with no location are not counted."
        else:
            yield "The portal could not filter by area, so rows from everywhere were downloaded."
        if (self.workload.since or self.workload.until) and not selection.by_dates:
            yield "The portal could not filter by date, so rows of all dates were downloaded and filtered here."


def _stored_columns(layout: Layout) -> dict[str, str]:
    named = {**layout.time.roles, "category": layout.category, "weight": layout.weight}
    return {name: column for name, column in named.items() if column}


def _further_columns(layout: Layout) -> list[tuple[str, str, str]]:
    """For dispatch records and --where: each column's purpose, a name to store it under, and its name in the portal."""
    dates = {role: time.roles.get("date") for role, time in layout.calls.times.items() if "time" in time.roles}
    calls = layout.calls.named | {
        f"date {role}": name for role, name in dates.items() if name and name not in layout.time.columns
    }
    wheres = [(f"where {asked}", _apart(asked), column) for asked, column in layout.where.items()]
    return [(key, _apart(column), column) for key, column in calls.items()] + wheres


def _apart(name: str) -> str:
    return f"{name}_" if name in _SCHEMA.names else name

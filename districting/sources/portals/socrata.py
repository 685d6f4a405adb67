"""Datasets on Socrata portals, through the SODA 2 API."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from districting.errors import DownloadError
from districting.sources.http import BadRequestError, Client, Token, TransientError
from districting.sources.portals.service import SAMPLE_ROWS, Query, Records, Selection
from districting.sources.tables.records import flatten

TOKEN_VARIABLE = "SOCRATA_APP_TOKEN"
_PAGE_ROWS = 50_000  # the most that SODA 2.0 gives
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?")


@dataclass(frozen=True)
class Socrata:
    endpoint: str
    condition: str  # from the user's URL, if any
    search: str  # likewise: words to find in any column
    client: Client
    label: str

    @classmethod
    def at(cls, url: str, client: Client, *, label: str) -> "Socrata":
        """From an endpoint with no parameters but $where and $q, as `socrata_url` gives."""
        endpoint, _, query = url.partition("?")
        given = dict(parse_qsl(query))
        return cls(endpoint, given.get("$where", ""), given.get("$q", ""), client, label)

    def credit(self) -> str:
        return str(urlsplit(self.endpoint).hostname)

    def sample(self) -> Records:
        return [flatten(row) for row in self._get(self._where(), order=":id", limit=SAMPLE_ROWS)]

    def select(self, query: Query) -> Selection:
        dates = _date_conditions(query)
        # Columns that hold coordinates have any of several types. A condition that does not suit is refused.
        for area in _area_conditions(query):
            try:
                return self._selection(query, area, dates)
            except BadRequestError:
                continue
        return self._selection(query, "", dates)

    def _selection(self, query: Query, area: str, dates: list[str]) -> Selection:
        where = self._where(area, *dates)
        try:
            [[count]] = (row.values() for row in self._get(where, select="count(*)"))
            total = int(count)
        except (TypeError, ValueError):
            raise DownloadError(f"{self.endpoint} did not answer a count as Socrata does. Check the URL.") from None
        fields = ",".join(dict.fromkeys(column.split(".")[0] for column in query.layout.columns))
        return Selection(count=total, pages=self._pages(where, fields, total), by_area=bool(area), by_dates=bool(dates))

    def _pages(self, where: str, fields: str, total: int) -> Iterator[Records]:
        offset = 0
        while offset < total and (
            page := self._get(where, select=fields, order=":id", limit=_PAGE_ROWS, offset=offset)
        ):
            offset += len(page)
            yield [flatten(row) for row in page]

    def _where(self, *conditions: str) -> str:
        return " AND ".join(filter(None, (self.condition and f"({self.condition})", *conditions)))

    def _get(self, where: str, **clauses: str | int) -> list[dict[str, Any]]:
        clauses |= {"where": where, "q": self.search}
        params = {f"${name}": value for name, value in clauses.items() if value != ""}
        token = Token.from_environment(TOKEN_VARIABLE, url=self.endpoint, header="X-App-Token")
        return json.loads(
            self.client.request(self.endpoint, label=self.label, params=params, token=token, check=_check)
        )


def _check(body: bytes) -> None:
    reply = json.loads(body)
    if not isinstance(reply, list) or not all(isinstance(row, dict) for row in reply):
        raise TransientError(f"the reply is not a list of rows ({str(reply)[:200]})")


def _area_conditions(query: Query) -> Iterator[str]:
    west, south, east, north = query.bounds
    location = query.layout.location
    fields = list(dict.fromkeys(column.split(".")[0] for column in location.columns))
    if not location.is_degrees:
        return
    if len(fields) == 1:
        yield f"within_box({fields[0]}, {north}, {west}, {south}, {east})"
        return
    x, y = reversed(fields) if location.is_reversed else fields
    for cast in ("", "::number"):
        yield f"{x}{cast} between {west} and {east} AND {y}{cast} between {south} and {north}"


def _date_conditions(query: Query) -> list[str]:
    """The period as conditions, if the column has timestamps: other dates would be compared as text."""
    field = query.layout.time.roles.get("date", "")
    values = [row[field] for row in query.sample if row.get(field)]
    if not values or not all(map(_TIMESTAMP.fullmatch, values)):
        return []
    conditions = [f"{field} >= '{query.since}T00:00:00'"] if query.since else []
    if query.until and query.until < date.max:
        conditions.append(f"{field} < '{query.until + timedelta(days=1)}T00:00:00'")
    return conditions

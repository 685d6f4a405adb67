"""Point layers of ArcGIS feature and map services, through their REST API."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any
from urllib.parse import parse_qs, urlsplit

from districting.errors import DownloadError, InputError
from districting.sources.http import Client, Parameters, Token, TransientError
from districting.sources.portals.arcgis_times import LayerClock
from districting.sources.portals.service import SAMPLE_ROWS, Query, Records, Selection
from districting.sources.tables.records import GEOMETRY, flatten

TOKEN_VARIABLE = "ARCGIS_TOKEN"
_MAX_PAGE_ROWS = 10_000
_MAX_EMPTY_PAGES = 20  # in a row; asking by id is then quicker
_SERVICE = re.compile(r"(?P<service>.*/(?:Feature|Map)Server)(?:/(?P<layer>\d+)(?:/query)?)?/?", re.IGNORECASE)
_DATE_TYPES = ("esriFieldTypeDate", "esriFieldTypeDateOnly", "esriFieldTypeTimestampOffset")


def is_arcgis(url: str) -> bool:
    return bool(_SERVICE.fullmatch(urlsplit(url).path))


@dataclass(frozen=True)
class ArcGIS:
    url: str
    client: Client
    label: str

    def credit(self) -> str:
        return str(self._layer.get("copyrightText") or urlsplit(self.url).hostname)

    def sample(self) -> Records:
        params: Parameters = {"where": self._where(), "outFields": "*", "outSR": 4326}
        paging = {"resultOffset": 0, "resultRecordCount": min(SAMPLE_ROWS, self._page_rows)} if self._pages else {}
        return self._page({**params, **paging})[0]

    def select(self, query: Query) -> Selection:
        dates = self._date_conditions(query)
        chosen: dict[str, str | int] = {"where": self._where(*dates)}
        # A layer whose points are empty may have its coordinates in fields.
        by_area = query.layout.location.columns == (GEOMETRY,)
        if by_area:
            chosen |= {
                "geometry": ",".join(map(str, query.bounds)),
                "geometryType": "esriGeometryEnvelope",
                "inSR": 4326,
                "spatialRel": "esriSpatialRelIntersects",
            }
        fields = dict.fromkeys([self._id_field, *(column for column in query.layout.columns if column != GEOMETRY)])
        output: Parameters = {"outFields": ",".join(fields), "outSR": 4326}
        if self._pages:
            count = self._query({**chosen, "returnCountOnly": "true"}, "count")["count"]
            pages = self._by_offset(chosen, output, count)
        else:
            ids = self._ids(chosen)
            count = len(ids)
            pages = self._by_ids(output, ids)
        is_dated = self._is_moment(query.layout.time.roles.get("date", ""))
        notes = self._clock.notes if is_dated else ()
        return Selection(count=count, pages=pages, by_area=by_area, by_dates=bool(dates), notes=notes)

    def _by_offset(self, chosen: Parameters, output: Parameters, total: int) -> Iterator[Records]:
        """The rows, page by page.

        A server may cut a page first and test it against the area after, so a short or empty page is not the end.
        """
        ordered = {**chosen, **output, "orderByFields": self._id_field, "resultRecordCount": self._page_rows}
        seen: set[str] = set()
        offset = empty = 0
        while len(seen) < total and empty < _MAX_EMPTY_PAGES:
            page, has_more = self._page({**ordered, "resultOffset": offset})
            rows = {row.get(self._id_field, str(offset + at)): row for at, row in enumerate(page)}
            new = [row for key, row in rows.items() if key not in seen]
            yield new
            seen |= rows.keys()
            if not new and (page or not has_more):
                break
            offset += self._page_rows
            empty = 0 if page else empty + 1
        if len(seen) < total:  # its pages are smaller than it says, or it ignores the offset
            yield from self._by_ids(output, [key for key in self._ids(chosen) if key not in seen])

    def _ids(self, chosen: Parameters) -> list[str]:
        reply = self._query({**chosen, "returnIdsOnly": "true"}, "objectIds")
        return [str(key) for key in sorted(reply["objectIds"] or [])]

    def _by_ids(self, output: Parameters, ids: list[str]) -> Iterator[Records]:
        for start in range(0, len(ids), self._page_rows):
            wanted = ids[start : start + self._page_rows]
            while wanted:
                page, has_more = self._page({**output, "objectIds": ",".join(wanted)})
                yield page
                received = {row.get(self._id_field) for row in page}
                left = [key for key in wanted if key not in received]
                wanted = left if has_more and len(left) < len(wanted) else []

    def _date_conditions(self, query: Query) -> list[str]:
        """The period as conditions, a day wider at each end, as the server's time zone may differ.

        The exact cut is made on reading.
        """
        field = query.layout.time.roles.get("date", "")
        kind = self._fields.get(field, {}).get("type")
        literal = "DATE '{}'" if kind == "esriFieldTypeDateOnly" else "TIMESTAMP '{} 00:00:00'"
        conditions = []
        if kind in _DATE_TYPES and query.since and query.since > date.min:
            conditions.append(f"{field} >= {literal.format(query.since - timedelta(days=1))}")
        if kind in _DATE_TYPES and query.until and query.until.year < date.max.year:
            conditions.append(f"{field} < {literal.format(query.until + timedelta(days=2))}")
        return conditions

    def _where(self, *conditions: str) -> str:
        given = [f"({condition})" for condition in parse_qs(urlsplit(self.url).query).get("where", [])]
        return " AND ".join([*given, *conditions]) or "1=1"

    def _page(self, params: Parameters) -> tuple[Records, bool]:
        """Some rows, and whether the server has more."""
        reply = self._query(params, "features")
        return [self._readable(flatten(row)) for row in reply["features"]], bool(reply.get("exceededTransferLimit"))

    def _is_moment(self, field: str) -> bool:
        return self._fields.get(field, {}).get("type") == "esriFieldTypeDate"

    def _readable(self, row: dict[str, str]) -> dict[str, str]:
        """The row with its dates and coded categories as text.

        Dates come as milliseconds since 1970, and some categories as codes.
        """
        for name, value in row.items():
            if self._is_moment(name) and re.fullmatch(r"-?\d{1,13}", value):
                row[name] = self._clock.text(name, int(value))
            elif name in self._code_names:
                row[name] = self._code_names[name].get(value, value)
        return row

    @cached_property
    def _layer_url(self) -> str:
        address = urlsplit(self.url)
        service, _, layer = _SERVICE.sub(r"\g<service> \g<layer>", address.path).rpartition(" ")
        root = f"{address.scheme}://{address.netloc}{service}"
        if layer:
            return f"{root}/{layer}"
        layers = self._request(root, {}, "layers")["layers"]
        if len(layers) != 1:
            listed = ", ".join(f"/{layer.get('id')} ({layer.get('name')!r})" for layer in layers)
            raise InputError(f"{root} has {len(layers)} layers. Add the one with incidents to the URL: {listed}.")
        return f"{root}/{layers[0]['id']}"

    @cached_property
    def _layer(self) -> dict[str, Any]:
        return self._request(self._layer_url, {}, "fields")

    @cached_property
    def _fields(self) -> dict[str, dict[str, Any]]:
        return {field["name"]: field for field in self._layer["fields"] or []}

    @cached_property
    def _code_names(self) -> dict[str, dict[str, str]]:
        domains = {name: (field.get("domain") or {}).get("codedValues") for name, field in self._fields.items()}
        return {name: {str(code["code"]): code["name"] for code in codes} for name, codes in domains.items() if codes}

    @cached_property
    def _clock(self) -> LayerClock:
        return LayerClock.of(self._layer)

    @cached_property
    def _id_field(self) -> str:
        typed = (name for name, field in self._fields.items() if field.get("type") == "esriFieldTypeOID")
        return self._layer.get("objectIdField") or next(typed, "OBJECTID")

    @property
    def _pages(self) -> bool:
        return bool((self._layer.get("advancedQueryCapabilities") or {}).get("supportsPagination"))

    @property
    def _page_rows(self) -> int:
        return min(self._layer.get("maxRecordCount") or 1000, _MAX_PAGE_ROWS)

    def _query(self, params: Parameters, key: str) -> dict[str, Any]:
        if self._clock.is_unknown:  # such a layer refuses clients that do not say that they understand
            params = {**params, "timeReferenceUnknownClient": "true"}
        return self._request(f"{self._layer_url}/query", params, key)

    def _request(self, url: str, params: Parameters, key: str) -> dict[str, Any]:
        params = {**params, "f": "json"}
        is_long = "objectIds" in params or len(str(params.get("where"))) > 500  # too long for a URL
        body = self.client.request(
            url,
            label=self.label,
            params=None if is_long else params,
            data=params if is_long else None,
            token=Token.from_environment(TOKEN_VARIABLE, url=url, header="X-Esri-Authorization", prefix="Bearer "),
            check=lambda body: _check(json.loads(body), key),
        )
        return json.loads(body)


def _check(reply: object, key: str) -> None:
    """Raise the error in a reply. ArcGIS reports errors in the body of a reply whose status is 200."""
    if isinstance(reply, dict) and isinstance(error := reply.get("error"), dict):
        code = error.get("code")
        details = error.get("details")
        parts = [error.get("message"), *(details if isinstance(details, list) else [details])]
        message = f"error {code}, {' '.join(dict.fromkeys(str(part) for part in parts if part))[:400]!r}"
        if code in (401, 403, 498, 499):
            raise DownloadError(f"{message}. Set {TOKEN_VARIABLE} to a valid token, or unset it for a public layer")
        raise (TransientError if code in (429, 500, 502, 503, 504) else DownloadError)(message)
    if not isinstance(reply, dict) or key not in reply:
        raise TransientError(f"the reply has no {key!r}, as that of a feature layer would")

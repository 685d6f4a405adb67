"""Of the layers, sheets and members of one file, choose those that hold incidents."""

import re
from collections.abc import Sequence

from districting.sources.incidents.layout import Layout
from districting.sources.tables.model import Table
from districting.sources.tables.names import words

_INCIDENTS = re.compile(
    r"crim|incident|offen[sc]e|\bcalls?\b|\bcfs\b|\bcad\b|dispatch|\bevents?\b|complaint|\bucr\b|nibrs|theft|burglar"
    r"|robber|assault|shooting|homicid|ocorrenc|delit|delik|hecho|rubrica|straftat|einsatz|infraction"
)
_FIXTURES = re.compile(
    r"hydrant|station|school|hospital|address|camera|\blights?\b|streetlight|\bsigns?\b|signal|\btrees?\b|facilit"
    r"|parcel|building|centroid|landmark|\bpoi\b|delegacia|comisaria"
)
_DATABASES = ("GPKG", "OpenFileGDB", "SQLite")


def incident_tables(found: Sequence[tuple[Table, Layout]]) -> list[tuple[Table, Layout]]:
    """The likeliest of the tables that have points, and those that are further parts of it.

    A workbook or an archive is mostly one export, so any dated table in it counts. A GIS database holds all
    sorts, so there a layer must be like the likeliest.
    """
    best, best_layout = max(found, key=lambda pair: _evidence(*pair))

    def belongs(table: Table, layout: Layout) -> bool:
        is_no_fixture, *signs = _evidence(table, layout)
        if table is best or _stem(table) == _stem(best):
            return True
        if is_no_fixture < _evidence(best, best_layout)[0]:
            return False
        if table.format not in _DATABASES:
            return any(signs) or not best_layout.time.columns or _are_alike(table, best)
        return _are_alike(table, best) and (any(signs) or not any(_evidence(best, best_layout)[1:]))

    return [pair for pair in found if belongs(*pair)]


def _evidence(table: Table, layout: Layout) -> tuple[bool, bool, bool, bool]:
    """Not named like a list of fixtures; named like incidents; with a column that is; and dated."""
    name = words(table.part or "")
    is_named = bool(_INCIDENTS.search(name))
    has_column = any(_INCIDENTS.search(words(column)) for column in table.columns)
    return is_named or not _FIXTURES.search(name), is_named, has_column, bool(layout.time.columns)


def _stem(table: Table) -> str:
    return re.sub(r"[\d ]", "", words(table.part or ""))


def _are_alike(table: Table, other: Table) -> bool:
    first, second = (set(map(words, each.columns)) for each in (table, other))
    return len(first & second) > len(first | second) / 2

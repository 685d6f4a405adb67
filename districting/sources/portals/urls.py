"""From the address that a user pastes to the service's own, with its filter. A filter is honoured or refused."""

import re
from collections.abc import Iterator
from urllib.parse import quote, unquote, urlsplit

from districting.errors import InputError

Address = tuple[str, list[str]]
"""The URL to use, and the parameters for paging, order and columns that it leaves out."""

_DATASET = re.compile(r"(?:(?P<root>.*)/resource|.*)/(?P<id>[a-z0-9]{4}-[a-z0-9]{4})(?:[./].*)?")
_FILTER_PAGE = re.compile(r"/explore/query/(?P<query>.*?)(?:/page/\w+)?/?$")
_ARCGIS_PAGE = re.compile(
    r"^/(datasets|maps|items)/[^/]+(/(about|explore|api|data|geoservice))?/?$|/home/\w+\.html|[0-9a-f]{32}|/rest/services",
    re.IGNORECASE,
)
_TRACKING = re.compile(r"utm_\w+|fbclid|gclid|_ga|_gl")
_SOCRATA_FORMAT = re.compile(r"\$\$\w+|accesstype|bom|format|delimiter|method|fourfour|cachebust|api_foundry|date")
_SOCRATA_PAGING = ("$limit", "$offset", "$order", "pagenumber", "pagesize")
_ARCGIS_FORMAT = re.compile(
    r"f|out(fields|sr)|return(?!distinct)\w+|geometry(type|precision)|spatialrel|(in|default)sr|units|distance"
    r"|resulttype|multipatchoption|sqlformat|featureencoding|cachehint|maxallowableoffset|maxrecordcountfactor"
    r"|lodtype|timereferenceunknownclient"
)
_ARCGIS_PAGING = ("resultoffset", "resultrecordcount", "orderbyfields")
_COLUMN = r"(?:`[^`]+`|[:@\w]+|:?\*)"
_COLUMNS = re.compile(rf"{_COLUMN}(?:\s*,\s*{_COLUMN})*")
# Quoted text is matched first, so that no word in it is taken for a clause.
_SOQL = re.compile(
    r"""'[^']*'|"(?:[^"\\]|\\.)*"|`[^`]*`|(?P<clause>\|>|(?<![\w.:@])(?:select|where|search|order\s+by|group\s+by"""
    r"|having|limit|offset|from|join|union|intersect|minus)\b)",
    re.IGNORECASE,
)


def is_socrata(url: str) -> bool:
    return bool(_DATASET.fullmatch(_dataset_path(url)))


def is_arcgis_page(url: str) -> bool:
    """A Hub or item page, or a list of services."""
    address = urlsplit(url)
    is_hosted = (address.hostname or "").endswith(".arcgis.com")
    return is_hosted or bool(address.netloc and _ARCGIS_PAGE.search(_dataset_path(url)))


def socrata_url(url: str) -> Address:
    """The endpoint for a dataset's page, filter page, export link, or endpoint of SODA 2 or 3.

    >>> socrata_url("https://host/d/abcd-1234/explore/query/SELECT%20*%20WHERE%20beat%3D7/page/filter")
    ('https://host/resource/abcd-1234.json?$where=beat=7', [])
    """
    address = urlsplit(url)
    path = _dataset_path(url)
    conditions = []
    searches = []
    unused = []
    page = _FILTER_PAGE.search(address.path)
    for name, value in [*_parameters(url), *([("query", _decoded(page["query"]))] if page else [])]:
        key = name.lower()
        if key in ("where", "$where"):
            conditions.append(value)
        elif key in ("query", "$query"):
            where, search = _soql_filter(value)
            conditions.append(where)
            searches.append(search)
        elif key in ("q", "$q"):
            searches.append(value)
        elif key in _SOCRATA_PAGING or (key == "$select" and _COLUMNS.fullmatch(value)):
            unused.append(name)
        elif "/resource/" in path and re.fullmatch(r"\w+", name) and key != "accesstype":
            conditions.append(f"{name} = {_literal(value)}")
        elif not _SOCRATA_FORMAT.fullmatch(key):
            raise _refusal(name)
    endpoint = _DATASET.sub(r"\g<root>/resource/\g<id>.json", path, count=1)
    filters = {"$where": _all_of(conditions), "$q": " ".join(filter(None, searches))}
    return _joined(f"{address.scheme}://{address.netloc}{endpoint}", filters), unused


def arcgis_url(url: str) -> Address:
    """The URL for a service, a layer, or a query as its form writes it, with most parameters empty."""
    conditions = []
    unused = []
    for name, value in _parameters(url):
        key = name.lower()
        if key in ("where", "$where"):
            conditions.append(value)
        elif key in _ARCGIS_PAGING:
            unused.append(name)
        elif not _ARCGIS_FORMAT.fullmatch(key) and value.lower() != "false":
            raise _refusal(name)
    return _joined(urlsplit(url)._replace(query="", fragment="").geturl(), {"where": _all_of(conditions)}), unused


def _dataset_path(url: str) -> str:
    return _FILTER_PAGE.sub("", urlsplit(url).path)


def _parameters(url: str) -> Iterator[tuple[str, str]]:
    """The URL's parameters that have a value."""
    address = urlsplit(url)
    if address.fragment and ("=" in address.fragment or address.query or _FILTER_PAGE.search(address.path)):
        raise InputError("The --portal URL has a #, and what follows would be lost. Write it as %23, or take it out.")
    for pair in filter(None, address.query.split("&")):
        name, equals, value = (_decoded(part.replace("+", " ")).strip() for part in pair.partition("="))
        name = name.lstrip("\\`")  # one shell's escape for $, which another shell leaves in
        if not name:
            raise InputError(
                f"The --portal URL has a filter with no name ({value[:80]!r}): the shell took $where for a variable. "
                "Write ?where= without the $."
            )
        if not equals and not re.fullmatch(r"\w+", name):
            raise InputError(f"The --portal URL has a stray {name[:80]!r}. Write ?where=, and %26 for an & within it.")
        if value and not _TRACKING.fullmatch(name):
            yield name, value


def _decoded(text: str) -> str:
    try:
        return unquote(text, errors="strict")
    except UnicodeDecodeError:
        raise InputError("The --portal URL has a % that garbles what follows it. Write a % as %25.") from None


def _soql_filter(query: str) -> tuple[str, str]:
    """The condition and the search words of a whole query, if it does nothing else to the rows.

    >>> _soql_filter('SELECT `id`, `date` WHERE type = "LIMIT 5" ORDER BY `date` DESC SEARCH "gun"')
    ('type = "LIMIT 5"', 'gun')
    """
    marks = [match for match in _SOQL.finditer(query) if match["clause"]]
    if query[: marks[0].start() if marks else None].strip():
        raise _refusal(f"query {query[:80]!r}")
    clauses: dict[str, str] = {}
    for mark, end in zip(marks, [*(mark.start() for mark in marks[1:]), None], strict=False):
        name = " ".join(mark["clause"].upper().split())
        text = query[mark.end() : end].strip()
        if name in clauses or name not in ("SELECT", "WHERE", "SEARCH", "ORDER BY"):
            raise _refusal(name)
        clauses[name] = text
    if not _COLUMNS.fullmatch(clauses.get("SELECT", "*")):
        raise _refusal("SELECT of anything but plain columns")
    return clauses.get("WHERE", ""), _unquoted(clauses.get("SEARCH", ""))


def _unquoted(text: str) -> str:
    """
    >>> _unquoted("'O''Hare'"), _unquoted("O'Hare")
    ("O'Hare", "O'Hare")
    """
    if len(text) < 2 or text[0] != text[-1] or text[0] not in "'\"":
        return text
    return text[1:-1].replace("''", "'") if text[0] == "'" else re.sub(r"\\(.)", r"\1", text[1:-1])


def _literal(value: str) -> str:
    return value if value in ("true", "false") else "'" + _unquoted(value).replace("'", "''") + "'"


def _all_of(conditions: list[str]) -> str:
    given = list(filter(None, conditions))
    return given[0] if len(given) == 1 else " AND ".join(f"({condition})" for condition in given)


def _joined(endpoint: str, filters: dict[str, str]) -> str:
    readable = " '=<>(),:"
    query = "&".join(f"{name}={quote(value, safe=readable)}" for name, value in filters.items() if value)
    return f"{endpoint}?{query}" if query else endpoint


def _refusal(part: str) -> InputError:
    return InputError(
        f"The --portal URL's {part} cannot be honoured, and without it other rows would be counted. Take it out, and "
        "filter with ?where= in the URL, or with --since, --until and --boundary."
    )

"""How much each row counts: by a column of the file, or by a table of category weights."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from districting._arrays import Floats
from districting.errors import InputError
from districting.sources.encoding import unless_utf8
from districting.sources.incidents.categories import find_matching, matching, tidy_category
from districting.sources.tables.formats import open_tables
from districting.sources.tables.model import Table, is_blank
from districting.sources.tables.names import is_bookkeeping, name_key, quoted, words
from districting.sources.tables.numbers import decimal_mark, is_ambiguous, parse_duration
from districting.sources.tables.roles import Chooser, Contender, Role
from districting.sources.tables.vocabulary import Coded

_WEIGHT_NAME = re.compile(r"weight|peso|poids|gewicht|score|harm|minut|severity|factor|cost")
_CATEGORY_NAME = re.compile(r"categ|kategor|type|tipo|crime|offen[sc]e|delito|rubrica")


def column_weights(column: Coded, *, mark: str | None, source: str) -> Floats:
    """The rows' weights, with NaN for one that is blank, negative or not a number. h:mm:ss gives minutes."""
    weights = _parse(column.texts, mark=mark, source=source)
    if np.isnan(weights).all():
        raise InputError(f"{source} holds no weights: it has {quoted(column.texts[:3])}, not numbers of 0 or more.")
    return weights[column.codes]


def read_category_weights(
    path: str | Path, categories: Sequence[str], *, encoding: str | None = None
) -> tuple[dict[str, float], list[str]]:
    """Each category or pattern of a table with its weight, and notes. The incidents have these `categories`."""
    with open_tables(path, encoding=unless_utf8(path, encoding)) as (tables, _):
        if not tables or len(tables[0].columns) < 2:
            raise InputError(f"{path} needs two columns: a category, and its weight.")
        table = tables[0]
        cells = tables[0].cells()
    roles = _two_columns(table, cells, categories)
    names, texts = (cells[role.column] for role in roles)
    weights: dict[str, float] = {}
    spellings: dict[str, str] = {}
    for name, text, weight in zip(names, texts, _parse(texts, mark=None, source=table.name).tolist(), strict=True):
        name = tidy_category(name)
        if not name or math.isnan(weight):
            raise InputError(f"{table.name} needs a category and a weight of 0 or more, but has {name!r}, {text!r}.")
        if weights.setdefault(spellings.setdefault(name_key(name), name), weight) != weight:
            raise InputError(f"{table.name} gives {name!r} two different weights.")
    return weights, Chooser(table.name).notes(roles)


def weights_by_category(
    table: dict[str, float], names: Sequence[str], *, source: str
) -> tuple[Floats, list[str], list[str]]:
    """A weight for each name and, last, for rows with none; the names left at 1; and the table's unused rows.

    A category named in full overrides a pattern, and a longer pattern overrides a shorter one. A standard table
    lists offences that did not occur, but one that fits no category at all is refused.
    """
    weights = np.full(len(names) + 1, table.get("*", math.nan))
    found = {pattern: find_matching(pattern, names) for pattern in table if pattern != "*"}
    if found and not any(found.values()):
        matching(next(iter(found)), names, source=f"No row of {source} fits the incidents:")
    for pattern in sorted(found, key=lambda pattern: ("*" not in pattern, len(pattern))):
        weights[found[pattern]] = table[pattern]
    unlisted = [name for name, weight in zip(names, weights, strict=False) if math.isnan(weight)]
    return np.nan_to_num(weights, nan=1.0), unlisted, [pattern for pattern in found if not found[pattern]]


def _two_columns(table: Table, cells: dict[str, list[str]], categories: Sequence[str]) -> tuple[Role, Role]:
    """The category and the weight. Categories may be codes, so they are known by fitting those of the incidents."""
    filled = {name: texts for name, texts in cells.items() if not (all(map(is_blank, texts)) or is_bookkeeping(name))}
    numeric = [name for name in filled if any(math.isfinite(parse_duration(text)) for text in filled[name])]
    fitting = {name: sum(bool(find_matching(text, categories)) for text in set(filled[name])) for name in filled}
    chooser = Chooser(table.name)

    def as_category(place: int, name: str) -> Contender:
        merits: dict[str, float] = {
            "it is headed for weights": not (name in numeric and _WEIGHT_NAME.search(words(name))),
            "fewer of its values are the incidents' categories": fitting[name],
            "its heading is less likely": bool(_CATEGORY_NAME.search(words(name))),
            "it holds numbers": name not in numeric,
            "it stands further right": -place,
        }
        return Contender(column=name, merits=merits, is_likely=fitting[name] > 0 and name not in numeric)

    def as_weight(name: str) -> Contender:
        is_named = bool(_WEIGHT_NAME.search(words(name)))
        merits: dict[str, float] = {
            "it is not headed 'weight'": words(name) == "weight",
            "its heading is less likely": is_named,
        }
        return Contender(column=name, merits=merits, reading=np.array(filled[name]), is_likely=is_named)

    category = chooser.choose("category", (as_category(*each) for each in enumerate(filled)))
    weight = chooser.choose("weight", (as_weight(name) for name in numeric if name != category.column))
    if not weight.column:
        raise InputError(
            f"{table.name} needs rows with a category and a number, under the headings 'category' and 'weight'. "
            f"Its columns are {quoted(table.columns)}."
        )
    return category, weight


def _parse(texts: Sequence[str], *, mark: str | None, source: str) -> Floats:
    mark = decimal_mark(texts) or mark
    if mark is None and (doubtful := next(filter(is_ambiguous, texts), None)):
        raise InputError(
            f"In {source}, {doubtful!r} could have a decimal mark or a thousands separator. "
            "Write it with no separator, or with one more decimal place."
        )
    weights = np.array([parse_duration(text, mark, short=False) for text in texts], dtype=np.float64)
    return np.where(np.isfinite(weights) & (weights >= 0), weights, np.nan)

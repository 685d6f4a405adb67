"""Keep rows by the values of any column."""

from collections.abc import Iterator, Sequence

import numpy as np

from districting._arrays import Bools
from districting.errors import InputError
from districting.sources.incidents.categories import find_matching, tidy_category
from districting.sources.incidents.rows import Rows
from districting.sources.incidents.settings import Condition
from districting.sources.tables.names import name_key, nearest_names


def meeting(parts: Sequence[Rows], conditions: Sequence[Condition]) -> list[Bools]:
    """For each table, the rows that meet every condition. A value that no table has is refused as a slip."""
    masks = [np.ones(len(part), dtype=np.bool_) for part in parts]
    for condition in conditions:
        columns = [part.texts[part.layout.where[condition.column]] for part in parts]
        names = sorted({_plain(text) for column in columns for text in column.texts})
        listed = set(map(name_key, _listed(condition, names)))
        for mask, column in zip(masks, columns, strict=True):
            is_listed = np.array([name_key(_plain(text)) in listed for text in column.texts], dtype=np.bool_)
            mask &= is_listed[column.codes] != condition.is_negated
    return masks


def _listed(condition: Condition, names: Sequence[str]) -> Iterator[str]:
    """The values that a condition names.

    A value may itself hold commas, so the longest run of pieces that is a value is taken first.
    """
    pieces = condition.values.split(",")
    while pieces:
        for size in range(len(pieces), 0, -1):
            wanted = _plain(",".join(pieces[:size]).strip().strip('"'))
            is_two_numbers = size > 1 and name_key(wanted).isdecimal() and wanted not in names  # 1,0 lists 1 and 0
            if not is_two_numbers and (found := find_matching(wanted, names)):
                yield from (names[index] for index in found)
                break
        else:
            if wanted:
                raise InputError(
                    f"--where: no row has {wanted!r} in {condition.column!r}. "
                    f"The nearest are {nearest_names(wanted, names)}."
                )
        del pieces[:size]


def _plain(text: str) -> str:
    """
    >>> _plain(" DPD "), _plain("NULL"), _plain("None")
    ('DPD', '', 'None')
    """
    text = text.strip()
    return text if text.lower() in ("none", "redacted") else tidy_category(text)

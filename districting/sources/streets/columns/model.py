"""A layer's columns as text, and what one of them would say if it were chosen for a role."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from districting._arrays import Bools
from districting.sources.layers.read import as_text
from districting.sources.streets.tags import for_each, one_value
from districting.sources.tables.names import fold, words
from districting.sources.tables.roles import Contender

FLAG = "--street-column"
YES = ("yes", "y", "true", "1", "oui", "si", "sim", "ja")
NO = ("no", "n", "false", "0", "non", "nao", "nein", "nee")
_BLANKS = ("null", "<null>", "none", "nan", "n/a", "unknown", "-")
_MOST_CODES = 25
_NEARLY_AS_FULL = 0.9
_OPPOSITES = {"ft": "tf", "ab": "ba", "fwd": "bwd", "forward": "backward", "from to": "to from", "pos": "neg"}
_SIDES = {"l": "r", "left": "right"}


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: pd.Series
    is_given: bool = False
    """Whether the user named it, so that its heading does not matter."""
    unit: str = ""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """The user's word for each of its codes, both folded."""

    @cached_property
    def heading(self) -> str:
        """Its name as plain words."""
        return words(self.name)

    @cached_property
    def texts(self) -> pd.Series:
        """Each cell as it is written, with "" for a blank."""
        return pd.Series(for_each(as_text(self.cells), _cleaned, object), dtype=object)

    @cached_property
    def codes(self) -> pd.Series:
        """Each cell without case or accents, or else the user's word for it."""
        return pd.Series(for_each(self.texts, lambda text: self.meanings.get(fold(text), fold(text)), object))

    @cached_property
    def filled(self) -> Bools:
        return np.asarray(self.codes != "")

    @cached_property
    def vocabulary(self) -> set[str]:
        """Its codes if it is text with only a few, which may then speak for it under any heading. Otherwise none."""
        sample = self.cells.iloc[:: len(self.cells) // 1000 + 1]
        if pd.api.types.is_numeric_dtype(sample) or len(set(as_text(sample))) > _MOST_CODES:
            return set()
        hashable = self.cells.map(str) if self.cells.dtype == object else self.cells  # a cell may hold a list
        distinct = self.cells[~hashable.duplicated()]
        return {fold(_cleaned(text)) for text in as_text(distinct)}

    def rank(self, patterns: Sequence[str]) -> int:
        """How well its heading fits: 0 for none of the patterns, and most for the first. They ignore spaces."""
        bare = self.heading.replace(" ", "")
        fits = (self.is_given or re.fullmatch(pattern, bare) for pattern in patterns)
        return next((len(patterns) - place for place, fit in enumerate(fits) if fit), 0)

    def says(self, pattern: str) -> str:
        """What of the pattern is in its heading. A column that the user named is not held to that."""
        found = None if self.is_given else re.search(pattern, self.heading)
        return found[0] if found else ""

    def unread(self, is_read: Bools) -> dict[str, int]:
        """How often each value stands in the other rows, the commonest first."""
        return dict(self.texts[self.filled & ~is_read].value_counts().items())


@dataclass(frozen=True, eq=False)
class Layer:
    frame: gpd.GeoDataFrame
    columns: Sequence[Column]
    """Those to choose from."""

    def pairs(self, *, of_sides: bool = False) -> Iterator[tuple[Column, Column]]:
        """Columns that say one thing for each direction, as FT_SPEED and TF_SPEED do. The first is along the line."""
        if len(self.columns) == 2 and self.columns[0].is_given:
            yield self.columns[0], self.columns[1]
            return
        by_heading = {column.heading: column for column in self.columns}
        for heading, column in by_heading.items():
            for one, other in (_OPPOSITES | _SIDES if of_sides else _OPPOSITES).items():
                twin = re.sub(rf"\b{one}\b" if len(one) == 1 else rf"\b{one}|{one}$", other, heading, count=1)
                if twin != heading and twin in by_heading:
                    yield column, by_heading[twin]
                    break


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate(Contender):
    values: NDArray[Any]
    """For the role's column of `Streets.lines`."""
    unread: dict[str, int] = field(default_factory=dict)
    has_unknown_codes: bool = False
    """Whether its fault would be mended if the user said what its codes mean."""
    how: str = ""
    """A few words on how it was read, where that could be otherwise."""
    notes: tuple[str, ...] = ()
    """What to tell the user if it is chosen."""


def joint_name(*columns: Column) -> str:
    return "+".join(column.name for column in columns)


def fullness(share: float, best: float) -> float:
    """A share of the rows as a merit. All columns that are nearly as full as the fullest count the same."""
    return 1.0 if share >= _NEARLY_AS_FULL * best else round(share, 2)


def _cleaned(text: str) -> str:
    """One value of a list, and no word for a blank. A spreadsheet may have saved the code 3 as 3.0."""
    text = one_value(text)
    return "" if text.casefold() in _BLANKS else re.sub(r"^(-?[0-9]+)\.0+$", r"\1", text)

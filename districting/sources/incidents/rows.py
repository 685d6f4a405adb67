"""The rows of one table of incidents, as they were read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from districting._arrays import Codes
from districting.sources.calls.collector import CallTimes
from districting.sources.coordinates.placing import Coordinates
from districting.sources.incidents.categories import tidy_category
from districting.sources.incidents.layout import Layout
from districting.sources.incidents.repeats import Keys
from districting.sources.tables.model import Table
from districting.sources.tables.vocabulary import Coded
from districting.sources.times.collector import When


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows:
    """Every row of one table, located or not."""

    table: Table
    layout: Layout
    coordinates: Coordinates
    when: When
    texts: dict[str, Coded]  # the category, the weight, the unit, the priority and the columns of --where
    ids: Keys
    notes: tuple[str, ...]
    call_times: CallTimes | None = None  # only if dispatch records were asked for

    def __len__(self) -> int:
        return len(self.coordinates.located)

    @property
    def category(self) -> Coded | None:
        return self.texts.get(self.layout.category or "")

    @property
    def weight(self) -> Coded | None:
        return self.texts.get(self.layout.weight or "")


def shared_codes(parts: Sequence[Rows], columns: Sequence[str | None]) -> tuple[tuple[str, ...], Codes]:
    """The different values in one column of each table, and a position among them, or -1, for every row."""
    coded = [part.texts.get(column or "") for part, column in zip(parts, columns, strict=True)]
    names = tuple(sorted({tidy_category(text) for each in coded if each for text in each.texts} - {""}))
    positions = {name: position for position, name in enumerate(names)}
    codes = [
        each.map(lambda text: positions.get(tidy_category(text), -1), np.int32) if each else np.full(len(part), -1)
        for part, each in zip(parts, coded, strict=True)
    ]
    return names, np.concatenate(codes, dtype=np.int32)

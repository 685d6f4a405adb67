"""Check that the cars read from dispatch records make sense as a whole."""

import re
from collections.abc import Iterator

import numpy as np

from districting._words import count
from districting.sources.calls.columns.model import FLAG
from districting.sources.calls.dispatches import Dispatches
from districting.sources.calls.durations import in_words

_USUAL_BUSY_MIN = (2, 240)
_SEE = f"See which columns and units were read with `inspect`, and name others with {FLAG}."


def sense_notes(cars: Dispatches) -> Iterator[str]:
    """Notes on what no real department's records would show. Durations must be as recorded."""
    busy = cars.busy_min[~np.isnan(cars.busy_min)]
    if len(busy) and not _USUAL_BUSY_MIN[0] <= np.median(busy) <= _USUAL_BUSY_MIN[1]:
        yield f"The typical car is busy for {in_words(np.median(busy))} a call, which is hard to believe. {_SEE}"
    lists = [code for code, name in enumerate(cars.unit_names) if re.search(r"\w ?[,;|] ?\w", name)]
    if listed := int(np.isin(cars.unit, lists).sum()):
        yield (
            f"One cell lists several cars, as in {cars.unit_names[lists[0]][:40]!r}, in {count(listed, 'row')}. "
            "Each row counts as one car, so the car-hours leave out the others."
        )

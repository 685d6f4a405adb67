"""Turn a log, which has a row for each change of a car's status, into the times of each car sent."""

import numpy as np

from districting._arrays import Codes, Ints
from districting.sources import CALL_STAMPS
from districting.sources.times.model import NO_TIME, Times

_DISPATCHED, _ARRIVED, _CLEARED = range(1, len(CALL_STAMPS))


def trips(call: Ints, unit: Codes, mark: Ints, changed: Times) -> dict[str, Times]:
    """When each car was dispatched, arrived and cleared, on the first row of its trip. Other rows have no times.

    `mark` is the place in CALL_STAMPS of each row's status, or -1. `unit` is -1 in a row that is of the whole call.
    A car that clears and is sent to the same call again makes another trip.
    """
    rows = np.flatnonzero((mark >= _DISPATCHED) & ~np.isnat(changed))
    closed = np.full(len(call), NO_TIME)
    closings = rows[(mark[rows] == _CLEARED) & (unit[rows] < 0)]
    np.fmax.at(closed, call[closings], changed[closings])
    has_units = np.bincount(call[rows], unit[rows] >= 0, minlength=len(call)) > 0
    rows = rows[(unit[rows] >= 0) | ~has_units[call[rows]]]
    rows = rows[np.lexsort((mark[rows], changed[rows], unit[rows], call[rows]))]
    starts = np.ones(len(rows), dtype=np.bool_)
    starts[1:] = (np.diff(call[rows]) != 0) | (np.diff(unit[rows]) != 0) | (mark[rows[:-1]] == _CLEARED)
    first = rows[starts][np.cumsum(starts) - 1]
    stamps: dict[str, Times] = {}
    for place in (_DISPATCHED, _ARRIVED, _CLEARED):
        marked = (mark[rows] == place) & (mark[first] != _CLEARED)
        stamps[CALL_STAMPS[place]] = np.full(len(call), NO_TIME)
        np.fmin.at(stamps[CALL_STAMPS[place]], first[marked], changed[rows[marked]])
    never_cleared = first[(mark[first] != _CLEARED) & np.isnat(stamps["cleared"][first])]
    stamps["cleared"][never_cleared] = closed[call[never_cleared]]
    return stamps

"""The rows of one call. A further car's row often leaves the call's place, time and kind blank."""

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Bools, Floats, Ints

_LONGEST_PAUSE_MIN = 12 * 60


def first_of_each(keys: NDArray[np.integer]) -> Ints:
    """For each row, the first row with its key."""
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first[group]


def earliest_of_call(ids: NDArray[np.uint64], minutes: Floats) -> Ints:
    """For each row, the earliest row of its call. An id of 0 is none, and an id that comes again much later is new."""
    if not ids.any():
        return np.arange(len(ids))
    order = np.lexsort((minutes, ids))
    pause = np.diff(minutes[order], prepend=np.nan)
    starts = np.append(True, ids[order][1:] != ids[order][:-1]) | (ids[order] == 0) | (pause > _LONGEST_PAUSE_MIN)
    earliest = np.empty_like(order)
    earliest[order] = order[starts][np.cumsum(starts) - 1]
    return earliest


def lenders(call: Ints, has_value: Bools) -> Ints:
    """For each row, the row whose value it takes: itself, or if it is blank the first of its call that is not.

    >>> lenders(np.array([0, 0, 0, 3]), np.array([False, True, True, False])).tolist()
    [1, 1, 2, 3]
    """
    rows = np.arange(len(call))
    first = np.full(len(call), len(call))
    np.minimum.at(first, call[has_value], rows[has_value])
    return np.where(has_value | (first[call] == len(call)), rows, first[call])

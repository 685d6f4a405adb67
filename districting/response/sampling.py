"""A few points that stand for many."""

import numpy as np

from districting._arrays import Floats, Ints

_MOST_IN_A_GROUP = 64


def spread_out(xy: Floats, most: int) -> Ints:
    """Up to `most` of the points, each standing for an equal number of its neighbours.

    >>> spread_out(np.column_stack([np.arange(8.0), np.zeros(8)]), 2).tolist()
    [1, 6]
    """
    if len(xy) <= most:
        return np.arange(len(xy))
    count = 2 ** int(np.log2(most))
    size = min(-(-len(xy) // count), _MOST_IN_A_GROUP)
    groups = (np.arange(count * size) * len(xy) // (count * size))[None]
    while len(groups) < count:  # halve each group across its longer side
        along = xy[groups, np.ptp(xy[groups], axis=1).argmax(axis=1)[:, None]]
        groups = np.take_along_axis(groups, along.argsort(axis=1, kind="stable"), axis=1).reshape(2 * len(groups), -1)
    groups[1::2] = groups[1::2, ::-1]  # or ties would all go the same way
    off_centre = np.square(xy[groups] - xy[groups].mean(axis=1, keepdims=True)).sum(axis=2)
    return groups[np.arange(count), off_centre.argmin(axis=1)]

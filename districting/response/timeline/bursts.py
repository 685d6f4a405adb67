"""Days on which a storm or a riot brings many times the usual calls. They say nothing of the usual rate."""

import numpy as np

from districting._arrays import Bools, Floats
from districting.sources.times.model import DAY_MINUTES

_AROUND_DAYS = 14
_FEWEST_DAYS = 7
"""Calls on fewer of the days around may be strays, and so show no usual day."""
_TIMES_USUAL = 5
_FEWEST_DAYS_AFTER = 3
_MOST_AT_THE_END = 3 / 4


def without_bursts(local: Floats) -> Bools:
    """Which calls to keep so that a day with a burst has about as many as a usual day."""
    day_of_call = local // DAY_MINUTES
    days, calls = np.unique(day_of_call, return_counts=True)
    starts = np.searchsorted(days, days - _AROUND_DAYS)
    ends = np.searchsorted(days, days + _AROUND_DAYS, side="right")
    usual = np.array([np.median(calls[start:end]) for start, end in zip(starts, ends, strict=True)])
    is_burst = (ends - starts > _FEWEST_DAYS) & (calls > _TIMES_USUAL * usual)
    if calls[is_burst].sum() > _MOST_AT_THE_END * len(local):
        # Unless usual days follow, this is a short period, led up to by old calls that were still open.
        usual_days = np.cumsum(~is_burst)
        is_burst &= usual_days[ends - 1] - usual_days >= _FEWEST_DAYS_AFTER
    is_kept = ~np.isin(day_of_call, days[is_burst])
    for day, count in zip(days[is_burst], usual[is_burst], strict=True):
        burst = np.flatnonzero(day_of_call == day)
        slots = local[burst] // (DAY_MINUTES / (2 * count))  # short enough to spare most calls of its quiet hours
        is_kept[burst[np.unique(slots, return_index=True)[1]]] = True
        is_kept[burst[-1]] = True
    return is_kept

"""A period's gaps and stray dates, as they read in a note."""

import numpy as np

from districting._arrays import Bools
from districting._words import listing
from districting.response.timeline.clock import times_of
from districting.response.timeline.period import Period
from districting.sources.times.model import DAY_MINUTES, Times

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MOST_DATES = 4


def dates(times: Times) -> str:
    """
    >>> dates(np.datetime64("2024-03-01") + np.arange(9))
    '2024-03-01, 2024-03-02, 2024-03-03, 5 more dates and 2024-03-09'
    """
    days = [str(day) for day in np.unique(times)]
    if len(days) > _MOST_DATES + 1:
        days[_MOST_DATES - 1 : -1] = [f"{len(days) - _MOST_DATES:,} more dates"]
    return listing(days)


def gaps(period: Period) -> str:
    """Each gap, or the longest few, as "from 2024-03-01 to 2024-05-31"."""
    starts = period.clock.local(period.ends[:-1])
    ends = period.clock.local(period.starts[1:])
    order = np.argsort(starts - ends, kind="stable")
    order[:_MOST_DATES].sort()
    return listing(map(_span, starts[order], ends[order]), most=_MOST_DATES)


def absences(period: Period) -> str:
    """The hours and weekdays that were left out, as "from 00:00 to 16:00 or on any Sunday"."""
    absent = period.absent_hours
    starts = np.flatnonzero(absent & ~np.roll(absent, 1))
    ends = [start + np.roll(absent, -start).argmin() for start in starts]
    parts = [f"from {start:02}:00 to {end % 24:02}:00" for start, end in zip(starts, ends, strict=True)]
    if period.absent_weekdays.any():
        parts.append(f"on any {_weekdays(period.absent_weekdays)}")
    return " or ".join(parts)


def unseen_weekdays(period: Period) -> str:
    return _weekdays(period.minutes.reshape(7, -1).sum(axis=1) == 0)


def _weekdays(chosen: Bools) -> str:
    return listing(_WEEKDAYS[day] for day in np.flatnonzero(chosen)).replace(" and ", " or ")


def _span(start: float, end: float) -> str:
    if start % DAY_MINUTES or end % DAY_MINUTES:
        first, last = (str(time).replace("T", " ") for time in times_of(np.array([start, end])))
    else:
        first, last = (str(time)[:10] for time in times_of(np.array([start, end - 1])))
    return f"on {first}" if first == last else f"from {first} to {last}"

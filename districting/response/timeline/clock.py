"""Elapsed time, and what the local clock shows.

Both are in minutes from the start of a Monday. Elapsed time is read off a clock that is never put forward or back.
"""

from typing import NamedTuple

import numpy as np

from districting._arrays import Floats
from districting.sources.times.model import DAY_MINUTES, WEEK_MINUTES, Times, minutes_between

_A_MONDAY = np.datetime64("1969-12-29T00:00:00")
_SUNDAY_AT_TWO = 6 * DAY_MINUTES + 120


class Clock(NamedTuple):
    """How far the local clock is ahead of elapsed time, from one change of the clocks to the next."""

    until: Floats
    """When each setting ends, in order. The last never does."""
    ahead_min: Floats

    @classmethod
    def steady(cls) -> "Clock":
        return cls(np.array([np.inf]), np.zeros(1))

    @classmethod
    def seen(cls, elapsed: Floats, ahead_min: Floats) -> "Clock":
        """From how far ahead it was at each of these times.

        The clocks changed between two of them, on the hour, and as near as can be to 02:00 on a Sunday.
        """
        order = np.argsort(elapsed, kind="stable")
        ahead_min = ahead_min[order]
        last = np.flatnonzero(np.diff(ahead_min))
        before = elapsed[order[last]] + ahead_min[last]
        after = elapsed[order[last + 1]] + ahead_min[last]
        usual = _SUNDAY_AT_TWO + WEEK_MINUTES * np.round(((before + after) / 2 - _SUNDAY_AT_TWO) / WEEK_MINUTES)
        change = np.maximum(np.minimum(usual, after // 60 * 60), before // 60 * 60 + 60)
        until = np.minimum(change, after) - ahead_min[last]
        return cls(np.append(until, np.inf), np.append(ahead_min[last], ahead_min[-1]))

    def local(self, elapsed: Floats) -> Floats:
        return elapsed + self.ahead_min[np.searchsorted(self.until, elapsed, side="right")]

    def elapsed(self, local: Floats) -> Floats:
        """A time that the clock shows twice is taken to be the first."""
        ends = np.maximum.accumulate(self.until + self.ahead_min)
        return local - self.ahead_min[np.searchsorted(ends, local, side="right")]


def minutes_of(times: Times) -> Floats:
    return minutes_between(np.full(1, _A_MONDAY), times)


def times_of(minutes: Floats) -> Times:
    """To the minute."""
    return _A_MONDAY.astype("datetime64[m]") + np.floor(minutes).astype("timedelta64[m]")

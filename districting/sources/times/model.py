"""Arrays of times, and their arithmetic."""

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Floats, Ints

Times = NDArray[np.datetime64]
Minutes = NDArray[np.int16]  # after midnight
Offsets = NDArray[np.int16]  # minutes ahead of UTC

NO_TIME = np.datetime64("NaT", "s")
DAY_MINUTES = 24 * 60
WEEK_MINUTES = 7 * DAY_MINUTES
DAY_SECONDS = 60 * DAY_MINUTES


def minutes_between(start: Times, end: Times) -> Floats:
    return (end - start) / np.timedelta64(60, "s")


def epoch_minutes(time: Times) -> Floats:
    """Minutes since 1970, or NaN."""
    return minutes_between(np.zeros(1, dtype="datetime64[s]"), time)


def weekday_of(time: Times) -> Ints:
    """0 for Monday to 6 for Sunday."""
    return (time.astype("datetime64[D]").astype(np.int64) + 3) % 7  # 1970 began on a Thursday

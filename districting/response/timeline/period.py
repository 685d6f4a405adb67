"""The time that a file of calls covers. Only this can count as time on duty."""

from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools, Floats, Ints
from districting.response.timeline.bursts import without_bursts
from districting.response.timeline.clock import Clock
from districting.response.timeline.gaps import FALSE_ALARMS, unbroken_runs, usual_wait
from districting.sources.times.model import DAY_MINUTES, WEEK_MINUTES

_FEWEST_WEEKS = 3
"""In fewer, a quiet weekday cannot be told from a gap."""
_UNREMARKABLE = 6
"""A day with no more calls than this missing from its start or end is taken to be whole."""
_QUIETEST_HOUR = 0.02
_QUIETEST_WEEKDAY = 0.2


@dataclass(frozen=True, eq=False, kw_only=True)
class Period:
    starts: Floats
    """Of each span that the records cover, in elapsed time. Between two spans is a gap."""
    ends: Floats
    clock: Clock
    minutes: Ints
    """How many times each minute of the week is covered, by the local clock."""
    absent_hours: Bools
    """The hours of the day that were evidently left out of the file."""
    absent_weekdays: Bools

    @classmethod
    def of(cls, times: Floats, clock: Clock, chosen: Bools | None = None) -> "Period":
        """From the calls' elapsed times. `chosen` are the minutes of the week that the user's filters keep."""
        chosen = np.ones(WEEK_MINUTES, dtype=np.bool_) if chosen is None else chosen
        times = np.unique(np.floor(times))  # the reports of one event are no sign of a high rate
        times = times[without_bursts(clock.local(times))]
        local = clock.local(times)
        rate = _rhythm(local) * chosen
        waits = _usual_calls(rate, local[:-1], np.diff(times))
        scale = (usual_wait(waits) if len(waits) else 0) or 1
        first, last = unbroken_runs(times, waits / scale)
        starts, ends = _rounded(times[first], times[last], clock, rate / scale)
        minutes = _minutes_of_week(starts, ends, clock) * chosen
        calls = np.bincount((local[_within(times, starts, ends)] % WEEK_MINUTES).astype(int), minlength=WEEK_MINUTES)
        seen = calls.reshape(7, 24, 60).sum(axis=2)
        covered = minutes.reshape(7, 24, 60).sum(axis=2)
        hours = _absent(seen.sum(axis=0), covered.sum(axis=0), _QUIETEST_HOUR)
        weekdays = _absent(seen.sum(axis=1), covered.sum(axis=1), _QUIETEST_WEEKDAY)
        minutes *= np.repeat(np.outer(~weekdays, ~hours), 60)
        return cls(starts=starts, ends=ends, clock=clock, minutes=minutes, absent_hours=hours, absent_weekdays=weekdays)

    @property
    def days(self) -> float:
        return float(self.minutes.sum() / DAY_MINUTES)

    def covers(self, times: Floats) -> Bools:
        return _within(times, self.starts, self.ends)

    def on_duty_min(self, cars: Ints) -> Floats:
        """The sum over the period of each column of a roster, which has a row for each minute of the day or week."""
        return self.minutes.reshape(-1, len(cars)).sum(axis=0).astype(np.float64) @ cars


def _within(times: Floats, starts: Floats, ends: Floats) -> Bools:
    return np.searchsorted(starts, times, side="right") > np.searchsorted(ends, times, side="right")


def _rhythm(local: Floats) -> Floats:
    """The rate of calls in each minute of the week, with a mean of 1."""
    hour = (local // 60).astype(np.int64)
    by_hour = np.bincount(hour % 24, minlength=24) + 0.5
    by_weekday = np.bincount(hour // 24 % 7, minlength=7) + 0.5
    weekly_calls = np.unique(hour // (7 * 24), return_counts=True)[1]
    if weekly_calls.max() * _FEWEST_WEEKS > len(local):
        by_weekday = np.ones(7)
    rate = np.repeat(np.outer(by_weekday, by_hour), 60)
    return rate / rate.mean()


def _usual_calls(rate: Floats, local: Floats, length: Floats) -> Floats:
    """The sum of a weekly rate over each length of time, from each local time."""
    so_far = np.append(0, np.cumsum(rate))
    start = (local % WEEK_MINUTES).astype(np.int64)
    weeks, end = np.divmod(start + length.astype(np.int64), WEEK_MINUTES)
    return weeks * so_far[-1] + so_far[end] - so_far[start]


def _rounded(first: Floats, last: Floats, clock: Clock, rate: Floats) -> tuple[Floats, Floats]:
    """The spans around runs of calls: whole days, or whole hours where a day is plainly cut short."""
    early = clock.local(first)
    late = clock.local(last)
    before = early % DAY_MINUTES
    after = DAY_MINUTES - late % DAY_MINUTES
    starts_whole = _usual_calls(rate, early - before, before) <= _UNREMARKABLE
    ends_whole = _usual_calls(rate, late, after) <= _UNREMARKABLE
    starts = np.where(starts_whole, clock.elapsed(early - before), first - early % 60)
    ends = np.where(ends_whole, clock.elapsed(late + after), last + 60 - late % 60)
    is_apart = starts[1:] > ends[:-1]
    return starts[np.append(True, is_apart)], ends[np.append(is_apart, True)]


def _minutes_of_week(starts: Floats, ends: Floats, clock: Clock) -> Ints:
    """How many times the local clock shows each minute of the week during the spans."""
    edges = np.unique(np.concatenate([starts, ends, np.floor(clock.until[:-1])]))
    is_covered = _within(edges[:-1], starts, ends)
    start = (clock.local(edges[:-1])[is_covered] % WEEK_MINUTES).astype(np.int64)
    weeks, end = np.divmod(start + np.diff(edges)[is_covered].astype(np.int64), WEEK_MINUTES)
    steps = np.bincount(start, minlength=WEEK_MINUTES) - np.bincount(end, minlength=WEEK_MINUTES)
    return weeks.sum() + np.cumsum(steps)


def _absent(calls: Ints, minutes: Ints, quietest: float) -> Bools:
    """The hours or weekdays with no call, if even at `quietest` times the others' rate they would have had some."""
    is_empty = (calls == 0) & (minutes > 0)
    usual = calls.sum() * minutes[is_empty].sum() / max(minutes[~is_empty].sum(), 1)
    return is_empty & (quietest * usual > np.log(len(calls) / FALSE_ALARMS))

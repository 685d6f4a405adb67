"""Tell a gap in the records from a quiet spell, and stray dates from a short period.

Time is measured in the calls that it usually brings, so that a quiet night is short and a busy evening long.
"""

import numpy as np
from scipy.special import betainc

from districting._arrays import Bools, Floats, Ints
from districting.sources.times.model import DAY_MINUTES

FALSE_ALARMS = 0.001
"""The share of complete files in which chance alone may pass for a gap."""
_THIN = 10
"""A stretch with under one in this many of the usual calls is not covered by the records."""
_THIN_LEAD_IN = 3
_SHORTEST_GAP_MIN = 180
_SHORTEST_GAP_DAYS_BY_CALLS = 500
"""A few calls cannot show their bursts and quiet days, so among 250 a gap lasts 2 days or more."""
_LONG_ENOUGH_DAYS = 7
_NEIGHBOURS = 100
_LONGEST_BURST = 20
_SMALL = 1 / 4
_FEWEST_IN_A_PERIOD = 30


def unbroken_runs(times: Floats, waits: Floats) -> tuple[Ints, Ints]:
    """The first and last call of each run that has no gap. Calls in no run are strays.

    `times` are distinct and in order. `waits` is the time from each to the next, in usual calls.
    """
    surprise = np.log(len(times) / FALSE_ALARMS)
    thin = _thin_stretches(waits, surprise)
    is_ordinary = np.ones(len(waits), dtype=np.bool_)
    for start, end in thin:
        is_ordinary[start:end] = False
    ordinary = np.flatnonzero(is_ordinary)
    shortest = max(_SHORTEST_GAP_MIN, DAY_MINUTES * min(_SHORTEST_GAP_DAYS_BY_CALLS / len(times), _LONG_ENOUGH_DAYS))
    gaps = []
    for start, end in thin:
        place = np.searchsorted(ordinary, start)
        before = waits[ordinary[max(place - _NEIGHBOURS, 0) : place]]
        after = waits[ordinary[place : place + _NEIGHBOURS]]
        is_long = times[end] - times[start] >= shortest
        if is_long and _chance_of(waits[start:end], before, after) < np.exp(-surprise):
            gaps += [start, end]
    first, last = np.array([0, *gaps, len(times) - 1]).reshape(-1, 2).T
    is_stray = _are_strays(times[first], times[last], last - first + 1)
    first = first[~is_stray]
    last = last[~is_stray]
    first[0] += _lead_in(waits[first[0] : (first[0] + last[0]) // 2], strays=first[0])
    return first, last


def usual_wait(waits: Floats) -> float:
    """The mean wait between calls, as a median over short runs, which neither gaps nor bursts move."""
    run = int(np.clip(len(waits) // 10, 1, _LONGEST_BURST))
    totals = np.append(0, np.cumsum(waits))
    return float(np.median(totals[run:] - totals[:-run])) / run


def _thin_stretches(waits: Floats, surprise: float) -> list[tuple[int, int]]:
    """The calls that begin and end each stretch that lacks more calls than `surprise`.

    A call inside a stretch counts against it as much as `_THIN` that are missing count for it.
    """
    score = np.append(0, np.cumsum(waits - _THIN))
    stretches: list[tuple[int, int]] = []
    for wait in np.flatnonzero(waits > _THIN).tolist():
        if stretches:
            start, end = stretches[-1]
            if score[wait] > max(score[start], score[end] - surprise):
                stretches[-1] = (start, wait + 1 if score[wait + 1] > score[end] else end)
                continue
        stretches.append((wait, wait + 1))
    return [(start, end) for start, end in stretches if score[end] - score[start] + _THIN > surprise]


def _chance_of(waits: Floats, before: Floats, after: Floats) -> float:
    """The chance of so few calls in this time, at a rate that is known only from the waits around it."""
    around = np.append(before, after)
    if not around.any():
        return 1.0
    # These are all equal for calls that come independently. Bursts raise the second, and a quiet season one side's.
    mean = max(around.mean(), np.square(around).sum() / (2 * around.sum()))
    mean = max([mean, *(side.mean() for side in (before, after) if len(side) >= _FEWEST_IN_A_PERIOD)])
    known = mean * len(around)
    return float(betainc(len(around), len(waits), known / (known + waits.sum())))


def _lead_in(waits: Floats, strays: int) -> int:
    """How many more calls belong with the strays before a period. Old calls that were still open thicken towards it."""
    score = np.append(0, np.cumsum(waits[:strays] - _THIN_LEAD_IN))
    return int(score.argmax()) if strays >= _THIN and score.max() > _THIN_LEAD_IN else 0


def _are_strays(start: Floats, end: Floats, calls: Ints) -> Bools:
    """Which runs are too slight to be a period, small beside the typical run, and far from the others."""
    length = end - start
    by_size = np.argsort(calls, kind="stable")
    typical = by_size[np.searchsorted(np.cumsum(calls[by_size]), calls.sum() / 2)]
    is_slight = (calls < _FEWEST_IN_A_PERIOD) | (length < DAY_MINUTES)
    is_doubtful = is_slight & ((calls < _SMALL * calls[typical]) | (length < _SMALL * length[typical]))
    since = start - np.maximum.accumulate(np.where(is_doubtful, -np.inf, end))
    until = np.minimum.accumulate(np.where(is_doubtful, np.inf, start)[::-1])[::-1] - end
    return is_doubtful & (np.minimum(since, until) > length)

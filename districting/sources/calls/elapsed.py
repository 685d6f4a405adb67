"""Put the times of a row on one clock, so that their differences are elapsed time."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from districting._words import count
from districting.sources.times.collector import When
from districting.sources.times.model import DAY_MINUTES, NO_TIME, Offsets, Times, minutes_between
from districting.sources.times.stamps import NO_OFFSET
from districting.sources.times.zones import keeps_to, zone_offsets


class OneClock(NamedTuple):
    times: dict[str, Times]
    """On the clock of each row's first."""
    offset: Offsets
    """That clock's, or NO_OFFSET."""
    remark: str = ""
    """On a guess that was made."""


def on_one_clock(
    whens: Mapping[str, When], *, clocks: Collection[str], zone: str | None, local_zone: str | None
) -> OneClock:
    """Times with no offset are in the user's `zone`, or else in the `local_zone` of their place if they fit that.

    `whens` are in the order in which they happen. Those among `clocks` have only the time of day, and the call's date.
    """
    times = _dated(whens, clocks)
    offsets = [np.where(np.isnat(times[role]), NO_OFFSET, when.offset) for role, when in whens.items()]
    if zone:
        return _shifted(times, _in_zone(list(times.values()), offsets, zone))
    written = _shifted(times, offsets)
    is_marked = any((offset != NO_OFFSET).any() for offset in offsets)
    unmarked = [
        time[(offset == NO_OFFSET) & ~np.isnat(time)] for time, offset in zip(times.values(), offsets, strict=True)
    ]
    if not any(map(len, unmarked)):
        return written
    mixed = "some times have an offset from UTC and others have none"
    if local_zone and keeps_to(np.concatenate(unmarked), local_zone):
        local = _shifted(times, _in_zone(list(times.values()), offsets, local_zone))
        changed = np.any(
            [~np.isnat(time) & (time != written.times[role]) for role, time in local.times.items()], axis=0
        )
        if not changed.any():
            return local
        if not is_marked:
            rows = count(int(changed.sum()), "row")
            return local._replace(remark=f"the clocks of {local_zone} changed during {rows}, which was allowed for")
        if _spread(local.times) < _spread(written.times):
            return local._replace(remark=f"{mixed}. Those were taken to be in {local_zone}")
    return written._replace(remark=f"{mixed}. Those were used as written" * is_marked)


def _spread(times: Mapping[str, Times]) -> float:
    first = next(iter(times.values()))
    return sum(_distance(first, time) for time in times.values())


def _shifted(times: Mapping[str, Times], offsets: Sequence[Offsets]) -> OneClock:
    base = offsets[0]
    for offset in offsets[1:]:
        base = np.where(base == NO_OFFSET, offset, base)
    shifts = [np.where(offset == NO_OFFSET, 0, base - offset).astype("timedelta64[m]") for offset in offsets]
    return OneClock({role: times[role] + shift for role, shift in zip(times, shifts, strict=True)}, base)


def _dated(whens: Mapping[str, When], clocks: Collection[str]) -> dict[str, Times]:
    """Day and month may be in doubt. A wrong order makes the calls that span midnight last for weeks."""
    first, *later = whens

    def in_order(order: str) -> dict[str, Times]:
        start = _timed(whens[first], whens[first].readings[order])
        times = {first: start}
        for role in later:
            readings = whens[role].readings
            options = [readings[order]] if order in readings else readings.values()
            time = _timed(whens[role], min(options, key=lambda time: _distance(start, time)))
            if role in clocks:  # a time of day long before the receipt is on the next day
                time[minutes_between(start, time) < -DAY_MINUTES / 2] += np.timedelta64(1, "D")
                # A receipt in UTC may bear tomorrow's date.
                time[minutes_between(start, time) > DAY_MINUTES - 60] -= np.timedelta64(1, "D")
            times[role] = time
        return times

    by_order = [in_order(order) for order in whens[first].readings]
    return min(by_order, key=_spread)


def _timed(when: When, time: Times) -> Times:
    return np.where(when.minute >= 0, time, NO_TIME)


def _distance(start: Times, end: Times) -> float:
    return float(np.nansum(np.abs(minutes_between(start, end))))


def _in_zone(times: Sequence[Times], written: Sequence[Offsets], zone: str) -> list[Offsets]:
    """Give the zone's offset to each time that has none.

    A time in the hour that comes twice is put where it keeps the row in order, and the call short.
    """
    options = [
        [np.where(offset == NO_OFFSET, own, offset) for own in zone_offsets(time, zone)]
        for time, offset in zip(times, written, strict=True)
    ]
    chosen = []
    before = np.full(len(times[0]), NO_TIME)
    for time, (earlier, later) in zip(times, options, strict=True):
        chosen.append(np.where(_utc(time, earlier) < before, later, earlier))
        before = np.where(np.isnat(time), before, _utc(time, chosen[-1]))
    after = np.full(len(times[0]), NO_TIME)
    for time, (_, later), offset in reversed(list(zip(times, options, chosen, strict=True))):
        np.copyto(offset, later, where=_utc(time, later) <= after)
        after = np.where(np.isnat(time), after, _utc(time, offset))
    return chosen


def _utc(time: Times, offset: Offsets) -> Times:
    return time - offset.astype("timedelta64[m]")

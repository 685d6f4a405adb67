"""Offsets from UTC: move times into a zone, and find the offsets of its own clock."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np

from districting._arrays import Floats
from districting._words import listing
from districting.sources.times.model import Offsets, Times, minutes_between
from districting.sources.times.stamps import NO_OFFSET


def localised(time: Times, offset: Offsets, zone: str) -> Times:
    """The times on the zone's clock. Those with no offset are on it already."""
    import pandas as pd

    has_offset = offset != NO_OFFSET
    utc = time - (offset * has_offset).astype("timedelta64[m]")
    local = pd.DatetimeIndex(utc, tz="UTC").tz_convert(ZoneInfo(zone)).tz_localize(None)
    return np.where(has_offset, local.to_numpy(), time)


def zone_offsets(time: Times, zone: str) -> tuple[Offsets, Offsets]:
    """The offsets that the zone's clock may have had at each local time, the earlier moment's first.

    They differ in the hour that comes twice when the clocks go back.

    >>> times = np.array(["2024-11-03T00:30", "2024-11-03T01:30", "2024-03-10T02:30"], dtype="datetime64[s]")
    >>> [(offsets // 60).tolist() for offsets in zone_offsets(times, "America/Chicago")]
    [[-5, -5, -6], [-5, -6, -6]]
    """
    hours, hour = np.unique(time.astype("datetime64[h]"), return_inverse=True)  # clocks change on the hour
    summer = _offsets(hours, zone, is_summer=True, skipped="shift_backward")
    winter = _offsets(hours, zone, is_summer=False, skipped="shift_backward")
    return np.maximum(summer, winter)[hour], np.minimum(summer, winter)[hour]


def keeps_to(time: Times, zone: str) -> bool:
    """Whether the times could be the zone's own: none falls in an hour that its clocks skip."""
    hours = np.unique(time[~np.isnat(time)].astype("datetime64[h]"))
    return bool((_offsets(hours, zone, is_summer=True, skipped="NaT") != NO_OFFSET).all())


def zone_at(lon: Floats, lat: Floats) -> str | None:
    """The time zone in the middle of some places."""
    import tzfpy

    real = (np.abs(lon) <= 180) & (np.abs(lat) <= 90) & (lon != 0)
    if not real.any():
        return None
    zone: str = tzfpy.get_tz(float(np.median(lon[real])), float(np.median(lat[real])))
    try:
        return ZoneInfo(zone).key
    except (LookupError, ValueError, OSError):  # the map may be newer than the table of zones
        return None


def _offsets(time: Times, zone: str, *, is_summer: bool, skipped: Literal["shift_backward", "NaT"]) -> Offsets:
    import pandas as pd

    naive = pd.DatetimeIndex(time.astype("datetime64[s]"))
    aware = naive.tz_localize(ZoneInfo(zone), ambiguous=np.full(len(time), is_summer), nonexistent=skipped)
    ahead = minutes_between(aware.tz_convert(None).to_numpy(), aware.tz_localize(None).to_numpy())
    return np.nan_to_num(ahead, nan=NO_OFFSET).astype(np.int16)


def zone_notes(name: str, zones: frozenset[str], offsets: Offsets, wanted: str | None) -> Iterator[str]:
    """Notes on mixed or foreign time zones. One place has two names for its time at most, an hour apart."""
    if wanted:
        own = {str(datetime(2024, month, 1, tzinfo=ZoneInfo(wanted)).tzname()).lower() for month in (1, 7)}
        zones -= {wanted.lower(), *own}
    if zones and (wanted or len({re.sub(r"(?<=.)[sd]?t$| .*", "", zone) for zone in zones}) > 1):
        yield (
            f"{name} marks times as {listing(sorted(map(str.upper, zones)))}. They were used as written, "
            "since only UTC and offsets such as -06:00 can be moved."
        )
    if not wanted and len(offsets) and np.ptp(offsets) > 60:
        yield f"{name} mixes offsets from UTC, and its times were used as written. Give --time-zone to move them."

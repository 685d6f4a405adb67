"""The calls to replay, from dispatch records or from a crime file, and the hours that they cover."""

from dataclasses import dataclass, replace

import numpy as np
from pyproj import CRS

from districting._arrays import Bools, Codes, Floats, Ints
from districting._words import count
from districting.errors import InputError
from districting.response.timeline import words
from districting.response.timeline.clock import Clock, minutes_of, times_of
from districting.response.timeline.period import Period
from districting.sources import CALL_STAMPS
from districting.sources.calls.dispatches import Dispatches
from districting.sources.incidents.model import Incidents
from districting.sources.times.model import DAY_MINUTES

LONGEST_HANDLING_MIN = 5.0
"""A call that was dispatched later than this was held in the queue, which the replay works out for itself."""
LONGEST_DRIVE_MIN = 120.0
"""A later arrival is a button pressed late."""
RELIEF_MIN = 60.0
"""A car sent this long after a call's first relieves the others, and is in no hurry."""
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False, kw_only=True)
class Cars:
    """A row for each car that a call needs, in the order in which they are ready to be dispatched."""

    call: Ints
    ready: Floats
    hold_min: Floats
    holds_from_dispatch: Bools
    """With no time of arrival, the recorded time includes the drive."""
    is_relief: Bools
    can_be_first: Bools
    """False for a car that never arrived where another did."""
    unit: Codes
    drive_min: Floats
    """As recorded, or NaN."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Calls:
    """The calls to replay. Times are elapsed minutes."""

    xy: Floats
    received: Floats
    priority: Ints
    priority_names: tuple[str, ...]
    on_view: Bools
    """An officer came upon it. It keeps a car busy, but there is no drive and no caller."""
    response_min: Floats
    """As recorded, from receipt to the first arrival, or NaN."""
    drive_min: Floats
    """As recorded for the first car to arrive, or NaN."""
    cars: Cars
    period: Period
    from_records: bool
    notes: tuple[str, ...]

    @classmethod
    def of(cls, incidents: Incidents, crs: CRS, service_minutes: float | None, chosen: Bools | None = None) -> "Calls":
        """`chosen` are the minutes of the week that the user's filters keep."""
        records = check_replayable(incidents, service_minutes)
        records, received, clock = _in_elapsed_time(records, _received(records, incidents))
        call = np.unique(records.call, return_inverse=True)[1]
        came_in = least(received, call)
        timed = ~np.isnan(came_in)
        period = Period.of(came_in[timed], clock, chosen)
        covered = period.covers(came_in)
        notes = _left_out(incidents, records, int((~timed).sum()), clock.local(came_in[timed & ~covered]))
        rows = np.flatnonzero(covered[call])
        rows = rows[np.lexsort((records.dispatched[rows], received[rows]))]
        records = records.take(rows)
        received = received[rows]
        _, first, call = np.unique(records.call, return_index=True, return_inverse=True)
        drive = np.where((records.drive_min >= 0) & (records.drive_min <= LONGEST_DRIVE_MIN), records.drive_min, np.nan)
        arrival = minutes_of(records.arrived) - received[first][call]
        response = least(
            np.where((arrival >= 0) & (np.isfinite(drive) | np.isnat(records.dispatched)), arrival, np.nan), call
        )
        on_view = response == 0
        if on_view.any() and not (response > 0).any():  # one time was copied to every column
            on_view = np.zeros_like(on_view)
            response = response * np.nan
            drive = drive * np.nan
        ranks, priority = np.unique(records.priority[first] % (len(records.priority_names) + 1), return_inverse=True)
        return cls(
            xy=incidents.in_metres(crs)[records.incident[first]],
            received=received[first],
            priority=priority,
            priority_names=tuple((*records.priority_names, "None")[rank] for rank in ranks),
            on_view=on_view,
            response_min=response,
            drive_min=least(np.where(arrival == response[call], drive, np.nan), call),
            cars=_cars(records, call, received[first], np.where(on_view[call], np.nan, drive), service_minutes),
            period=period,
            from_records=incidents.dispatches is not None,
            notes=(*notes, *_uncovered(period)),
        )

    def __len__(self) -> int:
        return len(self.received)

    @property
    def hour(self) -> Ints:
        """By the local clock."""
        return (self.period.clock.local(self.received) % DAY_MINUTES // 60).astype(np.int64)


def check_replayable(incidents: Incidents, service_minutes: float | None) -> Dispatches:
    """The cars sent. A crime file has one for each incident."""
    records = _one_car_each(incidents) if incidents.dispatches is None else incidents.dispatches
    if not len(records):
        raise InputError("--cars has nothing to replay: no car was sent to any of the calls in the area.")
    received = _received(records, incidents)
    if np.isnan(received).all() or _have_only_months(received, incidents):
        raise InputError(
            "--cars replays the calls, so it needs the date and the time of day of each, and none has both. "
            "Without them it cannot tell which calls came together, or on which weekday and shift. "
            "Name their columns with --time-column, or leave out --cars."
        )
    if service_minutes is None and np.isnan(records.busy_min).any():
        raise InputError(
            "--cars needs to know how long each call keeps a car busy, and the incidents do not say. "
            "Give the usual time at the scene, such as --service-minutes 30."
        )
    return records


def least(values: Floats, group: Ints) -> Floats:
    """The least value of each group, leaving out NaN."""
    found = np.full(group.max() + 1, np.nan)
    np.fmin.at(found, group, values)
    return found


def _one_car_each(incidents: Incidents) -> Dispatches:
    n = len(incidents)
    each = np.arange(n)
    none = np.full(n, -1, dtype=np.int32)
    never = np.full(n, "NaT", dtype="datetime64[s]")
    return Dispatches(
        incident=each,
        call=each,
        unit=none,
        unit_names=(),
        priority=none,
        priority_names=(),
        received=never,
        dispatched=never,
        arrived=never,
        cleared=never,
        offset_min=np.zeros(n, dtype=np.int16),
        busy_min=np.full(n, np.nan),
        repair=np.zeros(n, dtype=np.int8),
    )


def _received(records: Dispatches, incidents: Incidents) -> Floats:
    """When each car's call came in by the local clock, from the best time that it has."""
    when = np.where((incidents.minute >= 0) & incidents.has_days, minutes_of(incidents.time), np.nan)[records.incident]
    for better in (records.dispatched, records.received):
        when = np.where(np.isnat(better), when, minutes_of(better))
    return when


def _have_only_months(received: Floats, incidents: Incidents) -> bool:
    """Such a file's calls are all dated the 1st."""
    if incidents.has_days:
        return False
    times = times_of(received[~np.isnan(received)])
    return bool((times.astype("datetime64[D]") == times.astype("datetime64[M]")).all())


def _in_elapsed_time(records: Dispatches, received: Floats) -> tuple[Dispatches, Floats, Clock]:
    """The records and the times of receipt on one clock, the commonest, and how the local clock differs from it."""
    timed = ~np.isnan(received)
    offsets, counts = np.unique(records.offset_min[timed], return_counts=True)
    ahead = records.offset_min - offsets[counts.argmax()]
    stamps = {name: getattr(records, name) - ahead.astype("timedelta64[m]") for name in CALL_STAMPS}
    elapsed = received - ahead
    return replace(records, **stamps), elapsed, Clock.seen(elapsed[timed], ahead[timed].astype(np.float64))


def _left_out(incidents: Incidents, records: Dispatches, untimed: int, strays: Floats) -> list[str]:
    """The note that counts the calls that are not replayed. `strays` are local times."""
    unsent = len(incidents) - int(np.count_nonzero(np.bincount(records.incident)))
    reasons = [f"{count(unsent, 'call')} with no car sent, or listed twice"] * bool(unsent)
    reasons += [f"{count(untimed, 'call')} with no time of day"] * bool(untimed)
    if len(strays):
        days = words.dates(times_of(strays).astype("datetime64[D]"))
        reasons.append(f"{count(len(strays), 'call')} at times that the file barely covers, on {days}")
    return [f"Left out of the replay: {'; '.join(reasons)}."] if reasons else []


def _uncovered(period: Period) -> list[str]:
    missing = [f"no calls, or next to none, {words.gaps(period)}"] * (len(period.starts) > 1)
    missing += [f"no call {words.absences(period)}"] * bool(words.absences(period))
    return [
        f"The file has {what}. The replay takes that for missing records, and not for idle time." for what in missing
    ]


def _cars(records: Dispatches, call: Ints, received: Floats, drive: Floats, service_minutes: float | None) -> Cars:
    dispatched = minutes_of(records.dispatched)
    first = least(dispatched, call)
    delay = first - received
    # Where hardly any call is held, there is no queue, and the few long delays are part of taking calls.
    has_queue = np.mean(delay > LONGEST_HANDLING_MIN) > 1 - _NEARLY_ALL
    is_prompt = (delay >= 0) & (delay <= (LONGEST_HANDLING_MIN if has_queue else RELIEF_MIN))
    usual = np.median(delay[taken]) if (taken := is_prompt & (delay > 0)).any() else 0.0
    # A backup is asked for as long after the first car as it was in the records.
    ready = (received + np.where(is_prompt, delay, usual))[call] + np.nan_to_num(dispatched - first[call])
    arrived = ~np.isnat(records.arrived)
    hold = np.where(arrived, records.scene_min, records.busy_min)
    # Of cars sent together the nearest is chosen first, so it takes the part of the one that arrived first.
    order = np.lexsort((records.arrived, ready))
    return Cars(
        call=call[order],
        ready=ready[order],
        hold_min=np.nan_to_num(hold, nan=service_minutes or 0.0)[order],
        holds_from_dispatch=(~arrived & ~np.isnan(dispatched) & ~np.isnan(hold))[order],
        is_relief=(dispatched - first[call] > RELIEF_MIN)[order],
        can_be_first=(arrived | (np.bincount(call, arrived) == 0)[call])[order],
        unit=records.unit[order],
        drive_min=drive[order],
    )

"""Work out how long each car was busy from the times and the durations that its row has."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools, Floats
from districting.sources import CALL_SPANS, CALL_STAMPS
from districting.sources.times.model import DAY_MINUTES, NO_TIME, Times, minutes_between


@dataclass(frozen=True, eq=False, kw_only=True)
class Completed:
    """Each row as recorded, less any dispatch or arrival that is out of order."""

    stamps: dict[str, Times]
    busy_min: Floats
    is_unsent: Bools  # closed with neither a dispatch nor an arrival
    is_disordered: Bools
    lacks_dispatch: Bools  # so that `busy_min` runs from the arrival or the receipt


def completed(
    stamps: dict[str, Times], spans: dict[str, Floats], *, may_be_unsent: bool, outranked: Collection[str]
) -> Completed:
    """Fill each missing time from the durations, and measure from the dispatch, else the arrival, else the receipt.

    A time that is `outranked` serves only where the durations do not give it.
    """
    is_unsent = (
        may_be_unsent & np.isnat(stamps["dispatched"]) & np.isnat(stamps["arrived"]) & ~np.isnat(stamps["cleared"])
    )
    never = np.full(len(is_unsent), NO_TIME)
    received, dispatched, arrived, cleared = (never if role in outranked else stamps[role] for role in CALL_STAMPS)
    unknown = np.full(len(received), np.nan)
    wait, drive, response, scene, busy, total = (spans.get(role, unknown) for role in CALL_SPANS)
    wait = _first(response - drive, wait)  # a response time also takes in the call itself
    dispatched = _first(
        dispatched, _after(received, wait), _after(arrived, -drive), _after(cleared, -busy), stamps["dispatched"]
    )
    arrived = _first(
        arrived, _after(dispatched, drive), _after(received, response), _after(cleared, -scene), stamps["arrived"]
    )
    waited = minutes_between(received, dispatched)
    odd_dispatch = (waited < -60) | (waited > 7 * DAY_MINUTES)
    dispatched = np.where(odd_dispatch, NO_TIME, dispatched)
    driven = minutes_between(_first(dispatched, received), arrived)
    odd_arrival = (driven < 0) | (driven > np.where(np.isnat(dispatched), 7, 1) * DAY_MINUTES)
    arrived = np.where(odd_arrival, NO_TIME, arrived)
    start = _first(dispatched, arrived, received)
    to_scene = np.nan_to_num(_first(minutes_between(dispatched, arrived), np.where(odd_arrival, np.nan, drive)))
    to_start = np.nan_to_num(_first(minutes_between(received, start), wait))
    on_scene = np.where(scene < 0, scene, to_scene + scene)
    lacks_dispatch = np.isnat(dispatched) & np.isnan(_first(busy, drive, wait))
    busy = _first(
        minutes_between(start, cleared), busy, on_scene, total - to_start, minutes_between(start, stamps["cleared"])
    )
    cleared = _first(cleared, _after(start, busy), stamps["cleared"])
    is_late = (arrived > cleared) & (busy >= 0)
    return Completed(
        stamps=dict(
            zip(CALL_STAMPS, (received, dispatched, np.where(is_late, NO_TIME, arrived), cleared), strict=True)
        ),
        busy_min=busy,
        is_unsent=is_unsent & np.isnan(spans.get("busy", unknown)),
        is_disordered=odd_dispatch | odd_arrival | is_late,
        lacks_dispatch=lacks_dispatch & (busy >= 0),
    )


def _first(values: np.ndarray, *others: np.ndarray) -> np.ndarray:
    """For each row, the first that is neither NaN nor NaT."""
    for other in others:
        values = np.where(np.isnan(values), other, values)
    return values


def _after(time: Times, minutes: Floats) -> Times:
    return time + np.round(np.clip(minutes, -1e9, 1e9) * 60).astype("timedelta64[s]")

"""Differences between two replays of the same calls, each with its 95% interval.

Calls close in time share a queue, so the intervals come from how a difference varies between stretches of the period.
"""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from scipy.special import stdtrit

from districting._arrays import Floats, Geometries, Ints
from districting.response.calls import Calls
from districting.response.figures import FEWEST_CALLS
from districting.response.runs import Runs
from districting.sources.areas import polygonal
from districting.sources.projection import DEGREES, project

STRETCHES = 16
NARROWEST_CELL_M = 250.0
_CALLS_A_CELL = 25
_MOST_CELLS = 1200
_WIDENINGS = np.array([1, 2, 4])


@dataclass(frozen=True)
class Change:
    """A figure of the proposed districts less that of the current ones, with its 95% interval."""

    difference: float
    low: float
    high: float

    @property
    def is_clear(self) -> bool:
        return self.low > 1e-9 or self.high < -1e-9

    def as_dict(self) -> dict[str, Any]:
        return asdict(self) | {"clear": self.is_clear}


@dataclass(frozen=True, kw_only=True)
class Changes:
    """The changes from the current districts to the proposed ones.

    A difference is left out where a queue is endless, or the calls are too few.
    """

    overall: dict[str, Change]
    """By the name of the figure."""
    by_priority: dict[str, Change]
    """In the mean response of each priority."""
    by_district: dict[str, Change]
    """In the mean response of the callers on the ground of each proposed district."""

    @classmethod
    def between(cls, calls: Calls, before: Runs, after: Runs, names: tuple[str, ...]) -> "Changes":
        stretch = _stretches(calls)
        callers = ~calls.on_view

        def of_calls(name: str, group: Ints) -> dict[int, Change]:
            gaps = getattr(after, name).mean(axis=0) - getattr(before, name).mean(axis=0)
            return mean_changes(gaps[callers], group[callers], stretch[callers])

        def of_cars(gaps: Floats) -> Change | None:
            return mean_changes(gaps, np.zeros(len(gaps), dtype=np.int64), stretch[calls.cars.call]).get(0)

        everyone = np.zeros(len(calls), dtype=np.int64)
        fields = ("response_min", "wait_min", "waited", "drive_min")
        keys = ("mean_min", "wait_min", "waited_share", "drive_min")
        overall = {key: of_calls(name, everyone).get(0) for key, name in zip(keys, fields, strict=True)}
        overall["cross_district_share"] = of_cars(after.crossed - before.crossed)
        if overall["mean_min"]:
            overall["p90_min"] = _p90_change(
                before.response_min[:, callers], after.response_min[:, callers], stretch[callers]
            )
            was, now = (runs.busy_min * len(runs.busy_min) / runs.duty_min.sum() for runs in (before, after))
            overall["busy_share"] = of_cars(now - was)
        priorities = of_calls("response_min", calls.priority) if len(calls.priority_names) > 1 else {}
        return cls(
            overall={key: change for key, change in overall.items() if change},
            by_priority={calls.priority_names[i]: change for i, change in priorities.items()},
            by_district={names[i]: change for i, change in of_calls("response_min", after.district).items()},
        )

    def as_dict(self) -> dict[str, Any]:
        overall, priorities, districts = ({key: c.as_dict() for key, c in part.items()} for part in vars(self).values())
        return overall | {"by_priority": priorities, "by_district": districts}


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells:
    """Where callers wait longer or shorter: than today, or else than the mean for their priority."""

    squares: Geometries
    """In degrees. Those with under `FEWEST_CALLS` are pooled in wider ones, and left out if that is not enough."""
    changes: tuple[Change, ...]
    width_m: float

    @classmethod
    def of(cls, calls: Calls, before: Runs | None, after: Runs, area: shapely.Geometry, crs: CRS) -> "Cells | None":
        callers = ~calls.on_view
        minutes = after.response_min.mean(axis=0)[callers]
        priority = calls.priority[callers]
        if before:
            gaps = minutes - before.response_min.mean(axis=0)[callers]
        else:
            gaps = minutes - (np.bincount(priority, minutes) / np.maximum(np.bincount(priority), 1))[priority]
        count = np.clip(len(gaps) / _CALLS_A_CELL, 1, _MOST_CELLS)
        width = max(NARROWEST_CELL_M, float(f"{np.sqrt(area.area / count):.2g}"))
        xy = calls.xy[callers]
        stretch = _stretches(calls)[callers]
        ground = area.simplify(width / 50)
        found: list[tuple[shapely.Geometry, Change]] = []
        for side in width * _WIDENINGS:
            corners, cell = np.unique(np.floor(xy / side) @ (side, side * 1j), return_inverse=True)
            changes = mean_changes(gaps, cell, stretch)
            x = corners[list(changes)].real
            y = corners[list(changes)].imag
            boxes = shapely.box(x, y, x + side, y + side)
            found += zip(polygonal(shapely.intersection(boxes, ground)), changes.values(), strict=True)
            left = ~np.isin(cell, list(changes))
            ground = ground.difference(shapely.union_all(boxes))
            xy = xy[left]
            stretch = stretch[left]
            gaps = gaps[left]
        if not (found := [pair for pair in found if pair[0].area > 0]):
            return None
        squares, kept = zip(*found, strict=True)
        return cls(squares=project(np.array(squares), crs, DEGREES), changes=kept, width_m=width)


def mean_changes(gaps: Floats, group: Ints, stretch: Ints) -> dict[int, Change]:
    """The mean of each group's gaps, with a cluster-robust interval."""
    slot = group * STRETCHES + stretch
    size = (group.max(initial=0) + 1) * STRETCHES
    sums, counts = (np.bincount(slot, amounts, size).reshape(-1, STRETCHES) for amounts in (gaps, None))
    used = np.count_nonzero(counts, axis=1)
    known = np.flatnonzero((counts.sum(axis=1) >= FEWEST_CALLS) & (used > 1) & np.isfinite(sums).all(axis=1))
    sums = sums[known]
    counts = counts[known]
    used = used[known]
    mean = sums.sum(axis=1) / counts.sum(axis=1)
    error = np.sqrt(np.square(sums - mean[:, None] * counts).sum(axis=1) * used / (used - 1)) / counts.sum(axis=1)
    return {int(i): _change(*row) for i, *row in zip(known, mean, error, used, strict=True)}


def _p90_change(before: Floats, after: Floats, stretch: Ints) -> Change:
    """The change in the 90th percentile, with an interval by the jackknife, leaving out one stretch at a time."""

    def gap(kept: Any) -> float:
        return float(np.quantile(after[:, kept], 0.9) - np.quantile(before[:, kept], 0.9))

    gaps = np.array([gap(stretch != left_out) for left_out in np.unique(stretch)])
    return _change(gap(slice(None)), gaps.std() * np.sqrt(len(gaps) - 1), len(gaps))


def _change(difference: float, error: float, stretches: int) -> Change:
    reach = stdtrit(stretches - 1, 0.975) * error
    return Change(float(difference), float(difference - reach), float(difference + reach))


def _stretches(calls: Calls) -> Ints:
    """Each call's stretch of the period. Stretches are consecutive in time, with equal numbers of calls."""
    stretch = np.empty(len(calls), dtype=np.int64)
    stretch[np.argsort(calls.received, kind="stable")] = np.arange(len(calls)) * STRETCHES // len(calls)
    return stretch

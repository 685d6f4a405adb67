"""Differences between two replays of the same calls, with intervals that all hold together 95 times in 100.

Calls close in time share a queue, so the intervals come from how a difference varies between stretches of the period.
The one chance in 20 of a false "clear" is shared among everything that is tested.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.response.calls import Calls
from districting.response.figures import by_name
from districting.response.intervals import STRETCHES, Change, Estimate, discoveries, mean_gaps
from districting.response.runs import Runs
from districting.sources.areas import polygonal
from districting.sources.projection import DEGREES, project

_MEAN_RISK = 0.02
_OTHER_FIGURES_RISK = 0.01
_DISTRICTS_RISK = 0.01
_CELLS_RISK = 0.01
_ALL_RISK = _MEAN_RISK + _OTHER_FIGURES_RISK + _DISTRICTS_RISK + _CELLS_RISK
_FEWEST_STRETCHES = 3
NARROWEST_CELL_M = 250.0
_CALLS_A_CELL = 25
_MOST_CELLS = 1200
_WIDENINGS = np.array([1, 2, 4])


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
        stretch = _stretches(calls, before, after)
        callers = ~calls.on_view

        def of_calls(name: str, group: Ints) -> dict[int, Estimate]:
            gaps = getattr(after, name).mean(axis=0) - getattr(before, name).mean(axis=0)
            return mean_gaps(gaps[callers], group[callers], stretch[callers])

        def of_cars(gaps: Floats) -> Estimate | None:
            return mean_gaps(gaps, np.zeros(len(gaps), dtype=np.int64), stretch[calls.cars.call]).get(0)

        everyone = np.zeros(len(calls), dtype=np.int64)
        mean = of_calls("response_min", everyone).get(0)
        fields = {"wait_min": "wait_min", "waited_share": "waited", "drive_min": "drive_min"}
        found = {key: of_calls(name, everyone).get(0) for key, name in fields.items()}
        found["cross_district_share"] = of_cars(after.crossed - before.crossed)
        if mean:
            found["p90_min"] = _p90_gap(
                before.response_min[:, callers], after.response_min[:, callers], stretch[callers]
            )
            was, now = (runs.busy_min * len(runs.busy_min) / runs.duty_min.sum() for runs in (before, after))
            found["busy_share"] = of_cars(now - was)
        others = {key: estimate for key, estimate in found.items() if estimate}
        priorities = of_calls("response_min", calls.priority) if len(calls.priority_names) > 1 else {}
        districts = of_calls("response_min", after.district)
        risk = _OTHER_FIGURES_RISK / max(len(others) + len(priorities), 1)
        overall = {"mean_min": mean.change(_MEAN_RISK)} if mean else {}
        return cls(
            overall=overall | {key: estimate.change(risk) for key, estimate in others.items()},
            by_priority={calls.priority_names[i]: estimate.change(risk) for i, estimate in priorities.items()},
            by_district={
                names[i]: districts[i].change(_DISTRICTS_RISK / len(districts))
                for i in by_name(names)
                if i in districts
            },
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
        stretch = _stretches(calls, *filter(None, (before, after)))[callers]
        ground = area.simplify(width / 50)
        found: list[tuple[shapely.Geometry, Estimate]] = []
        for side in width * _WIDENINGS:
            corners, cell = np.unique(np.floor(xy / side) @ (side, side * 1j), return_inverse=True)
            estimates = mean_gaps(gaps, cell, stretch)
            x = corners[list(estimates)].real
            y = corners[list(estimates)].imag
            boxes = shapely.box(x, y, x + side, y + side)
            found += zip(polygonal(shapely.intersection(boxes, ground)), estimates.values(), strict=True)
            left = ~np.isin(cell, list(estimates))
            ground = ground.difference(shapely.union_all(boxes))
            xy = xy[left]
            stretch = stretch[left]
            gaps = gaps[left]
        if not (found := [pair for pair in found if pair[0].area > 0]):
            return None
        squares, kept = zip(*found, strict=True)
        changes = discoveries(kept, _CELLS_RISK if before else _ALL_RISK)
        return cls(squares=project(np.array(squares), crs, DEGREES), changes=changes, width_m=width)


def _p90_gap(before: Floats, after: Floats, stretch: Ints) -> Estimate:
    """The change in the 90th percentile, with its error by the jackknife, leaving out one stretch at a time."""

    def gap(kept: Any) -> float:
        return float(np.quantile(after[:, kept], 0.9) - np.quantile(before[:, kept], 0.9))

    gaps = np.array([gap(stretch != left_out) for left_out in np.unique(stretch)])
    return Estimate(gap(slice(None)), gaps.std() * np.sqrt(len(gaps) - 1), len(gaps))


def _stretches(calls: Calls, *replays: Runs) -> Ints:
    """Each call's stretch of the period. Stretches are consecutive in time, with equal numbers of calls.

    A queue carries one call's luck on to those behind it, so a stretch is at least as long as the longest queue.
    """
    order = np.argsort(calls.received, kind="stable")
    in_queue = np.all([runs.waited.mean(axis=0)[order] > 0.5 for runs in replays], axis=0)
    division = replays[0].division[order]
    longest = max(_longest_queue(np.flatnonzero(division == each), in_queue) for each in np.unique(division))
    number = np.clip(len(calls) // max(longest, 1), _FEWEST_STRETCHES, STRETCHES)
    stretch = np.empty(len(calls), dtype=np.int64)
    stretch[order] = np.arange(len(calls)) * number // len(calls)
    return stretch


def _longest_queue(own: Ints, in_queue: Bools) -> int:
    """The most calls, of any division, that came while this one's calls all had to wait."""
    edges = np.flatnonzero(np.diff(in_queue[own], prepend=False, append=False))
    return int((own[edges[1::2] - 1] - own[edges[::2]]).max(initial=0))

"""What is reported of a replay. None stands for an endless queue, or for no calls."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from districting._arrays import Floats, Ints
from districting._words import natural_key
from districting.response.calls import Calls
from districting.response.deployment import Deployment
from districting.response.runs import Runs

BUSY_CEILING = 0.6
"""The customary limit on a patrol car's time on calls."""
FEWEST_CALLS = 10
"""No recorded time and no cell of the map is given for fewer, so that no single call shows."""


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The figures of one group of calls.

    Times are of the first car to arrive. Calls that officers came upon have none.
    """

    calls: int
    mean_min: float | None = None
    """From a call's receipt."""
    p90_min: float | None = None
    wait_min: float | None = None
    waited_share: float | None = None
    drive_min: float | None = None
    """From dispatch, turn-out included."""
    drive_p90_min: float | None = None
    cross_district_share: float | None = None
    """Of these districts' cars' dispatches, those to a call in another district."""
    busy_share: float | None = None
    cars: float | None = None
    """On duty, on average."""

    def of_calls(self) -> dict[str, Any]:
        """Without the figures that are of cars."""
        return {name: value for name, value in vars(self).items() if name.endswith(("calls", "_min", "waited_share"))}


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The replay on one set of districts."""

    overall: Figures
    by_district: dict[str, Figures]
    by_priority: dict[str, Figures]
    """Empty unless there are several."""
    by_hour: tuple[Figures, ...]
    overloaded: tuple[str, ...]
    """The districts whose division's cars cannot keep up."""
    load: float
    """The calls' work over the time on duty, in the division where that is highest. 0 if one has no cars."""

    @classmethod
    def of(cls, calls: Calls, deployment: Deployment, runs: Runs) -> "Outcome":
        def with_cars(figures: Figures, districts: slice) -> Figures:
            duty = runs.duty_min[districts].sum()
            worked = runs.worked_min[districts].sum()
            return replace(
                figures,
                cross_district_share=_ratio(runs.sent_across[districts].sum(), runs.sent[districts].sum()),
                busy_share=_ratio(min(worked, duty), duty),
                cars=_ratio(duty, calls.period.minutes.sum()),
            )

        def by(group: Ints, groups: int) -> list[Figures]:
            return [modelled(runs, own) for own in callers_by(calls, group, groups)]

        names = deployment.layout.names
        listed = by_name(names)
        priorities = calls.priority_names
        districts = by(runs.district, len(names))
        worked, duty = (np.bincount(deployment.division, minutes) for minutes in (runs.worked_min, runs.duty_min))
        return cls(
            overall=with_cars(modelled(runs, np.flatnonzero(~calls.on_view)), slice(None)),
            by_district={names[i]: with_cars(districts[i], slice(i, i + 1)) for i in listed},
            by_priority=dict(zip(priorities, by(calls.priority, len(priorities)), strict=True))
            if len(priorities) > 1
            else {},
            by_hour=tuple(by(calls.hour, 24)),
            overloaded=tuple(names[i] for i in listed if runs.overloaded[i]),
            load=float((worked[duty > 0] / duty[duty > 0]).max(initial=0)),
        )

    @property
    def over_ceiling(self) -> list[str]:
        return [name for name, figures in self.by_district.items() if (figures.busy_share or 0) > BUSY_CEILING]

    def as_dict(self) -> dict[str, Any]:
        return asdict(self.overall) | {
            "keeps_up": not self.overloaded,
            "by_priority": {name: figures.of_calls() for name, figures in self.by_priority.items()},
            "by_hour": [figures.of_calls() for figures in self.by_hour],
        }


@dataclass(frozen=True, kw_only=True)
class Record:
    """Recorded and modelled times of the same calls: those with a time of arrival."""

    priority: str | None
    """None for all."""
    recorded: Figures
    modelled: Figures

    def as_dict(self) -> dict[str, Any]:
        return {"priority": self.priority, "recorded": self.recorded.of_calls(), "modelled": self.modelled.of_calls()}


def records_of(calls: Calls, runs: Runs) -> tuple[Record, ...]:
    groups: dict[str | None, Ints] = {None: np.flatnonzero(~calls.on_view)}
    if len(names := calls.priority_names) > 1:
        groups |= dict(zip(names, callers_by(calls, calls.priority, len(names)), strict=True))
    known = {name: own[np.isfinite(calls.response_min[own])] for name, own in groups.items()}
    return tuple(
        Record(priority=name, recorded=_recorded(calls, own), modelled=modelled(runs, own))
        for name, own in known.items()
        if len(own) >= FEWEST_CALLS
    )


def by_name(names: tuple[str, ...]) -> list[int]:
    """The positions of the districts, in the order in which they are listed."""
    return sorted(range(len(names)), key=lambda i: natural_key(names[i]))


def callers_by(calls: Calls, group: Ints, groups: int) -> list[Ints]:
    """The calls of each group that have a caller."""
    callers = np.flatnonzero(~calls.on_view)
    callers = callers[np.argsort(group[callers], kind="stable")]
    return np.split(callers, np.searchsorted(group[callers], np.arange(1, groups)))


def modelled(runs: Runs, own: Ints) -> Figures:
    return replace(
        _times(len(own), runs.response_min[:, own], runs.drive_min[:, own]),
        wait_min=_mean(runs.wait_min[:, own]),
        waited_share=_mean(runs.waited[:, own]),
    )


def _recorded(calls: Calls, own: Ints) -> Figures:
    drives = calls.drive_min[own]
    return _times(len(own), calls.response_min[own], drives[np.isfinite(drives)])


def _times(calls: int, response: Floats, drive: Floats) -> Figures:
    return Figures(
        calls=calls, mean_min=_mean(response), p90_min=_p90(response), drive_min=_mean(drive), drive_p90_min=_p90(drive)
    )


def _mean(values: Any) -> float | None:
    return float(values.mean()) if values.size and np.isfinite(values).all() else None


def _p90(values: Floats) -> float | None:
    return None if _mean(values) is None else float(np.quantile(values, 0.9))


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None

"""From minutes of road to the time between dispatch and arrival, fitted to the records where they have both."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from districting._arrays import Floats, Ints
from districting.response.calls import Calls

DEFAULT_TURNOUT_MIN = 1.0
FEWEST_DRIVES = 30
_CHECKED_EVERY = 4
_CLEAR_SLOPE = 3.0
"""In standard errors."""
_LEAST_RANGE_MIN = 0.1
_LEAST_FACTOR = 0.1
_LUCKS = 200


@dataclass(frozen=True, kw_only=True)
class FitCheck:
    """The fit on recorded drives that it did not see."""

    drives: int
    recorded_min: float
    fitted_min: float
    error_min: float
    """The mean absolute error of a single drive."""
    error_of_mean_min: float
    """The same if every drive is guessed to take the mean."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Pace:
    """A drive takes `turnout_min + factor * minutes of road`, times its luck."""

    turnout_min: float = DEFAULT_TURNOUT_MIN
    factor: float = 1.0
    drives: int = 0
    """How many it was fitted to."""
    factor_is_fitted: bool = False
    check: FitCheck | None = None
    lucks: dict[str | None, Floats] = field(default_factory=dict)
    """Recorded over fitted times, in equally likely classes: for each priority with enough, and under None for all."""

    def luck(self, calls: Calls, rng: np.random.Generator) -> Floats:
        """For each car that the calls need, a random multiple of its fitted drive."""
        usual = self.lucks.get(None, np.ones(_LUCKS))
        table = np.array([self.lucks.get(name, usual) for name in calls.priority_names])
        return table[calls.priority[calls.cars.call], rng.integers(_LUCKS, size=len(calls.cars.call))]

    def as_dict(self) -> dict[str, Any]:
        figures = {name: value for name, value in vars(self).items() if name != "lucks"}
        return figures | {"check": self.check and vars(self.check)}


def fit_pace(calls: Calls, road_min: Floats, later: tuple[Calls, Floats] | None = None) -> Pace:
    """The pace that fits the recorded drives.

    `road_min` is for each car. The fit is checked on `later` calls, or else on every fourth, which it leaves out.
    """
    recorded = calls.cars.drive_min
    known = calls.cars.drive_min >= 0
    unseen = known & (calls.cars.call % _CHECKED_EVERY == 0) & (later is None)
    seen = known & ~unseen
    if np.count_nonzero(recorded[seen]) < FEWEST_DRIVES:
        return Pace()
    x = road_min[seen]
    y = recorded[seen]
    turnout, factor, is_fitted = _line(x, y)
    fitted = np.maximum(turnout + factor * x, 1e-3)
    priority = calls.priority[calls.cars.call[seen]]
    groups = {None: priority >= 0} | {name: priority == i for i, name in enumerate(calls.priority_names)}
    if later:
        recorded = later[0].cars.drive_min
        road_min = later[1]
        unseen = later[0].cars.drive_min >= 0
    return Pace(
        turnout_min=turnout,
        factor=factor,
        drives=len(x),
        factor_is_fitted=is_fitted,
        check=_check(recorded[unseen], turnout + factor * road_min[unseen], y.mean()),
        lucks={name: _lucks(y[own], fitted[own]) for name, own in groups.items() if own.sum() >= FEWEST_DRIVES},
    )


def from_bases(calls: Calls, site: Ints, base_min: Floats) -> Floats:
    """Each car's minutes of road, given the minutes to each site (row) from each station or district (column).

    Records do not say where a car was. One with a call sign is taken to come from the base that is nearest to its
    calls on the whole, and any other from the base nearest to the call.
    """
    site = site[calls.cars.call]
    unit = calls.cars.unit
    base = base_min.argmin(axis=1)[site]
    order = np.argsort(unit, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(unit[order])) + 1):
        if unit[own[0]] >= 0:
            base[own] = base_min[site[own[:: len(own) // 200 + 1]]].sum(axis=0).argmin()
    return base_min[site, base].astype(np.float64)


def _line(x: Floats, y: Floats) -> tuple[float, float, bool]:
    """A line through the means. Where distance explains too little, it keeps the roads' own speeds."""
    factor = 1.0
    is_fitted = False
    # A car far from its base was on its way from somewhere else, and a very late arrival has other causes.
    usual = x <= np.quantile(x, 0.95)
    if np.ptp(x[usual]) > _LEAST_RANGE_MIN:
        (slope, _), covariance = np.polyfit(x[usual], np.minimum(y, np.quantile(y, 0.98))[usual], 1, cov=True)
        if slope > max(_CLEAR_SLOPE * np.sqrt(covariance[0, 0]), _LEAST_FACTOR):
            factor = slope
            is_fitted = True
    if factor * x.mean() > y.mean():
        return 0.0, float(y.mean() / x.mean()), True
    return float(y.mean() - factor * x.mean()), float(factor), is_fitted


def _lucks(recorded: Floats, fitted: Floats) -> Floats:
    lucks = np.quantile(recorded / fitted, (np.arange(_LUCKS) + 0.5) / _LUCKS)
    return lucks * recorded.mean() / (fitted.mean() * lucks.mean() or 1)


def _check(recorded: Floats, fitted: Floats, guess: float) -> FitCheck | None:
    if len(recorded) < FEWEST_DRIVES // _CHECKED_EVERY:
        return None
    return FitCheck(
        drives=len(recorded),
        recorded_min=float(recorded.mean()),
        fitted_min=float(fitted.mean()),
        error_min=float(np.abs(fitted - recorded).mean()),
        error_of_mean_min=float(np.abs(guess - recorded).mean()),
    )

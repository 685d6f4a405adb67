"""Each unit's workload, and the whole numbers that the solver balances."""

import logging
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from districting._arrays import Bools, Floats, Ints
from districting._words import count
from districting.bcp.model.instance import MAX_TOTAL_WEIGHT
from districting.errors import InputError
from districting.recipe.values import MAX_SIGMA_M
from districting.sources.incidents import Incidents
from districting.sources.projection import describe_bounds
from districting.units.coverage import densify, square_keys
from districting.units.model import UnitKind, Units
from districting.workload.gaussian import spread_over_cells, spread_over_points

logger = logging.getLogger(__name__)

DEFAULT_SIGMA_M: dict[UnitKind, float] = {"intersections": 100.0, "blocks": 0.0, "areas": 0.0}
MEAN_INTEGER = 300
"""Fine enough to balance to a hundredth of a percent, and small enough for SCIP's tolerances."""
_REMOTE_M = 1000.0
_SAMPLE = 10_000
_NOTABLE_ON_BORDERS = 0.25


@dataclass(frozen=True, eq=False, kw_only=True)
class Weights:
    workload: Floats
    """For each unit, in incidents (or in the unit of their weights). It adds up to that of the incidents used."""
    integers: Ints
    """`workload * per_incident`, rounded so that the total is kept."""
    per_incident: float
    sigma_m: float
    inside: Bools
    """Which incidents lie in the study area."""
    notes: tuple[str, ...] = ()

    @classmethod
    def given(cls, integers: Ints) -> "Weights":
        """An instance's own weights, with no incidents behind them."""
        nothing = np.empty(0, dtype=np.bool_)
        return cls(workload=integers.astype(float), integers=integers, per_incident=1.0, sigma_m=0.0, inside=nothing)

    @property
    def rounded_to(self) -> float | None:
        """The step to which the units' workloads were rounded, or None if the integers are exact."""
        is_exact = np.allclose(self.integers, self.workload * self.per_incident, rtol=1e-14, atol=1e-6)
        return None if is_exact else 1 / self.per_incident

    @property
    def used(self) -> int:
        return int(self.inside.sum())

    @property
    def outside(self) -> int:
        return len(self.inside) - self.used


def gaussian_weights(units: Units, incidents: Incidents, *, sigma_m: float | None = None) -> Weights:
    """Spread the weight of each incident in the study area over the units near it.

    `sigma_m` defaults by the kind of unit. With 0, all goes to the nearest junction or the containing polygon.
    """
    sigma_m = DEFAULT_SIGMA_M[units.kind] if sigma_m is None else float(sigma_m)
    if not 0 <= sigma_m <= MAX_SIGMA_M:
        raise InputError(f"--sigma must be from 0 to {MAX_SIGMA_M:,.0f} metres, not {sigma_m:g}.")
    logger.info("Weighting %s by %s", count(units.n, "unit"), count(len(incidents.lon), "incident"))
    xy = incidents.in_metres(units.crs)
    inside = units.holds(xy)
    if not inside.any():
        raise InputError(_none_inside(units, incidents))
    xy = xy[inside]
    weight = incidents.weight[inside]
    if not weight.sum() > 0:
        raise InputError("Every incident in the study area has a weight of 0, so there is no workload to balance.")
    notes = _check_streets_reach(units, xy)
    if incidents.weighted_by and (lost := float(incidents.weight[~inside].sum())):
        share = f"{lost / incidents.weight.sum():.1%} of the weight"
        notes += (f"Outside the study area, and left out: {count(int((~inside).sum()), 'row')} with {share}.",)
    workload = spread_over_units(units, xy, weight, sigma_m)
    notes += () if sigma_m or units.kind == "intersections" else _on_border_note(units, xy)
    integers, per_incident = whole_weights(workload)
    return Weights(
        workload=workload, integers=integers, per_incident=per_incident, sigma_m=sigma_m, inside=inside, notes=notes
    )


def spread_over_units(units: Units, xy: Floats, weight: Floats, sigma_m: float) -> Floats:
    if units.kind == "intersections":
        return spread_over_points(units.xy, xy, weight, sigma_m)
    return spread_over_cells(units.cells, xy, weight, sigma_m)


def whole_weights(workload: Floats) -> tuple[Ints, float]:
    """Scale to a mean near `MEAN_INTEGER`, and round by largest remainders. Plain counts stay exact.

    >>> whole_weights(np.array([1.0, 2.0, 4.0]))
    (array([129, 258, 516]), 129.0)
    >>> whole_weights(np.array([0.5, 0.25, 0.75]))
    (array([300, 150, 450]), 600.0)
    """
    scale = MEAN_INTEGER / float(workload.mean())
    if np.array_equal(workload, workload.round()) and workload.sum() < MAX_TOTAL_WEIGHT:
        scale = max(1, round(scale))
        return workload.astype(np.int64) * scale, float(scale)
    # Six places hide the last bits of the sums, which depend on the order of the rows.
    scaled = (workload * scale).round(6)
    integers = np.floor(scaled).astype(np.int64)
    missing = round(float(workload.sum()) * scale) - int(integers.sum())
    integers[np.argsort((integers - scaled).round(6), kind="stable")[:missing]] += 1
    return integers, scale


def _none_inside(units: Units, incidents: Incidents) -> str:
    lon = incidents.lon
    lat = incidents.lat
    if not len(lon):
        return "No incident is left to place in the study area. Check the file and the filters."
    if units.holds(units.to_metres(lat, lon)).any():
        return (
            "No incident lies in the study area, but some would with latitude and longitude swapped. "
            "Name the right columns with --x-column and --y-column."
        )
    return (
        f"No incident lies in the study area. The area spans {describe_bounds(units.bounds)}, and the incidents "
        f"{describe_bounds((lon.min(), lat.min(), lon.max(), lat.max()))}. Check that both files are of the same "
        "place, and check --crs."
    )


def _check_streets_reach(units: Units, xy: Floats) -> tuple[str, ...]:
    """Catch a neighbourhood's streets given with a city's boundary or beats."""
    if units.streets.empty:
        return ()
    on_streets = shapely.get_coordinates(densify(units.streets.geometry.to_numpy()))
    # Only the few incidents that share no square with a street need a search.
    squares, street_squares = (square_keys(points, _REMOTE_M / 1.5) for points in (xy, on_streets))
    apart = xy[~np.isin(squares, street_squares)]
    remote = int((KDTree(on_streets).query(apart)[0] > _REMOTE_M).sum()) if len(apart) else 0
    if not remote:
        return ()
    finding = (
        f"it has {count(remote, 'incident')} more than {_REMOTE_M / 1000:g} km from any street, of {len(xy):,}. "
        "Give streets for all of it, or narrow it with --boundary, or with FILE:COLUMN=VALUE for some of the polygons."
    )
    if remote > len(xy) / 2 and units.kind != "areas":
        raise InputError(f"The streets do not cover the study area: {finding}")
    return (f"The streets may not cover the study area: {finding}",)


def _on_border_note(units: Units, xy: Floats) -> tuple[str, ...]:
    sample = xy[:: 1 + len(xy) // _SAMPLE]
    steps = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
    around = units.locate(np.vstack([sample + step for step in steps])).reshape(len(steps), -1)
    share = float((around != around[0]).any(axis=0).mean())
    if share < _NOTABLE_ON_BORDERS:
        return ()
    return (
        f"About {share:.0%} of the incidents lie within a metre of a border between units, as when they are placed on "
        "street centrelines. Each counts on one side only; --sigma 25 would share it between the sides.",
    )

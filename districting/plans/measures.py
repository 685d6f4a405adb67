"""What is measured of any set of districts, whoever drew them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from districting._arrays import Floats, Geometries, Ints
from districting._words import natural_key
from districting.bcp.model.instance import components
from districting.plans.borders import Border, Outline, describe_borders, street_metres
from districting.plans.ragged import Fault, Ragged, find_ragged
from districting.plans.scene import Scene
from districting.response.drives import district_drives
from districting.response.figures import Figures, Outcome
from districting.sources.areas import Areas, polygonal
from districting.sources.incidents.model import Incidents
from districting.sources.projection import DEGREES, project
from districting.units.locating import locate, totals

SHIFTS = ("00-08", "08-16", "16-24")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# A smaller part is a slip of the pen, not a piece that anyone patrols.
SMALLEST_PIECE_M2 = 25.0
HAIRLINE_M = 1.0
SHORTEST_SEAM_M = 10.0


@dataclass(frozen=True)
class Spread:
    """How evenly an amount is shared among districts."""

    mean: float
    low: float
    high: float
    cv: float
    """The coefficient of variation: the population standard deviation over the mean."""
    largest_deviation: float
    """How far the district furthest from the mean is from it, as a fraction of the mean."""

    @classmethod
    def of(cls, amounts: Sequence[float] | Floats) -> "Spread":
        """
        >>> Spread.of([50, 150])
        Spread(mean=100.0, low=50.0, high=150.0, cv=0.5, largest_deviation=0.5)
        """
        values = np.asarray(amounts, dtype=np.float64)
        off = deviations(values)
        return cls(*map(float, (values.mean(), values.min(), values.max(), off.std(), np.abs(off).max())))


@dataclass(frozen=True, eq=False, kw_only=True)
class District:
    """One district's measures. None stands for what the inputs cannot tell."""

    name: str
    polygon: shapely.Geometry
    """In degrees."""
    workload: float
    """In incidents, or in their weight: smoothed for a plan, counted inside the polygon for an evaluation."""
    deviation: float
    """The workload's distance from the mean, as a fraction of the mean."""
    incidents: int | None
    """The raw count inside the polygon."""
    counted_workload: float | None
    """The weight of those incidents."""
    holdout_incidents: int | None
    holdout_workload: float | None
    area_km2: float
    perimeter_km: float
    street_km: float | None
    compactness: float
    """Polsby-Popper: 1 for a circle, 0.79 for a square, near 0 for a ribbon."""
    pieces: int
    ragged: Fault | None
    ragged_at: tuple[float, float] | None
    """The longitude and latitude of that fault."""
    by_shift: tuple[float, ...] | None
    """The counted workload in each of `SHIFTS`."""
    by_weekday: tuple[float, ...] | None
    bounding_streets: tuple[Border, ...]
    border: str | None
    """In one sentence."""
    major_street_share: float | None
    """Of its border with other districts."""
    typical_drive_min: float | None
    longest_drive_min: float | None
    response: Figures | None = None

    def as_dict(self) -> dict[str, Any]:
        row = {"district": self.name} | {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        row["ragged_at"] = self.ragged_at and list(self.ragged_at)
        row["by_shift"] = self.by_shift and dict(zip(SHIFTS, self.by_shift, strict=True))
        row["by_weekday"] = self.by_weekday and dict(zip(WEEKDAYS, self.by_weekday, strict=True))
        row["bounding_streets"] = [asdict(border) for border in self.bounding_streets]
        del row["response"]
        return row | ({"response": asdict(self.response)} if self.response else {})


@dataclass(frozen=True, eq=False, kw_only=True)
class Scorecard:
    """A set of districts, in the order of their names, and how evenly they share the work."""

    districts: tuple[District, ...]

    @property
    def workload(self) -> Spread:
        return Spread.of([district.workload for district in self.districts])

    @property
    def counted(self) -> Spread | None:
        """Of the incidents inside each polygon, with no smoothing."""
        return _spread([district.counted_workload for district in self.districts])

    @property
    def holdout(self) -> Spread | None:
        """Of the later incidents, which the plan never saw, with no smoothing."""
        return _spread([district.holdout_workload for district in self.districts])

    @property
    def by_shift(self) -> dict[str, Spread]:
        return _spreads(SHIFTS, [district.by_shift for district in self.districts])

    @property
    def by_weekday(self) -> dict[str, Spread]:
        return _spreads(WEEKDAYS, [district.by_weekday for district in self.districts])

    @property
    def compactness(self) -> float:
        return float(np.mean([district.compactness for district in self.districts]))

    @property
    def in_one_piece(self) -> int:
        return sum(district.pieces == 1 for district in self.districts)

    @property
    def polygons(self) -> Geometries:
        return np.array([district.polygon for district in self.districts], dtype=object)

    @property
    def areas(self) -> Areas:
        return Areas(tuple(district.name for district in self.districts), self.polygons)

    def with_response(self, outcome: Outcome) -> "Scorecard":
        return Scorecard(
            districts=tuple(replace(row, response=outcome.by_district[row.name]) for row in self.districts)
        )

    def as_dict(self) -> dict[str, Any]:
        spreads = {"workload": self.workload, "counted": self.counted, "holdout": self.holdout}
        balance = {name: spread and asdict(spread) for name, spread in spreads.items()}
        for name, periods in (("by_shift", self.by_shift), ("by_weekday", self.by_weekday)):
            balance[name] = {period: asdict(spread) for period, spread in periods.items()} or None
        return {
            "districts": [district.as_dict() for district in self.districts],
            "balance": balance,
            "mean_compactness": self.compactness,
            "in_one_piece": self.in_one_piece,
        }


def measure_districts(
    scene: Scene,
    names: Sequence[str],
    polygons: Geometries,
    *,
    workload: Floats | None = None,
    name_borders: bool = True,
) -> Scorecard:
    """Measure polygons given in degrees. Without `workload`, it is the weight of the incidents inside each."""
    k = len(names)
    streets = scene.streets
    # A point on a border goes to the first district, and a plan must agree with an evaluation of it on which that is.
    order = sorted(range(k), key=lambda i: natural_key(names[i]))
    polygons = polygons[order]
    shapes = polygonal(project(polygons, DEGREES, scene.crs))
    counted = _Tally.of(polygons, scene.incidents)
    later = _Tally.of(polygons, scene.holdout)
    loads = np.array(counted.workload, dtype=np.float64) if workload is None else workload[order]
    off = deviations(loads)
    area = shapely.area(shapes)
    perimeter = shapely.length(shapes)
    has_streets = streets is not None and len(streets) > 0
    street_km = (street_metres(shapes, streets) / 1000).tolist() if has_streets else [None] * k
    borders = describe_borders(shapes, streets, scene.landmarks) if has_streets and name_borders else [Outline()] * k
    drives = district_drives(scene.roads, shapes, scene.incidents)
    ragged = find_ragged(shapes, scene.area, scene.cells, scene.walls)
    return Scorecard(
        districts=tuple(
            District(
                name=names[order[i]],
                polygon=polygons[i],
                workload=float(loads[i]),
                deviation=float(off[i]),
                incidents=counted.incidents[i],
                counted_workload=counted.workload[i],
                holdout_incidents=later.incidents[i],
                holdout_workload=later.workload[i],
                area_km2=float(area[i] / 1e6),
                perimeter_km=float(perimeter[i] / 1000),
                street_km=street_km[i],
                compactness=float(4 * np.pi * area[i] / perimeter[i] ** 2) if perimeter[i] else 0.0,
                pieces=count_pieces(shapes[i]),
                ragged=found.fault if found else None,
                ragged_at=_position(found, scene) if found else None,
                by_shift=counted.by_shift[i],
                by_weekday=counted.by_weekday[i],
                bounding_streets=borders[i].streets,
                border=borders[i].sentence or None,
                major_street_share=borders[i].major_share,
                typical_drive_min=drives[i].typical_min,
                longest_drive_min=drives[i].longest_min,
            )
            for i, found in enumerate(ragged)
        )
    )


def count_pieces(shape: shapely.Geometry) -> int:
    """The number of pieces. Parts that only a hairline gap separates are one, and parts that meet at a corner two.

    >>> [count_pieces(shapely.multipolygons(shapely.box([0, 100.1], [0, y], [100, 200], [100, 200]))) for y in (0, 100)]
    [1, 2]
    """
    parts = shapely.get_parts(shape)
    parts = parts[shapely.area(parts) >= SMALLEST_PIECE_M2]
    if len(parts) < 2:
        return 1
    pairs = shapely.STRtree(parts).query(parts, predicate="dwithin", distance=HAIRLINE_M).T
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    seams = shapely.intersection(shapely.boundary(parts[pairs[:, 0]]), shapely.buffer(parts[pairs[:, 1]], HAIRLINE_M))
    return int(components(len(parts), pairs[shapely.length(seams) >= SHORTEST_SEAM_M]).max()) + 1


def shift_of(incidents: Incidents) -> NDArray[np.int8]:
    """Each incident's position in `SHIFTS`, or -1 where its time of day is unknown."""
    return incidents.hour // (24 // len(SHIFTS))


def deviations(amounts: Floats) -> Floats:
    mean = amounts.mean()
    return amounts / mean - 1 if mean else np.zeros(len(amounts))


@dataclass(frozen=True)
class _Tally:
    """The incidents inside each polygon: one entry a polygon in each list."""

    incidents: Sequence[int | None]
    workload: Sequence[float | None]
    by_shift: Sequence[tuple[float, ...] | None]
    by_weekday: Sequence[tuple[float, ...] | None]

    @classmethod
    def of(cls, polygons: Geometries, incidents: Incidents | None) -> "_Tally":
        k = len(polygons)
        if incidents is None:
            return cls(*[[None] * k] * 4)
        owner = locate(polygons, incidents.lonlat)
        return cls(
            totals(owner, None, k).astype(np.int64).tolist(),
            totals(owner, incidents.weight, k).tolist(),
            _by_period(owner, incidents.weight, k, shift_of(incidents), len(SHIFTS)),
            _by_period(owner, incidents.weight, k, incidents.weekday, len(WEEKDAYS)),
        )


def _by_period(
    owner: Ints, weight: Floats, k: int, period: NDArray[np.int8], periods: int
) -> Sequence[tuple[float, ...] | None]:
    known = (period >= 0) & (owner >= 0)
    if not known.any():
        return [None] * k
    table = np.bincount(owner[known] * periods + period[known], weight[known], k * periods)
    return [tuple(row) for row in table.reshape(k, periods).tolist()]


def _position(ragged: Ragged, scene: Scene) -> tuple[float, float]:
    point = project(ragged.place.representative_point(), scene.crs, DEGREES)
    return round(point.x, 5), round(point.y, 5)


def _spread(amounts: Sequence[float | None]) -> Spread | None:
    known = [amount for amount in amounts if amount is not None]
    return Spread.of(known) if known else None


def _spreads(periods: Sequence[str], rows: Sequence[tuple[float, ...] | None]) -> dict[str, Spread]:
    known = [row for row in rows if row is not None]
    return {period: Spread.of([row[i] for row in known]) for i, period in enumerate(periods) if known}

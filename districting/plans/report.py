"""All that is said about a set of districts, ready to be written as JSON or drawn as a page."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import shapely
from geopandas import GeoDataFrame

from districting._arrays import Geometries
from districting._words import listing
from districting.plans.also import Kept
from districting.plans.claim import Claim
from districting.plans.comparison import Comparison
from districting.plans.density import Density, incident_density
from districting.plans.measures import Scorecard
from districting.plans.scene import Quantity, Scene
from districting.response.replay import Response, replay
from districting.sources.projection import DEGREES

DEFAULT_TITLE = "Patrol districts"
TOLERANCES = (1, 2, 3, 5, 10)


@dataclass(frozen=True, eq=False, kw_only=True)
class Coverage:
    """How well a layer of polygons covers its ground and the incidents."""

    incidents_inside: int
    incidents_outside: int
    incidents_in_overlaps: int
    overlaps: int
    overlap_km2: float
    gaps: int
    """Holes that the districts enclose."""
    gap_km2: float
    faults: Geometries
    """The overlaps and then the gaps, in degrees."""

    def as_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "faults"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    title: str
    scene: Scene
    scorecard: Scorecard
    names: tuple[str, ...]
    """The name of each of the solver's labels, or of each evaluated area in the order given."""
    sigma_m: float = 0.0
    """How far each incident was smoothed."""
    claim: Claim | None = None
    """What the solver proved, if it drew the districts."""
    units: str | None = None
    """What a plan is built from, such as "541 intersections". None for polygons that were only evaluated."""
    exact_balance: bool = False
    """Whether the solver drew them with no tolerance."""
    also: tuple[Kept, ...] = ()
    comparison: Comparison | None = None
    coverage: Coverage | None = None
    links: Sequence[shapely.Geometry] | Geometries = ()
    """The lines, in degrees, that were added to join cut-off streets and islands."""
    response: Response | None = None
    colours: Mapping[str, str] = field(default_factory=dict)
    """Each district's colour in the editor that saved it. Otherwise the page chooses them."""
    notes: tuple[str, ...] = ()
    credits: tuple[str, ...] = ()

    @property
    def measure(self) -> Quantity:
        """What the workloads are counted in, under its name in plan.json."""
        return self.scene.quantity

    @cached_property
    def chance(self) -> float | None:
        return self.scene.chance(len(self.names))

    @property
    def suggested_tolerance(self) -> int | None:
        """For a plan that was balanced more finely than chance allows, the roundest tolerance within it."""
        if not self.exact_balance or not self.chance or self.scorecard.workload.largest_deviation > self.chance / 2:
            return None
        return max((percent for percent in TOLERANCES if percent <= 100 * self.chance), default=None)

    @cached_property
    def density(self) -> Density | None:
        scene = self.scene
        return None if scene.incidents is None else incident_density(scene.incidents, scene.area, scene.crs)

    def as_dict(self) -> dict[str, Any]:
        """The figures, ready for JSON."""
        optional = {
            "period": self.scene.period,
            "holdout_period": self.scene.holdout_period,
            "chance": self.chance,
            "suggested_tolerance": self.suggested_tolerance,
            "also": [kept.as_dict() for kept in self.also],
            "response": self.response and self.response.as_dict(),
            "claim": self.claim and asdict(self.claim),
            "comparison": self.comparison and self.comparison.as_dict(),
            "coverage": self.coverage and self.coverage.as_dict(),
            "colours": dict(self.colours),
        }
        return {
            **self.scorecard.as_dict(),
            "measure": self.measure,
            **{name: value for name, value in optional.items() if value},
            "notes": list(self.notes),
            "credits": list(self.credits),
        }

    def as_frame(self) -> GeoDataFrame:
        """A row a district, with a flat column for each known measure."""
        rows = [_flat(district.as_dict()) for district in self.scorecard.districts]
        return GeoDataFrame(rows, geometry=self.scorecard.polygons, crs=DEGREES)


def report_on(
    scene: Scene,
    scorecard: Scorecard,
    *,
    title: str | None,
    comparison: Comparison | None = None,
    notes: Sequence[str],
    credits: Sequence[str],
    **parts: Any,
) -> Report:
    """A report with what the scene adds: the replay of its calls, and its incidents' notes and credits."""
    response = None
    if scene.patrol and scene.incidents is not None:
        response = replay(
            scene.patrol,
            scorecard.areas,
            current=comparison.current.areas if comparison else None,
            is_against_today=not comparison or comparison.label == "Today",
            crs=scene.crs,
            area=scene.area,
            roads=scene.roads,
            incidents=scene.incidents,
            holdout=scene.holdout,
            rules=scene.rules,
        )
        scorecard = scorecard.with_response(response.proposed)
        if comparison and response.current:
            comparison = replace(comparison, current=comparison.current.with_response(response.current))
    sources = [source for source in (scene.incidents, scene.holdout) if source is not None]
    periods = [scene.dates, scene.holdout_dates][: len(sources)]
    of_periods = [dates.notes if dates else () for dates in periods]
    if response:  # it has its own notes on the period that it replays
        of_periods[-1] = response.notes
    return Report(
        title=title or DEFAULT_TITLE,
        scene=scene,
        scorecard=scorecard,
        comparison=comparison,
        response=response,
        notes=once(notes, *(source.notes for source in sources), *of_periods),
        credits=once(credits, *(source.credits for source in sources)),
        **parts,
    )


def pieces_note(split: Sequence[str], reason: str = "") -> tuple[str, ...]:
    if not split:
        return ()
    listed = listing(split)
    subject = f"Districts {listed} are each" if len(split) > 1 else f"District {listed} is"
    return (f"{subject} in more than one piece on the map. {reason}".strip(),)


def once(*groups: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(sentence for group in groups for sentence in group))


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    del row["ragged_at"]
    shifts = row.pop("by_shift")
    weekdays = row.pop("by_weekday")
    borders = row.pop("bounding_streets")
    row |= {f"shift_{shift.replace('-', '_')}": amount for shift, amount in (shifts or {}).items()}
    row |= {day.lower(): amount for day, amount in (weekdays or {}).items()}
    row |= {f"response_{key}": figure for key, figure in row.pop("response", {}).items()}
    row["bounding_streets"] = "; ".join(border["street"] for border in borders) or None
    return {column: value for column, value in row.items() if value is not None}

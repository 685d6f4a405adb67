"""What is to be divided: a bare graph, a place, or a place with its incidents."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from districting._arrays import Floats
from districting.bcp.model.instance import Instance
from districting.plans.scene import Quantity, Scene
from districting.recipe.model import Recipe
from districting.response.patrol import Patrol
from districting.response.roads import Roads
from districting.rules.model import Rules
from districting.sources.incidents.model import Incidents
from districting.units.model import Units
from districting.workload.weights import Weights


@dataclass(frozen=True, kw_only=True)
class RowAccount:
    """Where every incident row went. The other counts add up to `rows`."""

    rows: int
    used: int
    held_out: int = 0
    outside: int
    filtered: int
    no_location: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    recipe: Recipe
    """As it is saved: with the defaults that were used, and the inputs' hashes."""
    instance: Instance
    account: RowAccount | None = None
    """None for a .in file, which has no incidents."""
    rules: Rules = field(default_factory=Rules)
    notes: tuple[str, ...] = ()

    @property
    def amount(self) -> str:
        """What is balanced, in words."""
        return "weight"


@dataclass(frozen=True, eq=False, kw_only=True)
class PlaceStudy(Study):
    units: Units
    weights: Weights
    columns: Mapping[str, Floats] = field(default_factory=dict)
    """The numbers that the user's own polygons carry, such as their population."""
    bare_quantity: Quantity = "weight"
    """What its workloads are counted in when it has no incidents to tell."""
    is_from_a_plan: bool = False
    """Whether it was read from a plan folder, so that no rule may change its cells, edges and weights again."""

    @cached_property
    def scene(self) -> Scene:
        return self._scene()

    def _scene(self) -> Scene:
        units = self.units
        return Scene(
            crs=units.crs,
            area=units.area,
            cells=units.cells,
            streets=units.streets,
            landmarks=units.landmarks,
            rules=self.rules,
            bare_quantity=self.bare_quantity,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class IncidentStudy(PlaceStudy):
    account: RowAccount
    incidents: Incidents
    """Those in the study area."""
    holdout: Incidents | None = None
    patrol: Patrol | None = None

    @property
    def amount(self) -> str:
        return "smoothed workload" if self.weights.sigma_m else "workload"

    def _scene(self) -> Scene:
        roads = Roads.of(self.units.roads, self.units.crs, self.units.area)
        return replace(
            super()._scene(), incidents=self.incidents, holdout=self.holdout, roads=roads, patrol=self.patrol
        )


def to_instance(units: Units, weights: Weights) -> Instance:
    """The graph to solve, with positions in degrees to seven places (a centimetre)."""
    xy = units.lonlat.round(7)
    lengths = units.border_lengths
    return Instance.from_edges(weights.integers, units.edges, names=units.names, xy=xy, border_lengths=lengths)

"""The planner's layers."""

from dataclasses import dataclass

from districting._arrays import Geometries
from districting.sources.areas import Areas, Points
from districting.sources.assignments import AssignmentTable


@dataclass(frozen=True, eq=False, kw_only=True)
class Rules:
    """The current districts, and what a plan must respect. All geometry is in degrees."""

    current: Areas | None = None
    min_change: bool = False
    barriers: Geometries | None = None
    keep_whole: Areas | None = None
    stations: Points | None = None
    within: Areas | None = None
    fixed: AssignmentTable | None = None
    notes: tuple[str, ...] = ()
    """On how the layers were read."""

    @property
    def bind(self) -> bool:
        """Whether they narrow the choice of plans. The current districts alone are only compared with."""
        return self.shape_cells or self.fixed is not None

    @property
    def shape_cells(self) -> bool:
        """Whether they are tied to the ground, so that the borders of the cells must be drawn as they are."""
        layers = (self.barriers, self.keep_whole, self.stations, self.within)
        return self.min_change or any(layer is not None for layer in layers)

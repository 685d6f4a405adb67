"""What the solver returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from districting._arrays import Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A partition into k connected districts, rechecked in integers, and what is proven about it."""

    labels: Ints
    """Each vertex's district, from 0 to k - 1."""
    loads: Ints
    """Each district's weight."""
    upper_bound: int
    """No plan that meets the constraints has a lightest district heavier than this."""
    proof: str
    """What established the bound."""
    cut_edges: int
    seconds: float
    seconds_to_objective: float
    """When the search first held a plan with this objective."""
    stopped_by: Literal["time limit", "interrupt"] | None = None
    tolerance_met: bool | None = None
    """None when no tolerance was asked for."""
    outliers: tuple[int, ...] = ()
    """The districts that break a missed tolerance. The others keep it, about the mean of all or about their own."""
    unmet: tuple[str, ...] = ()
    """The names of the further measures that were missed."""
    more_effort_helps: bool | None = None
    """Whether more effort is likely to narrow the gap, or a missed tolerance. None if there is no such thing."""
    notes: tuple[str, ...] = ()
    """Sentences for the planner, such as why a tolerance cannot be met."""
    nodes: int = 0
    """Branch-and-bound nodes in SCIP."""
    cuts: Mapping[str, int] = field(default_factory=dict)
    """Inequalities added by branch-and-cut, by family."""
    separation_seconds: float = 0.0

    @property
    def k(self) -> int:
        return len(self.loads)

    @property
    def objective(self) -> int:
        """The weight of the lightest district."""
        return int(self.loads.min())

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.objective == self.upper_bound else "feasible"

    @property
    def gap(self) -> float:
        """How far the objective is below the bound, as a fraction of the bound."""
        return 1 - self.objective / self.upper_bound if self.upper_bound else 0.0

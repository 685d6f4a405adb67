"""What one run of an exact method found and proved."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from districting._arrays import Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    labels: Ints | None
    """A partition of all vertices into k connected classes, no worse than the start; None if none was found."""
    upper_bound: int
    """No partition has a lightest class heavier than this."""
    nodes: int = 0
    """Branch-and-bound nodes."""
    cuts: Mapping[str, int] = field(default_factory=dict)
    """Inequalities added, by family, and under "propagation" the variables fixed."""
    separation_seconds: float = 0.0
    notes: tuple[str, ...] = ()

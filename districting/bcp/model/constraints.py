"""A department's rules, as arrays over the vertices. Barriers and divisions are missing edges in the instance."""

from dataclasses import dataclass

from districting._arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Measure:
    """An amount for each vertex, of which each district's total should be within `percent` of the mean.

    From 100 up, that is only a ceiling.
    """

    name: str
    amounts: Floats
    percent: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Constraints:
    groups: Ints | None = None
    """Vertices with the same number of 0 or more share a district; -1 is free. Each group is connected."""
    group_names: tuple[str, ...] = ()
    """What messages call each group."""
    stations: Bools | None = None
    """Every district holds at least one marked vertex."""
    current: Ints | None = None
    """The current district of each vertex, from 0: meet the tolerance while moving as little as possible."""
    move_costs: Floats | None = None
    """What moving each vertex out of its current district costs, such as its area. By default 1."""
    fixed: Ints | None = None
    """The label that each vertex must have; -1 is free. `current`, if it is given too, is in the same labels."""
    district_names: tuple[str, ...] = ()
    """What messages call each label."""
    also: tuple[Measure, ...] = ()
    """Further measures to keep near their means. The balance of the weights comes first."""

    @property
    def is_rebalance(self) -> bool:
        """Whether to mend the current plan only where it is out of balance."""
        return self.current is not None and self.fixed is not None

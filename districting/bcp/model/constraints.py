"""A department's rules, as arrays over the vertices. Barriers and divisions are missing edges in the instance."""

from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools, Floats, Ints
from districting.bcp.model.instance import MAX_TOTAL_WEIGHT, Instance
from districting.errors import InputError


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


def describe(instance: Instance, constraints: Constraints, v: int) -> str:
    """What to call a vertex, or the group that it belongs to."""
    group = -1 if constraints.groups is None else int(constraints.groups[v])
    if group < 0:
        return f"unit {instance.names[v]}"
    if group < len(constraints.group_names):
        return f"the area kept whole as {constraints.group_names[group]}"
    return f"the area kept whole around unit {instance.names[v]}"


def district_name(constraints: Constraints, label: int) -> str:
    return constraints.district_names[label] if label < len(constraints.district_names) else str(label)


def check_constraints(instance: Instance, constraints: Constraints, k: int) -> None:
    for name in ("groups", "stations", "current", "move_costs", "fixed"):
        values = getattr(constraints, name)
        if values is not None and np.shape(values) != (instance.n,):
            raise InputError(f"Constraints.{name} needs one value for each of the {instance.n} vertices.")
    if constraints.current is not None and not _are_labels(constraints.current, MAX_TOTAL_WEIGHT):
        raise InputError("Constraints.current must be whole numbers from 0, or -1 for a vertex in no district.")
    if constraints.fixed is not None and not _are_labels(constraints.fixed, k):
        raise InputError(f"Constraints.fixed must be labels from 0 to {k - 1}, or -1 for a free vertex.")
    if constraints.current is not None and constraints.move_costs is not None:
        costs = np.asarray(constraints.move_costs)
        if not (costs.min() >= 0 and 0 < costs.max() < MAX_TOTAL_WEIGHT):
            raise InputError("Constraints.move_costs must be finite, 0 or more, under 2^53, and not all 0.")


def _are_labels(values: Ints, end: int) -> bool:
    values = np.asarray(values)
    return values.dtype.kind in "biuf" and bool(((values >= -1) & (values < end) & (values % 1 == 0)).all())

"""Where districts that a person drew break the rules that every plan of the solver keeps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from districting._arrays import Bools, Ints
from districting._words import district_title
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.instance import pieces_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Fault:
    kind: Literal["empty", "pieces", "station", "group"]
    label: int
    """The district at fault, or -1 for an area that is to be kept whole."""
    units: Ints
    """The units to look at."""
    text: str


def faults_of(
    edges: Ints, constraints: Constraints, labels: Ints, names: Sequence[str], *, is_brought: Bools | None = None
) -> list[Fault]:
    """The same problems as the editor's page finds, in the same order.

    A district's strays are its pieces but the one with most of its own units, which a stroke has not brought it.
    """
    pieces = pieces_of(edges, labels)
    sizes = np.bincount(pieces)
    own_sizes = sizes if is_brought is None else np.bincount(pieces, ~is_brought)
    faults = []
    for label, name in enumerate(names):
        title = district_title(name)
        units = np.flatnonzero(labels == label)
        if not len(units):
            faults.append(Fault(kind="empty", label=label, units=units, text=f"{title} is empty."))
            continue
        own = np.unique(pieces[units])
        if len(own) > 1:
            home = max(own, key=lambda piece: (own_sizes[piece], sizes[piece]))
            strays = units[pieces[units] != home]
            faults.append(Fault(kind="pieces", label=label, units=strays, text=f"{title} is in {len(own)} pieces."))
        if constraints.stations is not None and not constraints.stations[units].any():
            faults.append(Fault(kind="station", label=label, units=units, text=f"{title} has no station."))
    for group, name in enumerate(constraints.group_names):
        units = np.flatnonzero(constraints.groups == group)
        if len(np.unique(labels[units])) > 1:
            faults.append(Fault(kind="group", label=-1, units=units, text=f"{name} must be kept whole, and is split."))
    return faults

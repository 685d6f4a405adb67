"""A plan as the editor has changed it."""

from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools, Ints
from districting.bcp.model.instance import Instance, pieces_of
from districting.errors import ConflictError


@dataclass(frozen=True, eq=False, kw_only=True)
class Edit:
    labels: Ints
    names: tuple[str, ...]
    colours: tuple[str, ...] = ()
    origins: Ints
    """Each district's label in the plan that was opened, or -1 for a new one."""
    held: Bools
    """The units that were painted or locked."""
    closed: Bools
    """The districts that are locked, and so neither gain nor lose a unit."""
    tolerance: float


def check_whole(instance: Instance, edit: Edit, which: Bools, remedy: str) -> None:
    first_units = np.unique(pieces_of(instance.edges, edit.labels), return_index=True)[1]
    pieces = np.bincount(edit.labels[first_units], minlength=len(edit.names))
    for label in np.flatnonzero(which & (pieces != 1)):
        fault = f"is in {pieces[label]} pieces" if pieces[label] else "is empty"
        raise ConflictError(f"District {edit.names[label]} {fault}. {remedy}")

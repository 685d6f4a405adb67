"""A layer of districts, in which some ground may be marked as belonging to none."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from districting._words import listing
from districting.sources.areas import Areas, read_areas
from districting.sources.layers.read import Where
from districting.sources.tables.markers import is_doubtful, is_out_of_series, is_unassigned, misfits
from districting.sources.tables.names import Spellings, is_bookkeeping

_IN_ONE_PIECE = 0.8  # of a district's area, at the least, lies in its largest piece
_ODD_SIZE = 10  # times smaller than the smallest other district, or larger than the largest


def read_districts(path: str | Path, *, where: Where | None = None, **options: Any) -> Areas:
    """As `read_areas`, but ground that is marked NA, <Null> or the like is no district, unless `where` asks for it."""
    areas = read_areas(path, where=where, **options)
    if areas.column is None or is_bookkeeping(areas.column):
        return areas
    file = Path(path).name
    asked = Spellings(
        value for name, values in (where or {}).items() if name.lower() == areas.column.lower() for value in values
    )
    names = [name for name in areas.names if not asked.like(name)]
    # A blank in a column that the user did not choose says nothing of the ground.
    blanks = set(areas.blanks) if options.get("id_column") else set()
    marked = [name for name in names if name in blanks or (is_unassigned(name) and not is_doubtful(name, areas.names))]
    rest = [name for name in areas.names if name not in marked]
    doubtful = [name for name in names if name in rest and is_doubtful(name, rest)]
    marked += [
        name
        for name in doubtful
        if is_out_of_series(name, rest, districts=len(rest)) or _is_scattered(areas, name) or _is_odd_size(areas, name)
    ]
    if len(marked) == len(areas.names):
        return areas
    notes = []
    odd = [name for name in misfits([name for name in rest if name not in marked]) if name in names]
    if kept := [name for name in dict.fromkeys((*doubtful, *odd, *areas.blanks)) if name not in marked]:
        notes.append(
            f"Counted as a district of {file}, though it may stand for none: {listing(map(repr, kept))}. "
            f"If it does, make its {areas.column} -1."
        )
    if marked:
        shown = listing(dict.fromkeys("blank" if name in blanks else repr(name) for name in marked))
        notes.append(
            f"Not counted as a district: the ground of {file} whose {areas.column} is {shown}. "
            "If it is one, give it another name."
        )
    return replace(_without(areas, marked), notes=(*areas.notes, *notes))


def _is_scattered(areas: Areas, name: str) -> bool:
    """Whether an area lies in pieces, as the others mostly do not."""
    largest = np.array([shapely.area(shapely.get_parts(polygon)).max() for polygon in areas.polygons])
    is_in_pieces = largest < _IN_ONE_PIECE * shapely.area(areas.polygons)
    return bool(is_in_pieces[areas.names.index(name)] and is_in_pieces.mean() <= 0.5)


def _is_odd_size(areas: Areas, name: str) -> bool:
    sizes = shapely.area(areas.polygons)
    at = areas.names.index(name)
    others = np.delete(sizes, at)
    return not others.min() / _ODD_SIZE <= sizes[at] <= others.max() * _ODD_SIZE


def _without(areas: Areas, marked: Sequence[str]) -> Areas:
    kept = np.array([name not in marked for name in areas.names])
    return replace(
        areas,
        names=tuple(name for name in areas.names if name not in marked),
        polygons=areas.polygons[kept],
        amounts={column: amounts[kept] for column, amounts in areas.amounts.items()},
        blanks=tuple(name for name in areas.blanks if name not in marked),
        unassigned=tuple(areas.polygons[~kept]),
    )

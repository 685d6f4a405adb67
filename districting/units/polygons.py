"""Units that are polygons, adjacent where they share a border."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from districting._arrays import Floats, Geometries, Ints
from districting.bcp.model.instance import components
from districting.units.coverage import middles, shared_borders, union
from districting.units.links import link_pieces, spanning_links
from districting.units.model import UnitKind, Units, unit_names

GAP_M = 5.0
"""The widest digitising gap. A border of up to twice this length is a corner that was drawn loosely."""


def gap_width(polygons: Geometries) -> float:
    """`GAP_M`, or less among polygons so small that it would be a real distance."""
    return min(GAP_M, 0.05 * float(np.sqrt(np.median(shapely.area(polygons)))))


def adjacent_pairs(cells: Geometries) -> tuple[Ints, Floats]:
    """The pairs that share more than a corner, with their borders' lengths. A short border counts if it is needed."""
    pairs, lengths = shared_borders(cells)
    kept = lengths > 2 * gap_width(cells)
    piece = components(len(cells), pairs[kept])
    short = np.flatnonzero(piece[pairs[:, 0]] != piece[pairs[:, 1]])
    short = short[np.argsort(-lengths[short], kind="stable")]
    kept[short[spanning_links(piece, pairs[short])]] = True
    return pairs[kept], lengths[kept]


def polygon_units(
    kind: UnitKind,
    cells: Geometries,
    ids: tuple[str, ...],
    *,
    crs: CRS,
    layers: dict[str, Any],
    notes: tuple[str, ...],
    credits: tuple[str, ...],
) -> Units:
    """One connected network from the cells of a valid coverage."""
    edges, lengths = adjacent_pairs(cells)
    return link_pieces(
        Units(
            kind=kind,
            crs=crs,
            names=unit_names(ids),
            ids=ids,
            xy=middles(cells),
            edges=edges,
            border_lengths=lengths,
            links=np.empty((0, 2), dtype=np.int64),
            cells=cells,
            area=union(cells),
            **layers,
            notes=notes,
            credits=credits,
        )
    )

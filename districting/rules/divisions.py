"""Districts nested in existing divisions."""

import numpy as np
import shapely

from districting._arrays import Geometries, Ints
from districting._words import count, listing
from districting.bcp.model.instance import components
from districting.errors import ConflictError
from districting.rules.barriers import Barriers
from districting.rules.zones import or_nearest, overlaps, trim_cells, zone_of, zone_polygons
from districting.sources.areas import Areas
from districting.units.coverage import absorb
from districting.units.links import candidates_by_zone, link_lengths, spanning_links, with_links, without_edges
from districting.units.model import Units

_MOST_OUTSIDE = 0.1
_NOTABLE_SHARE = 0.1


def assign_divisions(units: Units, divisions: Areas, *, few: float) -> tuple[Units, Ints, list[str]]:
    """Each unit's division, and the units with their cells trimmed to fit. A user's own polygons stay whole."""
    zones = zone_polygons(units, divisions)
    division = zone_of(units, zones)
    outside = np.flatnonzero(division < 0)
    if len(outside) > _MOST_OUTSIDE * units.n:
        raise ConflictError(
            f"The divisions leave out {len(outside):,} of the {units.n:,} units ({units.describe(outside)}). "
            "Give the file of --within as --boundary too, to plan inside them, or add the missing divisions."
        )
    notes = []
    if len(outside):
        notes.append(f"Put in the nearest division: {count(len(outside), 'unit')} outside them all.")
    division = or_nearest(division, units, zones)
    grazed = _grazed(units, zones, division, few)
    if len(grazed):
        names = listing(divisions.names[zone] for zone in grazed)
        notes.append(f"The study area barely reaches into {names}; the few units there go with the division next door.")
        division = absorb(np.where(np.isin(division, grazed), -1, division), units.edges, np.ones(len(units.edges)))
    if units.kind != "areas":
        return trim_cells(units, zones, division), division, notes
    cell, zone, shared = overlaps(units.cells, zones)
    astride = np.unique(cell[(zone != division[cell]) & (shared > _NOTABLE_SHARE * shapely.area(units.cells[cell]))])
    if len(astride):
        notes.append(f"Divisions cut through {units.describe(astride)}; each goes whole to the one with most of it.")
    return units, division, notes


def _grazed(units: Units, zones: Geometries, division: Ints, few: float) -> Ints:
    """The divisions that lie mostly outside the study area, and have too few units inside it to make a district."""
    present, sizes = np.unique(division, return_counts=True)
    small = present[(sizes < few) & (sizes < sizes.max())]
    return small[shapely.area(shapely.intersection(zones[small], units.area)) < shapely.area(zones[small]) / 2]


def cut_at_divisions(units: Units, division: Ints, names: Geometries, barriers: Barriers) -> tuple[Units, list[str]]:
    """Remove the edges between divisions, then link each division's pieces, round the barriers where that can be."""
    units = without_edges(units, division[units.edges[:, 0]] != division[units.edges[:, 1]])
    piece = components(units.n, units.edges)
    candidates = candidates_by_zone(units, division, piece)
    candidates = candidates[np.argsort(barriers.part(units, candidates), kind="stable")]
    links = candidates[spanning_links(piece, candidates)]
    kept = links[~barriers.part(units, links)]  # the others go with the rest of what the barriers part
    if not len(kept):
        return with_links(units, links), []
    return with_links(units, links), [
        f"Joined {count(len(kept), 'cut-off piece')} within the divisions {listing(dict.fromkeys(names[kept[:, 0]]))}, "
        f"by links of at most {link_lengths(units, kept).max():,.0f} m."
    ]

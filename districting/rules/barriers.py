"""Lines across which units are not adjacent."""

import numpy as np
import shapely

from districting._arrays import Bools, Floats, Geometries, Ints
from districting._words import count
from districting.bcp.model.instance import components
from districting.rules.zones import trim_cells, zone_of
from districting.sources.projection import DEGREES, project
from districting.units.coverage import best_of_each, cut_into_faces, pair_keys
from districting.units.links import candidates_by_zone, link_lengths, spanning_links, with_links, without_edges
from districting.units.model import Units

_ON_THE_BARRIER_M = 30.0
_LONGEST_DETOUR_M = 1000.0


class Barriers:
    """Barriers laid over one set of units."""

    def __init__(self, units: Units, lines_in_degrees: Geometries) -> None:
        nearby = shapely.intersection(
            shapely.segmentize(lines_in_degrees, 0.005), shapely.box(*units.bounds).buffer(0.05)
        )
        self.shapes: Geometries = project(shapely.get_parts(nearby), DEGREES, units.crs)
        self._crossing_streets = np.empty(0, dtype=np.int64)
        if units.street_ends is not None:
            joining = (units.street_ends >= 0).all(axis=1)
            keys = pair_keys(units.street_ends[joining])
            crossing = self._meet(units.streets.geometry.to_numpy()[joining])
            self._crossing_streets = np.setdiff1d(keys[crossing], keys[~crossing])

    def part(self, units: Units, pairs: Ints) -> Bools:
        """Whether a barrier meets the straight line between two units, or every street between them."""
        return self._meet(shapely.linestrings(units.xy[pairs])) | np.isin(pair_keys(pairs), self._crossing_streets)

    def pass_close_to(self, units: Units) -> Bools:
        return self._meet(shapely.points(units.xy), _ON_THE_BARRIER_M)

    def _meet(self, geometries: Geometries, distance: float = 0.01) -> Bools:
        found = np.zeros(len(geometries), dtype=np.bool_)
        # Barriers go in as the query, which GEOS prepares: they are few and long.
        found[shapely.STRtree(geometries).query(self.shapes, "dwithin", distance)[1]] = True
        return found


def trim_to_barriers(units: Units, barriers: Barriers) -> Units:
    """End the cells of intersections at the barriers that run right across the study area."""
    lines = np.where(shapely.get_dimensions(barriers.shapes) == 2, shapely.boundary(barriers.shapes), barriers.shapes)
    if units.kind != "intersections" or not shapely.length(lines).any():
        return units
    sides = cut_into_faces(units.area, lines[shapely.length(lines) > 0])
    if len(sides) == shapely.get_num_geometries(units.area):
        return units
    return trim_cells(units, sides, zone_of(units, sides))


def cut_at_barriers(units: Units, barriers: Barriers, division: Ints, *, few: float) -> tuple[Units, list[str]]:
    """Remove the edges that barriers part. A piece of under `few` units is an accident, and stays with a neighbour."""
    parted = barriers.part(units, units.edges)
    if not parted.any():
        return units, ["The barriers come between no adjacent units, so they change nothing. Check where they lie."]
    cut = without_edges(units, parted)
    piece = components(cut.n, cut.edges)
    fragment = _is_fragment(piece, division, barriers.pass_close_to(units), few)[piece]
    sides = len(np.unique(piece[~fragment]))
    effect = (
        f"part the study area into {sides} pieces, each with districts of its own"
        if sides > len(np.unique(division))
        else "cut no piece off, so a district may still reach round the end of one"
    )
    notes = [f"The barriers remove {count(int(parted.sum()), 'connection')} between units and {effect}."]
    if not fragment.any():
        return cut, notes

    # With all the real pieces counted as one, a fragment joins one side and can never bridge two.
    piece = np.where(fragment, piece + 1, 0)
    candidates = candidates_by_zone(cut, division, piece)
    candidates = candidates[~barriers.part(units, candidates) & (link_lengths(cut, candidates) <= _LONGEST_DETOUR_M)]
    removed = np.flatnonzero(parted)
    removed = removed[np.argsort(_weakness(units, removed), kind="stable")]
    chosen = spanning_links(piece, np.vstack([candidates, units.edges[removed]]))
    links = candidates[chosen[chosen < len(candidates)]]
    restored = removed[chosen[chosen >= len(candidates)] - len(candidates)]
    parted[restored] = False
    if len(links):
        notes.append(f"Joined {count(len(links), 'small piece')} that the barriers cut off, each to its own side.")
    if len(restored):
        first, second = units.edges[restored].T
        places = units.describe(np.where(fragment[first], first, second))
        pieces = count(len(restored), "small piece")
        notes.append(f"Counted with one side of a barrier: {pieces} on it or shut in by it ({places}).")
    return with_links(without_edges(units, parted), links), notes


def _is_fragment(piece: Ints, division: Ints, on_barrier: Bools, few: float) -> Bools:
    sizes = np.bincount(piece)
    fragment = (sizes < few) | (np.bincount(piece, on_barrier) == sizes)
    fragment[piece[best_of_each(division, sizes[piece].astype(np.float64))]] = False
    return fragment


def _weakness(units: Units, edges: Ints) -> Floats:
    if units.border_lengths is None:
        return link_lengths(units, units.edges[edges]).round(2)
    return -units.border_lengths[edges].round(2)

"""Neighbourhoods that must not be split, as connected groups of units."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from districting._arrays import Geometries, Ints
from districting._words import count, listing
from districting.bcp.model.instance import adjacency, components, pieces_of
from districting.errors import ConflictError
from districting.rules.barriers import Barriers
from districting.rules.zones import overlaps, trim_cells, zone_of, zone_polygons
from districting.sources.areas import Areas
from districting.units.coverage import best_of_each
from districting.units.links import candidates_by_zone, spanning_links, with_links
from districting.units.model import Units

_SPILL = 0.05
"""Outlines from different sources never quite agree. Up to this share of a neighbourhood is put down to that."""
_REAL_SHARE = 0.2
_TOUCHING_M = 1.0


@dataclass(frozen=True, eq=False)
class Groups:
    of_unit: Ints
    """An index into `names`, or -1."""
    names: tuple[str, ...]


def assign_groups(units: Units, neighbourhoods: Areas) -> tuple[Units, Groups, list[str]]:
    """The units of each neighbourhood. The cells of intersections are trimmed to its outline."""
    zones, names, notes = _merge_overlapping(zone_polygons(units, neighbourhoods), neighbourhoods.names)
    cell, zone, shared = overlaps(units.cells, zones)
    absent = np.setdiff1d(np.arange(len(zones)), zone[shared > 1])
    if len(absent) == len(zones):
        raise ConflictError(f"None of --keep-whole ({listing(names)}) lies in the study area. Check the file.")
    if len(absent):
        notes.append(f"Outside the study area, and so not kept whole: {listing(names[index] for index in absent)}.")
    group = zone_of(units, zones)
    if units.kind == "intersections":
        units = trim_cells(units, zones, group)
        cell, zone, shared = overlaps(units.cells, zones)
    # A neighbourhood may be small beside the units, so one that holds a real share of it is a member as well.
    in_area = np.bincount(zone, shared, len(zones))
    holds = (shared > _REAL_SHARE * in_area[zone]) | (shared > _REAL_SHARE * shapely.area(units.cells[cell]))
    claims = np.flatnonzero(holds & (group[cell] < 0) & (shared > 1))
    claims = claims[best_of_each(cell[claims], shared[claims])]
    group[cell[claims]] = zone[claims]
    return units, Groups(group, names), notes


def _merge_overlapping(zones: Geometries, names: tuple[str, ...]) -> tuple[Geometries, tuple[str, ...], list[str]]:
    first, second, shared = overlaps(zones, zones)
    areas = shapely.area(zones)
    real = (first != second) & (shared > _SPILL * np.minimum(areas[first], areas[second]))
    cluster = components(len(zones), np.column_stack([first, second])[real])
    members = [np.flatnonzero(cluster == number) for number in range(cluster.max() + 1)]
    merged = np.array([zones[rows[0]] if len(rows) == 1 else shapely.union_all(zones[rows]) for rows in members])
    joint_names = tuple(" + ".join(names[row] for row in rows) for rows in members)
    overlapping = [name for name, rows in zip(joint_names, members, strict=True) if len(rows) > 1]
    return (
        merged,
        joint_names,
        [f"Kept whole together, since they overlap: {listing(overlapping)}."] if overlapping else [],
    )


def connect_groups(
    units: Units, groups: Groups, barriers: Barriers, division_names: Geometries
) -> tuple[Units, Groups, list[str]]:
    """Make each group connected, by links between its touching cells and by taking in free units, or refuse it."""
    side = components(units.n, units.edges)
    group = groups.of_unit.copy()
    for number in np.unique(group[group >= 0]):
        members = np.flatnonzero(group == number)
        if not _release_spill(units, group, members, side[members]):
            divisions = sorted(set(division_names[members]))
            cause = (
                f"it lies in the divisions {listing(divisions)}" if len(divisions) > 1 else "a barrier cuts it apart"
            )
            raise ConflictError(
                f"{groups.names[number]} cannot be kept whole: {cause}. Split it in --keep-whole, or take it out."
            )
    links = _links_within(units, group, barriers)
    units = with_links(units, links)
    piece = pieces_of(units.edges, group)
    notes = (
        [f"Added {count(len(links), 'link')} to join the parts of neighbourhoods that are kept whole."]
        if len(links)
        else []
    )
    for number in np.unique(group[group >= 0]):
        if np.ptp(piece[group == number]) and (taken := _join_through_free_units(units, group, number, groups.names)):
            notes.append(f"{groups.names[number]} is in parts; it takes in {count(taken, 'unit')} between them.")
    released = np.flatnonzero((groups.of_unit >= 0) & (group != groups.of_unit))
    if len(released):
        names = listing(groups.names[number] for number in np.unique(groups.of_unit[released]))
        notes.append(f"Not kept with {names}: {count(len(released), 'unit')} at the edge, cut off from the rest.")
    return units, Groups(group, groups.names), notes


def _release_spill(units: Units, group: Ints, members: Ints, piece: Ints) -> bool:
    """Free the members outside the group's main piece, if they are a mere spill. Say whether they were."""
    areas = shapely.area(units.cells[members])
    stray = piece != np.bincount(piece, areas).argmax()
    if areas[stray].sum() > _SPILL * areas.sum():
        return False
    group[members[stray]] = -1
    return True


def _links_within(units: Units, group: Ints, barriers: Barriers) -> Ints:
    piece = pieces_of(units.edges, group)
    candidates = candidates_by_zone(units, group, piece)
    touching = shapely.dwithin(units.cells[candidates[:, 0]], units.cells[candidates[:, 1]], _TOUCHING_M)
    candidates = candidates[touching & ~barriers.part(units, candidates)]
    return candidates[spanning_links(piece, candidates)]


def _join_through_free_units(units: Units, group: Ints, number: int, names: tuple[str, ...]) -> int:
    """Add to the group the free units on shortest paths between its pieces. Return how many."""
    taken = 0
    while True:
        members = np.flatnonzero(group == number)
        piece = pieces_of(units.edges, group)[members]
        main = piece == np.bincount(piece).argmax()
        if main.all():
            return taken
        passable = np.isin(group, (-1, number))[units.edges].all(axis=1)
        graph = adjacency(units.n, units.edges[passable])
        steps, previous, _ = dijkstra(graph, False, members[main], True, unweighted=True, min_only=True)
        unit = members[~main][steps[members[~main]].argmin()]
        if np.isinf(steps[unit]):
            if _release_spill(units, group, members, piece):
                return taken
            raise ConflictError(
                f"{names[number]} cannot be kept whole: other neighbourhoods of --keep-whole lie between its parts. "
                "Make each part a neighbourhood of its own, or remove one that is in the way."
            )
        while (unit := previous[unit]) >= 0:
            taken += int(group[unit] < 0)
            group[unit] = number

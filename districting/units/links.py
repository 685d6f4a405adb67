"""Joining the cut-off pieces of a network by their shortest links."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from districting._arrays import Bools, Floats, Ints
from districting._words import count, listing
from districting.bcp.model.instance import components
from districting.units.coverage import best_of_each, pair_keys
from districting.units.driving import road_links
from districting.units.model import Units
from districting.units.triangles import near_pairs

_OUTLINE_STEP_M = 100.0
_NARROW_M = 100.0
_CHOICES = 8
"""Where a barrier is in the way of the shortest link, a slightly longer one may do."""


def link_pieces(units: Units) -> Units:
    """Join all the pieces with the least total length of links, and say so in a note."""
    piece = components(units.n, units.edges)
    if not piece.any():
        return units
    candidates = candidate_links(units, np.arange(units.n), piece)
    by_road = candidates[:0]
    # An island belongs with the end of its bridge or tunnel, and not with whatever shore is nearest.
    if units.kind != "intersections" and (wide := link_lengths(units, candidates) > _NARROW_M).any():
        by_road = road_links(units.cells, piece, units.roads)
        candidates = np.vstack([candidates[~wide], by_road, candidates[wide]])
    links = candidates[spanning_links(piece, candidates)]
    driven = np.isin(pair_keys(links), pair_keys(by_road)).any()
    return replace(with_links(units, links), notes=(*units.notes, _note(units, piece, links, driven=bool(driven))))


def _note(units: Units, piece: Ints, links: Ints, *, driven: bool) -> str:
    lengths = link_lengths(units, links)
    way = "road or link" if driven else "link"
    if units.kind == "areas":
        joins = (
            f"{units.ids[u]} to {units.ids[v]} ({metres:,.0f} m)" for (u, v), metres in zip(links, lengths, strict=True)
        )
        return f"Joined {count(len(links), 'island')} by the shortest {way}: {listing(joins)}."
    cut_off = units.n - int(np.bincount(piece).max())
    if units.kind == "blocks":
        what = f"{count(len(links), 'island')} ({count(cut_off, 'block')})"
    else:
        what = (
            f"{count(len(links), 'piece')} of street ({count(cut_off, 'intersection')}) cut off from the main network"
        )
    how = f"by its shortest {way}, of" if len(links) == 1 else f"each by its shortest {way}, of at most"
    return f"Joined {what}, {how} {lengths.max():,.0f} m."


def candidates_by_zone(units: Units, zone: Ints, piece: Ints) -> Ints:
    """`candidate_links` within each zone that is in several pieces. Zone -1 gets none."""
    zones = (np.flatnonzero(zone == number) for number in np.unique(zone[zone >= 0]))
    found = [candidate_links(units, members, piece) for members in zones if np.ptp(piece[members])]
    return np.vstack([np.empty((0, 2), dtype=np.int64), *found])


def candidate_links(units: Units, members: Ints, piece: Ints) -> Ints:
    """Pairs of nearby members from different pieces, the shortest first. They suffice to join all those pieces."""
    if units.kind == "intersections":
        xy = units.xy[members]
        owner = members
    else:
        outlines = shapely.segmentize(shapely.simplify(units.cells[members], 2.0), _OUTLINE_STEP_M)
        xy, index = shapely.get_coordinates(outlines, return_index=True)
        owner = members[index]
        inward = units.xy[owner] - xy  # a step inward parts the vertices that neighbours share
        xy = xy + 0.5 * inward / np.maximum(np.hypot(*inward.T), 0.5)[:, None]
    # Of the largest piece, only the points that are nearest to another's can end a shortest link.
    largest = piece[owner] == np.bincount(piece[owner]).argmax()
    needed = ~largest
    near = KDTree(xy[largest], balanced_tree=False).query(xy[~largest], k=_CHOICES)[1]
    needed[np.flatnonzero(largest)[near[near < largest.sum()]]] = True
    pairs = owner[needed][near_pairs(xy[needed])]
    pairs = np.unique(np.sort(pairs[piece[pairs[:, 0]] != piece[pairs[:, 1]]], axis=1), axis=0)
    between_middles = np.hypot(*(units.xy[pairs[:, 0]] - units.xy[pairs[:, 1]]).T)
    return pairs[np.lexsort((between_middles.round(2), link_lengths(units, pairs).round(2)))]


def link_lengths(units: Units, pairs: Ints) -> Floats:
    shapes = units.shapes
    return shapely.distance(shapes[pairs[:, 0]], shapes[pairs[:, 1]])


def spanning_links(piece: Ints, candidates: Ints) -> Ints:
    """The rows of the candidates that join pieces not yet joined, taken in their order (Kruskal's rule)."""
    firsts = np.sort(best_of_each(pair_keys(piece[candidates]), -np.arange(len(candidates), dtype=np.float64)))
    joined = DisjointSet(piece[candidates[firsts]].ravel().tolist())
    return np.array([row for row in firsts if joined.merge(*piece[candidates[row]].tolist())], dtype=np.int64)


def with_links(units: Units, links: Ints) -> Units:
    """Add edges that stand for no street and no border."""
    links = np.sort(links, axis=1)
    edges = np.vstack([units.edges, links])
    kept = np.unique(pair_keys(edges), return_index=True)[1]
    lengths = units.border_lengths
    return replace(
        units,
        edges=edges[kept],
        border_lengths=None if lengths is None else np.append(lengths, np.zeros(len(links)))[kept],
        links=np.unique(np.vstack([units.links, links]), axis=0),
    )


def without_edges(units: Units, removed: Bools) -> Units:
    edges = units.edges[~removed]
    return replace(
        units,
        edges=edges,
        border_lengths=None if units.border_lengths is None else units.border_lengths[~removed],
        links=units.links[np.isin(pair_keys(units.links), pair_keys(edges))],
    )

"""The ground that each junction stands for: its Voronoi cell, bent so that a street lies in the cells of its ends."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.units.coverage import (
    absorb,
    best_of_each,
    dissolve,
    joined_to,
    shared_borders,
    with_islets,
)
from districting.units.following import numbered_steps
from districting.units.voronoi import voronoi_faces

_PROBE_STEP_M = 20.0
_SITE_GAP_M = 8.0
_TAPER = 0.25
_ROUNDS = 4
_SAME_PLACE_M = 0.25


def junction_cells(
    xy: Floats, area: BaseGeometry, lines: Geometries, ends: Ints
) -> tuple[Geometries, Ints, BaseGeometry]:
    """A coverage of the area, the junction of each cell, and the cells' union. Each line runs between its two `ends`.

    Every junction inside the area gets a cell, unless it sits on a sliver of it too thin to draw.
    """
    xy = _set_apart(xy)
    faces, labels, covered = voronoi_faces(*_sites(xy, lines, ends), area)
    # A cell keeps the face that holds its junction. Its other faces, cut off by a bay or a street, go to neighbours.
    holds_junction = np.bincount(labels)[labels] > 1
    holds_junction[holds_junction] = shapely.intersects_xy(faces[holds_junction], *xy[labels[holds_junction]].T)
    anchors = np.zeros(len(faces), dtype=np.bool_)
    anchors[best_of_each(labels, shapely.area(faces) + holds_junction * area.area)] = True
    if not anchors.all():
        near = np.unique(shapely.STRtree(faces).query(faces[~anchors])[1])
        pairs, lengths = shared_borders(faces[near])
        pairs = near[pairs]
        labels = absorb(np.where(joined_to(anchors, labels, pairs), labels, -1), pairs, lengths)
        labels = with_islets(faces, labels, pairs)
    return dissolve(faces, labels), np.unique(labels), covered


def _set_apart(xy: Floats) -> Floats:
    """Shift junctions that lie one above another, as on a double-deck road, so that each can have a cell."""
    stacked = np.unique(KDTree(xy).query_pairs(_SAME_PLACE_M, output_type="ndarray")[:, 1])
    angles = 2.4 * np.arange(len(stacked))
    xy = xy.copy()
    xy[stacked] += 3 * _SAME_PLACE_M * np.column_stack([np.cos(angles), np.sin(angles)])
    return xy


def _sites(xy: Floats, lines: Geometries, ends: Ints) -> tuple[Floats, Ints]:
    """The junctions, then points on streets that would otherwise lie in a stranger's cell; and the junction of each."""
    probes, line, along = _probes(lines)
    near_end = np.where(along < 0.5, ends[line, 0], ends[line, 1])
    # Far from its ends a street gives way to a junction beside it, or a long road would draw its cell out into a tail.
    room = np.maximum(_SITE_GAP_M, _TAPER * np.minimum(along, 1 - along) * shapely.length(lines)[line])
    sites = xy
    owners = np.arange(len(xy))
    distance = np.full(len(probes), np.inf)
    astray = np.zeros(len(probes), dtype=np.bool_)
    known = 0
    for _ in range(_ROUNDS):
        # Only the sites that the last round added can change what is nearest.
        reach = np.quantile(distance, 0.99) if known else np.inf
        to_new, new = KDTree(sites[known:], balanced_tree=False).query(probes, distance_upper_bound=reach, workers=-1)
        nearer = np.flatnonzero(to_new < distance)
        distance[nearer] = to_new[nearer]
        owner = owners[known + new[nearer]]
        known = len(sites)
        astray[nearer] = (owner[:, None] != ends[line[nearer]]).all(axis=1) & (distance[nearer] > room[nearer])
        # Where the stranger is far off, every other probe is enough to win the street back.
        covered = np.roll(astray & (np.arange(len(line)) % 2 == 0), 1) & (np.roll(near_end, 1) == near_end)
        covered &= (np.roll(line, 1) == line) & (distance > 1.5 * _PROBE_STEP_M)
        added = _spaced(probes, astray & ~covered)
        if not len(added):
            break
        sites = np.vstack([sites, probes[added]])
        owners = np.append(owners, near_end[added])
    return sites, owners


def _probes(lines: Geometries) -> tuple[Floats, Ints, Floats]:
    """Evenly spaced points on the lines, the line of each, and the share of that line that lies before it."""
    counts = np.maximum(1, shapely.length(lines) // _PROBE_STEP_M).astype(np.int64)
    line, place = numbered_steps(counts)
    along = (place + 0.5) / counts[line]
    vertices, of_line = shapely.get_coordinates(lines, return_index=True)
    # All the lines laid end to end, a metre apart, so that one interpolation serves them all.
    steps = np.where(np.diff(of_line) == 0, np.hypot(*np.diff(vertices, axis=0).T), 1.0)
    at = np.append(0, np.cumsum(steps))[: len(vertices)]
    wanted = at[np.searchsorted(of_line, line)] + along * shapely.length(lines)[line]
    if not len(lines):
        return vertices, line, along
    return np.column_stack([np.interp(wanted, at, axis) for axis in vertices.T]), line, along


def _spaced(xy: Floats, wanted: Bools) -> Ints:
    chosen = np.flatnonzero(wanted)
    return np.delete(chosen, KDTree(xy[chosen]).query_pairs(_SITE_GAP_M, output_type="ndarray")[:, 1])

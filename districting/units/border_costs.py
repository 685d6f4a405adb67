"""What makes a border easy to remember: it follows a major street, a railway or water, and seldom turns."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from districting._arrays import Floats, Geometries, Ints
from districting.units.coverage import best_of_each, border_lines, pair_keys
from districting.units.following import followed, segments, steps
from districting.units.model import Units
from districting.units.streets import is_major

MAJOR_FACTOR = 0.25
"""What a metre of border costs along a major street, against a metre along any other."""
LANDMARK_FACTOR = 0.5
"""Along a railway or water. It has no name to give over the radio, and often no street beside it."""
JOG_M = 30.0
"""A border that strays by less than this from a straight line has no corner."""
_STRAIGHT_COSINE = 0.87
_STEP_M = 40.0


@dataclass(frozen=True, eq=False)
class BorderCosts:
    """The arrays of the same names in the solver's `Terrain`."""

    border_factors: Floats
    straights: Ints | None = None
    bends: Floats | None = None


def border_costs(units: Units) -> BorderCosts:
    """The costs of the edges that the units have now. Intersections have no corners: their borders are drawn later."""
    if units.kind == "intersections":
        return BorderCosts(_crossing_factors(units))
    lines, sides = border_lines(units.cells)
    edge = _edge_of(units, sides)
    lines = lines[edge >= 0]
    sides = sides[edge >= 0]
    edge = edge[edge >= 0]
    return BorderCosts(_following_factors(units, lines, edge), *_corners(lines, sides, edge, len(units.edges)))


def _edge_of(units: Units, pairs: Ints) -> Ints:
    """The row of each pair in `units.edges`, or -1."""
    keys = np.append(pair_keys(units.edges), np.iinfo(np.int64).max)
    wanted = pair_keys(pairs)
    rows = np.searchsorted(keys, wanted)
    return np.where(keys[rows] == wanted, rows, -1)


def _landmarks(units: Units) -> Geometries:
    return np.empty(0, dtype=object) if units.landmarks is None else units.landmarks.geometry.to_numpy()


def _following_factors(units: Units, lines: Geometries, edge: Ints) -> Floats:
    major = units.streets.geometry.to_numpy()[is_major(units.streets)]
    start, end, line = segments(lines)
    start, end, segment = steps(start, end, _STEP_M)
    factors = np.ones(len(start))
    for guides, factor in ((_landmarks(units), LANDMARK_FACTOR), (major, MAJOR_FACTOR)):
        if len(guides):
            factors[followed(start, end, guides) >= 0] = factor
    metres = np.hypot(*(end - start).T)
    costs, lengths = (np.bincount(edge[line[segment]], each, len(units.edges)) for each in (metres * factors, metres))
    return np.divide(costs, lengths, out=np.ones(len(units.edges)), where=lengths > 0)


def _crossing_factors(units: Units) -> Floats:
    """Each edge's factor between intersections: lower where its street crosses a landmark or a motorway."""
    factors = np.ones(len(units.edges))
    streets = units.streets
    if units.street_ends is not None:
        lines = streets.geometry.to_numpy()
        motorway = (streets["highway"] == "motorway").to_numpy()
        guides = np.append(_landmarks(units), lines[motorway & is_major(streets)])
        crossing = np.unique(shapely.STRtree(lines).query(guides, predicate="crosses")[1])
        edge = _edge_of(units, units.street_ends[crossing[~motorway[crossing]]])
        factors[edge[edge >= 0]] = LANDMARK_FACTOR
    return factors


def _corners(lines: Geometries, sides: Ints, edge: Ints, edges: int) -> tuple[Ints, Floats]:
    """The borders that run straight on into others, and each edge's straight runs less one. A mere jog has none."""
    lengths = shapely.length(lines)
    jog = min(JOG_M, float(np.median(lengths)) / 3) if len(lines) else JOG_M
    lines, sides, edge = (values[lengths > jog] for values in (lines, sides, edge))
    xy, line = shapely.get_coordinates(shapely.simplify(lines, jog, preserve_topology=False), return_index=True)
    first = np.flatnonzero(np.diff(line, prepend=-1))
    last = np.flatnonzero(np.diff(line, append=-1))
    # Each line has two ends. Seen from its first, on the way out, left and right change places.
    tips = np.append(last, first)
    before = np.append(last - 1, first + 1)
    left_right = np.vstack([sides, sides[:, ::-1]])
    one, other = _facing(xy[tips], xy[tips] - xy[before], np.tile(line[first], 2), jog).T
    rows = np.column_stack([left_right[one], left_right[other, ::-1]])
    own = (rows[:, :2] == rows[:, 2:]).all(axis=1)
    runs = np.bincount(edge, last - first, edges) - np.bincount(np.tile(edge, 2)[one[own]], minlength=edges)
    return rows[~own & (rows[:, 0] != rows[:, 3]) & (rows[:, 1] != rows[:, 2])], runs - 1.0


def _facing(tips: Floats, headings: Floats, line: Ints, jog: float) -> Ints:
    """The pairs of ends that meet head on, each with its best partner only."""
    pairs = KDTree(tips).query_pairs(1.5 * jog, output_type="ndarray")
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    pairs = pairs[np.lexsort(pairs.T)]
    one, other = pairs.T
    headings = headings / np.maximum(np.hypot(*headings.T), 1e-9)[:, None]
    cosine = -(headings[one] * headings[other]).sum(axis=1)
    scores = np.round(cosine - 0.1 * np.hypot(*(tips[one] - tips[other]).T) / jog, 6)
    fit = np.flatnonzero((cosine >= _STRAIGHT_COSINE) & (line[one] != line[other]))
    best = pairs[fit[best_of_each(one[fit], scores[fit])]]
    partner = np.full(len(tips), -1)
    partner[best[:, 0]] = best[:, 1]
    return best[(partner[best[:, 1]] == best[:, 0]) & (best[:, 0] < best[:, 1])]

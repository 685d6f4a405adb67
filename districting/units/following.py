"""Lines cut into steps, and which line, such as a street, each step of a border follows."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from districting._arrays import Floats, Geometries, Ints
from districting.units.coverage import best_of_each

STEP_M = 20.0
REACH_M = 20.0
"""A department's own borders are digitised apart from its streets, so they meet only roughly."""
_PARALLEL_COSINE = 0.9


def segments(lines: Geometries) -> tuple[Floats, Floats, Ints]:
    """The start and end of every straight piece of some length, and the position of its line."""
    parts, line = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    joined = (part[:-1] == part[1:]) & (points[:-1] != points[1:]).any(axis=1)
    return points[:-1][joined], points[1:][joined], line[part[:-1][joined]]


def line_ends(lines: Geometries) -> tuple[Ints, Floats]:
    """The positions of the lines that are not empty, and the first and last point of each."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    drawn, first, sizes = np.unique(line, return_index=True, return_counts=True)
    return drawn, xy[np.column_stack([first, first + sizes - 1])]


def numbered_steps(counts: Ints) -> tuple[Ints, Ints]:
    """For lines cut into these numbers of steps: the line of each step, and how many of that line's come before it.

    >>> [numbers.tolist() for numbers in numbered_steps(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    line = np.repeat(np.arange(len(counts)), counts)
    return line, np.arange(len(line)) - (np.cumsum(counts) - counts)[line]


def steps(start: Floats, end: Floats, longest: float = STEP_M) -> tuple[Floats, Floats, Ints]:
    """Segments cut into equal steps, and the segment of each."""
    counts = np.ceil(np.hypot(*(end - start).T) / longest).astype(np.int64)
    segment, place = numbered_steps(counts)
    stride = (end - start)[segment] / counts[segment, None]
    first = start[segment] + stride * place[:, None]
    return first, first + stride, segment


def followed(start: Floats, end: Floats, lines: Geometries, reach: float = REACH_M) -> Ints:
    """The nearest line that runs beside each step, or -1. A line that crosses it does not count."""
    tails, heads, line = segments(lines)
    tails, heads, segment = steps(tails, heads, 2 * reach)
    middles = (start + end) / 2
    trees = (KDTree(xy, balanced_tree=False) for xy in (middles, (tails + heads) / 2))
    near = KDTree.sparse_distance_matrix(*trees, 1.5 * reach, output_type="ndarray")
    step = near["i"]
    piece = near["j"]
    # As complex numbers, divided by the piece: it then runs from 0 to 1.
    along = (heads - tails)[piece] @ (1, 1j)
    heading = (end - start)[step] @ (1, 1j) / along
    place = (middles[step] - tails[piece]) @ (1, 1j) / along
    distance = np.abs((place - place.real.clip(0, 1)) * along)
    beside = np.flatnonzero((np.abs(heading.real) >= _PARALLEL_COSINE * np.abs(heading)) & (distance <= reach))
    beside = beside[np.argsort(piece[beside], kind="stable")]
    nearest = beside[best_of_each(step[beside], -distance[beside].round(2))]
    found = np.full(len(start), -1, dtype=np.int64)
    found[step[nearest]] = line[segment[piece[nearest]]]
    return found

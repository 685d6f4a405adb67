"""Spreading weights by a Gaussian, over points or over polygons, in bounded memory."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.special import owens_t

from districting._arrays import Floats, Geometries, Ints
from districting.units.coverage import border_segments, square_keys
from districting.units.locating import locate

REACH = 5.0
"""In sigmas. Under four millionths of a Gaussian lie beyond."""
_PAIRS_AT_ONCE = 500_000
_SMALLEST_SIGMA_M = 0.01


def spread_over_points(sites: Floats, xy: Floats, weight: Floats, sigma: float) -> Floats:
    """Share each weight among the sites in proportion to exp(-distance² / 2 sigma²)."""
    tree = KDTree(sites)
    if sigma < _SMALLEST_SIGMA_M:
        return np.bincount(tree.query(xy)[1], weight, len(sites)).astype(np.float64)
    side = max(2 * sigma, 200.0)
    half_diagonal = side / np.sqrt(2)
    totals = np.zeros(len(sites))
    for centre, members in _tiles(xy, side):
        # Holds every site whose share, for some point of the tile, is not negligible beside the nearest site's.
        radius = np.hypot(tree.query(centre)[0] + half_diagonal, REACH * sigma) + half_diagonal
        near = np.array(tree.query_ball_point(centre, radius, return_sorted=True))
        step = max(1, _PAIRS_AT_ONCE // len(near))
        for start in range(0, len(members), step):
            rows = members[start : start + step]
            totals[near] += _shares((sites[near] - centre) / sigma, (xy[rows] - centre) / sigma, weight[rows])
    return totals


def _tiles(xy: Floats, side: float) -> Iterator[tuple[Floats, Ints]]:
    """The centre of each square that holds points, and those points."""
    keys = square_keys(xy, side)
    order = np.argsort(keys, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        yield (np.floor(xy[members[0]] / side) + 0.5) * side, members


def _shares(sites: Floats, xy: Floats, weight: Floats) -> Floats:
    # -|p - s|²/2 without its term in p alone, which cancels when a row is normalised.
    kernel = xy[:, :1] * sites[:, 0]
    kernel += xy[:, 1:] * sites[:, 1]
    kernel -= (sites**2).sum(axis=1) / 2
    kernel -= kernel.max(axis=1, keepdims=True)
    np.exp(kernel, out=kernel)
    return np.einsum("p,ps->s", weight / kernel.sum(axis=1), kernel)


def spread_over_cells(cells: Geometries, xy: Floats, weight: Floats, sigma: float) -> Floats:
    """Share each weight among the cells of a coverage in proportion to the Gaussian's mass over each.

    All of it starts in the cell that holds the point. Each stretch of border then passes to its far side the mass in
    its shadow, as seen from the point, which is a difference of two values of Owen's T function.
    """
    n = len(cells)
    if sigma < _SMALLEST_SIGMA_M:
        return np.bincount(locate(cells, xy), weight, n).astype(np.float64)
    xy, weight = _distinct_and_off_the_borders(xy, weight)
    home = locate(cells, xy) % (n + 1)  # n stands for the outside
    ends, sides = border_segments(cells)
    sides %= n + 1
    totals = np.zeros(n + 1)
    for rows, point, segment in _pairs_in_reach(ends, xy, REACH * sigma):
        leftward = _mass_passed_left((ends[segment] - xy[rows][point, None]) / sigma)
        left, right = sides[segment].T
        lost = (home[rows] == n) + np.bincount(point, leftward * ((left == n) * 1.0 - (right == n)), len(home[rows]))
        scaled = weight[rows] / np.maximum(1 - lost, 1e-12)
        passed = leftward * scaled[point]
        totals += np.bincount(home[rows], scaled, n + 1)
        totals += np.bincount(left, passed, n + 1) - np.bincount(right, passed, n + 1)
    workload = np.maximum(totals[:n], 0)
    return workload * (weight.sum() / workload.sum())


def _distinct_and_off_the_borders(xy: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Merge repeated addresses, and shift them by a hair from the centimetre grid on which borders lie."""
    distinct, which = np.unique(xy[:, 0].round(2) + 1j * xy[:, 1].round(2), return_inverse=True)
    shifted = np.column_stack([distinct.real + np.pi * 1e-4, distinct.imag + np.e * 1e-4])
    return shifted, np.bincount(which, weight).astype(np.float64)


def _pairs_in_reach(ends: Floats, xy: Floats, reach: float) -> Iterator[tuple[slice, Ints, Ints]]:
    """For one run of points at a time: the run, and each pair of a point in it and a segment near that point."""
    tree = shapely.STRtree(shapely.linestrings(ends))
    start = 0
    step = 16
    while start < len(xy):
        rows = slice(start, start + step)
        point, segment = tree.query(shapely.box(*(xy[rows] - reach).T, *(xy[rows] + reach).T))
        yield rows, point, segment
        start += step
        step = int(np.clip(step * _PAIRS_AT_ONCE // (len(point) + 1), 1, min(2 * step, 10_000)))


def _mass_passed_left(ends: Floats) -> Floats:
    """The standard Gaussian's mass behind each segment: positive if the origin is on the segment's right."""
    start = ends[:, 0]
    end = ends[:, 1]
    direction = (end - start) / np.hypot(*(end - start).T)[:, None]
    offset = start[:, 1] * direction[:, 0] - start[:, 0] * direction[:, 1]
    distance = np.maximum(np.abs(offset), 1e-300)
    first, last = ((corner * direction).sum(axis=1) / distance for corner in (start, end))
    return np.sign(offset) * (owens_t(distance, last) - owens_t(distance, first))

"""Medians, the loops of ramps and strips along the edge: faces too thin to be blocks of their own."""

import numpy as np
import shapely

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.bcp.model.instance import components
from districting.units.coverage import absorb, border_segments, dissolve, middles, shared_borders, with_islets

SLIVER_WIDTH_M = 25.0
"""Twice the area over the perimeter: the width of a strip, or half the side of a square."""
_LONGEST_CUT_M = 80.0
_OVERSHOOT_M = 0.05
_FAVOURED_SIDE = np.array([0.97, 0.26])


def is_sliver(faces: Geometries) -> Bools:
    areas = shapely.area(faces)
    widths = 2 * areas / shapely.length(faces)
    # Where blocks are small, as in a walking network, so is a sliver.
    typical = np.quantile(widths, 0.5, weights=areas, method="inverted_cdf")
    return widths < min(SLIVER_WIDTH_M, typical / 2)


def cuts_across_slivers(faces: Geometries) -> Geometries:
    """Lines that carry each side street on across the slivers that it ends at, so that no block gets a long tail."""
    sliver = is_sliver(faces)
    xy, inward, face = _side_street_ends(faces, sliver)
    pairs = shared_borders(faces)[0]
    bundle = components(len(faces), pairs[sliver[pairs].all(axis=1)])
    wanted = np.isin(bundle, bundle[face])
    bundles = dissolve(faces[wanted], bundle[wanted])[np.unique(bundle[face], return_inverse=True)[1]]
    rays = shapely.linestrings(np.stack([xy, xy + _LONGEST_CUT_M * inward], axis=1))
    # A ray ends where it first leaves the bundle of slivers, which may be several carriageways wide.
    beyond, ray = shapely.get_parts(shapely.difference(rays, bundles), return_index=True)
    real = shapely.length(beyond) > _OVERSHOOT_M
    lengths = np.full(len(xy), np.inf)
    np.minimum.at(lengths, ray[real], shapely.distance(beyond[real], shapely.points(xy[ray[real]])))
    xy, inward, lengths = (values[np.isfinite(lengths)] for values in (xy, inward, lengths))
    return shapely.linestrings(np.stack([xy, xy + (lengths[:, None] + _OVERSHOOT_M) * inward], axis=1))


def _side_street_ends(faces: Geometries, sliver: Bools) -> tuple[Floats, Floats, Ints]:
    """Where two blocks meet on a straight side of a sliver: the point, the way into the sliver, and the sliver."""
    ends, sides = border_segments(faces)
    ends = np.vstack([ends, ends[:, ::-1]])
    sides = np.vstack([sides, sides[:, ::-1]])
    kinds = np.append(np.where(sliver, "sliver", "block"), "outside")[sides]
    shore = (kinds[:, 0] == "sliver") & (kinds[:, 1] == "block")
    ends = ends[shore]
    face, block = sides[shore].T
    # Pair each segment with the next one round the same sliver.
    keys = np.column_stack([np.tile(face, 2), np.vstack([ends[:, 0], ends[:, 1]])])
    start, stop = np.unique(keys, axis=0, return_inverse=True)[1].reshape(2, -1)
    starting_at = np.full(len(keys), -1)
    starting_at[start] = np.arange(len(start))
    after = starting_at[stop]
    heading = (ends[:, 1] - ends[:, 0]) / np.hypot(*(ends[:, 1] - ends[:, 0]).T)[:, None]
    chosen = (after >= 0) & (block != block[after]) & ((heading * heading[after]).sum(axis=1) > 0.7)
    along = (heading + heading[after])[chosen]
    return ends[chosen, 1], along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None], face[chosen]


def without_slivers(faces: Geometries) -> Geometries:
    """The blocks. Each sliver joins the block along its longest side."""
    pairs, lengths = shared_borders(faces)
    # A median's two sides are about as long. Favouring one way keeps its pieces from going left and right by turns.
    xy = middles(faces)
    toward = xy[pairs[:, 1]] - xy[pairs[:, 0]]
    favour = 0.2 * np.sign(toward @ _FAVOURED_SIDE)
    labels = absorb(np.where(is_sliver(faces), -1, np.arange(len(faces))), pairs, lengths * [1 + favour, 1 - favour])
    return dissolve(faces, with_islets(faces, labels, pairs))

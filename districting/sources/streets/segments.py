"""From straight segments between nodes to stretches of street between junctions."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from districting._arrays import Floats, Ints
from districting.bcp.model.instance import components
from districting.sources.projection import DEGREES


@dataclass(frozen=True, eq=False)
class Segments:
    xy: Floats
    """Of each node."""
    ends: Ints
    """The two nodes of each segment."""
    feature: Ints
    """The way or the row that each segment is part of."""
    oneway: Ints
    """1 where traffic runs only from the first node to the second, -1 where only back, and 0 for both ways."""

    @property
    def degrees(self) -> Ints:
        return np.bincount(self.ends.ravel(), minlength=len(self.xy))

    def simple(self) -> "Segments":
        """Without loops and repeats, and sorted, so that the order and direction of the features do not matter."""
        ends = np.sort(self.ends, axis=1)
        proper = np.flatnonzero(ends[:, 0] != ends[:, 1])
        _, first, copy_of = np.unique(ends[proper] @ (len(self.xy), 1), return_index=True, return_inverse=True)
        oneway = np.where(ends[:, 0] == self.ends[:, 0], self.oneway, -self.oneway)[proper]
        return Segments(self.xy, ends[proper[first]], self.feature[proper[first]], shared_direction(oneway, copy_of))


def shared_direction(oneway: Ints, copy_of: Ints) -> Ints:
    """The direction of each street that is drawn several times: traffic runs each way that any copy allows."""
    along, against = (np.bincount(copy_of, allowed) > 0 for allowed in (oneway >= 0, oneway <= 0))
    return along.astype(np.int64) - against


def segments_of_paths(xy: Floats, nodes: Ints, feature: Ints, oneway: Ints) -> Segments:
    """Join each node to the next of the same feature, each of which has a `oneway`. A node of -1 leaves a break."""
    starts = np.flatnonzero((feature[:-1] == feature[1:]) & (nodes[:-1] >= 0) & (nodes[1:] >= 0))
    ends = np.column_stack([nodes[starts], nodes[starts + 1]])
    return Segments(xy, ends, feature[starts], oneway[feature[starts]]).simple()


def stretches(segments: Segments, tags: pd.DataFrame, junctions: Ints) -> tuple[Ints, gpd.GeoDataFrame]:
    """The nodes that are junctions, and the lines between them, each with the tags of most of its length.

    The segments are simple and in degrees. Besides `junctions`, every node where other than two meet is one.
    """
    nodes, line = _chains(segments, junctions)
    n = len(segments.xy)
    steps = np.flatnonzero(line[:-1] == line[1:])
    pairs = np.column_stack([nodes[steps], nodes[steps + 1]])
    segment = np.searchsorted(segments.ends @ (n, 1), np.sort(pairs, axis=1) @ (n, 1))
    feature = segments.feature[segment]
    # A stretch that is one-way in part is one-way for all who drive through it.
    oneway = np.sign(np.bincount(line[steps], segments.oneway[segment] * np.sign(pairs[:, 1] - pairs[:, 0])))
    lengths = pd.Series(np.hypot(*(segments.xy[pairs[:, 0]] - segments.xy[pairs[:, 1]]).T))
    by_feature = lengths.groupby([line[steps], feature]).sum().sort_values(ascending=False, kind="stable")
    main = by_feature.index.to_frame(index=False).drop_duplicates(0).sort_values(0)[1].to_numpy()
    first = np.flatnonzero(np.diff(line, prepend=-1))
    last = np.flatnonzero(np.diff(line, append=-1))
    junctions, ends = np.unique(np.concatenate([nodes[first], nodes[last]]), return_inverse=True)
    table = tags.iloc[main].reset_index(drop=True).assign(u=ends[: len(first)], v=ends[len(first) :])
    table["oneway"] = oneway.astype(np.int64)
    geometry = shapely.linestrings(segments.xy[nodes], indices=line)
    return junctions, gpd.GeoDataFrame(table, geometry=geometry, crs=DEGREES)


def _chains(segments: Segments, junctions: Ints) -> tuple[Ints, Ints]:
    """The nodes along each stretch, in a row, and the stretch that each belongs to."""
    stops = segments.degrees != 2
    stops[junctions] = True
    # Arc 2s runs along segment s from its first end, and arc 2s + 1 runs back.
    tails = segments.ends.ravel()
    heads = segments.ends[:, ::-1].ravel()
    arcs = np.arange(len(tails))
    # Two arcs leave a node that is no stop, so their sum less the way back is the way on.
    onward = np.bincount(tails, arcs).astype(np.int64)[heads] - (arcs ^ 1)
    last, steps_left = _follow(np.where(stops[heads], arcs, onward))
    if (in_ring := ~stops[heads[last]]).any():
        ring = components(len(stops), np.column_stack([tails, heads])[in_ring])
        members = np.unique(tails[in_ring])
        return _chains(segments, np.append(junctions, members[np.unique(ring[members], return_index=True)[1]]))
    forward = np.flatnonzero(last < last[arcs ^ 1])  # each stretch was followed both ways
    forward = forward[np.lexsort((-steps_left[forward], last[forward]))]
    line = np.unique(last[forward], return_inverse=True)[1]
    after = np.flatnonzero(steps_left[forward] == 0) + 1
    return np.insert(tails[forward], after, heads[forward[after - 1]]), np.insert(line, after, line[after - 1])


def _follow(onward: Ints) -> tuple[Ints, Ints]:
    """Where each arc's chain ends, and in how many steps, by doubling the stride. A ring ends anywhere."""
    steps = (onward != np.arange(len(onward))).astype(np.int64)
    going = np.flatnonzero(steps[onward])
    for _ in range(len(onward).bit_length()):
        ahead = onward[going]
        steps[going] = steps[going] + steps[ahead]
        onward[going] = onward[ahead]
        going = going[steps[onward[going]] > 0]
    return onward, steps

"""A network from a layer of lines, which says nothing of where they join."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree

from districting._arrays import Floats, Ints
from districting._words import count
from districting.bcp.model.instance import components
from districting.errors import InputError
from districting.sources.layers.read import first_column
from districting.sources.projection import DEGREES, bounds_of, local_crs, project_xy
from districting.sources.streets.columns import StreetColumns, read_columns
from districting.sources.streets.model import OSM_CREDIT, Streets
from districting.sources.streets.segments import Segments, segments_of_paths, stretches
from districting.sources.streets.sense import doubts

SAME_PLACE_M = 0.5
"""An end this near to another line meets it."""
LOOSE_END_M = 5.0
"""An end that meets nothing is joined to a line this near."""
_UNSPLIT_SHARE = 0.25


def from_centrelines(frame: gpd.GeoDataFrame, source: str, columns: StreetColumns | None = None) -> Streets:
    """Lines join where they share a vertex, and where an end meets or nearly meets another line."""
    crs = local_crs(bounds_of(frame.geometry.to_numpy()))
    parts, row = shapely.get_parts(frame.geometry.to_numpy(), return_index=True)
    parts, part = shapely.get_parts(parts, return_index=True)  # a collection may hold multi-lines
    lonlat, line = shapely.get_coordinates(parts, return_index=True)
    xy = project_xy(lonlat, DEGREES, crs).round(3)
    if not np.isfinite(xy).all():
        raise InputError(f"The lines of {source} are spread over much of the world. Give the streets of one place.")
    places, nodes = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    columns = columns or read_columns(frame, source)
    tags = columns.table
    oneway = tags["oneway"].to_numpy()[row[part]]
    segments = segments_of_paths(np.column_stack([places.real, places.imag]), nodes, line, oneway)
    tips = np.unique(nodes[(np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0)])

    segments, tips, paired = _join_ends(segments, tips)
    segments, tips, _ = _join(segments, tips, tips, SAME_PLACE_M)
    segments, tips, crossings = _join_crossings(segments, tips)
    segments, tips, joined = _join(segments, tips, tips[segments.degrees[tips] == 1], LOOSE_END_M)
    if not len(segments.ends):
        raise InputError(f"The lines of {source} have no length. Check its coordinate system.")

    in_degrees = replace(segments, xy=project_xy(segments.xy, crs, DEGREES), feature=row[part][segments.feature])
    junctions, lines = stretches(in_degrees, tags, tips)
    notes = [*frame.attrs.get("notes", ()), *columns.notes, *doubts(lines)]
    if joined := joined + paired:
        notes.append(f"Joined {count(joined, 'loose street end')} to a street within {LOOSE_END_M:g} m.")
    if crossings:
        notes.append(
            f"The street lines are not split where they cross; made junctions of {count(crossings, 'crossing')}."
        )
    if skipped := frame.attrs.get("skipped"):
        notes.append(f"Left out of the streets: {count(skipped, 'row')} without a line.")
    identities = tags[["street_id", "name"]].assign(id_source=columns.roles["id"].column)
    return Streets(
        junction_ids=tuple(str(number + 1) for number in range(len(junctions))),
        lonlat=in_degrees.xy[junctions],
        lines=lines,
        centrelines=gpd.GeoDataFrame(identities, geometry=frame.geometry.to_numpy(), crs=DEGREES),
        notes=tuple(notes),
        credits=(OSM_CREDIT,) if first_column(frame, ("osmid", "osm_id")) else (),
    )


def _join_ends(segments: Segments, tips: Ints) -> tuple[Segments, Ints, int]:
    """Merge the ends that meet or nearly meet each other, and count the loose ones among them."""
    pairs = tips[KDTree(segments.xy[tips]).query_pairs(LOOSE_END_M, output_type="ndarray")]
    loose = segments.degrees[pairs] == 1
    apart = np.hypot(*(segments.xy[pairs[:, 0]] - segments.xy[pairs[:, 1]]).T) > SAME_PLACE_M
    return *_merge(segments, tips, pairs[loose.any(axis=1) | ~apart]), len(np.unique(pairs[loose & apart[:, None]]))


def _join(segments: Segments, tips: Ints, loose: Ints, reach: float) -> tuple[Segments, Ints, int]:
    """Move each loose node onto the nearest segment within reach that is not part of a line it is already on."""
    lines = shapely.linestrings(segments.xy[segments.ends])
    points = shapely.points(segments.xy[loose])
    point, segment = shapely.STRtree(lines).query(points, predicate="dwithin", distance=reach)
    features = int(segments.feature.max(initial=0)) + 1
    own = np.isin(
        loose[point] * features + segments.feature[segment], segments.ends * features + segments.feature[:, None]
    )
    point = point[~own]
    segment = segment[~own]
    order = np.lexsort((segment, shapely.distance(points[point], lines[segment]).round(3), point))
    best = order[np.unique(point[order], return_index=True)[1]]
    point = point[best]
    segment = segment[best]
    feet = shapely.get_coordinates(shapely.shortest_line(lines[segment], points[point]))[::2]
    segments, targets = _split(segments, segment, feet, snap=reach)
    pairs = np.column_stack([loose[point], targets])
    return *_merge(segments, tips, pairs), len(pairs)


def _join_crossings(segments: Segments, tips: Ints) -> tuple[Segments, Ints, int]:
    """Make junctions where lines cross, and count them.

    In a layer that is already split at its junctions, the few crossings are overpasses, and are left alone.
    """
    lines = shapely.linestrings(segments.xy[segments.ends])
    first, second = shapely.STRtree(lines).query(lines)
    apart = (first < second) & (segments.ends[first, :, None] != segments.ends[second, None, :]).all(axis=(1, 2))
    first = first[apart]
    second = second[apart]
    cross = shapely.crosses(lines[first], lines[second])
    first = first[cross]
    second = second[cross]
    if len(first) <= _UNSPLIT_SHARE * (segments.degrees > 2).sum() or len(first) < (segments.degrees > 3).sum():
        return segments, tips, 0
    xy = shapely.get_coordinates(shapely.centroid(shapely.intersection(lines[first], lines[second])))
    segments, nodes = _split(segments, np.concatenate([first, second]), np.vstack([xy, xy]), snap=SAME_PLACE_M)
    return *_merge(segments, tips, nodes.reshape(2, -1).T), len(first)


def _split(segments: Segments, segment: Ints, xy: Floats, *, snap: float) -> tuple[Segments, Ints]:
    """Put a node at each position on its segment, and return those nodes. One already within `snap` serves instead."""
    ends = segments.ends[segment]
    to_ends = np.linalg.norm(segments.xy[ends] - xy[:, None], axis=2)
    nodes = ends[np.arange(len(segment)), to_ends.argmin(axis=1)]
    new = np.flatnonzero(to_ends.min(axis=1) > snap)
    new = new[np.lexsort((to_ends[new, 0], segment[new]))]
    distinct = (np.diff(segment[new], prepend=-1) != 0) | (np.diff(to_ends[new, 0], prepend=0) > snap)
    nodes[new] = len(segments.xy) + np.cumsum(distinct) - 1
    new = new[distinct]
    # Each segment becomes a path: its first end, its new nodes in order, its second end.
    every = np.arange(len(segments.ends))
    path = np.concatenate([every, segment[new], every])
    order = np.argsort(path, kind="stable")
    stops = np.concatenate([segments.ends[:, 0], nodes[new], segments.ends[:, 1]])
    split = segments_of_paths(np.vstack([segments.xy, xy[new]]), stops[order], path[order], segments.oneway)
    return replace(split, feature=segments.feature[split.feature]), nodes


def _merge(segments: Segments, tips: Ints, pairs: Ints) -> tuple[Segments, Ints]:
    """Make the nodes of each pair one, at the place of the node where the most segments meet."""
    group = components(len(segments.xy), pairs)
    order = np.lexsort((-segments.degrees, group))
    leader = order[np.unique(group[order], return_index=True)[1]][group]
    return replace(segments, ends=leader[segments.ends]).simple(), np.unique(leader[tips])

"""The ground that streets cover, for when no boundary is given."""

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.bcp.model.instance import components
from districting.units.coverage import square_keys, tidy
from districting.units.following import segments, steps
from districting.units.streets import has_addresses, in_tunnel, is_major
from districting.units.triangles import circumcentres, triangulate

BAY_RADIUS_M = 200.0
"""The outline passes over openings between streets in which a circle of this radius does not fit."""
HOLE_RADIUS_M = 500.0
"""Ground that streets surround is left out only if such a circle fits in it. Central Park's has 430 m."""
NECK_M = 130.0
"""Ground narrower than this needs a street with addresses on it. A motorway does not do, nor a strip of harbour."""
BESIDE_M = 300.0
"""A motorway counts as far as this from the streets with addresses."""
_CITY_STREET_M = 200.0
_LONG_STUB_M = 500.0
_SCRAP_SHARE = 0.15
_BOXED_SHARE = 0.5
_SIDE_SHARE = 0.05
_SHORE_M = 2000.0
"""This much street, which no street with addresses joins to the rest, is another shore and not a flaw in the data."""


def street_outline(rows: gpd.GeoDataFrame, lines: Geometries, margin: float) -> BaseGeometry:
    """The outline of `Streets.lines`, given also in metres. Tunnels do not count, and motorways only beside streets."""
    metres = shapely.length(lines)
    ends = rows[["u", "v"]].to_numpy()
    addressed = has_addresses(rows) & ~_leads_out_of_town(rows, metres)
    if not addressed.any():
        return outline(lines, margin)
    shore = components(int(ends.max()) + 1, ends[addressed])[ends[:, 0]]
    shore = np.where(addressed & (np.bincount(shore, metres * addressed)[shore] >= _SHORE_M), shore, -1)
    surface = ~in_tunnel(rows)
    return outline(lines[surface], margin, addressed=addressed[surface], shore=shore[surface])


def without_scraps(area: BaseGeometry, rows: gpd.GeoDataFrame, lines: Geometries) -> tuple[BaseGeometry, Geometries]:
    """The outline, and apart from it the scraps of another shore that the box of an extract happened to catch.

    A scrap is small, and no street above ground leads to it. Its main roads and the town's run off one side.
    """
    parts = shapely.get_parts(area)
    surface = ~in_tunnel(rows)
    # A town that was cut out along its own limits fills little of its box, and all its parts belong to it.
    if len(parts) < 2 or area.area < _BOXED_SHARE * area.envelope.area:
        return area, parts[:0]
    ends = rows[["u", "v"]].to_numpy()
    rows = rows[surface]
    lines = lines[surface]
    dead_end = (np.bincount(ends.ravel())[ends] == 1)[surface]
    ends = ends[surface]
    network = components(int(ends.max()) + 1, ends)[ends[:, 0]]
    part, line = shapely.STRtree(lines).query(parts, predicate="intersects")
    share = np.bincount(part, shapely.length(lines[line]), len(parts)) / shapely.length(lines).sum()
    main, end = np.nonzero(dead_end & is_major(rows)[:, None])
    stops = shapely.get_coordinates(shapely.get_point(lines[main], -end))
    low, high = np.reshape(area.bounds, (2, 2))
    at_side = np.hstack([stops - low, high - stops]) < np.tile(_SIDE_SHARE * (high - low), 2)
    town = network[line[part == share.argmax()]]

    def cut_sides(networks: Ints) -> Bools:
        return np.asarray(at_side[np.isin(network[main], networks)].sum(axis=0) >= 2)

    def is_scrap(networks: Ints) -> bool:
        return not np.isin(networks, town).any() and bool((cut_sides(networks) & cut_sides(town)).any())

    scrap = np.array([share[i] < _SCRAP_SHARE and is_scrap(network[line[part == i]]) for i in range(len(parts))])
    return (shapely.union_all(parts[~scrap]) if scrap.any() else area), parts[scrap]


def _leads_out_of_town(rows: gpd.GeoDataFrame, metres: Floats) -> Bools:
    """Which streets are main roads that run a long way to a dead end, and so have only run out of the data."""
    ends = rows[["u", "v"]].to_numpy()
    dead_end = (np.bincount(ends.ravel())[ends] == 1).any(axis=1)
    main = rows["highway"].isin(["trunk", "primary", "secondary"]).to_numpy()
    return np.asarray(main & dead_end & (metres > max(_LONG_STUB_M, 5 * np.median(metres))))


def outline(
    lines: Geometries, margin: float, *, addressed: Bools | None = None, shore: Ints | None = None
) -> BaseGeometry:
    """The lines and the ground between them (an alpha shape), widened by the margin.

    Only `addressed` lines may stand out from the rest. No wide opening is passed over from one `shore` to another.
    """
    # Country roads lie farther apart than city streets, and the radii grow with them.
    scale = max(1.0, float(np.median(shapely.length(lines))) / _CITY_STREET_M)
    xy, line = _spaced_points(lines, scale * BAY_RADIUS_M / 3)
    if addressed is not None and (town := addressed[line]).any():
        town[~town] = KDTree(xy[town], balanced_tree=False).query(xy[~town])[0] <= scale * BESIDE_M
        xy = xy[town]
        line = line[town]
    core = _alpha_shape(xy, scale * BAY_RADIUS_M, np.full(len(xy), -1) if shore is None else shore[line])
    core = _without_necks(_without_small_holes(core, scale * HOLE_RADIUS_M))
    shapely.prepare(core)
    lines = lines if addressed is None else lines[addressed]
    fringe = shapely.simplify(lines[~shapely.covers(core, lines)], margin / 20)
    # An island of nothing but ramps is no ground to patrol.
    parts = shapely.get_parts(core)
    parts = (
        parts[np.unique(shapely.STRtree(lines).query(parts, predicate="intersects")[0])] if len(parts) > 1 else parts
    )
    area = shapely.union_all(shapely.buffer(np.append(fringe, parts), margin, quad_segs=3))
    return tidy(_without_small_holes(area, scale * HOLE_RADIUS_M).simplify(margin / 10))


def _spaced_points(lines: Geometries, spacing: float) -> tuple[Floats, Ints]:
    """A point from each square of this side that the lines pass through, and its line. The lines' ends come first."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    ends = (np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0)
    start, end, line_of_segment = segments(lines)
    between, _, segment = steps(start, end, spacing)
    xy = np.vstack([xy[ends], between])
    line = np.append(line[ends], line_of_segment[segment])
    kept = np.unique(square_keys(xy, spacing), return_index=True)[1]
    # Among squares of twice the side that all hold a point, one in each is enough to leave no room for a circle.
    squares, first, square = np.unique(square_keys(xy[kept], 2 * spacing), return_index=True, return_inverse=True)
    around = square_keys(np.indices((5, 5), dtype=np.float64).reshape(2, -1).T - 2, 1)
    inland = np.asarray(np.isin(squares[:, None] + around, squares).all(axis=1))
    kept = np.union1d(kept[~inland[square]], kept[first])
    return xy[kept], line[kept]


def _without_necks(area: BaseGeometry) -> BaseGeometry:
    inner = area.simplify(1.0).buffer(-NECK_M / 2, join_style="mitre", mitre_limit=2)
    return inner.buffer(NECK_M / 2 + 1, join_style="mitre", mitre_limit=2)


def _alpha_shape(xy: Floats, radius: float, shore: Ints) -> BaseGeometry:
    """The union of the Delaunay triangles that fit in a circle of this radius."""
    points, corners, neighbours = triangulate(xy)
    radii = np.hypot(*(circumcentres(points[corners]) - points[corners[:, 0]]).T)
    shores = np.append(shore, [-1] * 4)[corners]
    astride = ((shores >= 0) & (shores < shores.max(axis=1, keepdims=True))).any(axis=1)
    fits = radii <= np.where(astride, radius / 2, radius)
    kept = np.append(fits & (corners < len(xy)).all(axis=1), False)  # the last is for neighbour -1
    triangle, side = np.nonzero(kept[:-1, None] & ~kept[neighbours])
    rim = points[np.column_stack([corners[triangle, (side + 1) % 3], corners[triangle, (side + 2) % 3]])]
    return shapely.build_area(shapely.multilinestrings(shapely.linestrings(rim))) if len(rim) else shapely.Polygon()


def _without_small_holes(area: BaseGeometry, radius: float) -> BaseGeometry:
    parts = shapely.get_parts(area)
    holes = np.array([shapely.Polygon(ring) for part in parts for ring in part.interiors], dtype=object)
    small = shapely.area(holes) < np.pi * radius**2
    small[~small] = shapely.is_empty(shapely.buffer(shapely.simplify(holes[~small], radius / 50), -radius))
    large = holes[~small]
    shells = shapely.polygons(shapely.get_exterior_ring(parts))
    return shapely.union_all(
        [shapely.difference(shell, shapely.union_all(large[shapely.contains(shell, large)])) for shell in shells]
    )

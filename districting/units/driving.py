"""How the streets join ground together: the way onto an island, and districts that a car must leave to get round."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.bcp.model.instance import components
from districting.units.coverage import best_of_each
from districting.units.following import line_ends
from districting.units.locating import locate
from districting.units.streets import has_addresses, longest_name

LONG_DETOUR_M = 1000.0
NOTABLE_SHARE = 0.1
"""Of a district's streets. Less than this, cut off, is a dead end or two that open onto the district next door."""
_KERB_M = 15.0
_LEAST_M = 1e-3


@dataclass(frozen=True)
class Detour:
    """A part of a district that a car reaches from the rest only by a long drive outside it."""

    district: int
    share: float
    """Of the district's streets."""
    metres: float
    """Driven outside the district. Infinite if no known street leads there."""
    street: str
    """The longest named street in that part, if any."""


class _Network:
    """Whole streets between junctions 0..n-1, driven either way, as a car on an urgent call can."""

    def __init__(self, roads: gpd.GeoDataFrame) -> None:
        self.lines: Geometries = roads.geometry.to_numpy()
        self.metres: Floats = shapely.length(self.lines)
        self.ends: Ints = np.unique(roads[["start", "end"]].to_numpy(), return_inverse=True)[1].reshape(-1, 2)
        self.n = int(self.ends.max()) + 1

    def graph(self, metres: Floats) -> csr_array:
        """The network with these lengths. It is built from its rows, so that two parallel streets are not added up."""
        order = np.argsort(self.ends[:, 0], kind="stable")
        first = np.searchsorted(self.ends[order, 0], np.arange(self.n + 1))
        return csr_array((metres[order] + _LEAST_M, self.ends[order, 1], first), shape=(self.n, self.n))

    def junctions(self) -> Floats:
        places = np.empty((self.n, 2))
        places[self.ends] = line_ends(self.lines)[1]
        return places

    def kerbs(self) -> Floats:
        """A point to the left of each street's middle, and then one to the right of each."""
        xy, line = shapely.get_coordinates(self.lines, return_index=True)
        along = np.diff(xy, axis=0)
        lengths = np.hypot(*along.T) * (np.diff(line) == 0)
        reached = np.cumsum(lengths)
        halfway = np.cumsum(self.metres) - self.metres / 2
        step = np.searchsorted(reached, halfway).clip(max=len(lengths) - 1)
        heading = along[step] / np.maximum(lengths[step], _LEAST_M)[:, None]
        middles = xy[step + 1] - heading * (reached[step] - halfway)[:, None]
        aside = heading[:, ::-1] * (-_KERB_M, _KERB_M)
        return np.vstack([middles + aside, middles - aside])


def road_links(cells: Geometries, piece: Ints, roads: gpd.GeoDataFrame) -> Ints:
    """Pairs of cells in different pieces that a road joins, such as a bridge or a tunnel, the shortest drive first."""
    if roads.empty:
        return np.empty((0, 2), dtype=np.int64)
    network = _Network(roads)
    cell = locate(cells, network.junctions())
    inside = np.flatnonzero(cell >= 0)
    graph = network.graph(network.metres)
    metres, _, nearest = dijkstra(graph, directed=False, indices=inside, min_only=True, return_predecessors=True)
    reached = (nearest[network.ends] >= 0).all(axis=1)
    ends = network.ends[reached]
    pairs = cell[nearest[ends]]
    drives = metres[ends].sum(axis=1) + network.metres[reached]
    pairs = pairs[np.argsort(drives.round(2), kind="stable")]
    return np.sort(pairs[piece[pairs[:, 0]] != piece[pairs[:, 1]]], axis=1)


def detours(polygons: Geometries, roads: gpd.GeoDataFrame) -> list[Detour]:
    """The worst detour of each district that has one. A street along a border serves both sides."""
    roads = roads[roads.length > 0]
    if roads.empty:
        return []
    network = _Network(roads)
    sides = locate(polygons, network.kerbs()).reshape(2, -1)
    sides[1, sides[0] == sides[1]] = -1
    street = np.nonzero(sides >= 0)[1]
    district = sides[sides >= 0]
    # Each district gets junctions of its own, so that one search finds the parts of them all.
    junctions, ends = np.unique(network.ends[street] + network.n * district[:, None], return_inverse=True)
    part = components(len(junctions), ends.reshape(-1, 2))[ends.reshape(-1, 2)[:, 0]]
    patrolled = (network.metres * has_addresses(roads))[street]
    share = np.bincount(part, patrolled)[part] / np.maximum(np.bincount(district, patrolled), _LEAST_M)[district]
    main = np.isin(part, part[best_of_each(district, share)])
    found = []
    for split in np.unique(district[~main & (share >= NOTABLE_SHARE / 2)]).tolist():
        own = district == split
        metres = _driven_outside(network, street[own], street[own & main])[street[own]]
        far: Bools = (metres > LONG_DETOUR_M) & (patrolled[own] > 0)
        if (cut_off := patrolled[own][far].sum() / patrolled[own].sum()) >= NOTABLE_SHARE:
            nearest = float(metres[far & (share[own] == share[own][far].max())][0])
            found.append(Detour(split, float(cut_off), nearest, longest_name(roads.iloc[street[own][far]])))
    return found


def _driven_outside(network: _Network, own: Ints, start: Ints) -> Floats:
    """For each street, the least that a car from the `start` streets must drive off its `own` to reach it."""
    metres = network.metres.copy()
    metres[own] = 0
    reached: Floats = dijkstra(network.graph(metres), directed=False, indices=network.ends[start[0], 0])
    return reached[network.ends[:, 0]]

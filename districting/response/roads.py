"""The streets as a car drives them: directed, with speeds, and with those just outside the study area."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from districting._arrays import Bools, Floats, Ints
from districting.bcp.model.instance import components
from districting.response.sampling import spread_out
from districting.units.following import line_ends, numbered_steps

DEFAULT_KMH = 40.0
CLASS_KMH = {"motorway": 90, "trunk": 70, "primary": 55, "secondary": 50, "tertiary": 45, "residential": 35}
CLASS_KMH |= dict.fromkeys(("living_street", "service", "track"), 20)
CLASS_KMH |= dict.fromkeys(("pedestrian", "footway", "path", "cycleway", "steps"), 10)
MARGIN_M = 1500.0
LONGEST_STEP_M = 300.0
"""Longer roads get nodes along them, so that a call in the country is not moved to a distant junction."""
FEWEST_NODES = 10
"""A cut-off piece with fewer is a flaw in the data."""
REACH_M = 500.0
_FORECOURT_M = 100.0
_SURROUNDINGS = 100
_LONG_WAY_MIN = 10.0
_MOST_CELLS = 2_000_000
_WHOLE_SEARCHES = 256
_LONG_DRIVE_GAPS = 6
"""A drive is long if it is this many times the mean from a stand-in to its origin."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Roads:
    """Nodes and the steps of road between them. Every node can be reached from every other."""

    crs: CRS
    xy: Floats
    ends: Ints
    """The two nodes of each step."""
    metres: Floats
    kmh: Floats
    oneway: Bools
    """Only from the first end to the second."""
    motorway: Bools
    """A car drives along it, but no trip starts or ends there."""

    @classmethod
    def of(cls, lines: GeoDataFrame, crs: CRS, area: shapely.Geometry | None = None) -> "Roads | None":
        """The roads in and around `area`, which is in `crs`, or None if there are none.

        `lines` run from junction to junction, in any projection. `kmh`, `oneway` and `highway` are used if present.
        """
        if not len(lines):
            return None
        lines = lines.to_crs(crs).explode()
        if area is not None:
            around = area.simplify(MARGIN_M / 10).buffer(MARGIN_M, quad_segs=2)
            shapely.prepare(around)
            lines = lines[shapely.intersects(around, lines.geometry.to_numpy())]
        steps = _steps(lines[lines.length > 0])
        return _connected(cls._from_steps(steps)) if len(steps) else None

    @classmethod
    def _from_steps(cls, frame: GeoDataFrame) -> "Roads":
        """Steps meet where their ends are the same to a centimetre."""
        tips = shapely.get_coordinates(frame.geometry.to_numpy()).round(2)
        places, nodes = np.unique(tips @ (1, 1j), return_inverse=True)
        return cls(
            crs=frame.crs,
            xy=np.column_stack([places.real, places.imag]),
            ends=nodes.reshape(len(frame), 2),
            metres=frame["metres"].to_numpy(np.float64),
            kmh=frame["kmh"].to_numpy(np.float64),
            oneway=frame["oneway"].to_numpy(np.bool_),
            motorway=frame["motorway"].to_numpy(np.bool_),
        )

    @cached_property
    def graph(self) -> csr_array:
        """The minutes from each node (row) to its neighbours (columns), by the quickest step."""
        n = len(self.xy)
        minutes = minutes_at(self.metres, self.kmh)
        arcs = np.vstack([self.ends, self.ends[~self.oneway, ::-1]])
        minutes = np.concatenate([minutes, minutes[~self.oneway]])
        order = np.argsort(minutes, kind="stable")
        kept = order[np.unique(arcs[order] @ (n, 1), return_index=True)[1]]
        return csr_array((minutes[kept], tuple(arcs[kept].astype(np.int32).T)), shape=(n, n))

    @cached_property
    def stops(self) -> Ints:
        """The nodes at which a trip can start or end."""
        return np.unique(self.ends if self.motorway.all() else self.ends[~self.motorway])

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.xy[self.stops])

    def nearest(self, xy: Floats) -> Ints:
        """The stop nearest to each point."""
        return self.stops[self._tree.query(xy)[1]]

    def exits(self, xy: Floats) -> Ints:
        """For each station, the stop close by from which its surroundings are reached soonest.

        The nearest may be on a flyover that the data does not mark, or on the wrong side of a divided road.
        """
        gaps, near = self._tree.query(xy, k=np.arange(min(_SURROUNDINGS, len(self.stops))) + 1)
        found = []
        for gap, around in zip(gaps, self.stops[near], strict=True):
            close = gap <= gap[0] + _FORECOURT_M
            onward = dijkstra(self.graph, indices=around[close], limit=_LONG_WAY_MIN)[:, around].clip(max=_LONG_WAY_MIN)
            found.append(around[(minutes_at(gap[close], DEFAULT_KMH / 2) + onward.mean(axis=1)).argmin()])
        return np.array(found, dtype=np.int64)

    def reaches(self, xy: Floats, share: float = 0.9) -> bool:
        """Whether this share of the points have a road nearby. Streets of only a part of the area do not."""
        sample = xy[:: len(xy) // 2000 + 1]
        return len(xy) > 0 and bool(np.mean(self._tree.query(sample)[0] <= REACH_M) >= share)

    def minutes(self, origins: Ints, destinations: Ints) -> Floats:
        """The quickest drive to each destination (row) from each origin (column), in single precision.

        Of many origins, only some are searched to the end. Those stand in for their neighbours on long drives.
        """
        chosen = spread_out(self.xy[origins], _WHOLE_SEARCHES)
        whole = np.vstack([rows.astype(np.float32) for _, rows in self._searches(origins[chosen], np.inf)])
        gaps = whole[:, origins]
        stand_in = gaps.argmin(axis=0)
        limit = _LONG_DRIVE_GAPS * float(gaps.min(axis=0).mean())
        whole = np.maximum(whole[:, destinations], limit)
        table = np.empty((len(destinations), len(origins)), dtype=np.float32)
        for some, rows in self._searches(origins, limit):
            near = rows[:, destinations]
            table[:, some] = np.where(np.isfinite(near), near, whole[stand_in[some]]).T
        return table  # type: ignore[return-value]

    def _searches(self, origins: Ints, limit: float) -> Iterator[tuple[slice, Floats]]:
        at_once = max(1, _MOST_CELLS // len(self.xy))
        for start in range(0, len(origins), at_once):
            some = slice(start, start + at_once)
            yield some, dijkstra(self.graph, indices=origins[some], limit=limit)


class StraightLines:
    """What stands in where there are no streets: a fine grid of stops, with drives a fixed detour longer."""

    DETOUR = 1.3
    _STOPS = 40_000

    def __init__(self, bounds: Floats) -> None:
        self._corner = bounds[:2]
        size = np.maximum(bounds[2:] - bounds[:2], 1)
        self._step = max(np.sqrt(size.prod() / self._STOPS), size.max() / self._STOPS)
        self._shape = np.ceil(size / self._step).astype(np.int64) + 1
        self.xy: Floats = self._corner + self._step * np.indices(tuple(self._shape)).reshape(2, -1).T
        self.stops = np.arange(len(self.xy))

    def nearest(self, xy: Floats) -> Ints:
        cell = np.clip(np.round((xy - self._corner) / self._step), 0, self._shape - 1).astype(np.int64)
        return cell @ (self._shape[1], 1)

    exits = nearest

    def minutes(self, origins: Ints, destinations: Ints) -> Floats:
        points = ((self.xy - self._corner) @ (1, 1j)).astype(np.complex64)
        table = np.empty((len(destinations), len(origins)), dtype=np.float32)
        ends = points[destinations]
        for column, origin in enumerate(points[origins]):
            table[:, column] = minutes_at(np.abs(ends - origin) * self.DETOUR, DEFAULT_KMH)
        return table  # type: ignore[return-value]


def minutes_at(metres: Floats, kmh: Floats | float) -> Floats:
    return metres * 0.06 / kmh


def _steps(lines: GeoDataFrame) -> GeoDataFrame:
    """The lines as equal steps of at most `LONGEST_STEP_M`, each pointing the way that traffic goes."""
    table = lines.reindex(columns=["kmh", "oneway", "highway"])
    highway = table["highway"].astype("string").fillna("")
    by_class = highway.map(CLASS_KMH).astype(float).fillna(DEFAULT_KMH)
    limit = pd.to_numeric(table["kmh"]).to_numpy(np.float64)
    way = pd.to_numeric(table["oneway"]).fillna(0).to_numpy(np.int64)
    geometry = lines.geometry.to_numpy()
    metres = lines.length.to_numpy()
    counts = np.ceil(metres / LONGEST_STEP_M).astype(np.int64)
    line, place = numbered_steps(counts)
    tips = line_ends(geometry)[1][line]
    inner = np.flatnonzero(place > 0)
    cuts = shapely.line_interpolate_point(geometry[line[inner]], place[inner] / counts[line[inner]], normalized=True)
    tips[inner, 0] = tips[inner - 1, 1] = shapely.get_coordinates(cuts)
    tips[way[line] < 0] = tips[way[line] < 0, ::-1]
    columns = {
        "metres": (metres / np.maximum(counts, 1))[line],
        "kmh": np.where(limit > 0, limit, by_class)[line],
        "oneway": way[line] != 0,
        "motorway": highway.str.startswith("motorway").to_numpy(np.bool_)[line],
    }
    return GeoDataFrame(columns, geometry=shapely.linestrings(tips), crs=lines.crs)


def _connected(roads: Roads) -> Roads:
    """Open the one-way streets that would trap a car, drop stray pieces, and link the others to the largest."""
    strong = connected_components(roads.graph, connection="strong")[1]
    oneway = roads.oneway & (strong[roads.ends[:, 0]] == strong[roads.ends[:, 1]])
    piece = components(len(roads.xy), roads.ends)
    sizes = np.bincount(piece)
    in_main = piece == sizes.argmax()
    is_kept = in_main | (sizes[piece] >= FEWEST_NODES)
    main = np.flatnonzero(in_main)
    others = np.flatnonzero(is_kept & ~in_main)
    gaps, landings = KDTree(roads.xy[main]).query(roads.xy[others])
    order = np.argsort(gaps, kind="stable")
    shortest = order[np.unique(piece[others[order]], return_index=True)[1]]
    links = np.column_stack([others[shortest], main[landings[shortest]]])
    kept = is_kept[roads.ends[:, 0]]
    never = np.zeros(len(links), dtype=np.bool_)
    return Roads(
        crs=roads.crs,
        xy=roads.xy[is_kept],
        ends=(np.cumsum(is_kept) - 1)[np.vstack([roads.ends[kept], links])],
        metres=np.append(roads.metres[kept], gaps[shortest]),
        kmh=np.append(roads.kmh[kept], np.full(len(links), DEFAULT_KMH)),
        oneway=np.append(oneway[kept], never),
        motorway=np.append(roads.motorway[kept], never),
    )
